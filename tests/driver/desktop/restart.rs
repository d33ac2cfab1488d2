//! Starting again after a lost device.

use super::{
    app::{Failure, Script, event_loop, small},
    servers::{
        Kind::{Wayland, X11},
        on,
    },
};
use crate::support::{self, *};
use ash::vk;
use std::{
    cell::{Cell, RefCell},
    sync::Arc,
    time::{Duration, Instant},
};
use testkit::{Driver, Fault, Gpu, Simulation};
use vkstage::{
    App, Builder, Control, Error, Frame, NoSurface, Presenter, Ready, Restart, WithSurface, gpu,
    vulkano::{image::view::ImageView, swapchain::CompositeAlpha, sync::GpuFuture},
    winit::window::WindowId,
};

type Result<T> = std::result::Result<T, Failure>;

fn loss(call: &'static str) -> Fault {
    Fault::new(call, vk::Result::ERROR_DEVICE_LOST)
}

fn two_gpus() -> Driver {
    Simulation::with([Gpu::discrete(), Gpu::integrated()]).with_one_swapchain().start()
}

fn build(builder: Builder<WithSurface>) -> vkstage::Result<(Ready, Presenter)> {
    builder.select()?.build_with_presenter(options())
}

/// What outlives each device.
struct Game<'a> {
    driver: &'a Driver,
    builder: Builder<NoSurface>,
    /// It is given the number of the frame, from 1.
    on_draw: &'a dyn Fn(usize, &Ready) -> Result<()>,
    /// The first letter of each frame's GPU.
    frames: RefCell<String>,
    window: Cell<Option<WindowId>>,
}

/// Plays 12 frames on the loop, and checks that nothing is left. Returns each frame's GPU.
fn play(driver: &Driver, on_draw: &dyn Fn(usize, &Ready) -> Result<()>) -> (String, Result<()>) {
    let builder = validated().library(driver.library());
    let game = Game { driver, builder, on_draw, frames: RefCell::default(), window: None.into() };
    let outcome = vkstage::run_with(event_loop(), |event_loop| {
        Ok(Player::new(&game, game.builder.clone().window(event_loop, small())?)?)
    });
    assert_eq!(driver.live(), [].into());
    assert_valid(game.builder.messages());
    (game.frames.take(), outcome)
}

/// It holds swapchain images, and has no `release_images`.
struct Player<'a> {
    game: &'a Game<'a>,
    ready: Ready,
    views: Vec<Arc<ImageView>>,
}

impl<'a> Player<'a> {
    fn new(
        game: &'a Game<'a>,
        builder: Builder<WithSurface>,
    ) -> vkstage::Result<(Self, Presenter)> {
        let (ready, presenter) = build(builder)?;
        Ok((Self { game, ready, views: Vec::new() }, presenter))
    }
}

impl App for Player<'_> {
    type Error = Failure;

    fn draw(
        &mut self,
        frame: Frame,
        control: &mut Control<'_>,
    ) -> Result<impl GpuFuture + 'static> {
        let id = control.window().id();
        assert_eq!(self.game.window.replace(Some(id)).unwrap_or(id), id);
        self.views.push(frame.view().clone());
        let mut frames = self.game.frames.borrow_mut();
        frames.push_str(&self.ready.gpu().name()[..1]);
        if frames.len() == 12 {
            control.exit();
        }
        (self.game.on_draw)(frames.len(), &self.ready)?;
        Ok(work(frame, |_, _| {}))
    }

    fn restart(self, _: Failure) -> Result<impl FnOnce(Restart) -> Result<(Self, Presenter)>> {
        Ok(move |restart: Restart| {
            let game = self.game;
            assert_eq!(game.driver.live(), [].into(), "the old objects are gone first");
            Ok(restart.set_up(game.builder.clone(), |builder| Player::new(game, builder))?)
        })
    }
}

#[test]
fn by_default_a_lost_device_ends_the_loop() {
    on(&[X11], || {
        let driver = Simulation::new().start();
        driver.fail(loss("vkQueuePresent").once_after(2));
        let outcome = Script::on(&driver).run();
        assert!(matches!(outcome, Err(Failure::Vkstage(Error::DeviceLost(_)))), "{outcome:?}");
    });
}

#[test]
fn an_app_keeps_its_window_its_state_and_its_gpu_whichever_call_meets_the_loss() {
    on(&[X11, Wayland], || {
        let driver = two_gpus();
        let (frames, outcome) = play(&driver, &|frame, _| {
            match frame {
                2 => driver.fail(loss("vkQueuePresent").once_after(0)),
                4 => driver.fail(loss("vkAcquireNextImage").once_after(0)),
                8 => driver.fail(loss("vkQueueSubmit").once_after(0)),
                _ => {}
            }
            Ok(())
        });
        outcome.unwrap();
        assert_eq!(frames, "DDDDDDDDIIII", "it gives way only at its third loss");
    });
}

#[test]
fn the_apps_own_error_restarts_it_only_if_the_device_is_lost() {
    on(&[X11], || {
        let driver = two_gpus();
        let (frames, outcome) = play(&driver, &|frame, ready| match frame {
            2 => {
                driver.fail(loss("vkQueueWaitIdle").once_after(0));
                let waited = ready.graphics_queue().with(|mut queue| queue.wait_idle());
                waited.map_err(|_| Failure::Own("an upload"))
            }
            5 => Err(Failure::Own("a bug")),
            _ => Ok(()),
        });
        assert!(matches!(outcome, Err(Failure::Own("a bug"))), "{outcome:?}");
        assert_eq!(frames, "DDDDD");
    });
}

#[test]
fn a_gpu_that_is_gone_gives_way_to_the_next() {
    on(&[X11], || {
        let driver = two_gpus();
        let (frames, outcome) = play(&driver, &|frame, _| {
            if frame == 2 {
                driver.fail(loss("vkQueuePresent").on(0));
                driver.fail(loss("vkCreateDevice").on(0));
            }
            Ok(())
        });
        outcome.unwrap();
        assert_eq!(frames, "DDIIIIIIIIII");
    });
}

#[test]
fn losses_that_keep_coming_end_in_an_error_that_names_the_gpus() {
    on(&[X11], || {
        let driver = two_gpus();
        driver.fail(loss("vkQueuePresent"));
        let (frames, outcome) = play(&driver, &|_, _| Ok(()));
        assert_eq!(frames, "DDDIIIDD");
        let Err(Failure::Vkstage(error @ Error::CannotRestart { .. })) = outcome else {
            panic!("{outcome:?}")
        };
        assert!(error.to_string().contains("on Discrete, then on Integrated"), "{error}");
    });
}

#[test]
fn a_loss_in_the_last_frame_makes_no_new_device() {
    on(&[X11], || {
        let driver = two_gpus();
        driver.fail(loss("vkQueuePresent").once_after(11));
        play(&driver, &|_, _| Ok(())).1.unwrap();
        assert_eq!(driver.take_calls().iter().filter(|&&call| call == "vkCreateDevice").count(), 1);
    });
}

#[test]
fn software_waits_for_the_last_try_so_a_gpu_that_is_slow_to_return_is_used_again() {
    let software = Gpu::new("Software", vk::PhysicalDeviceType::CPU);
    let driver = Simulation::with([Gpu::discrete(), software]).start();
    let (_, restart) = lose(&driver, start(support::on(&driver).unwrap()));
    let is_away = Fault::new("vkCreateDevice", vk::Result::ERROR_INITIALIZATION_FAILED).on(0);
    driver.fail(is_away);
    // The GPU is back only after the try at 3 seconds, which is the first to look at other GPUs.
    let first_try = Instant::now();
    let set_up = |builder| {
        if first_try.elapsed() >= Duration::from_secs(5) {
            driver.heal();
        }
        build(builder)
    };
    let (ready, _) = restart.set_up(validated().library(driver.library()), set_up).unwrap();
    assert_eq!(ready.gpu().name(), "Discrete");
}

/// Moves to the next GPU of `picks` after each frame, as a player might from a menu.
struct Menu<'a> {
    builder: &'a Builder<NoSurface>,
    picks: &'a [&'static str],
    /// The first letter of each frame's GPU.
    frames: &'a RefCell<String>,
    ready: Ready,
}

impl App for Menu<'_> {
    type Error = Failure;

    fn render(&mut self, _: &Frame, control: &mut Control<'_>) -> Result<()> {
        self.frames.borrow_mut().push_str(&self.ready.gpu().name()[..1]);
        control.restart();
        if self.picks.is_empty() {
            control.exit();
        }
        Ok(())
    }

    fn restart(self, error: Failure) -> Result<impl FnOnce(Restart) -> Result<(Self, Presenter)>> {
        assert!(matches!(error, Failure::Vkstage(Error::RestartRequested)), "{error:?}");
        let Self { builder, picks, frames, .. } = self;
        Ok(move |restart: Restart| {
            restart.with_event_loop(|restart, event_loop| {
                assert!(event_loop.available_monitors().count() > 0);
                let (ready, presenter) = restart.set_up(builder.clone(), |builder| {
                    build(builder.require(gpu::named(picks[0])))
                })?;
                Ok((Self { builder, picks: &picks[1..], frames, ready }, presenter))
            })
        })
    }
}

fn pick(driver: &Driver, picks: &[&'static str]) -> (String, Result<()>) {
    let (builder, frames) = (&validated().library(driver.library()), &RefCell::default());
    let outcome = vkstage::run_with(event_loop(), |event_loop| {
        let (ready, presenter) = build(builder.clone().window(event_loop, small())?)?;
        Ok((Menu { builder, picks, frames, ready }, presenter))
    });
    assert_eq!(driver.live(), [].into());
    assert_valid(builder.messages());
    (frames.take(), outcome)
}

#[test]
fn an_app_can_ask_for_any_number_of_restarts_on_the_gpus_of_its_choice() {
    on(&[X11, Wayland], || {
        let driver = two_gpus();
        let picks = ["Integrated", "Integrated", "Discrete"].repeat(3);
        let ((frames, outcome), log) = logged(|| pick(&driver, &picks));
        outcome.unwrap();
        assert_eq!(frames, "DIIDIIDIID");
        assert_eq!(calls(&driver).iter().filter(|&&call| call == "vkQueuePresent").count(), 10);
        assert!(!log.contains("lost") && !log.contains("tried again"), "{log}");
    });
}

#[test]
fn a_restart_that_was_asked_for_is_tried_once_and_blames_no_lost_device() {
    on(&[X11], || {
        let driver = two_gpus();
        let ((_, outcome), log) = logged(|| pick(&driver, &["voodoo"]));
        let Err(Failure::Vkstage(Error::CannotRestart { problem, .. })) = outcome else {
            panic!("{outcome:?}")
        };
        assert!(problem.contains("voodoo") && !problem.contains("lost"), "{problem}");
        assert!(!log.contains("tried again"), "{log}");
    });
}

#[test]
fn asking_for_a_restart_with_no_hook_for_it_is_an_error() {
    on(&[X11], || {
        let script = Script::new().on_tick(|control| {
            control.restart();
            Ok(None)
        });
        let outcome = script.run();
        assert!(matches!(outcome, Err(Failure::Vkstage(Error::RestartRequested))), "{outcome:?}");
    });
}

#[test]
fn outside_run_a_restart_has_no_event_loop_to_lend() {
    let driver = Simulation::new().start();
    let (_, restart) = lose(&driver, start(support::on(&driver).unwrap()));
    let outcome = restart.with_event_loop(|_, _| Ok(()));
    assert!(matches!(outcome, Err(Error::InvalidSetting { .. })), "{outcome:?}");
}

/// Loses the device, as an app with its own loop would find it.
fn lose(driver: &Driver, (ready, mut presenter): (Ready, Presenter)) -> (Ready, Restart) {
    driver.fail(loss("vkQueuePresent").once_after(0));
    let error = draw(&mut presenter).unwrap_err();
    assert!(matches!(error, Error::DeviceLost(_)), "{error:?}");
    (ready, Restart::new(presenter).unwrap())
}

#[test]
fn a_gpu_that_is_resetting_is_waited_for() {
    let driver = two_gpus();
    let (_, restart) = lose(&driver, start(support::on(&driver).unwrap()));
    driver.fail(Fault::new("vkCreateDevice", vk::Result::ERROR_INITIALIZATION_FAILED).on(0));
    let set_up = |builder| build(builder).inspect_err(|_| driver.heal());
    let (ready, mut presenter) =
        restart.set_up(validated().library(driver.library()), set_up).unwrap();
    assert_eq!(ready.gpu().name(), "Discrete");
    show(&mut presenter);
    finish(ready, presenter);
}

#[test]
fn when_no_gpu_comes_back_the_error_quotes_the_last_failure() {
    let driver = two_gpus();
    let (_, restart) = lose(&driver, start(support::on(&driver).unwrap()));
    driver.fail(Fault::new("vkCreateDevice", vk::Result::ERROR_INITIALIZATION_FAILED));
    let error = restart.set_up(validated().library(driver.library()), build).unwrap_err();
    assert!(matches!(&error, Error::CannotRestart { gpu, .. } if gpu == "Discrete"), "{error}");
    assert_eq!(error.to_string().matches("vkCreateDevice").count(), 2, "{error}");
    assert_eq!(driver.live(), [].into());
}

#[test]
fn an_image_that_the_app_still_holds_is_an_error_even_where_the_driver_would_allow_it() {
    let driver = Simulation::new().start();
    let started = start(support::on(&driver).unwrap());
    let _held = started.1.views()[0].clone();
    let (_, restart) = lose(&driver, started);
    let error = restart.set_up(validated().library(driver.library()), build).unwrap_err();
    assert!(error.to_string().contains("still holds images"), "{error}");
}

#[test]
fn a_window_stays_transparent_and_an_old_ready_keeps_no_surface() {
    let capabilities = |offer: &mut vk::SurfaceCapabilitiesKHR| {
        offer.supported_composite_alpha |= vk::CompositeAlphaFlagsKHR::PRE_MULTIPLIED;
    };
    testkit::in_event_loop(move |event_loop| {
        let driver = Simulation::with([Gpu { capabilities, ..Gpu::discrete() }]).start();
        let builder = validated().library(driver.library());
        let window = builder.clone().window(event_loop, small().with_transparent(true))?;
        let (_old, restart) = lose(&driver, start(window));
        assert_eq!(driver.live().get("Surface"), None);
        let (_, presenter) = restart.set_up(builder, build)?;
        assert_eq!(presenter.composite_alpha(), CompositeAlpha::PreMultiplied);
        Ok(())
    });
}

#[test]
fn devices_that_are_lost_while_setting_up_count_too() {
    let driver = two_gpus();
    let (_, restart) = lose(&driver, start(support::on(&driver).unwrap()));
    driver.fail(loss("vkAcquireNextImage"));
    driver.take_calls();
    let boxed = |builder| build(builder).map_err(Box::<dyn std::error::Error>::from);
    let error = restart.set_up(validated().library(driver.library()), boxed).unwrap_err();
    let devices = 1 + driver.take_calls().iter().filter(|&&call| call == "vkCreateDevice").count();
    assert!(devices < 10 && error.to_string().contains(&format!("{devices} devices")), "{error}");
}

#[test]
fn a_gpu_that_passes_the_hang_limit_leads_to_a_restart() {
    struct Sleeper {
        builder: Builder<NoSurface>,
        is_restarted: bool,
        _ready: Ready,
    }

    impl Sleeper {
        fn new(
            builder: &Builder<NoSurface>,
            with_surface: Builder<WithSurface>,
            is_restarted: bool,
        ) -> vkstage::Result<(Self, Presenter)> {
            let options = options().hang_limit(Duration::from_secs(1));
            let (ready, presenter) = with_surface.select()?.build_with_presenter(options)?;
            Ok((Self { builder: builder.clone(), is_restarted, _ready: ready }, presenter))
        }
    }

    impl App for Sleeper {
        type Error = Error;

        fn render(&mut self, _: &Frame, control: &mut Control<'_>) -> vkstage::Result<()> {
            if self.is_restarted {
                control.exit();
            }
            Ok(())
        }

        fn restart(
            self,
            error: Error,
        ) -> vkstage::Result<impl FnOnce(Restart) -> vkstage::Result<(Self, Presenter)>> {
            assert!(matches!(error, Error::GpuHung { .. }) && !self.is_restarted, "{error}");
            let builder = self.builder;
            Ok(move |restart: Restart| {
                restart.set_up(builder.clone(), |next| Self::new(&builder, next, true))
            })
        }
    }

    on(&[X11], || {
        let driver = Simulation::new().start();
        let builder = validated().library(driver.library());
        let (outcome, log) = logged(|| {
            vkstage::run_with(event_loop(), |event_loop| {
                let first = builder.clone().window(event_loop, small())?;
                let (app, mut presenter) = Sleeper::new(&builder, first, false)?;
                // Only this frame never finishes, and so neither does anything behind it.
                driver.set_pace(testkit::Pace::Held);
                show(&mut presenter);
                driver.set_pace(testkit::Pace::Instant);
                Ok((app, presenter))
            })
        });
        outcome.unwrap();
        assert!(log.contains("the device hung on Discrete; setting up again"), "{log}");
        assert_valid(builder.messages());
        driver.finish_work();
    });
}
