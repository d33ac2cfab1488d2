//! An app's own changes to a create-info.

use std::{fmt, sync::Arc};

type Change<T> = Arc<dyn Fn(&mut T) + Send + Sync>;

/// `Fn`, because a create-info is made again for each fallback and each rebuild.
pub(crate) struct Adjustments<T>(Vec<Change<T>>);

impl<T> Adjustments<T> {
    pub fn push(&mut self, change: impl Fn(&mut T) + Send + Sync + 'static) {
        self.0.push(Arc::new(change));
    }

    pub fn apply(&self, mut info: T) -> T {
        self.0.iter().for_each(|change| change(&mut info));
        info
    }
}

impl<T> Default for Adjustments<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Clone for Adjustments<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for Adjustments<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} adjustments", self.0.len())
    }
}
