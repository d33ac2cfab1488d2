use vkstage::{Builder, Layer, Validation, WithSurface};

fn validate(builder: Builder<WithSurface>) {
    builder.validation(Validation::Required);
}

fn add_a_layer(builder: Builder<WithSurface>) {
    let _ = builder.require(Layer::named("VK_LAYER_MESA_overlay"));
}

fn main() {}
