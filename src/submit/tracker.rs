//! The submissions that vkstage has in flight on one device, and the waits for them.

use super::{
    barriers::BarrierCommands,
    deadline::Deadline,
    history::History,
    sync,
    work::{Ticket, Work},
};
use crate::{
    CallError,
    driver::call::During,
    plan::{
        access::{LockTable, QueueIndex, SubmissionId},
        time_limits::{HANG, HANG_SECOND_LOOK, STALL},
    },
};
use ash::vk;
use smallvec::{SmallVec, smallvec};
use std::{
    collections::{BTreeMap, BTreeSet},
    fmt, mem,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};
use vulkano::{
    VulkanError, VulkanObject,
    device::{Device, DeviceOwned, Queue},
    sync::{fence::Fence, semaphore::Semaphore},
};

pub(crate) struct Tracker {
    /// It is held while command buffers are built and submitted, and never during a wait for the GPU,
    /// so that one window or thread cannot hold up another.
    state: Mutex<State>,
    /// It has a mutex of its own, because it is read while vulkano has resources locked. No other
    /// mutex may be taken while it is held.
    locks: Mutex<LockTable>,
    queues: Vec<Arc<Queue>>,
}

#[derive(Default)]
pub(super) struct State {
    pub in_flight: BTreeMap<SubmissionId, InFlight>,
    pub history: History,
    /// For each queue, what its next batch already comes after.
    pub horizons: Vec<Horizon>,
    /// The queues that have been given command buffers, and the main one.
    pub queues_in_use: BTreeSet<QueueIndex>,
    /// Unsignalled and unused, as are the spare fences.
    pub spare_semaphores: Vec<Arc<Semaphore>>,
    /// Signalled by finished work. Only a wait can make a binary semaphore unsignalled again.
    pub unwanted_signals: Vec<Arc<Semaphore>>,
    /// By queue family.
    pub host_barriers: BTreeMap<u32, BarrierCommands>,
    /// The fences of vulkano's pool that have been given a name for debuggers.
    pub named_fences: BTreeSet<vk::Fence>,
    spare_fences: Vec<Arc<Fence>>,
    next_id: SubmissionId,
    pub health: Health,
    /// The app's limit, from the last presenter that was given one.
    pub hang_limit: Option<Duration>,
}

/// Whether a wait has given up on the GPU since the GPU last finished anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Health {
    #[default]
    Working,
    Stalled,
    PastAppsLimit,
}

/// For each queue, the first submission whose work on that queue is not known to come before.
pub(super) type Horizon = SmallVec<[SubmissionId; 4]>;

pub(super) struct InFlight {
    pub ticket: Ticket,
    pub work: Work,
    /// The queue of its last batch, which signals the fence.
    pub queue: QueueIndex,
    fence: Arc<Fence>,
}

/// A batch that goes straight to the driver. vulkano has no need to see it, as it locks nothing.
#[derive(Default)]
pub(super) struct RawBatch<'a> {
    pub waits: &'a [Arc<Semaphore>],
    pub commands: &'a [vk::CommandBuffer],
    pub signals: &'a [vk::Semaphore],
}

impl State {
    pub fn new_ticket(&mut self) -> Ticket {
        self.next_id += 1;
        Ticket { id: self.next_id, outcome: Arc::default() }
    }
}

impl Tracker {
    /// `queues` are all of a device's, and `main` is the one that most work goes to.
    pub fn new(queues: &[Arc<Queue>], main: &Arc<Queue>) -> Arc<Self> {
        let state = State {
            horizons: vec![smallvec![0; queues.len()]; queues.len()],
            queues_in_use: queues.iter().position(|queue| queue == main).into_iter().collect(),
            ..State::default()
        };
        Arc::new(Self { state: state.into(), locks: Mutex::default(), queues: queues.to_vec() })
    }

    pub fn device(&self) -> &Arc<Device> {
        self.queues[0].device()
    }

    pub fn queues(&self) -> &[Arc<Queue>] {
        &self.queues
    }

    pub fn locks(&self) -> MutexGuard<'_, LockTable> {
        self.locks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Submits a fence after all the work that is now on each wanted queue. Unlike `vkQueueWaitIdle`,
    /// a wait for it has a deadline and does not keep other threads off the queue. If this fails, it
    /// has waited for every queue.
    pub fn mark(&self, is_wanted: impl Fn(&Arc<Queue>) -> bool) -> Result<Vec<Ticket>, CallError> {
        let mark = |queue| {
            let mut state = self.state();
            let ticket = state.new_ticket();
            // SAFETY: the batch is empty.
            unsafe { self.enter(state, ticket, Work::default(), queue, RawBatch::default()) }
        };
        (0..self.queues.len()).filter(|&queue| is_wanted(&self.queues[queue])).map(mark).collect()
    }

    /// Waits for a submission, and then releases it: its resources are unlocked and let go of. That
    /// happens on a lost device too. After any other error the submission stays.
    ///
    /// Every wait for the GPU's work comes through here.
    pub fn wait(&self, ticket: &Ticket, deadline: Deadline) -> Result<(), CallError> {
        if let Some(outcome) = ticket.outcome() {
            return outcome;
        }
        let found = self.state().in_flight.get(&ticket.id).map(|it| (it.fence.clone(), it.queue));
        let Some((fence, queue)) = found else { return ticket.outcome().unwrap_or(Ok(())) };
        let outcome = match deadline {
            Deadline::UnlessHung if self.state().health != Health::Working => {
                sync::wait(&fence, Deadline::after(HANG_SECOND_LOOK))
            }
            Deadline::UnlessHung => self.wait_while_progressing(ticket.id, &fence, HANG),
            Deadline::UnlessStalled => self.wait_while_progressing(ticket.id, &fence, STALL),
            Deadline::Never => self.wait_up_to_hang_limit(ticket.id, &fence),
            Deadline::At(_) => sync::wait(&fence, deadline),
            Deadline::Now => sync::poll(&fence),
        };
        match &outcome {
            Ok(()) => {}
            Err(error) if error.code() == Some(VulkanError::DeviceLost) => {
                idle(&self.queues[queue])
            }
            Err(_) => return outcome,
        }
        drop(fence);
        let mut state = self.state();
        if state.in_flight.get(&ticket.id).is_some_and(|it| !it.work.is_unlocked_by_owner) {
            // SAFETY: its fence is signalled, or the device is lost.
            unsafe { self.release(&mut state, ticket.id) };
        }
        state.health = Health::Working;
        ticket.outcome.get_or_init(|| outcome).clone()
    }

    /// Like [`wait`](Self::wait) for each. Only a lost device does not stop it.
    pub fn wait_for_all(&self, tickets: &[Ticket], deadline: Deadline) -> Result<(), CallError> {
        let mut outcome = Ok(());
        for ticket in tickets {
            match self.wait(ticket, deadline) {
                Err(error) if error.code() == Some(VulkanError::DeviceLost) => outcome = Err(error),
                waited => waited?,
            }
        }
        outcome
    }

    /// Releases every submission that has finished. It does not wait, and leaves errors to the next
    /// wait to report.
    pub fn release_finished(&self) {
        let (mut from, mut busy_queues) = (0, SmallVec::<[QueueIndex; 4]>::new());
        loop {
            let state = self.state();
            let mut later = state.in_flight.range(from..).map(|(_, it)| it);
            let Some(next) = later.find(|it| !busy_queues.contains(&it.queue)) else { return };
            let (ticket, queue) = (next.ticket.clone(), next.queue);
            drop(state);
            from = ticket.id + 1;
            // A queue signals its fences in order, so the later ones need no look.
            if self.wait(&ticket, Deadline::Now).is_err() && !ticket.has_ended() {
                busy_queues.push(queue);
            }
        }
    }

    /// Call it before each submission. The app may have put a read of what finished work wrote on
    /// another queue, and that work's write lock would then be false proof that there is no reader.
    /// `release_owned` releases the finished submissions that only the caller can unlock.
    pub fn release_stale_locks(&self, release_owned: &dyn Fn()) {
        if self.queues.len() > 1 {
            self.release_finished();
            release_owned();
        }
    }

    /// Releases a submission whose owner is about to unlock its resources. Returns how it ended, or
    /// `None` if no wait has seen it end.
    pub fn release_for_owner(&self, ticket: &Ticket) -> Option<Result<(), CallError>> {
        let outcome = ticket.outcome()?;
        // SAFETY: a submission in flight gets an outcome only once it has finished or is lost.
        unsafe { self.release(&mut self.state(), ticket.id) };
        Some(outcome)
    }

    pub fn is_released(&self, ticket: &Ticket) -> bool {
        !self.state().in_flight.contains_key(&ticket.id)
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// # Safety
    ///
    /// All in `batch` is the device's, and lives until it has run. Each wait has a signal pending
    /// and no other wait, and each semaphore to signal is unsignalled by then.
    pub(super) unsafe fn send(
        &self,
        queue: QueueIndex,
        batch: RawBatch<'_>,
        fence: vk::Fence,
    ) -> Result<(), CallError> {
        let queue = &self.queues[queue];
        let waits: Vec<_> = batch.waits.iter().map(|semaphore| semaphore.handle()).collect();
        let stages = vec![vk::PipelineStageFlags::ALL_COMMANDS; waits.len()];
        let info = vk::SubmitInfo::default()
            .wait_semaphores(&waits)
            .wait_dst_stage_mask(&stages)
            .command_buffers(batch.commands)
            .signal_semaphores(batch.signals);
        let submit = queue.device().fns().v1_0.queue_submit;
        // SAFETY: the caller's promise, and `with` holds the queue's lock.
        queue.with(|_| unsafe { submit(queue.handle(), 1, &info, fence) }).during("vkQueueSubmit")
    }

    /// Sends a submission's last batch with a fence, and keeps the work until that is signalled.
    /// vulkano hides the fences of its own batches, and cannot wait for them with a time-out.
    ///
    /// # Safety
    ///
    /// As for [`send`](Self::send), and all of the work comes before `last`.
    pub(super) unsafe fn enter(
        &self,
        mut state: MutexGuard<'_, State>,
        ticket: Ticket,
        work: Work,
        queue: QueueIndex,
        last: RawBatch<'_>,
    ) -> Result<Ticket, CallError> {
        let spare = state.spare_fences.pop();
        let fence = spare.map_or_else(|| sync::fence(self.device(), "vkstage: work done"), Ok);
        let sent = fence.and_then(|fence| {
            // SAFETY: the caller's promise, and the fence is unsignalled and unused.
            unsafe { self.send(queue, last, fence.handle()) }.map(|()| fence)
        });
        match sent {
            Ok(fence) => {
                let in_flight = InFlight { ticket: ticket.clone(), work, queue, fence };
                state.in_flight.insert(ticket.id, in_flight);
                Ok(ticket)
            }
            Err(error) => {
                self.abandon(state, ticket.id, work);
                Err(error)
            }
        }
    }

    /// Releases work that could not be given a fence, which takes a wait for every queue.
    pub(super) fn abandon(&self, state: MutexGuard<'_, State>, id: SubmissionId, mut work: Work) {
        drop(state);
        self.queues.iter().for_each(idle);
        let _state = self.state();
        work.leave(&mut self.locks(), id);
        // SAFETY: every queue has been idle, or is lost.
        unsafe { work.unlock(&self.queues[0]) };
    }

    /// # Safety
    ///
    /// The submission has finished, or the device is lost.
    unsafe fn release(&self, state: &mut State, id: SubmissionId) {
        let Some(InFlight { mut work, fence, .. }) = state.in_flight.remove(&id) else { return };
        state.spare_semaphores.append(&mut work.waited_on);
        state.unwanted_signals.append(&mut work.end_signals);
        work.leave(&mut self.locks(), id);
        // SAFETY: the caller's promise.
        unsafe { work.unlock(&self.queues[0]) };
        // SAFETY: no batch has the fence pending, and no other thread holds it to wait for it.
        if Arc::strong_count(&fence) == 1 && unsafe { fence.reset_unchecked() }.is_ok() {
            state.spare_fences.push(fence);
        }
    }

    /// Waits for all that is in flight, unless the GPU has hung.
    fn drain(&self) -> Result<(), CallError> {
        let tickets: Vec<_> = self.state().in_flight.values().map(|it| it.ticket.clone()).collect();
        let waited = self.wait_for_all(&tickets, Deadline::UnlessHung);
        tickets.iter().for_each(|ticket| _ = self.release_for_owner(ticket));
        if self.state().in_flight.is_empty() { Ok(()) } else { waited }
    }
}

/// For after a failure, which is being reported already.
fn idle(queue: &Arc<Queue>) {
    let _ = queue.with(|mut queue| queue.wait_idle());
}

impl Drop for Tracker {
    fn drop(&mut self) {
        let drained = self.drain().and_then(|()| {
            // vulkano waits for a queue, with no time-out, as the last reference to it goes.
            let _ = self.mark(|queue| Arc::strong_count(queue) == 1);
            self.drain()
        });
        if let Err(error) = drained {
            log::warn!("the GPU has not finished its work; leaking the device");
            let state = mem::take(&mut *self.state());
            state.in_flight.values().for_each(|it| _ = it.ticket.outcome.set(Err(error.clone())));
            mem::forget((state, self.queues.clone()));
        }
    }
}

impl fmt::Debug for Tracker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tracker").finish_non_exhaustive()
    }
}
