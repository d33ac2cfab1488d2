//! The swapchain and the frame loop.

mod chain;
mod flight;
mod frame;
mod options;
mod presenter;
mod screen;
pub(crate) mod settings;

pub use frame::Frame;
pub use options::{PresentOptions, PresentPreference};
pub use presenter::Presenter;
