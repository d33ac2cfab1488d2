//! The presenter, when the window changes or something fails.

use crate::{
    frames::{check_pixels, running},
    support::*,
};
use ash::vk;
use insta::assert_snapshot;
use std::sync::Arc;
use testkit::{Driver, Fault, Gpu, Simulation};
use vkstage::{
    Error,
    vulkano::{format::Format, swapchain::PresentMode, sync},
};

const SWAPCHAIN: &str = "vkCreateSwapchain";

fn rebuilds(driver: &Driver) -> usize {
    driver.take_calls().into_iter().filter(|call| *call == SWAPCHAIN).count()
}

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
        for _ in 0..100 {
            assert_eq!(draw(&ready, &mut presenter).unwrap(), None);
        }
        driver.change(0, |gpu| gpu.capabilities = |_| {});
        assert!(show(&ready, &mut presenter));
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
            presenter.set_present_modes([PresentMode::Immediate]);
            assert!(show(&ready, &mut presenter));
            assert_eq!(show(&ready, &mut presenter), call == "vkQueuePresent");
            assert_eq!(
                old.upgrade().is_none(),
                code == vk::Result::ERROR_SURFACE_LOST_KHR,
                "{call}"
            );
            assert_eq!(presenter.present_mode(), PresentMode::Immediate);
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
    presenter.set_present_modes([PresentMode::Immediate]);
    assert!(show(&ready, &mut presenter) && old.upgrade().is_none());
    finish(ready, presenter);
}

#[test]
fn suboptimal_and_resize_rebuild_only_if_something_changed() {
    let (driver, ready, mut presenter) = running();
    driver.fail(Fault::new("vkQueuePresent", vk::Result::SUBOPTIMAL_KHR));
    driver.fail(Fault::new("vkAcquireNextImage", vk::Result::SUBOPTIMAL_KHR));
    assert!(!show(&ready, &mut presenter));
    assert!(show(&ready, &mut presenter));
    driver.take_calls();
    for _ in 0..5 {
        presenter.resize([320, 200]);
        assert!(!show(&ready, &mut presenter));
    }
    assert_eq!(rebuilds(&driver), 0);
    testkit::resize(ready.window().unwrap(), [100, 100]);
    assert!(show(&ready, &mut presenter));
    assert_eq!((rebuilds(&driver), presenter.extent()), (1, [100, 100]));
    finish(ready, presenter);
}

#[test]
fn a_timeout_is_no_frame() {
    let (driver, ready, mut presenter) = running();
    driver.fail(Fault::new("vkAcquireNextImage", vk::Result::TIMEOUT).once_after(0));
    assert_eq!(draw(&ready, &mut presenter).unwrap(), None);
    assert!(!show(&ready, &mut presenter));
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
        "vkQueueWaitIdle",
        "vkWaitForFences",
    ];
    for call in calls {
        let (driver, ready, mut presenter) = running();
        testkit::resize(ready.window().unwrap(), [100, 100]);
        presenter.resize([100, 100]);
        driver.fail(Fault::new(call, vk::Result::ERROR_OUT_OF_HOST_MEMORY).once_after(0));
        let error = draw(&ready, &mut presenter).unwrap_err();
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
        show(&ready, &mut presenter);
        driver.fail(Fault::new(call, vk::Result::ERROR_DEVICE_LOST).once_after(0));
        for _ in 0..3 {
            assert!(matches!(draw(&ready, &mut presenter), Err(Error::DeviceLost(_))), "{call}");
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
    assert!(show(&ready, &mut presenter));
    finish(ready, presenter);
}

#[test]
fn dropped_frames_starve_nothing() {
    let (driver, ready, mut presenter) = running();
    for n in 0..60 {
        let frame = presenter.acquire().unwrap().unwrap();
        match n % 3 {
            0 => drop(frame),
            1 => drop(work(&ready, frame, |_, _| {})),
            _ => presenter.present(work(&ready, frame, |_, _| {})).unwrap(),
        }
    }
    check_pixels(&ready, &mut presenter, [320, 200]);
    finish(ready, presenter);
    assert_eq!(driver.live(), [].into());
}

#[test]
fn a_thousand_resizes_leave_no_more_alive() {
    let (driver, ready, mut presenter) = running();
    let mut after_warm_up = None;
    for n in 0..1010 {
        let size = [40 + n % 50, 30 + n % 7];
        testkit::resize(ready.window().unwrap(), size);
        presenter.resize(size);
        assert!(show(&ready, &mut presenter) && presenter.extent() == size);
        if n >= 10 {
            assert_eq!(*after_warm_up.get_or_insert_with(|| driver.live()), driver.live());
        }
    }
    finish(ready, presenter);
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
    presenter.present(work(&ready, frame, |_, _| {})).unwrap();
    assert_snapshot!(errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"), @"
    the work to present must be chained onto the frame that this presenter last acquired
    the last frame is still held: present it or drop it before acquiring another
    the work to present must be chained onto the frame that this presenter last acquired
    0 frames in flight is invalid: there must be at least 1
    this window already has a presenter: drop that one first
    ");
    finish(ready, presenter);
}
