use vkstage::{Builder, PresentOptions, WithSurface};

fn build(builder: Builder<WithSurface>) {
    builder.build();
}

fn build_with_presenter(builder: Builder<WithSurface>) {
    builder.build_with_presenter(PresentOptions::new());
}

fn main() {}
