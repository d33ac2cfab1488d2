//! Every decision, as pure functions of plain data. Nothing here holds a handle, calls the driver or
//! reads the environment.

pub(crate) mod access;
mod check;
mod choice;
pub(crate) mod device;
mod enable;
pub(crate) mod instance;
mod judge;
mod needs;
pub(crate) mod queues;
mod rank;
pub(crate) mod recovery;
pub(crate) mod restart;
pub(crate) mod retreat;
pub(crate) mod swapchain;
mod tiers;
pub(crate) mod time_limits;
pub(crate) mod version;
pub(crate) mod window;
#[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
pub(crate) mod window_system;

pub(crate) use check::plan;
pub(crate) use choice::find_chosen;
pub(crate) use judge::Purpose;
pub(crate) use rank::{software_warning, unmet_preferences};
