//! What an instance must have, but that shows only once it exists.

use crate::support::*;
use ash::vk;
use testkit::{Driver, Fault, Gpu, Simulation};
use vkstage::{
    Builder, Requirements, WithSurface,
    vulkano::{
        Version,
        device::DeviceExtensions,
        swapchain::{CompositeAlpha, SurfaceApi},
    },
    winit::window::Window,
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
        show(&mut presenter);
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

fn gpu_1_4_under(loader: Version) -> Driver {
    let gpu = Gpu { api_version: Some(vk::make_api_version(0, 1, 4, 300)), ..Gpu::discrete() };
    Simulation::with([gpu]).loader_version(loader).start()
}

const V1_4: Version = Version::major_minor(1, 4);

#[test]
fn a_gpu_that_is_newer_than_the_loader_gives_the_version_that_is_required() {
    let driver = gpu_1_4_under(Version::V1_3);
    let unasked = on(&driver).unwrap().require(Version::V1_3).select().unwrap();
    assert!(unasked.gpu().to_string().contains("held back from 1.4 by the Vulkan loader"));
    assert_eq!(instances_created(&driver), 1);

    let (ready, mut presenter) = start(on(&driver).unwrap().require(V1_4));
    assert_eq!(ready.instance().max_api_version(), V1_4);
    assert!(ready.gpu().api_version() >= V1_4 && ready.device().api_version() >= V1_4);
    show(&mut presenter);

    let system = validated().library(driver.library()).probe().unwrap();
    assert!(Requirements::new().require(V1_4).check(system.gpus()).unwrap().chosen().is_some());
}

#[test]
fn otherwise_whoever_holds_it_back_is_named() {
    let refusal = |builder: Builder<WithSurface>| {
        let error = builder.require(V1_4).select().unwrap_err();
        steady(error).lines().last().unwrap().trim().to_owned()
    };
    let driver = gpu_1_4_under(Version::V1_3);
    let builder = on(&driver).unwrap();
    let _held = builder.instance().clone();
    let mut refusals = vec![refusal(builder), refusal(on_1_0(&driver))];
    refusals.push(refusal(on(&gpu_1_4_under(Version::V1_0)).unwrap()));
    insta::assert_snapshot!(refusals.join("\n"), @"
    - has the required Vulkan 1.4, but the loader has only 1.3: update the Vulkan loader
    - has the required Vulkan 1.4, but the app's max_api_version is 1.0
    - has the required Vulkan 1.4, but the loader has only 1.0: update the Vulkan loader
    ");
}

#[test]
fn the_real_gpus_own_version_can_be_required() {
    let own = validated().probe().unwrap().gpus()[0].properties().unwrap().api_version;
    let (ready, mut presenter) = start(with_surface().require(own));
    assert_eq!(ready.device().api_version().minor, own.minor);
    show(&mut presenter);
    finish(ready, presenter);
}

#[test]
fn a_transparent_window_stays_so_on_the_second_instance() {
    testkit::in_event_loop(|event_loop| {
        let capabilities = |caps: &mut vk::SurfaceCapabilitiesKHR| {
            caps.supported_composite_alpha |= vk::CompositeAlphaFlagsKHR::PRE_MULTIPLIED;
        };
        let driver = Simulation::with([Gpu { capabilities, ..Gpu::discrete() }]).start();
        let builder = validated()
            .library(driver.library())
            .adjust_instance(|info| info.max_api_version = Some(Version::V1_0))
            .window(event_loop, Window::default_attributes().with_transparent(true))?;
        let (ready, presenter) = start(builder.require(SEMAPHORES));
        assert_eq!(presenter.composite_alpha(), CompositeAlpha::PreMultiplied);
        finish(ready, presenter);
        Ok(())
    });
}

#[test]
fn swiftshader_beside_another_driver_gets_an_xcb_surface() {
    let driver = Some((vk::DriverId::GOOGLE_SWIFTSHADER, c"SwiftShader", 5 << 22));
    let gpus = [Gpu::integrated(), Gpu { driver, ..Gpu::discrete() }];
    let (_driver, builder) = simulate(Simulation::with(gpus));
    let (ready, mut presenter) = start(builder);
    assert_eq!(ready.surface().unwrap().api(), SurfaceApi::Xcb);
    assert_eq!(ready.report().ranking().len(), 2);
    show(&mut presenter);
    finish(ready, presenter);
}
