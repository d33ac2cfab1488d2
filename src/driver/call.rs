//! Turns what a call into vulkano gives, a panic included, into a [`CallError`].

use crate::{CallError, plan::recovery::TRIES_AT_START};
use std::{
    fmt::Display,
    panic::{AssertUnwindSafe, catch_unwind},
};
use vulkano::{Validated, VulkanError};

/// Names the call that a result came from.
pub(crate) trait During<T> {
    fn during(self, call: &'static str) -> Result<T, CallError>;
}

impl<T> During<T> for Result<T, VulkanError> {
    fn during(self, call: &'static str) -> Result<T, CallError> {
        self.map_err(|code| CallError::returned(call, code))
    }
}

impl<T> During<T> for Result<T, Validated<VulkanError>> {
    fn during(self, call: &'static str) -> Result<T, CallError> {
        self.map_err(|error| match error {
            Validated::Error(code) => CallError::returned(call, code),
            Validated::ValidationError(why) => CallError::refused(call, why),
        })
    }
}

impl During<()> for ash::vk::Result {
    fn during(self, call: &'static str) -> Result<(), CallError> {
        self.result().map_err(VulkanError::from).during(call)
    }
}

/// Makes a call in which vulkano unwraps or asserts. The known causes are checked beforehand, so
/// this catches only what is left: a driver that changes its answer, or an app's own adjustments.
pub(crate) fn guarded<T>(
    call: &'static str,
    make_call: impl FnOnce() -> Result<T, Validated<VulkanError>>,
) -> Result<T, CallError> {
    catch_panic(make_call).map_err(|why| CallError::refused(call, why))?.during(call)
}

/// Makes a query of start-up again if the driver fails it, so that one failure does not rule a GPU
/// out. `code` gives the driver's code of an error, if it has one.
pub(crate) fn with_retries<T, E: Display>(
    code: fn(&E) -> Option<VulkanError>,
    mut query: impl FnMut() -> Result<T, E>,
) -> Result<T, E> {
    for _ in 1..TRIES_AT_START {
        match query() {
            Err(error) if code(&error).is_some() => log::debug!("trying again, because {error}"),
            outcome => return outcome,
        }
    }
    query()
}

/// Returns the message if `work` panics.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(other) => other.downcast_ref::<&str>().unwrap_or(&"a panic").to_string(),
    })
}
