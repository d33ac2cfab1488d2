//! The crate's event loop on real desktops: Xvfb with a window manager, and weston.
//!
//! winit allows a process one loop, so each test runs in a child process, on a desktop of its own.
//! The app runs on the test's thread, and another thread plays its user.

mod app;
mod fly;
mod hooks;
mod pacing;
mod restart;
mod servers;
mod sight;
mod texture;
mod user;
mod window_system;

use crate::support::*;
use app::{Failure, SMALL, Script, Scripted, event_loop, small};
use ash::vk;
use servers::{
    Kind::{Wayland, X11},
    on, wait_for,
};
use std::{
    cell::Cell,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};
use testkit::{Driver, Fault, Simulation};
use user::{Record, User, id_of, tool, typed};
use vkstage::{
    App, Control, Error, Frame, Presenter, Ready,
    vulkano::{
        buffer::{Buffer, BufferCreateInfo, BufferUsage, Subbuffer},
        memory::allocator::{AllocationCreateInfo, MemoryTypeFilter},
        sync::GpuFuture,
    },
    winit::{
        dpi::{PhysicalPosition, PhysicalSize},
        event::WindowEvent,
        raw_window_handle::{
            DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, WindowHandle,
        },
        window::{Fullscreen, Window},
    },
};

#[test]
fn on_x11_a_minimised_window_stops_drawing_hears_events_comes_back_and_closes() {
    on(&[X11], || {
        let user = |user: &User| {
            let minimise = || {
                user.minimise();
                // The first may have begun before that.
                user.wait_for_more("redraws", 2, Record::redraws);
            };
            user.wait_for_more("frames", 3, Record::frames);
            minimise();
            let frames = user.record().frames();
            user.resize([300, 150]);
            user.wait_for_more("redraws", 5, Record::redraws);
            assert_eq!(user.record().frames(), frames);

            tool("wmctrl", &["-ia", &user.window_id()]);
            user.wait_for_more("frames once restored", 3, Record::frames);
            assert_eq!(user.record().extents.last(), Some(&[300, 150]));

            minimise();
            user.close();
        };
        let record = Script::new().with_user(user).run().unwrap();
        assert_eq!(record.events.last(), Some(&WindowEvent::CloseRequested));
    });
}

/// Without `pre_present_notify`, the sixth present never returns.
#[test]
fn on_wayland_a_minimised_window_stops_drawing_hears_events_and_closes() {
    on(&[Wayland], || {
        // A headless weston has no input, and only answers what a window asks for.
        let user = |user: &User| {
            wait_for("five frames", || user.record().frames() >= 5);
            let requests: [fn(&Window); 2] = [
                |window| window.set_maximized(true),
                |window| window.set_fullscreen(Some(Fullscreen::Borderless(None))),
            ];
            for request in requests {
                // Time for a loop that still draws to get stuck.
                thread::sleep(Duration::from_millis(500));
                let resizes = user.record().resizes();
                request(&user.window.upgrade().unwrap());
                // winit sends requests only when its loop wakes.
                user.wake();
                wait_for("an event while minimised", || user.record().resizes() > resizes);
            }
        };
        let script = Script::new().with_user(user).on_draw(|frames, control| {
            if frames == 5 {
                control.window().set_minimized(true);
            }
            Ok(())
        });
        let script = script.on_event(|event, control| {
            if matches!(event, WindowEvent::Resized(_)) && control.window().fullscreen().is_some() {
                control.exit();
            }
            Ok(())
        });
        assert_eq!(script.run().unwrap().frames(), 5);
    });
}

#[test]
fn a_covered_window_stops_drawing_and_another_windows_events_are_not_its_own() {
    on(&[X11], || {
        let user = |user: &User| {
            let cover = user.other_window();
            user.wait_for_more("frames", 3, Record::frames);
            cover.set_visible(true);
            user.wait_for_event(WindowEvent::Occluded(true));
            let frames = user.record().frames();
            tool("wmctrl", &["-ic", &id_of(cover)]);
            user.wait_for_more("redraws", 5, Record::redraws);
            assert_eq!(user.record().frames(), frames);

            cover.set_visible(false);
            user.wait_for_more("frames once uncovered", 3, Record::frames);
            assert!(!user.record().events.contains(&WindowEvent::CloseRequested));
            user.close();
        };
        let script = Script::new().with_user(user).on_event(|event, control| {
            if *event == WindowEvent::Occluded(true) {
                assert!(control.presenter().acquire()?.is_none(), "the presenter hears first");
            }
            Ok(())
        });
        let cover = small().with_inner_size(PhysicalSize::new(900, 700)).with_visible(false);
        script.with_other_window(cover).run().unwrap();
    });
}

#[test]
fn an_app_that_is_not_animating_draws_only_on_request() {
    on(&[X11], || {
        let user = |user: &User| {
            wait_for("a first frame", || user.record().frames() > 0);
            tool("xdotool", &["windowactivate", "--sync", &user.window_id()]);
            // What the window manager asked for as the window opened comes before this.
            user.press("x");
            let frames = user.record().frames();
            for _ in 0..5 {
                user.press("x");
            }
            assert_eq!(user.record().frames(), frames);

            user.press("r");
            user.press("x");
            wait_for("the frame", || user.record().frames() > frames);
            user.press("x");
            assert_eq!(user.record().frames(), frames + 1);

            user.press("a");
            user.wait_for_more("an animation", 10, Record::frames);
            user.close();
        };
        let script = Script::new().on_request().with_user(user);
        let is_animating = script.is_animating.clone();
        let script = script.on_event(|event, control| {
            match typed(event) {
                Some("r") => control.window().request_redraw(),
                Some("a") => is_animating.set(true),
                _ => {}
            }
            Ok(())
        });
        script.run().unwrap();
    });
}

#[test]
fn on_x11_a_resize_is_drawn_without_a_request() {
    on(&[X11], || {
        let user = |user: &User| {
            wait_for("a first frame", || user.record().frames() > 0);
            for size in [[500, 400], [150, 100]] {
                user.resize(size);
                wait_for("a frame of that size", || user.record().extents.last() == Some(&size));
            }
            user.close();
        };
        Script::new().on_request().with_user(user).run().unwrap();
    });
}

#[test]
fn on_wayland_a_resize_is_drawn_without_a_request() {
    on(&[Wayland], || {
        let script = Script::new().on_request().on_draw(|frames, control| {
            if frames == 1 {
                control.window().set_maximized(true);
            } else if control.presenter().extent() != SMALL {
                let size: [u32; 2] = control.window().inner_size().into();
                assert_eq!(control.presenter().extent(), size);
                control.exit();
            }
            Ok(())
        });
        let extents = script.run().unwrap().extents;
        assert!(extents[0] == SMALL && extents[extents.len() - 1][0] > SMALL[0], "{extents:?}");
    });
}

#[test]
fn with_no_frame_it_sleeps_and_wakes_by_itself() {
    on(&[X11, Wayland], || {
        let driver = Simulation::new().start();
        let (redraws, first_redraw) = (Cell::new(0), Cell::new(None));
        let script = Script::on(&driver).on_request().on_event(|event, control| {
            if *event == WindowEvent::RedrawRequested {
                redraws.set(redraws.get() + 1);
                if redraws.get() == 1 {
                    first_redraw.set(Some(Instant::now()));
                    driver.fail(Fault::new("vkQueuePresent", vk::Result::ERROR_OUT_OF_DATE_KHR));
                    driver.fail(Fault::new("vkAcquireNextImage", vk::Result::TIMEOUT));
                } else if redraws.get() == 10 {
                    // As after a present that never reached the compositor. On Wayland, winit now
                    // holds redraw events back.
                    control.window().pre_present_notify();
                } else if redraws.get() == 50 {
                    driver.heal();
                }
            }
            Ok(())
        });
        let script = script.on_draw(|_, control| {
            if redraws.get() >= 50 {
                control.exit();
            }
            Ok(())
        });
        script.run().unwrap();
        // Each pause is at least 5 ms, and the window manager may cut a few short.
        assert!(first_redraw.get().unwrap().elapsed() > 40 * Duration::from_millis(5));
    });
}

#[test]
fn exit_from_draw_presents_that_frame_and_no_more() {
    on(&[X11, Wayland], || {
        let driver = Simulation::new().start();
        let script = Script::on(&driver).on_draw(|frames, control| {
            if frames == 3 {
                control.exit();
            }
            Ok(())
        });
        assert_eq!(script.run().unwrap().frames(), 3);
        assert_eq!(driver.take_calls().iter().filter(|&&call| call == "vkQueuePresent").count(), 3);
    });
}

#[test]
fn exit_from_an_event_draws_no_more() {
    on(&[X11], || {
        let script = Script::new().on_event(|event, control| {
            if *event == WindowEvent::RedrawRequested && control.presenter().presented_count() == 2
            {
                control.exit();
            }
            Ok(())
        });
        assert_eq!(script.run().unwrap().frames(), 2);
    });
}

#[test]
fn an_error_from_start_comes_out() {
    on(&[X11], || {
        let outcome = vkstage::run_with::<Scripted>(event_loop(), |_| Err(Failure::Own("start")));
        assert!(matches!(outcome, Err(Failure::Own("start"))), "{outcome:?}");
    });
}

#[test]
fn an_app_with_neither_render_nor_draw_is_told_what_to_write() {
    struct Empty;

    impl App for Empty {
        type Error = Error;
    }

    on(&[X11], || {
        let outcome = vkstage::run_with(event_loop(), |event_loop| {
            Ok((Empty, start(validated().window(event_loop, small())?).1))
        });
        let Err(error @ Error::NothingToRender) = outcome else { panic!("{outcome:?}") };
        assert!(error.to_string().contains("`render`"), "{error}");
    });
}

#[test]
fn an_error_from_draw_comes_out() {
    on(&[X11, Wayland], || {
        let script = Script::new().on_draw(|frames, _| match frames {
            1 | 2 => Ok(()),
            3 => Err(Failure::Own("draw")),
            _ => panic!("it drew after the error"),
        });
        let outcome = script.run();
        assert!(matches!(outcome, Err(Failure::Own("draw"))), "{outcome:?}");
    });
}

#[test]
fn the_first_error_from_an_event_comes_out() {
    on(&[X11], || {
        // A window opens with several events at once.
        let mut errors = ["first"].into_iter();
        let script = Script::new().on_event(|_, _| Err(Failure::Own(errors.next().unwrap())));
        let outcome = script.run();
        assert!(matches!(outcome, Err(Failure::Own("first"))), "{outcome:?}");
    });
}

#[test]
fn an_error_from_acquire_comes_out() {
    check_error_from("vkAcquireNextImage");
}

#[test]
fn an_error_from_present_comes_out() {
    check_error_from("vkQueuePresent");
}

fn check_error_from(call: &'static str) {
    on(&[X11], || {
        let driver = Simulation::new().start();
        driver.fail(Fault::new(call, vk::Result::ERROR_OUT_OF_HOST_MEMORY).once_after(3));
        let outcome = Script::on(&driver).run();
        let Err(Failure::Vkstage(Error::Call(error))) = outcome else { panic!("{outcome:?}") };
        assert!(error.to_string().contains(call), "{error}");
    });
}

#[test]
fn the_gpu_finishes_and_the_presenter_goes_before_the_app() {
    struct Filler<'a> {
        _ready: Ready,
        buffer: Subbuffer<[u32]>,
        driver: &'a Driver,
        at_drop: &'a Cell<Option<(Option<u32>, bool)>>,
    }

    impl App for Filler<'_> {
        type Error = Error;

        fn draw(
            &mut self,
            frame: Frame,
            control: &mut Control<'_>,
        ) -> vkstage::Result<impl GpuFuture + 'static> {
            control.exit();
            Ok(work(frame, |commands, _| {
                commands.fill_buffer(self.buffer.clone(), 7).unwrap();
            }))
        }
    }

    impl Drop for Filler<'_> {
        fn drop(&mut self) {
            let filled = self.buffer.read().ok().map(|numbers| numbers[0]);
            self.at_drop.set(Some((filled, self.driver.live().contains_key("Swapchain"))));
        }
    }

    on(&[X11, Wayland], || {
        let (driver, at_drop) = (&Simulation::new().start(), &Cell::new(None));
        vkstage::run_with(event_loop(), |event_loop| {
            let builder = validated().library(driver.library());
            let (ready, presenter) = start(builder.window(event_loop, small())?);
            let info = BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() };
            let memory_type_filter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
            let memory = AllocationCreateInfo { memory_type_filter, ..Default::default() };
            let buffer =
                Buffer::from_iter(ready.memory_allocator().clone(), info, memory, [0]).unwrap();
            Ok((Filler { _ready: ready, buffer, driver, at_drop }, presenter))
        })
        .unwrap();
        assert_eq!(at_drop.get(), Some((Some(7), false)));
        assert_eq!(driver.live(), [].into());
    });
}

#[test]
fn a_window_that_is_not_winits_is_an_error() {
    struct Foreign(Window);

    impl HasWindowHandle for Foreign {
        fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
            self.0.window_handle()
        }
    }

    impl HasDisplayHandle for Foreign {
        fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
            self.0.display_handle()
        }
    }

    on(&[X11], || {
        let outcome = vkstage::run_with(event_loop(), |event_loop| {
            let window = Arc::new(Foreign(event_loop.create_window(small()).unwrap()));
            let (ready, presenter) = start(validated().surface(window)?);
            Ok((Scripted { _ready: ready, script: Script::new() }, presenter))
        });
        let Err(Failure::Vkstage(error @ Error::Window(_))) = outcome else {
            panic!("{outcome:?}")
        };
        assert!(format!("{error:?}").contains("needs a winit 0.30 window"), "{error:?}");
    });
}

#[test]
fn the_first_window_closes_while_another_lives() {
    on(&[X11], || {
        let titles = || tool("wmctrl", &["-l"]);
        let first = Cell::new(None::<Presenter>);
        let script = Script::new().on_draw(|frames, control| {
            if frames == 3 {
                wait_for("both windows", || titles().contains("First"));
                drop(first.take());
            } else if frames > 6 && !titles().contains("First") {
                assert!(titles().contains("Second"));
                control.exit();
            }
            Ok(())
        });
        let builder = validated();
        let messages = builder.messages().clone();
        vkstage::run_with(event_loop(), |event_loop| {
            let (mut ready, mut presenter) =
                start(builder.window(event_loop, small().with_title("First"))?);
            show(&mut presenter);
            ready.release_window();
            first.set(Some(presenter));

            let beside = small().with_title("Second").with_position(PhysicalPosition::new(400, 0));
            let window = Arc::new(event_loop.create_window(beside).unwrap());
            let presenter = ready.presenter_for(window, options())?;
            Ok((Scripted { _ready: ready, script }, presenter))
        })
        .unwrap();
        assert_valid(&messages);
    });
}
