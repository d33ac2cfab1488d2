//! Vulkan set-up in stages.

mod adjust;
mod call;
mod error;
pub mod gpu;
mod instance;
mod plan;
mod predicate;
mod present;
#[cfg(feature = "profiles")]
pub mod profiles;
pub mod queue;
mod registry;
mod stage;
mod surface;

pub use call::CallError;
pub use error::{Error, Result};
pub use gpu::info::GpuInfo;
pub use instance::{InstanceRequirement, Layer, Message, Messages, System, Validation};
pub use plan::{CapabilitySet, Preference, Reason, Report, Requirement, Requirements, Verdict};
pub use predicate::Predicate;
pub use present::{Frame, PresentOptions, PresentPreference, Presenter};
pub use queue::family::QueueFamily;
#[cfg(feature = "compute")]
pub use stage::compute;
pub use stage::{Builder, NoSurface, Ready, Selected, Windowed, WithSurface};
pub use surface::RawWindow;
pub use {vulkano, winit};

mod sealed {
    /// Other crates cannot name this, so they cannot implement or call a method that takes it.
    #[derive(Clone, Copy, Debug)]
    pub struct Seal;
}

const fn assert_send_sync<T: Send + Sync>() {}
