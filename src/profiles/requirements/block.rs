//! Turns one block of a profile's `capabilities` into requirements.

use super::{
    draft::{Draft, Problem, invalid},
    property,
};
use crate::{
    GpuInfo, Predicate, QueueFamily, Reason, Requirements,
    gpu::{self, formats::Tiling},
    profiles::{
        description, families,
        properties::GROUPS,
        value::{members, read as read_value},
    },
    registry::{self, Feature, spellings},
    requirements::Item,
};
use ash::vk;
use serde_json::Value;
use vulkano::{device::QueueFlags, format::FormatFeatures};

/// The features for robust access cost speed, so a profile only checks that the GPU has them.
const ROBUSTNESS: [&str; 4] =
    ["robustBufferAccess", "robustBufferAccess2", "robustImageAccess", "robustImageAccess2"];

pub(super) fn read(json: &Value) -> Result<Requirements, Problem> {
    let mut draft = Draft::default();
    for (section, contents) in object("the block", json)? {
        let read_entry = match section {
            "extensions" => Draft::extension,
            "features" => Draft::features,
            "properties" => Draft::properties,
            "formats" => Draft::format,
            "queueFamiliesProperties" => {
                let families = contents.as_array().ok_or("the queue families are not a list")?;
                families.iter().try_for_each(|structs| draft.queue_family(structs))?;
                continue;
            }
            _ => {
                draft.unknown(section);
                continue;
            }
        };
        for (name, value) in object(section, contents)? {
            read_entry(&mut draft, name, value)?;
        }
    }
    Ok(draft.finish())
}

/// A method for each section of a block.
impl Draft {
    fn extension(&mut self, name: &str, revision: &Value) -> Result<(), Problem> {
        let revision = read_value::<u32>(revision).ok_or_else(|| invalid(name))?;
        match registry::find_extension(name) {
            Some(extension) => self.push(Item::Required(vec![extension.name])),
            None => self.unknown(name),
        }
        if revision > 1 {
            self.unchecked(&format!("revision {revision} of {name}"), "vulkano keeps no revisions");
        }
        Ok(())
    }

    fn features(&mut self, struct_name: &str, fields: &Value) -> Result<(), Problem> {
        let is_known_struct = struct_name.starts_with("VkPhysicalDeviceVulkan1")
            || spellings::FEATURE_STRUCTS.iter().any(|(names, ..)| names.contains(&struct_name));
        for (name, value) in object(struct_name, fields)? {
            if struct_name.starts_with("VkPhysicalDeviceFeatures2") && name == "features" {
                self.features("VkPhysicalDeviceFeatures", value)?;
            } else if read_value(value).ok_or_else(|| invalid(name))? {
                match registry::find_feature(name) {
                    Some(feature) if is_known_struct => self.feature(feature),
                    Some(feature) => self.feature_of_a_newer_extension(feature),
                    None => self.unknown(name),
                }
            }
        }
        Ok(())
    }

    fn feature(&mut self, feature: &'static Feature) {
        if !ROBUSTNESS.contains(&feature.name) {
            return self.push(Item::Required(vec![feature.name]));
        }
        self.require(Predicate::explained_leaf(
            feature.name.into(),
            |gpu: &GpuInfo| gpu.has_features(&feature.alone()),
            |_| Reason::MissingFeature(feature.name).to_string(),
        ));
    }

    /// vulkano knows the feature only through an older extension. A GPU that lacks the older
    /// extension may still have the feature through the newer one.
    fn feature_of_a_newer_extension(&mut self, feature: &'static Feature) {
        if !ROBUSTNESS.contains(&feature.name) {
            self.push(Item::Optional(vec![feature.name]));
        }
        self.require(Predicate::explained_leaf(
            feature.name.into(),
            |gpu: &GpuInfo| gpu.has_features(&feature.alone()).filter(|&has| has),
            |_| "vulkano does not know the struct that the profile names".into(),
        ));
    }

    fn properties(&mut self, struct_name: &str, fields: &Value) -> Result<(), Problem> {
        for (name, value) in object(struct_name, fields)? {
            if GROUPS.contains(&name) || name == "properties" {
                self.properties(struct_name, value)?;
            } else {
                property::require(self, struct_name, name, value)?;
            }
        }
        Ok(())
    }

    fn format(&mut self, name: &str, structs: &Value) -> Result<(), Problem> {
        let Some(format) = description::format(&name.into()) else {
            self.unknown(name);
            return Ok(());
        };
        let features = |bits| FormatFeatures::from(vk::FormatFeatureFlags2::from_raw(bits));
        let is_known = |bits| vk::FormatFeatureFlags2::from(features(bits)).as_raw() == bits;
        for (struct_name, fields) in object(name, structs)? {
            let is_wide = struct_name.starts_with("VkFormatProperties3");
            let names =
                if is_wide { spellings::FORMAT_FEATURES_2 } else { spellings::FORMAT_FEATURES };
            for (member, flags) in object(name, fields.get("formatProperties").unwrap_or(fields))? {
                let tiling = match member {
                    "linearTilingFeatures" => Tiling::Linear,
                    "optimalTilingFeatures" => Tiling::Optimal,
                    "bufferFeatures" => Tiling::Buffer,
                    _ => {
                        self.unknown(&format!("{member} of {name}"));
                        continue;
                    }
                };
                match self.known_bits(name, flags, names, is_known)? {
                    0 => {}
                    bits => self.require(tiling.supports(format, features(bits))),
                }
            }
        }
        Ok(())
    }

    /// The GPU must have such a family. No queue is made in it unless the app asks for one.
    fn queue_family(&mut self, structs: &Value) -> Result<(), Problem> {
        let (mut flags, mut count, mut timestamp_bits, mut granularity) = (0, 0, 0, None);
        for (struct_name, fields) in object("a queue family", structs)? {
            let fields = fields.get("queueFamilyProperties").unwrap_or(fields);
            for (name, value) in object(struct_name, fields)? {
                let number = || read_value::<u32>(value).ok_or_else(|| invalid(name));
                match name {
                    "queueFlags" => {
                        flags = self.known_bits(name, value, spellings::QUEUE_FLAGS, |_| true)?;
                    }
                    "queueCount" => count = number()?,
                    "timestampValidBits" => timestamp_bits = number()?,
                    "minImageTransferGranularity" => {
                        granularity = Some(families::extent(value).ok_or_else(|| invalid(name))?);
                    }
                    _ => self.unknown(&format!("{name} of a queue family")),
                }
            }
        }
        let flags = QueueFlags::from(vk::QueueFlags::from_raw(flags as u32));
        let is_match = move |family: &QueueFamily| {
            Some(
                family.has(flags)
                    && family.queue_count() >= count
                    && (timestamp_bits == 0 || family.timestamp_bits()? >= timestamp_bits)
                    && granularity.map_or(Some(true), |coarsest| is_as_fine(family, coarsest))?,
            )
        };
        let mut name = format!("a family of {count} queues with {flags:?}");
        name += &format!(", {timestamp_bits} timestamp bits and copy granularity {granularity:?}");
        self.require(gpu::custom(name, move |gpu| {
            let answers: Vec<_> = gpu.queue_families().iter().map(is_match).collect();
            let is_unsure = answers.contains(&None)
                || gpu.is_silent_on_families()
                || gpu.may_have_more_families();
            Some(answers.contains(&Some(true))).filter(|&is_found| is_found || !is_unsure)
        }));
        Ok(())
    }
}

/// A granularity of 0 is the coarsest of all: only whole mip levels can be copied.
fn is_as_fine(family: &QueueFamily, coarsest: [u32; 3]) -> Option<bool> {
    let mut sides = family.copy_granularity()?.into_iter().zip(coarsest);
    Some(sides.all(|(found, wanted)| wanted == 0 || (1..=wanted).contains(&found)))
}

fn object<'a>(
    name: &str,
    value: &'a Value,
) -> Result<impl Iterator<Item = (&'a str, &'a Value)> + use<'a>, Problem> {
    if value.is_object() { Ok(members(value)) } else { Err(invalid(name)) }
}
