//! What the loop gives an app besides frames and window events.

use super::{
    app::{Failure, Script, event_loop, small},
    servers::{
        Kind::{Wayland, X11},
        on, wait_for,
    },
    user::{Record, User, tool, typed},
};
use crate::support::*;
use ash::vk;
use std::{
    cell::Cell,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};
use testkit::{Driver, Fault, Simulation};
use vkstage::{
    App, Control, Error, Frame, Result,
    vulkano::{image::view::ImageView, sync::GpuFuture},
    winit::{
        event::{DeviceEvent, WindowEvent},
        window::CustomCursor,
    },
};

const STEP: Duration = Duration::from_millis(20);

/// Returns once the loop has not ticked for `time`.
fn wait_for_sleep(user: &User, time: Duration) {
    wait_for("the loop to sleep", || {
        let ticks = user.record().ticks;
        thread::sleep(time);
        ticks > 0 && user.record().ticks == ticks
    });
}

/// An app that minimises itself at its fifth frame.
fn minimising<'a>() -> Script<'a> {
    Script::new().on_draw(|frames, control| {
        if frames == 5 {
            control.window().set_minimized(true);
        }
        Ok(())
    })
}

#[test]
fn raw_mouse_motion_arrives() {
    on(&[X11], || {
        let user = |user: &User| {
            tool("xdotool", &["windowactivate", "--sync", &user.window_id()]);
            user.press("x");
            tool("xdotool", &["mousemove_relative", "7", "3"]);
            let motion = DeviceEvent::MouseMotion { delta: (7.0, 3.0) };
            wait_for("the motion", || user.record().device_events.contains(&motion));
            user.close();
        };
        Script::new().with_user(user).run().unwrap();
    });
}

#[test]
fn ticks_come_when_they_are_due_while_minimised_and_it_sleeps_between_them() {
    on(&[X11, Wayland], || {
        let (mut due, mut steps, mut early, mut shown) = (Instant::now(), 0, 0, 0);
        let script = minimising().on_tick(|control| {
            let count = control.presenter().presented_count();
            if count < 5 || std::mem::replace(&mut shown, count) != count {
                (steps, early) = (0, 0);
            } else if Instant::now() < due {
                early += 1;
            } else {
                (due, steps) = (Instant::now() + STEP, steps + 1);
            }
            if steps == 100 {
                control.exit();
            }
            Ok(Some(due))
        });
        script.run().unwrap();
        assert!(early < 200, "{early} ticks were early");
    });
}

#[test]
fn a_tick_comes_before_the_first_frame_and_can_cap_the_rate() {
    on(&[X11, Wayland], || {
        let (due, requests) = (Cell::new(Instant::now()), Cell::new(0));
        let script = Script::new().on_request().on_tick(|control| {
            if Instant::now() >= due.get() {
                due.set(Instant::now() + STEP);
                requests.set(requests.get() + 1);
                control.window().request_redraw();
            }
            Ok(Some(due.get()))
        });
        let script = script.on_draw(|frames, control| {
            // The window system asks for a few as the window opens.
            assert!(requests.get() > 0 && frames < requests.get() + 10, "frame {frames}");
            if frames == 30 {
                control.exit();
            }
            Ok(())
        });
        script.run().unwrap();
    });
}

#[test]
fn with_no_tick_asked_for_it_sleeps_while_minimised() {
    on(&[X11, Wayland], || {
        let user = |user: &User| {
            // X11 sends no event when a window is restored, so the loop looks 4 times a second.
            wait_for("five frames", || user.record().frames() >= 5);
            wait_for_sleep(user, Duration::from_millis(200));
            let (ticks, began) = (user.record().ticks, Instant::now());
            thread::sleep(Duration::from_secs(2));
            let rate = (user.record().ticks - ticks) as f64 / began.elapsed().as_secs_f64();
            assert!(rate < 20.0, "it woke {rate} times a second");
            user.end();
        };
        minimising().with_user(user).run().unwrap();
    });
}

#[test]
fn another_thread_wakes_a_sleeping_loop_each_time() {
    on(&[X11, Wayland], || {
        let user = |user: &User| {
            for _ in 0..3 {
                wait_for_sleep(user, Duration::from_millis(300));
                let ticks = user.record().ticks;
                user.wake();
                wait_for("a tick", || user.record().ticks > ticks);
            }
            user.end();
        };
        let record = Script::new().on_request().with_user(user).run().unwrap();
        // The loop has ended.
        record.waker.unwrap().wake();
    });
}

#[test]
fn an_animation_can_begin_in_a_tick() {
    on(&[X11, Wayland], || {
        let user = |user: &User| {
            wait_for("an animation", || user.record().frames() > 30);
            user.end();
        };
        let script = Script::new().on_request().with_user(user);
        let (is_animating, mut due) = (script.is_animating.clone(), None);
        let script = script.on_tick(|_| {
            let due = *due.get_or_insert_with(|| Instant::now() + Duration::from_secs(1));
            is_animating.set(Instant::now() >= due);
            Ok((!is_animating.get()).then_some(due))
        });
        script.run().unwrap();
    });
}

#[test]
fn an_error_from_a_tick_comes_out() {
    on(&[X11], || {
        let outcome = Script::new().on_tick(|_| Err(Failure::Own("tick"))).run();
        assert!(matches!(outcome, Err(Failure::Own("tick"))), "{outcome:?}");
    });
}

#[test]
fn a_close_can_be_refused_and_only_that_one() {
    fn closes(record: &Record) -> usize {
        record.events.iter().filter(|&event| *event == WindowEvent::CloseRequested).count()
    }

    on(&[X11], || {
        let user = |user: &User| {
            user.close();
            user.wait_for_event(WindowEvent::CloseRequested);
            user.wait_for_more("frames after the refusal", 3, Record::frames);
            user.close();
        };
        let mut has_refused = false;
        let script = Script::new().with_user(user).on_event(|event, control| {
            if *event != WindowEvent::CloseRequested || !std::mem::replace(&mut has_refused, true) {
                control.keep_open();
            }
            Ok(())
        });
        assert_eq!(closes(&script.run().unwrap()), 2);
    });
}

#[test]
fn the_event_loop_gives_monitors_and_cursors_after_the_start() {
    on(&[X11], || {
        let user = |user: &User| {
            tool("xdotool", &["windowactivate", "--sync", &user.window_id()]);
            user.press("m");
        };
        let mut sizes = Vec::<[u32; 2]>::new();
        let script = Script::new().with_user(user).on_event(|event, control| {
            if typed(event) == Some("m") {
                let monitors = control.event_loop().available_monitors();
                sizes.extend(monitors.map(|monitor| <[u32; 2]>::from(monitor.size())));
                let dot = CustomCursor::from_rgba([255; 4], 1, 1, 0, 0).unwrap();
                control.window().set_cursor(control.event_loop().create_custom_cursor(dot));
                control.exit();
            }
            Ok(())
        });
        script.run().unwrap();
        assert_eq!(sizes, [[1024, 768]]);
    });
}

#[test]
fn an_app_releases_its_images_before_a_lost_surface_is_replaced() {
    struct Holder<'a> {
        driver: &'a Driver,
        views: Vec<Arc<ImageView>>,
        frames: usize,
        releases: &'a Cell<usize>,
    }

    impl App for Holder<'_> {
        type Error = Error;

        fn draw(
            &mut self,
            frame: Frame,
            control: &mut Control<'_>,
        ) -> Result<impl GpuFuture + 'static> {
            assert!(frame.images_changed() || !self.views.is_empty());
            self.views.push(frame.view().clone());
            self.frames += 1;
            let lose = |call| Fault::new(call, vk::Result::ERROR_SURFACE_LOST_KHR).once_after(0);
            match self.frames {
                3 => self.driver.fail(lose("vkAcquireNextImage")),
                6 => self.driver.fail(lose("vkQueuePresent")),
                9 => control.exit(),
                _ => {}
            }
            Ok(frame)
        }

        fn release_images(&mut self) {
            self.views.clear();
            self.releases.set(self.releases.get() + 1);
        }
    }

    on(&[X11, Wayland], || {
        let (driver, releases) = (&Simulation::new().with_one_swapchain().start(), &Cell::new(0));
        let builder = validated().library(driver.library());
        let messages = builder.messages().clone();
        vkstage::run_with(event_loop(), |event_loop| {
            let (_, presenter) = start(builder.window(event_loop, small())?);
            Ok((Holder { driver, views: Vec::new(), frames: 0, releases }, presenter))
        })
        .unwrap();
        assert_eq!(releases.get(), 2);
        assert_valid(&messages);
    });
}
