use vkstage::WithSurface;

fn invent() -> WithSurface {
    WithSurface {}
}

fn main() {}
