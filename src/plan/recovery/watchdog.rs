//! When a GPU that finishes nothing counts as hung.
//!
//! The device need not be lost: NVIDIA's drivers can leave every fence unsignalled after the computer
//! has slept. A GPU that is only slow still finishes its oldest submission now and then.

use crate::plan::{access::SubmissionId, time_limits::HANG_WARNING};
use std::{
    mem,
    time::{Duration, Instant},
};

#[derive(Debug)]
pub(crate) struct Watchdog {
    limit: Option<Duration>,
    stall: Option<Stall>,
}

#[derive(Debug)]
struct Stall {
    /// The device's oldest unfinished submission, which has been the oldest `since` then.
    oldest: Option<SubmissionId>,
    since: Instant,
    has_warned: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Alarm {
    Warn,
    Hung,
}

impl Watchdog {
    pub fn new(limit: Option<Duration>) -> Self {
        Self { limit, stall: None }
    }

    /// Notes the device's oldest unfinished submission, before or after a wait.
    pub fn saw(&mut self, oldest: Option<SubmissionId>, now: Instant) {
        if self.stall.as_ref().is_none_or(|stall| stall.oldest != oldest) {
            self.stall = Some(Stall { oldest, since: now, has_warned: false });
        }
    }

    /// For when the GPU is not what holds frames up, however old its oldest submission is.
    pub fn reset(&mut self) {
        self.stall = None;
    }

    /// What to do, now that a wait for the GPU has run out.
    pub fn alarm(&mut self, now: Instant) -> Option<Alarm> {
        let stall = self.stall.as_mut()?;
        let lasted = now - stall.since;
        if self.limit.is_some_and(|limit| lasted >= limit) {
            return Some(Alarm::Hung);
        }
        (lasted >= HANG_WARNING && !mem::replace(&mut stall.has_warned, true))
            .then_some(Alarm::Warn)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The alarms of a minute in which a wait runs out each second, by the second.
    fn alarms(limit: Option<u64>, seconds_per_submission: u64) -> Vec<(u64, Alarm)> {
        let (start, mut watchdog) = (Instant::now(), Watchdog::new(limit.map(Duration::from_secs)));
        let alarms = (0..60).filter_map(|second| {
            let now = start + Duration::from_secs(second);
            watchdog.saw(Some(second / seconds_per_submission), now);
            Some((second, watchdog.alarm(now)?))
        });
        alarms.collect()
    }

    #[test]
    fn a_hang_is_one_warning_and_then_an_error_only_with_a_limit() {
        assert_eq!(alarms(None, 60), [(5, Alarm::Warn)]);
        assert_eq!(alarms(Some(15), 60)[..2], [(5, Alarm::Warn), (15, Alarm::Hung)]);
        assert_eq!(alarms(Some(4), 3), []);
    }
}
