//! The presenter, as an app sees it.

use super::{Frame, frame_loop::FrameLoop, swapchain::WindowSwapchain};
use crate::{
    Error, GpuInfo, Result,
    driver::surface::ReservedSurface,
    plan::{
        recovery::Event,
        restart::Losses,
        swapchain::{Settings, slot_count},
    },
    submit::Tracker,
};
use std::{fmt, sync::Arc, time::Instant};
use vulkano::{
    device::Queue,
    format::{Format, NumericFormat},
    image::{ImageUsage, view::ImageView},
    swapchain::{ColorSpace, CompositeAlpha, PresentMode, SurfaceTransform, Swapchain},
    sync::GpuFuture,
};
use winit::{event::WindowEvent, window::Window};

/// Owns a window's swapchain and image views, and shows frames in it.
///
/// It keeps several frames in flight, rebuilds the swapchain when the window changes, and replaces
/// a lost surface. A steady frame makes no surface query and never waits for the device to idle.
/// [`frames`](crate::frames) says what it does about each fault, and what work it accepts.
///
/// It is not `Send`. To render on another thread, send the [`Ready`](crate::Ready) there and call its
/// [`presenter`](crate::Ready::presenter). On Windows, macOS and iOS, winit gives a window's handle
/// only on the main thread. So on any other thread the first surface works, but replacing a lost
/// surface, resuming and adding a window fail with [`Error::Window`](crate::Error::Window).
///
/// ```
/// use vkstage::{Builder, PresentOptions};
/// use vkstage::vulkano::{command_buffer::ClearColorImageInfo, image::ImageUsage};
///
/// # let window = testkit::window();
/// let options = PresentOptions::new().require(ImageUsage::TRANSFER_DST);
/// let (ready, mut presenter) =
///     Builder::new("Hello").surface(window)?.select()?.build_with_presenter(options)?;
///
/// // Once for each redraw:
/// if let Some(frame) = presenter.acquire()? {
///     frame.record()?.clear_color_image(ClearColorImageInfo::image(frame.image().clone()))?;
///     presenter.present(frame)?;
/// }
/// assert_eq!(ready.messages().error_count(), 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(alias = "VkSwapchainKHR", alias = "vkCreateSwapchainKHR")]
pub struct Presenter {
    frame_loop: FrameLoop,
    /// For the person running the app, when the driver fails: which GPU this is, and which others fit.
    gpu_advice: String,
    /// What the window system last said when asked. X11 sends no event when a window is minimised.
    is_out_of_sight: bool,
    /// Windows minimises a window by giving it no size, while the driver's surface may keep its own.
    has_no_size: bool,
    /// The devices that were lost before this one.
    pub(crate) losses: Option<Losses>,
}

/// # Showing frames
impl Presenter {
    /// Gets the next image, after waiting for a frame in flight if it must. It releases the
    /// resources of all work that has finished, so that the CPU may use them again.
    ///
    /// `None` means no frame now: the window has no size, is hidden or is being resized, the
    /// [time-out](crate::PresentOptions::acquire_timeout) has run out, an outage is being ridden out,
    /// or the presenter is suspended. Ask again at [`retry_at`](Self::retry_at), or on the next
    /// redraw.
    ///
    /// # Errors
    ///
    /// - [`FrameInProgress`](Error::FrameInProgress) if the last frame is still held.
    /// - [`DeviceLost`](Error::DeviceLost), which is final for this device.
    /// - [`GpuHung`](Error::GpuHung) if the GPU has passed the app's
    ///   [`hang_limit`](crate::PresentOptions::hang_limit).
    /// - [`WindowDestroyed`](Error::WindowDestroyed) if another program has destroyed the X11 window.
    /// - Any other for a [fault](crate::frames#faults) that does not pass. The next call tries again.
    #[doc(alias = "vkAcquireNextImageKHR")]
    pub fn acquire(&mut self) -> Result<Option<Frame>> {
        self.acquire_releasing(&mut || {})
    }

    /// Does the waiting of [`acquire`](Self::acquire) ahead of time, and keeps the image for it.
    ///
    /// Call it before reading the window's events, so that the frame is drawn from the newest input
    /// and not from input that is a whole frame old. [`run`](crate::run) does so.
    ///
    /// After `true`, the next `acquire` does not wait, unless the window or an option has changed in
    /// between. `false` means no frame now, as `None` from `acquire` does.
    ///
    /// ```
    /// # let selected = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?;
    /// # let (ready, mut presenter) = selected.build_with_presenter(Default::default())?;
    /// # let read_input = || ();
    /// let has_frame = presenter.wait_for_frame()?;
    /// read_input();
    /// if has_frame && let Some(frame) = presenter.acquire()? {
    ///     presenter.present(frame)?;
    /// }
    /// # assert_eq!(presenter.presented_count(), 1);
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`acquire`](Self::acquire).
    pub fn wait_for_frame(&mut self) -> Result<bool> {
        self.wait_for_frame_releasing(&mut || {})
    }

    /// Submits a frame's commands, and shows it once the GPU has run them. It does not wait for that.
    ///
    /// `work` is the [`Frame`], or a [chain](crate::chains) that starts from it. If the window has
    /// changed meanwhile, the commands run and the image may not be shown. For a winit window it calls
    /// `pre_present_notify`, so an app that draws on redraw events cannot hang on Wayland.
    ///
    /// # Errors
    ///
    /// After any of these the frame is skipped, and the next one can be drawn.
    ///
    /// - [`FrameNotInWork`](Error::FrameNotInWork) if `work` does not come from the last frame.
    /// - [`ResourceUnavailable`](Error::ResourceUnavailable) if a command would race with the CPU or
    ///   with work that the app submitted through vulkano, or uses another frame's image.
    /// - [`ImageNotShared`](Error::ImageNotShared) if it uses the image on a family that may not.
    /// - [`InvalidSetting`](Error::InvalidSetting) if a command buffer does not suit its queue.
    /// - [`PresentInWork`](Error::PresentInWork) if a chain holds a `then_swapchain_present`.
    /// - [`Call`](Error::Call) if vulkano or the driver refuses it, or presenting keeps failing.
    ///
    /// [`DeviceLost`](Error::DeviceLost) is final for this device.
    #[doc(alias = "vkQueuePresentKHR", alias = "vkQueueSubmit")]
    pub fn present(&mut self, work: impl GpuFuture + 'static) -> Result<()> {
        self.frame_loop.present(work).map_err(|error| self.naming_gpu(error))
    }

    /// When to ask for a frame again, if the last was not shown. It is a few milliseconds away at
    /// first, and a quarter of a second once the window has been hidden for a while. An event loop
    /// can sleep until then.
    pub fn retry_at(&self) -> Option<Instant> {
        self.frame_loop.retry_at()
    }

    /// How many frames the window system has taken. Skipped ones do not count.
    pub fn presented_count(&self) -> u64 {
        self.frame_loop.presented_count()
    }

    /// Waits for the frames in flight, however long they take, and releases what they used, so the
    /// CPU may read it.
    ///
    /// # Errors
    ///
    /// If the device is lost or out of memory, the window system keeps an image back for 2 seconds, or
    /// the GPU passes the [`hang_limit`](crate::PresentOptions::hang_limit).
    pub fn wait_idle(&mut self) -> Result<()> {
        self.frame_loop.wait_idle().map_err(|error| self.tracker().explain(error, self.gpu()))
    }
}

/// # Following the window and the app
impl Presenter {
    /// Follows the window's size and scale, and gives no frames while it is minimised, or is known to
    /// be hidden or covered. Call it with each of this window's events.
    ///
    /// winit reports a covered window only on macOS, on iOS, and on X11 with no compositing manager.
    ///
    /// ```
    /// # use vkstage::{Builder, PresentOptions, winit::event::WindowEvent};
    /// # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
    /// # let (ready, mut presenter) = selected.build_with_presenter(PresentOptions::new())?;
    /// presenter.handle_event(&WindowEvent::Occluded(true));
    /// assert!(presenter.acquire()?.is_none());
    /// presenter.handle_event(&WindowEvent::Occluded(false));
    /// assert!(presenter.acquire()?.is_some());
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn handle_event(&mut self, event: &WindowEvent) {
        match *event {
            WindowEvent::Resized(size) => {
                self.resize(size);
                self.has_no_size = size.width == 0 || size.height == 0;
                self.check_minimized();
            }
            WindowEvent::RedrawRequested => self.check_minimized(),
            WindowEvent::ScaleFactorChanged { .. } => _ = self.frame_loop.tell(Event::Changed),
            WindowEvent::Occluded(is_occluded) => {
                _ = self.frame_loop.tell(Event::Occluded(is_occluded))
            }
            _ => {}
        }
    }

    /// Tells the presenter the window's size in pixels, for an app that has no winit events to
    /// [pass on](Self::handle_event). The next frame rebuilds the swapchain, if anything has changed.
    pub fn resize(&mut self, size: impl Into<[u32; 2]>) {
        self.frame_loop.change_options(|options| options.set_size(size.into()));
    }

    /// Drops the swapchain and the surface, and keeps the device. Call it from winit's `suspended`.
    ///
    /// Android needs the surface gone by then, and images keep it alive. What is in a
    /// [`PerImage`](crate::PerImage) goes in time; drop any other framebuffers and views first.
    ///
    /// # Errors
    ///
    /// If the device is lost or the GPU has hung. It suspends all the same.
    pub fn suspend(&mut self) -> Result<()> {
        self.frame_loop.suspend()
    }

    /// Makes a new surface and swapchain after [`suspend`](Self::suspend), and otherwise does
    /// nothing. Call it from winit's `resumed`.
    ///
    /// # Errors
    ///
    /// If either cannot be made. The next [`acquire`](Self::acquire) tries again.
    pub fn resume(&mut self) -> Result<()> {
        self.frame_loop.resume().map_err(|error| self.naming_gpu(error))
    }

    /// Replaces the present-mode preferences, from the next frame. They still end in `Fifo`.
    ///
    /// ```
    /// # use vkstage::{Builder, PresentOptions, vulkano::swapchain::PresentMode};
    /// # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
    /// # let options = PresentOptions::new().prefer(PresentMode::Immediate);
    /// # let (ready, mut presenter) = selected.build_with_presenter(options)?;
    /// # let vsync = true;
    /// if vsync {
    ///     presenter.set_present_modes([PresentMode::Fifo]);
    /// } else {
    ///     presenter.set_present_modes([PresentMode::Immediate, PresentMode::Mailbox]);
    /// }
    /// let frame = presenter.acquire()?;
    /// assert_eq!(presenter.present_mode(), PresentMode::Fifo);
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn set_present_modes(&mut self, modes: impl IntoIterator<Item = PresentMode>) {
        let modes = modes.into_iter().collect();
        self.frame_loop.change_options(|options| options.set_present_modes(modes));
    }

    /// Replaces the preferred formats and colour spaces, from the next frame, as an HDR switch does.
    /// They still end in [the defaults](crate::PresentOptions), and keep to any format that the GPU
    /// was [required](crate::Requirement) to have.
    ///
    /// ```
    /// use vkstage::vulkano::{format::Format, swapchain::ColorSpace};
    ///
    /// # let selected = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?;
    /// # let (ready, mut presenter) = selected.build_with_presenter(Default::default())?;
    /// presenter.set_formats([
    ///     (Format::A2B10G10R10_UNORM_PACK32, ColorSpace::Hdr10St2084),
    ///     (Format::B8G8R8A8_UNORM, ColorSpace::SrgbNonLinear),
    /// ]);
    /// if presenter.acquire()?.is_some_and(|frame| frame.images_changed()) {
    ///     println!("now {:?} in {:?}", presenter.format(), presenter.color_space());
    /// }
    /// # assert_eq!(presenter.format(), Format::B8G8R8A8_UNORM);
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn set_formats(&mut self, formats: impl IntoIterator<Item = (Format, ColorSpace)>) {
        let formats = formats.into_iter().collect();
        self.frame_loop.change_options(|options| options.set_formats(formats));
    }

    /// Waits for the frames in flight, and changes [how many](crate::PresentOptions::frames_in_flight)
    /// there may be.
    ///
    /// # Errors
    ///
    /// If `count` is 0, a frame is held, or the wait fails.
    pub fn set_frames_in_flight(&mut self, count: usize) -> Result<()> {
        self.frame_loop.set_slot_count(slot_count(count)?)
    }
}

/// # What it got
///
/// These can change whenever [`Frame::images_changed`] is true.
impl Presenter {
    /// A view of each image. Empty while there is no swapchain.
    pub fn views(&self) -> &[Arc<ImageView>] {
        self.frame_loop.swapchain().views()
    }

    /// The swapchain, to read from. `None` before the window has had a size, or while suspended.
    pub fn swapchain(&self) -> Option<&Arc<Swapchain>> {
        self.frame_loop.swapchain().swapchain()
    }

    /// The images' format. It is known even while there is no swapchain.
    pub fn format(&self) -> Format {
        self.settings().format
    }

    /// The format of [`Frame::srgb_view`], which turns linear colours into sRGB as they are written.
    /// There is one if [`format`](Self::format) is sRGB, or with
    /// [both views](crate::PresentOptions::srgb_and_unorm_views).
    pub fn srgb_format(&self) -> Option<Format> {
        self.settings().view_format(NumericFormat::SRGB)
    }

    /// The format of [`Frame::unorm_view`], which stores colours as they are. There is one if
    /// [`format`](Self::format) is UNORM, or with
    /// [both views](crate::PresentOptions::srgb_and_unorm_views).
    pub fn unorm_format(&self) -> Option<Format> {
        self.settings().view_format(NumericFormat::UNORM)
    }

    /// The images' colour space.
    pub fn color_space(&self) -> ColorSpace {
        self.settings().color_space
    }

    /// The images' size in pixels.
    pub fn extent(&self) -> [u32; 2] {
        self.settings().extent
    }

    /// What the images may be used for.
    pub fn usage(&self) -> ImageUsage {
        self.settings().usage
    }

    /// The present mode.
    pub fn present_mode(&self) -> PresentMode {
        self.settings().present_mode
    }

    /// How the images are blended with what is behind the window.
    pub fn composite_alpha(&self) -> CompositeAlpha {
        self.settings().composite_alpha
    }

    /// The rotation that the app must draw with. It is the identity, unless the app has chosen to
    /// [pre-rotate](crate::PresentOptions::pre_rotate) or the surface does not allow that.
    pub fn transform(&self) -> SurfaceTransform {
        self.settings().transform
    }

    /// How many frames may be in flight.
    pub fn frames_in_flight(&self) -> usize {
        self.frame_loop.slot_count()
    }

    /// The queue that it presents on.
    pub fn present_queue(&self) -> &Arc<Queue> {
        self.frame_loop.swapchain().queues().present()
    }

    /// Its window. `None` if that is not a winit 0.30 window.
    pub fn window(&self) -> Option<&Arc<Window>> {
        self.frame_loop.swapchain().window().winit_window()
    }
}

impl Presenter {
    /// Until [`started`](Self::started), it gives up on a failing driver at once.
    pub(crate) fn new(swapchain: WindowSwapchain, gpu_advice: String) -> Result<Self> {
        Ok(Self {
            frame_loop: FrameLoop::new(swapchain)?,
            gpu_advice,
            is_out_of_sight: false,
            has_no_size: false,
            losses: None,
        })
    }

    /// Like [`acquire`](Self::acquire). It calls `release` before it lets go of a lost surface.
    pub(crate) fn acquire_releasing(&mut self, release: &mut dyn FnMut()) -> Result<Option<Frame>> {
        self.check_shown_again();
        self.frame_loop.acquire(release).map_err(|error| self.naming_gpu(error))
    }

    /// The same for [`wait_for_frame`](Self::wait_for_frame).
    pub(crate) fn wait_for_frame_releasing(&mut self, release: &mut dyn FnMut()) -> Result<bool> {
        self.check_shown_again();
        self.frame_loop.wait_for_frame(release).map_err(|error| self.naming_gpu(error))
    }

    pub(crate) fn gpu(&self) -> &GpuInfo {
        self.frame_loop.swapchain().gpu()
    }

    pub(crate) fn has_hung(&self) -> bool {
        self.tracker().has_hung()
    }

    pub(crate) fn gpu_advice(&self) -> &str {
        &self.gpu_advice
    }

    pub(crate) fn surface(&self) -> &ReservedSurface {
        self.frame_loop.swapchain().window()
    }

    pub(crate) fn with_first_image(mut self, has_fallback: bool) -> Result<Self> {
        self.frame_loop.acquire_first_image(has_fallback)?;
        Ok(self)
    }

    pub(crate) fn started(mut self) -> Self {
        self.frame_loop.tell(Event::Started);
        self
    }

    fn check_shown_again(&mut self) {
        if self.is_out_of_sight {
            self.check_minimized();
        }
    }

    fn check_minimized(&mut self) {
        self.is_out_of_sight = self.surface().is_out_of_sight();
        self.frame_loop.tell(Event::Minimized(self.is_out_of_sight || self.has_no_size));
    }

    fn tracker(&self) -> &Tracker {
        self.frame_loop.swapchain().queues().tracker()
    }

    fn settings(&self) -> Settings {
        self.frame_loop.swapchain().settings()
    }

    fn naming_gpu(&self, error: Error) -> Error {
        match error.call().filter(|call| call.code().is_some()) {
            Some(call) => call.clone().with_advice(&self.gpu_advice).into(),
            None => error,
        }
    }
}

impl fmt::Debug for Presenter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Presenter").field("settings", &self.settings()).finish_non_exhaustive()
    }
}
