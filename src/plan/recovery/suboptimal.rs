//! When a suboptimal swapchain is worth rebuilding.
//!
//! Mesa says suboptimal to ask for one rebuild, even with the same settings. Android says it of
//! every frame while the screen is turned, and there a rebuild cures nothing.
//!
//! On MoltenVK 1.2.7 to 1.4.1, a swapchain that replaces one with a present still pending gets a
//! drawable of 1x1, and says suboptimal (<https://github.com/KhronosGroup/MoltenVK/issues/2226>).
//! Waiting does not help, as the last presents may never reach the screen. So such a swapchain is
//! replaced before it presents anything, and its successor then has nothing pending to fall over.

use super::Repair;
use std::mem;

/// A new swapchain may turn suboptimal again after a few frames. After this many rebuilds that did
/// not last, there are no more.
const FUTILE_REBUILDS: u32 = 3;
/// How many optimal frames in a row show that a rebuild has lasted.
const LASTING_FRAMES: u32 = 120;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Suboptimal {
    state: State,
    optimal_frames: u32,
    rebuilds: u32,
    /// Whether the swapchain has presented.
    has_presented: bool,
    /// Whether the swapchain has replaced one that had presented, and has given no image yet.
    may_be_spoilt: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Optimal,
    Lasting,
    /// It was suboptimal, and the settings have changed since. The window may still be changing.
    Unsettled,
}

impl Suboptimal {
    pub fn rebuilt(&mut self) {
        self.may_be_spoilt = mem::take(&mut self.has_presented);
    }

    /// Returns whether to replace the swapchain, and not draw to this image.
    pub fn acquired(&mut self, is_suboptimal: bool) -> bool {
        mem::take(&mut self.may_be_spoilt) && is_suboptimal
    }

    pub fn presented(&mut self, is_suboptimal: bool) -> Option<Repair> {
        self.has_presented = true;
        if !is_suboptimal {
            self.state = State::Optimal;
            self.optimal_frames = self.optimal_frames.saturating_add(1);
            if self.optimal_frames == LASTING_FRAMES {
                self.rebuilds = 0;
            }
            return None;
        }
        self.optimal_frames = 0;
        match mem::replace(&mut self.state, State::Lasting) {
            State::Lasting => None,
            State::Optimal if self.rebuilds < FUTILE_REBUILDS => {
                self.rebuilds += 1;
                Some(Repair::Rebuild)
            }
            State::Optimal | State::Unsettled => Some(Repair::Check),
        }
    }

    pub fn settings_changed(&mut self) {
        self.rebuilds = 0;
        if self.state == State::Lasting {
            self.state = State::Unsettled;
        }
    }

    pub fn is_lasting(&self) -> bool {
        self.state != State::Optimal
    }
}
