//! The queues that one presenter works with.

use crate::{
    CallError, Error, PresentOptions, Reason, Result,
    driver::{call::During, queues::QueueSet, surface::support},
};
use smallvec::SmallVec;
use std::sync::Arc;
use vulkano::{
    device::{Device, DeviceOwned, Queue},
    swapchain::Surface,
};

#[derive(Debug)]
pub(super) struct PresenterQueues {
    graphics: Arc<Queue>,
    present: Arc<Queue>,
    /// The families that use the images, with no repeats.
    image_families: SmallVec<[u32; 4]>,
    all: Vec<Arc<Queue>>,
}

impl PresenterQueues {
    pub fn new(queues: &QueueSet, surface: &Surface, options: &PresentOptions) -> Result<Self> {
        let graphics = queues.main().clone();
        let present = first_presenting(graphics.device(), queues.not_exclusive(), surface)?;
        let mut image_families = SmallVec::new();
        image_families.extend([graphics.queue_family_index(), present.queue_family_index()]);
        for request in options.sharing_requests() {
            image_families.extend(queues.family_serving(request)?);
        }
        image_families.sort_unstable();
        image_families.dedup();
        Ok(Self { graphics, present, image_families, all: queues.all().to_vec() })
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

    /// Waits for each of the device's queues that `is_wanted`, even after one fails.
    pub fn wait_idle(&self, is_wanted: impl Fn(&Queue) -> bool) -> Result<(), CallError> {
        let wanted = self.all.iter().filter(|queue| is_wanted(queue));
        let waits = wanted.map(|queue| queue.with(|mut queue| queue.wait_idle()));
        waits.fold(Ok(()), Result::and).during("vkQueueWaitIdle")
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
