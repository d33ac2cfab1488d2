//! A GPU that is slow, or has hung.

use crate::{frames::running, rebuilds::switch_mode, support::*};
use std::{
    sync::Barrier,
    thread,
    time::{Duration, Instant},
};
use testkit::{Pace, Simulation};
use vkstage::{Error, Presenter, Ready};

const MOMENT: Duration = Duration::from_millis(10);

/// A presenter with a short time-out, whose GPU has hung with every slot in use.
fn hung(ready: &Ready, driver: &testkit::Driver) -> Presenter {
    let options = options().acquire_timeout(MOMENT);
    let mut presenter = ready.presenter_for(testkit::window(), options).unwrap();
    driver.set_pace(Pace::Held);
    while draw(&mut presenter).unwrap().is_some() {}
    assert_eq!(presenter.presented_count(), 2);
    presenter
}

#[test]
fn acquire_comes_back_from_a_hung_gpu_and_rebuilds_nothing() {
    let (driver, builder) = simulate(Simulation::new());
    let ready = builder.select().unwrap().build().unwrap();
    let mut presenter = hung(&ready, &driver);
    driver.take_calls();
    let started = Instant::now();
    let mut tries = 0;
    while started.elapsed() < Duration::from_millis(1500) {
        assert_eq!(draw(&mut presenter).unwrap(), None);
        tries += 1;
    }
    assert!(tries > 3 && rebuilds(&driver) == 0, "{tries}");

    // Nor does a rebuild or a new surface wait for ever.
    switch_mode(&mut presenter);
    assert_eq!(draw(&mut presenter).unwrap(), None);
    assert!(presenter.suspend().unwrap_err().to_string().contains("Timeout"));
    presenter.resume().unwrap();
    assert_eq!(draw(&mut presenter).unwrap(), None);

    driver.set_pace(Pace::Instant);
    driver.finish_work();
    show_in_time(&mut presenter).unwrap();
    finish(ready, presenter);
    assert_eq!(driver.live(), [].into());
}

#[test]
fn a_hung_gpu_is_one_warning_and_no_error_by_default() {
    let (driver, builder) = simulate(Simulation::new());
    let ready = builder.select().unwrap().build().unwrap();
    let mut presenter = hung(&ready, &driver);
    let started = Instant::now();
    let ((), log) = logged(|| {
        while started.elapsed() < Duration::from_secs(6) {
            assert_eq!(draw(&mut presenter).unwrap(), None);
            thread::sleep(MOMENT);
        }
    });
    assert_eq!(log.trim(), "WARN Discrete has finished no work for 5 seconds, and may have hung");
    driver.set_pace(Pace::Instant);
    driver.finish_work();
    finish(ready, presenter);
}

#[test]
fn past_the_apps_limit_a_hang_is_an_error_whatever_the_time_out_and_whichever_call_waits() {
    const LIMIT: Duration = Duration::from_millis(500);
    for timeout in [None, Some(Duration::ZERO), Some(Duration::from_secs(3600))] {
        let (driver, builder) = simulate(Simulation::new());
        let options = options().acquire_timeout(timeout).hang_limit(LIMIT);
        let (ready, mut presenter) =
            builder.select().unwrap().build_with_presenter(options).unwrap();
        driver.set_pace(Pace::Held);
        let started = Instant::now();
        let error = std::iter::repeat_with(|| draw(&mut presenter)).find_map(Result::err).unwrap();
        assert!(started.elapsed() >= LIMIT);
        for error in [error, presenter.wait_idle().unwrap_err(), ready.wait_idle().unwrap_err()] {
            assert!(matches!(error, Error::GpuHung { limit: LIMIT, .. }), "{error}");
            assert!(error.to_string().starts_with("the GPU has hung: Discrete"), "{error}");
        }
        driver.set_pace(Pace::Instant);
        driver.finish_work();
        show_in_time(&mut presenter).unwrap();
        finish(ready, presenter);
    }
}

#[test]
fn a_gpu_that_keeps_finishing_earlier_work_has_not_hung() {
    let (driver, builder) = simulate(Simulation::new());
    let options = options().frames_in_flight(1).hang_limit(Duration::from_secs(1));
    let (ready, mut presenter) = builder.select().unwrap().build_with_presenter(options).unwrap();
    let mut other = ready.presenter_for(testkit::window(), crate::support::options()).unwrap();
    driver.set_pace(Pace::Takes(Duration::from_millis(700)));
    for _ in 0..2 {
        show(&mut other);
    }
    for _ in 0..2 {
        show_in_time(&mut presenter).unwrap();
    }
    finish(ready, (presenter, other));
}

#[test]
fn dropping_everything_on_a_hung_gpu_gives_up_once_and_destroys_nothing_in_use() {
    let (driver, builder) = simulate(Simulation::new());
    let ready = builder.select().unwrap().build().unwrap();
    let presenters = [(); 3].map(|()| hung(&ready, &driver));
    let (messages, started) = (ready.messages().clone(), Instant::now());
    let ((), log) = logged(|| drop((presenters, ready)));
    // A second full wait would make it 7.
    assert!(started.elapsed() < Duration::from_secs(7));
    assert!(log.contains("WARN the GPU has not finished the last frames; leaking"), "{log}");
    assert_valid(&messages);
    driver.finish_work();
}

#[test]
fn dropping_ready_gives_up_on_a_queue_that_has_hung() {
    let (driver, builder) = simulate(Simulation::new());
    let ready = builder.select().unwrap().build().unwrap();
    driver.set_pace(Pace::Held);
    let messages = ready.messages().clone();
    let ((), log) = logged(|| drop(ready));
    assert!(log.contains("leaking the device"), "{log}");
    assert_valid(&messages);
    driver.finish_work();
}

#[test]
fn a_window_that_waits_on_one_thread_does_not_stop_another() {
    let (driver, ready, mut presenter) = running();
    presenter.wait_idle().unwrap();
    driver.set_pace(Pace::Held);
    let (is_stuck, window) = (Barrier::new(2), testkit::window());
    thread::scope(|scope| {
        scope.spawn(|| {
            let options = options().frames_in_flight(1).acquire_timeout(None);
            let mut stuck = ready.presenter_for(window, options).unwrap();
            show(&mut stuck);
            driver.take_calls();
            is_stuck.wait();
            show(&mut stuck);
        });
        is_stuck.wait();
        while !driver.take_calls().contains(&"vkWaitForFences") {
            thread::sleep(MOMENT);
        }
        show(&mut presenter);
        driver.set_pace(Pace::Instant);
        driver.finish_work();
    });
    finish(ready, presenter);
}

#[test]
fn a_presenter_is_dropped_with_no_leak_while_other_windows_keep_the_gpu_busy() {
    let (driver, ready, mut presenter) = running();
    let mut other = ready.presenter_for(testkit::window(), options()).unwrap();
    driver.set_pace(Pace::Takes(Duration::from_secs(2)));
    show(&mut other);
    show(&mut presenter);
    drop(presenter);
    assert_eq!(driver.live()["Swapchain"], 1);
    finish(ready, other);
}

#[test]
fn frames_of_three_seconds_are_shown_and_waited_for_with_no_rebuild_or_leak() {
    let (driver, ready, mut presenter) = running();
    presenter.set_frames_in_flight(1).unwrap();
    driver.set_pace(Pace::Takes(Duration::from_secs(3)));
    for _ in 0..2 {
        show_in_time(&mut presenter).unwrap();
    }
    presenter.wait_idle().unwrap();
    assert_eq!((rebuilds(&driver), driver.unfinished()), (0, 0));
    show(&mut presenter);
    finish(ready, presenter);
    assert_eq!(driver.live(), [].into());
}
