//! One batch of command buffers, submitted through vulkano.
//!
//! Only vulkano's futures take the locks that keep the CPU out of a buffer, and of those only the
//! fence future reports a failure without a panic. A fence future asks the future that it wraps about
//! each access, so this module wraps one that passes the questions on to its caller.

use super::resource_use::{BufferOrImage, ResourceUse};
use std::{ops::Range, ptr::NonNull, sync::Arc};
use vulkano::{
    DeviceSize, Validated, VulkanError,
    buffer::Buffer,
    command_buffer::{SemaphoreSubmitInfo, SubmitInfo},
    device::{Device, DeviceOwned, Queue},
    image::{Image, ImageLayout},
    swapchain::Swapchain,
    sync::{
        GpuFuture,
        future::{AccessCheckError, AccessError, FenceSignalFuture, SubmitAnyBuilder},
        semaphore::Semaphore,
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// vulkano makes its own check. No other thread can come between that and the submission.
    LetVulkanoCheck,
    Grant,
    Deny,
}

/// Dropping it would wait with no time-out, and panic on a lost device, unless it has
/// [ended](Self::end).
pub(super) struct Batch(FenceSignalFuture<Relay>);

impl Batch {
    /// Submits `info` with more semaphores to wait on. After an error, nothing has been submitted or
    /// locked. vulkano's pool must hold a fence, as vulkano panics if it fails to make one.
    ///
    /// # Safety
    ///
    /// All of `info` and `waits` belongs to the queue's device, and lives until the batch has
    /// finished. The CPU holds nothing that `answer` grants, and all other GPU work on what it grants
    /// comes before the batch.
    pub unsafe fn submit<'a>(
        queue: &Arc<Queue>,
        info: &'a SubmitInfo,
        waits: impl IntoIterator<Item = SemaphoreSubmitInfo>,
        answer: &mut dyn FnMut(ResourceUse<'a>) -> Answer,
    ) -> Result<Self, Validated<VulkanError>> {
        let mut info = info.clone();
        info.wait_semaphores.extend(waits);
        let mut call = Call { info: Some(info), answer };
        let relay = Relay { queue: queue.clone(), call: NonNull::from(&mut call).cast() };
        relay.then_signal_fence_and_flush().map(Self)
    }

    /// Call it once the batch has finished or the device is lost. It does not wait then.
    pub fn end(&self) {
        // Whatever this returns, the future has nothing left to do as it is dropped.
        let _ = self.0.wait(None);
    }
}

/// Lists what the command buffers of `info` use, in their order, and submits nothing. `semaphore` is
/// any binary one. vulkano's pool must hold a fence.
pub(super) fn list_uses<'a>(
    queue: &Arc<Queue>,
    info: &'a SubmitInfo,
    semaphore: &Arc<Semaphore>,
) -> Vec<ResourceUse<'a>> {
    let invalid = SemaphoreSubmitInfo { value: 1, ..SemaphoreSubmitInfo::new(semaphore.clone()) };
    let mut uses = Vec::new();
    let mut note = |resource_use| {
        uses.push(resource_use);
        Answer::Grant
    };
    // SAFETY: after its questions, and before it calls the driver or takes a lock, vulkano refuses
    // a value for a binary semaphore, in `SemaphoreSubmitInfo::validate`.
    drop(unsafe { Batch::submit(queue, info, [invalid], &mut note) });
    uses
}

/// The future that gives vulkano the batch, and passes its questions on.
struct Relay {
    queue: Arc<Queue>,
    /// It dangles once [`Batch::submit`] has returned. By then the fence future is gone, or it is
    /// flushed, and a flushed one neither builds a submission nor asks.
    call: NonNull<Call<'static, 'static>>,
}

/// The arguments of one call to [`Batch::submit`].
struct Call<'call, 'info> {
    /// A fence future that has failed tries again as it is dropped, and then finds `None`.
    info: Option<SubmitInfo>,
    answer: &'call mut dyn FnMut(ResourceUse<'info>) -> Answer,
}

// SAFETY: `call` is used only on the thread that made it, and the queue is `Send`.
unsafe impl Send for Relay {}

impl Relay {
    fn ask(&self, resource_use: ResourceUse<'_>) -> Result<(), AccessCheckError> {
        // SAFETY: vulkano asks only during `Batch::submit`. The resource lives for as long as
        // `answer` may keep it, because a command buffer of the borrowed info holds it in an `Arc`.
        match (unsafe { self.call.cast::<Call<'_, '_>>().as_mut() }.answer)(resource_use) {
            Answer::LetVulkanoCheck => Err(AccessCheckError::Unknown),
            Answer::Grant => Ok(()),
            Answer::Deny => Err(AccessError::AlreadyInUse.into()),
        }
    }
}

// SAFETY: it gives its submission once, and the caller of `Batch::submit` vouches for its grants.
unsafe impl GpuFuture for Relay {
    fn cleanup_finished(&mut self) {}

    unsafe fn build_submission(&self) -> Result<SubmitAnyBuilder, Validated<VulkanError>> {
        // SAFETY: vulkano calls this only during `Batch::submit`.
        let info = unsafe { (*self.call.as_ptr()).info.take() };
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
        self.ask(ResourceUse::new(BufferOrImage::Buffer(buffer), range, exclusive))
    }

    fn check_image_access(
        &self,
        image: &Image,
        range: Range<DeviceSize>,
        exclusive: bool,
        layout: ImageLayout,
        _: &Queue,
    ) -> Result<(), AccessCheckError> {
        self.ask(ResourceUse::new(BufferOrImage::Image(image, layout), range, exclusive))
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

// SAFETY: the caller of `Batch::submit` vouches that all in the batch is the queue's device's.
unsafe impl DeviceOwned for Relay {
    fn device(&self) -> &Arc<Device> {
        self.queue.device()
    }
}
