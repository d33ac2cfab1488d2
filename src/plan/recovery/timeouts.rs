//! How long to wait for an image, and when a swapchain that gives none is rebuilt.

use super::Repair;
use std::time::{Duration, Instant};

/// A rebuild takes this many time-outs in a row, over at least `FIRST_PATIENCE`. Either alone is
/// normal: one for a slow frame, and many for an app that polls.
const TIMEOUTS_BEFORE_REBUILD: u32 = 3;
const FIRST_PATIENCE: Duration = Duration::from_secs(1);
/// Each rebuild that does not help doubles the patience, up to this.
const MOST_PATIENCE: Duration = Duration::from_secs(8);

#[derive(Clone, Debug)]
pub(super) struct Timeouts {
    /// The app's time-out.
    full: Option<Duration>,
    /// Set by a time-out, until an image comes back from the window system. A hidden window then
    /// costs the others no more waiting.
    is_polling: bool,
    patience: Duration,
    streak: Option<Streak>,
}

#[derive(Clone, Debug)]
struct Streak {
    count: u32,
    first_ended: Instant,
    first_took: Duration,
}

impl Timeouts {
    pub fn new(full: Option<Duration>) -> Self {
        Self { full, is_polling: false, patience: FIRST_PATIENCE, streak: None }
    }

    pub fn current(&self) -> Option<Duration> {
        self.full.map(|full| if self.is_polling { Duration::ZERO } else { full })
    }

    pub fn is_timing_out(&self) -> bool {
        self.is_polling
    }

    pub fn acquired(&mut self, was_presented: bool) {
        self.streak = None;
        // A new swapchain has images to give even while its window is hidden.
        if was_presented {
            self.is_polling = false;
            self.patience = FIRST_PATIENCE;
        }
    }

    pub fn timed_out(&mut self, now: Instant) -> Option<Repair> {
        let first_took = self.current().unwrap_or_default();
        self.is_polling = true;
        let streak = self.streak.get_or_insert(Streak { count: 0, first_ended: now, first_took });
        streak.count = streak.count.saturating_add(1);
        let waited = streak.first_took.saturating_add(now - streak.first_ended);
        if streak.count < TIMEOUTS_BEFORE_REBUILD || waited < self.patience {
            return None;
        }
        self.streak = None;
        self.patience = MOST_PATIENCE.min(2 * self.patience);
        Some(Repair::Rebuild)
    }
}
