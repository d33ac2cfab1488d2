//! When a wait has to end.

use crate::plan::time_limits::{HANG, STALL};
use std::time::{Duration, Instant};

/// When a series of waits has to end, if ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deadline {
    /// Look, and do not wait.
    Now,
    At(Instant),
    /// When the GPU has finished nothing for [`HANG`]. It is for cleaning up, where all that is left
    /// to do about such a GPU is to give up on it.
    UnlessHung,
    /// When the GPU has finished nothing for [`STALL`]. It is for a wait whose time-out is an error.
    UnlessStalled,
    /// Never, unless the app has set a hang limit and the GPU finishes nothing for that long.
    Never,
}

impl Deadline {
    pub fn after(timeout: impl Into<Option<Duration>>) -> Self {
        Self::since(Instant::now(), timeout.into())
    }

    pub fn since(start: Instant, timeout: Option<Duration>) -> Self {
        timeout.and_then(|timeout| start.checked_add(timeout)).map_or(Self::Never, Self::At)
    }

    pub fn at_most(self, latest: Instant) -> Self {
        match self {
            Self::Now => Self::Now,
            Self::At(end) => Self::At(end.min(latest)),
            Self::UnlessHung | Self::UnlessStalled | Self::Never => Self::At(latest),
        }
    }

    /// The time-out for the next wait.
    pub fn left(self) -> Option<Duration> {
        match self {
            Self::Now => Some(Duration::ZERO),
            Self::At(end) => Some(end.saturating_duration_since(Instant::now())),
            Self::UnlessHung => Some(HANG),
            Self::UnlessStalled => Some(STALL),
            Self::Never => None,
        }
    }
}
