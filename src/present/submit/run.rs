//! One job, while it is being submitted.

use super::{
    batch::{Batch, survey},
    checks::{Checks, Claim, Found, Need},
    job::{Job, QueueIndex, Tag},
    layouts::{FirstUses, NewImage},
    ledger::{Bare, Ledger, State},
    question::Question,
    refusal::{Denial, Refusal},
    transition::Transition,
};
use crate::{CallError, driver::call::During, plan::access::Uses, present::sync};
use ash::vk;
use smallvec::SmallVec;
use std::{
    mem,
    sync::{Arc, MutexGuard},
};
use vulkano::{
    Validated, VulkanError,
    command_buffer::{
        CommandBufferSubmitInfo, CommandBufferUsage, PrimaryAutoCommandBuffer, SemaphoreSubmitInfo,
        SubmitInfo,
    },
    device::Queue,
    sync::semaphore::Semaphore,
};

const SUBMIT: &str = "vkQueueSubmit";

/// Each submission comes after the one before it, whatever their queues. It keeps the ledger
/// locked, so that other threads see all of its locks or none.
#[must_use = "close it"]
pub(in crate::present) struct Run<'a> {
    ledger: &'a Ledger,
    state: MutexGuard<'a, State>,
    tag: Tag,
    job: Box<Job>,
    /// The queue of the last submission.
    last: Option<QueueIndex>,
    /// The queues whose work in the ledger comes before the next submission.
    ordered: Vec<QueueIndex>,
    /// For the next submission to wait on.
    waits: SmallVec<[Arc<Semaphore>; 2]>,
}

impl<'a> Run<'a> {
    pub fn new(ledger: &'a Ledger, tag: Tag) -> Self {
        let mut state = ledger.lock();
        let job = state.spare_job.take().unwrap_or_default();
        Self { ledger, state, tag, job, last: None, ordered: Vec::new(), waits: SmallVec::new() }
    }

    /// Whether the driver has taken anything. Until then it may be dropped without being closed.
    pub fn has_begun(&self) -> bool {
        self.last.is_some() || !self.job.semaphores.is_empty()
    }

    /// Has the next submission wait on `semaphore`.
    ///
    /// # Safety
    ///
    /// It is the device's, has a signal pending and no wait, and lives until the job has finished.
    pub unsafe fn wait_on(&mut self, semaphore: Arc<Semaphore>) {
        self.waits.push(semaphore);
    }

    /// Submits what `info` gives, if every access is safe. Its resources are then locked, so follow
    /// this with [`unlock_later`](Self::unlock_later) or [`pin`](Self::pin).
    ///
    /// # Safety
    ///
    /// All in the info is the device's, and lives until the job has finished. Its semaphores have a
    /// signal pending. The claims are true.
    pub unsafe fn submit(
        &mut self,
        queue: &Arc<Queue>,
        info: impl Fn() -> SubmitInfo,
        mut claim: impl FnMut(&Question<'_>) -> Claim,
    ) -> Result<(), Refusal> {
        let index = self.move_to(queue)?;
        if self.state.pooled_fences == 0 {
            Batch::pool_a_fence(self.ledger.device()).during("vkCreateFence")?;
            self.state.pooled_fences = 1;
        }
        let mut may_prepare_images = true;
        // Each need comes up only once.
        loop {
            let mut whole = info();
            for wait in &self.waits {
                whole.wait_semaphores.push(SemaphoreSubmitInfo::new(wait.clone()));
            }
            let mut found = Found::default();
            let mut checks = self.checks(index, may_prepare_images, &mut found);
            let mut answers = |question: &Question<'_>| checks.answer(question, claim(question));
            // SAFETY: the caller's promise, and `Checks` grants only what the ledger shows to be
            // safe. Nothing in the ledger is unlocked meanwhile.
            let outcome = unsafe { Batch::submit(queue, whole, &mut answers) };
            match (outcome, found.need) {
                (Ok(batch), _) => {
                    self.add(index, batch, &mut found);
                    return Ok(());
                }
                (Err(error), None) => return Err(self.refusal(error, found.last, &info())),
                (Err(_), Some(Need::After(other))) => self.order_after(other)?,
                (Err(_), Some(Need::NewImagesPrepared)) => {
                    may_prepare_images = false;
                    let commands = info().command_buffers;
                    let images = self.first_uses(queue, &commands)?.partial().collect();
                    // SAFETY: their first use has not run, and vulkano refuses any other until then.
                    unsafe { self.prepare(queue, images, commands) }?;
                }
            }
        }
    }

    /// Has the job unlock a command buffer that it has submitted, once it has finished.
    pub fn unlock_later(&mut self, commands: Arc<PrimaryAutoCommandBuffer>) {
        self.job.locked.push(commands);
    }

    /// Leaves the unlocking to the caller, who must first [finish](Ledger::finish) the job.
    pub fn pin(&mut self) {
        self.job.is_pinned = true;
    }

    /// Makes up for the first changes of layout in command buffers that will not run.
    ///
    /// # Safety
    ///
    /// They are the device's, and were made for the family of `queue`.
    pub unsafe fn make_up_for(
        &mut self,
        queue: &Arc<Queue>,
        commands: Vec<CommandBufferSubmitInfo>,
    ) -> Result<(), CallError> {
        let images = self.first_uses(queue, &commands)?.all().collect();
        // SAFETY: their first use has not run, and vulkano refuses any other until then.
        unsafe { self.prepare(queue, images, commands) }
    }

    /// Takes images out of their first layout.
    ///
    /// # Safety
    ///
    /// They are the device's, no work has used them, and they live until the job has finished.
    pub unsafe fn transition(
        &mut self,
        queue: &Arc<Queue>,
        images: &[NewImage],
    ) -> Result<(), CallError> {
        let index = self.move_to(queue)?;
        // SAFETY: the caller's promise.
        let transition = unsafe { Transition::record(queue, images) }?;
        let bare = Bare { waits: &self.waits, commands: &[transition.commands], signal: None };
        // SAFETY: the job keeps the command buffer, and see `waits`.
        unsafe { self.ledger.send(index, bare, vk::Fence::null()) }?;
        self.job.transitions.push(transition);
        self.submitted_on(index);
        Ok(())
    }

    /// Enters the job in the ledger. If nothing was submitted, it ends on `queue`.
    ///
    /// # Safety
    ///
    /// `signal` is the device's, is unsignalled by then, and lives until the job has finished.
    pub unsafe fn close(
        mut self,
        queue: &Arc<Queue>,
        signal: Option<&Semaphore>,
    ) -> Result<(), CallError> {
        let index = self.last.map_or_else(|| self.index_of(queue), Ok)?;
        let last = Bare { waits: &self.waits, commands: &[], signal };
        // SAFETY: the caller's promise, and each submission has come after the one before it.
        unsafe { self.ledger.close(&mut self.state, self.tag, self.job, index, last) }
    }

    fn index_of(&self, queue: &Arc<Queue>) -> Result<QueueIndex, CallError> {
        let index = self.ledger.queues().iter().position(|own| Arc::ptr_eq(own, queue));
        index.ok_or_else(|| CallError::refused(SUBMIT, "the queue is not one of this device's"))
    }

    fn submitted_on(&mut self, queue: QueueIndex) {
        self.last = Some(queue);
        self.waits.clear();
    }

    fn move_to(&mut self, queue: &Arc<Queue>) -> Result<QueueIndex, CallError> {
        let index = self.index_of(queue)?;
        if let Some(last) = self.last.filter(|&last| last != index) {
            self.order_after(last)?;
        }
        Ok(index)
    }

    fn spare_semaphore(&mut self) -> Result<Arc<Semaphore>, CallError> {
        let spare = self.state.spare_semaphores.pop();
        spare.map_or_else(|| sync::semaphore(self.ledger.device(), "vkstage: between queues"), Ok)
    }

    /// Has the next submission wait for all that is now on `queue`.
    fn order_after(&mut self, queue: QueueIndex) -> Result<(), CallError> {
        let semaphore = self.spare_semaphore()?;
        let bare = Bare { signal: Some(&semaphore), ..Bare::default() };
        // SAFETY: the semaphore is unused, and the job keeps it.
        unsafe { self.ledger.send(queue, bare, vk::Fence::null()) }?;
        self.waits.push(semaphore.clone());
        self.job.semaphores.push(semaphore);
        self.ordered.push(queue);
        Ok(())
    }

    fn checks<'b>(
        &'b self,
        queue: QueueIndex,
        may_prepare_images: bool,
        found: &'b mut Found,
    ) -> Checks<'b> {
        Checks {
            queues: self.ledger.queues(),
            queue,
            ordered: &self.ordered,
            in_ledger: &self.state.entries,
            own: &self.job,
            unrecorded: &self.state.unrecorded,
            may_prepare_images,
            found,
        }
    }

    fn add(&mut self, queue: QueueIndex, batch: Batch, found: &mut Found) {
        self.submitted_on(queue);
        self.job.batches.push(batch);
        self.state.pooled_fences -= 1;
        if found.accesses.is_empty() {
            return;
        }
        let uses = Uses::new(mem::take(&mut found.accesses));
        for (id, _) in found.unrecorded_writes.iter().filter(|(_, all)| uses.write_all_of(all)) {
            self.state.unrecorded.remove(id);
        }
        self.job.uses.push((queue, Arc::new(uses)));
    }

    fn refusal(
        &self,
        error: Validated<VulkanError>,
        last: Option<Denial>,
        info: &SubmitInfo,
    ) -> Refusal {
        // vulkano gives a VUID for all else that it refuses here, such as a command buffer in use.
        let is_of_access =
            matches!(&error, Validated::ValidationError(why) if why.vuids.is_empty());
        let denial = last.filter(|_| is_of_access);
        let is_in_the_way = |job: &Job| match (&denial, &error) {
            (Some(Denial { access, is_forbidden, .. }), _) => {
                !is_forbidden && job.uses.iter().any(|(_, uses)| uses.conflicts_with(access))
            }
            (None, Validated::ValidationError(_)) => job.may_hold_one_of(&info.command_buffers),
            (None, Validated::Error(_)) => false,
        };
        let in_ledger = self.state.entries.iter().map(|entry| (entry.tag, &*entry.job));
        let jobs = in_ledger.chain([(self.tag, &*self.job)]);
        let holders = jobs.filter(|(_, job)| is_in_the_way(job)).map(|(tag, _)| tag).collect();
        let error = match error {
            Validated::Error(code) => CallError::returned(SUBMIT, code),
            Validated::ValidationError(why) => CallError::refused(SUBMIT, why),
        };
        Refusal { holders, denial: denial.map(Box::new), error }
    }

    /// A command buffer that can run again may have run before, so it is left out.
    fn first_uses(
        &mut self,
        queue: &Arc<Queue>,
        commands: &[CommandBufferSubmitInfo],
    ) -> Result<FirstUses, CallError> {
        let mut found = FirstUses::default();
        let semaphore = self.spare_semaphore()?;
        for one in commands {
            if one.command_buffer.usage() == CommandBufferUsage::OneTimeSubmit {
                survey(queue, one, &semaphore, |question| found.note(question))
                    .during("vkCreateFence")?;
            }
        }
        self.state.spare_semaphores.push(semaphore);
        Ok(found)
    }

    /// Makes the first change of layout for images, and has the ledger answer for them.
    ///
    /// # Safety
    ///
    /// `commands` hold the images, and no work has used those yet.
    pub unsafe fn prepare(
        &mut self,
        queue: &Arc<Queue>,
        mut images: Vec<NewImage>,
        commands: Vec<CommandBufferSubmitInfo>,
    ) -> Result<(), CallError> {
        images.retain(|image| !self.state.unrecorded.contains(&image.id));
        if images.is_empty() {
            return Ok(());
        }
        // SAFETY: the caller's promise, and the job keeps the command buffers.
        unsafe { self.transition(queue, &images) }?;
        self.job.kept.extend(commands.into_iter().map(|info| info.command_buffer));
        self.state.unrecorded.extend(images.iter().map(|image| image.id));
        let uses = Uses::new(images.iter().map(NewImage::whole).collect());
        self.job.uses.push((self.index_of(queue)?, Arc::new(uses)));
        Ok(())
    }
}
