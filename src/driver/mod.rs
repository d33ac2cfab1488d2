//! Asks the driver and tells it: the instance, probing, surfaces and live queues.

pub(crate) mod call;
mod enumerate;
pub(crate) mod instance;
pub(crate) mod probe;
pub(crate) mod queues;
pub(crate) mod surface;
#[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
mod x11;
