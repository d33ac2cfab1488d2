use vkstage::{Builder, gpu};

fn main() {
    Builder::new("app").select();
    Builder::new("app").build();
    let _ = Builder::new("app").require(gpu::named("radeon"));
}
