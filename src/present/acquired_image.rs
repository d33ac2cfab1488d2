//! A swapchain image from its acquire until the work on it has finished.

use super::{image::SwapchainImage, transition::Transition};
use crate::{CallError, driver::call::During};
use std::{cell::Cell, mem, rc::Rc, sync::Arc, time::Duration};
use vulkano::{
    device::{Device, DeviceOwned, Queue},
    image::{Image, ImageLayout, ImageMemory},
    swapchain::{AcquireNextImageInfo, Swapchain},
    sync::{
        GpuFuture,
        fence::Fence,
        future::{AccessCheckError, AccessError},
        semaphore::Semaphore,
    },
};

/// The longest wait for the window system where there is no frame to skip, as in a drop.
pub(super) const LONGEST_WAIT: Option<Duration> = Some(Duration::from_secs(2));

/// What an acquire signals. Between acquires, both are unsignalled and unused.
#[derive(Clone, Debug)]
pub(super) struct AcquireSignals {
    semaphore: Arc<Semaphore>,
    /// Work that waits on the semaphore may never start, and only this can tell with a time-out.
    fence: Arc<Fence>,
}

impl AcquireSignals {
    pub fn new(device: &Arc<Device>) -> Result<Self, CallError> {
        let semaphore = Semaphore::new(device.clone(), Default::default());
        let fence = Fence::new(device.clone(), Default::default());
        Ok(Self {
            semaphore: Arc::new(semaphore.during("vkCreateSemaphore")?),
            fence: Arc::new(fence.during("vkCreateFence")?),
        })
    }
}

/// How a future stands to an acquired image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    /// It comes after the acquire, or the work that did has finished.
    Follows,
    /// It presents the image, or has done so.
    Presents,
    Unrelated,
}

pub(super) struct AcquiredImage {
    /// An image's first use. Before the rest, which must outlive it.
    transition: Option<(Transition, Arc<Semaphore>)>,
    image: Rc<SwapchainImage>,
    signals: AcquireSignals,
    is_suboptimal: bool,
    has_arrived: Cell<bool>,
    /// Whether it may still be drawn to.
    is_open: Cell<bool>,
    has_finished_work: Cell<bool>,
    /// vulkano asks whether an image is acquired just before it presents it, and at no other time.
    was_asked_about: Cell<bool>,
}

impl AcquiredImage {
    /// `images` are `swapchain`'s. If there is no image in time, `signals` are left unused.
    pub fn acquire(
        swapchain: &Swapchain,
        images: &[Rc<SwapchainImage>],
        signals: &AcquireSignals,
        graphics_queue: &Arc<Queue>,
        timeout: Option<Duration>,
    ) -> Result<Self, CallError> {
        const CALL: &str = "vkAcquireNextImageKHR";
        let info = AcquireNextImageInfo {
            timeout,
            semaphore: Some(signals.semaphore.clone()),
            fence: Some(signals.fence.clone()),
            ..Default::default()
        };
        // SAFETY: the signals are unused, and are kept until the fence is signalled. The presenter
        // holds at most one image of a swapchain, so even a wait with no time-out is allowed.
        let answer = unsafe { swapchain.acquire_next_image(&info) }.during(CALL)?;
        let Some(image) = images.get(answer.image_index as usize) else {
            return Err(CallError::refused(CALL, "the driver gave an image that does not exist"));
        };
        let mut acquired = Self {
            transition: None,
            image: image.clone(),
            signals: signals.clone(),
            is_suboptimal: answer.is_suboptimal,
            has_arrived: Cell::new(false),
            is_open: Cell::new(true),
            has_finished_work: Cell::new(false),
            was_asked_about: Cell::new(false),
        };
        if !image.was_presented() {
            acquired.make_presentable(graphics_queue)?;
        }
        Ok(acquired)
    }

    /// After this, the image is valid to present whatever the app's work does or leaves out.
    fn make_presentable(&mut self, queue: &Arc<Queue>) -> Result<(), CallError> {
        let done = Semaphore::new(queue.device().clone(), Default::default());
        let done = Arc::new(done.during("vkCreateSemaphore")?);
        let semaphores = Some([&*self.signals.semaphore, &*done]);
        let image = self.image.view().image();
        // SAFETY: the image has just been acquired for the first time, and `self` keeps it all.
        let transition =
            unsafe { Transition::submit(queue, image, ImageLayout::PresentSrc, semaphores) }?;
        self.transition = Some((transition, done));
        Ok(())
    }

    pub fn image(&self) -> &SwapchainImage {
        &self.image
    }

    pub fn is_suboptimal(&self) -> bool {
        self.is_suboptimal
    }

    /// Signalled when the image may be drawn to.
    pub fn semaphore(&self) -> &Arc<Semaphore> {
        self.transition.as_ref().map_or(&self.signals.semaphore, |(_, done)| done)
    }

    /// Waits for the window system to hand the image over. Work on it then ends in finite time.
    pub fn wait(&self, timeout: Option<Duration>) -> Result<(), CallError> {
        if !self.has_arrived.get() {
            self.signals.fence.wait(timeout).during("vkWaitForFences")?;
            self.has_arrived.set(true);
        }
        Ok(())
    }

    pub fn is_open(&self) -> bool {
        self.is_open.get()
    }

    pub fn close(&self) {
        self.is_open.set(false);
    }

    pub fn note_finished_work(&self) {
        self.has_finished_work.set(true);
    }

    pub fn has_finished_work(&self) -> bool {
        self.has_finished_work.get()
    }

    /// The answer for an image of this surface's swapchains. `None` for any other.
    pub fn check_access(
        &self,
        image: &Image,
        layout: ImageLayout,
    ) -> Option<Result<(), AccessCheckError>> {
        let ImageMemory::Swapchain { swapchain, image_index } = image.memory() else { return None };
        let own = self.image.swapchain();
        if swapchain.surface() != own.surface() {
            return None;
        }
        Some(match layout {
            _ if swapchain != own || *image_index != self.image.index() => {
                Err(AccessCheckError::Unknown)
            }
            ImageLayout::Undefined | ImageLayout::PresentSrc => Ok(()),
            requested => {
                let allowed = ImageLayout::PresentSrc;
                Err(AccessError::UnexpectedImageLayout { allowed, requested }.into())
            }
        })
    }

    pub fn check_acquired(
        &self,
        swapchain: &Swapchain,
        index: u32,
    ) -> Result<(), AccessCheckError> {
        if !self.is_open() || swapchain != &**self.image.swapchain() || index != self.image.index()
        {
            return Err(AccessCheckError::Unknown);
        }
        self.was_asked_about.set(true);
        Ok(())
    }

    pub fn is_presented_by_app(&self) -> bool {
        self.was_asked_about.get()
    }

    pub fn relation_of(&self, work: &dyn GpuFuture) -> Relation {
        if work.device() != self.image.swapchain().device() {
            return Relation::Unrelated;
        }
        match self.look_in(work) {
            Err(AccessCheckError::Denied(_)) => Relation::Presents,
            // A future that has been waited for no longer holds the frame.
            Err(AccessCheckError::Unknown) if !self.has_finished_work.get() => Relation::Unrelated,
            _ if self.is_presented_by_app() => Relation::Presents,
            _ => Relation::Follows,
        }
    }

    pub fn is_held_by(&self, work: &dyn GpuFuture) -> bool {
        self.look_in(work) != Err(AccessCheckError::Unknown)
    }

    fn look_in(&self, work: &dyn GpuFuture) -> Result<(), AccessCheckError> {
        let (swapchain, index) = (self.image.swapchain(), self.image.index());
        let was_presented = self.was_asked_about.get();
        let answer = work.check_swapchain_image_acquired(swapchain, index, false);
        self.was_asked_about.set(was_presented);
        answer
    }

    /// Gives the signals back for another acquire, if they can be made unused.
    ///
    /// # Safety
    ///
    /// Work that waited on [`semaphore`](Self::semaphore) has finished.
    pub unsafe fn into_signals(mut self) -> Option<AcquireSignals> {
        if let Some((transition, _done)) = self.transition.take() {
            // SAFETY: that work came after it.
            unsafe { transition.drop_finished() };
        }
        self.wait(LONGEST_WAIT).ok()?;
        // SAFETY: the fence is signalled, so nothing has it pending.
        unsafe { self.signals.fence.reset() }.ok()?;
        Some(self.signals.clone())
    }
}

impl Drop for AcquiredImage {
    fn drop(&mut self) {
        // After any other error the device is lost, and the presenter reports that.
        if self.wait(LONGEST_WAIT).is_err_and(|error| error.is_timeout()) {
            log::warn!("the driver never handed over an image that it had promised; leaking it");
            mem::forget((self.transition.take(), self.image.clone(), self.signals.clone()));
        }
    }
}
