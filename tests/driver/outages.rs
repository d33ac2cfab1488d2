//! Troubles that take time: outages, a GPU that is slow or has hung, and resizing without a wait.

use crate::{
    frames::{check_pixels, running, running_on},
    renderer::{Command::Fill, Renderer},
    support::*,
};
use ash::vk;
use std::{
    sync::Barrier,
    thread,
    time::{Duration, Instant},
};
use testkit::{Fault, Gpu, Pace, Simulation};
use vkstage::{Error, Presenter, Ready, vulkano::swapchain::PresentMode};

const MOMENT: Duration = Duration::from_millis(10);

/// Calls for a rebuild, as a resize does.
fn switch_mode(presenter: &mut Presenter) {
    let is_fifo = presenter.present_mode() == PresentMode::Fifo;
    presenter.set_present_modes([if is_fifo { PresentMode::Mailbox } else { PresentMode::Fifo }]);
}

#[test]
fn an_outage_passes_without_spinning_whatever_its_call_and_code() {
    let codes = [
        vk::Result::ERROR_SURFACE_LOST_KHR,
        vk::Result::ERROR_UNKNOWN,
        vk::Result::ERROR_INITIALIZATION_FAILED,
        vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
    ];
    let calls = [
        "vkAcquireNextImage",
        "vkQueuePresent",
        "vkCreateSwapchain",
        "vkGetPhysicalDeviceSurfaceCapabilities",
    ];
    let (driver, ready, mut presenter) = running_on(Simulation::new().with_one_swapchain());
    for (call, code) in calls.into_iter().flat_map(|call| codes.map(|code| (call, code))) {
        driver.fail(Fault::new(call, code).lasting(20 * MOMENT));
        switch_mode(&mut presenter);
        driver.take_calls();
        let shown = presenter.presented_count();
        // As an app that pays no heed to `retry_at` would.
        while presenter.presented_count() == shown {
            draw(&mut presenter).unwrap_or_else(|error| panic!("{call}, {code}: {error}"));
            thread::yield_now();
        }
        let tries = driver.take_calls().iter().filter(|made| **made == call).count();
        assert!(tries < 60, "{call}, {code}: {tries} tries");
    }
    finish(ready, presenter);
    assert_eq!(driver.live(), [].into());
}

#[test]
fn an_outage_that_never_ends_is_an_error_that_names_the_gpu() {
    let (driver, ready, mut presenter) = running();
    driver.fail(Fault::new("vkAcquireNextImage", vk::Result::ERROR_UNKNOWN));
    let started = Instant::now();
    let (outcome, log) = logged(|| show_in_time(&mut presenter));
    let error = outcome.unwrap_err().to_string();
    assert!(error.contains("Unknown") && error.contains("GPU 0: Discrete"), "{error}");
    assert!(started.elapsed() >= Duration::from_secs(5));
    assert_eq!(log.matches("WARN").count(), 1, "{log}");
    driver.heal();
    assert!(show(&mut presenter));
    finish(ready, presenter);
}

#[test]
fn a_swapchain_fits_the_gpus_limits_or_there_is_no_frame() {
    type Limit = fn(&mut vk::PhysicalDeviceLimits);
    let cases: [(Limit, _); 3] = [
        (|limits| limits.max_image_dimension2_d = 128, [128, 128]),
        (|limits| limits.max_framebuffer_width = 128, [128, 200]),
        (|limits| limits.max_framebuffer_height = 128, [320, 128]),
    ];
    for (limits, extent) in cases {
        let (driver, builder) = simulate(Simulation::with([Gpu { limits, ..Gpu::discrete() }]));
        // On X11 a surface allows only the window's own size.
        let (ready, mut presenter) = start(builder);
        assert_eq!(draw(&mut presenter).unwrap(), None);
        driver.change(0, |gpu| {
            gpu.capabilities = |caps| caps.min_image_extent = vk::Extent2D { width: 1, height: 1 }
        });
        let frame = presenter.acquire().unwrap().unwrap();
        assert_eq!(frame.extent(), extent);
        finish(ready, (frame, presenter));
    }
}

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

#[test]
fn a_rebuild_does_not_wait_for_the_gpu_and_few_old_swapchains_are_kept() {
    let (driver, builder) = simulate(Simulation::new());
    let options = options().frames_in_flight(20).acquire_timeout(20 * MOMENT);
    let (ready, mut presenter) = builder.select().unwrap().build_with_presenter(options).unwrap();
    driver.set_pace(Pace::Held);
    while draw(&mut presenter).unwrap().is_some() {
        switch_mode(&mut presenter);
    }
    assert_eq!((presenter.presented_count(), driver.live()["Swapchain"]), (5, 5));

    driver.set_pace(Pace::Instant);
    driver.finish_work();
    show_in_time(&mut presenter).unwrap();
    presenter.wait_idle().unwrap();
    assert_eq!(driver.live()["Swapchain"], 1);
    finish(ready, presenter);
}

#[test]
fn a_thousand_resizes_leave_no_more_alive() {
    let (driver, ready, mut presenter) = running_on(Simulation::new().slow());
    let mut after_warm_up = None;
    for n in 0..1050 {
        let size = [40 + n % 50, 30 + n % 7];
        testkit::resize(ready.window().unwrap(), size);
        presenter.resize(size);
        assert!(show(&mut presenter) && presenter.extent() == size);
        if n % 50 == 49 {
            presenter.wait_idle().unwrap();
            assert_eq!(*after_warm_up.get_or_insert_with(|| driver.live()), driver.live());
        }
    }
    finish(ready, presenter);
}

#[test]
fn a_failed_rebuild_frees_the_old_swapchain_for_a_driver_that_allows_only_one() {
    let (driver, ready, mut presenter) = running_on(Simulation::new().with_one_swapchain().slow());
    show(&mut presenter);
    driver.fail(Fault::new("vkCreateSwapchain", vk::Result::ERROR_OUT_OF_DATE_KHR).once_after(0));
    presenter.set_present_modes([PresentMode::Mailbox]);
    assert!(show(&mut presenter));
    finish(ready, presenter);
}

#[test]
fn a_failed_present_whose_fence_is_never_signalled_holds_nothing_up() {
    let (driver, ready, mut presenter) =
        running_on(Simulation::new().without_fences_of_failed_presents());
    for _ in 0..8 {
        driver.fail(Fault::new("vkQueuePresent", vk::Result::ERROR_OUT_OF_DATE_KHR).once_after(0));
        show(&mut presenter);
        let (is_new, log) = logged_from(log::Level::Debug, || show(&mut presenter));
        assert!(is_new && !log.contains("fence"), "{log}");
    }
    check_pixels(&ready, &mut presenter, [320, 200]);
    assert_eq!(driver.live()["Swapchain"], 1);
    finish(ready, presenter);
}

#[test]
fn present_fences_are_used_where_the_device_has_them() {
    let (driver, ready, presenter) = running();
    let names = driver.labels_of(vk::ObjectType::FENCE);
    let is_used = names.iter().any(|name| name == "vkstage: present done");
    assert_eq!(is_used, ready.features().swapchain_maintenance1);
    finish(ready, presenter);
}

#[test]
fn a_submission_that_fails_is_an_error_as_its_commands_are_lost() {
    for after in 0..4 {
        let mut renderer = Renderer::slow();
        let [first, second] = [(); 2].map(|()| renderer.buffer(1));
        let frame = renderer.frame();
        renderer.other_pass(&frame, &[Fill(&first, 1)]);
        renderer.pass(&frame, &[Fill(&second, 1)]);
        let fault = Fault::new("vkQueueSubmit", vk::Result::ERROR_OUT_OF_DEVICE_MEMORY);
        renderer.driver.fail(fault.once_after(after));
        assert!(matches!(renderer.presenter.present(frame), Err(Error::Call(_))), "{after}");
        assert!(first.write().is_ok() && second.write().is_ok());
        renderer.finish((first, second));
    }
}
