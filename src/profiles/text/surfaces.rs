//! Reads the "Presentable Surfaces" section.

use super::{
    entries::{Entry, find, groups, object, starting_at, until, value_of},
    parts::starts_section,
};
use crate::{
    gpu::SurfaceSupport,
    profiles::surface::{is_a_window, support},
};
use serde_json::{Value, json};
use std::collections::{HashMap, HashSet};

/// What each GPU offered for vulkaninfo's window, by the GPU's number.
#[derive(Default)]
pub(super) struct Surfaces {
    by_gpu: HashMap<usize, Option<SurfaceSupport>>,
    /// Whether no surface can have been lost.
    is_whole: bool,
}

impl Surfaces {
    pub fn read(run: &[Entry<'_>]) -> Self {
        let Some((_, rest)) = starting_at(run, "PresentableSurfaces").split_first() else {
            return Self::default();
        };
        let section = until(rest, starts_section);
        let is_whole = !section.iter().any(Entry::is_gap);
        let mut by_gpu = HashMap::new();
        for entries in groups(section, |entry| entry.key == "GPUid") {
            let Some((id, _)) = entries[0].named_gpu() else { continue };
            // Where there is both Wayland and X11, winit opens its windows on Wayland.
            let is_wayland = types(entries).any(|name| name == "VK_KHR_wayland_surface");
            let is_first = types(entries).any(is_a_window) && !by_gpu.contains_key(&id);
            if is_wayland || (is_first && is_whole) {
                by_gpu.insert(id, surface(entries));
            }
        }
        Self { by_gpu, is_whole }
    }

    pub fn of(&self, gpu: usize) -> Option<&SurfaceSupport> {
        self.by_gpu.get(&gpu)?.as_ref()
    }

    /// Whether vulkaninfo had a window, and found that only other GPUs present to it.
    pub fn are_all_others(&self, gpu: usize) -> bool {
        self.is_whole && !self.by_gpu.is_empty() && !self.by_gpu.contains_key(&gpu)
    }
}

/// The extensions that made the surface. Those that gave the same answers share one block.
fn types<'a>(entries: &[Entry<'a>]) -> impl Iterator<Item = &'a str> {
    let one = find(entries, "Surfacetype").map(|entry| entry.text);
    let several = find(entries, "Surfacetypes").into_iter().flat_map(|entry| &entry.items);
    several.copied().chain(one)
}

/// `None` unless all of them can be read.
fn formats(entries: &[Entry<'_>]) -> Option<Vec<Value>> {
    /// Real surfaces have under 200.
    const MOST: usize = 1000;
    let list = find(entries, "Formats")?;
    let pairs = groups(entries, |entry| entry.is_element_of("SurfaceFormat"));
    let pairs = pairs.map(|pair| object(pair, &["format", "colorSpace"]));
    // Old versions print no colour spaces. Only a format that is listed twice shows any but sRGB.
    let has_one_space = list.items.iter().collect::<HashSet<_>>().len() == list.items.len();
    let srgb = |name| json!({ "format": name, "colorSpace": "COLOR_SPACE_SRGB_NONLINEAR_KHR" });
    let formats: Vec<_> = pairs.chain(list.items.iter().map(srgb)).take(MOST).collect();
    let is_whole = formats.len() >= list.count.unwrap_or(0)
        && formats.iter().all(|pair| !pair["colorSpace"].is_null());
    (is_whole && has_one_space).then_some(formats)
}

fn surface(entries: &[Entry<'_>]) -> Option<SurfaceSupport> {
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
    support(&formats(entries)?, &value_of(entries, "PresentModes"), &capabilities)
}
