//! What stands against one GPU, and what could not be checked.

use super::Reason;
use smallvec::SmallVec;
use std::borrow::Cow;

/// What has been found out about one GPU.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    reasons: Vec<Reason>,
    unchecked: SmallVec<[Cow<'static, str>; 2]>,
}

impl Findings {
    pub fn reasons(&self) -> &[Reason] {
        &self.reasons
    }

    pub fn unchecked(&self) -> impl ExactSizeIterator<Item = &str> {
        self.unchecked.iter().map(|what| &**what)
    }

    pub fn reject(&mut self, reason: Reason) {
        self.reasons.push(reason);
    }

    pub fn could_not_check(&mut self, what: impl Into<Cow<'static, str>>) {
        let what = what.into();
        if !self.unchecked.contains(&what) {
            self.unchecked.push(what);
        }
    }
}
