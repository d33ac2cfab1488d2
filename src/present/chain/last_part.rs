//! The part of a chain that is left for the presenter to submit.

use smallvec::SmallVec;
use std::cell::Cell;
use vulkano::command_buffer::{CommandBufferSubmitInfo, SemaphoreSubmitInfo, SubmitInfo};

/// vulkano keeps the info of an attempt, even of one that it refuses. So this holds a copy, which
/// for the usual frame allocates nothing.
#[derive(Default)]
pub(super) struct LastPart {
    original: Cell<Option<SubmitInfo>>,
    pub waits: SmallVec<[SemaphoreSubmitInfo; 1]>,
    pub commands: SmallVec<[CommandBufferSubmitInfo; 2]>,
    signals: Vec<SemaphoreSubmitInfo>,
}

impl LastPart {
    /// It must be empty.
    pub fn fill(&mut self, info: SubmitInfo) {
        info.wait_semaphores.iter().for_each(|wait| self.waits.push(wait.clone()));
        info.command_buffers.iter().for_each(|commands| self.commands.push(commands.clone()));
        self.signals.extend_from_slice(&info.signal_semaphores);
        self.original.set(Some(info));
    }

    pub fn info(&self) -> SubmitInfo {
        self.original.take().unwrap_or_else(|| SubmitInfo {
            wait_semaphores: self.waits.to_vec(),
            command_buffers: self.commands.to_vec(),
            signal_semaphores: self.signals.clone(),
            ..Default::default()
        })
    }
}
