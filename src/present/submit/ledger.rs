//! What the presenters of one device have on its queues.

use super::{
    job::{Job, QueueIndex, Tag},
    layouts::Unrecorded,
};
use crate::{
    CallError,
    driver::call::During,
    plan::access::Uses,
    present::{deadline::Deadline, sync},
};
use ash::vk;
use smallvec::SmallVec;
use std::{
    fmt, mem,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError, Weak,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};
use vulkano::{
    VulkanError, VulkanObject,
    device::{Device, DeviceOwned, Queue},
    sync::{fence::Fence, semaphore::Semaphore},
};

/// How long to wait for a GPU that has already been taken for hung.
const SECOND_LOOK: Duration = Duration::from_millis(100);

/// It is never locked during a wait, so one window cannot hold up another.
pub(crate) struct Ledger {
    state: Mutex<State>,
    next_tag: AtomicU64,
    queues: Vec<Arc<Queue>>,
}

#[derive(Default)]
pub(super) struct State {
    /// Oldest first.
    pub entries: Vec<Entry>,
    pub unrecorded: Unrecorded,
    /// Unsignalled and unused, as are the fences.
    pub spare_semaphores: Vec<Arc<Semaphore>>,
    spare_fences: Vec<Arc<Fence>>,
    pub spare_job: Option<Box<Job>>,
    /// How many fences our batches have left in vulkano's pool.
    pub pooled_fences: usize,
    /// Whether no job has finished since a wait ran out of patience.
    is_hung: bool,
}

pub(super) struct Entry {
    pub tag: Tag,
    pub job: Box<Job>,
    /// Signalled when the job has finished.
    fence: Arc<Fence>,
    queue: QueueIndex,
}

/// What one submission has locked.
pub(in crate::present) struct Locks {
    pub tag: Tag,
    pub queue: Arc<Queue>,
    /// They go just before they are unlocked.
    pub uses: Weak<Uses>,
}

/// A submission that vulkano has no need to see, as it locks nothing.
#[derive(Default)]
pub(super) struct Bare<'a> {
    pub waits: &'a [Arc<Semaphore>],
    pub commands: &'a [vk::CommandBuffer],
    pub signal: Option<&'a Semaphore>,
}

impl Ledger {
    /// `queues` are all of a device's.
    pub fn new(queues: &[Arc<Queue>]) -> Arc<Self> {
        Arc::new(Self { state: Mutex::default(), next_tag: 0.into(), queues: queues.to_vec() })
    }

    pub(in crate::present) fn device(&self) -> &Arc<Device> {
        self.queues[0].device()
    }

    pub(in crate::present) fn queues(&self) -> &[Arc<Queue>] {
        &self.queues
    }

    pub(in crate::present) fn new_tag(&self) -> Tag {
        Tag(self.next_tag.fetch_add(1, Ordering::Relaxed))
    }

    /// A tag that finishes when all the work that is now on the `wanted` queues has. Unlike
    /// `vkQueueWaitIdle`, a wait for it has a deadline. If this fails, it has idled every queue.
    pub(in crate::present) fn mark(
        &self,
        is_wanted: impl Fn(&Arc<Queue>) -> bool,
    ) -> Result<Tag, CallError> {
        let (tag, mut state) = (self.new_tag(), self.lock());
        for queue in (0..self.queues.len()).filter(|&queue| is_wanted(&self.queues[queue])) {
            // SAFETY: the submission is empty.
            unsafe { self.close(&mut state, tag, Box::default(), queue, Bare::default()) }?;
        }
        Ok(tag)
    }

    /// Waits for the jobs with this tag, and then unlocks their resources. They are let go of on a
    /// lost device too, and stay after any other error.
    pub(in crate::present) fn finish(&self, tag: Tag, deadline: Deadline) -> Result<(), CallError> {
        self.wait_and_release(tag, deadline, true)
    }

    /// Like [`finish`](Self::finish), for the work of any presenter. A pinned job is waited for,
    /// and stays.
    pub(in crate::present) fn finish_anyones(
        &self,
        tag: Tag,
        deadline: Deadline,
    ) -> Result<(), CallError> {
        self.wait_and_release(tag, deadline, false)
    }

    pub(in crate::present) fn has(&self, tag: Tag) -> bool {
        self.lock().entries.iter().any(|entry| entry.tag == tag)
    }

    pub(in crate::present) fn locks(&self) -> Vec<Locks> {
        let state = self.lock();
        let all = state.entries.iter().flat_map(|entry| {
            entry.job.uses.iter().map(|(queue, uses)| Locks {
                tag: entry.tag,
                queue: self.queues[*queue].clone(),
                uses: Arc::downgrade(uses),
            })
        });
        all.collect()
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// # Safety
    ///
    /// All in `bare` is the device's, and lives until it has run. Each wait has a signal pending
    /// and no other wait, and the semaphore to signal is unsignalled by then.
    pub(super) unsafe fn send(
        &self,
        queue: QueueIndex,
        bare: Bare<'_>,
        fence: vk::Fence,
    ) -> Result<(), CallError> {
        let queue = &self.queues[queue];
        let waits: Vec<_> = bare.waits.iter().map(|semaphore| semaphore.handle()).collect();
        let stages = vec![vk::PipelineStageFlags::ALL_COMMANDS; waits.len()];
        let signal = bare.signal.map(Semaphore::handle);
        let info = vk::SubmitInfo::default()
            .wait_semaphores(&waits)
            .wait_dst_stage_mask(&stages)
            .command_buffers(bare.commands)
            .signal_semaphores(signal.as_slice());
        let submit = queue.device().fns().v1_0.queue_submit;
        // SAFETY: the caller's promise, and `with` holds the queue's lock.
        queue.with(|_| unsafe { submit(queue.handle(), 1, &info, fence) }).during("vkQueueSubmit")
    }

    /// Sends `last` with a fence, and enters the job. vulkano hides the fences of its own
    /// submissions, and cannot wait for them with a time-out.
    ///
    /// # Safety
    ///
    /// As for [`send`](Self::send), and all of the job comes before `last`.
    pub(super) unsafe fn close(
        &self,
        state: &mut State,
        tag: Tag,
        mut job: Box<Job>,
        queue: QueueIndex,
        last: Bare<'_>,
    ) -> Result<(), CallError> {
        let spare = state.spare_fences.pop();
        let fence = spare.map_or_else(|| sync::fence(self.device(), "vkstage: work done"), Ok);
        // SAFETY: the caller's promise, and the fence is unsignalled and unused.
        let sent = fence.and_then(|fence| unsafe {
            self.send(queue, last, fence.handle())?;
            Ok(fence)
        });
        match sent {
            Ok(fence) => state.entries.push(Entry { tag, job, fence, queue }),
            Err(error) => {
                self.queues.iter().for_each(idle);
                // SAFETY: every queue is idle or lost. The semaphores may be signalled, so they go.
                unsafe { job.release(&self.queues[queue]) };
                return Err(error);
            }
        }
        Ok(())
    }

    fn wait_and_release(
        &self,
        tag: Tag,
        mut deadline: Deadline,
        is_owner: bool,
    ) -> Result<(), CallError> {
        let gives_up = matches!(deadline, Deadline::UnlessHung);
        let state = self.lock();
        if gives_up && state.is_hung {
            deadline = Deadline::after(SECOND_LOOK);
        }
        // Each job that is ahead on the queue shows progress, and so gets a wait of its own.
        let is_ahead = |at: usize, queue: QueueIndex| {
            state.entries[at..].iter().any(|own| own.tag == tag && own.queue == queue)
        };
        let mut fences = SmallVec::<[_; 2]>::new();
        for (at, entry) in state.entries.iter().enumerate() {
            if entry.tag == tag || gives_up && is_ahead(at, entry.queue) {
                fences.push((entry.fence.clone(), entry.queue));
            }
        }
        drop(state);

        let mut outcome = Ok(());
        for (fence, queue) in &fences {
            match sync::wait(fence, deadline) {
                Err(error) if error.code() == Some(VulkanError::DeviceLost) => {
                    idle(&self.queues[*queue]);
                    outcome = Err(error);
                }
                Err(error) if gives_up && error.is_timeout() => {
                    self.lock().is_hung = true;
                    return Err(error);
                }
                waited => waited?,
            }
        }

        let mut state = self.lock();
        for (waited_for, _) in &fences {
            let is_due = |entry: &Entry| {
                entry.tag == tag
                    && Arc::ptr_eq(&entry.fence, waited_for)
                    && (is_owner || !entry.job.is_pinned)
            };
            let Some(at) = state.entries.iter().position(is_due) else { continue };
            let Entry { mut job, fence, queue, .. } = state.entries.remove(at);
            state.is_hung = false;
            state.pooled_fences += job.batches.len();
            // SAFETY: its fence is signalled, or the device is lost.
            unsafe { job.release(&self.queues[queue]) };
            state.spare_semaphores.append(&mut job.semaphores);
            state.spare_job = Some(job);
            // SAFETY: as above, and only `fences` holds it too, so no thread is waiting for it.
            if Arc::strong_count(&fence) == 2 && unsafe { fence.reset_unchecked() }.is_ok() {
                state.spare_fences.push(fence);
            }
        }
        outcome
    }

    /// Returns whether no job is left.
    fn finish_all_unless_hung(&self) -> bool {
        let tags: Vec<_> = self.lock().entries.iter().map(|entry| entry.tag).collect();
        tags.into_iter().all(|tag| self.finish(tag, Deadline::UnlessHung).is_ok() || !self.has(tag))
    }
}

/// For after a failure, which is being reported already.
fn idle(queue: &Arc<Queue>) {
    let _ = queue.with(|mut queue| queue.wait_idle());
}

impl Drop for Ledger {
    fn drop(&mut self) {
        // vulkano waits for a queue, with no time-out, as the last reference to it goes.
        let is_done = self.finish_all_unless_hung() && {
            let _ = self.mark(|queue| Arc::strong_count(queue) == 1);
            self.finish_all_unless_hung()
        };
        if !is_done {
            log::warn!("the GPU has not finished its work; leaking the device");
            mem::forget((mem::take(&mut *self.lock()), self.queues.clone()));
        }
    }
}

impl fmt::Debug for Ledger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ledger").finish_non_exhaustive()
    }
}
