//! Reads Vulkan Profiles JSON, as `vulkaninfo --json` writes it and vulkan.gpuinfo.org exports it.

use super::{
    ProfileError,
    description::{Description, List},
    families::family,
    features::Claim,
    limits::{check_gpu_count, check_size_of_a_gpu},
    properties::flattened,
    value::{flags, items, members, named, pack_version, read},
};
use crate::{gpu::facts::Facts, registry::spellings};
use ash::vk;
use serde_json::Value;
use std::collections::HashSet;
use vulkano::{Version, format::Format};

const CORE_PROPERTIES: &str = "VkPhysicalDeviceProperties";

pub(super) fn is_one(json: &Value) -> bool {
    json["profiles"].is_object() && json.get("capabilities").is_some()
}

pub(super) fn gpus(json: &Value) -> Result<Vec<Facts>, ProfileError> {
    let mut devices: Vec<Device<'_>> = Vec::new();
    let profiles = members(&json["profiles"]);
    let profiles = profiles.map(|(key, profile)| Device::new(key, profile, &json["capabilities"]));
    // A profile of requirements says what any device must have, so it names no device.
    for (seen, device) in profiles.filter(|device| device.identity() != (None, None)).enumerate() {
        check_gpu_count(seen + 1)?;
        match devices.iter_mut().find(|known| known.identity() == device.identity()) {
            // On MoltenVK, a second profile adds the portability subset to the first.
            Some(known) if known.blocks.len() <= device.blocks.len() => *known = device,
            Some(_) => {}
            None => devices.push(device),
        }
    }
    if devices.is_empty() {
        let kind = "a requirements profile, which says what an app needs";
        return Err(ProfileError::OtherFormat(kind));
    }
    devices.iter().map(Device::facts).collect()
}

/// A profile, and the capability blocks that it names.
struct Device<'a> {
    key: &'a str,
    profile: &'a Value,
    blocks: Vec<&'a Value>,
    vendor_id: Option<u32>,
    name: Option<&'a str>,
}

impl<'a> Device<'a> {
    fn new(key: &'a str, profile: &'a Value, capabilities: &'a Value) -> Self {
        let names = items(&profile["capabilities"]).iter().filter_map(Value::as_str);
        // Real profiles name one or two; more must not multiply the work.
        let mut seen = HashSet::new();
        let names = names.take(16).filter(|name| seen.insert(*name));
        let blocks: Vec<_> = names.filter_map(|name| capabilities.get(name)).collect();
        let vendor_id = read(core_property(&blocks, "vendorID"));
        let name = core_property(&blocks, "deviceName").as_str();
        Self { key, profile, blocks, vendor_id, name }
    }

    fn identity(&self) -> (Option<u32>, Option<&'a str>) {
        (self.vendor_id, self.name)
    }

    fn facts(&self) -> Result<Facts, ProfileError> {
        check_size_of_a_gpu(&self.blocks)?;
        let mut facts = self.describe()?.into_facts()?;
        facts.driver.version = facts.driver.version.or_else(|| self.labelled_driver_version());
        Ok(facts)
    }

    fn describe(&self) -> Result<Description<'a>, ProfileError> {
        let packed = read::<u32>(core_property(&self.blocks, "apiVersion")).map(Version::from);
        let api_version = packed.or_else(|| self.profile["api-version"].as_str()?.parse().ok());
        let mut structs: Vec<_> = self.section("properties").collect();
        structs.sort_by_key(|&(name, _)| name != CORE_PROPERTIES);
        let properties = |of_nvidia| {
            let structs = structs.iter().filter(|(name, _)| name.ends_with("NV") == of_nvidia);
            structs.flat_map(|(_, fields)| flattened(fields)).collect()
        };
        let mut lists = self.blocks.iter().map(|block| &block["queueFamiliesProperties"]);
        let families = lists.find(|list| list.is_array()).map_or(&[][..], items);
        let families = families
            .iter()
            .enumerate()
            .map(|(index, structs)| family(index, &structs["VkQueueFamilyProperties"]));
        let claims =
            self.section("features").flat_map(|(name, fields)| Claim::all_in(name, fields));
        Ok(Description {
            name: self.best_name(),
            api_version: api_version.ok_or_else(ProfileError::no_api_version)?,
            properties: properties(false),
            nvidias_properties: properties(true),
            instance_extensions: None,
            device_memory: None,
            extensions: List::new(self.section("extensions").map(|(name, _)| name), true),
            features: List::new(claims, true),
            formats: List::new(self.section("formats").filter_map(format), true),
            families: List::new(families.collect::<Result<Vec<_>, _>>()?, true),
            surface: None,
        })
    }

    /// The entries of one section, such as `features`, across the blocks.
    fn section(&self, name: &'a str) -> impl Iterator<Item = (&'a str, &'a Value)> {
        self.blocks.iter().flat_map(move |&block| members(&block[name]))
    }

    /// gpuinfo gives no name, but labels its profiles "NAME driver VERSION on OS".
    fn best_name(&self) -> &'a str {
        let label = self.profile["label"].as_str();
        let labelled =
            label.map(|text| text.rsplit_once(" driver ").map_or(text, |(name, _)| name));
        let mut names = self.name.into_iter().chain(labelled);
        names.find(|name| !name.trim().is_empty()).unwrap_or(self.key)
    }

    /// Nor does it give the driver's version anywhere else.
    fn labelled_driver_version(&self) -> Option<u32> {
        let (_, rest) = self.profile["label"].as_str()?.rsplit_once(" driver ")?;
        pack_version(rest.split(' ').next()?)
    }
}

/// A member of `VkPhysicalDeviceProperties`, or null.
fn core_property<'a>(blocks: &[&'a Value], name: &str) -> &'a Value {
    let mut values = blocks.iter().map(|block| &block["properties"][CORE_PROPERTIES][name]);
    values.find(|value| !value.is_null()).unwrap_or(&Value::Null)
}

fn format((name, structs): (&str, &Value)) -> Option<(Format, [u64; 3])> {
    let format = vk::Format::from_raw(named(name, spellings::FORMATS)? as i32).try_into().ok()?;
    let bits = ["linearTilingFeatures", "optimalTilingFeatures", "bufferFeatures"].map(|member| {
        let sets = members(structs).filter_map(|(name, fields)| {
            let is_wide = name.starts_with("VkFormatProperties3");
            let names =
                if is_wide { spellings::FORMAT_FEATURES_2 } else { spellings::FORMAT_FEATURES };
            flags(&fields[member], names)
        });
        sets.fold(0, |all, bits| all | bits)
    });
    Some((format, bits))
}
