//! Submits a frame's command buffers in order, or refuses them and cleans up.

use super::acquired_image::{AcquiredImage, Then};
use crate::{
    Error, Result,
    submit::{CommandList, Deadline, Permission, QueueBatch, Refusal, ResourceUse, Submitter},
};
use std::mem;

/// Runs `commands` on an image that is drawable. `release_owned` releases the finished submissions
/// that only the presenter can unlock. After a refusal the image is still drawable.
pub(crate) fn draw(
    image: &AcquiredImage,
    commands: CommandList,
    then: Then,
    release_owned: &dyn Fn(),
) -> Result<()> {
    image.tracker().release_stale_locks(release_owned);
    let mut submitter = Submitter::new(image.tracker());
    let batches = commands.build(image.queues().device())?;
    let mut left = &batches[..];
    while let Err(refusal) = submit_batches(image, submitter, &mut left, then) {
        let has_room = refusal.wait_for_holders(image.tracker(), release_owned)?;
        if !has_room {
            // The batches that did run must not stay locked. The refusal is the error to report.
            let _ = image.wait_for_work(Deadline::UnlessHung);
            return Err(explain(refusal, image, left));
        }
        // The rest go in a new submission, which nothing else would order after the batches before.
        if left.len() < batches.len() {
            image.wait_for_work(Deadline::UnlessStalled)?;
        }
        submitter = Submitter::new(image.tracker());
    }
    Ok(())
}

/// Makes one submission, and leaves in `left` the batches that it did not take.
fn submit_batches<'a>(
    image: &AcquiredImage,
    mut submitter: Submitter<'_>,
    left: &mut &'a [QueueBatch],
    then: Then,
) -> Result<(), Refusal<'a>> {
    let mut has_image = false;
    let mut outcome = Ok(());
    while let ([batch, rest @ ..], Ok(())) = (*left, &outcome) {
        // A batch on a family that cannot use the image need not wait for it.
        let may_use_image = image.is_shared_with(batch.queue());
        if may_use_image && !mem::replace(&mut has_image, true) {
            image.hand_to(&mut submitter);
        }
        let permissions = |resource_use: &ResourceUse<'_>| match resource_use.image() {
            Some(used) if may_use_image && image.is(used) => Permission::Granted,
            _ if resource_use.is_of_swapchain() => Permission::Denied,
            _ => Permission::IfFree,
        };
        // SAFETY: a batch that may use the image comes after the image's semaphore.
        outcome = unsafe { submitter.submit(batch, &permissions) }.map(|()| *left = rest);
    }
    if outcome.is_ok() || submitter.has_begun() {
        if !has_image {
            image.hand_to(&mut submitter);
        }
        image.finish(submitter, if outcome.is_ok() { then } else { Then::MoreWork })?;
    }
    outcome
}

fn explain(refusal: Refusal<'_>, image: &AcquiredImage, left: &[QueueBatch]) -> Error {
    match (refusal.forbidden().and_then(ResourceUse::image), left.first()) {
        (Some(used), Some(batch)) if image.is(used) => {
            Error::ImageNotShared { family: batch.queue().queue_family_index() }
        }
        _ => refusal.into_error(),
    }
}
