//! What a GPU offers for one surface, as plain data.

use std::ops::RangeInclusive;
use vulkano::{
    format::Format,
    image::ImageUsage,
    swapchain::{ColorSpace, CompositeAlphas, PresentMode, SurfaceTransform, SurfaceTransforms},
};

/// A surface's capabilities, formats and present modes on one GPU.
///
/// ```
/// # use vkstage::{Builder, vulkano::swapchain::PresentMode};
/// # let window = testkit::window();
/// let selected = Builder::new("Hello").surface(window)?.select()?;
/// let surface = selected.gpu().surface().unwrap();
/// assert!(surface.present_modes().contains(&PresentMode::Fifo));
/// # Ok::<(), vkstage::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "VkSurfaceCapabilitiesKHR", alias = "vkGetPhysicalDeviceSurfaceCapabilitiesKHR")]
pub struct SurfaceSupport {
    pub(crate) formats: Vec<(Format, ColorSpace)>,
    pub(crate) present_modes: Vec<PresentMode>,
    pub(crate) image_count: RangeInclusive<u32>,
    pub(crate) current_extent: Option<[u32; 2]>,
    pub(crate) extent_range: [RangeInclusive<u32>; 2],
    pub(crate) usage: ImageUsage,
    pub(crate) composite_alpha: CompositeAlphas,
    pub(crate) transform: SurfaceTransform,
    pub(crate) supported_transforms: SurfaceTransforms,
}

impl SurfaceSupport {
    /// The formats, without those that vulkano does not know or the instance has not enabled.
    #[doc(alias = "vkGetPhysicalDeviceSurfaceFormatsKHR")]
    pub fn formats(&self) -> &[(Format, ColorSpace)] {
        &self.formats
    }

    /// The present modes.
    #[doc(alias = "vkGetPhysicalDeviceSurfacePresentModesKHR")]
    pub fn present_modes(&self) -> &[PresentMode] {
        &self.present_modes
    }

    /// How many images a swapchain may have. It ends at `u32::MAX` when there is no limit.
    #[doc(alias = "minImageCount", alias = "maxImageCount")]
    pub fn image_count(&self) -> RangeInclusive<u32> {
        self.image_count.clone()
    }

    /// The surface's size. `None` if it takes its swapchain's, as on Wayland.
    #[doc(alias = "currentExtent")]
    pub fn current_extent(&self) -> Option<[u32; 2]> {
        self.current_extent
    }

    /// The widths and the heights that a swapchain may have.
    #[doc(alias = "minImageExtent", alias = "maxImageExtent")]
    pub fn extent_range(&self) -> [RangeInclusive<u32>; 2] {
        self.extent_range.clone()
    }

    /// What its images may be used for.
    #[doc(alias = "supportedUsageFlags")]
    pub fn usage(&self) -> ImageUsage {
        self.usage
    }

    /// How its images may be blended with what is behind the window.
    #[doc(alias = "supportedCompositeAlpha")]
    pub fn composite_alpha(&self) -> CompositeAlphas {
        self.composite_alpha
    }

    /// How the screen is rotated or mirrored.
    #[doc(alias = "currentTransform")]
    pub fn transform(&self) -> SurfaceTransform {
        self.transform
    }

    pub(crate) fn supports_transform(&self, transform: SurfaceTransform) -> bool {
        self.supported_transforms.contains_enum(transform)
    }
}
