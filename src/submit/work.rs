//! All that a submission keeps alive until it has finished, and the ticket that names it.

use super::{barriers::BarrierCommands, batch::Batch};
use crate::{
    CallError,
    plan::access::{LockTable, Resource, SubmissionId},
};
use smallvec::SmallVec;
use std::sync::{Arc, OnceLock};
use vulkano::{
    VulkanObject,
    command_buffer::{PrimaryAutoCommandBuffer, PrimaryCommandBufferAbstract, SubmitInfo},
    device::Queue,
    sync::{GpuFuture, semaphore::Semaphore},
};

/// Names a submission, and tells how it ended, whichever thread saw it end.
#[derive(Clone, Debug)]
pub(crate) struct Ticket {
    pub id: SubmissionId,
    pub(super) outcome: Arc<OnceLock<Result<(), CallError>>>,
}

impl Ticket {
    /// `None` until some thread has seen the submission finish, or has seen the device lost.
    pub fn outcome(&self) -> Option<Result<(), CallError>> {
        self.outcome.get().cloned()
    }

    pub fn has_ended(&self) -> bool {
        self.outcome.get().is_some()
    }
}

#[derive(Default)]
pub(super) struct Work {
    pub batches: SmallVec<[Batch; 1]>,
    /// The resources that it has in the table of locks, with repeats.
    pub resources: Vec<Resource>,
    /// The command buffers whose resources the tracker unlocks.
    pub commands: SmallVec<[Arc<PrimaryAutoCommandBuffer>; 2]>,
    /// Whether the app's futures hold its locks, so that only their owner can unlock them.
    pub is_unlocked_by_owner: bool,
    /// The semaphores that it waits on, which are unsignalled once it has finished.
    pub waited_on: Vec<Arc<Semaphore>>,
    /// The semaphores that it signals as it ends, and that no later work has taken yet.
    pub end_signals: Vec<Arc<Semaphore>>,
    /// Each change of layout, with the batch that holds its image, as that batch may be refused.
    pub layout_changes: Vec<(BarrierCommands, SubmitInfo)>,
}

impl Work {
    /// Whether it may be running one of the command buffers of `info`.
    pub fn may_be_running(&self, info: &SubmitInfo) -> bool {
        let is_ours = |handle| self.commands.iter().any(|ours| ours.handle() == handle);
        let mut handles = info.command_buffers.iter().map(|one| one.command_buffer.handle());
        self.is_unlocked_by_owner || handles.any(is_ours)
    }

    /// Call it before [`unlock`](Self::unlock): an entry in the table is taken as proof of a lock.
    pub fn leave(&mut self, table: &mut LockTable, id: SubmissionId) {
        self.resources.dedup();
        self.resources.drain(..).for_each(|resource| table.remove(resource, id));
    }

    /// Unlocks the resources, and lets go of them. `queue` is any of the device's.
    ///
    /// # Safety
    ///
    /// The work has finished, or the device is lost.
    pub unsafe fn unlock(self, queue: &Arc<Queue>) {
        self.batches.iter().for_each(Batch::end);
        for commands in self.commands {
            // vulkano unlocks only through a future, and never fails to make this one. A future
            // that is marked as finished submits nothing as it is dropped.
            if let Ok(future) = &commands.execute(queue.clone()) {
                // SAFETY: the command buffer was locked once, by a batch that has ended.
                unsafe { future.signal_finished() };
            }
        }
    }
}
