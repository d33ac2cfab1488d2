//! Every decision, as pure functions of plain data. Nothing here holds a handle, calls the driver or
//! reads the environment.

// Before `judge`, because `cargo doc` lists the methods of `Requirements` in this order.
mod requirements;

pub(crate) mod access;
mod choice;
pub(crate) mod device;
mod enable;
pub(crate) mod instance;
mod judge;
pub(crate) mod queues;
pub(crate) mod recovery;
pub(crate) mod restart;
pub(crate) mod swapchain;
pub(crate) mod version;
pub(crate) mod window;
#[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
pub(crate) mod window_system;

pub(crate) use choice::find_fit;
pub(crate) use judge::{Purpose, plan, unmet_preferences};
pub use requirements::{CapabilitySet, Preference, Requirement, Requirements};
