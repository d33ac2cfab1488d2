//! The queues that one presenter works with.

use crate::{
    Error, GpuInfo, PresentOptions, Reason, Result,
    driver::{queues::QueueSet, surface::support},
    submit::Tracker,
};
use smallvec::SmallVec;
use std::sync::Arc;
use vulkano::{
    command_buffer::allocator::StandardCommandBufferAllocator,
    device::{Device, DeviceOwned, Queue},
    swapchain::Surface,
};

/// What a presenter needs of its device.
#[derive(Clone, Copy)]
pub(crate) struct DeviceParts<'a> {
    pub gpu: &'a GpuInfo,
    pub queues: &'a QueueSet,
    pub tracker: &'a Arc<Tracker>,
    pub allocator: &'a Arc<StandardCommandBufferAllocator>,
}

#[derive(Debug)]
pub(crate) struct PresenterQueues {
    graphics: Arc<Queue>,
    present: Arc<Queue>,
    /// The families that use the images, with no repeats.
    image_families: SmallVec<[u32; 4]>,
    allocator: Arc<StandardCommandBufferAllocator>,
    /// It is dropped after the queues. vulkano waits with no time-out as the last reference to a queue
    /// goes, and the tracker first makes sure that the GPU has not hung.
    tracker: Arc<Tracker>,
}

impl PresenterQueues {
    pub fn new(
        parts: DeviceParts<'_>,
        surface: &Surface,
        options: &PresentOptions,
    ) -> Result<Self> {
        let queues = parts.queues;
        let graphics = queues.main().clone();
        let present = first_presenting(graphics.device(), queues.not_exclusive(), surface)?;
        let mut image_families = SmallVec::new();
        image_families.extend([graphics.queue_family_index(), present.queue_family_index()]);
        for request in options.sharing_requests() {
            image_families.extend(queues.family_serving(request)?);
        }
        image_families.sort_unstable();
        image_families.dedup();
        let (allocator, tracker) = (parts.allocator.clone(), parts.tracker.clone());
        Ok(Self { graphics, present, image_families, allocator, tracker })
    }

    pub fn device(&self) -> &Arc<Device> {
        self.graphics.device()
    }

    pub fn graphics(&self) -> &Arc<Queue> {
        &self.graphics
    }

    pub fn present(&self) -> &Arc<Queue> {
        &self.present
    }

    pub fn allocator(&self) -> &Arc<StandardCommandBufferAllocator> {
        &self.allocator
    }

    pub fn tracker(&self) -> &Tracker {
        &self.tracker
    }

    pub fn image_families(&self) -> &[u32] {
        &self.image_families
    }

    /// A surface that was made anew may be on another GPU's screen.
    pub fn check_presents(&self, surface: &Surface) -> Result<()> {
        first_presenting(self.device(), [&self.present], surface).map(drop)
    }

    pub fn cannot_present(&self, reason: Reason) -> Error {
        cannot_present(self.device(), reason)
    }
}

fn first_presenting<'a>(
    device: &Device,
    candidates: impl IntoIterator<Item = &'a Arc<Queue>>,
    surface: &Surface,
) -> Result<Arc<Queue>> {
    for queue in candidates {
        if support::presents(device.physical_device(), queue.queue_family_index(), surface)? {
            return Ok(queue.clone());
        }
    }
    Err(cannot_present(device, Reason::NoPresentQueue))
}

fn cannot_present(device: &Device, reason: Reason) -> Error {
    Error::CannotPresent { gpu: device.physical_device().properties().device_name.clone(), reason }
}
