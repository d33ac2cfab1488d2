//! What a presenter does next, given what the app, the window or the driver has just said.
//!
//! It has no driver and no clock of its own. The presenter reports each [`Event`], and carries out
//! the [`Step`] that it gets back.

mod repair;
mod suboptimal;
#[cfg(test)]
mod tests;
mod timeouts;

pub(crate) use repair::Repair;

use std::time::{Duration, Instant};
use suboptimal::Suboptimal;
use timeouts::Timeouts;
use vulkano::VulkanError;

/// How many repairs one call makes before it leaves the rest to the next call.
const REPAIRS_PER_CALL: u32 = 4;
/// How many rebuilds or acquires in a row may fail. A resize can outrun a few.
const FAILURES_ALLOWED: u32 = 30;
/// How many presents in a row may lose a surface that was new.
const LOST_PRESENTS_ALLOWED: u32 = 3;
/// How many out-of-date answers in a row are taken for a resize, and rebuilt for with no pause.
const PROMPT_REBUILDS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// The app calls for a frame.
    FrameWanted,
    /// The app let go of a frame that was not presented.
    FrameDropped,
    /// The app has its presenter, so no other GPU will be tried.
    Started,
    /// The window or the app's options may call for other settings.
    Changed,
    Occluded(bool),
    Minimized(bool),
    Suspended,
    Resumed,

    SurfaceReleased,
    /// The surface has no size, so it can have no swapchain.
    NoExtent,
    /// A check found that the swapchain is still right.
    Unchanged,
    Rebuilt {
        has_new_settings: bool,
    },
    /// `was_presented` if the window system has had this image and given it back.
    Acquired {
        was_presented: bool,
    },
    Presented {
        is_suboptimal: bool,
    },
    /// A repair or an acquire did not get its answer in time.
    TimedOut,
    Failed(Operation, Option<VulkanError>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// Asking the surface, or making it or a swapchain.
    Create,
    Acquire,
    Present,
    /// A repair whose failure is not the driver's, so that trying again cannot cure it.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Repair(Repair),
    Acquire,
    /// There is nothing more to do in this call.
    Return,
    /// The same, and the log should say that the swapchain stays out of date.
    Warn,
    /// Give the app the error.
    Fail,
}

#[derive(Clone, Debug)]
pub(crate) struct Recovery {
    pending: Option<Repair>,
    repairs_left: u32,
    is_starting: bool,
    is_suspended: bool,
    is_occluded: bool,
    is_minimized: bool,
    trouble: Trouble,
    timeouts: Timeouts,
    suboptimal: Suboptimal,
}

/// What has gone wrong since a frame was last shown.
#[derive(Clone, Debug, Default)]
struct Trouble {
    since: Option<Instant>,
    paused_until: Option<Instant>,
    out_of_date: u32,
    failures: u32,
    lost_presents: u32,
}

impl Recovery {
    /// For a presenter that is about to make its first swapchain.
    pub fn new(acquire_timeout: Option<Duration>) -> Self {
        Self {
            pending: Some(Repair::Rebuild),
            repairs_left: REPAIRS_PER_CALL,
            is_starting: true,
            is_suspended: false,
            is_occluded: false,
            is_minimized: false,
            trouble: Trouble::default(),
            timeouts: Timeouts::new(acquire_timeout),
            suboptimal: Suboptimal::default(),
        }
    }

    pub fn advance(&mut self, event: Event, now: Instant) -> Step {
        match event {
            Event::FrameWanted => return self.begin_call(now),
            Event::Resumed if self.is_suspended => {
                self.is_suspended = false;
                return self.begin_call(now);
            }
            Event::Resumed => {}
            // Without an extension, only a new swapchain gets an unpresented image back.
            Event::FrameDropped => self.needs(Repair::Rebuild),
            Event::Started => self.is_starting = false,
            Event::Changed => {
                self.needs(Repair::Check);
                self.trouble.paused_until = None;
            }
            Event::Occluded(is_occluded) => {
                self.is_occluded = is_occluded;
                self.trouble.paused_until = None;
            }
            Event::Minimized(is_minimized) => self.is_minimized = is_minimized,
            Event::Suspended => {
                self.is_suspended = true;
                self.pending = Some(Repair::Rebuild);
                self.trouble = Trouble::default();
            }
            Event::SurfaceReleased => {
                self.pending = Some(Repair::Rebuild);
                return Step::Repair(Repair::Rebuild);
            }
            Event::NoExtent => {
                self.needs(Repair::Rebuild);
                return self.no_frame(now);
            }
            Event::Unchanged => return self.repaired(false),
            Event::Rebuilt { has_new_settings } => return self.repaired(has_new_settings),
            Event::Acquired { was_presented } => self.timeouts.acquired(was_presented),
            Event::Presented { is_suboptimal } => {
                self.trouble = Trouble::default();
                self.pending = self.pending.max(self.suboptimal.presented(is_suboptimal));
            }
            Event::TimedOut => {
                self.pending = self.pending.max(self.timeouts.timed_out(now));
                return self.no_frame(now);
            }
            Event::Failed(operation, code) => return self.failed(operation, code, now),
        }
        Step::Return
    }

    /// How long to wait for the window system in the step at hand.
    pub fn timeout(&self) -> Option<Duration> {
        self.timeouts.current()
    }

    /// Whether the driver says suboptimal of every frame, and so can no longer point out a resize.
    pub fn is_suboptimal(&self) -> bool {
        self.suboptimal.is_lasting()
    }

    /// Whether the window system has stopped giving images.
    pub fn is_timing_out(&self) -> bool {
        self.timeouts.is_timing_out()
    }

    /// When to ask for a frame again. `None` unless the last one failed to be shown.
    pub fn retry_at(&self, now: Instant) -> Option<Instant> {
        let since = self.trouble.since?;
        let paused_until = self.trouble.paused_until.filter(|&until| until > now);
        Some(paused_until.unwrap_or(now + pause(now - since)))
    }

    fn needs(&mut self, repair: Repair) {
        self.pending = self.pending.max(Some(repair));
    }

    fn begin_call(&mut self, now: Instant) -> Step {
        if self.is_suspended || self.is_occluded || self.is_minimized {
            return self.no_frame(now);
        }
        self.repairs_left = REPAIRS_PER_CALL;
        self.go_on(now)
    }

    fn go_on(&mut self, now: Instant) -> Step {
        let Some(repair) = self.pending else { return Step::Acquire };
        let is_paused = self.trouble.paused_until.is_some_and(|until| now < until);
        if is_paused || self.repairs_left == 0 {
            return self.no_frame(now);
        }
        self.repairs_left -= 1;
        Step::Repair(repair)
    }

    fn no_frame(&mut self, now: Instant) -> Step {
        self.trouble.since.get_or_insert(now);
        Step::Return
    }

    fn repaired(&mut self, has_new_settings: bool) -> Step {
        self.pending = None;
        if has_new_settings {
            self.suboptimal.settings_changed();
        }
        Step::Acquire
    }

    fn failed(&mut self, operation: Operation, code: Option<VulkanError>, now: Instant) -> Step {
        use VulkanError::{
            DeviceLost, FullScreenExclusiveModeLost, OutOfDate, OutOfHostMemory, SurfaceLost,
        };
        self.no_frame(now);
        // The swapchain may be retired, or short of an image.
        self.needs(Repair::Rebuild);
        let step = match (operation, code) {
            (_, Some(OutOfDate | FullScreenExclusiveModeLost)) => self.out_of_date(now),
            (_, Some(SurfaceLost)) => self.surface_lost(operation),
            (_, Some(DeviceLost | OutOfHostMemory)) => Some(Step::Fail),
            // Drivers give all sorts of codes when the window changes under the call.
            (Operation::Create, _) if !self.is_starting => self.count_failure(FAILURES_ALLOWED),
            _ => Some(Step::Fail),
        };
        match step {
            Some(step) => step,
            None if operation == Operation::Present => Step::Return,
            None => self.go_on(now),
        }
    }

    /// Never fatal: NVIDIA's driver says it for as long as a window is hidden.
    fn out_of_date(&mut self, now: Instant) -> Option<Step> {
        let trouble = &mut self.trouble;
        trouble.failures = 0;
        trouble.out_of_date = trouble.out_of_date.saturating_add(1);
        if trouble.out_of_date > PROMPT_REBUILDS {
            trouble.paused_until = Some(now + pause(now - trouble.since.unwrap_or(now)));
        }
        (trouble.out_of_date == PROMPT_REBUILDS + 1).then_some(Step::Warn)
    }

    fn surface_lost(&mut self, operation: Operation) -> Option<Step> {
        self.needs(Repair::ReleaseSurface);
        if operation == Operation::Present {
            return count(&mut self.trouble.lost_presents, LOST_PRESENTS_ALLOWED);
        }
        // At the start, one new surface is enough to show that the fault is the GPU's.
        self.count_failure(if self.is_starting { 1 } else { FAILURES_ALLOWED })
    }

    fn count_failure(&mut self, allowed: u32) -> Option<Step> {
        count(&mut self.trouble.failures, allowed)
    }
}

/// Counts a failure. Past what is allowed, each is an error until a frame is shown.
fn count(failures: &mut u32, allowed: u32) -> Option<Step> {
    *failures = failures.saturating_add(1);
    (*failures > allowed).then_some(Step::Fail)
}

/// Short while the trouble is new, so that a resize stays smooth, and long once it has lasted.
fn pause(lasted: Duration) -> Duration {
    (lasted / 16).clamp(Duration::from_millis(5), Duration::from_millis(250))
}
