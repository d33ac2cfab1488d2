//! One submission, while it is being made: checks each batch, meets its needs, and submits it.

use super::{
    batch::{self, Batch},
    checks::{Checks, Decision, Findings, Permission},
    command_list::QueueBatch,
    lock_state::LockState,
    refusal::Refusal,
    resource_use::ResourceUse,
    sequence::Sequence,
    sync,
    tracker::Tracker,
    work::Ticket,
};
use crate::{
    CallError,
    driver::call::During,
    plan::access::{Access, QueueIndex, Resource},
};
use std::{collections::BTreeSet, mem, sync::Arc};
use vulkano::{
    Validated, VulkanError, VulkanObject,
    command_buffer::{SemaphoreSubmitInfo, SubmitInfo},
    device::Queue,
    image::Image,
    sync::{fence::Fence, semaphore::Semaphore},
};

const SUBMIT: &str = "vkQueueSubmit";

/// Says what the caller knows about each use in a batch.
type Permissions<'a> = &'a dyn Fn(&ResourceUse<'_>) -> Permission;

/// Each batch comes after the one before it, whatever their queues. After an error or a refusal, give
/// it no more batches.
///
/// It holds the device's lock. Build command buffers while it lives, so that the first to be built
/// with a new image is also the first to be submitted, whatever other threads do.
#[must_use = "finish it"]
pub(crate) struct Submitter<'a> {
    sequence: Sequence<'a>,
    /// The images that it has taken out of their first layout itself.
    prepared_images: Vec<Resource>,
}

impl<'a> Submitter<'a> {
    pub fn new(tracker: &'a Tracker) -> Self {
        Self { sequence: Sequence::new(tracker), prepared_images: Vec::new() }
    }

    /// Whether the driver has been given anything. Until then it may be dropped unfinished.
    pub fn has_begun(&self) -> bool {
        self.sequence.has_begun()
    }

    /// Has the next batch wait on `semaphore`.
    ///
    /// # Safety
    ///
    /// It is the device's, has a signal pending and no wait, and outlives the submission.
    pub unsafe fn wait_on(&mut self, semaphore: Arc<Semaphore>) {
        self.sequence.waits.push(semaphore);
    }

    /// Submits a batch if every use in it is safe. The tracker unlocks its resources later.
    ///
    /// # Safety
    ///
    /// The permissions are true.
    pub unsafe fn submit<'b>(
        &mut self,
        batch: &'b QueueBatch,
        permissions: Permissions<'_>,
    ) -> Result<(), Refusal<'b>> {
        // SAFETY: the command buffers were checked against the queue, and the work keeps them.
        unsafe { self.submit_info(batch.queue(), batch.info(), permissions) }?;
        self.sequence.work.commands.extend(batch.commands().iter().cloned());
        Ok(())
    }

    /// Like [`submit`](Self::submit), for a batch whose resources the caller unlocks, straight after
    /// [`Tracker::release_for_owner`].
    ///
    /// # Safety
    ///
    /// All in `info` is the device's, suits the queue, and outlives the submission. Its waits have a
    /// signal pending. The permissions are true.
    pub unsafe fn submit_owned<'b>(
        &mut self,
        queue: &Arc<Queue>,
        info: &'b SubmitInfo,
        permissions: Permissions<'_>,
    ) -> Result<(), Refusal<'b>> {
        // SAFETY: the caller's promise.
        unsafe { self.submit_info(queue, info, permissions) }?;
        self.sequence.work.is_unlocked_by_owner = true;
        Ok(())
    }

    /// Takes all of a colour image with one level out of its first layout.
    ///
    /// # Safety
    ///
    /// The image is the device's, no other work uses it, and it outlives the submission.
    pub unsafe fn initialise(
        &mut self,
        queue: &Arc<Queue>,
        image: &Image,
    ) -> Result<(), CallError> {
        let (queue, layers) = (self.sequence.move_to(queue)?, 0..u64::from(image.array_layers()));
        // SAFETY: the caller's promise.
        unsafe {
            self.sequence.change_layout(
                queue,
                image,
                &Vec::from_iter(layers),
                SubmitInfo::default(),
            )
        }
    }

    /// Ends the submission, and enters it in the tracker. If it has no batch, it goes to `queue`.
    /// After an error, all of its work has finished.
    ///
    /// # Safety
    ///
    /// `signal` is the device's, is unsignalled by then, and outlives the submission.
    pub unsafe fn finish(
        self,
        queue: &Arc<Queue>,
        signal: Option<&Semaphore>,
    ) -> Result<Ticket, CallError> {
        // SAFETY: the caller's promise.
        unsafe { self.sequence.finish(queue, signal) }
    }

    /// Finishes a submission whose batch was refused, if anything of it has reached the driver.
    pub fn give_up(self, queue: &Arc<Queue>) -> Result<Option<Ticket>, CallError> {
        // SAFETY: it signals no semaphore of the caller's.
        self.has_begun().then(|| unsafe { self.finish(queue, None) }).transpose()
    }

    /// A batch that needs nothing first, as in a steady frame on one queue, takes one try. Otherwise
    /// the first try stops at a need, and the second comes after all of the batch's needs are met.
    ///
    /// # Safety
    ///
    /// As for [`submit_owned`](Self::submit_owned).
    unsafe fn submit_info<'b>(
        &mut self,
        on: &Arc<Queue>,
        info: &'b SubmitInfo,
        permissions: Permissions<'_>,
    ) -> Result<(), Refusal<'b>> {
        let queue = self.sequence.move_to(on)?;
        let mut findings = Findings::default();
        loop {
            self.pool_a_fence()?;
            let (checks, mut uses, mut last) = (self.checks(queue), Vec::new(), Decision::Grant);
            let mut answer = |resource_use: ResourceUse<'b>| {
                let permission = permissions(&resource_use);
                last = checks.decide(&resource_use, permission, &findings);
                findings.note(&resource_use);
                uses.extend((permission != Permission::Granted).then_some(resource_use));
                last.answer()
            };
            let waits = self.sequence.waits.iter().cloned().map(SemaphoreSubmitInfo::new);
            // SAFETY: the caller's promise, and `Checks` grants only what is ordered after all other
            // users. None of our locks is given up meanwhile, since the device's lock is held.
            let error = match unsafe { Batch::submit(on, info, waits, &mut answer) } {
                Ok(batch) => {
                    self.add(queue, batch, &uses);
                    return Ok(());
                }
                Err(error) => error,
            };
            // vulkano stops at the use that it refuses. It gives a VUID for all else that it refuses
            // here, such as a command buffer that is still running.
            let is_of_use =
                matches!(&error, Validated::ValidationError(why) if why.vuids.is_empty());
            match uses.pop().filter(|_| is_of_use).map(|refused| (refused, last)) {
                Some((_, Decision::Follow(_) | Decision::Inspect)) => {}
                // The image may only lack its first change of layout.
                Some((refused, Decision::LetVulkanoCheck))
                    if refused.image().is_some()
                        && !findings.settled.contains_key(&refused.access) =>
                {
                    findings.settled.insert(refused.access, Decision::Inspect);
                }
                refused => return Err(self.refusal(error, refused, info)),
            }
            self.meet_needs(queue, info, permissions, &mut findings)?;
        }
    }

    fn meet_needs(
        &mut self,
        queue: QueueIndex,
        info: &SubmitInfo,
        permissions: Permissions<'_>,
        findings: &mut Findings,
    ) -> Result<(), CallError> {
        self.pool_a_fence()?;
        let semaphore = self.sequence.spare_semaphore()?;
        let uses = batch::list_uses(&self.sequence.tracker.queues()[queue], info, &semaphore);
        self.sequence.state.spare_semaphores.push(semaphore);
        findings.first_uses.clear();
        for resource_use in &uses {
            loop {
                match self.checks(queue).decide(resource_use, permissions(resource_use), findings) {
                    Decision::Follow(holder) => self.sequence.follow(holder)?,
                    Decision::Inspect => {
                        let decision = self.inspect(queue, info, resource_use, findings)?;
                        findings.settled.insert(resource_use.access.clone(), decision);
                    }
                    _ => break,
                }
            }
            findings.note(resource_use);
        }
        findings.first_uses.clear();
        Ok(())
    }

    /// Settles a use that no guard of the CPU's can be in the way of, from vulkano's record of it.
    fn inspect(
        &mut self,
        queue: QueueIndex,
        info: &SubmitInfo,
        resource_use: &ResourceUse<'_>,
        findings: &mut Findings,
    ) -> Result<Decision, CallError> {
        let (access, image) = (&resource_use.access, resource_use.image());
        let Some(record) = LockState::of(resource_use) else {
            return Ok(Decision::LetVulkanoCheck);
        };
        let our_weight = self.sequence.tracker.locks().weight_in_the_way(access);
        let mut new = if resource_use.is_first_use() { Vec::new() } else { record.in_first_layout };
        if our_weight == 0 && new.is_empty() {
            return Ok(Decision::LetVulkanoCheck);
        }
        // The app's own work holds it too, and nothing says on which queue.
        if record.gpu_weight > our_weight && !mem::replace(&mut findings.follows_all_queues, true) {
            let mut others =
                (0..self.sequence.tracker.queues().len()).filter(|&other| other != queue);
            others.try_for_each(|other| self.sequence.follow_queue(other))?;
        }
        // A swapchain image left its first layout when it was first acquired.
        if let Some(image) = image.filter(|_| !new.is_empty() && !resource_use.is_of_swapchain()) {
            let prepared = self.sequence.state.history.prepared(access.resource);
            new.retain(|&one| {
                !prepared.contains(&one) && !findings.has_first_use_of(access.resource, one)
            });
            if !new.is_empty() {
                // SAFETY: no work has used these subresources, and `info` holds the image.
                unsafe { self.sequence.change_layout(queue, image, &new, info.clone()) }?;
                self.sequence.state.history.prepared(access.resource).extend(new);
                self.prepared_images.push(access.resource);
                self.sequence.hold(&Access { is_write: true, ..access.clone() }, queue, 0);
            }
        }
        Ok(Decision::Grant)
    }

    fn add(&mut self, queue: QueueIndex, batch: Batch, uses: &[ResourceUse<'_>]) {
        self.sequence.note_batch_on(queue);
        self.sequence.work.batches.push(batch);
        self.sequence.state.queues_in_use.insert(queue);
        let family = self.sequence.tracker.queues()[queue].queue_family_index();
        let has_other_families =
            self.sequence.tracker.device().active_queue_family_indices().len() > 1;
        for resource_use in uses {
            self.sequence.hold(&resource_use.access, queue, 1);
            self.sequence.writes_mapped_memory |=
                resource_use.access.is_write && resource_use.is_mapped();
            self.sequence.state.history.check_first_use(resource_use);
            if has_other_families {
                self.sequence.state.history.check_sharing(resource_use, family);
            }
        }
    }

    fn refusal<'b>(
        &self,
        error: Validated<VulkanError>,
        refused: Option<(ResourceUse<'b>, Decision)>,
        info: &SubmitInfo,
    ) -> Refusal<'b> {
        let in_flight = self.sequence.state.in_flight.values().map(|it| (&it.ticket, &it.work));
        let all = in_flight.chain([(&self.sequence.ticket, &self.sequence.work)]);
        let holders = match (&refused, &error) {
            (Some((held, Decision::LetVulkanoCheck)), _) => {
                let locks = self.sequence.tracker.locks();
                let holders = locks.holders_in_the_way(&held.access);
                let ids: BTreeSet<_> = holders.map(|holder| holder.submission).collect();
                all.filter(|(ticket, _)| ids.contains(&ticket.id)).collect()
            }
            (None, Validated::ValidationError(_)) => {
                all.filter(|(_, work)| work.may_be_running(info)).collect()
            }
            _ => Vec::new(),
        };
        let holders = holders.into_iter().map(|(ticket, _)| ticket.clone()).collect();
        let error = match error {
            Validated::Error(code) => CallError::returned(SUBMIT, code),
            Validated::ValidationError(why) => CallError::refused(SUBMIT, why),
        };
        Refusal { holders, error, refused }
    }

    fn checks(&self, queue: QueueIndex) -> Checks<'_> {
        Checks { sequence: &self.sequence, queue, prepared_images: &self.prepared_images }
    }

    /// vulkano panics if it fails to make the fence for a batch, so this puts one in its pool first.
    fn pool_a_fence(&mut self) -> Result<(), CallError> {
        let fence =
            Fence::from_pool(self.sequence.tracker.device().clone()).during("vkCreateFence")?;
        if self.sequence.state.named_fences.insert(fence.handle()) {
            sync::named(fence, "vulkano's pool");
        }
        Ok(())
    }
}
