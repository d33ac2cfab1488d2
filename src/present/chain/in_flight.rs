//! A presenter's chains, from their submission until they have finished.

use crate::{
    driver::call::catch_panic,
    plan::access::SubmissionId,
    submit::{Ticket, Tracker},
};
use std::{cell::RefCell, mem, panic::resume_unwind, sync::Arc};
use vulkano::{
    device::Queue,
    sync::{GpuFuture, future::AccessCheckError},
};

pub(super) struct SubmittedChain {
    pub work: Box<dyn GpuFuture>,
    /// The queue and the submission of its last part.
    pub queue: Arc<Queue>,
    pub ticket: Ticket,
}

/// Oldest first. It must not be dropped unless it is empty.
#[derive(Default)]
pub(super) struct ChainsInFlight(RefCell<Vec<SubmittedChain>>);

impl ChainsInFlight {
    pub fn add(&self, chain: SubmittedChain) {
        self.0.borrow_mut().push(chain);
    }

    /// Unlocks the resources of each chain that a wait has seen end, and drops its futures.
    pub fn release_finished(&self, tracker: &Tracker) {
        while let Some((mut work, is_lost)) = self.take_finished(tracker) {
            // SAFETY: the work has finished or the device is lost, and the tracker has released it.
            unsafe { work.signal_finished() };
            if is_lost {
                drop_without_flushing(work);
            } else {
                // The app may keep its fence futures, which hold the frame until they are emptied.
                // Emptying one unwraps a wait, and the device may be lost by now.
                let _ = catch_panic(move || work.cleanup_finished());
            }
        }
    }

    /// Asks the chains on `queue` about an access, newest first, as vulkano's own loop would. Only
    /// their futures know of the parts that vulkano has flushed.
    pub fn ask(
        &self,
        queue: &Queue,
        is_left_out: impl Fn(SubmissionId) -> bool,
        ask: impl Fn(&dyn GpuFuture) -> Result<(), AccessCheckError>,
    ) -> Result<(), AccessCheckError> {
        let (chains, unknown) = (self.0.borrow(), Err(AccessCheckError::Unknown));
        let asked =
            chains.iter().rev().filter(|it| *it.queue == *queue && !is_left_out(it.ticket.id));
        asked.map(|chain| ask(&*chain.work)).find(|answer| *answer != unknown).unwrap_or(unknown)
    }

    /// Also returns whether the chain ended because the device was lost.
    fn take_finished(&self, tracker: &Tracker) -> Option<(Box<dyn GpuFuture>, bool)> {
        let mut chains = self.0.borrow_mut();
        let (at, outcome) = (chains.iter().enumerate())
            .find_map(|(at, chain)| Some((at, tracker.release_for_owner(&chain.ticket)?)))?;
        Some((chains.remove(at).work, outcome.is_err()))
    }
}

/// Drops futures as the app would. vulkano runs a future as it drops it, and panics if that fails.
pub(super) fn drop_and_flush(work: Box<dyn GpuFuture>) {
    let _ = catch_panic(|| drop(work));
}

/// Drops futures after a failure. When dropped, vulkano's futures submit, wait and unwrap. While a
/// thread unwinds they only free what they hold, so none of their work may still be running.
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
