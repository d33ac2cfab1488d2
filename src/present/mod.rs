//! Frames, and the loop that shows them. The decisions are in `plan::recovery` and `plan::swapchain`,
//! and `frame_loop`, which is the place to start reading, carries them out.
//!
//! | Folder | Holds |
//! |---|---|
//! | `swapchain` | making, acquiring from, drawing to, presenting to and retiring a window's swapchain |
//! | `chain` | all that exists only for vulkano's futures; the rest uses only `chain::seam` |
//!
//! Both get their work to the GPU through `crate::submit`.

mod chain;
mod frame;
mod frame_loop;
mod frames_in_flight;
mod kept;
mod presenter;
mod swapchain;

pub use frame::Frame;
pub use kept::{PerImage, PerSwapchain};
pub use presenter::Presenter;
pub(crate) use swapchain::{DeviceParts, WindowSwapchain, swapchain_create_info};
