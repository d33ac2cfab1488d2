//! Reads GPUs from files, to check an app against hardware that its author does not own, and reads
//! published [profiles](#profiles) as requirements. **Cargo feature `profiles`.**
//!
//! A GPU from a file is the same [`GpuInfo`] that a driver gives, and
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
//! | The text of `vulkaninfo`, or the page that `vulkaninfo --html` writes | all | vendors' features; a text's formats, unless it is old or was run with `--show-formats` |
//! | The text of `vulkaninfo --summary` | all | all but each GPU's name, version, type, IDs and driver |
//! | A Vulkan Caps Viewer report, versions 1.4 to 4.0, as vulkan.gpuinfo.org holds them | one | the newest formats |
//! | Vulkan Profiles JSON, from `vulkaninfo --json` or exported by vulkan.gpuinfo.org | usually one | memory, presenting and the surface; gpuinfo's have no device type |
//!
//! Ask a user to run `vulkaninfo --show-formats > gpus.txt 2>&1`, and to attach that file. If
//! Vulkan is broken, the file then holds the cause, and the [error](ProfileError) passes it on.
//!
//! # Damaged files
//!
//! **Damage that loses nothing changes no verdict.** A file may have other text around it, a log's
//! prefix or quote marks on each line, colour codes, lines wrapped between or inside words, any
//! line ends, and any mixture of UTF-8 and UTF-16. A legacy code page garbles at most a name.
//!
//! **Damage that loses text may leave a check undone, but gives no wrong verdict.** A GPU needs
//! only its `apiVersion` and its heading or name, so a few lines from `grep` will do. What follows
//! a mark such as `[...]` or `<snip>` is used only if the text shows that no other GPU started in
//! the gap. A last number or list may be cut short, and is not used. Lines that were deleted with
//! no mark cannot always be noticed. JSON that has lost text is refused.
//!
//! GPUs keep their numbers, and [`Report::undescribed`](crate::Report::undescribed) lists those
//! that a file names but does not describe.
//!
//! ```
//! use vkstage::{Requirements, profiles};
//!
//! let mail = "
//!     > GPU id = 0 (Iris Xe)
//!     > [...]
//!     > GPU1:
//!     >     apiVersion = 1.3.280
//!     >     deviceName = GeForce RTX 4060";
//! let report = Requirements::new().check(&profiles::parse_all(mail)?)?;
//! assert_eq!(report.verdicts()[0].gpu().index(), 1);
//! assert!(report.undescribed()[0].starts_with("GPU 0 (Iris Xe) is not described"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Limits
//!
//! No file may be over 16 MiB, be nested more than 128 deep, or have more than 256 GPUs. One that
//! could take over 20 times its size in memory, beyond a first 8 MiB, is refused. A name is cut at
//! 255 bytes, and its control characters become spaces.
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
//!   system behind it is ignored. A report's has no current extent or transform. A text from
//!   before 1.2 has no colour spaces, so its formats are taken to be in sRGB.
//! - gpuinfo's profiles leave out the optical-flow bit, so such a family looks like a copy engine.
//!   Their names for phones are the phone's, not the GPU's.
//! - The user's loader is taken to be new enough, and to have the instance extensions that a device
//!   extension depends on.
//!
//! # Profiles
//!
//! Khronos, Android and others publish sets of requirements as Vulkan Profiles JSON, such as
//! `VP_KHR_roadmap_2022`. [`read_requirements`] and [`parse_requirements`] turn one into a
//! [tier](crate::Requirements#tiers) with the profile's name, which an app can require, enable if
//! available or prefer.
//!
//! | In the profile | In the tier |
//! |---|---|
//! | `api-version` | The version is required. Its patch number is ignored. |
//! | parents | Each is required, from whichever file has it. |
//! | a list inside `capabilities` | The first block that fits is taken, as with `a \| b`. |
//! | `optionals` | Each block is an optional tier. |
//! | features and device extensions | They are required and enabled. An extension that is core Vulkan on the GPU counts as present. |
//! | `robustBufferAccess`, `robustImageAccess` and their `2` forms | They are checked and not enabled, because they cost speed. To enable one, ask for it as well. |
//! | instance extensions | They are required and enabled, as described below. |
//! | properties | Each is compared as its `limittype` in vk.xml says. One that has no such rule is unchecked, unless it is equal. |
//! | formats | They are required with linear tiling, with optimal tiling and in buffers, as listed. |
//! | queue families | The GPU must have such a family. No queue is made in it unless the app asks. |
//! | anything that vulkano does not know | It is neither checked nor enabled. [`Verdict::unchecked`](crate::Verdict::unchecked) names it, and `build` logs a warning. |
//!
//! The instance exists before a profile is given, so `select` makes the instance and the surface
//! again if the profile needs more instance extensions. It cannot if the instance is the app's own,
//! or the app holds on to it. The GPU then lacks the profile, and the reason names the extension.
//! Of the GPU files, only a Caps Viewer report is read for instance extensions. On the others they
//! are unchecked.
//!
//! Caps Viewer reports carry the verdicts of Khronos's own library. On a sample of public reports,
//! ours are the same for roadmap 2022 (865 of 865), roadmap 2024 (802 of 802) and Android's baseline
//! 2022 (96 of 97). The one that differs has Vulkan 1.3 and does not list four extensions that are
//! core Vulkan there, which Khronos's library counts as missing.
//!
//! A profile may list `swapchain_maintenance1`. With that on, vulkano holds a swapchain to the image
//! count of its present mode, and Mesa 25 and 26 need one more image for Mailbox. The presenter and
//! [`swapchain_create_info`](crate::Ready::swapchain_create_info) allow for it.

mod caps_viewer;
mod description;
mod driver;
mod error;
mod families;
mod features;
mod identify;
mod json;
mod limits;
mod mend;
mod profile;
mod properties;
mod requirements;
mod surface;
mod text;
mod value;

pub use error::ProfileError;
pub use requirements::{parse_requirements, read_requirements};

use crate::{
    GpuInfo,
    gpu::facts::Facts,
    registry::{self, Extension, Level},
};
use limits::{Budget, MAX_BYTES};
use serde_json::Value;
use std::{fs::File, io::Read, path::Path, sync::Arc};
use vulkano::device::{DeviceExtensions, DeviceFeatures};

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
    parse_all(read_bytes(path.as_ref())?)
}

/// Reads one byte more than a file may have, so that an endless one is refused.
fn read_bytes(path: &Path) -> Result<Vec<u8>, ProfileError> {
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(ProfileError::Io)?;
    file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(ProfileError::Io)?;
    Ok(bytes)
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
/// If the contents are too large, damaged, or in none of the [formats](self#formats). The error says
/// what the file seems to be, and what to send.
pub fn parse_all(contents: impl AsRef<[u8]>) -> Result<Vec<GpuInfo>, ProfileError> {
    let bytes = contents.as_ref();
    let budget = Budget::for_file(bytes)?;
    let text = mend::text(bytes);
    // JSON that is sound is read before anything can be mistaken for a prefix.
    let mut json = from_json(&text, budget);
    if let Ok(Some(_)) | Err(ProfileError::TooDense) = json {
        return json.map(Option::unwrap_or_default);
    }
    let text = match mend::without_prefixes(&text) {
        Some(stripped) => {
            drop(text);
            json = from_json(&stripped, budget);
            stripped
        }
        None => text,
    };
    match json {
        Ok(Some(gpus)) => Ok(gpus),
        Ok(None) => from_text(bytes, text, budget),
        // A bug report may have JSON of any kind beside vulkaninfo's text.
        Err(error) => from_text(bytes, text, budget).or(Err(error)),
    }
}

fn only(gpus: Vec<GpuInfo>) -> Result<GpuInfo, ProfileError> {
    let [gpu] = gpus.try_into().map_err(|gpus: Vec<_>| ProfileError::SeveralGpus(gpus.len()))?;
    Ok(gpu)
}

fn from_text(bytes: &[u8], text: String, budget: Budget) -> Result<Vec<GpuInfo>, ProfileError> {
    let text::Found { gpus, undescribed } = text::read(&mend::lines(text, budget)?)?;
    if gpus.is_empty() {
        return Err(identify::identify(bytes, &mend::text(bytes), &undescribed));
    }
    let undescribed = Arc::<[_]>::from(undescribed);
    let note = |gpu: GpuInfo| gpu.edit(|facts| facts.undescribed = undescribed.clone());
    Ok(gpus.into_iter().map(note).collect())
}

/// `None` if the text has no JSON object in it.
fn from_json(text: &str, budget: Budget) -> Result<Option<Vec<GpuInfo>>, ProfileError> {
    let Some(json) = json::object(text, budget)? else { return Ok(None) };
    let gpus = describe_json(&json)?.into_iter().enumerate();
    Ok(Some(gpus.map(|(index, facts)| GpuInfo::from_facts(facts).with_index(index)).collect()))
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
