//! How a chain stands to an acquired image.

use crate::present::{
    acquired_image::{AcquiredImage, Ending},
    submit::Run,
};
use vulkano::{
    device::DeviceOwned,
    image::{Image, ImageMemory},
    sync::{GpuFuture, future::AccessCheckError},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::present) enum Relation {
    /// It comes after the acquire, or the work that did has finished.
    Follows,
    /// It presents the image, or has done so.
    Presents,
    Unrelated,
}

impl Relation {
    pub fn of(work: &dyn GpuFuture, image: &AcquiredImage) -> Self {
        if work.device() != image.image().swapchain().device() {
            return Self::Unrelated;
        }
        match look_for(image, work) {
            Err(AccessCheckError::Denied(_)) => Self::Presents,
            // A future that has been waited for no longer holds the frame.
            Err(AccessCheckError::Unknown) if !image.chain.has_finished_work.get() => {
                Self::Unrelated
            }
            _ if image.chain.has_presented() => Self::Presents,
            _ => Self::Follows,
        }
    }
}

pub(super) fn holds(work: &dyn GpuFuture, image: &AcquiredImage) -> bool {
    look_for(image, work) != Err(AccessCheckError::Unknown)
}

fn look_for(image: &AcquiredImage, work: &dyn GpuFuture) -> Result<(), AccessCheckError> {
    let (swapchain, index) = (image.image().swapchain(), image.image().index());
    let was_presented = image.chain.was_asked_about.get();
    let answer = work.check_swapchain_image_acquired(swapchain, index, false);
    image.chain.was_asked_about.set(was_presented);
    answer
}

/// Whether `image` is of this window's swapchains. A chain may be joined to another window's frame.
pub(super) fn is_of_window(image: &Image, own: &AcquiredImage) -> bool {
    matches!(image.memory(), ImageMemory::Swapchain { swapchain, .. }
        if swapchain.surface() == own.image().swapchain().surface())
}

/// Readies the image of a frame that was dropped for another frame. Returns whether it could.
pub(in crate::present) fn take_back(image: &AcquiredImage) -> bool {
    let chain = &image.chain;
    let has_finished_work = chain.has_finished_work.take();
    chain.refusal.take();
    if !chain.has_started.take() {
        return true;
    }
    // vulkano runs a chain as it drops it, so the semaphore is used up and needs a new signal.
    has_finished_work
        && !chain.has_presented()
        && image.close_run(Run::new(image.ledger(), image.tag()), Ending::MoreWork).is_ok()
}
