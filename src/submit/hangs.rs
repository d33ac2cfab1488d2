//! Waits that last for as long as the GPU makes progress, and what is said when it makes none.

use super::{
    deadline::Deadline,
    sync,
    tracker::{Health, Tracker},
};
use crate::{
    CallError, Error, GpuInfo,
    plan::{
        access::SubmissionId,
        time_limits::{HANG_WARNING, PROGRESS_INTERVAL},
    },
};
use std::{
    mem,
    time::{Duration, Instant},
};
use vulkano::sync::fence::Fence;

impl Tracker {
    pub fn set_hang_limit(&self, limit: Duration) {
        self.state().hang_limit = Some(limit);
    }

    pub fn oldest_unfinished(&self) -> Option<SubmissionId> {
        let state = self.state();
        state.in_flight.values().find(|it| !it.ticket.has_ended()).map(|it| it.ticket.id)
    }

    /// Whether the GPU has passed the app's limit, and has finished nothing since.
    pub fn has_hung(&self) -> bool {
        self.state().health == Health::PastAppsLimit
    }

    pub fn warn_of_hang(&self) {
        let (gpu, seconds) = (self.device().physical_device(), HANG_WARNING.as_secs());
        let name = &gpu.properties().device_name;
        log::warn!("{name} has finished no work for {seconds} seconds, and may have hung");
    }

    /// The error for a GPU that has passed the app's limit.
    pub fn give_up_on(&self, gpu: &GpuInfo) -> Error {
        let mut state = self.state();
        state.health = Health::PastAppsLimit;
        Error::GpuHung { gpu: gpu.to_string(), limit: state.hang_limit.unwrap_or_default() }
    }

    /// Turns the failure of a wait with [`Deadline::Never`] into the app's error.
    pub fn explain(&self, error: CallError, gpu: &GpuInfo) -> Error {
        if error.is_timeout() && self.has_hung() { self.give_up_on(gpu) } else { error.into() }
    }

    pub(super) fn wait_up_to_hang_limit(
        &self,
        id: SubmissionId,
        fence: &Fence,
    ) -> Result<(), CallError> {
        let limit = self.state().hang_limit.unwrap_or(Duration::MAX);
        self.wait_while_progressing(id, fence, limit).inspect_err(|error| {
            if error.is_timeout() {
                self.state().health = Health::PastAppsLimit;
            }
        })
    }

    /// Waits for the fence of a submission, until no earlier one has finished for `limit`.
    pub(super) fn wait_while_progressing(
        &self,
        id: SubmissionId,
        fence: &Fence,
        limit: Duration,
    ) -> Result<(), CallError> {
        let (mut ahead, mut stalled_for, mut has_warned) = (None, Duration::ZERO, false);
        loop {
            let began = Instant::now();
            let error = match sync::wait(fence, Deadline::after(PROGRESS_INTERVAL)) {
                Err(error) if error.is_timeout() => error,
                outcome => return outcome,
            };
            self.release_finished();
            let mut state = self.state();
            // That look may have seen this very submission end, in which case its ticket says how.
            if state.in_flight.get(&id).is_none_or(|it| it.ticket.has_ended()) {
                return Ok(());
            }
            let earlier = state.in_flight.range(..id);
            let count = earlier.filter(|(_, it)| !it.ticket.has_ended()).count();
            stalled_for += began.elapsed().max(PROGRESS_INTERVAL);
            if ahead.replace(count).is_some_and(|before| count < before) {
                stalled_for = Duration::ZERO;
            } else if stalled_for >= limit {
                state.health = state.health.max(Health::Stalled);
                return Err(stalled(error, limit));
            }
            drop(state);
            if stalled_for >= HANG_WARNING && !mem::replace(&mut has_warned, true) {
                self.warn_of_hang();
            }
        }
    }
}

/// Adds the cause to the time-out of a wait that has given up on the GPU.
pub(super) fn stalled(timeout: CallError, limit: Duration) -> CallError {
    timeout
        .with_advice(&format!("The GPU has finished nothing for {} seconds", limit.as_secs_f32()))
}
