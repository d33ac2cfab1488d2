//! Windows that are hidden, on another workspace, or destroyed by another program.

use super::{
    app::{Failure, Script, small},
    servers::{
        Kind::{Wayland, X11},
        on, wait_for,
    },
    user::{Record, User, id_of, tool},
};
use crate::support::*;
use ash::vk;
use std::time::{Duration, Instant};
use testkit::{Fault, Gpu, Simulation};
use vkstage::{Error, winit::event::WindowEvent};

/// Checks that the app stops drawing and rests after `hide`, and draws again after `show`.
fn hide_and_show(user: &User, hide: impl Fn(), show: impl Fn()) {
    let id = user.window_id();
    user.wait_for_more("frames", 3, Record::frames);
    hide();
    wait_for("the window to be unmapped", || !user.is_viewable(&id));
    // The first of these may have begun before the window went.
    user.wait_for_more("redraws", 2, Record::redraws);
    let (frames, began) = (user.record().frames(), Instant::now());
    user.wait_for_more("redraws", 20, Record::redraws);
    assert_eq!(user.record().frames(), frames);
    assert!(began.elapsed() > 10 * Duration::from_millis(5), "it did not pause between looks");

    show();
    user.wait_for_more("frames once it is shown", 3, Record::frames);
    user.end();
}

#[test]
fn a_window_that_the_app_hides_sleeps_until_it_is_shown() {
    on(&[X11], || {
        let user = |user: &User| {
            let set_visible = |is_visible| user.window.upgrade().unwrap().set_visible(is_visible);
            hide_and_show(user, || set_visible(false), || set_visible(true));
        };
        Script::new().with_user(user).run().unwrap();
    });
}

#[test]
fn a_window_on_another_workspace_sleeps_until_the_user_goes_back() {
    on(&[X11], || {
        let user = |user: &User| {
            let go_to = |workspace| drop(tool("wmctrl", &["-s", workspace]));
            hide_and_show(user, || go_to("1"), || go_to("0"));
        };
        Script::new().with_user(user).run().unwrap();
    });
}

#[test]
fn a_window_that_has_never_been_shown_gets_frames_and_can_be_shown_from_one() {
    on(&[X11, Wayland], || {
        let script = Script::new().with_window(small().with_visible(false));
        let script = script.on_draw(|frames, control| {
            match frames {
                20 => control.window().set_visible(true),
                40 => control.exit(),
                _ => {}
            }
            Ok(())
        });
        assert_eq!(script.run().unwrap().frames(), 40);
    });
}

fn destroy(user: &User) {
    wait_for("a first frame", || user.record().frames() > 0);
    tool("xdotool", &["windowclose", &user.window_id()]);
}

#[track_caller]
fn assert_destroyed(outcome: Result<Record, Failure>) {
    assert!(matches!(outcome, Err(Failure::Vkstage(Error::WindowDestroyed))), "{outcome:?}");
}

#[test]
fn a_destroyed_window_ends_an_app_that_draws_on_request() {
    on(&[X11], || assert_destroyed(Script::new().on_request().with_user(destroy).run()));
}

#[test]
fn a_destroyed_window_ends_an_animation_with_the_true_cause() {
    on(&[X11], || assert_destroyed(Script::new().with_user(destroy).run()));
}

#[test]
fn an_app_that_exits_when_its_window_is_destroyed_ends_with_no_error() {
    on(&[X11], || {
        let user = |user: &User| {
            user.wait_for_event(WindowEvent::Focused(true));
            user.press("x");
            destroy(user);
        };
        let script = Script::new().on_request().with_user(user).on_event(|event, control| {
            if *event == WindowEvent::Destroyed {
                control.exit();
            }
            Ok(())
        });
        script.run().unwrap();
    });
}

/// On the second GPU the presenter asks the window for its size in every frame, and winit panics if
/// it is asked that of a destroyed window.
#[test]
fn a_presenter_in_the_apps_own_loop_names_a_destroyed_window() {
    let has_no_size = |offer: &mut vk::SurfaceCapabilitiesKHR| {
        offer.current_extent = vk::Extent2D { width: u32::MAX, height: u32::MAX };
    };
    on(&[X11], || {
        for gpu in [Gpu::discrete(), Gpu { capabilities: has_no_size, ..Gpu::discrete() }] {
            let (driver, builder) = simulate(Simulation::with([gpu]));
            let (ready, mut presenter) = start(builder);
            show(&mut presenter);
            tool("xdotool", &["windowclose", &id_of(presenter.window().unwrap())]);
            // lavapipe may draw on into nothing, where a real driver reports the loss.
            let loss = Fault::new("vkAcquireNextImage", vk::Result::ERROR_SURFACE_LOST_KHR);
            driver.fail(loss.once_after(0));
            let error = show_in_time(&mut presenter).unwrap_err();
            assert!(matches!(error, Error::WindowDestroyed), "{error}");
            finish(ready, presenter);
        }
    });
}
