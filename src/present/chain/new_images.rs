//! New images whose first command buffer has not run. Only vulkano's words tell of them.

use crate::{
    CallError,
    present::{
        acquired_image::AcquiredImage,
        submit::{NewImage, Refusal, Run},
    },
};
use std::sync::Arc;
use vulkano::{
    command_buffer::CommandBufferSubmitInfo, device::Queue, image::ImageLayout,
    sync::future::AccessError,
};

/// Whether it is of an image that no work has used, for work that expects it used.
pub(in crate::present) fn is_of_unused_image(refusal: &Refusal) -> bool {
    let requested = refusal.denial.as_ref().and_then(|denial| denial.layout());
    requested.is_some_and(|requested| {
        let allowed = ImageLayout::Undefined;
        let words = AccessError::UnexpectedImageLayout { allowed, requested }.to_string();
        refusal.error.to_string().contains(&words)
    })
}

/// Makes the change of layout that `unused` lacks.
///
/// # Safety
///
/// `commands` hold `unused`, and their refusal [is of it](is_of_unused_image).
pub(in crate::present) unsafe fn prepare(
    unused: NewImage,
    commands: Vec<CommandBufferSubmitInfo>,
    queue: &Arc<Queue>,
    frame: &AcquiredImage,
) -> Result<(), CallError> {
    let mut run = Run::new(frame.ledger(), frame.tag());
    // SAFETY: the caller's promise, and the run signals nothing.
    unsafe {
        let prepared = run.prepare(queue, vec![unused], commands);
        run.close(queue, None).and(prepared)
    }
}
