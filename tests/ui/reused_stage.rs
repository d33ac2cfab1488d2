use vkstage::{Builder, Selected};

fn build_twice(builder: Builder<Selected>) {
    let _ = builder.build();
    let _ = builder.build();
}

fn main() {}
