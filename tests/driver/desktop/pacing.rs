//! How fresh a frame's input is, and how often frames come.

use super::{
    app::Script,
    servers::{
        Kind::{Wayland, X11},
        on, wait_for,
    },
    user::{Record, User, tool, typed},
};
use crate::support::*;
use std::{
    sync::{
        OnceLock,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    thread,
    time::{Duration, Instant},
};
use testkit::{Driver, Pace, Simulation};
use vkstage::{PresentOptions, vulkano::swapchain::PresentMode};

/// Returns once the app has drawn nothing for `time`.
fn wait_for_stall(user: &User, time: Duration) {
    wait_for("the frames to stop", || {
        let frames = user.record().frames();
        thread::sleep(time);
        frames > 0 && user.record().frames() == frames
    });
}

/// Holds the GPU until the loop is blocked, and presses a key then. The app must hear of the key
/// before it draws the frame that the loop was waiting for.
fn check_input_is_fresh(options: PresentOptions, is_animating: bool) {
    static DRIVER: OnceLock<Driver> = OnceLock::new();
    static FRAMES_WHILE_BLOCKED: AtomicUsize = AtomicUsize::new(0);

    let user = |user: &User| {
        let driver = DRIVER.get().unwrap();
        tool("xdotool", &["windowactivate", "--sync", &user.window_id()]);
        user.press("x");
        driver.set_pace(Pace::Held);
        wait_for("work on the GPU", || driver.unfinished() > 0);
        wait_for_stall(user, Duration::from_millis(500));
        tool("xdotool", &["key", "k"]);
        FRAMES_WHILE_BLOCKED.store(user.record().frames(), SeqCst);
        driver.set_pace(Pace::Instant);
        driver.finish_work();
    };
    on(&[X11], || {
        let driver = DRIVER.get_or_init(|| Simulation::new().start());
        let script = Script::on(driver).with_options(options.acquire_timeout(None));
        script.is_animating.set(is_animating);
        let script = script.with_user(user).on_draw(|_, control| {
            control.window().request_redraw();
            Ok(())
        });
        let script = script.on_event(|event, control| {
            if typed(event) == Some("k") {
                control.exit();
            }
            Ok(())
        });
        assert_eq!(script.run().unwrap().frames(), FRAMES_WHILE_BLOCKED.load(SeqCst));
    });
}

#[test]
fn input_that_comes_during_the_wait_for_the_gpu_is_heard_before_the_frame() {
    check_input_is_fresh(options().frames_in_flight(1), true);
}

#[test]
fn input_that_comes_during_the_wait_for_an_image_is_heard_before_the_frame() {
    check_input_is_fresh(options().frames_in_flight(16), true);
}

#[test]
fn input_is_fresh_in_an_app_that_draws_on_request_too() {
    check_input_is_fresh(options(), false);
}

/// weston asks for at most 60 frames a second, so it needs 150 ms or more to pace this many.
const BURST: usize = 10;
const UNPACED: Duration = Duration::from_millis(100);

#[test]
fn on_wayland_vsync_off_outruns_the_compositor_and_sleeps_while_minimised() {
    on(&[Wayland], || {
        let user = |user: &User| {
            // On a busy machine most bursts are slow, but one is enough.
            wait_for("a burst of frames", || {
                let (frames, began) = (user.record().frames(), Instant::now());
                thread::sleep(UNPACED / 2);
                user.record().frames() > frames + BURST && began.elapsed() < UNPACED
            });
            user.window.upgrade().unwrap().set_minimized(true);
            wait_for_stall(user, Duration::from_secs(1));
            user.end();
        };
        let script = Script::new().with_options(options().prefer(PresentMode::Mailbox));
        let script = script.with_user(user).on_draw(|_, control| {
            assert_eq!(control.presenter().present_mode(), PresentMode::Mailbox);
            Ok(())
        });
        script.run().unwrap();
    });
}

#[test]
fn on_wayland_vsync_keeps_the_compositors_rate() {
    on(&[Wayland], || {
        let user = |user: &User| {
            let began = Instant::now();
            user.wait_for_more("frames", 3 * BURST, Record::frames);
            assert!(began.elapsed() > 3 * UNPACED);
            user.end();
        };
        Script::new().with_user(user).run().unwrap();
    });
}
