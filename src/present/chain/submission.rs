//! An app's futures, once they are submitted.

use crate::{driver::call::catch_panic, present::submit::Tag};
use smallvec::SmallVec;
use std::{
    mem,
    panic::resume_unwind,
    rc::{Rc, Weak},
    sync::Arc,
};
use vulkano::{
    device::Queue,
    sync::{GpuFuture, future::AccessCheckError},
};

pub(in crate::present) struct Submission {
    pub(super) work: Box<dyn GpuFuture>,
    pub(super) queue: Arc<Queue>,
    pub(super) tag: Tag,
}

impl Submission {
    /// Unlocks the resources, and drops the futures.
    ///
    /// # Safety
    ///
    /// The work has finished or the device is lost, and its job has left the ledger.
    pub unsafe fn release(self: Rc<Self>, is_lost: bool) {
        // SAFETY: the caller's promise.
        unsafe { self.work.signal_finished() };
        if is_lost {
            return drop_without_flushing(self);
        }
        // The app may keep its fence futures, and they hold the frame until they are emptied. They
        // wait with an unwrap, and the device may be lost by now.
        let _ = catch_panic(|| Rc::into_inner(self).map(|mut own| own.work.cleanup_finished()));
    }
}

/// The chains that were in flight at some time, newest first. They drop out as they finish.
#[derive(Default)]
pub(in crate::present) struct EarlierFrames(SmallVec<[Weak<Submission>; 2]>);

impl EarlierFrames {
    pub fn new<'a>(newest_first: impl Iterator<Item = &'a Rc<Submission>>) -> Self {
        let mut all = Self::default();
        newest_first.for_each(|chain| all.0.push(Rc::downgrade(chain)));
        all
    }

    /// Asks the futures on `queue` about an access, as vulkano's own loop would. Only they know of
    /// the parts that vulkano has flushed.
    pub(super) fn ask(
        &self,
        queue: &Queue,
        is_left_out: impl Fn(Tag) -> bool,
        ask: impl Fn(&dyn GpuFuture) -> Result<(), AccessCheckError>,
    ) -> Result<(), AccessCheckError> {
        let frames = self.0.iter().filter_map(Weak::upgrade);
        let asked = frames.filter(|frame| *frame.queue == *queue && !is_left_out(frame.tag));
        let unknown = Err(AccessCheckError::Unknown);
        asked.map(|frame| ask(&*frame.work)).find(|answer| *answer != unknown).unwrap_or(unknown)
    }
}

/// vulkano runs a future as it drops it, and unwraps.
pub(in crate::present) fn drop_unrelated(work: Box<dyn GpuFuture>) {
    let _ = catch_panic(|| drop(work));
}

/// Drops futures after a failure. When dropped, vulkano's futures submit, wait and unwrap; but while
/// a thread unwinds they only free what they hold, so none of their work may still be running.
pub(super) fn drop_without_flushing<T>(futures: T) {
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
