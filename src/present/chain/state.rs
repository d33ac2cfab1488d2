//! What a chain has done with an acquired image, as far as its frame can tell.

use crate::{Error, present::submit::Locks};
use std::cell::{Cell, RefCell};

#[derive(Default)]
pub(in crate::present) struct ChainState {
    /// Whether the image's semaphore has been handed to vulkano.
    pub(super) has_started: Cell<bool>,
    pub(super) has_finished_work: Cell<bool>,
    /// vulkano asks whether an image is acquired just before it presents it, and at no other time.
    pub(super) was_asked_about: Cell<bool>,
    /// Why the frame's own passes did not run. vulkano would unwrap it.
    pub(super) refusal: Cell<Option<Box<Error>>>,
    /// From the ledger, which must not be locked while vulkano has its resources locked.
    pub(super) locks: RefCell<Vec<Locks>>,
}

impl ChainState {
    /// Whether the chain has a `then_swapchain_present` of its own.
    pub fn has_presented(&self) -> bool {
        self.was_asked_about.get()
    }
}
