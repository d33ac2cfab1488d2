//! What an app asks of its swapchain.

use crate::{Error, Result, adjust::Adjustments, queue::Request, sealed::Seal};
use std::{num::NonZeroUsize, time::Duration};
use vulkano::{
    format::Format,
    image::ImageUsage,
    swapchain::{ColorSpace, CompositeAlpha, PresentMode, SwapchainCreateInfo},
};

/// What an app asks of a [`Presenter`](crate::Presenter), which tells what it got.
///
/// | Setting | After the app's preferences, or by default |
/// |---|---|
/// | format | `B8G8R8A8_SRGB`, then `R8G8B8A8_SRGB`, then the first usable in the sRGB colour space, then the first usable in another. In each case, a format with under 8 bits a colour, such as `R5G6B5`, comes last |
/// | present mode | `Fifo`, which is vsync |
/// | alpha | opaque, else inherit, else any. For a window that [`Builder::window`](crate::Builder::window) opened `with_transparent(true)`: pre-multiplied, else post-multiplied, else inherit |
/// | usage | `COLOR_ATTACHMENT` |
/// | images | 3, or the nearest that the surface allows |
/// | frames in flight | 2 |
/// | transform | the identity, where the surface allows it |
/// | acquire time-out | 1 second |
/// | hang limit | none |
///
/// winit cannot tell whether a window that the app opened is transparent, so for such a window
/// `prefer(CompositeAlpha::PreMultiplied)`.
///
/// This asks for HDR and low latency, and takes what there is:
///
/// ```
/// use vkstage::{Builder, PresentOptions};
/// use vkstage::vulkano::{format::Format, image::ImageUsage, swapchain::{ColorSpace, PresentMode}};
///
/// # let window = testkit::window();
/// let options = PresentOptions::new()
///     .prefer((Format::A2B10G10R10_UNORM_PACK32, ColorSpace::Hdr10St2084))
///     .prefer((Format::R16G16B16A16_SFLOAT, ColorSpace::ExtendedSrgbLinear))
///     .prefer(PresentMode::Mailbox)
///     .require(ImageUsage::TRANSFER_DST)
///     .frames_in_flight(1);
/// let (ready, presenter) =
///     Builder::new("Hello").surface(window)?.select()?.build_with_presenter(options)?;
///
/// let is_hdr = presenter.color_space() != ColorSpace::SrgbNonLinear;
/// assert!(presenter.usage().contains(ImageUsage::TRANSFER_DST));
/// # Ok::<(), vkstage::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PresentOptions {
    pub(super) required_formats: Vec<(Format, ColorSpace)>,
    pub(super) formats: Vec<(Format, ColorSpace)>,
    pub(super) present_modes: Vec<PresentMode>,
    pub(super) alphas: Vec<CompositeAlpha>,
    pub(super) required_usage: ImageUsage,
    pub(super) optional_usage: ImageUsage,
    pub(super) image_count: u32,
    pub(super) frames_in_flight: usize,
    pub(super) size: [u32; 2],
    pub(super) pre_rotates: bool,
    pub(super) has_both_views: bool,
    /// `None` until the app has chosen.
    pub(super) acquire_timeout: Option<Option<Duration>>,
    pub(super) hang_limit: Option<Duration>,
    pub(super) shared_with: Vec<Request>,
    pub(super) adjustments: Adjustments<SwapchainCreateInfo>,
}

impl Default for PresentOptions {
    fn default() -> Self {
        Self {
            required_formats: Vec::new(),
            formats: Vec::new(),
            present_modes: Vec::new(),
            alphas: Vec::new(),
            required_usage: ImageUsage::COLOR_ATTACHMENT,
            optional_usage: ImageUsage::empty(),
            image_count: 3,
            frames_in_flight: 2,
            size: [800, 600],
            pre_rotates: false,
            has_both_views: false,
            acquire_timeout: None,
            hang_limit: None,
            shared_with: Vec::new(),
            adjustments: Adjustments::default(),
        }
    }
}

impl PresentOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes this format, present mode or alpha mode if it can. Earlier preferences weigh more. To
    /// reject GPUs without a format, [`require`](crate::Requirement) it before `select`.
    pub fn prefer(mut self, preference: impl PresentPreference) -> Self {
        preference.add_to(&mut self, Seal);
        self
    }

    /// Fails unless the images can be used like this too. Both the surface and the format must
    /// allow it.
    pub fn require(mut self, usage: ImageUsage) -> Self {
        self.required_usage |= usage;
        self
    }

    /// Adds each part of `usage` that the surface and the chosen format allow.
    pub fn enable_if_available(mut self, usage: ImageUsage) -> Self {
        self.optional_usage |= usage;
        self
    }

    /// Asks for this many images: at least 2, and within what the surface allows. The driver may
    /// make more.
    pub fn image_count(self, image_count: u32) -> Self {
        Self { image_count, ..self }
    }

    /// How many frames may be on the GPU, or being recorded, at once. Fewer cut latency, and more
    /// smooth out uneven frames. Making a presenter fails if this is 0.
    pub fn frames_in_flight(self, frames_in_flight: usize) -> Self {
        Self { frames_in_flight, ..self }
    }

    /// The size in pixels to start with when neither the surface nor the window can tell: a
    /// headless surface, or another library's window on Wayland. The default is 800×600.
    pub fn size(self, size: impl Into<[u32; 2]>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// Lets the queues of `request` use the images too, as the graphics queue does. Pass the value
    /// that asked for them before `select`. A request that was not served, because it is optional or
    /// its tier is off, is ignored.
    ///
    /// Without this, [`present`](crate::Presenter::present) refuses a command buffer that uses the
    /// image on the family of those queues.
    ///
    /// ```
    /// # use vkstage::{Builder, PresentOptions, queue};
    /// # let window = testkit::window();
    /// let post_processing = queue::compute().prefer(!queue::graphics());
    /// let (ready, presenter) = Builder::new("Hello")
    ///     .surface(window)?
    ///     .queue(&post_processing)
    ///     .select()?
    ///     .build_with_presenter(PresentOptions::new().shared_with(&post_processing))?;
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn shared_with(mut self, request: impl Into<Request>) -> Self {
        self.shared_with.push(request.into());
        self
    }

    /// Promises that the app draws turned by [`Presenter::transform`](crate::Presenter::transform),
    /// which saves a phone from turning each frame. The images then keep the screen's own
    /// orientation, so on a quarter turn their width is the window's height.
    pub fn pre_rotate(self) -> Self {
        Self { pre_rotates: true, ..self }
    }

    /// Gives each image both an [sRGB view](crate::Frame::srgb_view), which a scene wants, and a
    /// [UNORM view](crate::Frame::unorm_view), which egui wants.
    ///
    /// That takes `khr_swapchain_mutable_format`, which is enabled wherever the GPU has it, and a
    /// format with 8 bits a channel. Without them the presenter starts all the same, with one view.
    ///
    /// ```
    /// # use vkstage::{Builder, PresentOptions};
    /// # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
    /// let options = PresentOptions::new().srgb_and_unorm_views();
    /// let (ready, mut presenter) = selected.build_with_presenter(options)?;
    /// let gui_format = presenter.unorm_format().unwrap_or(presenter.format());
    ///
    /// // In each frame:
    /// # let frame = presenter.acquire()?.unwrap();
    /// let gui_view = frame.unorm_view().unwrap_or(frame.view());
    /// assert_eq!(gui_view.format(), gui_format);
    /// # assert_ne!(gui_format, presenter.format());
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    #[doc(alias = "VK_KHR_swapchain_mutable_format")]
    pub fn srgb_and_unorm_views(self) -> Self {
        Self { has_both_views: true, ..self }
    }

    /// How long [`acquire`](crate::Presenter::acquire) waits in all, for the GPU and for an image,
    /// before it gives no frame. `None` waits for ever, and a hidden window may never give an image.
    ///
    /// On Android, the wait for an image has a time-out only if this is called. That wait then gets
    /// the whole time-out, even after a wait for the GPU has used a part of it.
    pub fn acquire_timeout(self, timeout: impl Into<Option<Duration>>) -> Self {
        Self { acquire_timeout: Some(timeout.into()), ..self }
    }

    /// Makes it an error, [`GpuHung`](Error::GpuHung), when the GPU finishes no work for this long
    /// while the presenter waits for it. An app can [start again](crate::recipes::lost_device) after
    /// that, as after a lost device.
    ///
    /// A GPU can hang without its device ever being lost, as NVIDIA's can after the computer has
    /// slept. With no limit, the presenter logs one warning after 5 seconds and keeps trying. Choose
    /// a limit well above the app's slowest frame, such as 15 seconds, and remember that a software
    /// renderer can be a hundred times slower than a GPU.
    ///
    /// No [`acquire`](crate::Presenter::acquire) waits for longer than the limit, whatever its
    /// time-out. The limit also holds for `wait_idle`, on the presenter and on its
    /// [`Ready`](crate::Ready::wait_idle).
    pub fn hang_limit(self, limit: Duration) -> Self {
        Self { hang_limit: Some(limit), ..self }
    }

    /// Changes the swapchain's create-info just before each use. vulkano checks the result.
    ///
    /// ```
    /// # use vkstage::{Builder, PresentOptions};
    /// # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
    /// let options = PresentOptions::new().adjust_swapchain(|info| info.clipped = false);
    /// let (ready, presenter) = selected.build_with_presenter(options)?;
    /// assert!(!presenter.swapchain().unwrap().clipped());
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn adjust_swapchain(
        mut self,
        change: impl Fn(&mut SwapchainCreateInfo) + Send + Sync + 'static,
    ) -> Self {
        self.adjustments.push(change);
        self
    }
}

impl PresentOptions {
    /// With the formats that the GPU was chosen for, one of which must be used.
    pub(crate) fn requiring_one_of(self, formats: &[(Format, ColorSpace)]) -> Self {
        Self { required_formats: formats.to_vec(), ..self }
    }

    pub(crate) fn set_size(&mut self, size: [u32; 2]) {
        self.size = size;
    }

    pub(crate) fn set_present_modes(&mut self, modes: Vec<PresentMode>) {
        self.present_modes = modes;
    }

    pub(crate) fn set_formats(&mut self, formats: Vec<(Format, ColorSpace)>) {
        self.formats = formats;
    }

    pub(crate) fn slot_count(&self) -> Result<NonZeroUsize> {
        slot_count(self.frames_in_flight)
    }

    pub(crate) fn timeout(&self) -> Option<Duration> {
        let timeout = self.acquire_timeout.unwrap_or(Some(Duration::from_secs(1)));
        let timeout = timeout.into_iter().chain(self.hang_limit).min();
        // vulkano refuses one that Vulkan cannot count.
        timeout.filter(|&timeout| timeout < Duration::from_nanos(u64::MAX))
    }

    /// The time-out for `vkAcquireNextImageKHR`, when `left` remains of the call's own.
    ///
    /// Android's swapchain sets the window's time-out again whenever an acquire's differs from the
    /// last (`AcquireNextImageKHR` in its `libvulkan/swapchain.cpp`), and old versions log a warning
    /// for each acquire that has one. So there it is the same in every frame.
    pub(crate) fn image_timeout(
        &self,
        left: Option<Duration>,
        is_android: bool,
    ) -> Option<Duration> {
        match left {
            _ if !is_android => left,
            _ if self.acquire_timeout.is_none() => None,
            Some(Duration::ZERO) => left,
            _ => self.timeout(),
        }
    }

    pub(crate) fn limit_on_hangs(&self) -> Option<Duration> {
        self.hang_limit
    }

    pub(crate) fn sharing_requests(&self) -> &[Request] {
        &self.shared_with
    }
}

/// Each frame in flight has a slot.
pub(crate) fn slot_count(frames_in_flight: usize) -> Result<NonZeroUsize> {
    NonZeroUsize::new(frames_in_flight)
        .ok_or_else(|| Error::invalid("0 frames in flight", "there must be at least 1"))
}

/// What [`PresentOptions::prefer`] takes: a `PresentMode`, a `CompositeAlpha`, a
/// `(Format, ColorSpace)`, or a `Format` alone for the sRGB colour space.
pub trait PresentPreference {
    #[doc(hidden)]
    fn add_to(self, options: &mut PresentOptions, seal: Seal);
}

impl PresentPreference for (Format, ColorSpace) {
    fn add_to(self, options: &mut PresentOptions, _: Seal) {
        options.formats.push(self);
    }
}

impl PresentPreference for Format {
    fn add_to(self, options: &mut PresentOptions, _: Seal) {
        options.formats.push((self, ColorSpace::SrgbNonLinear));
    }
}

impl PresentPreference for PresentMode {
    fn add_to(self, options: &mut PresentOptions, _: Seal) {
        options.present_modes.push(self);
    }
}

impl PresentPreference for CompositeAlpha {
    fn add_to(self, options: &mut PresentOptions, _: Seal) {
        options.alphas.push(self);
    }
}
