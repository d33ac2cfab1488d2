//! How long a presenter waits.

use crate::plan::recovery::HANG;
use std::time::{Duration, Instant};

/// How long the window system may keep back an image that it has promised.
pub(super) const IMAGE_PATIENCE: Duration = Duration::from_secs(2);
/// How long `present` waits for earlier work. Systems reset a GPU that takes this long.
pub(super) const WORK_PATIENCE: Duration = Duration::from_secs(10);

/// When a series of waits has to end, if ever.
#[derive(Clone, Copy, Debug)]
pub(super) enum Deadline {
    /// Only look.
    Now,
    At(Instant),
    /// For when all that is left to do about a GPU that has hung is to give up on it. Each piece
    /// of work may take up to [`HANG`].
    UnlessHung,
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
            Self::UnlessHung | Self::Never => Self::At(latest),
        }
    }

    /// The time-out for the next wait.
    pub fn left(self) -> Option<Duration> {
        match self {
            Self::Now => Some(Duration::ZERO),
            Self::At(end) => Some(end.saturating_duration_since(Instant::now())),
            Self::UnlessHung => Some(HANG),
            Self::Never => None,
        }
    }
}
