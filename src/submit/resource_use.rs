//! One use of a buffer or an image by a command buffer, as vulkano describes it.

use crate::plan::access::{Access, Resource, SerialHasher};
use std::{
    fmt,
    hash::{BuildHasher, BuildHasherDefault},
    ops::Range,
};
use vulkano::{
    DeviceSize, VulkanObject,
    buffer::{Buffer, BufferMemory},
    image::{Image, ImageLayout, ImageMemory},
};

#[derive(Clone)]
pub(crate) struct ResourceUse<'a> {
    pub of: BufferOrImage<'a>,
    pub access: Access,
}

#[derive(Clone, Copy)]
pub(crate) enum BufferOrImage<'a> {
    Buffer(&'a Buffer),
    /// With the layout that the command buffer expects to find it in.
    Image(&'a Image, ImageLayout),
}

impl<'a> ResourceUse<'a> {
    pub fn new(of: BufferOrImage<'a>, range: Range<DeviceSize>, is_write: bool) -> Self {
        // vulkano shows a resource's serial number only to a hasher.
        let hasher = BuildHasherDefault::<SerialHasher>::default();
        let resource = match of {
            BufferOrImage::Buffer(buffer) => Resource::Buffer(hasher.hash_one(buffer)),
            BufferOrImage::Image(image, _) => Resource::Image(hasher.hash_one(image)),
        };
        Self { of, access: Access { resource, range, is_write } }
    }

    pub fn image(&self) -> Option<&'a Image> {
        match self.of {
            BufferOrImage::Buffer(_) => None,
            BufferOrImage::Image(image, _) => Some(image),
        }
    }

    pub fn is_of_swapchain(&self) -> bool {
        self.image().is_some_and(|image| matches!(image.memory(), ImageMemory::Swapchain { .. }))
    }

    /// Whether the command buffer takes the image out of the layout that it was created in.
    pub fn is_first_use(&self) -> bool {
        use ImageLayout::{Preinitialized, Undefined};
        matches!(self.of, BufferOrImage::Image(_, Undefined | Preinitialized))
    }

    /// Whether safe code can borrow the memory. It cannot borrow an image's.
    pub fn is_mapped(&self) -> bool {
        let BufferOrImage::Buffer(buffer) = self.of else { return false };
        matches!(buffer.memory(), BufferMemory::Normal(memory)
            if memory.device_memory().mapping_state().is_some())
    }

    pub fn has_exclusive_sharing(&self) -> bool {
        match self.of {
            BufferOrImage::Buffer(buffer) => buffer.sharing().is_exclusive(),
            BufferOrImage::Image(image, _) => image.sharing().is_exclusive(),
        }
    }
}

impl fmt::Display for ResourceUse<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.of {
            BufferOrImage::Buffer(buffer) => {
                let (range, handle, usage) = (&self.access.range, buffer.handle(), buffer.usage());
                write!(f, "bytes {range:?} of the buffer {handle:?} ({usage:?})")
            }
            BufferOrImage::Image(image, _) => {
                let ([width, height, _], format) = (image.extent(), image.format());
                write!(f, "the image {:?} ({width}x{height}, {format:?})", image.handle())
            }
        }
    }
}
