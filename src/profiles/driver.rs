//! Works out a GPU's driver, which may be newer than the file's writer and than vulkano.

use super::{
    limits::printable,
    value::{self, constant, first, unprefixed},
};
use crate::{gpu::driver::Driver, registry::spellings};
use ash::vk;
use serde_json::Value;

/// Drivers that vulkano does not know: the end of the constant, the `driverName`, and the ID.
const NEWER: &[(&str, &str, i32)] = &[
    ("MESA_NVK", "NVK", 24),
    ("IMAGINATION_OPEN_SOURCE_MESA", "Imagination open-source Mesa driver", 25),
    ("MESA_HONEYKRISP", "Honeykrisp", 26),
    ("MESA_KOSMICKRISP", "KosmicKrisp", 28),
];

/// Stands for a driver whose constant is newer still. No real one has this ID.
const NEWEST: i32 = i32::MAX;

pub(super) fn read(properties: &[(&str, &Value)]) -> Driver {
    let name = first(properties, "driverName", words);
    // A writer that does not know the ID leaves it out, but passes the name on.
    let id_by_name = || NEWER.iter().find(|row| Some(row.1) == name.as_deref()).map(|row| row.2);
    let id = first(properties, "driverID", id).or_else(id_by_name);
    // An excerpt may not say whose way of packing the version it is.
    let has_maker = id.is_some() || first(properties, "vendorID", value::read::<u32>).is_some();
    Driver {
        id: id.map(vk::DriverId::from_raw),
        info: first(properties, "driverInfo", words),
        version: first(properties, "driverVersion", value::read).filter(|_| has_maker),
        name,
    }
}

/// Some Caps Viewer reports have a list of letters.
fn words(value: &Value) -> Option<String> {
    let letters = || value::items(value).iter().filter_map(Value::as_str).collect();
    let text: String = value.as_str().map_or_else(letters, Into::into);
    Some(printable(&text)).filter(|text| !text.is_empty())
}

fn id(value: &Value) -> Option<i32> {
    let number = |value: &Value| constant(value, spellings::DRIVERS)?.try_into().ok();
    if let Some(id) = number(value) {
        return Some(id).filter(|&id| id != 0);
    }
    let text = value.as_str()?.trim();
    if let Some(digits) = text.strip_prefix("UNKNOWN_VkDriverId_value") {
        return digits.parse().ok();
    }
    let Some(ending) = unprefixed(text).strip_prefix("DRIVER_ID_") else {
        // Old Caps Viewer reports give only the ending.
        return number(&format!("DRIVER_ID_{text}").into());
    };
    let is_cut_short = spellings::DRIVERS.iter().any(|(name, _)| name.contains(ending));
    let newer = NEWER.iter().find(|row| row.0 == ending.trim_end_matches("_KHR"));
    newer.map(|row| row.2).or((!is_cut_short).then_some(NEWEST))
}
