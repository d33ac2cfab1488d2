//! When the event loop draws without a redraw event, and when it reads its events again first.
//!
//! The loop mostly draws when winit sends a redraw event. That is what stops it while a Wayland
//! window is out of sight, where a present could block for ever. This file holds the exceptions.

use std::time::{Duration, Instant};
use vulkano::swapchain::PresentMode;

/// How long after a redraw event a Wayland window is taken to be still in sight. A compositor asks
/// a window that is in sight for frames more often than this.
const IN_SIGHT_FOR: Duration = Duration::from_millis(100);
/// After a longer wait for a frame, newer input is worth another turn of the event loop.
const STALE_AFTER: Duration = Duration::from_millis(1);

#[derive(Clone, Debug)]
pub(crate) struct Pacing {
    is_wayland: bool,
    last_redraw_event: Option<Instant>,
    /// When to draw, if no redraw event comes first.
    draw_at: Option<Instant>,
    /// Whether the next frame has been waited for already, and then put off for fresh input.
    is_put_off: bool,
    /// Whether the loop has drawn or waited since it last read its events.
    is_input_stale: bool,
}

impl Pacing {
    /// The first frame is due at once, because its redraw event may never come. Windows sends none
    /// to a hidden window (winit's issue 3782). Wayland holds them back after a present that
    /// failed, as the last present before a restart may have.
    pub fn new(is_wayland: bool, now: Instant) -> Self {
        Self {
            is_wayland,
            last_redraw_event: None,
            draw_at: Some(now),
            is_put_off: false,
            is_input_stale: false,
        }
    }

    pub fn draw_at(&self) -> Option<Instant> {
        self.draw_at
    }

    /// Whether to draw now, with no redraw event.
    pub fn is_due(&self, now: Instant) -> bool {
        !self.is_input_stale && self.draw_at.is_some_and(|draw_at| draw_at <= now)
    }

    pub fn begin_events(&mut self) {
        self.is_input_stale = false;
    }

    pub fn saw_redraw_event(&mut self, now: Instant) {
        self.last_redraw_event = Some(now);
    }

    pub fn suspend(&mut self) {
        self.draw_at = None;
    }

    /// Whether to put off a frame whose image took `waited` to come, and read events first. A frame
    /// is put off only once, so a machine on which every wait is long still draws.
    pub fn puts_off(&mut self, waited: Duration) -> bool {
        self.is_put_off = !self.is_put_off && waited > STALE_AFTER;
        self.is_input_stale = true;
        self.is_put_off
    }

    /// Plans the next frame, after an attempt at one. `retry_at` is the presenter's, and is set if
    /// the frame was not shown.
    pub fn drew(
        &mut self,
        retry_at: Option<Instant>,
        is_animating: bool,
        mode: PresentMode,
        now: Instant,
    ) {
        (self.is_put_off, self.is_input_stale) = (false, true);
        self.draw_at = retry_at.or((is_animating && self.runs_free(mode, now)).then_some(now));
    }

    /// Whether an animation goes on without waiting for its next redraw event.
    fn runs_free(&self, mode: PresentMode, now: Instant) -> bool {
        match self.last_redraw_event {
            // Wayland's redraw events come at the compositor's rate, which would undo vsync off.
            // They are still the only sign that the window is in sight.
            Some(last) if self.is_wayland => {
                matches!(mode, PresentMode::Mailbox | PresentMode::Immediate)
                    && now - last < IN_SIGHT_FOR
            }
            Some(_) => false,
            // On Windows, a window that has never been shown has had no redraw event.
            None => !self.is_wayland,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use PresentMode::{Fifo, FifoRelaxed, Immediate, Mailbox};

    /// Whether an animation draws again by itself, this many milliseconds after a redraw event.
    fn goes_on(is_wayland: bool, mode: PresentMode, since_event: Option<u64>) -> bool {
        let start = Instant::now();
        let now = start + Duration::from_millis(since_event.unwrap_or(0));
        let mut pacing = Pacing::new(is_wayland, start);
        if since_event.is_some() {
            pacing.saw_redraw_event(start);
        }
        pacing.drew(None, true, mode, now);
        assert!(!pacing.is_due(now), "events are read between two frames");
        pacing.begin_events();
        pacing.is_due(now)
    }

    #[test]
    fn on_wayland_only_vsync_off_runs_free_and_only_while_redraw_events_come() {
        let modes = [Mailbox, Immediate, Fifo, FifoRelaxed];
        assert_eq!(modes.map(|mode| goes_on(true, mode, Some(99))), [true, true, false, false]);
        assert_eq!(modes.map(|mode| goes_on(true, mode, Some(100))), [false; 4]);
        assert_eq!(modes.map(|mode| goes_on(true, mode, None)), [false; 4]);
    }

    #[test]
    fn elsewhere_an_animation_runs_free_until_its_first_redraw_event() {
        assert!(goes_on(false, Fifo, None));
        assert!(!goes_on(false, Mailbox, Some(0)));
    }

    #[test]
    fn an_app_that_draws_on_request_gets_its_first_frame_and_its_retries_with_no_event() {
        let now = Instant::now();
        let mut pacing = Pacing::new(false, now);
        assert!(pacing.is_due(now));
        for retry_at in [Some(now + Duration::from_millis(5)), None] {
            pacing.drew(retry_at, false, Mailbox, now);
            assert_eq!(pacing.draw_at(), retry_at);
        }
    }

    #[test]
    fn a_frame_is_put_off_once_and_only_after_a_real_wait() {
        let mut pacing = Pacing::new(false, Instant::now());
        let waits = [0, 30, 30, 30, 0].map(Duration::from_millis);
        assert_eq!(waits.map(|waited| pacing.puts_off(waited)), [false, true, false, true, false]);
    }
}
