//! Reads the values of a GPU's properties, and keeps those that vulkano would find on that GPU.

use super::value::{constant, flags, items, members, read};
use crate::{
    gpu::facts::{Facts, Properties},
    registry::{
        self,
        number::{Kind, Number, Numbers},
        properties::{self, Property},
        spellings::PROPERTY_CONSTANTS,
    },
};
use serde_json::Value;
use std::{collections::BTreeMap, sync::Arc};
use vulkano::device::DeviceProperties;

/// The members of `VkPhysicalDeviceProperties` that are structs, and Caps Viewer's own.
pub(super) const GROUPS: [&str; 3] = ["limits", "sparseProperties", "subgroupProperties"];

/// The members of a struct of properties, with those of the structs inside it.
pub(super) fn flattened(fields: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let own = members(fields).filter(|(name, _)| !GROUPS.contains(name));
    own.chain(GROUPS.into_iter().flat_map(|group| members(&fields[group])))
}

/// The properties of the GPU that `facts` describes. `nvidias` are the members of NVIDIA's own
/// structs, some of which share a name with a standard property and mean something else by it.
pub(super) fn of(
    facts: &Facts,
    standard: &[(&str, &Value)],
    nvidias: &[(&str, &Value)],
) -> Properties {
    let standard = standard.iter().map(|member| (member, false));
    let mut listed = BTreeMap::new();
    for (&(name, value), is_nvidias) in nvidias.iter().map(|member| (member, true)).chain(standard)
    {
        if let Some(property) = properties::find(name)
            && !listed.contains_key(name)
            && provider(facts, property).is_some_and(|by| !is_nvidias || by.starts_with("VK_NV"))
            && let Some(numbers) = numbers(property, value)
        {
            listed.insert(property.name, numbers);
        }
    }
    let mut properties = Properties { whole: None, listed };
    properties.whole = whole(facts, &properties).map(Arc::new);
    properties
}

/// The most standard thing that brings `property` and that the GPU has, or may have.
fn provider(facts: &Facts, property: &'static Property) -> Option<&'static str> {
    let possible = facts.extensions | facts.unchecked_extensions;
    let is_possible =
        |name: &&str| registry::find_extension(name).is_some_and(|e| e.is_in(&possible));
    let mut versions = property.spellings().filter_map(|spelling| spelling.core);
    let core = versions.any(|core| core <= facts.api_version).then_some("core");
    core.or_else(|| property.extensions.iter().copied().find(is_possible))
}

fn numbers(property: &Property, value: &Value) -> Option<Numbers> {
    let elements = elements(property, value).into_iter();
    let numbers = elements.map(|element| match property.kind {
        Kind::Flags => Some(Number::Whole(single_bits(element)?.into())),
        kind => number(kind, element),
    });
    numbers.map(|number| (property.known_part)(number?)).collect()
}

/// Each element of a property's value. One that the file leaves out is null.
pub(super) fn elements<'a>(property: &Property, value: &'a Value) -> Vec<&'a Value> {
    match property.length {
        1 => vec![value],
        2 if value.is_object() => vec![&value["width"], &value["height"]],
        length if items(value).len() == length => items(value).iter().collect(),
        length => vec![&Value::Null; length],
    }
}

pub(super) fn number(kind: Kind, value: &Value) -> Option<Number> {
    Some(Number::Whole(match kind {
        Kind::Real => return read(value).map(Number::Real),
        Kind::Unsigned32 => read::<u32>(value)?.into(),
        Kind::Unsigned64 => read::<u64>(value)?.into(),
        Kind::Signed => read::<i64>(value)?.into(),
        Kind::Bool => read::<bool>(value)?.into(),
        Kind::Flags => flags(value, PROPERTY_CONSTANTS)?.into(),
        Kind::Constant => constant(value, PROPERTY_CONSTANTS)?.into(),
    }))
}

/// Tools list a name for several bits, such as `VK_SHADER_STAGE_ALL`, when any one of them is set.
fn single_bits(value: &Value) -> Option<u64> {
    let Some(names) = value.as_array() else { return flags(value, PROPERTY_CONSTANTS) };
    let bits = names.iter().filter_map(|name| constant(name, PROPERTY_CONSTANTS));
    Some(bits.filter(|bits| bits.is_power_of_two()).fold(0, |all, bit| all | bit))
}

/// `None` if the file leaves out a field that is not optional, as a default would pass for a fact.
fn whole(facts: &Facts, properties: &Properties) -> Option<DeviceProperties> {
    let mut whole = DeviceProperties {
        api_version: facts.api_version,
        device_name: facts.name.clone(),
        device_uuid: facts.uuid,
        driver_name: facts.driver.name.clone(),
        driver_info: facts.driver.info.clone(),
        ..Default::default()
    };
    for property in properties::ALL {
        match properties.get(property) {
            Some(numbers) => (property.set)(&mut whole, &numbers)?,
            None if (property.get)(&whole).is_some() => return None,
            None => {}
        }
    }
    Some(whole)
}
