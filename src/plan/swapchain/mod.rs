//! Chooses a swapchain's settings from what the app asks and the surface allows. Pure.

mod options;

pub(crate) use options::check_frames_in_flight;
pub use options::{PresentOptions, PresentPreference};

use crate::{GpuInfo, Reason, gpu::SurfaceSupport, registry};
use std::ops::RangeInclusive;
use vulkano::{
    format::{Format, FormatFeatures},
    image::ImageUsage,
    swapchain::{ColorSpace, CompositeAlpha, PresentMode, SurfaceTransform},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub format: Format,
    pub color_space: ColorSpace,
    pub present_mode: PresentMode,
    pub image_count: u32,
    /// With a zero in it, there can be no swapchain for now.
    pub extent: [u32; 2],
    pub usage: ImageUsage,
    pub composite_alpha: CompositeAlpha,
    pub transform: SurfaceTransform,
}

const DEFAULT_FORMATS: [(Format, ColorSpace); 2] = [
    (Format::B8G8R8A8_SRGB, ColorSpace::SrgbNonLinear),
    (Format::R8G8B8A8_SRGB, ColorSpace::SrgbNonLinear),
];

/// `window_size` is used only if the surface has no size of its own.
pub(crate) fn choose(
    options: &PresentOptions,
    gpu: &GpuInfo,
    surface: &SurfaceSupport,
    window_size: [u32; 2],
) -> Result<Settings, Reason> {
    if !surface.usage.contains(options.required_usage) {
        return Err(Reason::MissingUsage(options.required_usage - surface.usage));
    }
    let (format, color_space) = choose_format(options, gpu, surface)?;
    let modes = options.present_modes.iter().chain(&[PresentMode::Fifo]);
    // Every driver must offer FIFO, but one that does not can still present.
    let mut modes = modes.chain(&surface.present_modes).copied();
    let alphas = options.alphas.iter().copied();
    let mut alphas = alphas
        .chain([CompositeAlpha::Opaque, CompositeAlpha::Inherit])
        .chain(surface.composite_alpha);
    Ok(Settings {
        format,
        color_space,
        present_mode: (modes.find(|mode| surface.present_modes.contains(mode)))
            .ok_or(Reason::NoPresentMode)?,
        image_count: clamp(options.image_count.max(2), &surface.image_count),
        extent: match surface.current_extent.unwrap_or(window_size) {
            size if size.contains(&0) => [0, 0],
            size => [0, 1].map(|axis| clamp(size[axis], &surface.extent_range[axis])),
        },
        usage: options.required_usage
            | (options.optional_usage & surface.usage & usage_of(gpu, format)),
        composite_alpha: (alphas.find(|&alpha| surface.composite_alpha.contains_enum(alpha)))
            .unwrap_or(CompositeAlpha::Opaque),
        transform: surface.transform,
    })
}

fn choose_format(
    options: &PresentOptions,
    gpu: &GpuInfo,
    surface: &SurfaceSupport,
) -> Result<(Format, ColorSpace), Reason> {
    let usable: Vec<_> = usable_formats(gpu, surface, options.required_usage).collect();
    let required = &options.required_formats;
    // Newer formats need a device extension, so they are used only when the app names them.
    let unnamed = usable.iter().filter(|(format, _)| registry::is_original_format(*format));
    let srgb = unnamed.clone().filter(|(_, space)| *space == ColorSpace::SrgbNonLinear);
    let named = options.formats.iter().chain(required).chain(&DEFAULT_FORMATS);
    (named.chain(srgb).chain(unnamed).copied())
        .find(|pair| usable.contains(pair) && (required.is_empty() || required.contains(pair)))
        .ok_or_else(|| match required.first() {
            Some(&(format, space)) if !surface.formats.contains(&(format, space)) => {
                Reason::MissingSurfaceFormat(format, space)
            }
            _ => Reason::NoSurfaceFormat(options.required_usage),
        })
}

pub(crate) fn usable_formats(
    gpu: &GpuInfo,
    surface: &SurfaceSupport,
    usage: ImageUsage,
) -> impl Iterator<Item = (Format, ColorSpace)> {
    let formats = surface.formats.iter().copied();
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
    let features = gpu.format_properties(format).map(|format| format.optimal_tiling_features);
    let lacking =
        NEEDS.iter().filter(|(_, needed)| !features.unwrap_or_default().contains(*needed));
    // Transfers are not in the list: Vulkan 1.0 has no bit for them, and colour formats allow them.
    lacking.fold(ash::vk::ImageUsageFlags::from_raw(!0).into(), |all, (usage, _)| all - *usage)
}

/// `Ord::clamp` would panic on a driver's upside-down range.
fn clamp(value: u32, range: &RangeInclusive<u32>) -> u32 {
    value.max(*range.start()).min(*range.end())
}

#[cfg(test)]
mod tests;
