//! Reads the formats, which the text has only with `--show-formats`.

use super::entries::{Entry, find, groups, starting_at};
use crate::{
    profiles::{
        description::{self, List},
        value::flags,
    },
    registry::{self, spellings},
};
use std::collections::HashMap;
use vulkano::format::Format;

/// vulkaninfo prints formats in groups that have the same properties.
pub(super) fn read(entries: &[Entry<'_>]) -> List<(Format, [u64; 3])> {
    let entries = starting_at(entries, "FormatProperties");
    let groups = groups(entries, |entry| entry.is_element_of("CommonFormatGroup"));
    let supported = groups.filter_map(|group| {
        let linear = features(group, "linearTiling")?;
        let optimal = features(group, "optimalTiling")?;
        let bits = [linear, optimal, features(group, "bufferFeatures")?];
        Some((find(group, "Formats")?, bits))
    });
    let unsupported = find(entries, "UnsupportedFormats").map(|list| (list, [0; 3]));
    let mut formats = HashMap::new();
    for (list, bits) in supported.chain(unsupported) {
        // The first wins, as a name that was cut short may be another's.
        for format in list.items.iter().filter_map(|&name| description::format(&name.into())) {
            formats.entry(format).or_insert(bits);
        }
    }
    // vulkaninfo names every format, the unsupported ones too.
    let is_whole = registry::formats()
        .filter(|&format| registry::is_original_format(format) && format != Format::UNDEFINED)
        .all(|format| formats.contains_key(&format));
    List::new(formats, is_whole)
}

/// The keys' endings vary, and later versions may print the wider set of bits.
fn features(group: &[Entry<'_>], key: &str) -> Option<u64> {
    let names = group.iter().find(|entry| entry.key.starts_with(key))?.value();
    Some(flags(&names, spellings::FORMAT_FEATURES)? | flags(&names, spellings::FORMAT_FEATURES_2)?)
}
