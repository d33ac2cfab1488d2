//! What the presenter and its frames call in order to support chains.

use super::{
    in_flight::{ChainsInFlight, drop_and_flush},
    last_part,
    progress::Progress,
    relation::Relation,
};
use crate::{
    CallError, Result,
    present::swapchain::{AcquiredImage, Then},
    submit::{Submitter, Tracker},
};
use std::{
    cell::RefCell,
    rc::{Rc, Weak},
};
use vulkano::sync::GpuFuture;

/// One presenter's chains. A clone refers to the same ones.
#[derive(Clone, Default)]
pub(crate) struct Chains {
    in_flight: Rc<ChainsInFlight>,
    /// Of the frame that was last given to the app.
    current: Rc<RefCell<Rc<Progress>>>,
}

/// What a frame needs in order to start a chain.
pub(crate) struct ChainStart {
    pub(super) progress: Rc<Progress>,
    /// It is weak because those chains hold their own frames.
    pub(super) earlier: Weak<ChainsInFlight>,
}

/// What became of a chain that the app asked to present.
pub(crate) enum ChainOutcome {
    /// Its work ends in [`Then::Present`].
    Drawn,
    /// It was submitted, but has a present of its own.
    PresentsItself,
    /// It does not come from the current frame, and was dropped.
    Unrelated,
}

impl Chains {
    /// For a frame that is about to be given to the app.
    pub fn start(&self) -> ChainStart {
        let progress = Rc::<Progress>::default();
        self.current.replace(progress.clone());
        ChainStart { progress, earlier: Rc::downgrade(&self.in_flight) }
    }

    /// Readies the image of a frame that was dropped for another frame. Returns whether it could.
    pub fn take_back(&self, image: &AcquiredImage) -> bool {
        let progress = self.current.take();
        // vulkano runs a chain as it drops it, so the semaphore is used up and needs a new signal.
        !image.is_lent()
            || progress.has_finished.get()
                && !progress.has_presented.get()
                && image.finish(Submitter::new(image.tracker()), Then::MoreWork).is_ok()
    }

    /// Submits what is left of a chain. `image` is the current frame's, if there is one.
    /// `finish_frames` waits for the presenter's frames in flight, and tells whether there were any.
    pub fn submit(
        &self,
        work: Box<dyn GpuFuture>,
        image: Option<&AcquiredImage>,
        finish_frames: &mut dyn FnMut() -> Result<bool, CallError>,
    ) -> Result<ChainOutcome> {
        let progress = self.current.borrow().clone();
        let relation = image.map(|image| (image, Relation::of(&*work, image, &progress)));
        let Some((image, relation)) = relation.filter(|(_, it)| *it != Relation::Unrelated) else {
            drop_and_flush(work);
            return Ok(ChainOutcome::Unrelated);
        };
        last_part::submit(work, image, &progress, relation, &self.in_flight, finish_frames)?;
        Ok(match progress.has_presented.get() {
            true => ChainOutcome::PresentsItself,
            false => ChainOutcome::Drawn,
        })
    }

    /// Releases each chain that a wait has seen end. Only the presenter's thread can do that.
    pub fn release_finished(&self, tracker: &Tracker) {
        self.in_flight.release_finished(tracker);
    }
}
