//! Turns a file's bytes into text, however it was saved, and names files of the wrong kind.

use super::ProfileError::{self, OtherFormat, VulkaninfoFailed};
use std::borrow::Cow;

/// Windows PowerShell redirects to UTF-16. Only names can hold anything but ASCII, so what does not
/// decode is replaced.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => u16::from_be_bytes,
        _ => {
            return str::from_utf8(bytes)
                .map_or_else(|_| String::from_utf8_lossy(bytes), Cow::from);
        }
    };
    let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units).into()
}

/// A file's words, without anything that could move a terminal's cursor or reorder its text.
pub(super) fn printable(text: &str) -> String {
    let steers = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.trim().replace(|c: char| c.is_control() || steers(c), " ")
}

/// The error for a file that holds neither a JSON object nor one of vulkaninfo's GPUs.
pub(super) fn identify(bytes: &[u8], text: &str) -> ProfileError {
    const SIGNATURES: &[(&[u8], &str)] = &[
        (b"PK\x03\x04", "a zip archive, which must be unpacked"),
        (b"\x1f\x8b", "a gzip file, which must be unpacked"),
        (b"\xfd7zXZ", "an xz file, which must be unpacked"),
        (b"7z\xbc\xaf", "a 7z archive, which must be unpacked"),
        (b"\x89PNG", "a picture"),
        (b"\xff\xd8\xff", "a picture"),
        (b"%PDF", "a PDF"),
    ];
    const SIGNS_OF_VULKANINFO: &[&str] = &[
        "VULKANINFO",
        "Vulkan Instance Version",
        "extension revision",
        "VkPhysicalDeviceFeatures:",
    ];

    if let Some((_, kind)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return OtherFormat(kind);
    }
    if text.trim().is_empty() {
        return ProfileError::Empty;
    }
    if let Some(failure) = vulkaninfo_failure(text) {
        return VulkaninfoFailed(failure);
    }
    OtherFormat(if text.trim_start().starts_with('<') {
        "a web page"
    } else if SIGNS_OF_VULKANINFO.iter().any(|sign| text.contains(sign)) {
        "a part of vulkaninfo's text that has no GPU's apiVersion in it"
    } else if text.contains("vulkan.gpuinfo.org/") {
        "a link to vulkan.gpuinfo.org"
    } else {
        "neither JSON nor vulkaninfo's text"
    })
}

/// vulkaninfo gives up with `ERROR at FILE:LINE:CALL failed with RESULT`.
fn vulkaninfo_failure(text: &str) -> Option<String> {
    let mut lines = text.lines().filter(|line| line.contains("vulkaninfo"));
    let (place, result) = lines.find_map(|line| line.split_once("failed with "))?;
    let failure = format!("{}failed with {result}", place.rsplit(':').next()?);
    Some(printable(&failure).chars().take(200).collect())
}
