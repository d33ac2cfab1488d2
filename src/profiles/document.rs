//! Finds one device's profile in a file, however the file was saved.

use super::ProfileError::{self, OtherFormat};
use serde_json::{Deserializer, Value};
use std::borrow::Cow;

/// A profile, and the capability blocks that it names.
pub(super) struct Device<'a> {
    pub key: &'a str,
    pub profile: &'a Value,
    pub blocks: Vec<&'a Value>,
}

impl<'a> Device<'a> {
    /// The entries of one section, such as `features`, across the blocks.
    pub fn section(&self, name: &'a str) -> impl Iterator<Item = (&'a String, &'a Value)> {
        self.blocks.iter().filter_map(move |block| block[name].as_object()).flatten()
    }

    /// A member of `VkPhysicalDeviceProperties`, or null.
    pub fn property(&self, name: &str) -> &'a Value {
        let values =
            self.blocks.iter().map(|b| &b["properties"]["VkPhysicalDeviceProperties"][name]);
        values.into_iter().find(|value| !value.is_null()).unwrap_or(&Value::Null)
    }
}

pub(super) fn json(bytes: &[u8]) -> Result<Value, ProfileError> {
    let text = decode(bytes);
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Err(ProfileError::Empty);
    }
    let start = object_start(text);
    // Blank lines stand in for what is skipped, so that an error's line number is the file's.
    let (skipped, rest) = text.split_at(start.unwrap_or(0));
    let padded = "\n".repeat(skipped.matches('\n').count()) + rest;
    let mut values = Deserializer::from_str(&padded).into_iter::<Value>();
    match values.next() {
        Some(Err(error)) if error.to_string().starts_with("recursion limit") => {
            Err(ProfileError::TooDeep)
        }
        Some(Ok(_)) if object_start(&padded[values.byte_offset()..]).is_some() => {
            Err(OtherFormat("several JSON files joined together"))
        }
        Some(Ok(value)) if start.is_some() => Ok(value),
        Some(Err(error)) if start.is_some() && error.is_eof() => Err(ProfileError::Truncated),
        Some(Err(error)) if start.is_some() => Err(ProfileError::Damaged(error.to_string())),
        _ if text.trim_start().starts_with('<') => Err(OtherFormat("a web page")),
        _ if text.contains("VULKANINFO") || text.contains("Vulkan Instance Version") => {
            Err(OtherFormat("vulkaninfo's plain text"))
        }
        _ => Err(OtherFormat("something with no JSON object in it")),
    }
}

/// Windows PowerShell redirects to UTF-16. Only names can hold anything but ASCII, so what does not
/// decode is replaced.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes),
    };
    let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units).into()
}

/// The first brace that starts a line and opens an object. A loader's warning may hold others.
fn object_start(text: &str) -> Option<usize> {
    text.match_indices('{').map(|(at, _)| at).find(|&at| {
        let before = text[..at].trim_end_matches([' ', '\t', '\u{feff}']);
        let after = text[at + 1..].trim_start();
        (before.is_empty() || before.ends_with(['\n', '\r']))
            && (after.is_empty() || after.starts_with(['"', '}']))
    })
}

pub(super) fn device(json: &Value) -> Result<Device<'_>, ProfileError> {
    let has = |key| json.get(key).is_some();
    let Some(profiles) = json["profiles"].as_object().filter(|_| has("capabilities")) else {
        return Err(OtherFormat(if has("VkPhysicalDeviceProperties") {
            "a DevSim file"
        } else if has("properties") && has("environment") {
            "a Vulkan Caps Viewer report"
        } else {
            "JSON of another kind"
        }));
    };
    let devices = profiles.iter().map(|(key, profile)| {
        let names = profile["capabilities"].as_array().into_iter().flatten();
        let mut names: Vec<_> = names.filter_map(Value::as_str).collect();
        // Real profiles name one or two; more must not multiply the work.
        names.truncate(16);
        let blocks = names.into_iter().filter_map(|name| json["capabilities"].get(name));
        Device { key, profile, blocks: blocks.collect() }
    });
    // Requirements say what any device must have, so they name none.
    let devices: Vec<_> = devices
        .filter(|device| ["vendorID", "deviceName"].iter().any(|id| !device.property(id).is_null()))
        .collect();
    let identity =
        |device: &Device<'_>| ["vendorID", "deviceName"].map(|id| device.property(id).clone());
    if devices.windows(2).any(|pair| identity(&pair[0]) != identity(&pair[1])) {
        return Err(OtherFormat("a collection of several GPUs"));
    }
    // On MoltenVK, a second profile adds the portability subset to the first.
    (devices.into_iter().max_by_key(|device| device.blocks.len()))
        .ok_or(OtherFormat("a requirements profile, which says what an app needs"))
}
