use vkstage::{Builder, Selected};

fn wrap(stage: Selected) -> Builder<Selected> {
    Builder(stage)
}

fn main() {}
