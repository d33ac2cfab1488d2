//! Tests on a real driver and display. Without them they fail: see the README for the command.

mod adjustments;
mod causes;
mod chains;
mod commands;
mod desktop;
mod driver_models;
mod early_wait;
mod faults;
mod formats;
mod frames;
mod gpus;
mod kept;
mod machines;
mod model;
mod outages;
mod platform;
mod rebuilds;
mod recovery;
mod renderer;
mod setup;
mod slow_gpu;
mod support;
mod surfaces;
mod tiers;
mod validation;
#[cfg(feature = "profiles")]
mod vulkaninfo;
mod vulkano_internals;
mod windows;
