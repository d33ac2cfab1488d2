//! The frames that the GPU may still be working on, and letting go of each once it is done.

use super::{
    acquired_image::{AcquiredImage, Gear},
    chain::{EarlierFrames, InFlight, Submission},
    deadline::{Deadline, IMAGE_PATIENCE, WORK_PATIENCE},
};
use crate::CallError;
use std::{mem, num::NonZeroUsize, rc::Rc, sync::Arc};
use vulkano::{VulkanError, device::Device};

/// How many images that were given up may wait here, beside the frames.
const MOST_ABANDONED: usize = 2;

pub(super) struct FramesInFlight {
    /// Oldest first.
    frames: Vec<FrameInFlight>,
    slot_count: NonZeroUsize,
    next_slot: usize,
    spare_gear: Vec<Rc<Gear>>,
    has_lost_work: bool,
}

struct FrameInFlight {
    chain: Option<Rc<Submission>>,
    image: Rc<AcquiredImage>,
    /// `None` for an image that was given up.
    slot: Option<usize>,
}

impl FramesInFlight {
    pub fn new(slot_count: NonZeroUsize) -> Self {
        Self {
            frames: Vec::new(),
            slot_count,
            next_slot: 0,
            spare_gear: Vec::new(),
            has_lost_work: false,
        }
    }

    pub fn slot_count(&self) -> usize {
        self.slot_count.get()
    }

    pub fn set_slot_count(&mut self, slot_count: NonZeroUsize) -> Result<(), CallError> {
        self.finish_all(Deadline::after(WORK_PATIENCE))?;
        self.slot_count = slot_count;
        self.next_slot = 0;
        Ok(())
    }

    /// Puts a frame that is submitted in the next slot.
    pub fn add(&mut self, image: Rc<AcquiredImage>, chain: Option<Submission>) {
        image.close();
        let slot = self.next_slot;
        self.frames.push(FrameInFlight { chain: chain.map(Rc::new), image, slot: Some(slot) });
        self.next_slot = (slot + 1) % self.slot_count;
    }

    /// Keeps an image that will not be presented, until the driver has finished with it.
    pub fn abandon(&mut self, image: Rc<AcquiredImage>) {
        image.close();
        self.has_lost_work = true;
        self.frames.push(FrameInFlight { chain: None, image, slot: None });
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

    /// On a lost device it lets go of them all. Any other error stops it.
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

    /// Does not wait. The next wait reports any error.
    pub fn release_finished(&mut self) {
        for at in (0..self.frames.len()).rev() {
            let _ = self.finish(at, Deadline::Now);
        }
    }

    /// Whether the oldest frame has its image and has not finished.
    pub fn is_gpu_busy(&mut self) -> bool {
        self.release_finished();
        self.frames.first().is_some_and(|frame| frame.image.wait(Deadline::Now).is_ok())
    }

    /// Lends `acquire` gear that is unused. It must leave it so if it times out.
    pub fn with_gear<T>(
        &mut self,
        device: &Arc<Device>,
        acquire: impl FnOnce(&Rc<Gear>) -> Result<T, CallError>,
    ) -> Result<T, CallError> {
        let gear = self.spare_gear.pop().map_or_else(|| Gear::new(device), Ok)?;
        acquire(&gear).inspect_err(|error| {
            if error.is_timeout() {
                self.spare_gear.push(gear);
            }
        })
    }

    /// The frame stays after any error but a lost device.
    fn finish(&mut self, at: usize, deadline: Deadline) -> Result<(), CallError> {
        let frame = &mut self.frames[at];
        let is_lost = |error: &CallError| error.code() == Some(VulkanError::DeviceLost);
        let worked = finish_work(&frame.image, deadline);
        if worked.as_ref().is_err_and(|error| !is_lost(error)) {
            return worked;
        }
        if let Some(chain) = frame.chain.take() {
            // SAFETY: its job has finished or the device is lost, and it has left the ledger.
            unsafe { chain.release(worked.is_err()) };
        }
        let outcome = worked.and(frame.image.wait(deadline));
        if outcome.as_ref().is_err_and(|error| !is_lost(error)) {
            return outcome;
        }
        let FrameInFlight { mut image, slot, .. } = self.frames.remove(at);
        if let Some(image) = Rc::get_mut(&mut image) {
            let is_presented = slot.is_some() && outcome.is_ok() && !image.chain.has_presented();
            // SAFETY: the waits above, and a frame in a slot has ended in a present.
            self.spare_gear.extend(unsafe { image.settle(is_presented) });
        }
        outcome
    }
}

/// With no deadline it waits for as long as the GPU works, but not for an image that never comes.
fn finish_work(image: &AcquiredImage, deadline: Deadline) -> Result<(), CallError> {
    let Deadline::Never = deadline else { return image.ledger().finish(image.tag(), deadline) };
    loop {
        match image.ledger().finish(image.tag(), Deadline::after(IMAGE_PATIENCE)) {
            Err(error) if error.is_timeout() => image.wait(Deadline::Now)?,
            finished => return finished,
        }
    }
}

impl InFlight for FramesInFlight {
    fn earlier_frames(&self) -> EarlierFrames {
        EarlierFrames::new(self.frames.iter().rev().flat_map(|frame| &frame.chain))
    }

    fn finish_all(&mut self) -> Result<bool, CallError> {
        let had_frames = !self.frames.is_empty();
        self.finish_all(Deadline::after(WORK_PATIENCE))?;
        Ok(had_frames)
    }

    fn release_finished(&mut self) {
        self.release_finished();
    }

    fn has_lost_work(&self) -> bool {
        self.has_lost_work
    }
}

impl Drop for FramesInFlight {
    /// The presenter has waited for what it could.
    fn drop(&mut self) {
        if !self.frames.is_empty() {
            log::warn!("the GPU has not finished the last frames; leaking them and the device");
            mem::forget(mem::take(&mut self.frames));
        }
    }
}
