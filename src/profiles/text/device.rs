//! Reads one GPU's part of the text.

use super::{
    entries::{Entry, find, groups, object, starting_at, until, value_of},
    formats,
    parts::Part,
    surfaces::Surfaces,
};
use crate::{
    QueueFamily,
    gpu::facts::Facts,
    profiles::{
        ProfileError,
        description::{self, Description, List},
        families::{family, with_presenting},
        features::{Claim, Place},
        surface::is_a_window,
        value::{self, members},
    },
    registry,
};
use serde_json::{Map, Value};
use std::collections::HashSet;
use vulkano::Version;

/// A real GPU has under 2,000 different keys.
const MAX_PROPERTIES: usize = 10_000;

/// `None` if its API version cannot be read.
pub(super) fn read(part: &Part<'_>, surfaces: &Surfaces) -> Result<Option<Facts>, ProfileError> {
    let Part { entries, name, .. } = *part;
    let id = Some(part.number).filter(|_| part.is_number_sure);
    let properties = properties(entries);
    let api_version = value::read::<u32>(&properties["apiVersion"]).map(Version::from);
    let Some(api_version) = api_version.filter(|version| version.major > 0) else {
        return Ok(None);
    };
    let description = Description {
        name,
        api_version,
        properties: members(&properties).collect(),
        nvidias_properties: Vec::new(),
        instance_extensions: None,
        device_memory: device_memory(entries),
        extensions: extensions(entries),
        // vulkaninfo prints no vendor's structs, nor any that are newer than itself.
        features: List::new(claims(entries), false),
        formats: formats::read(entries),
        families: families(entries, id.is_some_and(|id| surfaces.are_all_others(id))),
        surface: id.and_then(|id| surfaces.of(id)).cloned(),
    };
    description.into_facts().map(Some)
}

/// The first value of each key, in the forms that JSON files have.
fn properties(entries: &[Entry<'_>]) -> Value {
    let mut properties = Map::new();
    for (at, entry) in entries.iter().enumerate() {
        if properties.len() == MAX_PROPERTIES {
            break;
        }
        properties.entry(entry.key).or_insert_with(|| {
            let value = entry.value();
            let text = value.as_str().unwrap_or_default();
            match entry.key {
                "apiVersion" | "driverVersion" => packed_version(text).into(),
                "deviceUUID" => uuid(text).map(Vec::from).into(),
                _ => extent(&entries[at..]).unwrap_or(value),
            }
        });
    }
    properties.into()
}

/// The value of a heading that has a width and a height under it.
fn extent(onwards: &[Entry<'_>]) -> Option<Value> {
    let [heading, width, height, ..] = onwards else { return None };
    let is_extent = heading.is_heading() && heading.items.is_empty();
    (is_extent && [width.key, height.key] == ["width", "height"])
        .then(|| [width.value(), height.value()].into())
}

/// From `4206816(1.3.224)`, `1.3.224(4206816)` or, in a summary, `1.3.224`.
fn packed_version(text: &str) -> Option<u32> {
    let (first, rest) = text.split_once('(').unwrap_or((text, ""));
    let bracketed = rest.strip_suffix(')');
    let number = |text: &str| value::read(&text.into()).filter(|_| !text.contains('.'));
    number(first).or_else(|| number(bracketed?)).or_else(|| value::pack_version(first))
}

fn uuid(text: &str) -> Option<[u8; 16]> {
    let hex = text.replace('-', "");
    u128::from_str_radix(&hex, 16).ok().filter(|_| hex.len() == 32).map(u128::to_be_bytes)
}

fn extensions<'a>(entries: &[Entry<'a>]) -> List<&'a str> {
    let Some(list) = find(entries, "DeviceExtensions") else { return List::new([], false) };
    let is_extension = |name: &&str| name.starts_with("VK_") && name.contains(char::is_lowercase);
    let names: Vec<_> = list.items.iter().copied().filter(is_extension).collect();
    let is_whole = list.count.is_some_and(|count| count > 0 && count == names.len());
    List::new(names, is_whole)
}

fn claims<'a>(entries: &[Entry<'a>]) -> Vec<Claim<'a>> {
    let mut place = Place::Unknown;
    let mut seen = HashSet::new();
    let mut claims = Vec::new();
    for entry in entries {
        if entry.is_heading() {
            let is_struct = entry.key.starts_with("Vk") && entry.key.contains("Features");
            place = if is_struct { Place::Struct(entry.key) } else { Place::Unknown };
        } else if let Some(is_supported) = truth(entry.text)
            && registry::find_feature(entry.key).is_some()
            // What is said twice in one place is the second time about another GPU.
            && seen.insert((place, entry.key))
        {
            claims.push(Claim { place, feature: entry.key, is_supported });
        }
    }
    claims
}

fn truth(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

fn device_memory(entries: &[Entry<'_>]) -> Option<u64> {
    let heaps = groups(entries, |entry| entry.is_element_of("memoryHeaps")).map(|heap| {
        // As in `1073741824(0x40000000)(1.00GiB)`.
        let size = value_of(heap, "size");
        let bytes = size.as_str().and_then(|text| text.split('(').next());
        (Value::from(bytes), value_of(heap, "flags"))
    });
    // Vulkan allows 16.
    let heaps: Vec<_> = heaps.take(17).collect();
    if find(entries, "memoryHeaps")?.count? != heaps.len() {
        return None;
    }
    description::device_memory(heaps.iter().map(|(size, flags)| (size, flags)))
}

fn families(entries: &[Entry<'_>], had_a_window: bool) -> List<QueueFamily> {
    let onwards = starting_at(entries, "queueProperties[0]");
    let before = until(onwards, |entry| entry.key == "VkPhysicalDeviceMemoryProperties");
    let blocks: Vec<_> = groups(before, |entry| entry.is_element_of("queueProperties")).collect();
    let families = blocks.iter().enumerate().map_while(|(index, block)| {
        if block[0].key != format!("queueProperties[{index}]") {
            return None;
        }
        let mut members = object(block, &["queueFlags", "queueCount", "timestampValidBits"]);
        let granularity = "minImageTransferGranularity";
        members[granularity] = tuple(&value_of(block, granularity)).into();
        Some((family(index, &members).ok()?, presents(block)))
    });
    let families: Vec<_> = families.collect();
    let is_whole = before.len() < onwards.len()
        && families.len() == blocks.len()
        && !before.iter().any(Entry::is_gap);
    List::new(with_presenting(families, had_a_window), is_whole)
}

/// The parts of `(1,1,1)`.
fn tuple(value: &Value) -> Option<Vec<&str>> {
    Some(value.as_str()?.strip_prefix('(')?.strip_suffix(')')?.splitn(4, ',').collect())
}

fn presents(family: &[Entry<'_>]) -> Option<bool> {
    let (entry, rest) = starting_at(family, "presentsupport").split_first()?;
    if !entry.is_heading() {
        return value::read(&entry.value());
    }
    // Presenting differs between surface types. An old vulkaninfo gets some types wrong, so only a
    // yes for every kind of window counts.
    let by_type = rest.iter().take_while(|entry| entry.key.starts_with("VK_"));
    let windows: Vec<_> = by_type.filter(|entry| is_a_window(entry.key)).collect();
    let all_present = windows.iter().all(|entry| value::read(&entry.value()) == Some(true));
    (all_present && windows.last().is_some_and(|last| !last.is_last)).then_some(true)
}
