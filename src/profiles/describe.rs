//! Turns a device's profile into the facts that probing would give.

use super::{
    ProfileError,
    document::Device,
    value::{constant, flags, named, read},
};
use crate::{
    QueueFamily,
    gpu::{
        Limits,
        formats::{Coverage, Formats},
        info::{Facts, Source},
    },
    registry::{self, spellings},
};
use ash::vk;
use serde_json::Value;
use std::collections::HashMap;
use vulkano::{
    Version,
    device::{DeviceExtensions, DeviceFeatures},
    format::{FormatFeatures, FormatProperties},
};

/// Real GPUs have under ten.
const MAX_FAMILIES: usize = 64;

pub(super) fn describe(device: &Device<'_>) -> Result<Facts, ProfileError> {
    let packed = read::<u32>(device.property("apiVersion")).map(Version::from);
    let api_version = (packed.or_else(|| device.profile["api-version"].as_str()?.parse().ok()))
        .ok_or_else(|| ProfileError::Damaged("it gives no API version".into()))?;
    // These stand in different structs from one version and writer to the next.
    let anywhere = |member| device.section("properties").filter_map(move |(_, s)| s.get(member));
    let extensions = device.section("extensions").map(|(name, _)| name.as_str()).collect();
    let families =
        device.blocks.iter().find_map(|block| block["queueFamiliesProperties"].as_array());
    let families = families.map_or(&[][..], Vec::as_slice);
    if families.len() > MAX_FAMILIES {
        return Err(ProfileError::Damaged(format!("it lists {} queue families", families.len())));
    }
    Ok(Facts {
        name: name(device),
        api_version,
        own_api_version: api_version,
        device_type: constant(device.property("deviceType"), spellings::DEVICE_TYPES)
            .and_then(|raw| vk::PhysicalDeviceType::from_raw(raw.try_into().ok()?).try_into().ok()),
        vendor_id: read(device.property("vendorID")),
        driver_id: anywhere("driverID").find_map(|id| {
            vk::DriverId::from_raw(constant(id, spellings::DRIVERS)?.try_into().ok()?)
                .try_into()
                .ok()
        }),
        uuid: anywhere("deviceUUID").find_map(read),
        features: features(device, api_version, extensions),
        extensions,
        limits: Limits::read(device.property("limits")),
        formats: formats(device),
        families: families.iter().zip(0..).map(family).collect::<Result<_, _>>()?,
        source: Source::File { lists_families: !families.is_empty() },
        ..Facts::default()
    })
}

/// gpuinfo gives no name, but labels its profiles "NAME driver VERSION on OS".
fn name(device: &Device<'_>) -> String {
    let label = device.profile["label"].as_str();
    let labelled = label.map(|label| label.rsplit_once(" driver ").map_or(label, |(name, _)| name));
    let mut names = device.property("deviceName").as_str().into_iter().chain(labelled);
    let name = names.find(|name| !name.trim().is_empty()).unwrap_or(device.key);
    name.trim().replace(char::is_control, " ")
}

fn features(device: &Device<'_>, version: Version, extensions: DeviceExtensions) -> DeviceFeatures {
    let mut stated: HashMap<&str, (usize, bool)> = HashMap::new();
    for (struct_name, members) in device.section("features") {
        let Some((rank, known_members)) = feature_struct(struct_name) else { continue };
        for (member, value) in members.as_object().into_iter().flatten() {
            let is_known = known_members.is_none_or(|known| known.contains(&member.as_str()));
            if let Some(value) = read(value).filter(|_| is_known) {
                let best = stated.entry(member).or_insert((rank, value));
                // Two spellings of one struct: gpuinfo may fill in only one of them.
                *best =
                    if rank == best.0 { (rank, best.1 || value) } else { (rank, value).min(*best) };
            }
        }
    }
    // A driver that lists one of these extensions must have its core feature too.
    for (extension, feature) in registry::EXTENSION_FEATURES {
        let core = registry::find_extension(extension).and_then(|extension| extension.core);
        if core <= Some(version) && extensions.contains(&[*extension].into_iter().collect()) {
            stated.entry(feature).or_insert((0, true));
        }
    }
    let mut features = DeviceFeatures::empty();
    for (name, (_, value)) in stated {
        if let Some(feature) = registry::find_feature(name) {
            *(feature.field)(&mut features) = value;
        }
    }
    features
}

/// A struct's rank, and its members if those are known. Where two structs disagree, the lower rank
/// is the one that vulkano would believe.
fn feature_struct(name: &str) -> Option<(usize, Option<&'static [&'static str]>)> {
    let structs = spellings::FEATURE_STRUCTS;
    if let Some(rank) = structs.iter().position(|(names, _)| names.contains(&name)) {
        return Some((rank, Some(structs[rank].1)));
    }
    // A newer writer moves features into structs that vk.xml did not yet have: those of a later
    // Vulkan version, or an old one promoted. They count only where no known struct speaks.
    let stem = name.trim_end_matches(|c: char| c.is_ascii_uppercase());
    if stem.starts_with("VkPhysicalDeviceVulkan1") && stem.ends_with("Features") {
        return Some((structs.len(), None));
    }
    let is_forebear = |old: &&str| old.trim_end_matches(|c: char| c.is_ascii_uppercase()) == stem;
    let forebear = structs.iter().find(|(names, _)| names.iter().any(is_forebear))?;
    Some((structs.len() + 1, Some(forebear.1)))
}

fn formats(device: &Device<'_>) -> Formats {
    // The bits of Vulkan 1.0, which every writer knows.
    let mut covered = FormatFeatures::from(vk::FormatFeatureFlags2::from_raw(0x1fff));
    let mut listed = HashMap::new();
    for (name, structs) in device.section("formats") {
        let format = named(name, spellings::FORMATS).map(|raw| vk::Format::from_raw(raw as i32));
        let Some(Ok(format)) = format.map(TryInto::try_into) else { continue };
        let mut features = |member: &str| {
            let mut bits = 0;
            for (name, fields) in structs.as_object().into_iter().flatten() {
                let is_wide = name.starts_with("VkFormatProperties3");
                let names =
                    if is_wide { spellings::FORMAT_FEATURES_2 } else { spellings::FORMAT_FEATURES };
                bits |= flags(&fields[member], names).unwrap_or(0);
            }
            let features = vk::FormatFeatureFlags2::from_raw(bits).into();
            covered |= features;
            features
        };
        let properties = FormatProperties {
            linear_tiling_features: features("linearTilingFeatures"),
            optimal_tiling_features: features("optimalTilingFeatures"),
            buffer_features: features("bufferFeatures"),
            ..Default::default()
        };
        listed.insert(format, properties);
    }
    let coverage = if listed.is_empty() { Coverage::Nothing } else { Coverage::Partial(covered) };
    Formats { listed, coverage }
}

fn family((structs, index): (&Value, u32)) -> Result<QueueFamily, ProfileError> {
    let family = &structs["VkQueueFamilyProperties"];
    let (Some(bits), Some(count)) =
        (flags(&family["queueFlags"], spellings::QUEUE_FLAGS), read(&family["queueCount"]))
    else {
        return Err(ProfileError::Damaged(format!(
            "queue family {index} lacks its flags or its count"
        )));
    };
    let side = |name| read(&family["minImageTransferGranularity"][name]);
    Ok(QueueFamily {
        index,
        timestamp_bits: read(&family["timestampValidBits"]),
        copy_granularity: (|| Some([side("width")?, side("height")?, side("depth")?]))(),
        ..QueueFamily::new(vk::QueueFlags::from_raw(bits as u32).into(), count)
    })
}
