//! Random chains of futures, checked by synchronisation validation and against a model.

use crate::{
    renderer::{Command, Renderer},
    support::options,
};
use proptest::{collection::vec, option, prelude::*, sample::select, test_runner::RngSeed};
use std::{convert::identity, sync::Arc};
use testkit::Simulation;
use vkstage::{
    Error,
    vulkano::{
        buffer::Subbuffer,
        image::Image,
        sync::{self, GpuFuture},
    },
};

const BUFFERS: usize = 3;

#[derive(Clone, Copy, Debug)]
enum Use {
    Image,
    Depth,
    Fill(usize, u32),
    /// From one buffer to the next.
    Copy(usize),
}

/// One command buffer, and what is joined just before it.
#[derive(Clone, Debug)]
struct Pass {
    join: Option<Join>,
    uses: Vec<Use>,
}

#[derive(Clone, Copy, Debug)]
enum Join {
    Now,
    /// On another queue. The pass copies it to the first buffer.
    Upload {
        value: u32,
        is_flushed: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Signal {
    Semaphore,
    FlushedSemaphore,
    Fence,
    FlushedFence,
    AwaitedFence,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Present,
    /// The last part also fills a buffer that the CPU holds.
    Refusal,
    DropFrame,
    /// After one command buffer, as an early return would.
    DropWork,
}

/// vulkano submits what comes before a signal, and can check only one command buffer there.
#[derive(Clone, Debug)]
struct Chain {
    /// Whether it starts with a clear that the app flushes.
    flushes_first: bool,
    signalled: Vec<(Pass, Signal)>,
    last: Vec<Pass>,
    ending: Ending,
}

fn uses() -> impl Strategy<Value = Vec<Use>> {
    let one = prop_oneof![
        Just(Use::Image),
        Just(Use::Depth),
        (0..BUFFERS, any::<u32>()).prop_map(|(buffer, value)| Use::Fill(buffer, value)),
        (0..BUFFERS).prop_map(Use::Copy),
    ];
    vec(one, 0..3)
}

fn pass() -> impl Strategy<Value = Pass> {
    let upload =
        any::<(u32, bool)>().prop_map(|(value, is_flushed)| Join::Upload { value, is_flushed });
    let join = option::weighted(0.3, prop_oneof![Just(Join::Now), upload]);
    (join, uses()).prop_map(|(join, uses)| Pass { join, uses })
}

fn chain() -> impl Strategy<Value = Chain> {
    use Signal::{AwaitedFence, Fence, FlushedFence, FlushedSemaphore, Semaphore};
    let signal = select(vec![Semaphore, FlushedSemaphore, Fence, FlushedFence, AwaitedFence]);
    let signalled = prop_oneof![Just(Vec::new()), vec((pass(), signal), 1..3)];
    let ending = prop_oneof![
        9 => Just(Ending::Present),
        3 => select(vec![Ending::Refusal, Ending::DropFrame, Ending::DropWork]),
    ];
    let parts = (prop::bool::weighted(0.2), signalled, vec(pass(), 0..4), ending);
    parts.prop_map(|(flushes_first, signalled, mut last, ending)| {
        // A join with a semaphore would have vulkano submit the command buffers before it, too.
        for pass in last.iter_mut().skip(1) {
            pass.join = pass.join.and(Some(Join::Now));
        }
        Chain { flushes_first, signalled, last, ending }
    })
}

struct Scene {
    renderer: Renderer,
    depth: Arc<Image>,
    buffers: [Subbuffer<[u32]>; BUFFERS],
    /// What the buffers should hold once the work so far has run.
    expected: [u32; BUFFERS],
}

impl Scene {
    fn draw(&mut self, chain: &Chain) {
        let frame = self.renderer.frame();
        let image = frame.image().clone();
        let mut work = frame.boxed();
        if chain.ending == Ending::DropFrame {
            return;
        }
        if chain.flushes_first || chain.ending == Ending::DropWork {
            work = self.renderer.then(work, &[Command::Clear(&image)]);
            if chain.ending == Ending::DropWork {
                return;
            }
            work.flush().unwrap();
        }
        for (pass, signal) in &chain.signalled {
            work = then_signal(self.add(work, pass, &image), *signal);
        }

        let without_last_part = self.expected;
        for pass in &chain.last {
            work = self.add(work, pass, &image);
        }
        if chain.ending != Ending::Refusal {
            return self.renderer.presenter.present(work).unwrap();
        }
        let held = self.renderer.buffer(1);
        let borrowed = held.read().unwrap();
        let work = self.renderer.then(work, &[Command::Fill(&held, 7)]);
        let refused = self.renderer.presenter.present(work);
        assert!(matches!(refused, Err(Error::ResourceUnavailable { .. })), "{refused:?}");
        assert_eq!(*borrowed, [0]);
        self.expected = without_last_part;
    }

    fn add(
        &mut self,
        mut work: Box<dyn GpuFuture>,
        pass: &Pass,
        image: &Arc<Image>,
    ) -> Box<dyn GpuFuture> {
        let uploaded = self.renderer.buffer(1);
        let mut commands = Vec::new();
        match pass.join {
            Some(Join::Now) => {
                work = work.join(sync::now(self.renderer.ready.device().clone())).boxed()
            }
            Some(Join::Upload { value, is_flushed }) => {
                let upload = self.renderer.upload(&uploaded, value);
                if is_flushed {
                    upload.flush().unwrap();
                }
                work = work.join(upload).boxed();
                commands.push(Command::CopyTo(&uploaded, &self.buffers[0]));
                self.expected[0] = value;
            }
            None => {}
        }
        for one in &pass.uses {
            commands.push(match *one {
                Use::Image => Command::Clear(image),
                Use::Depth => Command::Clear(&self.depth),
                Use::Fill(buffer, value) => {
                    self.expected[buffer] = value;
                    Command::Fill(&self.buffers[buffer], value)
                }
                Use::Copy(from) => {
                    let to = (from + 1) % BUFFERS;
                    self.expected[to] = self.expected[from];
                    Command::CopyTo(&self.buffers[from], &self.buffers[to])
                }
            });
        }
        self.renderer.then(work, &commands)
    }

    /// Copies them first, as the buffers themselves may have stayed locked after a refusal.
    fn contents(&mut self) -> [u32; BUFFERS] {
        let copies = [(); BUFFERS].map(|()| self.renderer.buffer(1));
        let commands = self.buffers.iter().zip(&copies).map(|(from, to)| Command::CopyTo(from, to));
        let frame = self.renderer.frame();
        let work = self.renderer.then(frame, &commands.collect::<Vec<_>>());
        self.renderer.presenter.present(work).unwrap();
        self.renderer.presenter.wait_idle().unwrap();
        copies.map(|copy| copy.read().unwrap()[0])
    }
}

fn then_signal(work: Box<dyn GpuFuture>, signal: Signal) -> Box<dyn GpuFuture> {
    match signal {
        Signal::Semaphore => work.then_signal_semaphore().boxed(),
        Signal::FlushedSemaphore => work.then_signal_semaphore_and_flush().unwrap().boxed(),
        Signal::Fence => work.then_signal_fence().boxed(),
        Signal::FlushedFence => work.then_signal_fence_and_flush().unwrap().boxed(),
        Signal::AwaitedFence => {
            let fence = work.then_signal_fence();
            fence.wait(None).unwrap();
            fence.boxed()
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        max_shrink_iters: 200,
        rng_seed: RngSeed::Fixed(9),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_chain_is_valid_and_does_its_work(
        is_slow in prop::bool::weighted(0.75),
        frames_in_flight in 1..4usize,
        chains in vec(chain(), 1..24),
    ) {
        let machine = if is_slow { Simulation::slow } else { identity };
        let renderer = Renderer::new(machine, options().frames_in_flight(frames_in_flight));
        let mut scene = Scene {
            depth: renderer.depth_image(),
            buffers: [(); BUFFERS].map(|()| renderer.buffer(1)),
            expected: [0; BUFFERS],
            renderer,
        };
        // vulkano cannot recover from losing an image's first use, in the parts that it submits.
        scene.renderer.show(&[Command::Clear(&scene.depth)]).unwrap();
        for chain in &chains {
            scene.draw(chain);
        }
        prop_assert_eq!(scene.contents(), scene.expected);
        if chains.iter().all(|chain| chain.ending != Ending::Refusal) {
            prop_assert!(scene.buffers.iter().all(|buffer| buffer.write().is_ok()));
        }
        scene.renderer.finish((scene.depth, scene.buffers));
    }
}
