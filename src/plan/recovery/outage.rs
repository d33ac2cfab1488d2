//! How long the driver has been failing.

use crate::plan::time_limits::{LONGEST_OUTAGE_GAP, OUTAGE_PATIENCE};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outage {
    failures: u32,
    lasted: Duration,
    last_failure: Option<Instant>,
}

impl Outage {
    /// Returns how many there have been.
    pub fn count_failure(&mut self, now: Instant) -> u32 {
        if let Some(last) = self.last_failure.replace(now) {
            self.lasted += LONGEST_OUTAGE_GAP.min(now - last);
        }
        self.failures = self.failures.saturating_add(1);
        self.failures
    }

    pub fn lasted(&self) -> Duration {
        self.lasted
    }

    pub fn is_too_long(&self) -> bool {
        self.lasted >= OUTAGE_PATIENCE
    }
}
