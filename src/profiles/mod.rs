//! Reads GPUs from files, to check an app against hardware that its author does not own.
//! **Cargo feature `profiles`.**
//!
//! The result is the same [`GpuInfo`] that a driver gives, and
//! [`Requirements::check`](crate::Requirements::check) judges it with the same planner.
//!
//! ```
//! use vkstage::{Requirements, profiles};
//!
//! # let path = testkit::PHONE_PROFILE;
//! let gpus = profiles::read_all(path)?;
//! let report = Requirements::new().require(profiles::feature("dynamicRendering")?).check(&gpus)?;
//! assert_eq!(
//!     report.verdicts()[0].reasons()[0].to_string(),
//!     "feature dynamicRendering is not listed as supported"
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Formats
//!
//! The format is found from the contents.
//!
//! | Format | GPUs | What it lacks |
//! |---|---|---|
//! | The text of `vulkaninfo`, 1.2 or later | all | vendors' features; formats, unless run with `--show-formats` |
//! | The text of `vulkaninfo --summary` | all | all but each GPU's name, version, type, IDs and driver |
//! | A Vulkan Caps Viewer report, versions 1.4 to 4.0, as vulkan.gpuinfo.org holds them | one | the newest formats |
//! | Vulkan Profiles JSON, from `vulkaninfo --json` or exported by vulkan.gpuinfo.org | usually one | memory, presenting and the surface; gpuinfo's have no device type |
//!
//! A file may be UTF-8 or UTF-16, have any line ends, and have other text around it, such as the
//! loader's warnings or the rest of a bug report. A legacy code page garbles at most a name, and a
//! name's control characters become spaces. Text may also have warnings in it, be indented in any
//! way, or be cut short; a GPU needs only its `apiVersion` and its heading or name.
//!
//! No file may be over 16 MiB, be nested more than 128 deep, or have more than 256 GPUs.
//!
//! # What a file cannot tell
//!
//! A check that needs a missing fact neither passes nor fails: it is listed in
//! [`Verdict::unchecked`](crate::Verdict::unchecked).
//!
//! - **Features** count only where vulkano could use them: in the most standard struct that it
//!   knows and that the GPU's version or extensions provide. If a text or a report leaves that
//!   struct out, they are unchecked. In Profiles JSON, a feature or extension that is not listed is
//!   unsupported, although gpuinfo leaves out those that are newer than its schema.
//! - **Presenting** has not been measured where no family presents, as when the tool had no display.
//!   Graphics families are then taken to present, and the verdict says so. A text's GPU is known
//!   not to present only if another GPU in it has a window's surface and it has none.
//! - **The surface** is that of the tool's own window, on the screen that the user had then. Of
//!   several, Wayland's is taken, since winit would open its window there. A surface with no window
//!   system behind it is ignored. A report's has no current extent or transform.
//! - **Where a text stops**, or has a line of `...`, a last number or list may be cut short, and is
//!   not used.
//! - gpuinfo's profiles leave out the optical-flow bit, so such a family looks like a copy engine.
//!   Their names for phones are the phone's, not the GPU's.
//! - The user's loader and instance extensions are taken to be new enough.

mod caps_viewer;
mod description;
mod driver;
mod error;
mod families;
mod features;
mod input;
mod json;
mod profile;
mod surface;
mod text;
mod value;

pub use error::ProfileError;

use crate::{
    GpuInfo,
    gpu::facts::Facts,
    registry::{self, Extension, Level},
};
use serde_json::Value;
use std::{fs::File, io::Read, path::Path};
use vulkano::device::{DeviceExtensions, DeviceFeatures};

/// Real files are under 1 MiB.
const MAX_BYTES: usize = 16 << 20;

/// Reads the one GPU that a file describes. For a file that a user sent, use [`read_all`].
///
/// # Errors
///
/// If the file cannot be read, or as for [`parse`].
pub fn read(path: impl AsRef<Path>) -> Result<GpuInfo, ProfileError> {
    only(read_all(path)?)
}

/// Reads the one GPU that a file's contents describe.
///
/// # Errors
///
/// [`SeveralGpus`](ProfileError::SeveralGpus) if there is more than one, or as for [`parse_all`].
pub fn parse(contents: impl AsRef<[u8]>) -> Result<GpuInfo, ProfileError> {
    only(parse_all(contents)?)
}

/// Reads every GPU that a file describes. There is at least one.
///
/// # Errors
///
/// If the file cannot be read, or as for [`parse_all`].
pub fn read_all(path: impl AsRef<Path>) -> Result<Vec<GpuInfo>, ProfileError> {
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(ProfileError::Io)?;
    file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(ProfileError::Io)?;
    parse_all(&bytes)
}

/// Reads every GPU that a file's contents describe: a text's in the order that it lists them, and
/// profiles by their keys. There is at least one. What is not known is ignored.
///
/// ```
/// let summary = "
///     GPU0:
///         apiVersion = 1.3.280
///         deviceName = GeForce RTX 4060
///     GPU1:
///         apiVersion = 1.3.274
///         deviceName = llvmpipe";
/// let gpus = vkstage::profiles::parse_all(summary)?;
/// assert_eq!(gpus[1].to_string(), "llvmpipe (Vulkan 1.3)");
/// # Ok::<(), vkstage::profiles::ProfileError>(())
/// ```
///
/// # Errors
///
/// If they are too large, damaged, or in none of the [formats](self#formats). The error says what
/// they seem to be, and what to send.
pub fn parse_all(contents: impl AsRef<[u8]>) -> Result<Vec<GpuInfo>, ProfileError> {
    let gpus = describe(contents.as_ref())?.into_iter().enumerate();
    Ok(gpus.map(|(index, facts)| GpuInfo::from_facts(facts).with_index(index)).collect())
}

fn only(gpus: Vec<GpuInfo>) -> Result<GpuInfo, ProfileError> {
    let [gpu] = gpus.try_into().map_err(|gpus: Vec<_>| ProfileError::SeveralGpus(gpus.len()))?;
    Ok(gpu)
}

fn describe(bytes: &[u8]) -> Result<Vec<Facts>, ProfileError> {
    if bytes.len() > MAX_BYTES {
        return Err(ProfileError::TooLarge);
    }
    let text = input::decode(bytes);
    let text = text.trim_start_matches('\u{feff}');
    let from_json = json::object(text).and_then(|json| match json {
        Some(json) => describe_json(&json),
        None => Err(input::identify(bytes, text)),
    });
    // A bug report may have JSON of any kind beside vulkaninfo's text.
    from_json.or_else(|error| Some(text::gpus(text)?).filter(|gpus| !gpus.is_empty()).ok_or(error))
}

fn describe_json(json: &Value) -> Result<Vec<Facts>, ProfileError> {
    if profile::is_one(json) {
        profile::gpus(json)
    } else if caps_viewer::is_one(json) {
        Ok(vec![caps_viewer::gpu(json)?])
    } else if json.get("VkPhysicalDeviceProperties").is_some() {
        Err(ProfileError::OtherFormat("a DevSim file, which an old vulkaninfo writes as its JSON"))
    } else {
        Err(ProfileError::OtherFormat("JSON of another kind"))
    }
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
