//! Surfaces: what they are made from, who owns them, and what a GPU offers for one.

#[cfg(not(all(unix, not(any(target_vendor = "apple", target_os = "android")))))]
mod no_x11_window;
mod source;
pub(crate) mod support;
#[cfg(feature = "vulkano-win")]
pub(crate) mod vulkano_win;
mod window_surface;
#[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
mod x11_window;

pub use source::RawWindow;
pub(crate) use source::{Adopted, Handles, Headless, Shared, Source, extension_for};
pub(crate) use window_surface::{ReservedSurface, WindowSurface};

#[cfg(not(all(unix, not(any(target_vendor = "apple", target_os = "android")))))]
use no_x11_window::X11Window;
#[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
use x11_window::X11Window;
