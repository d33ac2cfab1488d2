//! An acquired image, and the future of its being free to draw to.

use super::{chain::Chain, flight::Work};
use crate::{CallError, driver::call::During};
use smallvec::smallvec;
use std::{
    cell::Cell,
    fmt,
    ops::Range,
    rc::{Rc, Weak},
    sync::Arc,
    time::Duration,
};
use vulkano::{
    DeviceSize, Validated, VulkanError,
    buffer::Buffer,
    device::{Device, DeviceOwned, Queue},
    image::{Image, ImageLayout, view::ImageView},
    swapchain::{AcquireNextImageInfo, Swapchain},
    sync::{
        GpuFuture,
        fence::Fence,
        future::{AccessCheckError, AccessError, SubmitAnyBuilder},
        semaphore::Semaphore,
    },
};

/// A hidden window may never give an image back, and the app must still get to its events.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(1);

/// One swapchain image to draw to, from [`Presenter::acquire`](crate::Presenter::acquire).
///
/// A frame is a `GpuFuture`: chain the frame's work onto it, and give the result to
/// [`present`](crate::Presenter::present). It stands for the earlier frames too, so work on the
/// same queue may reuse their resources, such as a depth buffer.
///
/// Dropping a frame unpresented, as `?` may, is safe. The next frame then has new images.
#[must_use = "draw to the frame and present it"]
pub struct Frame {
    pub(super) ticket: Rc<Ticket>,
    view: Arc<ImageView>,
    swapchain: Arc<Swapchain>,
    acquired: Arc<Fence>,
    pub(super) slot: usize,
    pub(super) images_changed: bool,
    /// The work still in flight, newest first.
    pub(super) earlier: Vec<Weak<Work>>,
}

/// What a frame and its presenter both know.
#[derive(Debug)]
pub(super) struct Ticket {
    pub index: u32,
    pub is_suboptimal: bool,
    pub acquired: Arc<Semaphore>,
    /// Some submission has taken `acquired` to wait on.
    pub is_awaited: Cell<bool>,
    pub is_presented: Cell<bool>,
}

impl Frame {
    /// The image's place in [`Presenter::views`](crate::Presenter::views).
    pub fn index(&self) -> usize {
        self.ticket.index as usize
    }

    /// The view to draw to.
    pub fn view(&self) -> &Arc<ImageView> {
        &self.view
    }

    /// The image to draw to.
    pub fn image(&self) -> &Arc<Image> {
        self.view.image()
    }

    /// The image's size in pixels.
    pub fn extent(&self) -> [u32; 2] {
        self.swapchain.image_extent()
    }

    /// Whether the swapchain is new since the last frame, as it is for the first. If so, remake
    /// what depends on its images, size or format.
    pub fn images_changed(&self) -> bool {
        self.images_changed
    }

    /// Which of the frames in flight this is, from 0. The last frame in this slot has finished, so
    /// the CPU may write to resources kept for the slot.
    pub fn slot(&self) -> usize {
        self.slot
    }

    /// `semaphore` must be unsignalled and unused.
    pub(super) fn acquire(chain: &Chain, semaphore: Arc<Semaphore>) -> Result<Self, CallError> {
        const CALL: &str = "vkAcquireNextImageKHR";
        let swapchain = chain.swapchain.clone();
        let fence = Arc::new(Fence::from_pool(swapchain.device().clone()).during("vkCreateFence")?);
        let info = AcquireNextImageInfo {
            timeout: Some(ACQUIRE_TIMEOUT),
            semaphore: Some(semaphore.clone()),
            fence: Some(fence.clone()),
            ..Default::default()
        };
        // SAFETY: the semaphore and the fence are unsignalled and unused, and the frame keeps both
        // until the fence is signalled.
        let image = unsafe { swapchain.acquire_next_image(&info) }.during(CALL)?;
        let view = (chain.views.get(image.image_index as usize)).ok_or_else(|| {
            CallError::refused(CALL, "the driver gave an image that does not exist")
        })?;
        Ok(Self {
            ticket: Rc::new(Ticket {
                index: image.image_index,
                is_suboptimal: image.is_suboptimal,
                acquired: semaphore,
                is_awaited: Cell::new(false),
                is_presented: Cell::new(false),
            }),
            view: view.clone(),
            swapchain,
            acquired: fence,
            slot: 0,
            images_changed: false,
            earlier: Vec::new(),
        })
    }

    /// The answer of the newest earlier frame on `queue` that knows the resource.
    fn ask_earlier(
        &self,
        queue: &Queue,
        ask: impl Fn(&Work) -> Result<(), AccessCheckError>,
    ) -> Result<(), AccessCheckError> {
        // Once presented, this frame is asked only by later ones, which ask the earlier themselves.
        let earlier = if self.ticket.is_presented.get() { &[] } else { &self.earlier[..] };
        (earlier.iter().filter_map(Weak::upgrade))
            .filter(|work| work.queue().as_deref() == Some(queue))
            .map(|work| ask(&*work))
            .find(|answer| !matches!(answer, Err(AccessCheckError::Unknown)))
            .unwrap_or(Err(AccessCheckError::Unknown))
    }
}

// SAFETY: every submission that follows it waits on the acquire's semaphore. It grants only its
// own image, and what earlier work on the same queue grants.
unsafe impl GpuFuture for Frame {
    fn cleanup_finished(&mut self) {}

    unsafe fn build_submission(&self) -> Result<SubmitAnyBuilder, Validated<VulkanError>> {
        self.ticket.is_awaited.set(true);
        Ok(SubmitAnyBuilder::SemaphoresWait(smallvec![self.ticket.acquired.clone()]))
    }

    fn flush(&self) -> Result<(), Validated<VulkanError>> {
        Ok(())
    }

    unsafe fn signal_finished(&self) {}

    fn queue(&self) -> Option<Arc<Queue>> {
        None
    }

    fn queue_change_allowed(&self) -> bool {
        true
    }

    fn check_buffer_access(
        &self,
        buffer: &Buffer,
        range: Range<DeviceSize>,
        exclusive: bool,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        self.ask_earlier(queue, |work| {
            work.check_buffer_access(buffer, range.clone(), exclusive, queue)
        })
    }

    fn check_image_access(
        &self,
        image: &Image,
        range: Range<DeviceSize>,
        exclusive: bool,
        layout: ImageLayout,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        let is_own = image == &**self.image() && !self.ticket.is_presented.get();
        match layout {
            ImageLayout::Undefined | ImageLayout::PresentSrc if is_own => Ok(()),
            requested if is_own => {
                let allowed = ImageLayout::PresentSrc;
                Err(AccessError::UnexpectedImageLayout { allowed, requested }.into())
            }
            _ => self.ask_earlier(queue, |work| {
                work.check_image_access(image, range.clone(), exclusive, layout, queue)
            }),
        }
    }

    fn check_swapchain_image_acquired(
        &self,
        swapchain: &Swapchain,
        index: u32,
        _before: bool,
    ) -> Result<(), AccessCheckError> {
        let is_own = swapchain == &*self.swapchain && index == self.ticket.index;
        if is_own { Ok(()) } else { Err(AccessCheckError::Unknown) }
    }
}

// SAFETY: all that it holds belongs to the swapchain's device.
unsafe impl DeviceOwned for Frame {
    fn device(&self) -> &Arc<Device> {
        self.swapchain.device()
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        // The acquire must finish before its semaphore and fence can go. If the device is lost, it
        // has, and the presenter reports the loss.
        let _ = self.acquired.wait(None);
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame").field("index", &self.index()).finish_non_exhaustive()
    }
}
