//! Why a file could not be read as a GPU.

const HOW: &str = "Run `vulkaninfo --json` and use the VP_VULKANINFO_*.json file that it writes, \
                   or download a device's JSON profile from vulkan.gpuinfo.org";

/// Why a file or a name was refused. For a file, it says how to get the right one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProfileError {
    /// The file could not be read.
    #[error("the file cannot be read: {0}")]
    Io(std::io::Error),

    /// It is over 16 MiB.
    #[error("the file is over 16 MiB, far more than any device profile. {HOW}")]
    TooLarge,

    /// It is nested more than 128 deep.
    #[error("the JSON is nested far deeper than any device profile. {HOW}")]
    TooDeep,

    /// It is empty, as the output of `vulkaninfo --json > file` is.
    #[error("the file is empty; vulkaninfo writes its own file, not to the terminal. {HOW}")]
    Empty,

    /// The JSON stops part-way.
    #[error("the JSON is truncated; the file was cut short when it was saved or sent. {HOW}")]
    Truncated,

    /// The JSON is damaged. This holds what is wrong, and where.
    #[error("the JSON is damaged: {0}. {HOW}")]
    Damaged(String),

    /// It is something other than one device's profile. This holds what it seems to be.
    #[error("this seems to be {0}, not a device profile. {HOW}")]
    OtherFormat(&'static str),

    /// No device feature has this name.
    #[error("{0:?} is not a known device feature; spell it as Vulkan does, like dynamicRendering")]
    UnknownFeature(String),

    /// No device extension has this name.
    #[error(
        "{0:?} is not a known device extension; spell it as Vulkan does, like VK_KHR_ray_query"
    )]
    UnknownExtension(String),
}
