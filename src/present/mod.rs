//! The swapchain and the frames in flight. The decisions are in `plan::recovery` and
//! `plan::swapchain`; this carries them out.

mod acquired_image;
mod frame;
mod frame_loop;
mod frames_in_flight;
mod image;
mod per_image;
mod presenter;
mod queues;
mod swapchain;
mod transition;
mod work;

pub use frame::Frame;
pub use per_image::PerImage;
pub use presenter::Presenter;
pub(crate) use swapchain::{WindowSwapchain, swapchain_create_info};
