//! Tests on a real driver and display. Without them they fail: see the README for the command.

mod engine;
mod faults;
mod frames;
mod gpus;
mod machines;
mod platform;
mod recovery;
mod setup;
mod support;
#[cfg(feature = "profiles")]
mod vulkaninfo;
