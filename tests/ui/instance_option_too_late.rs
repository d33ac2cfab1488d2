use vkstage::{Builder, Validation, WithSurface};

fn validate(builder: Builder<WithSurface>) {
    builder.validation(Validation::Required);
}

fn main() {}
