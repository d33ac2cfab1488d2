//! What an app does, as plain data. Every script is valid: a step that does not apply is skipped.

use proptest::{collection::vec, prelude::*, sample::select};

pub const BUFFERS: usize = 4;
pub const IMAGES: usize = 2;
pub const LAYERS: usize = 2;
pub const WINDOWS: usize = 2;

/// The family and index of each queue. Family 0 draws, 1 computes, and 2 only transfers.
pub const QUEUES: [(u32, u32); 4] = [(0, 0), (0, 1), (1, 0), (2, 0)];

/// Only this window shares its images with family 1.
pub const SHARED_WINDOW: usize = 1;

/// Holds one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Buffer(usize),
    /// An image, and one of its layers.
    Layer(usize, usize),
    /// The first pixel of the frame's image.
    Screen,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Command {
    /// Fills or clears it with a new number.
    Set(Place),
    /// Copies a new number to it from a `SubbufferAllocator`.
    Upload(Place),
    Copy(Place, Place),
    /// Copies it to the pass's receipt.
    Show(Place),
    /// Copies all the layers of an image to the receipt at once.
    ShowLayers(usize),
}

impl Command {
    pub fn sources(self) -> Vec<Place> {
        match self {
            Self::Copy(from, _) | Self::Show(from) => vec![from],
            Self::ShowLayers(image) => layers(image).collect(),
            Self::Set(_) | Self::Upload(_) => Vec::new(),
        }
    }

    pub fn target(self) -> Option<Place> {
        match self {
            Self::Set(to) | Self::Upload(to) | Self::Copy(_, to) => Some(to),
            Self::Show(_) | Self::ShowLayers(_) => None,
        }
    }

    pub fn places(self) -> impl Iterator<Item = Place> {
        self.sources().into_iter().chain(self.target())
    }

    pub fn images(self) -> impl Iterator<Item = usize> {
        self.places().filter_map(|place| match place {
            Place::Layer(image, _) => Some(image),
            _ => None,
        })
    }

    /// Whether it matters which of the two runs first.
    pub fn conflicts_with(self, other: Self) -> bool {
        let writes_to = |one: Self, two: Self| two.places().any(|it| one.target() == Some(it));
        writes_to(self, other) || writes_to(other, self)
    }
}

pub fn layers(image: usize) -> impl Iterator<Item = Place> {
    (0..LAYERS).map(move |layer| Place::Layer(image, layer))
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
    /// Each pass goes to `Ready::submit` from a thread of its own, all at once.
    Submit {
        passes: Vec<Pass>,
        waits: bool,
    },
    /// The app submits a read through vulkano, and waits for it only when it settles.
    OwnRead {
        queue: usize,
        place: Place,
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
        /// Whether the first command buffer that is built with it is thrown away.
        loses_first_use: bool,
    },
    /// The next acquire finds its swapchain out of date.
    Outdate,
    /// Waits for both presenters, and compares everything so far with the model.
    Settle,
}

fn place(has_screen: bool) -> impl Strategy<Value = Place> {
    let buffers = (0..BUFFERS).map(Place::Buffer);
    let others = (0..IMAGES).flat_map(layers).chain(has_screen.then_some(Place::Screen));
    select(buffers.chain(others).collect::<Vec<_>>())
}

fn command(has_screen: bool) -> impl Strategy<Value = Command> {
    let place = || place(has_screen);
    prop_oneof![
        place().prop_map(Command::Set),
        place().prop_map(Command::Upload),
        place().prop_map(Command::Show),
        (0..IMAGES).prop_map(Command::ShowLayers),
        (place(), place()).prop_map(|places| match places {
            (from, to) if from == to => Command::Show(from),
            (from @ Place::Layer(one, _), Place::Layer(two, _)) if one == two =>
                Command::Show(from),
            (from, to) => Command::Copy(from, to),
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
    let kept = (0..QUEUES.len(), any::<bool>(), 0..3).prop_map(|(queue, is_simultaneous, kind)| {
        let (buffer, layer) = (Place::Buffer(queue), Place::Layer(queue % IMAGES, queue / IMAGES));
        let command = match kind {
            0 => Command::Copy(buffer, Place::Buffer((queue + 1) % BUFFERS)),
            1 => Command::Copy(buffer, layer),
            _ => Command::Copy(layer, buffer),
        };
        Pass { queue, making: Making::Kept { is_simultaneous }, commands: vec![command] }
    });
    prop_oneof![4 => new(&[0, 0, 1, 2], true), 3 => new(&[0, 1, 2, 3], false), 2 => kept]
}

/// Steps that draw to these windows.
pub fn script(windows: &'static [usize]) -> impl Strategy<Value = Vec<Step>> {
    let draw = (select(windows), vec(pass(), 0..4), prop::bool::weighted(0.8));
    let submitted = (0..QUEUES.len(), vec(command(false), 0..4))
        .prop_map(|(queue, commands)| Pass { queue, making: Making::Recorded, commands });
    let step = prop_oneof![
        24 => draw.prop_map(|(window, passes, presents)| Step::Draw { window, passes, presents }),
        2 => select(windows).prop_map(|window| Step::Present { window }),
        3 => select(windows).prop_map(|window| Step::DropFrame { window }),
        6 => (0..BUFFERS, any::<bool>()).prop_map(|(buffer, writes)| Step::Hold { buffer, writes }),
        10 => (vec(submitted, 1..=2), prop::bool::weighted(0.2))
            .prop_map(|(passes, waits)| Step::Submit { passes, waits }),
        4 => (0..QUEUES.len(), place(false)).prop_map(|(queue, place)| Step::OwnRead { queue, place }),
        5 => Just(Step::LetGo),
        8 => (0..QUEUES.len(), 1..8usize).prop_map(|(queue, jobs)| Step::Advance { queue, jobs }),
        4 => (0..IMAGES, any::<bool>()).prop_map(|(image, loses_first_use)| Step::Renew { image, loses_first_use }),
        1 => Just(Step::Outdate),
        2 => Just(Step::Settle),
    ];
    vec(step, 0..120)
}
