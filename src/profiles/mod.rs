//! Reads GPUs from files, to check an app against hardware that its author does not own.
//! **Cargo feature `profiles`.**
//!
//! The format is Vulkan Profiles JSON, as `vulkaninfo --json` writes it and as vulkan.gpuinfo.org
//! exports it. The result is the same [`GpuInfo`] that a driver gives, and
//! [`Requirements::check`](crate::Requirements::check) judges it with the same planner.
//!
//! ```
//! use vkstage::{Requirements, profiles};
//!
//! # let path = testkit::PHONE_PROFILE;
//! let phone = profiles::read(path)?;
//! let report = Requirements::new().require(profiles::feature("dynamicRendering")?).check(&[phone])?;
//! assert_eq!(
//!     report.verdicts()[0].reasons()[0].to_string(),
//!     "feature dynamicRendering is not listed as supported"
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # What a file cannot tell
//!
//! - No file has memory heaps or anything about a surface, and gpuinfo's have no device type. A
//!   check that needs a missing fact neither passes nor fails: it is listed in
//!   [`Verdict::unchecked`](crate::Verdict::unchecked).
//! - Graphics families are taken to present, and the verdict says so.
//! - A feature or extension that the file does not list counts as unsupported. gpuinfo leaves out
//!   those that are newer than its schema.
//! - gpuinfo leaves out the optical-flow bit, so such a family looks like a copy engine. Its names
//!   for phones are the phone's, not the GPU's.
//! - The user's loader and instance extensions are taken to be new enough.

mod describe;
mod document;
mod error;
mod value;

pub use error::ProfileError;

use crate::{
    GpuInfo,
    registry::{self, Extension, Level},
};
use std::{fs::File, io::Read, path::Path};
use vulkano::device::{DeviceExtensions, DeviceFeatures};

/// Real files are under 1 MiB.
const MAX_BYTES: usize = 16 << 20;

/// Reads the GPU that a file describes.
///
/// # Errors
///
/// If the file cannot be read, or as for [`parse`].
pub fn read(path: impl AsRef<Path>) -> Result<GpuInfo, ProfileError> {
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(ProfileError::Io)?;
    file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(ProfileError::Io)?;
    parse(&bytes)
}

/// Reads the GPU that a file's contents describe.
///
/// They may be UTF-8 or UTF-16, with or without a byte-order mark, and with the loader's warnings
/// before or after the JSON. Structs and members that are not known are ignored.
///
/// # Errors
///
/// If they are over 16 MiB, or are not one device's profile. The error says what they seem to be.
pub fn parse(contents: impl AsRef<[u8]>) -> Result<GpuInfo, ProfileError> {
    if contents.as_ref().len() > MAX_BYTES {
        return Err(ProfileError::TooLarge);
    }
    let json = document::json(contents.as_ref())?;
    describe::describe(&document::device(&json)?).map(GpuInfo::from_facts)
}

/// The feature that Vulkan spells like this, such as `dynamicRendering`.
///
/// # Errors
///
/// If vulkano knows none.
pub fn feature(name: &str) -> Result<DeviceFeatures, ProfileError> {
    let feature = registry::find_feature(name);
    let feature = feature.ok_or_else(|| ProfileError::UnknownFeature(name.into()))?;
    let mut set = DeviceFeatures::empty();
    *(feature.field)(&mut set) = true;
    Ok(set)
}

/// The device extension that Vulkan spells like this, such as `VK_KHR_ray_query`.
///
/// # Errors
///
/// If vulkano knows none.
pub fn extension(name: &str) -> Result<DeviceExtensions, ProfileError> {
    match registry::find_extension(name) {
        Some(Extension { level: Level::Device(_), .. }) => Ok([name].into_iter().collect()),
        _ => Err(ProfileError::UnknownExtension(name.into())),
    }
}
