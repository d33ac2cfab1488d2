//! How a chain stands to an acquired image.

use super::progress::Progress;
use crate::present::swapchain::AcquiredImage;
use vulkano::{
    image::{Image, ImageMemory},
    sync::{GpuFuture, future::AccessCheckError},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    /// The chain comes after the acquire, or the work that did has finished.
    Follows,
    /// The chain presents the image, or has done so.
    Presents,
    Unrelated,
}

impl Relation {
    pub fn of(work: &dyn GpuFuture, image: &AcquiredImage, progress: &Progress) -> Self {
        if work.device() != image.queues().device() {
            return Self::Unrelated;
        }
        match look_for(image, progress, work) {
            Err(AccessCheckError::Denied(_)) => Self::Presents,
            // A future that has been waited for no longer holds the frame.
            Err(AccessCheckError::Unknown) if !progress.has_finished.get() => Self::Unrelated,
            _ if progress.has_presented.get() => Self::Presents,
            _ => Self::Follows,
        }
    }
}

pub(super) fn holds_frame(
    work: &dyn GpuFuture,
    image: &AcquiredImage,
    progress: &Progress,
) -> bool {
    look_for(image, progress, work) != Err(AccessCheckError::Unknown)
}

fn look_for(
    image: &AcquiredImage,
    progress: &Progress,
    work: &dyn GpuFuture,
) -> Result<(), AccessCheckError> {
    let (swapchain, index) = (image.image().swapchain(), image.image().index());
    // The frame would take this question for a present.
    let has_presented = progress.has_presented.get();
    let answer = work.check_swapchain_image_acquired(swapchain, index, false);
    progress.has_presented.set(has_presented);
    answer
}

/// Whether `image` is of this window's swapchains. A chain may be joined to another window's frame.
pub(super) fn is_of_window(image: &Image, own: &AcquiredImage) -> bool {
    matches!(image.memory(), ImageMemory::Swapchain { swapchain, .. }
        if swapchain.surface() == own.image().swapchain().surface())
}
