//! What a chain has done with its frame, as far as the frame can tell.

use crate::Error;
use std::cell::Cell;

/// These are separate observations, and vulkano may make them come true in any order.
#[derive(Default)]
pub(super) struct Progress {
    /// Whether vulkano has said that the work after the frame has finished.
    pub has_finished: Cell<bool>,
    /// Whether the chain has a `then_swapchain_present` of its own. vulkano asks whether an image is
    /// acquired just before it presents that image, and at no other time.
    pub has_presented: Cell<bool>,
    /// Why the frame's own command buffers did not run. vulkano would panic if it were told.
    pub refusal: Cell<Option<Error>>,
}
