//! Surfaces: what they are made from, who owns them, and what a GPU offers for one.

mod source;
pub(crate) mod support;
#[cfg(feature = "vulkano-win")]
pub(crate) mod vulkano_win;
mod window_surface;

pub use source::RawWindow;
pub(crate) use source::{Adopted, Handles, Headless, Shared, Source, extension_for};
pub(crate) use window_surface::{ReservedSurface, WindowSurface};
