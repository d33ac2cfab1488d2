//! What every reader produces, and how that becomes the facts that probing would give.

use super::{
    ProfileError, driver,
    features::{Claim, Structs},
    limits::printable,
    properties,
    value::{enumerant, first, flags, read},
};
use crate::{
    QueueFamily,
    gpu::{
        Limits, SurfaceSupport,
        facts::{Facts, Source},
        formats::{Coverage, Formats},
    },
    registry::spellings,
};
use ash::vk;
use serde_json::Value;
use std::collections::HashMap;
use vulkano::{
    Version,
    device::{DeviceExtensions, DeviceFeatures},
    format::{Format, FormatFeatures, FormatProperties},
    instance::InstanceExtensions,
};

/// Real GPUs have under ten.
const MAX_FAMILIES: usize = 64;

/// One GPU, as a file tells it.
pub(super) struct Description<'a> {
    pub name: &'a str,
    pub api_version: Version,
    /// The members of all its property structs, as each moves about between versions and writers.
    pub properties: Vec<(&'a str, &'a Value)>,
    /// The same for NVIDIA's own structs, where the file tells them apart.
    pub nvidias_properties: Vec<(&'a str, &'a Value)>,
    pub instance_extensions: Option<InstanceExtensions>,
    pub device_memory: Option<u64>,
    pub extensions: List<&'a str>,
    /// If the list is whole, a feature that no claim names is unsupported.
    pub features: List<Claim<'a>>,
    /// The bits for linear tiling, optimal tiling and buffers.
    pub formats: List<(Format, [u64; 3])>,
    pub families: List<QueueFamily>,
    pub surface: Option<SurfaceSupport>,
}

/// What a file lists, and whether that is all that there is.
pub(super) struct List<T> {
    pub items: Vec<T>,
    pub is_whole: bool,
}

impl<T> List<T> {
    pub fn new(items: impl IntoIterator<Item = T>, is_whole: bool) -> Self {
        Self { items: items.into_iter().collect(), is_whole }
    }
}

impl Description<'_> {
    pub fn into_facts(self) -> Result<Facts, ProfileError> {
        let families = &self.families.items;
        if families.len() > MAX_FAMILIES {
            let problem = format!("it lists {} queue families", families.len());
            return Err(ProfileError::Damaged(problem));
        }
        let extensions: DeviceExtensions = self.extensions.items.iter().copied().collect();
        let unchecked_extensions = self.unchecked_extensions(extensions);
        let structs = Structs::new(self.api_version, extensions, unchecked_extensions);
        let (features, unclaimed) = structs.weigh(&self.features.items);
        let mut facts = Facts {
            name: printable(self.name),
            api_version: self.api_version,
            own_api_version: self.api_version,
            device_type: self.property("deviceType", |value| {
                enumerant(value, spellings::DEVICE_TYPES, vk::PhysicalDeviceType::from_raw)
            }),
            vendor_id: self.property("vendorID", read),
            device_id: self.property("deviceID", read),
            driver: driver::read(&self.properties),
            uuid: self.property("deviceUUID", read),
            device_memory: self.device_memory,
            features,
            unchecked_features: if self.features.is_whole {
                DeviceFeatures::empty()
            } else {
                unclaimed
            },
            extensions,
            unchecked_extensions,
            robust_buffer_access_update_after_bind: self
                .property("robustBufferAccessUpdateAfterBind", read),
            listed_instance_extensions: self.instance_extensions,
            formats: formats(&self.formats),
            families: families.iter().copied().collect(),
            may_have_more_families: !self.families.is_whole,
            source: Source::File { lists_families: !families.is_empty() },
            surface: self.surface,
            ..Facts::default()
        };
        facts.properties = properties::of(&facts, &self.properties, &self.nvidias_properties);
        facts.limits = Limits::read(|name| facts.properties.listed.get(name));
        Ok(facts)
    }

    fn property<T>(&self, name: &str, read: impl Fn(&Value) -> Option<T>) -> Option<T> {
        first(&self.properties, name, read)
    }

    fn unchecked_extensions(&self, listed: DeviceExtensions) -> DeviceExtensions {
        let unlisted = listed.into_iter().filter(|&(_, is_listed)| !is_listed);
        unlisted.filter(|_| !self.extensions.is_whole).map(|(name, _)| name).collect()
    }
}

fn formats(formats: &List<(Format, [u64; 3])>) -> Formats {
    // The bits of Vulkan 1.0, which every writer knows.
    let mut covered = FormatFeatures::from(vk::FormatFeatureFlags2::from_raw(0x1fff));
    let mut listed = HashMap::new();
    for &(format, bits) in &formats.items {
        let [linear, optimal, buffer] =
            bits.map(|bits| FormatFeatures::from(vk::FormatFeatureFlags2::from_raw(bits)));
        covered |= linear | optimal | buffer;
        let properties = FormatProperties {
            linear_tiling_features: linear,
            optimal_tiling_features: optimal,
            buffer_features: buffer,
            ..Default::default()
        };
        listed.insert(format, properties);
    }
    let is_covered = formats.is_whole && !listed.is_empty();
    let coverage = if is_covered { Coverage::Partial(covered) } else { Coverage::Nothing };
    Formats { listed, coverage }
}

pub(super) fn format(value: &Value) -> Option<Format> {
    enumerant(value, spellings::FORMATS, vk::Format::from_raw)
}

/// The size of the largest device-local heap, given each one's size and flags. `None` unless all
/// can be read.
pub(super) fn device_memory<'a>(
    heaps: impl IntoIterator<Item = (&'a Value, &'a Value)>,
) -> Option<u64> {
    let sizes = heaps.into_iter().map(|(size, bits)| {
        let bits = vk::MemoryHeapFlags::from_raw(flags(bits, spellings::HEAP_FLAGS)? as u32);
        if bits.contains(vk::MemoryHeapFlags::DEVICE_LOCAL) { read(size) } else { Some(0) }
    });
    sizes.collect::<Option<Vec<u64>>>()?.into_iter().max()
}
