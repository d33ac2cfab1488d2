//! Chooses a swapchain's settings from what the app asks and the surface allows. Pure.

mod options;

pub(crate) use options::slot_count;
pub use options::{PresentOptions, PresentPreference};

use crate::{GpuInfo, Reason, gpu::SurfaceSupport, registry};
use std::{fmt, ops::RangeInclusive};
use vulkano::{
    format::{Format, FormatFeatures, NumericFormat},
    image::ImageUsage,
    swapchain::{
        ColorSpace, CompositeAlpha, PresentMode, SurfaceTransform, SwapchainCreateFlags,
        SwapchainCreateInfo,
    },
    sync::Sharing,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub format: Format,
    pub color_space: ColorSpace,
    pub present_mode: PresentMode,
    pub image_count: u32,
    pub extent: [u32; 2],
    pub usage: ImageUsage,
    pub composite_alpha: CompositeAlpha,
    pub transform: SurfaceTransform,
    pub second_view: Option<SecondView>,
}

/// The UNORM view of an sRGB image, or the other way round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SecondView {
    pub format: Format,
    pub usage: ImageUsage,
}

impl Settings {
    /// A window with no area can have no swapchain.
    pub fn has_extent(&self) -> bool {
        !self.extent.contains(&0)
    }

    pub fn view_format(&self, kind: NumericFormat) -> Option<Format> {
        let mut formats = [self.format].into_iter().chain(self.second_view.map(|view| view.format));
        formats.find(|format| format.numeric_format_color() == Some(kind))
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { format, color_space, present_mode, image_count, extent, usage, .. } = self;
        write!(f, "{image_count} images of {}x{}, {format:?}", extent[0], extent[1])?;
        if let Some(view) = self.second_view {
            write!(f, " and {:?}", view.format)?;
        }
        write!(f, " in {color_space:?}, {present_mode:?}, {usage:?}")?;
        write!(f, ", {:?} alpha, {:?} transform", self.composite_alpha, self.transform)
    }
}

/// Formats that differ only in being sRGB or UNORM.
const TWINS: [[Format; 2]; 3] = [
    [Format::B8G8R8A8_SRGB, Format::B8G8R8A8_UNORM],
    [Format::R8G8B8A8_SRGB, Format::R8G8B8A8_UNORM],
    [Format::A8B8G8R8_SRGB_PACK32, Format::A8B8G8R8_UNORM_PACK32],
];

const DEFAULT_FORMATS: [(Format, ColorSpace); 2] = [
    (Format::B8G8R8A8_SRGB, ColorSpace::SrgbNonLinear),
    (Format::R8G8B8A8_SRGB, ColorSpace::SrgbNonLinear),
];

/// What is known of the window behind a surface, and of the device.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WindowFacts {
    /// It is used only if the surface has no size of its own.
    pub size: Option<[u32; 2]>,
    pub is_transparent: bool,
    pub has_mutable_format: bool,
}

pub(crate) fn choose(
    options: &PresentOptions,
    gpu: &GpuInfo,
    surface: &SurfaceSupport,
    window: WindowFacts,
) -> Result<Settings, Reason> {
    if !surface.usage().contains(options.required_usage) {
        return Err(Reason::MissingUsage(options.required_usage - surface.usage()));
    }
    let (format, color_space) = choose_format(options, gpu, surface)?;
    let optional_usage = options.optional_usage & surface.usage() & usage_of(gpu, format);
    let transform = choose_transform(options, surface);
    let usage = options.required_usage | optional_usage;
    let extent = choose_extent(surface, window.size.unwrap_or(options.size), transform);
    let has_both_views = options.has_both_views && window.has_mutable_format;
    Ok(Settings {
        format,
        color_space,
        present_mode: choose_present_mode(options, surface)?,
        image_count: clamp(options.image_count.max(2), &surface.image_count()),
        extent: fit_to_gpu(extent, gpu, surface),
        usage,
        composite_alpha: choose_alpha(options, surface, window.is_transparent),
        transform,
        second_view: second_view(gpu, format, usage).filter(|_| has_both_views),
    })
}

/// The create-info for `settings`, with the app's adjustments. `families` use the images, and hold
/// no repeats.
pub(crate) fn create_info(
    options: &PresentOptions,
    settings: &Settings,
    families: &[u32],
) -> SwapchainCreateInfo {
    let (flags, image_view_formats) = match settings.second_view {
        Some(view) => (SwapchainCreateFlags::MUTABLE_FORMAT, vec![settings.format, view.format]),
        None => Default::default(),
    };
    options.adjustments.apply(SwapchainCreateInfo {
        flags,
        image_view_formats,
        min_image_count: settings.image_count,
        image_format: settings.format,
        image_color_space: settings.color_space,
        image_extent: settings.extent,
        image_usage: settings.usage,
        image_sharing: match families {
            [_] => Sharing::Exclusive,
            _ => Sharing::Concurrent(families.into()),
        },
        pre_transform: settings.transform,
        composite_alpha: settings.composite_alpha,
        present_mode: settings.present_mode,
        ..Default::default()
    })
}

/// Fits the number of images to the present mode, because Mesa 25 and 26 need more images for
/// Mailbox than they ask for in general. A number that the surface allows in no mode is the app's own
/// mistake, and is left for vulkano to refuse.
pub(crate) fn fit_to_mode(
    info: &mut SwapchainCreateInfo,
    in_general: &SurfaceSupport,
    in_mode: &RangeInclusive<u32>,
) {
    if in_general.image_count().contains(&info.min_image_count) {
        info.min_image_count = clamp(info.min_image_count, in_mode);
    }
}

/// Whether `info` passes all that vulkano checks against a surface, from the format on. It is false
/// for the options that [`SurfaceSupport`] cannot vouch for.
pub(crate) fn allows(surface: &SurfaceSupport, info: &SwapchainCreateInfo) -> bool {
    surface.formats().contains(&(info.image_format, info.image_color_space))
        && surface.usage().contains(info.image_usage)
        && surface.supports_transform(info.pre_transform)
        && surface.composite_alpha().contains_enum(info.composite_alpha)
        && surface.present_modes().contains(&info.present_mode)
        && info.image_array_layers == 1
        && info.present_modes.is_empty()
        && info.scaling_behavior.is_none()
        && info.present_gravity.is_none()
}

fn choose_present_mode(
    options: &PresentOptions,
    surface: &SurfaceSupport,
) -> Result<PresentMode, Reason> {
    let offered = surface.present_modes();
    // Every driver must offer FIFO, but one that does not can still present.
    let mut modes = options.present_modes.iter().chain(&[PresentMode::Fifo]).chain(offered);
    modes.find(|mode| offered.contains(mode)).copied().ok_or(Reason::NoPresentMode)
}

fn choose_alpha(
    options: &PresentOptions,
    surface: &SurfaceSupport,
    is_transparent: bool,
) -> CompositeAlpha {
    use CompositeAlpha::{Inherit, Opaque, PostMultiplied, PreMultiplied};
    let defaults: &[_] =
        if is_transparent { &[PreMultiplied, PostMultiplied, Inherit] } else { &[Opaque, Inherit] };
    let offered = surface.composite_alpha();
    let mut alphas = options.alphas.iter().chain(defaults).copied().chain(offered);
    alphas.find(|&alpha| offered.contains_enum(alpha)).unwrap_or(Opaque)
}

fn choose_transform(options: &PresentOptions, surface: &SurfaceSupport) -> SurfaceTransform {
    if !options.pre_rotates && surface.supports_transform(SurfaceTransform::Identity) {
        SurfaceTransform::Identity
    } else {
        surface.transform()
    }
}

fn choose_extent(
    surface: &SurfaceSupport,
    window_size: [u32; 2],
    transform: SurfaceTransform,
) -> [u32; 2] {
    use SurfaceTransform::{
        HorizontalMirrorRotate90, HorizontalMirrorRotate270, Rotate90, Rotate270,
    };
    let mut size = surface.current_extent().unwrap_or(window_size);
    if size.contains(&0) {
        return [0, 0];
    }
    // A surface gives its size as the user sees it, and the images are not yet turned.
    if let Rotate90 | Rotate270 | HorizontalMirrorRotate90 | HorizontalMirrorRotate270 = transform {
        size.reverse();
    }
    let [widths, heights] = surface.extent_range();
    [clamp(size[0], &widths), clamp(size[1], &heights)]
}

/// A surface's range may go beyond what the GPU can draw to. The result is 0 if no size suits both.
fn fit_to_gpu(extent: [u32; 2], gpu: &GpuInfo, surface: &SurfaceSupport) -> [u32; 2] {
    let limits = gpu.limits();
    let framebuffer = [limits.max_framebuffer_width(), limits.max_framebuffer_height()];
    let fitted = [0, 1].map(|side| {
        let limits = [framebuffer[side], limits.max_image_dimension2_d()];
        limits.into_iter().flatten().fold(extent[side], u32::min)
    });
    let is_too_small = |side: usize| {
        fitted[side] < extent[side] && fitted[side] < *surface.extent_range()[side].start()
    };
    if is_too_small(0) || is_too_small(1) { [0, 0] } else { fitted }
}

fn second_view(gpu: &GpuInfo, format: Format, usage: ImageUsage) -> Option<SecondView> {
    let twins = TWINS.iter().find(|twins| twins.contains(&format))?;
    let format = twins[usize::from(twins[0] == format)];
    let usage = usage & usage_of(gpu, format);
    usage.contains(ImageUsage::COLOR_ATTACHMENT).then_some(SecondView { format, usage })
}

fn choose_format(
    options: &PresentOptions,
    gpu: &GpuInfo,
    surface: &SurfaceSupport,
) -> Result<(Format, ColorSpace), Reason> {
    let usable: Vec<_> = usable_formats(gpu, surface, options.required_usage).collect();
    let required = &options.required_formats;
    // Newer formats need a device extension, so they are used only when the app names them.
    let mut unnamed = usable.clone();
    unnamed.retain(|(format, _)| registry::is_original_format(*format));
    // Wrong colours are worse than banding, so the colour space weighs more than the depth.
    unnamed
        .sort_by_key(|(format, space)| (*space != ColorSpace::SrgbNonLinear, is_coarse(*format)));
    let named = options.formats.iter().chain(required).chain(&DEFAULT_FORMATS);
    let mut candidates = named.chain(&unnamed).copied();
    let is_allowed = |pair: &_| required.is_empty() || required.contains(pair);
    let chosen = candidates.find(|pair| usable.contains(pair) && is_allowed(pair));
    chosen.ok_or_else(|| match required.first() {
        Some(&(format, space)) if !surface.formats().contains(&(format, space)) => {
            Reason::MissingSurfaceFormat(format, space)
        }
        _ => Reason::NoSurfaceFormat(options.required_usage),
    })
}

/// Whether a colour has fewer than 8 bits, as in `R5G6B5`, which some phones list first.
fn is_coarse(format: Format) -> bool {
    format.components()[..3].iter().any(|&bits| bits < 8)
}

pub(crate) fn usable_formats(
    gpu: &GpuInfo,
    surface: &SurfaceSupport,
    usage: ImageUsage,
) -> impl Iterator<Item = (Format, ColorSpace)> {
    let formats = surface.formats().iter().copied();
    formats.filter(move |&(format, _)| usage_of(gpu, format).contains(usage))
}

/// A surface lists one set of usages for all its formats, yet few sRGB formats allow storage.
fn usage_of(gpu: &GpuInfo, format: Format) -> ImageUsage {
    const NEEDS: [(ImageUsage, FormatFeatures); 5] = [
        (ImageUsage::COLOR_ATTACHMENT, FormatFeatures::COLOR_ATTACHMENT),
        (ImageUsage::INPUT_ATTACHMENT, FormatFeatures::COLOR_ATTACHMENT),
        (ImageUsage::DEPTH_STENCIL_ATTACHMENT, FormatFeatures::DEPTH_STENCIL_ATTACHMENT),
        (ImageUsage::SAMPLED, FormatFeatures::SAMPLED_IMAGE),
        (ImageUsage::STORAGE, FormatFeatures::STORAGE_IMAGE),
    ];
    let is_from_driver = gpu.is_from_driver();
    let features = match gpu.format_properties(format) {
        Some(properties) => properties.optimal_tiling_features,
        None if is_from_driver || format == Format::UNDEFINED => FormatFeatures::empty(),
        // A file may list a surface's formats and not their properties.
        None => FormatFeatures::COLOR_ATTACHMENT,
    };
    // Transfers are not in the list: Vulkan 1.0 has no bit for them, and colour formats allow them.
    let every_usage = ImageUsage::from(ash::vk::ImageUsageFlags::from_raw(!0));
    let lacking = NEEDS.iter().filter(|(_, needed)| !features.contains(*needed));
    lacking.fold(every_usage, |left, (usage, _)| left - *usage)
}

/// `Ord::clamp` would panic on a driver's upside-down range.
fn clamp(value: u32, range: &RangeInclusive<u32>) -> u32 {
    value.max(*range.start()).min(*range.end())
}

#[cfg(test)]
mod tests;
