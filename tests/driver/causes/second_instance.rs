//! What an instance must have, but that shows only once it exists.

use crate::support::*;
use ash::vk;
use testkit::{Driver, Fault, Gpu, Simulation};
use vkstage::{
    Builder, Requirements, WithSurface,
    vulkano::{Version, device::DeviceExtensions, swapchain::SurfaceApi},
};

/// Under Vulkan 1.0, this needs an instance extension.
const SEMAPHORES: DeviceExtensions =
    DeviceExtensions { khr_external_semaphore: true, ..DeviceExtensions::empty() };

fn on_1_0(driver: &Driver) -> Builder<WithSurface> {
    let builder = validated().library(driver.library());
    let builder = builder.adjust_instance(|info| info.max_api_version = Some(Version::V1_0));
    builder.surface(testkit::window()).unwrap()
}

fn instances_created(driver: &Driver) -> usize {
    driver.take_calls().iter().filter(|call| **call == "vkCreateInstance").count()
}

#[test]
fn a_device_extension_brings_its_instance_extension() {
    let driver = Simulation::new().start();
    let new = Requirements::new;
    for needs in [new().enable_if_available(SEMAPHORES), new().require(SEMAPHORES)] {
        let (ready, mut presenter) = start(on_1_0(&driver).require(needs));
        assert!(ready.device().enabled_extensions().khr_external_semaphore);
        assert!(ready.instance().enabled_extensions().khr_external_semaphore_capabilities);
        show(&ready, &mut presenter);
        finish(ready, presenter);
        assert_eq!(driver.live(), [].into());
    }
}

#[cfg(feature = "compute")]
#[test]
fn so_it_does_without_a_surface() {
    let swapchain = DeviceExtensions { khr_swapchain: true, ..DeviceExtensions::empty() };
    let builder = validated().compute_only().unwrap().enable_if_available(swapchain);
    let ready = builder.select().unwrap().build().unwrap();
    assert!(ready.extensions().khr_swapchain && ready.instance().enabled_extensions().khr_surface);
    assert_valid(ready.messages());
}

#[test]
fn an_option_that_the_gpu_lacks_costs_no_second_instance() {
    let driver = Simulation::new().start();
    let absent = DeviceExtensions { nv_acquire_winrt_display: true, ..DeviceExtensions::empty() };
    let selected = on(&driver).unwrap().enable_if_available(absent).select().unwrap();
    assert_eq!(selected.report().verdicts()[0].left_out().len(), 1);
    assert_eq!(instances_created(&driver), 1);
}

#[test]
fn an_option_is_left_out_with_its_reason_where_the_instance_has_to_stay() {
    let check = |builder: Builder<WithSurface>| {
        let ready = builder.enable_if_available(SEMAPHORES).select().unwrap().build().unwrap();
        let report = ready.report().to_string();
        let line = "left out VK_KHR_external_semaphore: cannot enable VK_KHR_external_semaphore: \
            instance extension VK_KHR_external_semaphore_capabilities is not enabled";
        assert!(report.contains(line) && !ready.extensions().khr_external_semaphore, "{report}");
        ready
    };
    let driver = Simulation::new().start();
    let builder = on_1_0(&driver);
    let held = builder.instance().clone();
    let ready = check(builder);
    assert_eq!(ready.instance(), &held);
    check(Builder::from_surface(ready.surface().unwrap()).unwrap());
    drop((ready, held));

    let builder = on_1_0(&driver);
    let held = builder.instance().enumerate_physical_devices().unwrap().next().unwrap();
    assert_eq!(check(builder).physical_device(), &held);
    drop(held);

    let builder = on_1_0(&driver);
    driver.fail(Fault::new("vkCreateInstance", vk::Result::ERROR_UNKNOWN));
    check(builder);

    let hidden = vk::KHR_EXTERNAL_SEMAPHORE_CAPABILITIES_NAME;
    check(on_1_0(&Simulation::new().without(hidden).start()));
}

#[test]
fn swiftshader_beside_another_driver_gets_an_xcb_surface() {
    let driver = Some((vk::DriverId::GOOGLE_SWIFTSHADER, c"SwiftShader", 5 << 22));
    let gpus = [Gpu::integrated(), Gpu { driver, ..Gpu::discrete() }];
    let (_driver, builder) = simulate(Simulation::with(gpus));
    let (ready, mut presenter) = start(builder);
    assert_eq!(ready.surface().unwrap().api(), SurfaceApi::Xcb);
    assert_eq!(ready.report().ranking().len(), 2);
    show(&ready, &mut presenter);
    finish(ready, presenter);
}
