//! Gets the last part of a chain submitted, or refuses it and cleans up.

use super::{
    in_flight::{ChainsInFlight, SubmittedChain, drop_and_flush, drop_without_flushing},
    progress::Progress,
    relation::{Relation, holds_frame, is_of_window},
};
use crate::{
    CallError, Error, Result,
    driver::call::{catch_panic, guarded},
    plan::access::Access,
    present::swapchain::{AcquiredImage, Then},
    submit::{Deadline, LockState, Permission, Refusal, ResourceUse, Submitter, Ticket},
};
use smallvec::SmallVec;
use std::{collections::HashSet, mem, sync::Arc};
use vulkano::{
    command_buffer::{SemaphoreSubmitInfo, SubmitInfo},
    device::Queue,
    sync::{GpuFuture, future::SubmitAnyBuilder},
};

/// How vulkano begins its refusal of an access. It has submitted nothing then.
const ACCESS_DENIED: &str = "access to a resource has been denied";

/// Adds the chain to `in_flight`. Unless it turns out to present the image itself, its work ends in
/// [`Then::Present`].
pub(super) fn submit(
    work: Box<dyn GpuFuture>,
    image: &AcquiredImage,
    progress: &Progress,
    relation: Relation,
    in_flight: &ChainsInFlight,
    finish_frames: &mut dyn FnMut() -> Result<bool, CallError>,
) -> Result<()> {
    let mut part = LastPart {
        image,
        progress,
        queue: work.queue().unwrap_or_else(|| image.queues().graphics().clone()),
        work,
        waits: SmallVec::new(),
        cleared: HashSet::new(),
        has_idled_other_queues: false,
    };
    match part.build(finish_frames).and_then(|info| part.submit(&info, relation, in_flight)) {
        Ok(ticket) => in_flight.add(SubmittedChain { work: part.work, queue: part.queue, ticket }),
        Err(error) => {
            part.discard();
            return Err(error);
        }
    }
    Ok(())
}

struct LastPart<'a> {
    image: &'a AcquiredImage,
    progress: &'a Progress,
    /// The queue that the chain ends on.
    queue: Arc<Queue>,
    work: Box<dyn GpuFuture>,
    /// The semaphores that the part waits on, until it may have been submitted.
    waits: SmallVec<[SemaphoreSubmitInfo; 2]>,
    /// Accesses that vulkano has refused, and that have been found safe since the last wait.
    cleared: HashSet<Access>,
    has_idled_other_queues: bool,
}

impl LastPart<'_> {
    /// Has the frame submit its own command buffers, and vulkano the parts before a semaphore or a
    /// fence. Returns what is left.
    fn build(
        &self,
        finish_frames: &mut dyn FnMut() -> Result<bool, CallError>,
    ) -> Result<SubmitInfo> {
        let was_awaited = self.progress.has_finished.get();
        match self.try_build() {
            // A fence future that fails drops what it holds, and from then on passes for done.
            Err(error) if !was_awaited && !holds_frame(&*self.work, self.image, self.progress) => {
                Err(error)
            }
            // A part that vulkano submits itself may need what an earlier frame is still using.
            Err(error) if error.to_string().contains(ACCESS_DENIED) && finish_frames()? => {
                self.try_build()
            }
            built => built,
        }
    }

    fn try_build(&self) -> Result<SubmitInfo> {
        let waiting_on = |wait_semaphores| SubmitInfo { wait_semaphores, ..Default::default() };
        let swapchain = self.image.image().swapchain();
        let info = guarded("vkQueueSubmit", || {
            // SAFETY: this is submitted, or else the work is dropped without being flushed.
            Ok(match unsafe { self.work.build_submission() }? {
                SubmitAnyBuilder::CommandBuffer(info, None) => info,
                SubmitAnyBuilder::SemaphoresWait(semaphores) => {
                    waiting_on(semaphores.into_iter().map(SemaphoreSubmitInfo::new).collect())
                }
                // The app's own present is left out, as vulkano's does not wait for the drawing.
                SubmitAnyBuilder::QueuePresent(present)
                    if present.swapchain_infos.iter().all(|info| info.swapchain == *swapchain) =>
                {
                    let waits = present.wait_semaphores.into_iter();
                    waiting_on(waits.map(|wait| SemaphoreSubmitInfo::new(wait.semaphore)).collect())
                }
                SubmitAnyBuilder::Empty => SubmitInfo::default(),
                _ => self.work.flush().map(|()| SubmitInfo::default())?,
            })
        });
        Ok(info?)
    }

    fn submit(
        &mut self,
        info: &SubmitInfo,
        relation: Relation,
        in_flight: &ChainsInFlight,
    ) -> Result<Ticket> {
        self.waits.extend(info.wait_semaphores.iter().cloned());
        self.progress.refusal.take().map_or(Ok(()), Err)?;
        if !self.image.is_shared_with(&self.queue) {
            return Err(Error::ImageNotShared { family: self.queue.queue_family_index() });
        }
        if relation == Relation::Presents {
            self.progress.has_presented.set(true);
        }
        let tracker = self.image.tracker();
        let release_chains = || in_flight.release_finished(tracker);
        tracker.release_stale_locks(&release_chains);
        // Each round clears one access, or waits for some work that was in the way.
        loop {
            let refusal = match self.attempt(info) {
                Ok(ticket) => return Ok(ticket),
                Err(refusal) => refusal,
            };
            let can_go_on = match refusal.held() {
                Some(held) => self.clear(held, !refusal.holders.is_empty())?,
                // A command buffer that is used again must first have finished.
                None => {
                    self.cleared.clear();
                    refusal.wait_for_holders(tracker, &release_chains)?
                }
            };
            if !can_go_on {
                return Err(refusal.into_error());
            }
        }
    }

    fn attempt<'i>(&mut self, info: &'i SubmitInfo) -> Result<Ticket, Refusal<'i>> {
        let image = self.image;
        let mut submitter = Submitter::new(image.tracker());
        let permissions = |resource_use: &ResourceUse<'_>| match resource_use.image() {
            Some(used) if image.is(used) => Permission::Granted,
            Some(used) if is_of_window(used, image) => Permission::Denied,
            _ if self.cleared.contains(&resource_use.access) => Permission::DespiteOtherHolders,
            _ => Permission::IfFree,
        };
        // SAFETY: the work holds all in `info`, and is kept until it has finished. It follows the
        // frame, and `clear` vouches for `cleared`. Readers that are not joined are the app's to
        // avoid, as the manual says.
        let outcome =
            catch_panic(|| unsafe { submitter.submit_owned(&self.queue, info, &permissions) });
        // After a panic, the driver may have taken the batch.
        if !matches!(outcome, Ok(Err(_))) {
            self.waits.clear();
        }
        let outcome =
            outcome.unwrap_or_else(|why| Err(CallError::refused("vkQueueSubmit", why).into()));
        if let Err(refusal) = outcome {
            submitter.give_up(&self.queue)?;
            return Err(refusal);
        }
        let then = if self.progress.has_presented.get() { Then::Nothing } else { Then::Present };
        // SAFETY: after a failure to finish a submission, its work has ended.
        Ok(image.finish(submitter, then).inspect_err(|_| unsafe { self.work.signal_finished() })?)
    }

    /// Works towards granting an access that vulkano refused. Returns whether to try again.
    fn clear(&mut self, held: &ResourceUse<'_>, is_ours_too: bool) -> Result<bool> {
        let is_held_by_cpu =
            held.is_mapped() && LockState::of(held).is_none_or(|state| state.is_held_by_cpu);
        if is_held_by_cpu {
            return Ok(false);
        }
        // Other GPU work holds it, and futures cannot be asked whether that work is in the chain.
        let is_joined =
            self.waits.iter().any(|wait| Some(&wait.semaphore) != self.image.semaphore());
        if is_joined || is_ours_too || self.has_idled_other_queues {
            self.cleared.insert(held.access.clone());
            return Ok(true);
        }
        // Work on the chain's own queue is ordered by vulkano's barriers.
        let tracker = self.image.tracker();
        let others = tracker.mark(|queue| *queue != self.queue)?;
        tracker.wait_for_all(&others, Deadline::UnlessStalled)?;
        self.has_idled_other_queues = true;
        // The CPU may have taken a guard meanwhile, so each access needs another look.
        self.cleared.clear();
        Ok(true)
    }

    /// Drops the chain, of which some parts may be running, and runs no more of it.
    fn discard(mut self) {
        // Without a wait, the semaphores would go back to vulkano's pool signalled.
        let waits = [SubmitInfo { wait_semaphores: self.waits.into_vec(), ..Default::default() }];
        if !waits[0].wait_semaphores.is_empty() {
            // SAFETY: each has a signal pending and no wait, and is kept until the queue is idle.
            let _ = self.queue.with(|mut queue| unsafe { queue.submit(&waits, None) });
        }
        // The failure is being reported already.
        let tracker = self.image.tracker();
        let idle = tracker.mark(|_| true);
        let idle = idle.and_then(|all| tracker.wait_for_all(&all, Deadline::UnlessHung));
        if idle.is_err_and(|error| error.is_timeout()) {
            log::warn!("the GPU has not finished a refused chain's early parts; leaking the chain");
            return mem::forget((self.work, waits));
        }
        // A chain with no queue has no commands, as with a frame in a box, and need not be leaked.
        if self.work.queue().is_none() {
            return drop_and_flush(self.work);
        }
        self.work.cleanup_finished();
        drop_without_flushing(self.work);
    }
}
