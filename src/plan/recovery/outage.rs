//! How long the driver has been failing.

use std::time::{Duration, Instant};

/// How long an outage may last before it is an error.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);
/// A longer gap between two failures counts as this, since the app was not trying. So a window that
/// was minimised meanwhile still gets its tries.
const LONGEST_GAP: Duration = Duration::from_millis(500);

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
            self.lasted += LONGEST_GAP.min(now - last);
        }
        self.failures = self.failures.saturating_add(1);
        self.failures
    }

    pub fn lasted(&self) -> Duration {
        self.lasted
    }

    pub fn is_too_long(&self) -> bool {
        self.lasted >= PATIENCE
    }
}
