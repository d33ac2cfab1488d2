//! The fences that say when the window system has handed an image over.
//!
//! Such a fence tells an image that the window system keeps back from a GPU that is slow. Nothing
//! else needs it, and a steady frame must not wait for it: with Mesa's Intel driver on Linux before
//! 6.0, it is signalled only when the GPU is idle (<https://github.com/cemu-project/Cemu/pull/1166>).
//! So a fence that is still unsignalled when its frame has finished is set aside, and until it is
//! signalled, acquires go without one. That keeps such fences from piling up.

use crate::{
    CallError,
    plan::time_limits::IMAGE_PATIENCE,
    submit::{Deadline, sync},
};
use std::{mem, sync::Arc};
use vulkano::{device::Device, sync::fence::Fence};

#[derive(Default)]
pub(crate) struct AcquireFences {
    /// Unsignalled and unused.
    spare: Vec<Arc<Fence>>,
    /// The driver has yet to signal these, though their images have arrived.
    late: Vec<Arc<Fence>>,
}

impl AcquireFences {
    /// A fence for the next acquire, unless an earlier one is late.
    pub fn next(&mut self, device: &Arc<Device>) -> Result<Option<Arc<Fence>>, CallError> {
        mem::take(&mut self.late).into_iter().for_each(|fence| self.put_used(fence));
        if !self.late.is_empty() {
            return Ok(None);
        }
        let new = || sync::fence(device, "vkstage: image acquired");
        self.spare.pop().map_or_else(new, Ok).map(Some)
    }

    /// Takes back the fence of an acquire that gave no image.
    pub fn put_unused(&mut self, fence: Arc<Fence>) {
        self.spare.push(fence);
    }

    /// Takes back the fence of an acquire that gave an image.
    pub fn put_used(&mut self, fence: Arc<Fence>) {
        if sync::wait(&fence, Deadline::Now).is_err() {
            return self.late.push(fence);
        }
        // SAFETY: the fence is signalled, so no acquire has it pending.
        if unsafe { fence.reset_unchecked() }.is_ok() {
            self.spare.push(fence);
        }
    }
}

impl Drop for AcquireFences {
    fn drop(&mut self) {
        let deadline = Deadline::after(IMAGE_PATIENCE);
        let mut waits = self.late.iter().map(|fence| sync::wait(fence, deadline));
        if waits.any(|waited| waited.is_err_and(|error| error.is_timeout())) {
            log::warn!(
                "the driver has not signalled an acquire's fence; leaking it and the device"
            );
            mem::forget(mem::take(&mut self.late));
        }
    }
}
