//! Reads one GPU's part of the text.

use super::{
    entries::{Entry, GAP, find, groups, object, starting_at, value_of},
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
        value::{self, flags, members},
    },
    registry::{self, spellings},
};
use serde_json::{Map, Value};
use vulkano::{Version, format::Format};

/// `id` is the number in its heading. `None` if there is too little to call a GPU.
pub(super) fn read(
    entries: &[Entry<'_>],
    id: Option<u32>,
    surfaces: &Surfaces,
) -> Result<Option<Facts>, ProfileError> {
    let properties = properties(entries);
    let api_version = value::read::<u32>(&properties["apiVersion"]).map(Version::from);
    let heading = id.map(|_| entries[0].key);
    let name = properties["deviceName"].as_str().or(heading);
    let (Some(api_version), Some(name)) = (api_version.filter(|v| v.major > 0), name) else {
        return Ok(None);
    };
    let description = Description {
        name,
        api_version,
        properties: members(&properties).collect(),
        limits: &properties,
        device_memory: device_memory(entries),
        extensions: extensions(entries),
        // vulkaninfo prints no vendor's structs, nor any that are newer than itself.
        features: List::new(claims(entries), false),
        formats: formats(starting_at(entries, "Format Properties")),
        families: families(entries, id.is_some_and(|id| surfaces.are_all_others(id))),
        surface: id.and_then(|id| surfaces.of(id)).cloned(),
    };
    description.into_facts().map(Some)
}

/// The first value of each key, in the forms that JSON files have.
fn properties(entries: &[Entry<'_>]) -> Value {
    let mut properties = Map::new();
    for entry in entries {
        properties.entry(entry.key).or_insert_with(|| {
            let value = entry.value();
            let text = value.as_str().unwrap_or_default();
            match entry.key {
                "apiVersion" | "driverVersion" => packed_version(text).into(),
                "deviceUUID" => uuid(text).map(Vec::from).into(),
                _ => value,
            }
        });
    }
    properties.into()
}

/// From `4206816 (1.3.224)`, `1.3.224 (4206816)` or, in a summary, `1.3.224`.
fn packed_version(text: &str) -> Option<u32> {
    let (first, rest) = text.split_once(' ').unwrap_or((text, ""));
    let bracketed = rest.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let number = |text: &str| value::read(&text.into()).filter(|_| !text.contains('.'));
    number(first).or_else(|| number(bracketed?)).or_else(|| value::pack_version(first))
}

fn uuid(text: &str) -> Option<[u8; 16]> {
    let hex = text.replace('-', "");
    u128::from_str_radix(&hex, 16).ok().filter(|_| hex.len() == 32).map(u128::to_be_bytes)
}

fn extensions<'a>(entries: &[Entry<'a>]) -> List<&'a str> {
    let Some(list) = find(entries, "Device Extensions") else { return List::new([], false) };
    let names: Vec<_> = list.items.iter().copied().filter(|name| name.starts_with("VK_")).collect();
    let is_whole = list.count.is_some_and(|count| count > 0 && count == names.len());
    List::new(names, is_whole)
}

fn claims<'a>(entries: &[Entry<'a>]) -> impl Iterator<Item = Claim<'a>> {
    let structs = groups(entries, |entry| entry.is_heading() && entry.key.starts_with("Vk"));
    structs.filter(|fields| fields[0].key.contains("Features")).flat_map(|fields| {
        let place = Place::Struct(fields[0].key);
        fields.iter().filter_map(move |field| {
            Some(Claim { place, feature: field.key, is_supported: value::read(&field.value())? })
        })
    })
}

fn device_memory(entries: &[Entry<'_>]) -> Option<u64> {
    let heaps = groups(entries, |entry| entry.is_element_of("memoryHeaps")).map(|heap| {
        // As in `1073741824 (0x40000000) (1.00 GiB)`.
        let size = value_of(heap, "size");
        let bytes = size.as_str().and_then(|text| text.split(' ').next());
        (Value::from(bytes), value_of(heap, "flags"))
    });
    let heaps: Vec<_> = heaps.collect();
    if find(entries, "memoryHeaps")?.count? != heaps.len() {
        return None;
    }
    description::device_memory(heaps.iter().map(|(size, flags)| (size, flags)))
}

fn families(entries: &[Entry<'_>], had_a_window: bool) -> List<QueueFamily> {
    let after = starting_at(entries, "VkPhysicalDeviceMemoryProperties");
    let before = &entries[..entries.len() - after.len()];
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
    let is_whole = !after.is_empty()
        && families.len() == blocks.len()
        && blocks.last().is_some_and(|last| find(last, GAP).is_none());
    List::new(with_presenting(families, had_a_window), is_whole)
}

/// The parts of `(1,1,1)`.
fn tuple(value: &Value) -> Option<Vec<&str>> {
    Some(value.as_str()?.strip_prefix('(')?.strip_suffix(')')?.split(',').collect())
}

fn presents(family: &[Entry<'_>]) -> Option<bool> {
    let (entry, rest) = starting_at(family, "present support").split_first()?;
    if !entry.is_heading() {
        return value::read(&entry.value());
    }
    // It differs between surface types. Old versions get some of those wrong, so only a yes for
    // every kind of window counts.
    let by_type = rest.iter().take_while(|entry| entry.key.starts_with("VK_"));
    let windows: Vec<_> = by_type.filter(|entry| is_a_window(entry.key)).collect();
    let all_present = windows.iter().all(|entry| value::read(&entry.value()) == Some(true));
    (all_present && windows.last().is_some_and(|last| !last.is_last)).then_some(true)
}

/// These are printed only with `--show-formats`, in groups that have the same properties.
fn formats(entries: &[Entry<'_>]) -> List<(Format, [u64; 3])> {
    let groups = groups(entries, |entry| entry.is_element_of("Common Format Group"));
    let supported = groups.filter_map(|group| {
        let linear = format_features(group, "linearTiling")?;
        let optimal = format_features(group, "optimalTiling")?;
        let bits = [linear, optimal, format_features(group, "bufferFeatures")?];
        Some((find(group, "Formats")?, bits))
    });
    let unsupported = find(entries, "Unsupported Formats").map(|list| (list, [0; 3]));
    let formats = supported.chain(unsupported).flat_map(|(list, bits)| {
        list.items.iter().filter_map(move |&name| Some((description::format(&name.into())?, bits)))
    });
    let formats: Vec<_> = formats.collect();
    // vulkaninfo names every format, the unsupported ones too.
    let is_whole = registry::formats()
        .filter(|&format| registry::is_original_format(format) && format != Format::UNDEFINED)
        .all(|format| formats.iter().any(|row| row.0 == format));
    List::new(formats, is_whole)
}

/// Later versions add `Features` to the keys, and may print the wider set of bits.
fn format_features(group: &[Entry<'_>], key: &str) -> Option<u64> {
    let names = group.iter().find(|entry| entry.key.starts_with(key))?.value();
    Some(flags(&names, spellings::FORMAT_FEATURES)? | flags(&names, spellings::FORMAT_FEATURES_2)?)
}
