//! The presenter, when the window changes or something fails.

use crate::{
    frames::{check_pixels, running, running_on},
    support::*,
};
use ash::vk;
use insta::assert_snapshot;
use std::{
    sync::Arc,
    time::{Duration, Instant},
};
use testkit::{Fault, Gpu, Simulation};
use vkstage::{
    Builder, Error, Selected, WithSurface,
    vulkano::{format::Format, swapchain::PresentMode, sync},
    winit::{dpi::PhysicalSize, event::WindowEvent},
};

const SWAPCHAIN: &str = "vkCreateSwapchain";
const OUT_OF_DATE: vk::Result = vk::Result::ERROR_OUT_OF_DATE_KHR;

#[test]
fn no_size_is_no_frame_at_the_start_or_later() {
    let minimise =
        |gpu: &mut Gpu| gpu.capabilities = |caps| caps.current_extent = vk::Extent2D::default();
    let mut gpu = Gpu::discrete();
    minimise(&mut gpu);
    let (driver, builder) = simulate(Simulation::with([gpu]));
    let (ready, mut presenter) = start(builder);
    assert!(presenter.swapchain().is_none() && presenter.format() == Format::B8G8R8A8_SRGB);
    for _ in 0..2 {
        driver.take_calls();
        for _ in 0..100 {
            assert_eq!(draw(&mut presenter).unwrap(), None);
        }
        assert!(!driver.take_calls().contains(&"vkQueueWaitIdle"));
        driver.change(0, |gpu| gpu.capabilities = |_| {});
        assert!(show(&mut presenter));
        driver.change(0, minimise);
        presenter.resize([0, 0]);
    }
    finish(ready, presenter);
}

#[test]
fn a_surface_with_no_size_of_its_own_follows_the_window_unprompted() {
    let capabilities = |caps: &mut vk::SurfaceCapabilitiesKHR| caps.current_extent.width = u32::MAX;
    let (_driver, builder) = simulate(Simulation::with([Gpu { capabilities, ..Gpu::discrete() }]));
    let (ready, mut presenter) = start(builder);
    testkit::resize(ready.window().unwrap(), [64, 32]);
    check_pixels(&ready, &mut presenter, [64, 32]);
    finish(ready, presenter);
}

#[test]
fn out_of_date_and_lost_surfaces_are_repaired_wherever_they_show() {
    let calls = [
        "vkAcquireNextImage",
        "vkQueuePresent",
        SWAPCHAIN,
        "vkGetPhysicalDeviceSurfaceCapabilities",
    ];
    for call in calls {
        for code in [vk::Result::ERROR_OUT_OF_DATE_KHR, vk::Result::ERROR_SURFACE_LOST_KHR] {
            let (driver, ready, mut presenter) = running();
            let old = Arc::downgrade(&ready.surface().unwrap());
            driver.fail(Fault::new(call, code).once_after(0));
            presenter.set_present_modes([PresentMode::Mailbox]);
            assert!(show(&mut presenter));
            assert_eq!(show(&mut presenter), call == "vkQueuePresent");
            assert_eq!(
                old.upgrade().is_none(),
                code == vk::Result::ERROR_SURFACE_LOST_KHR,
                "{call}"
            );
            assert_eq!(presenter.present_mode(), PresentMode::Mailbox);
            assert_eq!(ready.surface().as_ref(), Some(presenter.swapchain().unwrap().surface()));
            finish(ready, presenter);
        }
    }
}

#[test]
fn a_loss_that_vulkano_meets_first_is_repaired_too() {
    let (driver, ready, mut presenter) = running();
    let lost =
        Fault::new("vkGetPhysicalDeviceSurfaceCapabilities", vk::Result::ERROR_SURFACE_LOST_KHR);
    driver.fail(lost.clone().once_after(1));
    driver.fail(lost.once_after(1));
    let old = Arc::downgrade(&ready.surface().unwrap());
    presenter.set_present_modes([PresentMode::Mailbox]);
    assert!(show(&mut presenter) && old.upgrade().is_none());
    finish(ready, presenter);
}

#[test]
fn out_of_date_is_no_error_however_long_it_lasts() {
    for call in ["vkAcquireNextImage", "vkQueuePresent", SWAPCHAIN] {
        let (driver, ready, mut presenter) = running();
        driver.fail(Fault::new(call, OUT_OF_DATE));
        presenter.set_present_modes([PresentMode::Mailbox]);
        let started = Instant::now();
        let ((), log) = logged(|| {
            for _ in 0..2000 {
                draw(&mut presenter).unwrap();
            }
        });
        // After the first few, each waits for 5 ms or more.
        assert!(rebuilds(&driver) as u128 <= 10 + started.elapsed().as_millis() / 5);
        assert_eq!((log.matches("WARN").count(), presenter.presented_count()), (1, 1), "{log}");
        driver.heal();
        show_in_time(&mut presenter).unwrap();
        finish(ready, presenter);
    }
}

#[test]
fn suboptimal_is_rebuilt_for_once_and_then_only_if_something_changes() {
    for call in ["vkQueuePresent", "vkAcquireNextImage"] {
        let (driver, ready, mut presenter) = running();
        driver.fail(Fault::new(call, vk::Result::SUBOPTIMAL_KHR));
        assert_eq!([(); 3].map(|()| show(&mut presenter)), [false, true, false]);
        driver.take_calls();
        for _ in 0..20 {
            assert!(!show(&mut presenter));
        }
        assert!(driver.take_calls().iter().all(|call| !call.contains("Surface")));

        presenter.resize([320, 200]);
        assert!(!show(&mut presenter));
        testkit::resize(ready.window().unwrap(), [100, 100]);
        assert!(show(&mut presenter));
        // A swapchain whose first acquire is suboptimal is made once more.
        let expected = if call == "vkAcquireNextImage" { 2 } else { 1 };
        assert_eq!((rebuilds(&driver), presenter.extent()), (expected, [100, 100]));
        finish(ready, presenter);
    }
}

#[test]
fn a_presents_code_is_believed_when_it_writes_no_result() {
    let codes = [OUT_OF_DATE, vk::Result::SUBOPTIMAL_KHR, vk::Result::ERROR_SURFACE_LOST_KHR];
    for code in codes {
        let (driver, ready, mut presenter) =
            running_on(Simulation::new().without_present_results());
        driver.fail(Fault::new("vkQueuePresent", code).once_after(0));
        assert_eq!([(); 3].map(|()| show(&mut presenter)), [false, true, false], "{code}");
        finish(ready, presenter);
    }
}

#[test]
fn window_events_stop_and_start_frames_with_no_call_to_the_driver() {
    let (driver, ready, mut presenter) = running();
    presenter.wait_idle().unwrap();
    let resized = |width, height| WindowEvent::Resized(PhysicalSize::new(width, height));
    let pairs = [
        [WindowEvent::Occluded(true), WindowEvent::Occluded(false)],
        [resized(0, 0), resized(320, 200)],
    ];
    for [hide, reveal] in pairs {
        presenter.wait_idle().unwrap();
        driver.take_calls();
        presenter.handle_event(&hide);
        assert!(presenter.acquire().unwrap().is_none() && presenter.retry_at().is_some());
        assert_eq!(driver.take_calls(), [""; 0]);
        presenter.handle_event(&reveal);
        assert!(!show(&mut presenter) && presenter.retry_at().is_none());
    }
    testkit::resize(ready.window().unwrap(), [100, 100]);
    presenter.handle_event(&resized(100, 100));
    assert!(show(&mut presenter) && presenter.extent() == [100, 100]);
    finish(ready, presenter);
}

#[test]
fn presenting_that_fails_for_good_names_the_gpu_and_another_that_fits() {
    let error_on =
        |gpus: &[Gpu], choose: fn(Builder<WithSurface>) -> vkstage::Result<Builder<Selected>>| {
            let (driver, builder) = simulate(Simulation::with(gpus));
            let (ready, mut presenter) =
                choose(builder).unwrap().build_with_presenter(options()).unwrap();
            driver.fail(Fault::new("vkQueuePresent", vk::Result::ERROR_SURFACE_LOST_KHR));
            let error = (0..10).find_map(|_| draw(&mut presenter).err()).unwrap();
            finish(ready, presenter);
            steady(error)
        };
    let laptop = [Gpu::integrated(), Gpu::discrete()];
    let errors = [
        error_on(&laptop, Builder::<WithSurface>::select),
        error_on(&laptop[1..], Builder::<WithSurface>::select),
        error_on(&laptop, |builder| builder.ignore_gpu_variable().select()),
        error_on(&laptop, |builder| builder.select()?.choose(0)),
    ];
    assert_snapshot!(errors.join("\n"), @"
    vkQueuePresentKHR returned SurfaceLost: a surface is no longer available. This was on GPU 1: Discrete. To try Integrated, set VKSTAGE_GPU=0
    vkQueuePresentKHR returned SurfaceLost: a surface is no longer available. This was on GPU 0: Discrete
    vkQueuePresentKHR returned SurfaceLost: a surface is no longer available. This was on GPU 1: Discrete
    vkQueuePresentKHR returned SurfaceLost: a surface is no longer available. This was on GPU 0: Integrated
    ");
}

#[test]
fn a_gpu_that_gives_no_first_image_is_passed_over_if_there_is_another() {
    let never = |code| Fault::new("vkAcquireNextImage", code).on(0);
    let codes =
        [(vk::Result::TIMEOUT, "Timeout"), (vk::Result::ERROR_SURFACE_LOST_KHR, "SurfaceLost")];
    for (code, name) in codes {
        let (driver, builder) = simulate(Simulation::with([Gpu::discrete(), Gpu::integrated()]));
        driver.fail(never(code));
        let (ready, mut presenter) = start(builder);
        assert!(ready.gpu().index() == 1 && show(&mut presenter));
        assert!(
            ready.report().to_string().contains(&format!("vkAcquireNextImageKHR returned {name}"))
        );
        finish(ready, presenter);
    }

    // The window may only be hidden.
    let (driver, builder) = simulate(Simulation::new());
    driver.fail(never(vk::Result::TIMEOUT));
    let (ready, mut presenter) = start(builder);
    driver.heal();
    show_in_time(&mut presenter).unwrap();
    finish(ready, presenter);
}

#[test]
fn acquires_that_keep_timing_out_get_a_rebuild() {
    let (driver, ready, mut presenter) = running();
    presenter.wait_idle().unwrap();
    let lasting = Duration::from_millis(1500);
    driver.fail(Fault::new("vkAcquireNextImage", vk::Result::TIMEOUT).lasting(lasting));
    for _ in 0..3 {
        assert_eq!((draw(&mut presenter).unwrap(), rebuilds(&driver)), (None, 0));
    }
    show_in_time(&mut presenter).unwrap();
    assert_eq!(rebuilds(&driver), 1);
    finish(ready, presenter);
}

#[test]
fn the_apps_timeout_is_used_and_a_hidden_window_is_waited_for_only_once() {
    let (driver, builder) = simulate(Simulation::new());
    let ready = builder.select().unwrap().build().unwrap();
    let for_ever = [u64::MAX.div_ceil(1_000_000_000); 2];
    let cases = [
        (options(), [1, 0]),
        (options().acquire_timeout(Duration::from_secs(7)), [7, 0]),
        (options().acquire_timeout(None), for_ever),
        (options().acquire_timeout(Duration::from_secs(1 << 40)), for_ever),
    ];
    for (options, expected) in cases {
        let mut presenter = ready.presenter(options).unwrap();
        driver.fail(Fault::new("vkAcquireNextImage", vk::Result::TIMEOUT).once_after(1));
        for _ in 0..3 {
            draw(&mut presenter).unwrap();
            presenter.wait_idle().unwrap();
        }
        // Each is what is left of the time-out by then.
        let seconds =
            driver.take_acquire_timeouts().into_iter().map(|ns| ns.div_ceil(1_000_000_000));
        assert_eq!(seconds.collect::<Vec<_>>(), expected);
    }
    finish(ready, ());
}

#[test]
fn an_image_that_the_window_system_keeps_back_is_no_frame_and_no_hang() {
    let (driver, ready, mut presenter) = running();
    presenter.set_frames_in_flight(1).unwrap();
    show(&mut presenter);
    driver.fail(Fault::new("vkWaitForFences", vk::Result::TIMEOUT));
    driver.fail(Fault::new("vkGetFenceStatus", vk::Result::NOT_READY));
    assert_eq!(draw(&mut presenter).unwrap(), None);
    assert!(presenter.wait_idle().unwrap_err().to_string().contains("Timeout"));
    driver.heal();
    show_in_time(&mut presenter).unwrap();
    finish(ready, presenter);
    assert_eq!(driver.live(), [].into());
}

#[test]
fn a_timeout_is_no_frame() {
    let (driver, ready, mut presenter) = running();
    driver.fail(Fault::new("vkAcquireNextImage", vk::Result::TIMEOUT).once_after(0));
    assert_eq!(draw(&mut presenter).unwrap(), None);
    assert!(!show(&mut presenter));
    finish(ready, presenter);
}

#[test]
fn the_call_after_a_failure_recovers() {
    let calls = [
        SWAPCHAIN,
        "vkCreateImageView",
        "vkCreateSemaphore",
        "vkAcquireNextImage",
        "vkQueueSubmit",
        "vkQueuePresent",
    ];
    for call in calls {
        let (driver, ready, mut presenter) = running();
        testkit::resize(ready.window().unwrap(), [100, 100]);
        presenter.resize([100, 100]);
        // The first submission only marks the old swapchain's end, and the presenter does without.
        let after = usize::from(call == "vkQueueSubmit");
        driver.fail(Fault::new(call, vk::Result::ERROR_OUT_OF_HOST_MEMORY).once_after(after));
        let error = draw(&mut presenter).unwrap_err();
        assert!(
            matches!(&error, Error::Call(failed) if failed.call().starts_with(call)),
            "{error}"
        );
        check_pixels(&ready, &mut presenter, [100, 100]);
        finish(ready, presenter);
        assert_eq!(driver.live(), [].into());
    }
}

#[test]
fn a_lost_device_is_an_error_and_everything_is_released() {
    for call in ["vkAcquireNextImage", "vkQueueSubmit", "vkQueuePresent", "vkWaitForFences"] {
        let (driver, ready, mut presenter) = running();
        show(&mut presenter);
        driver.fail(Fault::new(call, vk::Result::ERROR_DEVICE_LOST).once_after(0));
        for _ in 0..3 {
            assert!(matches!(draw(&mut presenter), Err(Error::DeviceLost(_))), "{call}");
        }
        let error = format!("{:?}", ready.wait_idle().unwrap_err());
        insta::allow_duplicates!(assert_snapshot!(error, @"
        the device was lost: drop everything made from it and set up again
        caused by: vkQueueWaitIdle returned DeviceLost: the logical or physical device has been lost
        "));
        finish(ready, presenter);
        assert_eq!(driver.live(), [].into(), "{call}");
    }
}

#[test]
fn suspending_drops_the_surface_and_keeps_the_device() {
    let (driver, ready, mut presenter) = running();
    presenter.resume().unwrap();
    presenter.suspend().unwrap();
    let live = driver.live();
    assert!(
        !live.contains_key("Surface") && !live.contains_key("Swapchain") && live["Device"] == 1
    );
    assert!(ready.surface().is_none() && presenter.acquire().unwrap().is_none());
    presenter.resume().unwrap();
    assert!(ready.surface().is_some() && presenter.swapchain().is_some());
    assert!(show(&mut presenter));
    finish(ready, presenter);
}

#[test]
fn dropped_frames_starve_nothing() {
    let (driver, ready, mut presenter) = running();
    for n in 0..60 {
        let frame = presenter.acquire().unwrap().unwrap();
        match n % 3 {
            0 => drop(frame),
            1 => drop(work(frame, |_, _| {})),
            _ => presenter.present(work(frame, |_, _| {})).unwrap(),
        }
    }
    check_pixels(&ready, &mut presenter, [320, 200]);
    finish(ready, presenter);
    assert_eq!(driver.live(), [].into());
}

#[test]
fn misuse_is_an_error() {
    let (_driver, ready, mut presenter) = running();
    let nothing = || sync::now(ready.device().clone());
    let mut errors = vec![presenter.present(nothing()).unwrap_err()];
    let frame = presenter.acquire().unwrap().unwrap();
    errors.extend([presenter.acquire().unwrap_err(), presenter.present(nothing()).unwrap_err()]);
    errors.extend([
        presenter.set_frames_in_flight(0).unwrap_err(),
        ready.presenter(options()).unwrap_err(),
    ]);
    presenter.present(work(frame, |_, _| {})).unwrap();
    assert_snapshot!(errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"), @"
    the work to present must be the frame that this presenter last acquired, or a chain from it
    the last frame is still held: present it or drop it before acquiring another
    the work to present must be the frame that this presenter last acquired, or a chain from it
    0 frames in flight is invalid: there must be at least 1
    this window already has a presenter: drop that one first
    ");
    finish(ready, presenter);
}
