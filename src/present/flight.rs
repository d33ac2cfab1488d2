//! The frames in flight: submitting an app's work, and letting go of it once it is done.

use super::frame::Ticket;
use crate::{
    CallError,
    driver::call::{During, guarded},
};
use std::{
    collections::VecDeque,
    mem,
    ops::Range,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    rc::{Rc, Weak},
    sync::Arc,
};
use vulkano::{
    DeviceSize, Validated, VulkanError,
    buffer::Buffer,
    command_buffer::{SemaphoreSubmitInfo, SubmitInfo},
    device::{Device, DeviceOwned, Queue},
    image::{Image, ImageLayout},
    swapchain::Swapchain,
    sync::{
        GpuFuture,
        fence::Fence,
        future::{AccessCheckError, FenceSignalFuture, SubmitAnyBuilder},
        semaphore::Semaphore,
    },
};

pub(super) type Work = dyn GpuFuture;

#[derive(Default)]
pub(super) struct Flights {
    /// Oldest first.
    flying: VecDeque<Flight>,
    spare_semaphores: Vec<Arc<Semaphore>>,
}

struct Flight {
    done: FenceSignalFuture<ThenSignal>,
    /// A second handle, because `done` drops its own when a wait fails, and that would panic.
    work: Rc<Work>,
    queue: Arc<Queue>,
    acquired: Arc<Semaphore>,
}

impl Flights {
    /// A semaphore that is unsignalled and unused, for an acquire.
    pub fn semaphore(&mut self, device: &Arc<Device>) -> Result<Arc<Semaphore>, CallError> {
        match self.spare_semaphores.pop() {
            Some(semaphore) => Ok(semaphore),
            None => Semaphore::new(device.clone(), Default::default())
                .map(Arc::new)
                .during("vkCreateSemaphore"),
        }
    }

    pub fn newest_first(&self) -> Vec<Weak<Work>> {
        self.flying.iter().rev().map(|flight| Rc::downgrade(&flight.work)).collect()
    }

    /// Submits `work`, with the signal of `drawn` and a fence, in one call to the driver.
    pub fn submit(
        &mut self,
        work: Rc<Work>,
        ticket: &Ticket,
        drawn: Arc<Semaphore>,
        default_queue: &Arc<Queue>,
    ) -> Result<(), CallError> {
        let queue = work.queue().unwrap_or_else(|| default_queue.clone());
        // vulkano unwraps when it takes a fence from the pool, so put one there first.
        if let Err(error) = Fence::from_pool(queue.device().clone()).during("vkCreateFence") {
            abandon(&queue, work);
            return Err(error);
        }
        let mut done = None;
        let flushed = guarded("vkQueueSubmit", || {
            let signal = ThenSignal { work: work.clone(), queue: queue.clone(), semaphore: drawn };
            done.insert(signal.then_signal_fence()).flush()
        });
        match done {
            Some(done) if flushed.is_ok() => {
                let acquired = ticket.acquired.clone();
                self.flying.push_back(Flight { done, work, queue, acquired });
            }
            done => abandon(&queue, (done, work)),
        }
        flushed
    }

    /// Waits until at most `limit` frames are in flight. It lets go of them even if a wait fails.
    pub fn land_all_but(&mut self, limit: usize) -> Result<(), CallError> {
        let excess = self.flying.len().saturating_sub(limit);
        let mut outcome = Ok(());
        for Flight { done, work, queue, acquired } in self.flying.drain(..excess) {
            match done.wait(None).during("vkWaitForFences") {
                Ok(()) => self.spare_semaphores.push(acquired),
                Err(error) => {
                    let _ = queue.with(|mut queue| queue.wait_idle());
                    // SAFETY: the work was submitted, and its queue is now idle or lost.
                    unsafe { work.signal_finished() };
                    abandon(&queue, (done, work));
                    outcome = outcome.and(Err(error));
                }
            }
        }
        outcome
    }
}

/// Drops futures after a failure. When dropped, vulkano's futures submit, wait and unwrap, which
/// would panic now; but while a thread unwinds they only free what they hold.
fn abandon<T>(queue: &Arc<Queue>, futures: T) {
    // Some of the work may have been submitted. The failure is being reported already.
    let _ = queue.with(|mut queue| queue.wait_idle());
    if cfg!(panic = "unwind") {
        // Unlike a panic, this runs no hook and prints nothing.
        let _ = catch_unwind(AssertUnwindSafe(move || {
            let _dropped_while_unwinding = futures;
            resume_unwind(Box::new(()))
        }));
    } else {
        mem::forget(futures);
    }
}

/// Adds a signal of the presenter's own semaphore to the app's last submission.
struct ThenSignal {
    work: Rc<Work>,
    queue: Arc<Queue>,
    semaphore: Arc<Semaphore>,
}

// SAFETY: it submits all that `work` would, on the same queue, and grants what `work` grants.
unsafe impl GpuFuture for ThenSignal {
    fn cleanup_finished(&mut self) {}

    unsafe fn build_submission(&self) -> Result<SubmitAnyBuilder, Validated<VulkanError>> {
        // SAFETY: the caller submits what this returns, which includes all of that.
        let (mut info, fence) = match unsafe { self.work.build_submission() }? {
            SubmitAnyBuilder::CommandBuffer(info, fence) => (info, fence),
            SubmitAnyBuilder::SemaphoresWait(semaphores) => {
                let wait_semaphores =
                    semaphores.into_iter().map(SemaphoreSubmitInfo::new).collect();
                (SubmitInfo { wait_semaphores, ..Default::default() }, None)
            }
            SubmitAnyBuilder::Empty => Default::default(),
            SubmitAnyBuilder::QueuePresent(_) | SubmitAnyBuilder::BindSparse(..) => {
                self.work.flush()?;
                Default::default()
            }
        };
        info.signal_semaphores.push(SemaphoreSubmitInfo::new(self.semaphore.clone()));
        Ok(SubmitAnyBuilder::CommandBuffer(info, fence))
    }

    fn flush(&self) -> Result<(), Validated<VulkanError>> {
        self.work.flush()
    }

    unsafe fn signal_finished(&self) {
        // SAFETY: the caller knows that this has finished, and `work` came before.
        unsafe { self.work.signal_finished() }
    }

    fn queue(&self) -> Option<Arc<Queue>> {
        Some(self.queue.clone())
    }

    fn queue_change_allowed(&self) -> bool {
        false
    }

    fn check_buffer_access(
        &self,
        buffer: &Buffer,
        range: Range<DeviceSize>,
        exclusive: bool,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        self.work.check_buffer_access(buffer, range, exclusive, queue)
    }

    fn check_image_access(
        &self,
        image: &Image,
        range: Range<DeviceSize>,
        exclusive: bool,
        layout: ImageLayout,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        self.work.check_image_access(image, range, exclusive, layout, queue)
    }

    fn check_swapchain_image_acquired(
        &self,
        swapchain: &Swapchain,
        index: u32,
        before: bool,
    ) -> Result<(), AccessCheckError> {
        self.work.check_swapchain_image_acquired(swapchain, index, before)
    }
}

// SAFETY: the presenter has checked that the work is on its device.
unsafe impl DeviceOwned for ThenSignal {
    fn device(&self) -> &Arc<Device> {
        self.queue.device()
    }
}
