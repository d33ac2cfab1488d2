//! What a presenter does next, given what the app, the window or the driver has just said.
//!
//! It has no driver and no clock of its own. The presenter reports each [`Event`], and carries out
//! the [`Step`] that it gets back.

mod fault;
mod outage;
mod repair;
mod suboptimal;
#[cfg(test)]
mod tests;
mod timeouts;
mod watchdog;

pub(crate) use fault::Operation;
pub(crate) use repair::Repair;
pub(crate) use watchdog::{Alarm, Watchdog};

use super::time_limits::{BUSY_PAUSE, LONGEST_PAUSE, SHORTEST_PAUSE};
use fault::Fault;
use outage::Outage;
use std::time::{Duration, Instant};
use suboptimal::Suboptimal;
use timeouts::Timeouts;
use vulkano::VulkanError;

/// How often a call that fails at start-up is made before the next GPU is tried. There is no pause
/// between the tries, because the user is waiting and another GPU may work.
pub(crate) const TRIES_AT_START: u32 = 3;
/// How many repairs one call makes before it leaves the rest to the next call.
const REPAIRS_PER_CALL: u32 = 4;
/// How many failures in a row are tried again with no pause. A resize can outrun a few.
const PROMPT_RETRIES: u32 = 3;
/// How many out-of-date answers in a row are taken for a resize, and rebuilt for with no pause.
const PROMPT_REBUILDS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// The app calls for a frame.
    FrameWanted,
    /// An image was neither presented nor could be used for another frame.
    ImageLost,
    /// The app has its presenter, so no other GPU will be tried.
    Started,
    /// The window or the app's options may call for other settings.
    Changed,
    Occluded(bool),
    Minimized(bool),
    Suspended,
    Resumed,

    SurfaceReleased,
    /// The surface has no size that the GPU can draw to, so it can have no swapchain.
    NoExtent,
    /// A check found that the swapchain is still right.
    Unchanged,
    Rebuilt {
        has_new_settings: bool,
    },
    /// `was_presented` if the window system has had this image and given it back.
    Acquired {
        was_presented: bool,
        is_suboptimal: bool,
    },
    Presented {
        is_suboptimal: bool,
    },
    /// A repair or an acquire ran out of time while the GPU was working on earlier frames.
    Busy,
    /// The same while it was not, so that it is the window system that has not answered.
    TimedOut,
    Failed(Operation, Option<VulkanError>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Repair(Repair),
    Acquire,
    /// Give the app the image that has just been acquired.
    Draw,
    /// There is nothing more to do in this call.
    Return,
    /// The same, and the log should say that the trouble is lasting.
    Warn,
    /// Give the app the error.
    Fail,
}

#[derive(Clone, Debug)]
pub(crate) struct Recovery {
    pending: Option<Repair>,
    cause: &'static str,
    repairs_left: u32,
    is_starting: bool,
    has_shown_a_frame: bool,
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
    outage: Outage,
    /// Whether the last call ended in a wait for the GPU.
    is_busy: bool,
}

impl Recovery {
    /// For a presenter that is about to make its first swapchain.
    pub fn new(acquire_timeout: Option<Duration>) -> Self {
        Self {
            pending: Some(Repair::Rebuild),
            cause: "the presenter is new",
            repairs_left: REPAIRS_PER_CALL,
            is_starting: true,
            has_shown_a_frame: false,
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
            Event::ImageLost => self.needs(Repair::Rebuild, "an image was not presented"),
            Event::Started => self.is_starting = false,
            Event::Changed => {
                self.needs(Repair::Check, "the window or an option has changed");
                self.trouble.paused_until = None;
            }
            Event::Occluded(is_occluded) => {
                self.is_occluded = is_occluded;
                self.trouble.paused_until = None;
            }
            Event::Minimized(is_minimized) => self.is_minimized = is_minimized,
            Event::Suspended => {
                self.is_suspended = true;
                // Again, in case the wait for the last frames has failed.
                self.needs(Repair::ReleaseSurface, "the app was suspended");
                self.trouble = Trouble::default();
            }
            Event::SurfaceReleased => {
                self.pending = Some(Repair::Rebuild);
                return Step::Repair(Repair::Rebuild);
            }
            Event::NoExtent => {
                self.needs(Repair::Rebuild, "the window had no size that fits");
                return self.no_frame(now);
            }
            Event::Unchanged => return self.repaired(false),
            Event::Rebuilt { has_new_settings } => {
                self.suboptimal.rebuilt();
                return self.repaired(has_new_settings);
            }
            Event::Acquired { was_presented, is_suboptimal } => {
                self.timeouts.acquired(was_presented);
                if self.suboptimal.acquired(is_suboptimal) {
                    self.needs(Repair::Rebuild, "the new one is suboptimal from the start");
                    return self.go_on(now);
                }
                return Step::Draw;
            }
            Event::Presented { is_suboptimal } => {
                self.trouble = Trouble::default();
                self.has_shown_a_frame = true;
                if let Some(repair) = self.suboptimal.presented(is_suboptimal) {
                    self.needs(repair, "the driver calls the last one suboptimal");
                }
            }
            Event::Busy => {
                self.trouble.is_busy = self.timeouts.busy(now);
                return self.no_frame(now);
            }
            Event::TimedOut => {
                if let Some(repair) = self.timeouts.timed_out(now) {
                    self.needs(repair, "the last one gives no images");
                }
                return self.no_frame(now);
            }
            Event::Failed(operation, code) => return self.failed(operation, code, now),
        }
        Step::Return
    }

    /// Why the repair at hand is needed.
    pub fn cause(&self) -> &'static str {
        self.cause
    }

    /// How long the call at hand may wait in all.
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
        if self.trouble.is_busy {
            return Some(now + BUSY_PAUSE);
        }
        let paused_until = self.trouble.paused_until.filter(|&until| until > now);
        Some(paused_until.unwrap_or(now + pause(now - since)))
    }

    fn needs(&mut self, repair: Repair, cause: &'static str) {
        if self.pending < Some(repair) {
            (self.pending, self.cause) = (Some(repair), cause);
        }
    }

    fn begin_call(&mut self, now: Instant) -> Step {
        self.trouble.is_busy = false;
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
        self.no_frame(now);
        let fault = Fault::of(operation, code);
        // Even after a final error, the swapchain may be retired or short of an image.
        match fault {
            Fault::OutOfDate => self.needs(Repair::Rebuild, "the last one is out of date"),
            Fault::SurfaceLost => self.needs(Repair::ReleaseSurface, "the surface was lost"),
            Fault::MayPass | Fault::Final => self.needs(Repair::Rebuild, "a call has failed"),
        }
        let step = match fault {
            Fault::OutOfDate => self.out_of_date(now),
            // At start-up an error would cost the GPU, so even this one is worth another try.
            Fault::Final if self.is_starting && code == Some(VulkanError::OutOfHostMemory) => {
                self.ride_out(operation, now)
            }
            Fault::Final => Some(Step::Fail),
            Fault::SurfaceLost | Fault::MayPass => self.ride_out(operation, now),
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
        trouble.outage = Outage::default();
        trouble.out_of_date = trouble.out_of_date.saturating_add(1);
        if trouble.out_of_date > PROMPT_REBUILDS {
            trouble.paused_until = Some(now + pause(now - trouble.since.unwrap_or(now)));
        }
        (trouble.out_of_date == PROMPT_REBUILDS + 1).then_some(Step::Warn)
    }

    /// Once an outage has lasted too long, each failure is an error until a frame is shown.
    fn ride_out(&mut self, operation: Operation, now: Instant) -> Option<Step> {
        let outage = &mut self.trouble.outage;
        let failures = outage.count_failure(now);
        let gives_up = if self.is_starting {
            failures >= TRIES_AT_START
        } else if operation == Operation::Present && !self.has_shown_a_frame {
            failures > PROMPT_RETRIES
        } else {
            outage.is_too_long()
        };
        if gives_up {
            return Some(Step::Fail);
        }
        if failures > PROMPT_RETRIES {
            self.trouble.paused_until = Some(now + pause(outage.lasted()));
        }
        (failures == PROMPT_RETRIES + 1).then_some(Step::Warn)
    }
}

/// Short while the trouble is new, so that a resize stays smooth, and long once it has lasted.
fn pause(lasted: Duration) -> Duration {
    (lasted / 16).clamp(SHORTEST_PAUSE, LONGEST_PAUSE)
}
