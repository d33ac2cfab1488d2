//! Why a submission was not made, and how to put that to the app.

use super::{
    job::Tag,
    ledger::Ledger,
    question::{Question, Subject},
};
use crate::{
    CallError, Error,
    plan::access::{Access, Resource},
    present::deadline::{Deadline, WORK_PATIENCE},
};
use vulkano::{
    buffer::BufferUsage,
    format::Format,
    image::{ImageLayout, ImageMemory},
};

pub(in crate::present) struct Refusal {
    /// The presenters' own work that may be in the way. Once it has finished, try again.
    pub holders: Vec<Tag>,
    /// The access that was refused, if it was one.
    pub denial: Option<Box<Denial>>,
    pub error: CallError,
}

/// vulkano lends a resource only for its question, so this holds what an error needs of it.
#[derive(Clone, Debug)]
pub(in crate::present) struct Denial {
    pub access: Access,
    /// Whether it was the submitter's own claim that forbade it.
    pub is_forbidden: bool,
    what: What,
}

#[derive(Clone, Copy, Debug)]
enum What {
    Buffer(BufferUsage),
    Image { format: Format, extent: [u32; 3], layout: ImageLayout, is_of_swapchain: bool },
}

impl From<CallError> for Refusal {
    fn from(error: CallError) -> Self {
        Self { holders: Vec::new(), denial: None, error }
    }
}

impl Refusal {
    /// If there are holders, waits for them and for `own`. Returns whether any has let go.
    /// `release_chains` is for those that the ledger cannot unlock.
    pub fn finish_holders(
        &self,
        ledger: &Ledger,
        own: Tag,
        release_chains: &mut dyn FnMut(),
    ) -> Result<bool, CallError> {
        if self.holders.is_empty() {
            return Ok(false);
        }
        let deadline = Deadline::after(WORK_PATIENCE);
        for &tag in self.holders.iter().chain([&own]) {
            ledger.finish_anyones(tag, deadline)?;
        }
        release_chains();
        Ok(self.holders.iter().any(|&tag| !ledger.has(tag)))
    }

    /// `problem` gives the end of the error for a refused access.
    pub fn into_error(self, problem: impl FnOnce(&Denial) -> &'static str) -> Error {
        let Some(denial) = self.denial else { return self.error.into() };
        let (Resource::Buffer(handle) | Resource::Image(handle)) = denial.access.resource;
        let mut resource = match denial.what {
            What::Buffer(usage) => {
                format!("bytes {:?} of the buffer {handle:#x} ({usage:?})", denial.access.range)
            }
            What::Image { format, extent: [width, height, _], .. } => {
                format!("the image {handle:#x} ({width}x{height}, {format:?})")
            }
        };
        // Only vulkano's own words name the command. Nothing else depends on them.
        let words = self.error.to_string();
        let after_label = words.split_once("command_name: \"").map(|(_, rest)| rest);
        if let Some((command, _)) = after_label.and_then(|rest| rest.split_once('"')) {
            resource += &format!(" in `{command}`");
        }
        let problem = match denial.what {
            What::Image { is_of_swapchain: true, .. } if denial.is_forbidden => NOT_ACQUIRED,
            _ => problem(&denial),
        };
        Error::ResourceUnavailable { resource, problem }
    }
}

const NOT_ACQUIRED: &str = "it is not this frame's image; draw to `Frame::image`, and keep \
    framebuffers in a `PerImage`";

impl Denial {
    pub(super) fn new(question: &Question<'_>, is_forbidden: bool) -> Self {
        let what = match question.subject {
            Subject::Buffer(buffer) => What::Buffer(buffer.usage()),
            Subject::Image(image, layout) => What::Image {
                format: image.format(),
                extent: image.extent(),
                layout,
                is_of_swapchain: matches!(image.memory(), ImageMemory::Swapchain { .. }),
            },
        };
        Self { access: question.access.clone(), is_forbidden, what }
    }

    /// The layout that an image was expected in. `None` for a buffer.
    pub fn layout(&self) -> Option<ImageLayout> {
        match self.what {
            What::Buffer(_) => None,
            What::Image { layout, .. } => Some(layout),
        }
    }
}
