//! Reads the "Presentable Surfaces" section, which stands before the GPUs.

use super::entries::{Entry, find, groups, object, starting_at, value_of};
use crate::{
    gpu::SurfaceSupport,
    profiles::surface::{is_a_window, support},
};
use std::collections::HashMap;

/// What each GPU offered for vulkaninfo's window, by the GPU's number.
#[derive(Default)]
pub(super) struct Surfaces(HashMap<u32, SurfaceSupport>);

impl Surfaces {
    pub fn read(section: &[Entry<'_>]) -> Self {
        let mut by_gpu = HashMap::new();
        for entries in groups(section, |entry| entry.key == "GPU id") {
            let id = entries[0].text.split(' ').next().and_then(|id| id.parse().ok());
            let (Some(id), Some(support)) = (id, surface(entries)) else { continue };
            // Where there is both Wayland and X11, winit opens its windows on Wayland.
            let is_wayland = types(entries).any(|name| name == "VK_KHR_wayland_surface");
            if is_wayland || (types(entries).any(is_a_window) && !by_gpu.contains_key(&id)) {
                by_gpu.insert(id, support);
            }
        }
        Self(by_gpu)
    }

    pub fn of(&self, gpu: u32) -> Option<&SurfaceSupport> {
        self.0.get(&gpu)
    }

    /// Whether vulkaninfo had a window, and found that only other GPUs present to it.
    pub fn are_all_others(&self, gpu: u32) -> bool {
        !self.0.is_empty() && self.of(gpu).is_none()
    }
}

/// The extensions that made the surface. Those that gave the same answers share one block.
fn types<'a>(entries: &[Entry<'a>]) -> impl Iterator<Item = &'a str> {
    let one = find(entries, "Surface type").map(|entry| entry.text);
    let several = find(entries, "Surface types").into_iter().flat_map(|entry| &entry.items);
    several.copied().chain(one)
}

fn surface(entries: &[Entry<'_>]) -> Option<SurfaceSupport> {
    let formats = groups(entries, |entry| entry.is_element_of("SurfaceFormat"));
    let formats: Vec<_> = formats.map(|pair| object(pair, &["format", "colorSpace"])).collect();
    let count = find(entries, "Formats")?.count.unwrap_or(0);
    let present_modes = value_of(entries, "Present Modes");
    if formats.len() < count || formats.iter().any(|pair| pair["colorSpace"].is_null()) {
        return None;
    }
    let mut capabilities = object(
        entries,
        &[
            "minImageCount",
            "maxImageCount",
            "supportedTransforms",
            "currentTransform",
            "supportedCompositeAlpha",
            "supportedUsageFlags",
        ],
    );
    for extent in ["currentExtent", "minImageExtent", "maxImageExtent"] {
        capabilities[extent] = object(starting_at(entries, extent), &["width", "height"]);
    }
    support(&formats, &present_modes, &capabilities)
}
