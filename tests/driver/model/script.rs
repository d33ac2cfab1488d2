//! What an app does, as plain data. Every script is valid: a step that does not apply is skipped.

use proptest::{collection::vec, prelude::*, sample::select};

pub const BUFFERS: usize = 4;
pub const IMAGES: usize = 2;
pub const WINDOWS: usize = 2;

/// The family and index of each queue. Family 0 draws, 1 computes, and 2 only transfers.
pub const QUEUES: [(u32, u32); 4] = [(0, 0), (0, 1), (1, 0), (2, 0)];

/// Only this window shares its images with family 1.
pub const SHARED_WINDOW: usize = 1;

/// Holds one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Buffer(usize),
    Image(usize),
    /// The first pixel of the frame's image.
    Screen,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Fills or clears it with a new number.
    Set(Place),
    /// Copies a new number to it from a `SubbufferAllocator`.
    Upload(Place),
    Copy(Place, Place),
    /// Copies it to the pass's receipt.
    Show(Place),
}

impl Command {
    pub fn source(self) -> Option<Place> {
        match self {
            Self::Copy(from, _) | Self::Show(from) => Some(from),
            Self::Set(_) | Self::Upload(_) => None,
        }
    }

    pub fn target(self) -> Option<Place> {
        match self {
            Self::Set(to) | Self::Upload(to) | Self::Copy(_, to) => Some(to),
            Self::Show(_) => None,
        }
    }

    pub fn places(self) -> impl Iterator<Item = Place> {
        self.source().into_iter().chain(self.target())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Making {
    /// On the frame's own builder.
    Recorded,
    /// By the app, for this frame.
    Built,
    /// By the app, once for all frames.
    Kept { is_simultaneous: bool },
}

#[derive(Clone, Debug)]
pub struct Pass {
    /// An index into [`QUEUES`].
    pub queue: usize,
    pub making: Making,
    pub commands: Vec<Command>,
}

#[derive(Clone, Debug)]
pub enum Step {
    /// Acquires a frame and records it. Without `presents`, the frame is left open.
    Draw {
        window: usize,
        passes: Vec<Pass>,
        presents: bool,
    },
    Present {
        window: usize,
    },
    DropFrame {
        window: usize,
    },
    /// Another thread takes a guard, if it can.
    Hold {
        buffer: usize,
        writes: bool,
    },
    LetGo,
    /// The GPU finishes some of what one queue has.
    Advance {
        queue: usize,
        jobs: usize,
    },
    /// Replaces an image with one that has never been used.
    Renew {
        image: usize,
    },
    /// The next acquire finds its swapchain out of date.
    Outdate,
    /// Waits for both presenters, and compares everything so far with the model.
    Settle,
}

fn place(has_screen: bool) -> impl Strategy<Value = Place> {
    let buffers = (0..BUFFERS).map(Place::Buffer);
    let others = (0..IMAGES).map(Place::Image).chain(has_screen.then_some(Place::Screen));
    select(buffers.chain(others).collect::<Vec<_>>())
}

fn command(has_screen: bool) -> impl Strategy<Value = Command> {
    let place = || place(has_screen);
    prop_oneof![
        place().prop_map(Command::Set),
        place().prop_map(Command::Upload),
        place().prop_map(Command::Show),
        (place(), place()).prop_map(|(from, to)| {
            if from == to { Command::Show(from) } else { Command::Copy(from, to) }
        }),
    ]
}

fn pass() -> impl Strategy<Value = Pass> {
    let making = || prop_oneof![3 => Just(Making::Recorded), 1 => Just(Making::Built)];
    let new = |queues: &'static [usize], has_screen| {
        let parts = (select(queues), making(), vec(command(has_screen), 0..4));
        parts.prop_map(|(queue, making, commands)| Pass { queue, making, commands })
    };
    // There are few of these, so that each comes again while it is in flight.
    let kept = (0..QUEUES.len(), any::<bool>()).prop_map(|(queue, is_simultaneous)| Pass {
        queue,
        making: Making::Kept { is_simultaneous },
        commands: vec![Command::Copy(Place::Buffer(queue), Place::Buffer((queue + 1) % BUFFERS))],
    });
    prop_oneof![4 => new(&[0, 0, 1, 2], true), 3 => new(&[0, 1, 2, 3], false), 1 => kept]
}

/// Steps that draw to these windows.
pub fn script(windows: &'static [usize]) -> impl Strategy<Value = Vec<Step>> {
    let draw = (select(windows), vec(pass(), 0..4), prop::bool::weighted(0.8));
    let step = prop_oneof![
        24 => draw.prop_map(|(window, passes, presents)| Step::Draw { window, passes, presents }),
        2 => select(windows).prop_map(|window| Step::Present { window }),
        3 => select(windows).prop_map(|window| Step::DropFrame { window }),
        6 => (0..BUFFERS, any::<bool>()).prop_map(|(buffer, writes)| Step::Hold { buffer, writes }),
        5 => Just(Step::LetGo),
        8 => (0..QUEUES.len(), 1..8usize).prop_map(|(queue, jobs)| Step::Advance { queue, jobs }),
        2 => (0..IMAGES).prop_map(|image| Step::Renew { image }),
        1 => Just(Step::Outdate),
        1 => Just(Step::Settle),
    ];
    vec(step, 0..120)
}
