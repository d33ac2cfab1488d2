//! The swapchain and the frames in flight. The decisions are in `plan::recovery`, `plan::swapchain`
//! and `plan::access`; this carries them out.
//!
//! `frame_loop` is the place to start. A frame's way to the GPU is `passes`, `run_passes` and then
//! `submit`. All that exists only for vulkano's futures is in `chain`.

mod acquired_image;
mod chain;
mod choice;
mod deadline;
mod frame;
mod frame_loop;
mod frames_in_flight;
mod image;
mod passes;
mod per_image;
mod present_fences;
mod presenter;
mod queues;
mod retired;
mod run_passes;
mod submit;
mod swapchain;
mod sync;

pub(crate) use choice::swapchain_create_info;
pub use frame::Frame;
pub use per_image::PerImage;
pub use presenter::Presenter;
pub(crate) use queues::DeviceParts;
pub(crate) use submit::Ledger;
pub(crate) use swapchain::WindowSwapchain;
