//! Reading GPUs from files. The samples are made up, in the shapes that real files have.

mod caps_viewer;
mod damage;
mod harm;
mod input;
mod pastes;
mod profile;
mod properties;
mod requirements;
mod rule;
mod text;

use crate::judge;
use serde_json::Value;
use vkstage::{GpuInfo, Requirements, profiles};

const PHONE: &str = include_str!("../../kit/phone.json");
const REPORT: &str = include_str!("report.json");
/// From vulkaninfo 1.4, with two GPUs.
const LAPTOP: &str = include_str!("laptop.txt");
/// From vulkaninfo 1.2.
const DESKTOP: &str = include_str!("old_desktop.txt");
/// From vulkaninfo 1.1, with two GPUs.
const BEFORE_1_2: &str = include_str!("before_1_2.txt");
/// From `vulkaninfo --html`, with two GPUs of one name.
const TWINS: &str = include_str!("twins.html");

fn with_edit(json: &str, edit: impl FnOnce(&mut Value)) -> String {
    let mut file = serde_json::from_str(json).unwrap();
    edit(&mut file);
    file.to_string()
}

fn has(gpu: &GpuInfo, feature: &str) -> bool {
    gpu.features().contains(&profiles::feature(feature).unwrap())
}

/// Whether requiring a feature or an extension passes. `None` if it is not checked.
fn meets(gpu: &GpuInfo, name: &str) -> Option<bool> {
    let needs = match profiles::feature(name) {
        Ok(feature) => Requirements::new().require(feature),
        Err(_) => Requirements::new().require(profiles::extension(name).unwrap()),
    };
    let verdict = judge(&needs, gpu);
    let is_unchecked = verdict.unchecked().any(|what| what.starts_with(name));
    (!is_unchecked).then_some(verdict.is_fit())
}

fn presenting(gpu: &GpuInfo) -> Vec<Option<bool>> {
    gpu.queue_families().iter().map(|family| family.presents()).collect()
}

/// All that a file gives, to compare one reading with another.
fn facts(file: impl AsRef<[u8]>) -> Vec<String> {
    let gpus = profiles::parse_all(file).unwrap().into_iter();
    let facts = gpus.map(|gpu| {
        let sets = (gpu.features(), gpu.extensions(), meets(&gpu, "VK_KHR_ray_query"));
        let rest = (gpu.driver_id(), gpu.uuid(), gpu.limits(), gpu.queue_families(), gpu.surface());
        format!("{gpu} {sets:?} {rest:?}")
    });
    facts.collect()
}
