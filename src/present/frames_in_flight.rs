//! The frames that the GPU may still be working on, and letting go of each once it is done.

use super::{
    chain::seam::Chains,
    swapchain::{AcquireFences, AcquireSemaphores, AcquiredImage},
};
use crate::{CallError, submit::Deadline};
use std::{mem, num::NonZeroUsize, rc::Rc, sync::Arc};
use vulkano::{VulkanError, device::Device, sync::fence::Fence};

/// How many images that were given up may wait here, beside the frames.
const MOST_ABANDONED: usize = 2;

pub(super) struct FramesInFlight {
    /// Oldest first.
    frames: Vec<FrameInFlight>,
    slot_count: NonZeroUsize,
    next_slot: usize,
    spare_semaphores: Vec<Rc<AcquireSemaphores>>,
    fences: AcquireFences,
    chains: Chains,
}

struct FrameInFlight {
    image: Rc<AcquiredImage>,
    /// `None` for an image that was given up.
    slot: Option<usize>,
}

impl FramesInFlight {
    pub fn new(slot_count: NonZeroUsize, chains: Chains) -> Self {
        Self {
            frames: Vec::new(),
            slot_count,
            next_slot: 0,
            spare_semaphores: Vec::new(),
            fences: AcquireFences::default(),
            chains,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    pub fn slot_count(&self) -> usize {
        self.slot_count.get()
    }

    pub fn set_slot_count(&mut self, slot_count: NonZeroUsize) -> Result<(), CallError> {
        self.finish_all(Deadline::UnlessStalled)?;
        self.slot_count = slot_count;
        self.next_slot = 0;
        Ok(())
    }

    /// Puts a frame whose last submission has been made in the next slot.
    pub fn add(&mut self, image: Rc<AcquiredImage>) {
        self.frames.push(FrameInFlight { image, slot: Some(self.next_slot) });
        self.next_slot = (self.next_slot + 1) % self.slot_count;
    }

    /// Keeps an image that will not be presented, until the driver has finished with it.
    pub fn abandon(&mut self, image: Rc<AcquiredImage>) {
        image.abandon();
        self.frames.push(FrameInFlight { image, slot: None });
    }

    /// Waits for the last frame in the next slot, and returns the slot.
    pub fn wait_for_slot(&mut self, deadline: Deadline) -> Result<usize, CallError> {
        if let Some(at) = self.frames.iter().position(|frame| frame.slot == Some(self.next_slot)) {
            self.finish(at, deadline)?;
        }
        let is_abandoned = |frame: &&FrameInFlight| frame.slot.is_none();
        while self.frames.iter().filter(is_abandoned).nth(MOST_ABANDONED).is_some() {
            self.finish(0, deadline)?;
        }
        Ok(self.next_slot)
    }

    /// On a lost device it lets go of every frame. Any other error stops it.
    pub fn finish_all(&mut self, deadline: Deadline) -> Result<(), CallError> {
        let mut outcome = Ok(());
        while !self.frames.is_empty() {
            match self.finish(0, deadline) {
                Err(error) if error.code() == Some(VulkanError::DeviceLost) => outcome = Err(error),
                finished => finished?,
            }
        }
        outcome
    }

    /// Lets go of the frames whose work the tracker has seen end. It does not wait, and leaves errors
    /// to the next wait to report.
    pub fn release_finished(&mut self) {
        for at in (0..self.frames.len()).rev() {
            if self.frames[at].image.has_work_ended() {
                let _ = self.finish(at, Deadline::Now);
            }
        }
    }

    /// Whether the oldest frame has its image and has not finished.
    pub fn is_gpu_busy(&mut self) -> bool {
        while !self.frames.is_empty() && self.finish(0, Deadline::Now).is_ok() {}
        self.frames.first().is_some_and(|frame| frame.image.wait_for_arrival(Deadline::Now).is_ok())
    }

    /// Lends `acquire` semaphores and perhaps a fence, all unused. If `acquire` times out, it must
    /// have left them unused.
    pub fn with_sync<T>(
        &mut self,
        device: &Arc<Device>,
        acquire: impl FnOnce(&Rc<AcquireSemaphores>, Option<&Arc<Fence>>) -> Result<T, CallError>,
    ) -> Result<T, CallError> {
        let new = || AcquireSemaphores::new(device);
        let semaphores = self.spare_semaphores.pop().map_or_else(new, Ok)?;
        let fence = self.fences.next(device)?;
        acquire(&semaphores, fence.as_ref()).inspect_err(|error| {
            if error.is_timeout() {
                self.spare_semaphores.push(semaphores);
                fence.into_iter().for_each(|fence| self.fences.put_unused(fence));
            }
        })
    }

    /// The frame stays after any error but a lost device.
    fn finish(&mut self, at: usize, deadline: Deadline) -> Result<(), CallError> {
        let image = &self.frames[at].image;
        let outcome = image.wait_until_unused(deadline);
        if outcome.as_ref().is_err_and(|error| error.code() != Some(VulkanError::DeviceLost)) {
            return outcome;
        }
        self.chains.release_finished(image.tracker());
        if let Some(image) = Rc::into_inner(self.frames.remove(at).image) {
            // SAFETY: `wait_until_unused` has succeeded, or the device is lost.
            let semaphores = unsafe { image.recycle(&mut self.fences) };
            self.spare_semaphores.extend(semaphores.filter(|_| outcome.is_ok()));
        }
        outcome
    }
}

impl Drop for FramesInFlight {
    /// The presenter has already waited for as long as it could.
    fn drop(&mut self) {
        if !self.frames.is_empty() {
            log::warn!("the GPU has not finished the last frames; leaking them and the device");
            let fences = mem::take(&mut self.fences);
            mem::forget((mem::take(&mut self.frames), fences, self.chains.clone()));
        }
    }
}
