//! Reads the text that `vulkaninfo` prints, whole or in part.

mod device;
mod entries;
mod surfaces;

use super::{ProfileError, description::check_room_for_a_gpu};
use crate::gpu::facts::Facts;
use entries::Entry;
use surfaces::Surfaces;

/// The headings that end whatever came before them.
const SECTIONS: &[&str] = &[
    "Instance Extensions",
    "Layers",
    "Presentable Surfaces",
    "Groups",
    "Device Groups",
    "Device Properties and Extensions",
];

/// Every GPU whose API version the text gives, in order.
pub(super) fn gpus(text: &str) -> Result<Vec<Facts>, ProfileError> {
    let text = entries::tidy(text);
    let entries = entries::split(&text);
    let starts_section = |entry: &Entry<'_>| SECTIONS.contains(&entry.key) || id(entry).is_some();
    let mut surfaces = Surfaces::default();
    let mut gpus = Vec::new();
    for section in entries.chunk_by(|_, next| !starts_section(next)) {
        match section[0].key {
            // Another run of vulkaninfo starts.
            "Instance Extensions" => surfaces = Surfaces::default(),
            "Presentable Surfaces" => surfaces = Surfaces::read(section),
            _ => {}
        }
        for device in devices(section) {
            if let Some(gpu) = device::read(device, id(&device[0]), &surfaces)? {
                check_room_for_a_gpu(gpus.len())?;
                gpus.push(gpu);
            }
        }
    }
    Ok(gpus)
}

/// The number in a heading like `GPU0:`.
fn id(entry: &Entry<'_>) -> Option<u32> {
    entry.key.strip_prefix("GPU")?.parse().ok().filter(|_| entry.is_heading())
}

/// A GPU starts at its heading or, in an excerpt that has lost that, at its API version.
fn devices<'e, 'a>(section: &'e [Entry<'a>]) -> Vec<&'e [Entry<'a>]> {
    let mut devices: Vec<_> = entries::groups(section, |entry| entry.key == "apiVersion").collect();
    let length: usize = devices.iter().skip(1).map(|later| later.len()).sum();
    if let Some(first) = devices.first_mut().filter(|_| id(&section[0]).is_some()) {
        *first = &section[..section.len() - length];
    }
    devices
}
