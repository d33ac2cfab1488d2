//! Takes a script's steps on two real presenters, and notes in the ledger what was promised.

use super::{
    guards::Other,
    ledger::{Entry, Fate, Ledger, Written},
    resources::Resources,
    script::{BUFFERS, Command, IMAGES, Making, Pass, Place, QUEUES, SHARED_WINDOW, Step, WINDOWS},
};
use crate::support::{options, validated};
use ash::vk::{self, QueueFlags};
use std::{collections::BTreeMap, iter, sync::Arc, thread, time::Instant};
use testkit::{Driver, Fault, Gpu, Pace, Simulation};
use vkstage::{
    Error, Frame, Messages, Presenter, Ready, queue,
    vulkano::{
        command_buffer::{AutoCommandBufferBuilder, CommandBufferUsage, PrimaryAutoCommandBuffer},
        instance::debug::ValidationFeatureEnable::SynchronizationValidation,
    },
};

pub struct App {
    open: [Option<Open>; WINDOWS],
    /// By buffer, with whether the guard writes.
    guards: BTreeMap<usize, (Other, bool)>,
    prowler: Option<Other>,
    /// By queue, and whether it is for simultaneous use.
    kept: BTreeMap<(usize, bool), Arc<PrimaryAutoCommandBuffer>>,
    /// Whether each image has been used by work that runs.
    is_used: [bool; IMAGES],
    is_strict: bool,
    ledger: Ledger,
    resources: Resources,
    presenters: [Presenter; WINDOWS],
    ready: Ready,
    driver: Arc<Driver>,
}

/// A frame that is recorded, and its passes with their families.
struct Open {
    frame: Frame,
    passes: Vec<(Written, u32)>,
}

impl App {
    pub fn new(paces: [Pace; 3]) -> Self {
        let mut gpu = Gpu::discrete();
        gpu.families[0].1 = 2;
        gpu.families.extend([(QueueFlags::COMPUTE, 1, false), (QueueFlags::TRANSFER, 1, false)]);
        let driver = Arc::new(Simulation::with([gpu]).start());
        iter::zip(0.., paces).for_each(|(family, pace)| driver.set_family_pace(family, pace));

        let builder = validated().library(driver.library()).require(SynchronizationValidation);
        let builder = builder.surface(testkit::window()).unwrap().queue(queue::family(1));
        let selected = builder.all_queues().select().unwrap();
        let (ready, first) = selected.build_with_presenter(options()).unwrap();
        let shared = options().shared_with(queue::family(1));
        let second = ready.presenter_for(testkit::window(), shared).unwrap();

        let mut ledger = Ledger::default();
        (0..BUFFERS).for_each(|at| ledger.note(Entry::CpuWrote(Place::Buffer(at), 0)));
        Self {
            open: Default::default(),
            guards: BTreeMap::new(),
            prowler: None,
            kept: BTreeMap::new(),
            is_used: [false; IMAGES],
            is_strict: false,
            ledger,
            resources: Resources::new(ready.memory_allocator().clone()),
            presenters: [first, second],
            ready,
            driver,
        }
    }

    /// Excuses no finding of the validation layer.
    pub fn strict(self) -> Self {
        Self { is_strict: true, ..self }
    }

    /// Adds a thread that takes guards whenever it likes, so that any frame may be refused.
    pub fn with_prowler(mut self) -> Self {
        self.start_prowler();
        self
    }

    fn start_prowler(&mut self) {
        self.prowler = Some(Other::prowl(self.resources.buffers.to_vec(), self.driver.clone()));
    }

    pub fn take(&mut self, step: &Step) {
        match *step {
            Step::Draw { window, ref passes, presents } => {
                self.present(window);
                self.draw(window, passes, presents);
                if presents {
                    self.present(window);
                }
            }
            Step::Present { window } => self.present(window),
            Step::DropFrame { window } => self.drop_frame(window),
            Step::Hold { buffer, writes } => self.hold(buffer, writes),
            Step::LetGo => self.let_go(),
            Step::Advance { queue, jobs } => {
                let (family, index) = QUEUES[queue];
                (0..jobs).for_each(|_| _ = self.driver.finish_next(family, index));
            }
            Step::Renew { image } if self.open.iter().all(Option::is_none) => {
                self.resources.renew(image);
                self.is_used[image] = false;
                self.ledger.note(Entry::Undefined(Place::Image(image)));
            }
            Step::Renew { .. } => {}
            Step::Outdate => {
                let fault = Fault::new("vkAcquireNextImage", vk::Result::ERROR_OUT_OF_DATE_KHR);
                self.driver.fail(fault.once_after(0));
            }
            Step::Settle => {
                let had_prowler = self.prowler.take().map(Other::stop).is_some();
                self.settle();
                if had_prowler {
                    self.start_prowler();
                }
            }
        }
        assert_valid(self.ready.messages(), self.is_strict);
    }

    /// Shows what the images hold, checks everything, and then that nothing is left.
    pub fn finish(mut self) {
        self.prowler.take().into_iter().for_each(Other::stop);
        (0..WINDOWS).for_each(|window| self.present(window));
        self.settle();
        let commands = (0..IMAGES).map(|at| Command::Show(Place::Image(at))).collect();
        self.draw(0, &[Pass { queue: 0, making: Making::Recorded, commands }], true);
        self.present(0);
        self.settle();
        let (messages, driver) = (self.ready.messages().clone(), self.driver.clone());
        let is_strict = self.is_strict;
        drop(self);
        assert_valid(&messages, is_strict);
        assert_eq!(driver.live(), [].into());
    }

    fn acquire(&mut self, window: usize) -> Frame {
        let presenter = &mut self.presenters[window];
        let mut tries = (0..100).map(|_| {
            thread::sleep(
                presenter.retry_at().map_or_else(Default::default, |at| at - Instant::now()),
            );
            presenter.acquire().unwrap()
        });
        tries.find_map(|frame| frame).expect("there was no frame")
    }

    fn draw(&mut self, window: usize, passes: &[Pass], presents: bool) {
        let frame = self.acquire(window);
        let passes = passes
            .iter()
            .enumerate()
            .map(|(at, pass)| (self.add(&frame, pass, presents && at == 0), QUEUES[pass.queue].0));
        self.open[window] = Some(Open { passes: passes.collect(), frame });
    }

    /// `is_next` says that no other pass will be presented before this one.
    fn add(&mut self, frame: &Frame, pass: &Pass, is_next: bool) -> Written {
        let (family, index) = QUEUES[pass.queue];
        let queue = self.ready.queue_at(family, index).unwrap();
        let builder = |usage| {
            let allocator = self.ready.command_buffer_allocator().clone();
            AutoCommandBufferBuilder::primary(allocator, family, usage).unwrap()
        };
        // vulkano leaves an image's first transition to the first command buffer that is built.
        let mut places = pass.commands.iter().flat_map(|command| command.places());
        let is_first_use =
            places.any(|place| matches!(place, Place::Image(at) if !self.is_used[at]));
        let mut record = |builder: &mut _| {
            self.resources.record(builder, &pass.commands, frame.image(), family != 2)
        };
        match pass.making {
            Making::Built if is_next || !is_first_use => {
                let mut builder = builder(CommandBufferUsage::OneTimeSubmit);
                let written = record(&mut builder);
                frame.execute(queue, builder.build().unwrap());
                written
            }
            Making::Kept { is_simultaneous } => {
                let kept = self.kept.entry((pass.queue, is_simultaneous)).or_insert_with(|| {
                    let mut builder = builder(match is_simultaneous {
                        true => CommandBufferUsage::SimultaneousUse,
                        false => CommandBufferUsage::MultipleSubmit,
                    });
                    self.resources.record_to_keep(&mut builder, &pass.commands);
                    builder.build().unwrap()
                });
                frame.execute(queue, kept.clone());
                let commands = pass.commands.iter().map(|&command| (command, 0)).collect();
                Written { commands, receipt: None }
            }
            _ if pass.queue == 0 => record(frame.record().unwrap()),
            _ => record(frame.record_on(queue).unwrap()),
        }
    }

    fn present(&mut self, window: usize) {
        let Some(Open { frame, passes }) = self.open[window].take() else { return };
        let first = |is_wrong: &dyn Fn(Command, u32) -> bool| {
            passes.iter().position(|(pass, family)| {
                pass.commands.iter().any(|&(command, _)| is_wrong(command, *family))
            })
        };
        let racing = first(&|command, _| self.would_race(command));
        let trespassing = first(&|command, family| {
            let may_use_screen = family == 0 || window == SHARED_WINDOW;
            !may_use_screen && command.places().any(|place| place == Place::Screen)
        });
        let refused = racing.into_iter().chain(trespassing).min();

        let outcome = self.presenters[window].present(frame);
        let is_right = match outcome {
            Ok(()) => refused.is_none(),
            Err(Error::ResourceUnavailable { .. }) => racing.is_some() || self.prowler.is_some(),
            Err(Error::ImageNotShared { .. }) => trespassing.is_some(),
            Err(_) => false,
        };
        assert!(
            is_right,
            "{outcome:?}, with pass {racing:?} racing and {trespassing:?} trespassing"
        );

        let fate = |at| match refused {
            _ if outcome.is_ok() => Fate::Runs,
            Some(refused) if at >= refused => Fate::DoesNotRun,
            _ => Fate::MayRun,
        };
        for (command, _) in passes.iter().flat_map(|(pass, _)| &pass.commands) {
            for place in command.places().filter(|_| outcome.is_ok()) {
                if let Place::Image(at) = place {
                    self.is_used[at] = true;
                }
            }
        }
        let passes = iter::zip(0.., passes).map(|(at, (pass, _))| (pass, fate(at)));
        self.ledger.note(Entry::Frame(passes.collect()));
    }

    fn would_race(&self, command: Command) -> bool {
        self.guards.iter().any(|(&buffer, &(_, writes))| {
            let held = Some(Place::Buffer(buffer));
            command.target() == held || (writes && command.source() == held)
        })
    }

    fn drop_frame(&mut self, window: usize) {
        let Some(Open { passes, .. }) = self.open[window].take() else { return };
        let passes = passes.into_iter().map(|(pass, _)| (pass, Fate::DoesNotRun));
        self.ledger.note(Entry::Frame(passes.collect()));
    }

    fn hold(&mut self, buffer: usize, writes: bool) {
        if self.prowler.is_some() || self.guards.contains_key(&buffer) {
            return;
        }
        let (place, new) = (Place::Buffer(buffer), writes.then(|| self.resources.new_number()));
        if let Some((guard, found)) = Other::hold(self.resources.buffers[buffer].clone(), new) {
            self.ledger.note(Entry::CpuRead(place, found));
            self.ledger.note(Entry::CpuWrote(place, new.unwrap_or(found)));
            self.guards.insert(buffer, (guard, writes));
        }
    }

    fn let_go(&mut self) {
        std::mem::take(&mut self.guards).into_values().for_each(|(guard, _)| guard.stop());
    }

    fn settle(&mut self) {
        self.presenters.iter_mut().for_each(|presenter| presenter.wait_idle().unwrap());
        self.let_go();
        for (at, buffer) in self.resources.buffers.iter().enumerate() {
            let found = buffer.write().expect("a buffer is still locked")[0];
            self.ledger.note(Entry::CpuRead(Place::Buffer(at), found));
        }
        self.ledger.audit();
    }
}

/// Only a strict app counts two findings, which the order of the layer's calls can cause.
///
/// - The 1.4 layer can find a conflict with a present that is long over, if it sees another window's
///   calls or another queue's work between a semaphore's signal and its wait. Vulkan-ValidationLayers
///   issue 13117 is alike.
/// - Layer 1.4.309 misses an acquire's wait if the simulator holds the present back until the
///   acquire's semaphore has been used again.
fn assert_valid(messages: &Messages, is_strict: bool) {
    const OF_ORDER: [&str; 2] = [
        "SYNC-HAZARD-WRITE-AFTER-PRESENT",
        "UNASSIGNED-VkPresentInfoKHR-pImageIndices-MissingAcquireWait",
    ];
    let mut errors = messages.take();
    errors.retain(|one| one.level() == log::Level::Error);
    errors.retain(|one| is_strict || !one.id().is_some_and(|id| OF_ORDER.contains(&id)));
    assert!(errors.is_empty(), "{errors:#?}");
}
