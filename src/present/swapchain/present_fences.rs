//! The fences that say when a swapchain's presents have finished, with `swapchain_maintenance1`.

use crate::{
    CallError,
    submit::{Deadline, sync},
};
use std::{collections::VecDeque, sync::Arc};
use vulkano::{device::Device, sync::fence::Fence};

/// A driver that leaves this many fences unsignalled is not going to signal them.
const MOST_PENDING: usize = 32;

#[derive(Default)]
pub(super) struct PresentFences {
    /// Oldest first, which is the order in which they are signalled.
    pending: VecDeque<Arc<Fence>>,
    /// A present that fails may never signal its fence (DXVK, pull request 4737), so these are not
    /// waited for.
    failed: Vec<Arc<Fence>>,
}

impl PresentFences {
    /// A fence for the next present, if the device can have one. Give it to [`keep`](Self::keep).
    pub fn next(&mut self, device: &Arc<Device>) -> Result<Option<Arc<Fence>>, CallError> {
        if !device.enabled_features().swapchain_maintenance1 {
            return Ok(None);
        }
        if let Some(oldest) = self.pending.front()
            && oldest.is_signaled() == Ok(true)
            // SAFETY: it is signalled, so no present has it pending.
            && unsafe { oldest.reset_unchecked() }.is_ok()
        {
            return Ok(self.pending.pop_front());
        }
        let has_room = self.pending.len() + self.failed.len() < MOST_PENDING;
        has_room.then(|| sync::fence(device, "vkstage: present done")).transpose()
    }

    pub fn keep(&mut self, fence: Arc<Fence>, has_failed: bool) {
        if has_failed { self.failed.push(fence) } else { self.pending.push_back(fence) }
    }

    pub fn wait(&self, deadline: Deadline) -> Result<(), CallError> {
        self.pending.iter().try_for_each(|fence| sync::wait(fence, deadline))
    }
}
