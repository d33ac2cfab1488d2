use vkstage::vulkano::{Version, format::Format};
use vkstage::{Builder, Layer, WithSurface, gpu, queue};

fn require_a_format(builder: Builder<WithSurface>) {
    let _ = builder.require(Format::D32_SFLOAT);
}

fn require_a_queue(builder: Builder<WithSurface>) {
    let _ = builder.require(queue::compute());
}

fn require_a_layer_too_late(builder: Builder<WithSurface>) {
    let _ = builder.require(Layer::named("VK_LAYER_MESA_overlay"));
}

fn enable_a_version(builder: Builder<WithSurface>) {
    let _ = builder.enable_if_available(Version::V1_3);
}

fn prefer_a_version(builder: Builder<WithSurface>) {
    let _ = builder.prefer(Version::V1_3);
}

fn main() {
    let _ = Builder::new("app").require("VK_LAYER_MESA_overlay");
    let _ = gpu::limit!(max_viewports > 1);
}
