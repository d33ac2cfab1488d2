//! The frames that the GPU may still be working on, and letting go of each once it is done.

use super::{
    acquired_image::{AcquireSignals, AcquiredImage, LONGEST_WAIT},
    queues::PresenterQueues,
    work::{Batch, EarlierFrames, InFlight, Submission, Submitter, drop_without_flushing},
};
use crate::{
    CallError, Result,
    driver::call::{During, catch_panic},
};
use std::{mem, num::NonZeroUsize, rc::Rc, sync::Arc, time::Duration};
use vulkano::{
    device::Device,
    sync::{GpuFuture, fence::Fence},
};

pub(super) struct FramesInFlight {
    /// Oldest first.
    frames: Vec<FrameInFlight>,
    slot_count: NonZeroUsize,
    next_slot: usize,
    spare_signals: Vec<AcquireSignals>,
    /// How many fences have been put in vulkano's pool.
    pooled_fences: usize,
    has_lost_work: bool,
}

struct FrameInFlight {
    batch: Batch,
    submission: Rc<Submission>,
    image: Rc<AcquiredImage>,
    slot: usize,
}

impl FramesInFlight {
    pub fn new(slot_count: NonZeroUsize) -> Self {
        Self {
            frames: Vec::new(),
            slot_count,
            next_slot: 0,
            spare_signals: Vec::new(),
            pooled_fences: 0,
            has_lost_work: false,
        }
    }

    pub fn slot_count(&self) -> usize {
        self.slot_count.get()
    }

    pub fn set_slot_count(&mut self, slot_count: NonZeroUsize) -> Result<(), CallError> {
        self.wait_for_all(LONGEST_WAIT)?;
        self.slot_count = slot_count;
        self.next_slot = 0;
        Ok(())
    }

    /// Waits for the last frame in the next slot, and returns the slot.
    pub fn wait_for_slot(&mut self, timeout: Option<Duration>) -> Result<usize, CallError> {
        if let Some(at) = self.frames.iter().position(|frame| frame.slot == self.next_slot) {
            self.wait_for(at, timeout)?;
        }
        Ok(self.next_slot)
    }

    /// Lets go of them even if a wait fails, unless it times out.
    pub fn wait_for_all(&mut self, timeout: Option<Duration>) -> Result<(), CallError> {
        let mut outcome = Ok(());
        while !self.frames.is_empty() {
            match self.wait_for(0, timeout) {
                Err(error) if error.is_timeout() => return Err(error),
                waited => outcome = outcome.and(waited),
            }
        }
        outcome
    }

    /// Does not wait.
    pub fn release_finished(&mut self) {
        while let Some(at) = self.frames.iter_mut().position(|frame| frame.batch.is_finished()) {
            let FrameInFlight { submission, image, .. } = self.frames.remove(at);
            // SAFETY: its fence is signalled.
            unsafe { self.release(submission, image) };
        }
    }

    /// Lends `acquire` signals that are unused. It must leave them so if it times out.
    pub fn with_signals<T>(
        &mut self,
        device: &Arc<Device>,
        acquire: impl FnOnce(&AcquireSignals) -> Result<T, CallError>,
    ) -> Result<T, CallError> {
        let signals = self.spare_signals.pop().map_or_else(|| AcquireSignals::new(device), Ok)?;
        acquire(&signals).inspect_err(|error| {
            if error.is_timeout() {
                self.spare_signals.push(signals);
            }
        })
    }

    /// Submits `work` in the next slot. See [`Submitter::submit`].
    pub fn submit(
        &mut self,
        work: Box<dyn GpuFuture>,
        image: &Rc<AcquiredImage>,
        queues: &PresenterQueues,
        signals_drawn: bool,
    ) -> Result<()> {
        let submitted = Submitter::new(work, image, queues).submit(signals_drawn, self);
        self.has_lost_work |= submitted.is_err();
        let (batch, submission) = submitted?;
        let submission = Rc::new(submission);
        let slot = self.next_slot;
        self.frames.push(FrameInFlight { batch, submission, image: image.clone(), slot });
        self.next_slot = (slot + 1) % self.slot_count;
        Ok(())
    }

    /// vulkano unwraps when it has to make a fence for a submission, so make it here first.
    pub fn pool_a_fence(&mut self, device: &Arc<Device>) -> Result<(), CallError> {
        if self.pooled_fences <= self.frames.len() {
            Fence::from_pool(device.clone()).during("vkCreateFence")?;
            self.pooled_fences += 1;
        }
        Ok(())
    }

    fn wait_for(&mut self, at: usize, timeout: Option<Duration>) -> Result<(), CallError> {
        let arrived = self.frames[at].image.wait(timeout);
        if arrived.as_ref().is_err_and(CallError::is_timeout) {
            return arrived;
        }
        let FrameInFlight { batch, submission, image, .. } = self.frames.remove(at);
        let waited = arrived.and(batch.wait());
        if waited.is_ok() {
            // SAFETY: its fence is signalled.
            unsafe { self.release(submission, image) };
        } else {
            let _ = submission.queue().with(|mut queue| queue.wait_idle());
            // SAFETY: its queue is now idle or lost.
            unsafe { submission.signal_finished() };
            drop_without_flushing(submission);
        }
        waited
    }

    /// # Safety
    ///
    /// The frame's work has finished.
    unsafe fn release(&mut self, submission: Rc<Submission>, image: Rc<AcquiredImage>) {
        // SAFETY: the caller's promise.
        unsafe { submission.signal_finished() };
        // The app's own fences are waited for with an unwrap, and the device may be lost by now.
        let _ = catch_panic(|| Rc::into_inner(submission).map(Submission::drop_finished));
        if let Some(image) = Rc::into_inner(image).filter(|image| !image.is_presented_by_app()) {
            // SAFETY: the work waited on the image's semaphore.
            self.spare_signals.extend(unsafe { image.into_signals() });
        }
    }
}

impl InFlight for FramesInFlight {
    fn earlier_frames(&self) -> EarlierFrames {
        EarlierFrames::new(self.frames.iter().rev().map(|frame| &frame.submission))
    }

    fn finish_all(&mut self) -> Result<bool> {
        let had_frames = !self.frames.is_empty();
        self.wait_for_all(LONGEST_WAIT)?;
        Ok(had_frames)
    }

    fn has_lost_work(&self) -> bool {
        self.has_lost_work
    }
}

impl Drop for FramesInFlight {
    fn drop(&mut self) {
        // The presenter has waited for them. Dropping what is left would wait for ever.
        if !self.frames.is_empty() {
            log::warn!("the driver never handed over the images of the last frames; leaking them");
            mem::forget(mem::take(&mut self.frames));
        }
    }
}
