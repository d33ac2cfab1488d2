//! An acquired image, and the command buffers that draw to it.

use super::{
    chain::seam::ChainStart,
    swapchain::{AcquiredImage, SwapchainImage},
};
use crate::{Result, submit::CommandList};
use std::{fmt, rc::Rc, sync::Arc};
use vulkano::{
    command_buffer::{AutoCommandBufferBuilder, PrimaryAutoCommandBuffer},
    device::Queue,
    format::NumericFormat,
    image::{Image, view::ImageView},
};

/// One swapchain image to draw to, from [`Presenter::acquire`](crate::Presenter::acquire).
///
/// [`record`](Self::record) commands in it, and give it to [`present`](crate::Presenter::present).
/// Its command buffers run in the order in which they were started, and after any earlier work that
/// uses the same resources. [`frames`](crate::frames) has the rules.
///
/// Dropping a frame, as `?` may, runs none of its commands. The next frame takes its place.
///
/// A frame can also start a [chain](crate::chains), for a library that takes vulkano's futures.
#[must_use = "draw to the frame and present it"]
pub struct Frame {
    pub(super) commands: CommandList,
    pub(super) acquired: Rc<AcquiredImage>,
    pub(super) chain: ChainStart,
    slot: usize,
    images_changed: bool,
}

/// # Commands
impl Frame {
    /// Starts a command buffer for the graphics queue. The frame keeps the builder, and builds it when it is
    /// presented.
    ///
    /// ```
    /// use vkstage::vulkano::command_buffer::ClearColorImageInfo;
    ///
    /// # use vkstage::{Builder, PresentOptions, vulkano::image::ImageUsage};
    /// # let options = PresentOptions::new().require(ImageUsage::TRANSFER_DST);
    /// # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
    /// # let (ready, mut presenter) = selected.build_with_presenter(options)?;
    /// # let frame = presenter.acquire()?.unwrap();
    /// let commands = frame.record()?;
    /// commands.clear_color_image(ClearColorImageInfo::image(frame.image().clone()))?;
    /// presenter.present(frame)?;
    /// # assert_eq!(ready.messages().error_count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the driver has no memory for a command buffer.
    #[doc(alias = "vkBeginCommandBuffer")]
    pub fn record(&self) -> Result<&mut AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>> {
        self.record_on(self.acquired.queues().graphics())
    }

    /// Starts a command buffer for another of the device's queues, such as an upload. The presenter
    /// orders it with semaphores. The [queues recipe](crate::recipes::async_queues) shows one.
    ///
    /// # Errors
    ///
    /// If `queue` is another device's, or the driver has no memory for a command buffer.
    pub fn record_on(
        &self,
        queue: &Arc<Queue>,
    ) -> Result<&mut AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>> {
        self.commands.record(queue, self.acquired.queues().allocator())
    }

    /// Adds a command buffer that is built already, to run on `queue`.
    ///
    /// One that is used in every frame should be made with `SimultaneousUse`, or `present` has to
    /// wait for its last use to finish.
    ///
    /// ```
    /// use vkstage::vulkano::command_buffer::{AutoCommandBufferBuilder, CommandBufferUsage};
    ///
    /// # let selected = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?;
    /// # let (ready, mut presenter) = selected.build_with_presenter(Default::default())?;
    /// let queue = ready.graphics_queue();
    /// let commands = AutoCommandBufferBuilder::primary(
    ///     ready.command_buffer_allocator().clone(),
    ///     queue.queue_family_index(),
    ///     CommandBufferUsage::SimultaneousUse,
    /// )?;
    /// let commands = commands.build()?;
    ///
    /// // In each frame:
    /// # let frame = presenter.acquire()?.unwrap();
    /// frame.execute(queue, commands.clone());
    /// presenter.present(frame)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn execute(&self, queue: &Arc<Queue>, commands: Arc<PrimaryAutoCommandBuffer>) {
        self.commands.add(queue, commands);
    }
}

/// # The image
impl Frame {
    /// The image's place in [`Presenter::views`](crate::Presenter::views).
    pub fn index(&self) -> usize {
        self.swapchain_image().index() as usize
    }

    /// The view to draw to.
    pub fn view(&self) -> &Arc<ImageView> {
        self.swapchain_image().view()
    }

    /// A view in [`Presenter::srgb_format`](crate::Presenter::srgb_format), if there is one.
    pub fn srgb_view(&self) -> Option<&Arc<ImageView>> {
        self.swapchain_image().view_as(NumericFormat::SRGB)
    }

    /// A view in [`Presenter::unorm_format`](crate::Presenter::unorm_format), if there is one.
    pub fn unorm_view(&self) -> Option<&Arc<ImageView>> {
        self.swapchain_image().view_as(NumericFormat::UNORM)
    }

    /// The image to draw to.
    pub fn image(&self) -> &Arc<Image> {
        self.view().image()
    }

    /// The image's size in pixels.
    pub fn extent(&self) -> [u32; 2] {
        self.swapchain_image().swapchain().image_extent()
    }

    /// Whether the swapchain is new since the last frame that ran, as it is for the first. If so,
    /// remake what depends on its size or format. [`PerSwapchain`](crate::PerSwapchain) and
    /// [`PerImage`](crate::PerImage) do that for you: they are empty whenever this is true.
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
        chain: ChainStart,
        slot: usize,
        images_changed: bool,
    ) -> Self {
        Self { commands: CommandList::default(), acquired, chain, slot, images_changed }
    }

    pub(super) fn swapchain_image(&self) -> &SwapchainImage {
        self.acquired.image()
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame").field("index", &self.index()).finish_non_exhaustive()
    }
}
