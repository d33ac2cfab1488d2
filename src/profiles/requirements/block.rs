//! Turns one block of a profile's `capabilities` into requirements.

use super::{Problem, property};
use crate::{
    GpuInfo, Predicate, QueueFamily, Reason, Requirements,
    gpu::{self, formats::Tiling},
    profiles::{
        description, families,
        limits::printable,
        properties::GROUPS,
        value::{Names, constant, members, read as read_value},
    },
    registry::{self, Feature, spellings},
    requirements::Item,
};
use ash::vk;
use serde_json::Value;
use vulkano::{device::QueueFlags, format::FormatFeatures};

/// These cost speed, so a profile only checks that the GPU has them.
const ROBUSTNESS: [&str; 4] =
    ["robustBufferAccess", "robustBufferAccess2", "robustImageAccess", "robustImageAccess2"];

/// What a block has asked for so far.
#[derive(Default)]
pub(super) struct Block(Vec<Item>);

pub(super) fn read(json: &Value) -> Result<Requirements, Problem> {
    let mut block = Block::default();
    for (section, contents) in object("the block", json)? {
        let read_entry = match section {
            "extensions" => Block::extension,
            "features" => Block::features,
            "properties" => Block::properties,
            "formats" => Block::format,
            "queueFamiliesProperties" => {
                let families = contents.as_array().ok_or("the queue families are not a list")?;
                families.iter().try_for_each(|structs| block.queue_family(structs))?;
                continue;
            }
            _ => {
                block.unknown(section);
                continue;
            }
        };
        for (name, value) in object(section, contents)? {
            read_entry(&mut block, name, value)?;
        }
    }
    Ok(block.0.into_iter().fold(Requirements::new(), Requirements::with))
}

impl Block {
    pub fn require(&mut self, test: Predicate<GpuInfo>) {
        self.0.push(Item::Predicate(test));
    }

    /// Makes every verdict list `what` as unchecked.
    pub fn unchecked(&mut self, what: &str, why: &'static str) {
        self.require(Predicate::explained_leaf(printable(what), |_| None, move |_| why.into()));
    }

    pub fn unknown(&mut self, what: &str) {
        self.unchecked(what, "vulkano does not know it");
    }

    /// The union of a list of flags. Each that `is_known` denies is left out, and is unchecked.
    pub fn known_bits(
        &mut self,
        of: &str,
        flags: &Value,
        names: Names,
        is_known: impl Fn(u64) -> bool,
    ) -> Result<u64, Problem> {
        let mut all = 0;
        for flag in flags.as_array().ok_or_else(|| invalid(of))? {
            match constant(flag, names).filter(|&bits| is_known(bits)) {
                Some(bits) => all |= bits,
                None => self.unknown(&format!("{} in {of}", flag.as_str().ok_or(invalid(of))?)),
            }
        }
        Ok(all)
    }

    fn extension(&mut self, name: &str, revision: &Value) -> Result<(), Problem> {
        let revision = read_value::<u32>(revision).ok_or_else(|| invalid(name))?;
        match registry::find_extension(name) {
            Some(extension) => self.0.push(Item::Required(vec![extension.name])),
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
            return self.0.push(Item::Required(vec![feature.name]));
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
            self.0.push(Item::Optional(vec![feature.name]));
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

pub(super) fn invalid(name: &str) -> Problem {
    format!("{} has a value of the wrong kind", printable(name))
}
