//! A driver that fails calls, for a while or for good.

use crate::{
    frames::{running, running_on},
    rebuilds::switch_mode,
    renderer::{Command::Fill, Renderer},
    support::*,
};
use ash::vk;
use std::{
    thread,
    time::{Duration, Instant},
};
use testkit::{Fault, Gpu, Simulation};
use vkstage::Error;

const MOMENT: Duration = Duration::from_millis(10);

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

#[test]
fn a_surface_that_lists_nothing_is_an_outage_and_its_error_says_what_is_missing() {
    let empty_lists: [(fn(&mut Gpu), _); 2] = [
        (|gpu| gpu.formats = Some(Vec::new()), "offers no surface format"),
        (|gpu| gpu.present_modes = Some(Vec::new()), "offers no present mode"),
    ];
    for (empty_a_list, words) in empty_lists {
        let (driver, ready, mut presenter) = running();
        driver.change(0, empty_a_list);
        switch_mode(&mut presenter);
        let started = Instant::now();
        let error = show_in_time(&mut presenter).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert!(started.elapsed() >= Duration::from_secs(5));
        driver.change(0, |gpu| *gpu = Gpu::discrete());
        show_in_time(&mut presenter).unwrap();
        finish(ready, presenter);
    }
}
