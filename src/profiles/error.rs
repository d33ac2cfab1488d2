//! Why a file could not be read as a GPU or as a profile.

use crate::registry;

const HOW: &str = "Run `vulkaninfo --show-formats > gpus.txt 2>&1` and send that file as an \
                   attachment, or download the device's JSON from vulkan.gpuinfo.org. vulkaninfo \
                   is in the package vulkan-tools on Linux, and in the Vulkan SDK from \
                   vulkan.lunarg.com on Windows and macOS";

/// Why a file or a name was refused. For a file, it says how to get the right one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProfileError {
    /// The file could not be read.
    #[error("the file cannot be read: {0}")]
    Io(std::io::Error),

    /// It is over 16 MiB.
    #[error("the file is over 16 MiB, far more than any description of GPUs. {HOW}")]
    TooLarge,

    /// It is nested more than 128 deep.
    #[error("the JSON is nested far deeper than any description of a GPU. {HOW}")]
    TooDeep,

    /// It has so many tiny lines or values that reading it could take over 20 times its size in
    /// memory.
    #[error(
        "the file has so many tiny lines or values that it could pass the limit of 20 times its \
         size in memory. {HOW}"
    )]
    TooDense,

    /// It is empty, as it is when vulkaninfo fails and only its standard output is saved.
    #[error(
        "the file is empty: Vulkan is broken there, or vulkaninfo crashed or is not installed, and \
         the cause went to standard error; or it was run with --json, which writes a file of its \
         own. {HOW}"
    )]
    Empty,

    /// The JSON stops part-way.
    #[error("the JSON is truncated; the file was cut short when it was saved or sent. {HOW}")]
    Truncated,

    /// The file is damaged. This holds what is wrong, and where.
    #[error("the file is damaged: {0}. {HOW}")]
    Damaged(String),

    /// It is in none of the formats that are read. This holds what it seems to be.
    #[error("this seems to be {0}. {HOW}")]
    OtherFormat(&'static str),

    /// It is what a shell prints when there is no vulkaninfo. This holds the shell's words.
    #[error("vulkaninfo is not installed there: the shell said `{0}`. {HOW}")]
    NotInstalled(String),

    /// It is what is printed when Vulkan does not work at all. This holds the complaints of the
    /// loader or the shell, and the failed call.
    #[error("vulkaninfo itself did not work there: {0}. Install or update the GPU's driver. {HOW}")]
    VulkaninfoFailed(String),

    /// It describes this many GPUs, and the call can return only one.
    #[error("the file describes {0} GPUs; use `profiles::read_all` or `profiles::parse_all`")]
    SeveralGpus(usize),

    /// vulkano knows no device feature of this name.
    #[error("{:?} is not a known device feature; {}", .0, advice_on_feature(.0))]
    UnknownFeature(String),

    /// vulkano knows no device extension of this name.
    #[error("{:?} is not a known device extension; {}", .0, advice_on_extension(.0))]
    UnknownExtension(String),

    /// A profile could not be read as requirements.
    #[error("the profile {profile} cannot be read: {problem}")]
    #[non_exhaustive]
    Requirements {
        /// The name that was asked for.
        profile: String,
        /// What is wrong, and in which file or block.
        problem: String,
    },
}

const NEWER: &str = "vulkano does not know it, so it is newer than vulkano 0.35 or is mistyped";

fn advice_on_feature(name: &str) -> &'static str {
    let is_camel_case = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric());
    let is_known_in_another_case =
        registry::feature_names().any(|known| known.eq_ignore_ascii_case(name));
    if is_camel_case && !is_known_in_another_case {
        NEWER
    } else {
        "spell it as Vulkan does, like dynamicRendering"
    }
}

fn advice_on_extension(name: &str) -> &'static str {
    let parts = name.strip_prefix("VK_").and_then(|rest| rest.split_once('_'));
    let is_well_formed = parts.is_some_and(|(author, subject)| {
        author.chars().all(|c| c.is_ascii_uppercase())
            && subject.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
    });
    match registry::find_extension(name) {
        Some(_) => "it is an extension of the instance",
        None if is_well_formed => NEWER,
        None => "spell it as Vulkan does, like VK_KHR_ray_query",
    }
}

impl ProfileError {
    pub(super) fn no_api_version() -> Self {
        Self::Damaged("it gives no API version".into())
    }
}
