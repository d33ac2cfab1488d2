//! The queues that a request gets, as plain data.

use super::Request;
use smallvec::SmallVec;
use std::fmt;

/// The queues that one request gets on one GPU.
#[derive(Clone, Debug)]
pub struct Assignment {
    request: Request,
    family: Option<u32>,
    indices: SmallVec<[u32; 4]>,
    is_shared: bool,
}

impl Assignment {
    pub(crate) fn new(
        request: Request,
        family: Option<u32>,
        indices: SmallVec<[u32; 4]>,
        is_shared: bool,
    ) -> Self {
        Self { request, family, indices, is_shared }
    }

    /// The request.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// The family's index. `None` for an optional request that this GPU cannot serve.
    pub fn family(&self) -> Option<u32> {
        self.family
    }

    /// The queues' indices within the family, one for each priority.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// Whether any of its queues serves another request too, or this one twice.
    pub fn is_shared(&self) -> bool {
        self.is_shared
    }
}

/// Prints as `upload: family 1, queue 0`.
impl fmt::Display for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(family) = self.family else {
            return write!(f, "{}: not available", self.request);
        };
        write!(f, "{}: family {family}, ", self.request)?;
        match self.indices() {
            [index] => write!(f, "queue {index}")?,
            indices => write!(f, "queues {indices:?}")?,
        }
        f.write_str(if self.is_shared { " (shared)" } else { "" })
    }
}
