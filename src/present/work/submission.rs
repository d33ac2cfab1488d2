//! An app's futures, once they are submitted.

use super::access::{Access, Accesses};
use crate::driver::call::catch_panic;
use smallvec::SmallVec;
use std::{
    mem,
    ops::Range,
    panic::resume_unwind,
    rc::{Rc, Weak},
    sync::Arc,
};
use vulkano::{
    DeviceSize,
    buffer::Buffer,
    device::Queue,
    image::{Image, ImageLayout},
    sync::{GpuFuture, future::AccessCheckError},
};

pub(in crate::present) struct Submission {
    work: Box<dyn GpuFuture>,
    queue: Arc<Queue>,
    /// Without those of the parts that vulkano had flushed already.
    accesses: Accesses,
}

impl Submission {
    pub(super) fn new(work: Box<dyn GpuFuture>, queue: Arc<Queue>, accesses: Accesses) -> Self {
        Self { work, queue, accesses }
    }

    pub fn queue(&self) -> &Arc<Queue> {
        &self.queue
    }

    /// Unlocks the resources.
    ///
    /// # Safety
    ///
    /// The work has finished, or the device is lost.
    pub unsafe fn signal_finished(&self) {
        // SAFETY: the caller's promise.
        unsafe { self.work.signal_finished() }
    }

    /// Empties the finished fence futures first, as the app may keep them, and they hold the frame.
    pub fn drop_finished(mut self) {
        self.work.cleanup_finished();
    }
}

/// The frames that were in flight at some time, newest first. They drop out as they finish.
#[derive(Clone, Default)]
pub(in crate::present) struct EarlierFrames(SmallVec<[Weak<Submission>; 2]>);

impl EarlierFrames {
    pub fn new<'a>(newest_first: impl Iterator<Item = &'a Rc<Submission>>) -> Self {
        Self(newest_first.map(Rc::downgrade).collect())
    }

    pub(super) fn grant(&self, access: &Access, queue: &Queue) -> bool {
        self.on(queue).any(|frame| frame.accesses.grants(access))
    }

    /// Whether `access` has to come after a frame on a queue that `is_wanted`.
    pub(super) fn conflict_with(
        &self,
        access: &Access,
        is_wanted: impl Fn(&Queue) -> bool,
    ) -> bool {
        let mut frames = self.0.iter().filter_map(Weak::upgrade);
        frames.any(|frame| is_wanted(&frame.queue) && frame.accesses.conflicts_with(access))
    }

    /// For work that the app or vulkano flushes.
    pub fn check_buffer_access(
        &self,
        buffer: &Buffer,
        range: Range<DeviceSize>,
        exclusive: bool,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        let access = Access::to_buffer(buffer, range.clone(), exclusive);
        self.check(&access, queue, |work| {
            work.check_buffer_access(buffer, range.clone(), exclusive, queue)
        })
    }

    /// For work that the app or vulkano flushes.
    pub fn check_image_access(
        &self,
        image: &Image,
        range: Range<DeviceSize>,
        exclusive: bool,
        layout: ImageLayout,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        let access = Access::to_image(image, range.clone(), exclusive, layout);
        self.check(&access, queue, |work| {
            work.check_image_access(image, range.clone(), exclusive, layout, queue)
        })
    }

    /// Where a frame's accesses do not settle it, asks its futures, as vulkano's own loop would.
    fn check(
        &self,
        access: &Access,
        queue: &Queue,
        ask: impl Fn(&dyn GpuFuture) -> Result<(), AccessCheckError>,
    ) -> Result<(), AccessCheckError> {
        if self.grant(access, queue) {
            return Ok(());
        }
        // Futures grant all of a buffer for any part, even a part that the CPU holds.
        let unsettled = self.on(queue).filter(|frame| {
            !frame.accesses.uses(access.resource) || frame.accesses.conflicts_with(access)
        });
        let mut answers = unsettled.map(|frame| ask(&*frame.work));
        let unknown = Err(AccessCheckError::Unknown);
        answers.find(|answer| *answer != unknown).unwrap_or(unknown)
    }

    fn on(&self, queue: &Queue) -> impl Iterator<Item = Rc<Submission>> {
        self.0.iter().filter_map(Weak::upgrade).filter(move |frame| *frame.queue == *queue)
    }
}

/// Drops futures after a failure. When dropped, vulkano's futures submit, wait and unwrap; but while
/// a thread unwinds they only free what they hold, so none of their work may still be running.
pub(in crate::present) fn drop_without_flushing<T>(futures: T) {
    if cfg!(panic = "unwind") {
        // Unlike a panic, this runs no hook and prints nothing.
        let _ = catch_panic(move || {
            let _dropped_while_unwinding = futures;
            resume_unwind(Box::new(()))
        });
    } else {
        mem::forget(futures);
    }
}
