//! One access, as vulkano asks about it before a submission.

use crate::plan::access::{Access, Resource};
use ash::vk::Handle;
use std::ops::Range;
use vulkano::{
    DeviceSize, VulkanObject,
    buffer::{Buffer, BufferMemory},
    image::{Image, ImageLayout},
    sync::Sharing,
};

pub(in crate::present) struct Question<'a> {
    pub subject: Subject<'a>,
    pub access: Access,
}

#[derive(Clone, Copy)]
pub(in crate::present) enum Subject<'a> {
    Buffer(&'a Buffer),
    /// With the layout that it is expected in.
    Image(&'a Image, ImageLayout),
}

impl<'a> Question<'a> {
    pub fn new(subject: Subject<'a>, range: Range<DeviceSize>, is_write: bool) -> Self {
        let resource = match subject {
            Subject::Buffer(buffer) => Resource::Buffer(buffer.handle().as_raw()),
            Subject::Image(image, _) => Resource::Image(image.handle().as_raw()),
        };
        Self { subject, access: Access { resource, range, is_write } }
    }

    /// Whether safe code can borrow the memory. It cannot borrow an image's.
    pub fn is_host_visible(&self) -> bool {
        let Subject::Buffer(buffer) = self.subject else { return false };
        matches!(buffer.memory(), BufferMemory::Normal(memory)
            if memory.device_memory().mapping_state().is_some())
    }

    /// Whether a queue of `family` may use the resource, given that one of `own_family` does.
    pub fn is_open_to(&self, family: u32, own_family: u32) -> bool {
        let sharing = match self.subject {
            Subject::Buffer(buffer) => buffer.sharing(),
            Subject::Image(image, _) => image.sharing(),
        };
        match sharing {
            Sharing::Exclusive => family == own_family,
            Sharing::Concurrent(families) => families.contains(&family),
        }
    }
}
