//! Swapchains that have been replaced, until their last presents have finished.

use super::{image::SwapchainImage, queues::PresenterQueues};
use crate::{
    CallError,
    plan::time_limits::PRESENT_FENCE_PATIENCE,
    submit::{Deadline, Ticket},
};
use std::{collections::VecDeque, rc::Rc, sync::Arc, time::Instant};
use vulkano::VulkanError;

/// Each retired swapchain holds a few images of the window's size. With this many, a rebuild waits
/// for the oldest.
const MOST_RETIRED: usize = 4;

/// Oldest first. It must not be dropped unless it is empty.
#[derive(Default)]
pub(super) struct Retired(VecDeque<Old>);

struct Old {
    images: Vec<Rc<SwapchainImage>>,
    /// Finishes when the present queue has passed the last present. Without present fences, no
    /// call proves more than that.
    passed: Vec<Ticket>,
    fences_due: Option<Instant>,
}

impl Retired {
    /// Takes a swapchain's images, which are to be presented no more. Does not wait.
    pub fn add(&mut self, images: Vec<Rc<SwapchainImage>>, queues: &PresenterQueues) {
        images.iter().for_each(|image| image.drop_kept());
        if images.iter().any(|image| image.was_presented()) {
            // If `mark` fails, it has waited for the queue, and nothing is left to wait for.
            let passed = queues.tracker().mark(|queue| Arc::ptr_eq(queue, queues.present()));
            let passed = passed.unwrap_or_default();
            self.0.push_back(Old { images, passed, fences_due: None });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn make_room(
        &mut self,
        queues: &PresenterQueues,
        until: Deadline,
    ) -> Result<(), CallError> {
        self.free_down_to(MOST_RETIRED - 1, queues, until)
    }

    /// It frees the swapchains on a lost device too.
    pub fn free_all(&mut self, queues: &PresenterQueues, until: Deadline) -> Result<(), CallError> {
        self.free_down_to(0, queues, until)
    }

    fn free_down_to(
        &mut self,
        count: usize,
        queues: &PresenterQueues,
        deadline: Deadline,
    ) -> Result<(), CallError> {
        let mut outcome = Ok(());
        while self.0.len() > count {
            match self.0[0].wait(queues, deadline) {
                Err(error) if error.code() == Some(VulkanError::DeviceLost) => outcome = Err(error),
                waited => waited?,
            }
            self.0.pop_front();
        }
        outcome
    }
}

impl Old {
    fn wait(&mut self, queues: &PresenterQueues, deadline: Deadline) -> Result<(), CallError> {
        queues.tracker().wait_for_all(&self.passed, deadline)?;
        let due = *self.fences_due.get_or_insert_with(|| Instant::now() + PRESENT_FENCE_PATIENCE);
        match self.images[0].wait_for_presents(deadline.at_most(due)) {
            Err(error) if error.is_timeout() && Instant::now() >= due => {
                log::debug!("the driver has not signalled a present's fence; going on without it");
                Ok(())
            }
            waited => waited,
        }
    }
}
