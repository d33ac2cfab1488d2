//! Gets one frame's work submitted, or refuses it and cleans up.

use super::{
    Batch, EarlierFrames, Submission,
    access::{Access, Accesses, Resource},
    batch::{ACCESS_DENIED, Grants, Refusal},
    drop_without_flushing, host_locks,
};
use crate::{
    Error, Result,
    driver::call::guarded,
    present::{
        acquired_image::{AcquiredImage, LONGEST_WAIT},
        queues::PresenterQueues,
        transition::Transition,
    },
};
use std::{mem, rc::Rc, sync::Arc};
use vulkano::{
    VulkanObject,
    command_buffer::{SemaphoreSubmitInfo, SubmitInfo},
    device::Queue,
    image::ImageLayout,
    sync::{
        GpuFuture, Sharing,
        future::{AccessError, SubmitAnyBuilder},
    },
};

/// What a submitter needs of the frames before it.
pub(in crate::present) trait InFlight {
    fn earlier_frames(&self) -> EarlierFrames;

    /// Waits for them all, and releases what they used. Returns whether there were any.
    fn finish_all(&mut self) -> Result<bool>;

    /// Whether any work has been refused or has failed.
    fn has_lost_work(&self) -> bool;
}

pub(in crate::present) struct Submitter<'a> {
    image: &'a Rc<AcquiredImage>,
    queues: &'a PresenterQueues,
    /// The queue that the work ends on.
    queue: Arc<Queue>,
    work: Box<dyn GpuFuture>,
    /// What is left to submit. Once its semaphores may have been waited on, it is empty.
    info: SubmitInfo,
    /// Accesses that vulkano has refused, and that have been found safe.
    cleared: Vec<Access>,
    has_idled_other_queues: bool,
}

impl<'a> Submitter<'a> {
    pub fn new(
        work: Box<dyn GpuFuture>,
        image: &'a Rc<AcquiredImage>,
        queues: &'a PresenterQueues,
    ) -> Self {
        let queue = work.queue().unwrap_or_else(|| queues.graphics().clone());
        Self {
            image,
            queues,
            queue,
            work,
            info: SubmitInfo::default(),
            cleared: Vec::new(),
            has_idled_other_queues: false,
        }
    }

    /// With `signals_drawn`, the batch ends in the image's semaphore for presenting, unless the work
    /// turns out to have presented the image itself.
    pub fn submit(
        mut self,
        signals_drawn: bool,
        in_flight: &mut impl InFlight,
    ) -> Result<(Batch, Submission)> {
        match self.try_submit(signals_drawn, in_flight) {
            Ok((batch, accesses)) => {
                Ok((batch, Submission::new(self.work, self.queue, Accesses::new(accesses))))
            }
            Err(error) => {
                self.discard();
                Err(error)
            }
        }
    }

    fn try_submit(
        &mut self,
        signals_drawn: bool,
        in_flight: &mut impl InFlight,
    ) -> Result<(Batch, Vec<Access>)> {
        let was_awaited = self.image.has_finished_work();
        self.info = match self.remaining_work() {
            // A fence future that fails drops what it holds, and from then on passes for done.
            Err(error) if !was_awaited && !self.image.is_held_by(&*self.work) => return Err(error),
            // A part that vulkano submits itself may need what an earlier frame is still using.
            Err(error)
                if error.to_string().contains(ACCESS_DENIED) && in_flight.finish_all()? =>
            {
                self.remaining_work()?
            }
            info => info?,
        };
        self.check_family()?;
        let signals_drawn = signals_drawn && !self.image.is_presented_by_app();
        // Each round clears one access, or finishes the frames in flight, which happens only once.
        loop {
            let mut info = self.info.clone();
            if signals_drawn {
                let drawn = self.image.image().drawn().clone();
                info.signal_semaphores.push(SemaphoreSubmitInfo::new(drawn));
            }
            let earlier = in_flight.earlier_frames();
            let grants = Grants { image: self.image, earlier: &earlier, cleared: &self.cleared };
            // SAFETY: the work holds the command buffers, and is kept with the batch until that has
            // finished. `clear` vouches for `cleared`.
            match unsafe { Batch::submit(&self.queue, info, grants) } {
                Ok(submitted) => return Ok(submitted),
                Err(Refusal::Access(access, _))
                    if earlier.conflict_with(&access, |queue| *queue != *self.queue) =>
                {
                    in_flight.finish_all()?;
                }
                Err(Refusal::Access(access, why)) => {
                    self.clear(access, &why, &earlier, in_flight.has_lost_work())?;
                }
                // A command buffer that is used again must first have finished.
                Err(Refusal::Call(error))
                    if error.code().is_none() && in_flight.finish_all()? => {}
                Err(Refusal::Call(error)) => return Err(error.into()),
                Err(Refusal::Panic(error)) => {
                    self.info = SubmitInfo::default();
                    return Err(error.into());
                }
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

    fn check_family(&self) -> Result<()> {
        let family = self.queue.queue_family_index();
        let may_use_image = match self.image.image().swapchain().image_sharing() {
            Sharing::Exclusive => family == self.queues.graphics().queue_family_index(),
            Sharing::Concurrent(families) => families.contains(&family),
        };
        if may_use_image { Ok(()) } else { Err(Error::ImageNotShared { family }) }
    }

    /// Makes an access that vulkano refused safe to grant, if it can be.
    fn clear(
        &mut self,
        access: Access,
        why: &str,
        earlier: &EarlierFrames,
        has_lost_work: bool,
    ) -> Result<()> {
        let says = |error: AccessError| why.contains(&error.to_string());
        let is_in_use = says(AccessError::AlreadyInUse);
        let (resource, problem) = match access.resource {
            Resource::Buffer(buffer) => {
                // SAFETY: a command buffer in `self.info` keeps it.
                let buffer = unsafe { buffer.as_ref() };
                if is_in_use && !(access.is_host_visible && host_locks::block(buffer, &access)) {
                    return self.order_after_other_work(access, earlier);
                }
                let (handle, usage) = (buffer.handle(), buffer.usage());
                (
                    format!("bytes {:?} of the buffer {handle:?} ({usage:?})", access.range),
                    HELD_BY_CPU,
                )
            }
            Resource::Image(_) if is_in_use => return self.order_after_other_work(access, earlier),
            Resource::Image(image) => {
                // SAFETY: as above.
                let image = unsafe { image.as_ref() };
                let is_undefined = |&requested: &_| {
                    says(AccessError::UnexpectedImageLayout {
                        allowed: ImageLayout::Undefined,
                        requested,
                    })
                };
                // The command buffer that was to take it out of that layout may be among the lost.
                if has_lost_work && let Some(layout) = access.layout.filter(is_undefined) {
                    // SAFETY: no submitted work has used the image, and the drop waits.
                    drop(unsafe { Transition::submit(&self.queue, image, layout, None) }?);
                    self.cleared.push(access);
                    return Ok(());
                }
                let is_not_acquired = says(AccessError::SwapchainImageNotAcquired);
                let (handle, format, [width, height, _]) =
                    (image.handle(), image.format(), image.extent());
                let problem = if is_not_acquired { NOT_ACQUIRED } else { WRONG_LAYOUT };
                (format!("the image {handle:?} ({width}x{height}, {format:?})"), problem)
            }
        };
        Err(Error::ResourceUnavailable { resource: with_command(resource, why), problem })
    }

    /// Other GPU work holds the resource, and futures cannot be asked whether it is in the chain.
    fn order_after_other_work(&mut self, access: Access, earlier: &EarlierFrames) -> Result<()> {
        let is_held_by_frame = earlier.conflict_with(&access, |queue| *queue == *self.queue);
        let mut waits = self.info.wait_semaphores.iter();
        let is_joined = waits.any(|wait| wait.semaphore != *self.image.semaphore());
        // Work on this queue is ordered by vulkano's barriers.
        if !(is_joined || is_held_by_frame || self.has_idled_other_queues) {
            self.queues.wait_idle(|queue| *queue != *self.queue)?;
            self.has_idled_other_queues = true;
        }
        self.cleared.push(access);
        Ok(())
    }

    /// Drops the work, of which some may be running, and runs no more of it.
    fn discard(mut self) {
        // Otherwise they would go back to vulkano's pool signalled.
        let wait_semaphores = mem::take(&mut self.info.wait_semaphores);
        let waits = [SubmitInfo { wait_semaphores, ..Default::default() }];
        if !waits[0].wait_semaphores.is_empty() {
            // SAFETY: each has a signal pending and no wait, and is kept until the queue is idle.
            let _ = self.queue.with(|mut queue| unsafe { queue.submit(&waits, None) });
        }
        if self.image.wait(LONGEST_WAIT).is_err_and(|error| error.is_timeout()) {
            return mem::forget((self.work, waits));
        }
        // The failure is being reported already.
        let _ = self.queues.wait_idle(|_| true);
        self.work.cleanup_finished();
        drop_without_flushing(self.work);
    }
}

const HELD_BY_CPU: &str =
    "the CPU holds it; drop the guard from `read` or `write` before presenting";
const NOT_ACQUIRED: &str = "it is not this frame's image; draw to `Frame::image`, and keep \
    framebuffers in a `PerImage`";
const WRONG_LAYOUT: &str = "it is not in the layout expected; the first command buffer that was \
    recorded with an image must also be the first to run";

/// Adds the command that vulkano's text names.
fn with_command(resource: String, why: &str) -> String {
    let after_label = why.split_once("command_name: \"").map(|(_, rest)| rest);
    match after_label.and_then(|rest| rest.split_once('"')) {
        Some((command, _)) => format!("{resource} in `{command}`"),
        None => resource,
    }
}
