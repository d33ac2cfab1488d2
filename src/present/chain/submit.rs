//! Gets the last part of a chain submitted, or refuses it and cleans up.

use super::{
    future::run_own_passes,
    host_locks,
    last_part::LastPart,
    new_images,
    relation::{Relation, holds, is_of_window},
    submission::{EarlierFrames, Submission, drop_unrelated, drop_without_flushing},
};
use crate::{
    CallError, Error, Result,
    driver::call::{catch_panic, guarded},
    plan::access::{Access, Rivals},
    present::{
        acquired_image::{AcquiredImage, Ending},
        deadline::{Deadline, WORK_PATIENCE},
        submit::{Claim, Denial, NewImage, Question, Refusal, Run, Subject},
    },
};
use std::{mem, ptr::NonNull, sync::Arc};
use vulkano::{
    buffer::Buffer,
    command_buffer::{SemaphoreSubmitInfo, SubmitInfo},
    device::Queue,
    image::Image,
    sync::{
        GpuFuture,
        future::{AccessError, SubmitAnyBuilder},
    },
};

/// How vulkano begins its refusal of an access. It has submitted nothing then.
const ACCESS_DENIED: &str = "access to a resource has been denied";

/// What a chain needs of its presenter's earlier frames.
pub(in crate::present) trait InFlight {
    fn earlier_frames(&self) -> EarlierFrames;

    /// Waits for them all, and releases what they used. Returns whether there were any.
    fn finish_all(&mut self) -> Result<bool, CallError>;

    fn release_finished(&mut self);

    /// Whether any work may have been refused or have failed.
    fn has_lost_work(&self) -> bool;
}

/// Unless the work turns out to have presented the image itself, it ends in [`Ending::Present`].
pub(in crate::present) fn submit(
    work: Box<dyn GpuFuture>,
    image: &AcquiredImage,
    relation: Relation,
    in_flight: &mut impl InFlight,
) -> Result<Submission> {
    // SAFETY: the work holds the frame, or has held it.
    unsafe { run_own_passes(image, &mut || in_flight.release_finished()) };
    // With no queue it has no commands, as with a frame in a box, and can be dropped as usual.
    if work.queue().is_none()
        && let Some(refusal) = image.chain.refusal.take()
    {
        drop_unrelated(work);
        return Err(*refusal);
    }
    let mut submitter = Submitter {
        image,
        queue: work.queue().unwrap_or_else(|| image.queues().graphics().clone()),
        work,
        left: LastPart::default(),
        cleared: Vec::new(),
        has_idled_other_queues: false,
    };
    match submitter.submit(relation, in_flight) {
        Ok(()) => Ok(Submission { work: submitter.work, queue: submitter.queue, tag: image.tag() }),
        Err(error) => {
            submitter.discard();
            Err(error)
        }
    }
}

struct Submitter<'a> {
    image: &'a AcquiredImage,
    /// The queue that the work ends on.
    queue: Arc<Queue>,
    work: Box<dyn GpuFuture>,
    /// It has no semaphores once they may have been waited on.
    left: LastPart,
    /// Accesses that vulkano has refused, and that have been found safe since the last wait.
    cleared: Vec<Access>,
    has_idled_other_queues: bool,
}

/// vulkano lends a resource only for its question. A command buffer in `left` keeps it in place.
#[derive(Clone, Copy)]
enum Asked {
    Buffer { buffer: NonNull<Buffer>, is_host_visible: bool },
    Image(NonNull<Image>),
}

impl Submitter<'_> {
    fn submit(&mut self, relation: Relation, in_flight: &mut impl InFlight) -> Result<()> {
        let (image, chain) = (self.image, &self.image.chain);
        let was_awaited = chain.has_finished_work.get();
        self.left.fill(match self.remaining_work() {
            // A fence future that fails drops what it holds, and from then on passes for done.
            Err(error) if !was_awaited && !holds(&*self.work, image) => return Err(error),
            // A part that vulkano submits itself may need what an earlier frame is still using.
            Err(error)
                if error.to_string().contains(ACCESS_DENIED) && in_flight.finish_all()? =>
            {
                self.remaining_work()?
            }
            info => info?,
        });
        chain.refusal.take().map_or(Ok(()), |refusal| Err(*refusal))?;
        if !image.is_open_to(&self.queue) {
            return Err(Error::ImageNotShared { family: self.queue.queue_family_index() });
        }
        chain.was_asked_about.set(chain.has_presented() || relation == Relation::Presents);
        // Each round clears one access, or finishes some work that was in the way.
        loop {
            let mut asked = None;
            let Err(refusal) = self.attempt(&mut asked) else { return Ok(()) };
            let can_go_on = match (&refusal.denial, asked) {
                (Some(denial), Some(asked)) if !denial.is_forbidden => {
                    self.clear(denial, asked, &refusal, in_flight.has_lost_work())?
                }
                // A command buffer that is used again must first have finished.
                _ => {
                    self.cleared.clear();
                    let release = &mut || in_flight.release_finished();
                    refusal.finish_holders(image.ledger(), image.tag(), release)?
                }
            };
            if !can_go_on {
                return Err(refusal.into_error(problem));
            }
        }
    }

    /// The last part of the work. vulkano submits the parts before a semaphore or a fence itself.
    fn remaining_work(&self) -> Result<SubmitInfo> {
        let waiting_on = |wait_semaphores| SubmitInfo { wait_semaphores, ..Default::default() };
        let swapchain = self.image.image().swapchain();
        let info = guarded("vkQueueSubmit", || {
            // SAFETY: this is submitted, or else the work is dropped without being flushed.
            Ok(match unsafe { self.work.build_submission() }? {
                SubmitAnyBuilder::CommandBuffer(info, None) => info,
                SubmitAnyBuilder::SemaphoresWait(semaphores) => {
                    waiting_on(semaphores.into_iter().map(SemaphoreSubmitInfo::new).collect())
                }
                // The app's own present is left out: vulkano's does not wait for the drawing.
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

    fn attempt(&mut self, asked: &mut Option<Asked>) -> Result<(), Refusal> {
        let image = self.image;
        let mut run = Run::new(image.ledger(), image.tag());
        let claim = |question: &Question<'_>| {
            let is_host_visible = question.is_host_visible();
            *asked = Some(match question.subject {
                Subject::Image(used, _) if image.is(used) => return Claim::Own,
                Subject::Image(used, _) if is_of_window(used, image) => return Claim::Forbidden,
                Subject::Image(used, _) => Asked::Image(used.into()),
                Subject::Buffer(used) => Asked::Buffer { buffer: used.into(), is_host_visible },
            });
            Claim::Has(match is_host_visible {
                _ if self.cleared.contains(&question.access) => Rivals::None,
                true => Rivals::Readers,
                false => Rivals::Writers,
            })
        };
        // SAFETY: the work holds all in `left`, and is kept until its job has finished. It follows
        // the frame, and `clear` vouches for `cleared`. Readers that are not joined are the app's
        // to avoid, as the manual says.
        let outcome =
            catch_panic(|| unsafe { run.submit(&self.queue, || self.left.info(), claim) });
        // After a panic, the driver may have taken it.
        if !matches!(outcome, Ok(Err(_))) {
            self.left.waits.clear();
        }
        let outcome =
            outcome.unwrap_or_else(|why| Err(CallError::refused("vkQueueSubmit", why).into()));
        if outcome.is_ok() {
            run.pin();
            let ending =
                if image.chain.has_presented() { Ending::Nothing } else { Ending::Present };
            // SAFETY: after a failure to close a run, its work has finished.
            image.close_run(run, ending).inspect_err(|_| unsafe { self.work.signal_finished() })?;
        } else if run.has_begun() {
            // SAFETY: it signals nothing.
            unsafe { run.close(&self.queue, None) }?;
        }
        outcome
    }

    /// Works towards granting an access that vulkano refused. Returns whether to try again.
    fn clear(
        &mut self,
        denial: &Denial,
        asked: Asked,
        refusal: &Refusal,
        has_lost_work: bool,
    ) -> Result<bool> {
        let is_in_use = refusal.error.to_string().contains(&AccessError::AlreadyInUse.to_string());
        match asked {
            Asked::Buffer { buffer, is_host_visible } => {
                // SAFETY: see `Asked`.
                if is_host_visible && host_locks::block(unsafe { buffer.as_ref() }, &denial.access)
                {
                    return Ok(false);
                }
            }
            Asked::Image(image) if !is_in_use => {
                // The command buffer that was to take it out of its first layout may be lost.
                let can_mend = has_lost_work && new_images::is_of_unused_image(refusal);
                if can_mend {
                    let commands = self.left.commands.to_vec();
                    // SAFETY: see `Asked`, and the check above.
                    unsafe {
                        let unused = NewImage::of(image.as_ref());
                        new_images::prepare(unused, commands, &self.queue, self.image)?;
                    }
                }
                return Ok(can_mend);
            }
            Asked::Image(_) => {}
        }
        // Other GPU work holds it, and futures cannot be asked whether that is in the chain.
        let mut waits = self.left.waits.iter();
        let is_joined = waits.any(|wait| wait.semaphore != *self.image.semaphore());
        if is_joined || !refusal.holders.is_empty() || self.has_idled_other_queues {
            self.cleared.push(denial.access.clone());
            return Ok(true);
        }
        // Work on this queue is ordered by vulkano's barriers.
        let ledger = self.image.ledger();
        let others = ledger.mark(|queue| *queue != self.queue)?;
        ledger.finish(others, Deadline::after(WORK_PATIENCE))?;
        self.has_idled_other_queues = true;
        // The CPU may have taken a guard meanwhile, so each needs another look.
        self.cleared.clear();
        Ok(true)
    }

    /// Drops the work, of which some may be running, and runs no more of it.
    fn discard(mut self) {
        // Otherwise they would go back to vulkano's pool signalled.
        let wait_semaphores = mem::take(&mut self.left.waits).into_vec();
        let waits = [SubmitInfo { wait_semaphores, ..Default::default() }];
        if !waits[0].wait_semaphores.is_empty() {
            // SAFETY: each has a signal pending and no wait, and is kept until the queue is idle.
            let _ = self.queue.with(|mut queue| unsafe { queue.submit(&waits, None) });
        }
        // The failure is being reported already.
        let ledger = self.image.ledger();
        let idle = ledger.mark(|_| true).and_then(|all| ledger.finish(all, Deadline::UnlessHung));
        if idle.is_err_and(|error| error.is_timeout()) {
            log::warn!("the GPU has not finished a refused chain's early parts; leaking the chain");
            return mem::forget((self.work, waits));
        }
        self.work.cleanup_finished();
        drop_without_flushing(self.work);
    }
}

fn problem(denial: &Denial) -> &'static str {
    match denial.layout() {
        None => "the CPU holds it; drop the guard from `read` or `write` before presenting",
        Some(_) => {
            "it is not in the layout expected; the first command buffer that was recorded with an \
             image must also be the first to run"
        }
    }
}
