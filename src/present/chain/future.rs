//! A frame as the first future of a chain.

use super::relation::is_of_window;
use crate::{
    plan::access::{Rivals, Verdict, judge},
    present::{
        Frame,
        acquired_image::{AcquiredImage, Ending},
        run_passes::run_passes,
        submit::{Question, Subject},
    },
};
use smallvec::{SmallVec, smallvec};
use std::{ops::Range, sync::Arc};
use vulkano::{
    DeviceSize, Validated, VulkanError,
    buffer::Buffer,
    device::{Device, DeviceOwned, Queue},
    image::{Image, ImageLayout},
    swapchain::Swapchain,
    sync::{
        GpuFuture,
        future::{AccessCheckError, SubmitAnyBuilder},
    },
};

/// Runs the frame's own passes, which come before any chain.
///
/// # Safety
///
/// The frame has been moved into the chain.
pub(super) unsafe fn run_own_passes(image: &AcquiredImage, release_chains: &mut dyn FnMut()) {
    if image.is_open() && !image.passes().is_empty() {
        // SAFETY: a builder is borrowed from the frame.
        let outcome = unsafe { run_passes(image, Ending::MoreWork, release_chains) };
        image.chain.refusal.set(outcome.err().map(Box::new));
    }
}

impl Frame {
    /// For the parts that the app or vulkano flushes.
    fn check(
        &self,
        question: Question<'_>,
        queue: &Queue,
        ask: impl Fn(&dyn GpuFuture) -> Result<(), AccessCheckError>,
    ) -> Result<(), AccessCheckError> {
        let (image, access) = (&self.acquired, &question.access);
        match question.subject {
            _ if !image.is_open() => return Err(AccessCheckError::Unknown),
            Subject::Image(used, _) if image.is(used) => return Ok(()),
            Subject::Image(used, _) if is_of_window(used, image) => {
                return Err(AccessCheckError::Unknown);
            }
            _ => {}
        }
        let in_ledger = image.chain.locks.borrow();
        let locked: SmallVec<[_; 4]> =
            in_ledger.iter().filter_map(|locks| Some((locks, locks.uses.upgrade()?))).collect();
        let earlier = locked.iter().map(|(locks, uses)| {
            let is_ordered = locks.tag == image.tag() || *locks.queue == *queue;
            (&**uses, (!is_ordered).then_some(()))
        });
        let rivals = if question.is_host_visible() { Rivals::Readers } else { Rivals::Writers };
        if judge(access, rivals, earlier) == Verdict::Grant {
            return Ok(());
        }
        // Futures grant all of a buffer for any part, even a part that the CPU holds.
        let is_settled = |frame| {
            locked.iter().any(|(locks, uses)| {
                locks.tag == frame && uses.touch(access.resource) && !uses.conflicts_with(access)
            })
        };
        self.earlier.ask(queue, is_settled, ask)
    }
}

// SAFETY: every submission that follows it waits on the image's semaphore, which comes after its
// own passes. It grants only its own image, and what earlier work that comes before it grants. Once
// presented it grants nothing: later frames ask the earlier ones themselves.
unsafe impl GpuFuture for Frame {
    fn cleanup_finished(&mut self) {}

    unsafe fn build_submission(&self) -> Result<SubmitAnyBuilder, Validated<VulkanError>> {
        let image = &self.acquired;
        // SAFETY: only a future that owns the frame builds a submission from it.
        unsafe { run_own_passes(image, &mut || {}) };
        image.chain.has_started.set(true);
        image.chain.locks.replace(image.ledger().locks());
        // After a failure to signal it, a wait would never end.
        let waits =
            if image.is_open() { smallvec![image.semaphore().clone()] } else { smallvec![] };
        Ok(SubmitAnyBuilder::SemaphoresWait(waits))
    }

    fn flush(&self) -> Result<(), Validated<VulkanError>> {
        Ok(())
    }

    unsafe fn signal_finished(&self) {
        self.acquired.chain.has_finished_work.set(true);
    }

    fn queue(&self) -> Option<Arc<Queue>> {
        None
    }

    fn queue_change_allowed(&self) -> bool {
        true
    }

    fn check_buffer_access(
        &self,
        buffer: &Buffer,
        range: Range<DeviceSize>,
        exclusive: bool,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        let question = Question::new(Subject::Buffer(buffer), range.clone(), exclusive);
        self.check(question, queue, |work| {
            work.check_buffer_access(buffer, range.clone(), exclusive, queue)
        })
    }

    fn check_image_access(
        &self,
        image: &Image,
        range: Range<DeviceSize>,
        exclusive: bool,
        layout: ImageLayout,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        let question = Question::new(Subject::Image(image, layout), range.clone(), exclusive);
        self.check(question, queue, |work| {
            work.check_image_access(image, range.clone(), exclusive, layout, queue)
        })
    }

    fn check_swapchain_image_acquired(
        &self,
        swapchain: &Swapchain,
        index: u32,
        _before: bool,
    ) -> Result<(), AccessCheckError> {
        let own = self.swapchain_image();
        if !self.acquired.is_open() || swapchain != &**own.swapchain() || index != own.index() {
            return Err(AccessCheckError::Unknown);
        }
        self.acquired.chain.was_asked_about.set(true);
        Ok(())
    }
}

// SAFETY: all that it holds belongs to the swapchain's device.
unsafe impl DeviceOwned for Frame {
    fn device(&self) -> &Arc<Device> {
        self.swapchain_image().swapchain().device()
    }
}
