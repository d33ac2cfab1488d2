//! What a submission reads and writes, as vulkano tells it while it checks.

use std::{ops::Range, ptr::NonNull};
use vulkano::{
    DeviceSize,
    buffer::{Buffer, BufferMemory},
    image::{Image, ImageLayout},
};

/// vulkano lends a resource only for the check. Its command buffer keeps it at this address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Resource {
    Buffer(NonNull<Buffer>),
    Image(NonNull<Image>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Access {
    pub resource: Resource,
    pub range: Range<DeviceSize>,
    pub is_write: bool,
    /// Whether safe code can borrow the memory. It cannot borrow an image's.
    pub is_host_visible: bool,
    /// The layout that an image is expected in.
    pub layout: Option<ImageLayout>,
}

impl Access {
    pub fn to_buffer(buffer: &Buffer, range: Range<DeviceSize>, is_write: bool) -> Self {
        let is_host_visible = match buffer.memory() {
            BufferMemory::Normal(memory) => memory.device_memory().mapping_state().is_some(),
            _ => false,
        };
        let resource = Resource::Buffer(buffer.into());
        Self { resource, range, is_write, is_host_visible, layout: None }
    }

    pub fn to_image(
        image: &Image,
        range: Range<DeviceSize>,
        is_write: bool,
        layout: ImageLayout,
    ) -> Self {
        let resource = Resource::Image(image.into());
        Self { resource, range, is_write, is_host_visible: false, layout: Some(layout) }
    }

    pub fn overlaps(&self, range: &Range<DeviceSize>) -> bool {
        self.range.start < range.end && range.start < self.range.end
    }
}

/// All the accesses of one submission, sorted: by resource, with its writes first and in order.
#[derive(Debug, Default)]
pub(super) struct Accesses(Vec<Access>);

impl Accesses {
    pub fn new(mut accesses: Vec<Access>) -> Self {
        accesses
            .sort_unstable_by_key(|access| (access.resource, !access.is_write, access.range.start));
        Self(accesses)
    }

    pub fn uses(&self, resource: Resource) -> bool {
        self.to(resource).next().is_some()
    }

    /// Whether `later` has to come after these.
    pub fn conflicts_with(&self, later: &Access) -> bool {
        let mut rivals = self.to(later.resource).take_while(|own| own.is_write || later.is_write);
        rivals.any(|own| own.overlaps(&later.range))
    }

    /// Whether `later`, on the same queue, needs no check while these are in flight. vulkano puts a
    /// barrier before each first use, so only the CPU could be in the way.
    pub fn grants(&self, later: &Access) -> bool {
        if !later.is_host_visible {
            return self.conflicts_with(later);
        }
        // The CPU cannot hold what the GPU is writing.
        let mut written_to = later.range.start;
        for write in self.to(later.resource).take_while(|own| own.is_write) {
            if write.range.start <= written_to {
                written_to = written_to.max(write.range.end);
            }
        }
        written_to >= later.range.end
    }

    fn to(&self, resource: Resource) -> impl Iterator<Item = &Access> {
        let first = self.0.partition_point(|access| access.resource < resource);
        self.0[first..].iter().take_while(move |access| access.resource == resource)
    }
}
