//! The swapchain and the frame loop.

mod chain;
mod flight;
mod frame;
mod presenter;
mod screen;

pub use frame::Frame;
pub use presenter::Presenter;
