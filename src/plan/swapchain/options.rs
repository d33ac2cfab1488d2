//! What an app asks of its swapchain.

use crate::{Error, Result, adjust::Adjustments, sealed::Seal};
use vulkano::{
    format::Format,
    image::ImageUsage,
    swapchain::{ColorSpace, CompositeAlpha, PresentMode, SwapchainCreateInfo},
};

/// What an app asks of a [`Presenter`](crate::Presenter), which tells what it got.
///
/// | Setting | After the app's preferences, or by default |
/// |---|---|
/// | format | `B8G8R8A8_SRGB`, then `R8G8B8A8_SRGB`, then the first usable in the sRGB colour space, then the first usable |
/// | present mode | `Fifo`, which is vsync |
/// | alpha | opaque, else inherit, else any |
/// | usage | `COLOR_ATTACHMENT` |
/// | images | 3, or the nearest that the surface allows |
/// | frames in flight | 2 |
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
    pub(crate) required_formats: Vec<(Format, ColorSpace)>,
    pub(crate) formats: Vec<(Format, ColorSpace)>,
    pub(crate) present_modes: Vec<PresentMode>,
    pub(crate) alphas: Vec<CompositeAlpha>,
    pub(crate) required_usage: ImageUsage,
    pub(crate) optional_usage: ImageUsage,
    pub(crate) image_count: u32,
    pub(crate) frames_in_flight: usize,
    pub(crate) size: [u32; 2],
    pub(crate) adjustments: Adjustments<SwapchainCreateInfo>,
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

pub(crate) fn check_frames_in_flight(count: usize) -> Result<()> {
    match count {
        0 => Err(Error::invalid("0 frames in flight", "there must be at least 1")),
        _ => Ok(()),
    }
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
