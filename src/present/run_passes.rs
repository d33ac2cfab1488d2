//! Submits a frame's passes in order, or refuses them and cleans up.

use super::{
    acquired_image::{AcquiredImage, Ending},
    chain::new_images,
    deadline::Deadline,
    passes::{Built, Pass},
    submit::{Claim, Denial, NewImage, Question, Refusal, Run, Subject},
};
use crate::{CallError, Error, Result};
use vulkano::{
    command_buffer::{CommandBufferSubmitInfo, SubmitInfo},
    image::ImageMemory,
};

/// Takes the passes that `image` holds. `release_chains` lets go of this presenter's chains that
/// have finished, as nothing else can unlock what they use.
///
/// # Safety
///
/// No builder of a pass is still borrowed.
pub(super) unsafe fn run_passes(
    image: &AcquiredImage,
    ending: Ending,
    release_chains: &mut dyn FnMut(),
) -> Result<()> {
    let mut passes = Built::new();
    // SAFETY: the caller's promise.
    let built = unsafe { image.passes().build(image.queues().graphics(), true, &mut passes) };
    let mut left = &passes[..];
    let outcome = built.and_then(|()| submit_all(image, &mut left, ending, release_chains));
    if outcome.is_err() {
        give_up(image, left);
        // The refusal is what the app has to hear of.
        let _ = image.ledger().finish(image.tag(), Deadline::UnlessHung);
    }
    outcome
}

/// Drops the passes that `image` holds, and runs none.
///
/// # Safety
///
/// As for [`run_passes`].
pub(super) unsafe fn drop_passes(image: &AcquiredImage) {
    if !image.passes().is_empty() {
        let mut built = Built::new();
        // SAFETY: the caller's promise.
        let _ = unsafe { image.passes().build(image.queues().graphics(), false, &mut built) };
        give_up(image, &built);
    }
}

fn submit_all(
    image: &AcquiredImage,
    left: &mut &[Pass],
    ending: Ending,
    release_chains: &mut dyn FnMut(),
) -> Result<()> {
    // Each round finishes some work that was in the way, or prepares an image.
    loop {
        let mut last_image = None;
        let Err(refusal) = attempt(image, left, ending, &mut last_image) else { return Ok(()) };
        if let (Some(unused), Some(pass)) = (last_image, left.first())
            && new_images::is_of_unused_image(&refusal)
        {
            log::warn!(
                "a chain was built with a new image before the frame's own passes were, so in this \
                 frame it may not see what they draw to it"
            );
            // SAFETY: vulkano stops at the access that it refuses, which is in these passes.
            unsafe { new_images::prepare(unused, submit_infos(left), &pass.queue, image) }?;
            continue;
        }
        // With its own jobs finished too, the rest of the passes come after those before them.
        if !refusal.finish_holders(image.ledger(), image.tag(), release_chains)? {
            return Err(explain(refusal, image, left));
        }
    }
}

/// Submits one job, and leaves the passes that it did not take. If a chain follows, it notes the
/// last image that vulkano asks about.
fn attempt(
    image: &AcquiredImage,
    left: &mut &[Pass],
    ending: Ending,
    last_image: &mut Option<NewImage>,
) -> Result<(), Refusal> {
    let mut run = Run::new(image.ledger(), image.tag());
    let mut has_waited = false;
    let mut outcome = Ok(());
    while let (Some(first), Ok(())) = (left.first(), &outcome) {
        let len = 1 + left[1..].iter().take_while(|pass| !pass.starts_batch).count();
        let (batch, rest) = left.split_at(len);
        let may_use_image = image.is_open_to(&first.queue);
        if may_use_image && !std::mem::replace(&mut has_waited, true) {
            image.before(&mut run);
        }
        let info = || SubmitInfo { command_buffers: submit_infos(batch), ..Default::default() };
        let claim = |question: &Question<'_>| {
            if let (Ending::MoreWork, Subject::Image(used, _)) = (ending, question.subject) {
                // Other levels or layers could be in use already.
                let is_in_one_piece = used.mip_levels() == 1 && used.array_layers() == 1;
                *last_image = is_in_one_piece.then(|| NewImage::of(used));
            }
            claim(question, image, may_use_image)
        };
        // SAFETY: the passes were checked against the device, and the job keeps them. A batch that
        // may use the image comes after its semaphore.
        outcome = unsafe { run.submit(&first.queue, info, claim) };
        if outcome.is_ok() {
            batch.iter().for_each(|pass| run.unlock_later(pass.commands.clone()));
            *left = rest;
        }
    }
    if outcome.is_ok() || run.has_begun() {
        if !has_waited {
            image.before(&mut run);
        }
        image.close_run(run, if outcome.is_ok() { ending } else { Ending::MoreWork })?;
    }
    outcome
}

fn claim(question: &Question<'_>, own: &AcquiredImage, may_use_image: bool) -> Claim {
    match question.subject {
        Subject::Image(image, _) if may_use_image && own.is(image) => Claim::Own,
        Subject::Image(image, _) if matches!(image.memory(), ImageMemory::Swapchain { .. }) => {
            Claim::Forbidden
        }
        _ => Claim::Unknown,
    }
}

fn submit_infos(passes: &[Pass]) -> Vec<CommandBufferSubmitInfo> {
    passes.iter().map(|pass| CommandBufferSubmitInfo::new(pass.commands.clone())).collect()
}

fn explain(refusal: Refusal, image: &AcquiredImage, left: &[Pass]) -> Error {
    match (&refusal.denial, left.first()) {
        (Some(denial), Some(pass)) if denial.access.resource == image.resource() => {
            Error::ImageNotShared { family: pass.queue.queue_family_index() }
        }
        _ => refusal.into_error(problem),
    }
}

fn problem(denial: &Denial) -> &'static str {
    match denial.layout() {
        None => {
            "the CPU holds it, or work that the app submitted itself does; drop the guard from \
             `read` or `write`, or wait for that work, before presenting"
        }
        Some(_) => {
            "work that the app submitted itself holds it, or a command buffer that was built with \
             it earlier has yet to run; wait for that work, or add that command buffer first"
        }
    }
}

/// For passes that are built and will not run.
fn give_up(image: &AcquiredImage, passes: &[Pass]) {
    if let Err(error) = make_up_for(image, passes) {
        log::warn!("new images in a frame that did not run may be left unusable: {error}");
    }
}

fn make_up_for(image: &AcquiredImage, passes: &[Pass]) -> Result<(), CallError> {
    let mut run = Run::new(image.ledger(), image.tag());
    let mut batches = passes.chunk_by(|_, next| !next.starts_batch);
    // SAFETY: the passes were checked against the device and their queues.
    let outcome = batches
        .try_for_each(|batch| unsafe { run.make_up_for(&batch[0].queue, submit_infos(batch)) });
    if run.has_begun() {
        // SAFETY: it signals nothing.
        unsafe { run.close(image.queues().graphics(), None) }?;
    }
    outcome
}
