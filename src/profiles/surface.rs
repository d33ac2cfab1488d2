//! Reads what a GPU offered for the window of the tool that wrote the file.

use super::{
    description::format,
    value::{enumerant, flags, items, read},
};
use crate::{gpu::SurfaceSupport, registry::spellings};
use ash::vk;
use serde_json::Value;
use std::{collections::HashSet, hash::Hash};
use vulkano::swapchain::{SurfaceTransform, SurfaceTransforms};

/// Whether a surface made with this extension says anything about an app's window.
pub(super) fn is_a_window(extension: &str) -> bool {
    !["VK_KHR_display", "VK_EXT_headless_surface"].contains(&extension)
}

/// `capabilities` has the members of `VkSurfaceCapabilitiesKHR`. `None` if anything is missing, as
/// it is when the tool could not ask.
pub(super) fn support(
    formats: &[Value],
    present_modes: &Value,
    capabilities: &Value,
) -> Option<SurfaceSupport> {
    let formats = distinct(formats.iter().filter_map(|pair| {
        let space = &pair["colorSpace"];
        let space = enumerant(space, spellings::COLOR_SPACES, vk::ColorSpaceKHR::from_raw)?;
        Some((format(&pair["format"])?, space))
    }));
    let present_modes = distinct(items(present_modes).iter().filter_map(|mode| {
        enumerant(mode, spellings::PRESENT_MODES, vk::PresentModeKHR::from_raw)
    }));
    if formats.is_empty() || present_modes.is_empty() {
        return None;
    }

    let bits = |name, names| flags(&capabilities[name], names).map(|bits| bits as u32);
    let usage = bits("supportedUsageFlags", spellings::IMAGE_USAGES)?;
    let alphas = bits("supportedCompositeAlpha", spellings::COMPOSITE_ALPHAS)?;
    let transforms = |name| {
        let bits = bits(name, spellings::SURFACE_TRANSFORMS).unwrap_or(0);
        SurfaceTransforms::from(vk::SurfaceTransformFlagsKHR::from_raw(bits))
    };
    let transform = transforms("currentTransform").into_iter().next();
    let [min_width, min_height] = extent(&capabilities["minImageExtent"])?;
    let [max_width, max_height] = extent(&capabilities["maxImageExtent"])?;
    let max_images = match read(&capabilities["maxImageCount"])? {
        0 => u32::MAX,
        count => count,
    };
    Some(SurfaceSupport {
        formats,
        present_modes,
        image_count: read(&capabilities["minImageCount"])?..=max_images,
        current_extent: extent(&capabilities["currentExtent"]).filter(|e| !e.contains(&u32::MAX)),
        extent_range: [min_width..=max_width, min_height..=max_height],
        usage: vk::ImageUsageFlags::from_raw(usage).into(),
        composite_alpha: vk::CompositeAlphaFlagsKHR::from_raw(alphas).into(),
        transform: transform.unwrap_or(SurfaceTransform::Identity),
        supported_transforms: transforms("supportedTransforms"),
    })
}

fn extent(value: &Value) -> Option<[u32; 2]> {
    Some([read(&value["width"])?, read(&value["height"])?])
}

fn distinct<T: Copy + Eq + Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    items.filter(|&item| seen.insert(item)).collect()
}
