//! `Presenter::wait_for_frame`, and what may happen between it and `acquire`.

use crate::{frames::check_pixels, rebuilds::switch_mode, renderer::Renderer, support::*};
use std::time::Duration;
use testkit::{Pace, Simulation};
use vkstage::{Error, winit::event::WindowEvent};

#[test]
fn after_the_wait_an_acquire_neither_waits_nor_takes_another_image() {
    let mut renderer = Renderer::slow();
    for n in 0..8 {
        assert!(renderer.presenter.wait_for_frame().unwrap());
        let unfinished = renderer.driver.unfinished();
        renderer.driver.take_calls();
        assert!(renderer.presenter.wait_for_frame().unwrap());
        let frame = renderer.frame();
        // This GPU finishes work only when something blocks on it.
        assert_eq!(renderer.driver.unfinished(), unfinished);
        assert!(!calls(&renderer.driver).contains(&"vkAcquireNextImage"));
        assert_eq!((frame.slot(), frame.images_changed()), (n % 2, n == 0));
        assert!(matches!(renderer.presenter.wait_for_frame(), Err(Error::FrameInProgress)));
        renderer.presenter.present(work(frame, |_, _| {})).unwrap();
    }
    renderer.finish(());
}

#[test]
fn the_wait_is_false_when_there_is_no_frame() {
    let options = options().acquire_timeout(Duration::from_millis(10));
    let mut renderer = Renderer::new(Simulation::slow, options);
    renderer.driver.set_pace(Pace::Held);
    while draw(&mut renderer.presenter).unwrap().is_some() {}
    assert!(!renderer.presenter.wait_for_frame().unwrap());
    assert!(renderer.presenter.retry_at().is_some());
    renderer.driver.set_pace(Pace::Instant);
    renderer.driver.finish_work();
    show_in_time(&mut renderer.presenter).unwrap();
    finish(renderer.ready, (renderer.presenter, renderer.other_queue));
}

#[test]
fn anything_may_change_between_the_wait_and_the_acquire() {
    let mut renderer = Renderer::new(|machine| machine.slow().with_one_swapchain(), options());
    let Renderer { presenter, ready, .. } = &mut renderer;
    let mut size = [320, 200];
    for change in (0..6).cycle().take(12) {
        show(presenter);
        assert!(presenter.wait_for_frame().unwrap());
        match change {
            0 => {
                size = if size == [320, 200] { [100, 60] } else { [320, 200] };
                testkit::resize(ready.window().unwrap(), size);
                presenter.resize(size);
            }
            1 => switch_mode(presenter),
            2 => {
                presenter.suspend().unwrap();
                assert!(ready.surface().is_none() && !presenter.wait_for_frame().unwrap());
                presenter.resume().unwrap();
            }
            3 => presenter.set_frames_in_flight(3 - presenter.frames_in_flight()).unwrap(),
            4 => presenter.wait_idle().unwrap(),
            _ => {
                presenter.handle_event(&WindowEvent::Occluded(true));
                assert!(presenter.acquire().unwrap().is_none());
                presenter.handle_event(&WindowEvent::Occluded(false));
            }
        }
        check_pixels(ready, presenter, size);
    }
    assert!(presenter.wait_for_frame().unwrap());
    finish(renderer.ready, (renderer.presenter, renderer.other_queue));
    assert_eq!(renderer.driver.live(), [].into());
}
