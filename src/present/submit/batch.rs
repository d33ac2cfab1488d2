//! One submission, made through vulkano.
//!
//! Only vulkano's futures take the locks that keep the CPU out of a buffer, and of those only the
//! fence future reports a failure without a panic. It asks the future that it wraps about each
//! access, so this wraps one that passes the questions on.

use super::question::{Question, Subject};
use crate::present::sync;
use std::{ops::Range, ptr::NonNull, sync::Arc};
use vulkano::{
    DeviceSize, Validated, VulkanError,
    buffer::Buffer,
    command_buffer::{CommandBufferSubmitInfo, SemaphoreSubmitInfo, SubmitInfo},
    device::{Device, DeviceOwned, Queue},
    image::{Image, ImageLayout},
    swapchain::Swapchain,
    sync::{
        GpuFuture,
        fence::Fence,
        future::{AccessCheckError, AccessError, FenceSignalFuture, SubmitAnyBuilder},
        semaphore::Semaphore,
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// vulkano makes its own check.
    Check,
    Grant,
    Deny,
}

type Answers<'a> = dyn FnMut(&Question<'_>) -> Answer + 'a;

/// Dropping it would wait with no time-out, and panic on a lost device, unless it has [ended](Self::end).
pub(super) struct Batch(FenceSignalFuture<Offer>);

impl Batch {
    /// vulkano unwraps when it has to make the fence for a batch, so make it first.
    pub fn pool_a_fence(device: &Arc<Device>) -> Result<(), VulkanError> {
        Fence::from_pool(device.clone()).map(|fence| drop(sync::named(fence, "vulkano's pool")))
    }

    /// After an error, nothing has been submitted or locked.
    ///
    /// # Safety
    ///
    /// All of `info` belongs to the queue's device, and lives until the batch has finished. The CPU
    /// holds nothing that `answers` grants, and other GPU work on it comes before the batch.
    pub unsafe fn submit(
        queue: &Arc<Queue>,
        info: SubmitInfo,
        answers: &mut Answers<'_>,
    ) -> Result<Self, Validated<VulkanError>> {
        let mut terms = Terms { info: Some(info), answers };
        let offer = Offer { queue: queue.clone(), terms: NonNull::from(&mut terms).cast() };
        offer.then_signal_fence_and_flush().map(Self)
    }

    /// Call it once the batch has finished or the device is lost. It does not wait then.
    pub fn end(&self) {
        // Whatever this returns, the future has nothing left to do as it is dropped.
        let _ = self.0.wait(None);
    }
}

/// Shows `look` each access of `commands`, and submits nothing. `semaphore` is any binary one.
pub(super) fn survey(
    queue: &Arc<Queue>,
    commands: &CommandBufferSubmitInfo,
    semaphore: &Arc<Semaphore>,
    mut look: impl FnMut(&Question<'_>),
) -> Result<(), VulkanError> {
    let invalid = SemaphoreSubmitInfo { value: 1, ..SemaphoreSubmitInfo::new(semaphore.clone()) };
    let info = SubmitInfo {
        wait_semaphores: vec![invalid],
        command_buffers: vec![commands.clone()],
        ..Default::default()
    };
    let mut answers = |question: &Question<'_>| {
        look(question);
        Answer::Grant
    };
    Batch::pool_a_fence(queue.device())?;
    // SAFETY: after its questions, and before it calls the driver or takes a lock, vulkano refuses
    // a value for a binary semaphore, in `SemaphoreSubmitInfo::validate`.
    drop(unsafe { Batch::submit(queue, info, &mut answers) });
    Ok(())
}

struct Offer {
    queue: Arc<Queue>,
    /// It dangles once [`Batch::submit`] has returned. By then the fence future is gone, or it is
    /// flushed, and then it neither builds a submission nor asks.
    terms: NonNull<Terms<'static>>,
}

struct Terms<'a> {
    /// A fence future that has failed tries again as it is dropped, and then finds none.
    info: Option<SubmitInfo>,
    answers: &'a mut Answers<'a>,
}

// SAFETY: `terms` is used only on the thread that made it, and the rest is `Send`.
unsafe impl Send for Offer {}

impl Offer {
    fn ask(&self, question: Question<'_>) -> Result<(), AccessCheckError> {
        // SAFETY: see the field.
        match unsafe { ((*self.terms.as_ptr()).answers)(&question) } {
            Answer::Check => Err(AccessCheckError::Unknown),
            Answer::Grant => Ok(()),
            Answer::Deny => Err(AccessError::AlreadyInUse.into()),
        }
    }
}

// SAFETY: it gives its submission once, and the caller of `Batch::submit` vouches for its grants.
unsafe impl GpuFuture for Offer {
    fn cleanup_finished(&mut self) {}

    unsafe fn build_submission(&self) -> Result<SubmitAnyBuilder, Validated<VulkanError>> {
        // SAFETY: see the field.
        let info = unsafe { (*self.terms.as_ptr()).info.take() };
        Ok(SubmitAnyBuilder::CommandBuffer(info.ok_or(VulkanError::Unknown)?, None))
    }

    fn flush(&self) -> Result<(), Validated<VulkanError>> {
        Ok(())
    }

    unsafe fn signal_finished(&self) {}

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
        _: &Queue,
    ) -> Result<(), AccessCheckError> {
        self.ask(Question::new(Subject::Buffer(buffer), range, exclusive))
    }

    fn check_image_access(
        &self,
        image: &Image,
        range: Range<DeviceSize>,
        exclusive: bool,
        layout: ImageLayout,
        _: &Queue,
    ) -> Result<(), AccessCheckError> {
        self.ask(Question::new(Subject::Image(image, layout), range, exclusive))
    }

    fn check_swapchain_image_acquired(
        &self,
        _: &Swapchain,
        _: u32,
        _: bool,
    ) -> Result<(), AccessCheckError> {
        Err(AccessCheckError::Unknown)
    }
}

// SAFETY: the caller of `Batch::submit` vouches for it.
unsafe impl DeviceOwned for Offer {
    fn device(&self) -> &Arc<Device> {
        self.queue.device()
    }
}
