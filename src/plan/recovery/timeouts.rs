//! How long to wait for the GPU and for an image, and when a swapchain that gives none is rebuilt.

use super::Repair;
use crate::plan::time_limits::{FIRST_REBUILD_PATIENCE, HANG, MOST_REBUILD_PATIENCE};
use std::time::{Duration, Instant};

/// A rebuild takes this many time-outs in a row, over at least `FIRST_REBUILD_PATIENCE`. Either alone is
/// normal: one for a slow frame, and many for an app that polls.
const TIMEOUTS_BEFORE_REBUILD: u32 = 3;

#[derive(Clone, Debug)]
pub(super) struct Timeouts {
    /// The app's time-out.
    full: Option<Duration>,
    /// Set by a time-out, until an image comes back from the window system. A hidden window then
    /// costs the others no more waiting.
    is_polling: bool,
    /// When the first of the waits for the GPU since the last image ran out.
    busy_since: Option<Instant>,
    is_hung: bool,
    patience: Duration,
    streak: Option<Streak>,
}

#[derive(Clone, Debug)]
struct Streak {
    count: u32,
    first_ended: Instant,
}

impl Timeouts {
    pub fn new(full: Option<Duration>) -> Self {
        Self {
            full,
            is_polling: false,
            busy_since: None,
            is_hung: false,
            patience: FIRST_REBUILD_PATIENCE,
            streak: None,
        }
    }

    pub fn current(&self) -> Option<Duration> {
        self.full.map(|full| if self.is_polling || self.is_hung { Duration::ZERO } else { full })
    }

    pub fn is_timing_out(&self) -> bool {
        self.is_polling
    }

    pub fn acquired(&mut self, was_presented: bool) {
        (self.streak, self.busy_since, self.is_hung) = (None, None, false);
        // A new swapchain has images to give even while its window is hidden.
        if was_presented {
            self.is_polling = false;
            self.patience = FIRST_REBUILD_PATIENCE;
        }
    }

    /// Returns whether the GPU is still worth waiting for. A new swapchain would not help it.
    pub fn busy(&mut self, now: Instant) -> bool {
        self.streak = None;
        self.is_hung = now - *self.busy_since.get_or_insert(now) >= HANG;
        !self.is_hung
    }

    pub fn timed_out(&mut self, now: Instant) -> Option<Repair> {
        self.is_polling = true;
        let streak = self.streak.get_or_insert(Streak { count: 0, first_ended: now });
        streak.count = streak.count.saturating_add(1);
        // The first may have been spent on the GPU, so it does not count.
        let waited = now - streak.first_ended;
        if streak.count < TIMEOUTS_BEFORE_REBUILD || waited < self.patience {
            return None;
        }
        self.streak = None;
        self.patience = MOST_REBUILD_PATIENCE.min(2 * self.patience);
        Some(Repair::Rebuild)
    }
}
