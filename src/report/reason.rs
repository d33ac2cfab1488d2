//! One thing that stands against a GPU.

use crate::{CallError, GpuInfo, Predicate, Requirements, queue::Request};
use std::fmt;
use vulkano::{Version, format::Format, image::ImageUsage, swapchain::ColorSpace};

/// One thing that stands against a GPU. Features and extensions are named as Vulkan spells them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Reason {
    /// Its Vulkan version is too low.
    #[non_exhaustive]
    OldVersion {
        /// What is needed.
        required: Version,
        /// What it has.
        found: Version,
    },
    /// Its own Vulkan version would do, but the instance holds it back.
    #[non_exhaustive]
    OldLoader {
        /// What is needed.
        required: Version,
        /// What the instance allows.
        found: Version,
        /// Whether the limit is the app's `max_api_version`. If not, it is the loader's version.
        is_apps_limit: bool,
    },
    /// Its driver, or its file, does not list this feature as supported.
    MissingFeature(&'static str),
    /// Its driver, or its file, does not list this extension.
    MissingExtension(&'static str),
    /// The instance was made without this extension.
    MissingInstanceExtension(&'static str),
    /// It has a feature or extension, but not something that this depends on.
    #[non_exhaustive]
    Dependency {
        /// The feature or extension.
        of: &'static str,
        /// What is missing.
        cause: Box<Reason>,
    },
    /// Vulkan does not allow these two features or extensions together.
    Conflict(&'static str, &'static str),
    /// It fails this required test.
    Predicate(Predicate<GpuInfo>),
    /// It fails a required test that says why: one of its [limits](crate::gpu::limit) is at fault,
    /// or the test has the app's [own words](Predicate::because).
    #[non_exhaustive]
    Limit {
        /// The whole test.
        requirement: Predicate<GpuInfo>,
        /// What each limit at fault is and should be, and the app's words.
        explanation: String,
    },
    /// It fits no side of a required `a | b`.
    #[non_exhaustive]
    NoneOf {
        /// Each side, with what stands against it.
        sides: Vec<(Requirements, Vec<Reason>)>,
    },
    /// None of its families matches this request.
    NoQueueFamily(Request),
    /// It has too few queues to keep these exclusive requests apart from the rest.
    TooFewQueues(Vec<Request>),
    /// It offers no surface format whose images can be used like this.
    NoSurfaceFormat(ImageUsage),
    /// It does not offer this required surface format.
    MissingSurfaceFormat(Format, ColorSpace),
    /// The surface does not allow this required usage of its images.
    MissingUsage(ImageUsage),
    /// It offers no present mode.
    NoPresentMode,
    /// Of the queues that its device was created with, none presents to this window.
    NoPresentQueue,
    /// A call to its driver failed.
    Call(CallError),
}

impl Reason {
    pub(crate) fn dependency(of: &'static str, cause: Self) -> Self {
        Self::Dependency { of, cause: Box::new(cause) }
    }

    pub(crate) fn joined(reasons: &[Self]) -> String {
        reasons.iter().map(Self::to_string).collect::<Vec<_>>().join("; ")
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OldVersion { required, found } => {
                let (found, required) = tell_apart(*found, *required);
                write!(f, "has Vulkan {found}, and {required} is required")
            }
            Self::OldLoader { required, found, is_apps_limit } => {
                let (found, required) = tell_apart(*found, *required);
                write!(f, "has the required Vulkan {required}, but ")?;
                if *is_apps_limit {
                    write!(f, "the app's max_api_version is {found}")
                } else {
                    write!(f, "the loader has only {found}: update the Vulkan loader")
                }
            }
            Self::MissingFeature(name) => write!(f, "feature {name} is not listed as supported"),
            Self::MissingExtension(name) => write!(f, "extension {name} is not listed"),
            Self::MissingInstanceExtension(name) => {
                write!(f, "instance extension {name} is not enabled")
            }
            Self::Dependency { of, cause } => write!(f, "cannot enable {of}: {cause}"),
            Self::Conflict(a, b) => write!(f, "{a} and {b} cannot be enabled together"),
            Self::Predicate(predicate) => write!(f, "fails the requirement `{predicate}`"),
            Self::Limit { requirement, explanation } if requirement.is_compound() => {
                write!(f, "fails the requirement `{requirement}`: {explanation}")
            }
            Self::Limit { explanation, .. } => f.write_str(explanation),
            Self::NoneOf { sides } => {
                let sides = sides.iter().zip(1..).map(|((side, lacks), place)| {
                    let label = side.name().map_or(format!("option {place}"), |_| side.label());
                    format!("{label} ({})", Self::joined(lacks))
                });
                write!(f, "fits neither {}", sides.collect::<Vec<_>>().join(" nor "))
            }
            Self::NoQueueFamily(request) => {
                write!(f, "has no queue family for {}", request.described())
            }
            Self::TooFewQueues(requests) => {
                let requests: Vec<_> = requests.iter().map(Request::described).collect();
                write!(f, "has too few queues for exclusive use by {}", requests.join(" and "))
            }
            Self::NoSurfaceFormat(usage) => write!(f, "offers no surface format for {usage:?}"),
            Self::MissingSurfaceFormat(format, space) => {
                write!(f, "does not offer the surface format {format:?} in {space:?}")
            }
            Self::MissingUsage(usage) => write!(f, "does not allow swapchain images for {usage:?}"),
            Self::NoPresentMode => f.write_str("offers no present mode"),
            Self::NoPresentQueue => f.write_str(
                "none of the device's queues presents there; the window may be on another GPU's screen",
            ),
            Self::Call(error) => error.fmt(f),
        }
    }
}

/// Leaves patch numbers out unless they are the difference.
fn tell_apart(a: Version, b: Version) -> (String, String) {
    let short = |version: Version| format!("{}.{}", version.major, version.minor);
    if short(a) == short(b) { (a.to_string(), b.to_string()) } else { (short(a), short(b)) }
}
