//! Makes the repairs that recovery asks for, and tells it how each step went.

use super::{Call, FrameLoop};
use crate::{
    CallError, Error, Result,
    plan::recovery::{Alarm, Event, Operation, Repair, Step},
    submit::Deadline,
};
use std::{mem, time::Instant};
use vulkano::VulkanError;

impl FrameLoop {
    /// Returns whether there is now a swapchain to acquire from.
    pub(super) fn repair_until_usable(
        &mut self,
        mut step: Step,
        call: &mut Call<'_>,
    ) -> Result<bool> {
        while let Step::Repair(repair) = step {
            let outcome = self.repair(repair, call);
            step = self.report(Operation::Create, outcome)?;
        }
        Ok(step == Step::Acquire)
    }

    fn repair(&mut self, repair: Repair, call: &mut Call<'_>) -> Result<Event> {
        if repair == Repair::ReleaseSurface {
            if mem::take(&mut self.app_may_hold_surface) {
                (call.release)();
            }
            self.release_surface(call.deadline)?;
            return Ok(Event::SurfaceReleased);
        }
        // This wait comes before the surface is asked for its size, which may change meanwhile.
        match self.swapchain.swapchain() {
            Some(_) => self.swapchain.make_room(call.deadline)?,
            // With no old swapchain to hand over, a driver may refuse a new one while the last lives.
            None => self.finish_all(call.deadline)?,
        }
        self.swapchain.choose_again(self.recovery.is_suboptimal())?;
        if repair == Repair::Check && !self.swapchain.has_new_settings() {
            return Ok(Event::Unchanged);
        }
        self.rebuild()
    }

    pub(super) fn rebuild(&mut self) -> Result<Event> {
        if !self.swapchain.has_extent() {
            return Ok(Event::NoExtent);
        }
        log::debug!("making a swapchain, because {}", self.recovery.cause());
        self.abandon_image();
        let has_new_settings = self.swapchain.has_new_settings();
        self.swapchain.rebuild()?;
        self.images_changed = true;
        Ok(Event::Rebuilt { has_new_settings })
    }

    /// If the wait fails, the surface lives on until the frames on it have finished.
    pub(super) fn release_surface(&mut self, deadline: Deadline) -> Result<(), CallError> {
        self.swapchain.window().release();
        self.release_swapchain(deadline)
    }

    pub(super) fn release_swapchain(&mut self, deadline: Deadline) -> Result<(), CallError> {
        self.abandon_image();
        self.swapchain.retire();
        self.finish_all(deadline)
    }

    pub(super) fn finish_all(&mut self, deadline: Deadline) -> Result<(), CallError> {
        match self.in_flight.finish_all(deadline) {
            Err(error) if error.code() != Some(VulkanError::DeviceLost) => Err(error),
            finished => finished.and(self.swapchain.free_retired(deadline)),
        }
    }

    /// Tells the state machine how a step went. An error comes back only if recovery gives up.
    pub(super) fn report(&mut self, operation: Operation, outcome: Result<Event>) -> Result<Step> {
        let error = match outcome {
            Ok(event) => return Ok(self.tell(event)),
            Err(error) => error,
        };
        let event = match (&error, operation) {
            (Error::Call(call), Operation::Create | Operation::Acquire) if call.is_timeout() => {
                return self.timed_out();
            }
            // A surface can offer nothing for a moment, as when its screen is unplugged.
            (Error::CannotPresent { .. }, Operation::Create) => Event::Failed(operation, None),
            // Trying again cures neither a window that is gone nor images that the app holds.
            (_, Operation::Create) if error.call().is_none() || self.swapchain.is_held_by_app() => {
                Event::Failed(Operation::Other, error.code())
            }
            _ => Event::Failed(operation, error.code()),
        };
        let step = self.tell(event);
        match step {
            Step::Fail => return Err(error),
            Step::Warn => log::warn!("skipping frames until this passes: {error}"),
            _ => log::debug!("recovering, because {error}"),
        }
        Ok(step)
    }

    /// Tells a GPU that is slow from one that has hung, and both from a window that is hidden.
    fn timed_out(&mut self) -> Result<Step> {
        if !self.in_flight.is_gpu_busy() {
            self.watchdog.reset();
            return Ok(self.tell(Event::TimedOut));
        }
        let (step, now) = (self.tell(Event::Busy), Instant::now());
        let (tracker, gpu) = (self.swapchain.queues().tracker(), self.swapchain.gpu());
        tracker.release_finished();
        self.watchdog.saw(tracker.oldest_unfinished(), now);
        match self.watchdog.alarm(now) {
            Some(Alarm::Hung) => return Err(tracker.give_up_on(gpu)),
            Some(Alarm::Warn) => tracker.warn_of_hang(),
            None => {}
        }
        Ok(step)
    }
}
