use vkstage::{Builder, Selected, queue, vulkano::Version};

fn require(builder: Builder<Selected>) {
    builder.require(Version::V1_3);
}

fn ask_for_a_queue(builder: Builder<Selected>) {
    builder.queue(queue::compute());
}

fn main() {}
