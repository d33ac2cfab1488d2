//! Gives each line one spelling: that of today's vulkaninfo, without the spaces.

use super::pattern::{Pattern, pattern};
use regex::{Regex, RegexSet, RegexSetBuilder};
use std::{borrow::Cow, sync::LazyLock};

/// The headings that are neither a member's name nor a struct's, in all their spellings.
pub(super) const TITLES: &[&str] = &[
    "(?:Instance|Layer|Layer-Device|Device) Extensions",
    "Layers|Devices|(?:Device )?Groups|Device Properties and Extensions",
    "Presentable Surface(?:s| formats)|Surface types|Present Modes|present support",
    r"Formats|Format Properties|Unsupported [Ff]ormats|(?:Common Format Group|SurfaceFormat)\[\d+\]",
    r"Properties|(?:linearTiling|optimalTiling|bufferFeatures) FormatFeatureFlags",
];

/// An older spelling of a line, and today's.
const RESPELLINGS: &[(&str, &str)] = &[
    (r"^(GPU\d+|VkPhysicalDevice\w+)$", "$1:"),
    (r"^([\w-]*Extensions|Devices)(count=\d+):?$", "$1:$2"),
    (r"^memoryHeapCount=(\d+)$", "memoryHeaps:count=$1"),
    (r"^VkQueueFamilyProperties\[", "queueProperties["),
    (r"^deviceType=(DISCRETE|INTEGRATED|VIRTUAL|CPU|OTHER)", "deviceType=PHYSICAL_DEVICE_TYPE_$1"),
    (r"([=|])(GRAPHICS|COMPUTE|TRANSFER|PROTECTED)\b", "${1}QUEUE_$2"),
    (r"([=|])SPARSE\b", "${1}QUEUE_SPARSE_BINDING"),
    (r"^(\w+)\[0\]=", "$1:\n"),
    (r"^\w+\[[12]\]=", ""),
    (r"^(\w+)\.width=", "$1:\n"),
    (r"^\w+\.height=", ""),
    (r"^PresentableSurfaceformats:", "PresentableSurfaces:"),
    (r"^Surfacetype:", "Surfacetype="),
    (r"^supportedTransform:", "supportedTransforms:"),
    (r"^Unsupportedformats:", "UnsupportedFormats:"),
    // AMD's driver for Windows has families with no flags.
    (r"^queueFlags=$", "queueFlags=0"),
];

static OLD: LazyLock<(RegexSet, Vec<Regex>)> = LazyLock::new(|| {
    let sources = RESPELLINGS.iter().map(|row| row.0);
    let each = sources.clone().map(pattern).collect();
    (RegexSetBuilder::new(sources).unicode(false).build().expect("each is valid"), each)
});

/// The start of a line that ends in a name.
pub(super) static NAMING: Pattern =
    Pattern::new(|| pattern(r"^(?:(?:deviceName|driverName|driverInfo)\s*=|GPU\s*id\s*[:=])"));

pub(super) fn modernise(text: &str) -> String {
    let mut lines = String::with_capacity(text.len());
    let mut is_in_a_group = false;
    for line in text.lines().map(bare) {
        if let Some(start) = NAMING.find(line) {
            let key = start.as_str().replace(':', "=");
            lines.extend(key.split_whitespace());
            lines.extend(line[start.end()..].split_whitespace().flat_map(|word| [" ", word]));
        } else {
            let line: String = line.split_whitespace().collect();
            // Formats that share their properties once made up the heading, with commas.
            let format = line.strip_suffix([',', ':']).filter(|name| name.starts_with("FORMAT_"));
            if format.is_some() && !is_in_a_group {
                lines += "CommonFormatGroup[]:\nFormats:\n";
            }
            is_in_a_group = (is_in_a_group || format.is_some()) && !line.ends_with(':');
            lines += &respelt(full_name(format.unwrap_or(&line)).into_owned());
        }
        lines.push('\n');
    }
    lines
}

fn respelt(line: String) -> String {
    let (any, each) = &*OLD;
    if !any.is_match(&line) {
        return line;
    }
    let rows = each.iter().zip(RESPELLINGS);
    rows.fold(line, |line, (old, &(_, new))| old.replace_all(&line, new).into_owned())
}

/// A surface's formats and present modes once had no prefix.
pub(super) fn full_name(name: &str) -> Cow<'_, str> {
    static FORMAT: Pattern = Pattern::new(|| pattern(r"^[RBAE]\d+[A-Z]\w+_[A-Z\d]+$"));
    static MODE: Pattern = Pattern::new(|| pattern(r"^(?:IMMEDIATE|MAILBOX|FIFO|SHARED)\w*_KHR$"));
    match name {
        _ if FORMAT.is_match(name) => format!("FORMAT_{name}").into(),
        _ if MODE.is_match(name) => format!("PRESENT_MODE_{name}").into(),
        _ => name.into(),
    }
}

/// A line without its indentation, and Markdown's quotes and code spans.
pub(super) fn bare(piece: &str) -> &str {
    piece.trim_matches(|c: char| c.is_whitespace() || "`>\u{fffd}".contains(c))
}
