//! The future that hands vulkano one submission, and answers for its resources.

use super::{
    access::{Access, Resource},
    submission::EarlierFrames,
};
use crate::{
    CallError,
    driver::call::{During, guarded},
    present::acquired_image::AcquiredImage,
};
use std::{
    cell::{Cell, RefCell},
    ops::Range,
    rc::Rc,
    sync::Arc,
};
use vulkano::{
    DeviceSize, Validated, VulkanError,
    buffer::Buffer,
    command_buffer::SubmitInfo,
    device::{Device, DeviceOwned, Queue},
    image::{Image, ImageLayout},
    swapchain::Swapchain,
    sync::{
        GpuFuture,
        future::{AccessCheckError, AccessError, FenceSignalFuture, SubmitAnyBuilder},
    },
};

/// How vulkano begins its refusal of an access. It has submitted nothing then.
pub(super) const ACCESS_DENIED: &str = "access to a resource has been denied";

/// A batch that is submitted, and its fence.
pub(in crate::present) struct Batch {
    fence: FenceSignalFuture<BatchFuture>,
    shared: Rc<Shared>,
}

/// What a batch may use without vulkano's check.
pub(super) struct Grants<'a> {
    pub image: &'a Rc<AcquiredImage>,
    pub earlier: &'a EarlierFrames,
    pub cleared: &'a [Access],
}

/// Why a batch was not submitted.
pub(super) enum Refusal {
    /// vulkano would not allow this access. The text is its own.
    Access(Access, String),
    Call(CallError),
    /// vulkano panicked, perhaps after the driver had taken the batch.
    Panic(CallError),
}

/// vulkano's fence future does not give its inner one back, so this is the way to hear from it.
struct Shared {
    queue: Arc<Queue>,
    /// Only until vulkano has had it.
    checks: RefCell<Option<Checks>>,
    is_finished: Cell<bool>,
}

struct Checks {
    info: Option<SubmitInfo>,
    image: Rc<AcquiredImage>,
    earlier: EarlierFrames,
    cleared: Vec<Access>,
    /// Images that the batch takes out of the undefined layout. vulkano notes that only afterwards.
    initialised: Vec<Resource>,
    asked: Vec<Access>,
}

impl Batch {
    /// Returns the accesses too.
    ///
    /// # Safety
    ///
    /// The command buffers live until the batch has finished, and are then unlocked. The CPU holds
    /// none of `grants.cleared`, and other GPU work on them comes before the batch.
    pub(super) unsafe fn submit(
        queue: &Arc<Queue>,
        info: SubmitInfo,
        grants: Grants<'_>,
    ) -> Result<(Self, Vec<Access>), Refusal> {
        const CALL: &str = "vkQueueSubmit";
        let checks = Checks {
            info: Some(info),
            image: grants.image.clone(),
            earlier: grants.earlier.clone(),
            cleared: grants.cleared.to_vec(),
            initialised: Vec::new(),
            asked: Vec::new(),
        };
        let shared = Rc::new(Shared {
            queue: queue.clone(),
            checks: RefCell::new(Some(checks)),
            is_finished: Cell::new(false),
        });
        let future = BatchFuture(shared.clone());
        let flushed = guarded(CALL, || Ok(future.then_signal_fence_and_flush()));
        let mut asked = shared.checks.take().map(|checks| checks.asked).unwrap_or_default();
        match flushed.map_err(Refusal::Panic)? {
            Ok(fence) => Ok((Self { fence, shared }, asked)),
            // vulkano stops at the first access that it refuses.
            Err(Validated::ValidationError(why))
                if why.problem.starts_with(ACCESS_DENIED) && !asked.is_empty() =>
            {
                Err(Refusal::Access(asked.remove(asked.len() - 1), why.problem.into_owned()))
            }
            Err(error) => Err(error).during(CALL).map_err(Refusal::Call),
        }
    }

    /// Does not wait.
    pub fn is_finished(&mut self) -> bool {
        self.fence.cleanup_finished();
        self.shared.is_finished.get()
    }

    /// After an error, nothing more can be learnt from the fence.
    pub fn wait(self) -> Result<(), CallError> {
        self.fence.wait(None).during("vkWaitForFences")
    }
}

impl Checks {
    fn answer(&mut self, access: Access, queue: &Queue) -> Result<(), AccessCheckError> {
        let is_granted = self.initialised.contains(&access.resource)
            || self.earlier.grant(&access, queue)
            || self.cleared.contains(&access);
        if matches!(access.layout, Some(ImageLayout::Undefined | ImageLayout::Preinitialized)) {
            self.initialised.push(access.resource);
        }
        self.asked.push(access);
        if is_granted { Ok(()) } else { Err(AccessCheckError::Unknown) }
    }
}

struct BatchFuture(Rc<Shared>);

// SAFETY: it gives its submission once. It grants only the acquired image, what earlier work on its
// queue keeps from the CPU, and what the caller of `Batch::submit` vouches for.
unsafe impl GpuFuture for BatchFuture {
    fn cleanup_finished(&mut self) {}

    unsafe fn build_submission(&self) -> Result<SubmitAnyBuilder, Validated<VulkanError>> {
        // A fence future that has failed tries again as it is dropped.
        let info = self.0.checks.borrow_mut().as_mut().and_then(|checks| checks.info.take());
        Ok(SubmitAnyBuilder::CommandBuffer(info.ok_or(VulkanError::Unknown)?, None))
    }

    fn flush(&self) -> Result<(), Validated<VulkanError>> {
        Ok(())
    }

    unsafe fn signal_finished(&self) {
        self.0.is_finished.set(true);
    }

    fn queue(&self) -> Option<Arc<Queue>> {
        Some(self.0.queue.clone())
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
        let mut checks = self.0.checks.borrow_mut();
        let checks = checks.as_mut().ok_or(AccessCheckError::Unknown)?;
        checks.answer(Access::to_buffer(buffer, range, exclusive), queue)
    }

    fn check_image_access(
        &self,
        image: &Image,
        range: Range<DeviceSize>,
        exclusive: bool,
        layout: ImageLayout,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        let mut checks = self.0.checks.borrow_mut();
        let checks = checks.as_mut().ok_or(AccessCheckError::Unknown)?;
        let access = Access::to_image(image, range, exclusive, layout);
        match checks.image.check_access(image, layout) {
            None => checks.answer(access, queue),
            Some(Ok(())) => Ok(()),
            Some(Err(error)) => {
                checks.asked.push(access);
                Err(match error {
                    AccessCheckError::Unknown => AccessError::SwapchainImageNotAcquired.into(),
                    denied => denied,
                })
            }
        }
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

// SAFETY: the presenter has checked that the work is on the queue's device.
unsafe impl DeviceOwned for BatchFuture {
    fn device(&self) -> &Arc<Device> {
        self.0.queue.device()
    }
}
