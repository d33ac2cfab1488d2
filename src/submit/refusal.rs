//! Why a batch was not submitted, and how to put that to the app.

use super::{
    checks::Decision, deadline::Deadline, resource_use::ResourceUse, tracker::Tracker, work::Ticket,
};
use crate::{CallError, Error};

const NOT_ACQUIRED: &str = "it is not this frame's image; a swapchain image may be used only in the \
    frame that has acquired it, so draw to `Frame::image`, and keep framebuffers in a `PerImage`";
const BUILT_TOO_EARLY: &str = "the image is new, and this command buffer was built with it before \
    an earlier one of the frame was, so vulkano has it discard what that one draws; clear the image \
    with `Ready::submit` when you create it, or record both command buffers with `Frame::record`";
const BUFFER_HELD: &str = "the CPU holds it, or work that the app submitted through vulkano does; \
    first drop the guard from `read` or `write`, or wait for that work";
const IMAGE_HELD: &str = "work that the app submitted through vulkano holds it; first wait for that \
    work, or submit it with `Ready::submit`";

pub(crate) struct Refusal<'a> {
    /// Our own submissions that may be in the way. Once they have finished, try again.
    pub holders: Vec<Ticket>,
    pub error: CallError,
    pub(super) refused: Option<(ResourceUse<'a>, Decision)>,
}

impl From<CallError> for Refusal<'_> {
    fn from(error: CallError) -> Self {
        Self { holders: Vec::new(), error, refused: None }
    }
}

impl<'a> Refusal<'a> {
    /// The use that vulkano refused because somebody holds the resource.
    pub fn held(&self) -> Option<&ResourceUse<'a>> {
        let held = self.refused.as_ref().filter(|(_, why)| *why == Decision::LetVulkanoCheck);
        held.map(|(resource_use, _)| resource_use)
    }

    /// The use that the caller's own permission denied.
    pub fn forbidden(&self) -> Option<&ResourceUse<'a>> {
        let forbidden = self.refused.as_ref().filter(|(_, why)| *why == Decision::Forbid);
        forbidden.map(|(resource_use, _)| resource_use)
    }

    /// Waits for the holders, and returns whether any has let go. `release_owned` releases the
    /// finished submissions that only the caller can unlock.
    pub fn wait_for_holders(
        &self,
        tracker: &Tracker,
        release_owned: &dyn Fn(),
    ) -> Result<bool, CallError> {
        tracker.wait_for_all(&self.holders, Deadline::UnlessStalled)?;
        release_owned();
        Ok(self.holders.iter().any(|holder| tracker.is_released(holder)))
    }

    pub fn into_error(self) -> Error {
        let Some((resource_use, why)) = self.refused else { return self.error.into() };
        let mut resource = resource_use.to_string();
        // Only vulkano's own words name the command. Nothing else depends on them.
        let words = self.error.to_string();
        let after_label = words.split_once("command_name: \"").map(|(_, rest)| rest);
        if let Some((command, _)) = after_label.and_then(|rest| rest.split_once('"')) {
            resource += &format!(" in `{command}`");
        }
        let problem = match why {
            Decision::Forbid => NOT_ACQUIRED,
            Decision::BuiltTooEarly => BUILT_TOO_EARLY,
            _ if resource_use.image().is_some() => IMAGE_HELD,
            _ => BUFFER_HELD,
        };
        Error::ResourceUnavailable { resource, problem }
    }
}
