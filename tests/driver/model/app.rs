//! Takes a script's steps on two real presenters, and notes in the ledger what was promised.

use super::{
    guards::Other,
    ledger::{Entry, Fate, Ledger, Written},
    resources::{Recording, Resources},
    script::{
        BUFFERS, Command, IMAGES, Making, Pass, Place, QUEUES, SHARED_WINDOW, Step, WINDOWS, layers,
    },
};
use crate::support::{Commands, options, validated};
use ash::vk::{self, QueueFlags};
use std::{
    collections::{BTreeMap, BTreeSet},
    iter, mem,
    sync::{Arc, Barrier},
    thread,
    time::Instant,
};
use testkit::{Driver, Fault, Gpu, Pace, Simulation};
use vkstage::{
    Error, Frame, Messages, Presenter, Ready, queue,
    vulkano::{
        command_buffer::{
            CommandBufferUsage, PrimaryAutoCommandBuffer, PrimaryCommandBufferAbstract,
        },
        device::Queue,
        instance::debug::ValidationFeatureEnable::SynchronizationValidation,
        sync::GpuFuture,
    },
};

pub struct App {
    open: [Option<Open>; WINDOWS],
    /// By buffer, with whether the guard writes.
    guards: BTreeMap<usize, (Other, bool)>,
    prowler: Option<Other>,
    /// By queue and command, and whether it is for simultaneous use.
    kept: BTreeMap<(usize, Command, bool), Arc<PrimaryAutoCommandBuffer>>,
    /// The app's own submissions, and what each reads. Dropping one waits for it.
    own_reads: Vec<(Place, Box<dyn GpuFuture>)>,
    /// Whether a command buffer is known to have been built with each image.
    is_used: [bool; IMAGES],
    /// The places that have been written by work that runs.
    written: BTreeSet<Place>,
    /// The places that work may be writing now.
    unsettled: BTreeSet<Place>,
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
            own_reads: Vec::new(),
            is_used: [false; IMAGES],
            written: (0..BUFFERS).map(Place::Buffer).collect(),
            unsettled: BTreeSet::new(),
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
            Step::Submit { ref passes, waits } => self.submit(passes, waits),
            Step::OwnRead { queue, place } => self.read_on_its_own(queue, place),
            Step::Hold { buffer, writes } => self.hold(buffer, writes),
            Step::LetGo => self.let_go(),
            Step::Advance { queue, jobs } => {
                let (family, index) = QUEUES[queue];
                (0..jobs).for_each(|_| _ = self.driver.finish_next(family, index));
            }
            Step::Renew { image, loses_first_use } if self.open.iter().all(Option::is_none) => {
                self.renew(image, loses_first_use);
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
        let commands = (0..IMAGES).map(Command::ShowLayers).collect();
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
        let queue = &self.queue(pass.queue);
        // vulkano has the first command buffer that is built with an image discard its contents.
        let is_first_use =
            pass.commands.iter().flat_map(|it| it.images()).any(|at| !self.is_used[at]);
        if let (Making::Kept { is_simultaneous }, false) = (pass.making, is_first_use) {
            let command = pass.commands[0];
            let mut builder = self.builder(
                queue,
                match is_simultaneous {
                    true => CommandBufferUsage::SimultaneousUse,
                    false => CommandBufferUsage::MultipleSubmit,
                },
            );
            let kept =
                self.kept.entry((pass.queue, command, is_simultaneous)).or_insert_with(|| {
                    self.resources.prepare_to_keep(command).record(&mut builder);
                    builder.build().unwrap()
                });
            frame.execute(queue, kept.clone());
            return Written { commands: vec![(command, 0)], receipt: None };
        }
        let (recording, written) =
            self.resources.prepare(&pass.commands, Some(frame.image()), can_clear(pass.queue));
        if pass.making == Making::Built && (is_next || !is_first_use) {
            let mut builder = self.builder(queue, CommandBufferUsage::OneTimeSubmit);
            recording.record(&mut builder);
            frame.execute(queue, builder.build().unwrap());
        } else {
            recording.record(frame.record_on(queue).unwrap());
        }
        written
    }

    fn queue(&self, queue: usize) -> Arc<Queue> {
        let (family, index) = QUEUES[queue];
        self.ready.queue_at(family, index).unwrap().clone()
    }

    fn builder(&self, queue: &Queue, usage: CommandBufferUsage) -> Commands {
        let allocator = self.ready.command_buffer_allocator().clone();
        Commands::primary(allocator, queue.queue_family_index(), usage).unwrap()
    }

    fn renew(&mut self, image: usize, loses_first_use: bool) {
        self.resources.renew(image);
        self.kept.retain(|(_, command, _), _| command.images().all(|used| used != image));
        self.is_used[image] = loses_first_use;
        for layer in layers(image) {
            self.written.remove(&layer);
            self.ledger.note(Entry::Undefined(layer));
        }
        if loses_first_use {
            let mut builder = self.builder(&self.queue(0), CommandBufferUsage::OneTimeSubmit);
            self.resources
                .prepare(&[Command::ShowLayers(image)], None, true)
                .0
                .record(&mut builder);
            builder.build().unwrap();
        }
    }

    /// The passes may read the same places. Commands whose order would matter are left out.
    fn submit(&mut self, passes: &[Pass], waits: bool) {
        let mut taken = Vec::<Command>::new();
        let (recordings, written): (Vec<_>, Vec<_>) = (passes.iter())
            .map(|pass| {
                let mut commands = pass.commands.clone();
                commands.retain(|one| taken.iter().all(|&other| !one.conflicts_with(other)));
                taken.extend(&commands);
                let (recording, written) =
                    self.resources.prepare(&commands, None, can_clear(pass.queue));
                ((self.queue(pass.queue), recording), written)
            })
            .unzip();
        let (ready, together) = (&self.ready, &Barrier::new(passes.len()));
        let submit = |(queue, recording): (Arc<Queue>, Recording)| {
            let submission = ready.submit(&queue, |builder| {
                recording.record(builder);
                together.wait();
                Ok(())
            })?;
            if waits { submission.wait() } else { Ok(()) }
        };
        let outcomes: Vec<_> = thread::scope(|scope| {
            let threads: Vec<_> =
                recordings.into_iter().map(|it| scope.spawn(|| submit(it))).collect();
            threads.into_iter().map(|thread| thread.join().unwrap()).collect()
        });
        for (pass, outcome) in iter::zip(written, outcomes) {
            let is_racing = pass.commands.iter().any(|&(command, _)| self.would_race(command));
            let is_right = match outcome {
                Ok(()) => !is_racing,
                Err(Error::ResourceUnavailable { .. }) => is_racing || self.may_be_refused(&pass),
                Err(_) => false,
            };
            assert!(is_right, "{outcome:?} for {:?}", pass.commands);
            self.note(vec![(pass, if outcome.is_ok() { Fate::Runs } else { Fate::DoesNotRun })]);
        }
    }

    /// vulkano would allow it only for a place that no work is writing, and that has been written.
    fn read_on_its_own(&mut self, queue: usize, place: Place) {
        if self.prowler.is_some() || !self.written.contains(&place) {
            return;
        }
        let command = Command::Show(place);
        if self.unsettled.contains(&place) || self.would_race(command) {
            self.settle();
        }
        let queue = self.queue(queue);
        let mut builder = self.builder(&queue, CommandBufferUsage::OneTimeSubmit);
        let (recording, written) = self.resources.prepare(&[command], None, false);
        recording.record(&mut builder);
        let running = builder.build().unwrap().execute(queue).unwrap();
        self.own_reads.push((place, running.then_signal_fence_and_flush().unwrap().boxed()));
        self.note(vec![(written, Fate::Runs)]);
    }

    /// Whether a refusal is allowed though no guard of the script's is in the way.
    fn may_be_refused(&self, pass: &Written) -> bool {
        let is_read = |place| self.own_reads.iter().any(|(read, _)| *read == place);
        self.prowler.is_some()
            || pass.commands.iter().filter_map(|(it, _)| it.target()).any(is_read)
    }

    fn note(&mut self, passes: Vec<(Written, Fate)>) {
        for (pass, fate) in &passes {
            for (command, _) in &pass.commands {
                self.unsettled.extend(command.target());
                if *fate == Fate::Runs {
                    self.written.extend(command.target());
                    // The first use of any layer writes them all.
                    for image in
                        command.images().filter(|&it| !mem::replace(&mut self.is_used[it], true))
                    {
                        self.unsettled.extend(layers(image));
                    }
                }
            }
        }
        self.ledger.note(Entry::Frame(passes));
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
            Err(Error::ResourceUnavailable { .. }) => {
                racing.is_some() || passes.iter().any(|(pass, _)| self.may_be_refused(pass))
            }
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
        let passes = iter::zip(0.., passes).map(|(at, (pass, _))| (pass, fate(at)));
        self.note(passes.collect());
    }

    fn would_race(&self, command: Command) -> bool {
        self.guards.iter().any(|(&buffer, &(_, writes))| {
            let held = Place::Buffer(buffer);
            command.target() == Some(held) || (writes && command.sources().contains(&held))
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
        mem::take(&mut self.guards).into_values().for_each(|(guard, _)| guard.stop());
    }

    fn settle(&mut self) {
        self.presenters.iter_mut().for_each(|presenter| presenter.wait_idle().unwrap());
        self.ready.wait_idle().unwrap();
        self.own_reads.clear();
        self.unsettled.clear();
        self.let_go();
        for (at, buffer) in self.resources.buffers.iter().enumerate() {
            let found = buffer.write().expect("a buffer is still locked")[0];
            self.ledger.note(Entry::CpuRead(Place::Buffer(at), found));
        }
        self.ledger.audit();
    }
}

/// A family that only transfers cannot clear an image.
fn can_clear(queue: usize) -> bool {
    QUEUES[queue].0 != 2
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
