//! An acquired image, as the future of its being free to draw to.

use super::{acquired_image::AcquiredImage, image::SwapchainImage, work::EarlierFrames};
use smallvec::smallvec;
use std::{fmt, ops::Range, rc::Rc, sync::Arc};
use vulkano::{
    DeviceSize, Validated, VulkanError,
    buffer::Buffer,
    device::{Device, DeviceOwned, Queue},
    image::{Image, ImageLayout, view::ImageView},
    swapchain::Swapchain,
    sync::{
        GpuFuture,
        future::{AccessCheckError, SubmitAnyBuilder},
    },
};

/// One swapchain image to draw to, from [`Presenter::acquire`](crate::Presenter::acquire).
///
/// A frame is a `GpuFuture`: chain the frame's work onto it, and give the result to
/// [`present`](crate::Presenter::present). It stands for the earlier frames too, so the work may
/// reuse their resources, such as a depth buffer.
///
/// Dropping a frame unpresented, as `?` may, is safe. The next frame then has new images.
#[must_use = "draw to the frame and present it"]
pub struct Frame {
    acquired: Rc<AcquiredImage>,
    earlier: EarlierFrames,
    slot: usize,
    images_changed: bool,
}

impl Frame {
    /// The image's place in [`Presenter::views`](crate::Presenter::views).
    pub fn index(&self) -> usize {
        self.swapchain_image().index() as usize
    }

    /// The view to draw to.
    pub fn view(&self) -> &Arc<ImageView> {
        self.swapchain_image().view()
    }

    /// The image to draw to.
    pub fn image(&self) -> &Arc<Image> {
        self.view().image()
    }

    /// The image's size in pixels.
    pub fn extent(&self) -> [u32; 2] {
        self.swapchain_image().swapchain().image_extent()
    }

    /// Whether the swapchain is new since the last frame, as it is for the first. If so, remake
    /// what depends on its size or format. Keep what holds its images in a
    /// [`PerImage`](crate::PerImage).
    pub fn images_changed(&self) -> bool {
        self.images_changed
    }

    /// Which of the frames in flight this is, from 0. The last frame in this slot has finished, so
    /// the CPU may write to resources kept for the slot.
    pub fn slot(&self) -> usize {
        self.slot
    }

    pub(super) fn new(
        acquired: Rc<AcquiredImage>,
        earlier: EarlierFrames,
        slot: usize,
        images_changed: bool,
    ) -> Self {
        Self { acquired, earlier, slot, images_changed }
    }

    pub(super) fn swapchain_image(&self) -> &SwapchainImage {
        self.acquired.image()
    }
}

// SAFETY: every submission that follows it waits on the acquire's semaphore. It grants only its
// own image, and what earlier work on the same queue grants. Once presented it grants nothing: later
// frames ask the earlier ones themselves.
unsafe impl GpuFuture for Frame {
    fn cleanup_finished(&mut self) {}

    unsafe fn build_submission(&self) -> Result<SubmitAnyBuilder, Validated<VulkanError>> {
        Ok(SubmitAnyBuilder::SemaphoresWait(smallvec![self.acquired.semaphore().clone()]))
    }

    fn flush(&self) -> Result<(), Validated<VulkanError>> {
        Ok(())
    }

    unsafe fn signal_finished(&self) {
        self.acquired.note_finished_work();
    }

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
        if !self.acquired.is_open() {
            return Err(AccessCheckError::Unknown);
        }
        self.earlier.check_buffer_access(buffer, range, exclusive, queue)
    }

    fn check_image_access(
        &self,
        image: &Image,
        range: Range<DeviceSize>,
        exclusive: bool,
        layout: ImageLayout,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        if !self.acquired.is_open() {
            return Err(AccessCheckError::Unknown);
        }
        let own_answer = self.acquired.check_access(image, layout);
        own_answer.unwrap_or_else(|| {
            self.earlier.check_image_access(image, range, exclusive, layout, queue)
        })
    }

    fn check_swapchain_image_acquired(
        &self,
        swapchain: &Swapchain,
        index: u32,
        _before: bool,
    ) -> Result<(), AccessCheckError> {
        self.acquired.check_acquired(swapchain, index)
    }
}

// SAFETY: all that it holds belongs to the swapchain's device.
unsafe impl DeviceOwned for Frame {
    fn device(&self) -> &Arc<Device> {
        self.swapchain_image().swapchain().device()
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame").field("index", &self.index()).finish_non_exhaustive()
    }
}
