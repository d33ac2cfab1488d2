//! Says what a file is, when it describes no GPU.

use super::{
    ProfileError::{self, OtherFormat, VulkaninfoFailed},
    limits::printable,
};

/// What shells say of a command that they cannot find.
const NOT_FOUND: &[&str] = &[
    "not found",
    "not recognized",
    "unknown command",
    "no such file",
    "not installed",
    "commandnotfoundexception",
];

/// What the loader, the dynamic linker and shells say when Vulkan does not work.
const COMPLAINTS: &[&str] = &[
    "failed with ",
    "error: [loader message]",
    "[vulkan loader] error",
    "cannot create vulkan instance",
    "cannot find a compatible vulkan",
    "libvulkan",
    "vulkan-1.dll",
    "segmentation fault",
    "core dumped",
    "failed to connect",
    "x error",
];

/// The error for a file that holds neither a JSON object nor one of vulkaninfo's GPUs.
pub(super) fn identify(bytes: &[u8], text: &str, undescribed: &[String]) -> ProfileError {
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
    let is_vulkaninfos = SIGNS_OF_VULKANINFO.iter().any(|sign| text.contains(sign));
    if text.contains("Summarize Vulkan information") && !is_vulkaninfos {
        return OtherFormat("the help of an old vulkaninfo, which must be run with no options");
    }
    if let Some(failure) = failure(text, is_vulkaninfos || !undescribed.is_empty()) {
        return failure;
    }
    if !undescribed.is_empty() {
        let list = undescribed.join("; ");
        return ProfileError::Damaged(format!("it has no GPU's apiVersion in it: {list}"));
    }
    OtherFormat(if text.trim_start().starts_with('<') {
        "a web page"
    } else if is_vulkaninfos {
        "a part of vulkaninfo's text that has no GPU's apiVersion in it"
    } else if text.contains("vulkan.gpuinfo.org/") {
        "a link to vulkan.gpuinfo.org"
    } else {
        "neither JSON nor vulkaninfo's text"
    })
}

/// Passes on the complaints in a file. If vulkaninfo `has_printed` something, the loader's are
/// likely about drivers that the machine has no use for, so only its own last words count.
fn failure(text: &str, has_printed: bool) -> Option<ProfileError> {
    let mut complaints: Vec<String> = Vec::new();
    for line in text.lines().filter(|line| !line.trim().is_empty()).take(10_000) {
        let lower = line.to_ascii_lowercase();
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| lower.contains(phrase));
        let is_about_it = says(&["vulkaninfo"]);
        let complaint = match line.split_once("failed with ") {
            // It gives up with `ERROR at FILE:LINE:CALL failed with RESULT`.
            Some((place, result)) if is_about_it => {
                format!("{}failed with {result}", place.rsplit(':').next()?)
            }
            _ if has_printed && !says(&["segmentation fault", "core dumped"]) => continue,
            _ if says(COMPLAINTS) => line.into(),
            _ if is_about_it && says(NOT_FOUND) => {
                return Some(ProfileError::NotInstalled(printable(line)));
            }
            // A shell quotes the command in whatever language it speaks.
            _ if says(&["vulkaninfo:", "vulkaninfo :", "'vulkaninfo'", "\"vulkaninfo\""]) => {
                line.into()
            }
            _ => continue,
        };
        let complaint = printable(complaint.trim_end_matches(['.', ' ']));
        if !complaints.contains(&complaint) {
            // The first tells the cause, and the last the outcome.
            complaints.truncate(3);
            complaints.push(complaint);
        }
    }
    (!complaints.is_empty()).then(|| VulkaninfoFailed(complaints.join("; ")))
}
