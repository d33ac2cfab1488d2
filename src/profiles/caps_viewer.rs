//! Reads a report of the Vulkan Hardware Capability Viewer, the form that vulkan.gpuinfo.org holds.

use super::{
    ProfileError,
    description::{self, Description, List},
    families::{family, with_presenting},
    features::{Claim, Place},
    properties::flattened,
    surface,
    value::{flags, items, members, read},
};
use crate::{
    QueueFamily,
    gpu::{SurfaceSupport, facts::Facts},
    registry::spellings,
};
use serde_json::Value;
use vulkano::{Version, format::Format};

/// The blocks that later reports have for each Vulkan version, and the structs that they hold.
const CORE_BLOCKS: [(&str, &str); 4] = [
    ("core11", "VkPhysicalDeviceVulkan11Features"),
    ("core12", "VkPhysicalDeviceVulkan12Features"),
    ("core13", "VkPhysicalDeviceVulkan13Features"),
    ("core14", "VkPhysicalDeviceVulkan14Features"),
];

pub(super) fn is_one(json: &Value) -> bool {
    json.get("properties").is_some() && json.get("environment").is_some()
}

pub(super) fn gpu(report: &Value) -> Result<Facts, ProfileError> {
    let core = &report["properties"];
    let api_version = read::<u32>(&core["apiVersion"]).ok_or_else(ProfileError::no_api_version)?;
    let name = core["deviceName"].as_str().filter(|name| !name.trim().is_empty());
    let heaps = items(&report["memory"]["memoryHeaps"]).iter();
    let instance = &report["instance"]["extensions"];
    let description = Description {
        name: name.unwrap_or("unnamed"),
        api_version: Version::from(api_version),
        properties: properties(report),
        nvidias_properties: properties_of_extensions(report, true).collect(),
        instance_extensions: instance.is_array().then(|| extension_names(instance).collect()),
        device_memory: description::device_memory(heaps.map(|h| (&h["size"], &h["flags"]))),
        extensions: List::new(
            extension_names(&report["extensions"]),
            report["extensions"].is_array(),
        ),
        // The viewer asks only for the structs that it knows, and a driver may be newer.
        features: List::new(claims(report), false),
        formats: List::new(items(&report["formats"]).iter().filter_map(format), true),
        families: List::new(families(report)?, true),
        surface: surface(report),
    };
    description.into_facts()
}

/// Each version's struct name and block. Every version has features that a GPU must support, so a
/// block with none is one that the driver did not fill in.
fn core_blocks(report: &Value) -> impl Iterator<Item = (&'static str, &Value)> {
    let blocks = CORE_BLOCKS.into_iter().map(|(key, name)| (name, &report[key]));
    blocks.filter(|(_, block)| members(&block["features"]).any(|(_, on)| read(on) == Some(true)))
}

fn properties(report: &Value) -> Vec<(&str, &Value)> {
    let by_version = core_blocks(report).flat_map(|(_, block)| members(&block["properties"]));
    let by_extension = properties_of_extensions(report, false);
    flattened(&report["properties"]).chain(by_version).chain(by_extension).collect()
}

fn properties_of_extensions(
    report: &Value,
    of_nvidia: bool,
) -> impl Iterator<Item = (&str, &Value)> {
    let rows = items(&report["extended"]["deviceproperties2"]).iter().filter(move |row| {
        row["extension"].as_str().is_some_and(|name| name.starts_with("VK_NV_")) == of_nvidia
    });
    rows.filter_map(|row| Some((row["name"].as_str()?, &row["value"])))
}

fn extension_names(list: &Value) -> impl Iterator<Item = &str> {
    items(list).iter().filter_map(|extension| extension["extensionName"].as_str())
}

fn claims(report: &Value) -> impl Iterator<Item = Claim<'_>> {
    let later = core_blocks(report).map(|(name, block)| (name, &block["features"]));
    let structs = [("VkPhysicalDeviceFeatures", &report["features"])].into_iter().chain(later);
    let by_version = structs.flat_map(|(name, fields)| Claim::all_in(name, fields));
    let by_extension = items(&report["extended"]["devicefeatures2"]).iter().filter_map(|row| {
        Some(Claim {
            place: Place::Extension(row["extension"].as_str()?),
            feature: row["name"].as_str()?,
            is_supported: read(&row["supported"])?,
        })
    });
    by_version.chain(by_extension)
}

fn format(row: &Value) -> Option<(Format, [u64; 3])> {
    let bits = |name| flags(&row[1][name], spellings::FORMAT_FEATURES);
    let linear = bits("linearTilingFeatures")?;
    let optimal = bits("optimalTilingFeatures")?;
    Some((description::format(&row[0])?, [linear, optimal, bits("bufferFeatures")?]))
}

fn families(report: &Value) -> Result<Vec<QueueFamily>, ProfileError> {
    let rows = items(&report["queues"]).iter().enumerate();
    let families =
        rows.map(|(index, row)| Ok((family(index, row)?, read(&row["supportsPresent"]))));
    // Some versions deny presenting on Linux even with a window, so a surface proves nothing.
    Ok(with_presenting(families.collect::<Result<_, ProfileError>>()?, false))
}

fn surface(report: &Value) -> Option<SurfaceSupport> {
    // Only the command-line viewer spells it right.
    let surface = report.get("surfacecapabilites").or(report.get("surfaceCapabilities"))?;
    let is_a_window = surface["surfaceExtension"].as_str().is_none_or(surface::is_a_window);
    if !is_a_window || read(&surface["validSurface"]) == Some(false) {
        return None;
    }
    surface::support(items(&surface["surfaceformats"]), &surface["presentmodes"], surface)
}
