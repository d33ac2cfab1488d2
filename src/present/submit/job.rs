//! Work that is submitted, with all that has to live until it has finished.

use super::{batch::Batch, transition::Transition};
use crate::plan::access::Uses;
use std::sync::Arc;
use vulkano::{
    VulkanObject,
    command_buffer::{
        CommandBufferSubmitInfo, PrimaryAutoCommandBuffer, PrimaryCommandBufferAbstract,
    },
    device::Queue,
    sync::{GpuFuture, semaphore::Semaphore},
};

/// Names the jobs that are waited for and let go of together, such as those of one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::present) struct Tag(pub(super) u64);

/// A queue's place among the device's.
pub(super) type QueueIndex = usize;

/// It is used again once it is released, so that a steady frame allocates nothing for it.
#[derive(Default)]
pub(super) struct Job {
    pub batches: Vec<Batch>,
    pub uses: Vec<(QueueIndex, Arc<Uses>)>,
    /// The command buffers that are the job's to unlock.
    pub locked: Vec<Arc<PrimaryAutoCommandBuffer>>,
    /// Whether its locks are held by futures, which only their presenter can unlock.
    pub is_pinned: bool,
    /// Each is signalled and waited for within the job.
    pub semaphores: Vec<Arc<Semaphore>>,
    pub transitions: Vec<Transition>,
    /// Command buffers that did not run, for the images in `transitions`.
    pub kept: Vec<Arc<dyn PrimaryCommandBufferAbstract>>,
}

impl Job {
    pub fn may_hold_one_of(&self, commands: &[CommandBufferSubmitInfo]) -> bool {
        let is_locked = |info: &CommandBufferSubmitInfo| {
            self.locked.iter().any(|locked| locked.handle() == info.command_buffer.handle())
        };
        self.is_pinned || commands.iter().any(is_locked)
    }

    /// Unlocks its resources, and leaves only its semaphores. `queue` is any of the device's.
    ///
    /// # Safety
    ///
    /// It has finished, or the device is lost.
    pub unsafe fn release(&mut self, queue: &Arc<Queue>) {
        let Self { batches, uses, locked, is_pinned, semaphores: _, transitions, kept } = self;
        // The job's own uses go first, as they stand for the locks.
        uses.clear();
        batches.iter().for_each(Batch::end);
        batches.clear();
        // vulkano unlocks only through a future, and never fails to make this one. Once finished,
        // it submits nothing as it is dropped.
        while let Some(commands) = locked.pop() {
            if let Ok(future) = &commands.execute(queue.clone()) {
                // SAFETY: the command buffer was locked once, by a batch that has ended.
                unsafe { future.signal_finished() };
            }
        }
        transitions.clear();
        kept.clear();
        *is_pinned = false;
    }
}
