//! Keeps the batches of one submission in order, with semaphores, and ends them with a fence.

use super::{
    barriers::BarrierCommands,
    sync,
    tracker::{Horizon, RawBatch, State, Tracker},
    work::{Ticket, Work},
};
use crate::{
    CallError,
    plan::access::{Access, Holder, QueueIndex},
};
use ash::vk;
use smallvec::{SmallVec, smallvec};
use std::{
    collections::btree_map::Entry,
    sync::{Arc, MutexGuard},
};
use vulkano::{
    VulkanObject, command_buffer::SubmitInfo, device::Queue, image::Image,
    sync::semaphore::Semaphore,
};

/// It holds the device's lock.
pub(super) struct Sequence<'a> {
    pub tracker: &'a Tracker,
    pub state: MutexGuard<'a, State>,
    pub ticket: Ticket,
    pub work: Work,
    /// For the next batch to wait on.
    pub waits: SmallVec<[Arc<Semaphore>; 2]>,
    /// What the next batch comes after, given those waits.
    pub horizon: Horizon,
    /// Whether the submission must end in a barrier to host reads.
    pub writes_mapped_memory: bool,
    /// The queue of the last batch.
    last_queue: Option<QueueIndex>,
}

impl<'a> Sequence<'a> {
    pub fn new(tracker: &'a Tracker) -> Self {
        let mut state = tracker.state();
        Self {
            tracker,
            ticket: state.new_ticket(),
            state,
            work: Work::default(),
            waits: SmallVec::new(),
            horizon: smallvec![0; tracker.queues().len()],
            writes_mapped_memory: false,
            last_queue: None,
        }
    }

    pub fn has_begun(&self) -> bool {
        self.last_queue.is_some() || !self.work.waited_on.is_empty()
    }

    /// Has the next batch, which is for `queue`, wait for the last one.
    pub fn move_to(&mut self, queue: &Arc<Queue>) -> Result<QueueIndex, CallError> {
        let queue = self.index_of(queue)?;
        if let Some(last) = self.last_queue.filter(|&last| last != queue) {
            self.follow_queue(last)?;
        }
        for (own, &known) in self.horizon.iter_mut().zip(&self.state.horizons[queue]) {
            *own = known.max(*own);
        }
        Ok(queue)
    }

    /// Has the next batch wait for the work of `holder`, and for as little else as possible.
    pub fn follow(&mut self, holder: Holder) -> Result<(), CallError> {
        let earlier = self.state.in_flight.get_mut(&holder.submission);
        let end = earlier.and_then(|it| Some((it.work.end_signals.pop()?, it.queue)));
        let Some((semaphore, queue)) = end else { return self.follow_queue(holder.queue) };
        self.consume(semaphore);
        self.horizon[queue] = holder.submission + 1;
        Ok(())
    }

    /// Has the next batch wait for all that is now on `queue`.
    pub fn follow_queue(&mut self, queue: QueueIndex) -> Result<(), CallError> {
        let semaphore = self.spare_semaphore()?;
        let batch = RawBatch { signals: &[semaphore.handle()], ..RawBatch::default() };
        // SAFETY: the semaphore is unused, and the work keeps it.
        unsafe { self.tracker.send(queue, batch, vk::Fence::null()) }?;
        self.consume(semaphore);
        self.horizon[queue] = self.ticket.id;
        Ok(())
    }

    /// Takes subresources of an image out of its first layout, in a batch of their own.
    ///
    /// # Safety
    ///
    /// The image is the device's, and no work has used the subresources. It outlives the submission,
    /// or `keeper` holds it.
    pub unsafe fn change_layout(
        &mut self,
        queue: QueueIndex,
        image: &Image,
        subresources: &[u64],
        keeper: SubmitInfo,
    ) -> Result<(), CallError> {
        let on = &self.tracker.queues()[queue];
        let commands = BarrierCommands::for_new_image(on, image, subresources)?;
        let batch = RawBatch { waits: &self.waits, commands: &[commands.handle], signals: &[] };
        // SAFETY: the caller's promise, the work keeps the command buffer, and each wait has a signal
        // pending.
        unsafe { self.tracker.send(queue, batch, vk::Fence::null()) }?;
        self.work.layout_changes.push((commands, keeper));
        self.note_batch_on(queue);
        Ok(())
    }

    pub fn note_batch_on(&mut self, queue: QueueIndex) {
        self.last_queue = Some(queue);
        self.waits.clear();
        self.state.horizons[queue].copy_from_slice(&self.horizon);
    }

    /// Enters an access in the table, for which vulkano has taken `lock_count` locks.
    pub fn hold(&mut self, access: &Access, queue: QueueIndex, lock_count: u64) {
        self.tracker.locks().add(access, Holder { submission: self.ticket.id, queue }, lock_count);
        self.work.resources.push(access.resource);
    }

    pub fn spare_semaphore(&mut self) -> Result<Arc<Semaphore>, CallError> {
        let spare = self.state.spare_semaphores.pop();
        spare.map_or_else(|| sync::semaphore(self.tracker.device(), "vkstage: between queues"), Ok)
    }

    /// Sends the last batch, which signals `signal` and the fence.
    ///
    /// # Safety
    ///
    /// `signal` is the device's, is unsignalled by then, and outlives the submission.
    pub unsafe fn finish(
        mut self,
        queue: &Arc<Queue>,
        signal: Option<&Semaphore>,
    ) -> Result<Ticket, CallError> {
        let (queue, barrier) = match self.prepare_end(queue) {
            Ok(end) => end,
            Err(error) => {
                self.tracker.abandon(self.state, self.ticket.id, self.work);
                return Err(error);
            }
        };
        let signals = signal.into_iter().chain(self.work.end_signals.iter().map(|it| &**it));
        let signals: SmallVec<[_; 4]> = signals.map(Semaphore::handle).collect();
        let last = RawBatch { waits: &self.waits, commands: barrier.as_slice(), signals: &signals };
        // SAFETY: the caller's promise. The work keeps the other semaphores and the tracker keeps the
        // barrier, and each batch has come after the one before it.
        unsafe { self.tracker.enter(self.state, self.ticket, self.work, queue, last) }
    }

    /// Gathers the last batch's semaphores, and returns its queue and its command buffer, if any.
    fn prepare_end(
        &mut self,
        default_queue: &Arc<Queue>,
    ) -> Result<(QueueIndex, Option<vk::CommandBuffer>), CallError> {
        let queue = self.last_queue.map_or_else(|| self.index_of(default_queue), Ok)?;
        while let Some(signalled) = self.state.unwanted_signals.pop() {
            self.consume(signalled);
        }
        // Later work on another queue waits on one of these. A semaphore that was signalled only when
        // the need arose would make that work wait for all that had been submitted in between.
        if !self.work.resources.is_empty() {
            for _ in 1..self.state.queues_in_use.len() {
                let semaphore = self.spare_semaphore()?;
                self.work.end_signals.push(semaphore);
            }
        }
        if !self.writes_mapped_memory {
            return Ok((queue, None));
        }
        let on = &self.tracker.queues()[queue];
        let barrier = match self.state.host_barriers.entry(on.queue_family_index()) {
            Entry::Occupied(made) => made.into_mut(),
            Entry::Vacant(place) => place.insert(BarrierCommands::for_host_reads(on)?),
        };
        Ok((queue, Some(barrier.handle)))
    }

    fn consume(&mut self, semaphore: Arc<Semaphore>) {
        self.waits.push(semaphore.clone());
        self.work.waited_on.push(semaphore);
    }

    fn index_of(&self, queue: &Arc<Queue>) -> Result<QueueIndex, CallError> {
        let index = self.tracker.queues().iter().position(|own| Arc::ptr_eq(own, queue));
        index.ok_or_else(|| {
            CallError::refused("vkQueueSubmit", "the queue is not one of this device's")
        })
    }
}
