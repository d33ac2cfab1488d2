//! What vkstage's tests and doc-tests share.
//!
//! It does not depend on vkstage, so the tables can be regenerated while vkstage does not compile.

mod driver;
mod fault;
mod gpu;
pub mod gui;
mod loader;
mod schedule;
mod simulation;
#[cfg(test)]
mod tables;
mod turns;
mod windows;

pub use driver::Driver;
pub use fault::Fault;
pub use gpu::Gpu;
pub use schedule::Pace;
pub use simulation::Simulation;
pub use turns::take_turn;
pub use windows::{in_event_loop, resize, window, without_events};

/// A made-up Vulkan 1.1 phone, in the shape that vulkan.gpuinfo.org exports.
pub const PHONE_PROFILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/phone.json");
