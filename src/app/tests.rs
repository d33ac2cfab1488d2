//! No desktop suspends an app, so these tests send the events themselves. tests/driver has the
//! rest.

use super::{App, Control, Restart, event_loop::Handler, wake::Wakeups};
use crate::{Builder, Error, Frame, NoSurface, Presenter, Ready, Result, Validation, WithSurface};
use ash::vk;
use std::{
    cell::{Cell, RefCell},
    sync::Arc,
    task::Waker,
    time::Instant,
};
use testkit::{Driver, Fault, Simulation};
use vulkano::image::view::ImageView;
use winit::{
    application::ApplicationHandler,
    event::WindowEvent,
    event_loop::{ActiveEventLoop, ControlFlow},
    window::Window,
};

/// A machine that allows one swapchain, and what an app has done on it.
struct World {
    driver: Driver,
    builder: Builder<NoSurface>,
    /// Whether each frame's images were new.
    frames: RefCell<Vec<bool>>,
    /// The waker that each tick was given.
    ticks: RefCell<Vec<Waker>>,
    has_redrawn: Cell<bool>,
}

impl World {
    fn new() -> Self {
        let driver = Simulation::new().with_one_swapchain().start();
        let builder =
            Builder::new("Test").validation(Validation::Required).library(driver.library());
        let (frames, ticks, has_redrawn) = Default::default();
        Self { driver, builder, frames, ticks, has_redrawn }
    }

    fn handler(&self) -> Handler<'_, Holder<'_>> {
        let start = |event_loop: &ActiveEventLoop| {
            self.set_up(self.builder.clone().window(event_loop, Window::default_attributes())?)
        };
        Handler::new(start, Wakeups::new(|| {}))
    }

    fn set_up(&self, builder: Builder<WithSurface>) -> Result<(Holder<'_>, Presenter)> {
        let (ready, presenter) = builder.select()?.build_with_presenter(Default::default())?;
        Ok((Holder { world: self, views: Vec::new(), _ready: ready }, presenter))
    }

    fn count(&self, kind: &str) -> isize {
        self.driver.live().get(kind).copied().unwrap_or(0)
    }

    fn finish<'a>(&self, mut handler: Handler<'a, Holder<'a>>, event_loop: &ActiveEventLoop) {
        handler.exiting(event_loop);
        handler.outcome.unwrap();
        assert_eq!(self.driver.live(), [].into());
        let messages = self.builder.messages();
        assert_eq!(messages.error_count(), 0, "{:#?}", messages.take());
    }
}

/// Holds swapchain images until it is told not to.
struct Holder<'a> {
    world: &'a World,
    views: Vec<Arc<ImageView>>,
    _ready: Ready,
}

impl App for Holder<'_> {
    type Error = Error;

    fn render(&mut self, frame: &Frame, _: &mut Control<'_>) -> Result<()> {
        self.world.frames.borrow_mut().push(frame.images_changed());
        self.views.push(frame.view().clone());
        Ok(())
    }

    fn event(&mut self, _: &WindowEvent, _: &mut Control<'_>) -> Result<()> {
        self.world.has_redrawn.set(true);
        Ok(())
    }

    fn tick(&mut self, control: &mut Control<'_>) -> Result<Option<Instant>> {
        self.world.ticks.borrow_mut().push(control.waker().clone());
        Ok(None)
    }

    fn release_images(&mut self) {
        self.views.clear();
    }

    fn restart(self, _: Error) -> Result<impl FnOnce(Restart) -> Result<(Self, Presenter)>> {
        let world = self.world;
        Ok(|restart: Restart| {
            restart.set_up(world.builder.clone(), |builder| world.set_up(builder))
        })
    }
}

fn redraw<'a>(handler: &mut Handler<'a, Holder<'a>>, event_loop: &ActiveEventLoop, times: usize) {
    for _ in 0..times {
        let running = handler.running.as_ref().expect("the app has ended");
        let (id, world) = (running.window_id(), running.app.world);
        // A frame that had to be waited for is drawn at a second event.
        world.has_redrawn.set(false);
        while !world.has_redrawn.get() {
            handler.window_event(event_loop, id, WindowEvent::RedrawRequested);
            assert!(handler.running.is_some() || world.has_redrawn.get(), "the app has ended");
        }
    }
}

#[test]
fn it_sleeps_with_no_surface_while_suspended_and_resumes_on_the_same_device() {
    testkit::in_event_loop(|event_loop| {
        let world = World::new();
        let mut handler = world.handler();
        for _ in 0..3 {
            handler.resumed(event_loop);
            redraw(&mut handler, event_loop, 2);
            assert_eq!(world.frames.take(), [true, false]);

            handler.suspended(event_loop);
            assert_eq!(world.count("Surface"), 0);
            redraw(&mut handler, event_loop, 1);
            world.ticks.take();
            handler.about_to_wait(event_loop);
            assert_eq!((world.frames.take().len(), world.ticks.take().len()), (0, 1));
            assert_eq!(event_loop.control_flow(), ControlFlow::Wait);
        }
        let calls = world.driver.take_calls();
        assert_eq!(calls.iter().filter(|&&call| call == "vkCreateDevice").count(), 1);
        world.finish(handler, event_loop);
        Ok(())
    });
}

#[test]
fn a_device_that_is_lost_at_a_suspend_is_replaced_at_the_resume() {
    testkit::in_event_loop(|event_loop| {
        let world = World::new();
        let mut handler = world.handler();
        handler.resumed(event_loop);
        redraw(&mut handler, event_loop, 1);
        for wait in ["vkWaitForFences", "vkQueueWaitIdle"] {
            world.driver.fail(Fault::new(wait, vk::Result::ERROR_DEVICE_LOST));
        }
        handler.suspended(event_loop);
        handler.about_to_wait(event_loop);
        assert_eq!(world.driver.live(), [].into());

        world.driver.heal();
        handler.resumed(event_loop);
        redraw(&mut handler, event_loop, 2);
        assert_eq!(world.frames.take(), [true, true, false]);
        world.finish(handler, event_loop);
        Ok(())
    });
}

#[test]
fn twenty_restarts_leave_no_more_objects_alive_than_the_first() {
    testkit::in_event_loop(|event_loop| {
        let world = World::new();
        let mut handler = world.handler();
        handler.resumed(event_loop);
        let window = handler.running.as_ref().unwrap().presenter.window().unwrap().clone();
        let mut first = None;
        for _ in 0..20 {
            redraw(&mut handler, event_loop, 3);
            let loss = Fault::new("vkQueuePresent", vk::Result::ERROR_DEVICE_LOST);
            world.driver.fail(loss.once_after(0));
            redraw(&mut handler, event_loop, 1);
            assert_eq!(world.frames.take(), [true, false, false, false]);

            let alive = (world.driver.live(), Arc::strong_count(&window));
            assert_eq!(first.get_or_insert(alive.clone()), &alive);
            assert_eq!(["Instance", "Device", "Swapchain"].map(|kind| world.count(kind)), [1; 3]);
            // As a minute with no loss would.
            handler.running.as_mut().unwrap().presenter.losses = None;
        }
        let ticks = world.ticks.take();
        assert!(ticks[0].will_wake(&ticks[19]), "the first waker still serves");
        world.finish(handler, event_loop);
        Ok(())
    });
}
