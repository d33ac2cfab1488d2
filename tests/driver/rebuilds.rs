//! Replacing a swapchain, and freeing the old one.

use crate::{
    frames::{check_pixels, running, running_on},
    support::*,
};
use ash::vk;
use std::time::Duration;
use testkit::{Fault, Gpu, Pace, Simulation};
use vkstage::{Presenter, vulkano::swapchain::PresentMode};

/// Calls for a rebuild, as a resize does.
pub fn switch_mode(presenter: &mut Presenter) {
    let is_fifo = presenter.present_mode() == PresentMode::Fifo;
    presenter.set_present_modes([if is_fifo { PresentMode::Mailbox } else { PresentMode::Fifo }]);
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

#[test]
fn a_rebuild_does_not_wait_for_the_gpu_and_few_old_swapchains_are_kept() {
    let (driver, builder) = simulate(Simulation::new());
    let options = options().frames_in_flight(20).acquire_timeout(Duration::from_millis(200));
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
