//! The state machine, driven as a presenter drives it, by a driver that follows a script.

use super::*;
use crate::plan::time_limits::OUTAGE_PATIENCE;
use VulkanError::{
    DeviceLost, InitializationFailed, OutOfDate, OutOfHostMemory, SurfaceLost, Unknown,
};
use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use std::collections::VecDeque;

const SECOND: Duration = Duration::from_secs(1);
const FRAME: Duration = Duration::from_millis(16);

/// What the driver says to one call. An answer that the call cannot give counts as `Good`.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Answer {
    Good,
    Suboptimal,
    NewSettings,
    NoExtent,
    Timeout,
    Busy,
    Error(VulkanError),
}

/// What one frame came to.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Outcome {
    Shown,
    NotShown,
    Error,
}

struct Model {
    recovery: Recovery,
    now: Instant,
    /// Given in order. After them, each operation gets its answer in `lasting`.
    script: VecDeque<Answer>,
    lasting: fn(Operation) -> Answer,
    has_swapchain: bool,
    queries: u32,
    rebuilds: u32,
    warnings: u32,
    waited: Duration,
}

impl Model {
    fn running(timeout: Duration) -> Self {
        let mut model = Self {
            recovery: Recovery::new(Some(timeout)),
            now: Instant::now(),
            script: VecDeque::new(),
            lasting: |_| Answer::Good,
            has_swapchain: false,
            queries: 0,
            rebuilds: 0,
            warnings: 0,
            waited: Duration::ZERO,
        };
        model.tell(Event::Started);
        assert_eq!(model.frame(), Outcome::Shown);
        Self { queries: 0, rebuilds: 0, ..model }
    }

    fn with(lasting: fn(Operation) -> Answer) -> Self {
        Self { lasting, ..Self::running(SECOND) }
    }

    fn tell(&mut self, event: Event) -> Step {
        self.has_swapchain &= event != Event::Suspended;
        let step = self.recovery.advance(event, self.now);
        self.warnings += u32::from(step == Step::Warn);
        step
    }

    fn answer(&mut self, operation: Operation) -> Answer {
        self.script.pop_front().unwrap_or((self.lasting)(operation))
    }

    fn repair(&mut self, repair: Repair) -> Event {
        if repair == Repair::ReleaseSurface {
            self.has_swapchain = false;
            return Event::SurfaceReleased;
        }
        self.queries += 1;
        match self.answer(Operation::Create) {
            Answer::NoExtent => Event::NoExtent,
            Answer::Timeout => Event::TimedOut,
            Answer::Busy => Event::Busy,
            Answer::Error(code) => {
                self.has_swapchain = false;
                Event::Failed(Operation::Create, Some(code))
            }
            answer if answer != Answer::NewSettings && repair == Repair::Check => Event::Unchanged,
            answer => {
                self.has_swapchain = true;
                self.rebuilds += 1;
                Event::Rebuilt { has_new_settings: answer == Answer::NewSettings }
            }
        }
    }

    fn frame(&mut self) -> Outcome {
        let mut event = Event::FrameWanted;
        for _ in 0..=3 * REPAIRS_PER_CALL + 3 {
            event = match self.tell(event) {
                Step::Repair(repair) => self.repair(repair),
                Step::Acquire => self.acquire(),
                Step::Draw => return self.present(),
                Step::Return | Step::Warn => return Outcome::NotShown,
                Step::Fail => return Outcome::Error,
            };
        }
        panic!("one call does unbounded work");
    }

    fn acquire(&mut self) -> Event {
        assert!(self.has_swapchain, "an acquire with no swapchain");
        match self.answer(Operation::Acquire) {
            answer @ (Answer::Timeout | Answer::Busy) => {
                let timeout = self.recovery.timeout().unwrap();
                self.now += timeout;
                self.waited += timeout;
                if answer == Answer::Busy { Event::Busy } else { Event::TimedOut }
            }
            Answer::Error(code) => Event::Failed(Operation::Acquire, Some(code)),
            answer => {
                Event::Acquired { was_presented: true, is_suboptimal: answer == Answer::Suboptimal }
            }
        }
    }

    fn present(&mut self) -> Outcome {
        match self.answer(Operation::Present) {
            Answer::Error(code) => match self.tell(Event::Failed(Operation::Present, Some(code))) {
                Step::Fail => Outcome::Error,
                Step::Return | Step::Warn => Outcome::NotShown,
                step => panic!("{step:?} in the middle of a present"),
            },
            answer => {
                self.tell(Event::Presented { is_suboptimal: answer == Answer::Suboptimal });
                Outcome::Shown
            }
        }
    }

    /// Asks for a frame every `period`, for `duration`.
    fn run(&mut self, period: Duration, duration: Duration) -> Vec<Outcome> {
        let end = self.now + duration;
        let mut outcomes = Vec::new();
        while self.now < end {
            outcomes.push(self.frame());
            self.now += period;
        }
        outcomes
    }
}

fn only(wanted: Operation, operation: Operation, answer: Answer) -> Answer {
    if operation == wanted { answer } else { Answer::Good }
}

#[test]
fn out_of_date_is_never_fatal_does_not_spin_and_is_logged_once() {
    let hidden: [fn(Operation) -> Answer; 3] = [
        |operation| only(Operation::Create, operation, Answer::Error(OutOfDate)),
        |operation| only(Operation::Acquire, operation, Answer::Error(OutOfDate)),
        |operation| only(Operation::Present, operation, Answer::Error(OutOfDate)),
    ];
    for lasting in hidden {
        let mut model = Model::with(lasting);
        model.tell(Event::Changed);
        let outcomes = model.run(Duration::from_millis(1), 60 * SECOND);
        assert!(outcomes.iter().all(|&outcome| outcome == Outcome::NotShown));
        assert!(model.queries < 350, "{} rebuilds in a minute", model.queries);
        assert_eq!(model.warnings, 1);

        model.lasting = |_| Answer::Good;
        model.tell(Event::Occluded(false));
        assert_eq!(model.frame(), Outcome::Shown);
    }
}

/// Each operation, failing with a code that can pass.
const OUTAGES: [fn(Operation) -> Answer; 6] = [
    |operation| only(Operation::Create, operation, Answer::Error(InitializationFailed)),
    |operation| only(Operation::Create, operation, Answer::Error(SurfaceLost)),
    |operation| only(Operation::Acquire, operation, Answer::Error(Unknown)),
    |operation| only(Operation::Acquire, operation, Answer::Error(SurfaceLost)),
    |operation| only(Operation::Present, operation, Answer::Error(Unknown)),
    |operation| only(Operation::Present, operation, Answer::Error(SurfaceLost)),
];

#[test]
fn an_outage_is_ridden_out_for_five_seconds_with_pauses() {
    for lasting in OUTAGES {
        let mut model = Model::running(SECOND);
        for _ in 0..3 {
            model.lasting = lasting;
            model.queries = 0;
            model.tell(Event::Changed);
            let outcomes = model.run(Duration::from_micros(100), OUTAGE_PATIENCE - FRAME);
            assert!(outcomes.iter().all(|&outcome| outcome == Outcome::NotShown));
            assert!(model.queries < 100, "{} tries", model.queries);
            model.lasting = |_| Answer::Good;
            assert!(model.run(FRAME, SECOND / 4 + FRAME).contains(&Outcome::Shown));
        }
        assert_eq!(model.warnings, 3);
        model.lasting = lasting;
        model.tell(Event::Changed);
        assert!(model.run(FRAME, OUTAGE_PATIENCE + SECOND / 2).contains(&Outcome::Error));
    }
}

#[test]
fn time_in_which_the_app_did_not_try_is_no_part_of_an_outage() {
    let mut model = Model::with(OUTAGES[3]);
    assert_eq!(model.run(60 * SECOND, 180 * SECOND), [Outcome::NotShown; 3]);
}

#[test]
fn some_faults_are_errors_at_once() {
    for code in [DeviceLost, OutOfHostMemory] {
        for good_answers in 0..3 {
            let mut model = Model::running(SECOND);
            model.tell(Event::ImageLost);
            model.script = [Answer::Good].repeat(good_answers).into();
            model.script.push_back(Answer::Error(code));
            assert_eq!(model.frame(), Outcome::Error);
        }
    }
    let lost_commands = Event::Failed(Operation::Other, Some(Unknown));
    assert_eq!(Model::running(SECOND).tell(lost_commands), Step::Fail);
}

#[test]
fn there_is_no_wait_at_the_start_nor_for_a_gpu_that_has_never_presented() {
    for (lasting, queries) in OUTAGES.into_iter().zip([3, 3, 3, 3, 4, 4]) {
        let mut model = Model { recovery: Recovery::new(None), ..Model::with(lasting) };
        if lasting(Operation::Present) != Answer::Good {
            model.tell(Event::Started);
        }
        assert!([(); 4].iter().any(|()| model.frame() == Outcome::Error));
        assert_eq!(model.queries, queries);
    }
}

#[test]
fn a_busy_gpu_is_waited_for_until_it_seems_hung_and_gets_no_rebuild() {
    let mut model = Model::running(SECOND);
    for _ in 0..10 {
        model.script = [Answer::Busy; 3].into();
        while model.frame() != Outcome::Shown {
            assert_eq!(model.recovery.retry_at(model.now), Some(model.now + BUSY_PAUSE));
        }
    }
    assert_eq!(model.waited, 30 * SECOND);

    model.lasting = |operation| only(Operation::Acquire, operation, Answer::Busy);
    model.run(FRAME, 60 * SECOND);
    assert_eq!((model.waited, model.queries), (35 * SECOND, 0));
    assert_eq!(model.recovery.retry_at(model.now), Some(model.now + SECOND / 4));
}

#[test]
fn suboptimal_is_rebuilt_for_when_it_starts() {
    let mut model = Model::with(|_| Answer::Suboptimal);
    model.run(FRAME, 10 * SECOND);
    // Each rebuild is made twice, because its first acquire is suboptimal too.
    assert_eq!((model.queries, model.rebuilds), (2, 2));

    // The window may have changed again during the rebuild, so it gets one more look.
    model.tell(Event::Changed);
    model.script.push_back(Answer::NewSettings);
    model.run(FRAME, 10 * SECOND);
    assert_eq!((model.queries, model.rebuilds), (5, 4));
}

#[test]
fn suboptimal_that_comes_back_with_each_swapchain_is_left_alone_for_a_while() {
    let mut model = Model::running(SECOND);
    let relapse = |model: &mut Model| {
        for lasting in [|_| Answer::Suboptimal, |_| Answer::Good] {
            model.lasting = lasting;
            model.run(FRAME, 3 * FRAME);
        }
    };
    for _ in 0..20 {
        relapse(&mut model);
    }
    assert_eq!(model.rebuilds, 3 * 2);
    model.run(FRAME, 3 * SECOND);
    relapse(&mut model);
    assert_eq!(model.rebuilds, 4 * 2);
}

#[test]
fn a_window_that_gives_no_image_is_waited_for_once_and_rebuilt_ever_less_often() {
    let mut model = Model::with(|operation| only(Operation::Acquire, operation, Answer::Timeout));
    model.run(FRAME, 3 * SECOND);
    assert_eq!(model.rebuilds, 1);
    model.run(FRAME, 60 * SECOND);
    assert_eq!((model.waited, model.rebuilds), (SECOND, 9));

    model.tell(Event::Acquired { was_presented: false, is_suboptimal: false });
    assert_eq!(model.recovery.timeout(), Some(Duration::ZERO));
    model.tell(Event::Acquired { was_presented: true, is_suboptimal: false });
    assert_eq!(model.recovery.timeout(), Some(SECOND));
}

#[test]
fn an_app_that_polls_gets_no_rebuild() {
    let mut model = Model::running(Duration::ZERO);
    for _ in 0..500 {
        model.script = [Answer::Timeout; 15].into();
        assert_eq!(model.run(FRAME / 16, FRAME).last(), Some(&Outcome::Shown));
    }
    assert_eq!(model.queries, 0);
}

#[derive(Clone, Debug)]
enum Action {
    Frame,
    Tell(Event),
    Sleep(Duration),
}

fn action() -> impl Strategy<Value = Action> {
    let events = vec![
        Event::ImageLost,
        Event::Changed,
        Event::Occluded(true),
        Event::Occluded(false),
        Event::Minimized(true),
        Event::Minimized(false),
        Event::Suspended,
        Event::Resumed,
    ];
    prop_oneof![
        6 => Just(Action::Frame),
        2 => select(events).prop_map(Action::Tell),
        1 => (0..5000u64).prop_map(|ms| Action::Sleep(Duration::from_millis(ms))),
    ]
}

/// Runs of one answer, since most decisions turn on how long something has lasted.
fn script() -> impl Strategy<Value = VecDeque<Answer>> {
    let codes =
        [OutOfDate, SurfaceLost, InitializationFailed, Unknown, OutOfHostMemory, DeviceLost];
    let others = [
        Answer::Good,
        Answer::Suboptimal,
        Answer::NewSettings,
        Answer::NoExtent,
        Answer::Timeout,
        Answer::Busy,
    ];
    let answer = select([others, codes.map(Answer::Error)].concat());
    let run = (vec(answer, 1..4), 1..40usize).prop_map(|(cycle, times)| cycle.repeat(times));
    vec(run, 0..8).prop_map(|runs| runs.concat().into())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(9),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// `Model::frame` checks that each call's work is bounded, and that it has a swapchain to use.
    #[test]
    fn frames_come_again_after_anything(script in script(), actions in vec(action(), 0..200)) {
        let mut model = Model { script, ..Model::running(SECOND) };
        for action in actions {
            match action {
                Action::Frame if model.frame() != Outcome::Shown => {
                    let retry_at = model.recovery.retry_at(model.now).unwrap();
                    prop_assert!(model.now < retry_at && retry_at <= model.now + SECOND / 4);
                }
                Action::Frame => {}
                Action::Tell(event) => _ = model.tell(event),
                Action::Sleep(duration) => model.now += duration,
            }
        }

        model.script.clear();
        for event in [Event::Resumed, Event::Minimized(false), Event::Occluded(false)] {
            model.tell(event);
        }
        prop_assert_eq!(model.frame(), Outcome::Shown);
        let before = (model.queries, model.rebuilds);
        prop_assert_eq!(model.run(FRAME, 10 * FRAME), [Outcome::Shown; 10]);
        prop_assert_eq!((model.queries, model.rebuilds), before);
        prop_assert_eq!(model.recovery.retry_at(model.now), None);
    }
}
