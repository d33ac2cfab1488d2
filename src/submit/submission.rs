//! Work that the app submits outside a frame.

use super::{
    checks::Permission,
    command_list::{Builder, CommandList},
    deadline::Deadline,
    hangs::stalled,
    resource_use::ResourceUse,
    submitter::Submitter,
    tracker::Tracker,
    work::Ticket,
};
use crate::{
    CallError, Error, Result,
    plan::{
        recovery::{Alarm, Watchdog},
        time_limits::STALL,
    },
};
use std::{
    any::Any,
    fmt::{Debug, Display},
    sync::{Arc, Mutex, PoisonError, Weak},
    time::Instant,
};
use vulkano::{command_buffer::allocator::StandardCommandBufferAllocator, device::Queue};

/// Work that [`Ready::submit`](crate::Ready::submit) has given to the GPU.
///
/// Keep it only if the CPU needs the result: frames and later submissions are ordered without it.
/// Dropping it does not wait or cancel. Once the work has finished, the next `submit`, `acquire` or
/// `wait_idle` on the device lets go of its resources.
#[derive(Clone, Debug)]
pub struct Submission {
    /// A strong reference could be the last, and dropping the tracker waits for the GPU.
    tracker: Weak<Tracker>,
    ticket: Ticket,
    /// Tells an app that only polls that the GPU has hung.
    watchdog: Arc<Mutex<Watchdog>>,
}

impl Submission {
    /// Waits until the work has finished. The CPU may then use its buffers, unless later work is
    /// using them.
    ///
    /// # Errors
    ///
    /// - [`DeviceLost`](Error::DeviceLost) if the device was lost first.
    /// - [`Call`](Error::Call), with the code `Timeout`, if the GPU finishes neither this work nor any
    ///   before it for 10 seconds. For work that is meant to take longer, wait again.
    #[doc(alias = "vkWaitForFences")]
    pub fn wait(&self) -> Result<()> {
        match self.tracker.upgrade() {
            Some(tracker) => self.wait_in(&tracker, Deadline::UnlessStalled),
            // Dropping the tracker gives every submission an outcome.
            None => Ok(self.ticket.outcome.wait().clone()?),
        }
    }

    /// Whether the work has finished. It does not wait. Once it gives `true`, the CPU may use the
    /// buffers as after [`wait`](Self::wait).
    ///
    /// # Errors
    ///
    /// As for [`wait`](Self::wait). The 10 seconds count from the first call that gave `false`.
    #[doc(alias = "vkGetFenceStatus")]
    pub fn is_done(&self) -> Result<bool> {
        if let Some(tracker) = self.tracker.upgrade() {
            match self.wait_in(&tracker, Deadline::Now) {
                Err(Error::Call(error)) if error.is_timeout() => {
                    self.check_progress(&tracker, error)?
                }
                waited => waited?,
            }
        }
        Ok(self.ticket.outcome().transpose()?.is_some())
    }

    fn check_progress(&self, tracker: &Tracker, timeout: CallError) -> Result<(), CallError> {
        tracker.release_finished();
        let (oldest, now) = (tracker.oldest_unfinished(), Instant::now());
        let mut watchdog = self.watchdog.lock().unwrap_or_else(PoisonError::into_inner);
        watchdog.saw(oldest, now);
        if watchdog.alarm(now) == Some(Alarm::Hung) { Err(stalled(timeout, STALL)) } else { Ok(()) }
    }

    fn wait_in(&self, tracker: &Tracker, deadline: Deadline) -> Result<()> {
        tracker.wait(&self.ticket, deadline)?;
        // Earlier work on the same buffers has finished too, and may still have them locked.
        tracker.release_finished();
        Ok(())
    }
}

/// Why the closure given to [`Ready::submit`](crate::Ready::submit) failed.
///
/// `?` makes one from any error, so an app seldom names this type. `submit` gives an [`Error`] back as
/// it is, and any other as the message of [`Error::Recording`].
#[derive(Debug)]
pub struct RecordError(Error);

// The bound is not `std::error::Error`, which neither kind of `Box<dyn Error>` implements.
impl<E: Display + Debug + 'static> From<E> for RecordError {
    fn from(error: E) -> Self {
        // Some errors name their cause only in `Debug`, as vulkano's `Validated` does.
        let (summary, details) = (error.to_string(), format!("{error:?}"));
        let message =
            if details.contains(&summary) { details } else { format!("{summary} ({details})") };
        let own = (Box::new(error) as Box<dyn Any>).downcast();
        Self(own.map_or(Error::Recording { message }, |own| *own))
    }
}

/// Records one command buffer and submits it.
pub(crate) fn submit(
    tracker: &Arc<Tracker>,
    allocator: &Arc<StandardCommandBufferAllocator>,
    queue: &Arc<Queue>,
    record: impl FnOnce(&mut Builder) -> Result<(), RecordError>,
) -> Result<Submission> {
    // The closure may write a buffer that finished work has read.
    tracker.release_finished();
    let list = CommandList::default();
    record(list.record(queue, allocator)?).map_err(|RecordError(error)| error)?;
    Ok(Submission {
        ticket: submit_list(tracker, queue, list)?,
        tracker: Arc::downgrade(tracker),
        watchdog: Arc::new(Watchdog::new(Some(STALL)).into()),
    })
}

/// `list` holds one command buffer, for `queue`.
fn submit_list(tracker: &Tracker, queue: &Arc<Queue>, list: CommandList) -> Result<Ticket> {
    let permissions = |resource_use: &ResourceUse<'_>| match resource_use.is_of_swapchain() {
        true => Permission::Denied,
        false => Permission::IfFree,
    };
    tracker.release_stale_locks(&|| {});
    let mut submitter = Submitter::new(tracker);
    let batches = list.build(tracker.device())?;
    // SAFETY: the permissions vouch for nothing.
    while let Err(refusal) = unsafe { submitter.submit(&batches[0], &permissions) } {
        submitter.give_up(queue)?;
        if !refusal.wait_for_holders(tracker, &|| {})? {
            return Err(refusal.into_error());
        }
        submitter = Submitter::new(tracker);
    }
    // SAFETY: it signals no semaphore.
    Ok(unsafe { submitter.finish(queue, None) }?)
}

const _: () = crate::assert_send_sync::<Submission>();
