//! Machines with several GPUs, and drivers that fail.

use crate::support::*;
use ash::vk;
use insta::assert_snapshot;
use testkit::{Driver, Fault, Gpu, Simulation};
use vkstage::{
    Builder, Error, Reason, Validation, gpu, queue,
    vulkano::{VulkanError, device::DeviceFeatures},
};

const FAILED: vk::Result = vk::Result::ERROR_INITIALIZATION_FAILED;

fn laptop() -> Driver {
    Simulation::with([Gpu::integrated(), Gpu::discrete()]).start()
}

#[test]
fn each_call_of_the_set_up_can_fail() {
    let window = testkit::window();
    let run = |fault: Option<Fault>| {
        let driver = laptop();
        let builder = validated().library(driver.library());
        let messages = builder.messages().clone();
        driver.take_calls();
        fault.into_iter().for_each(|fault| driver.fail(fault));
        let outcome = (|| {
            let builder = builder.surface(window.clone())?.queue(queue::transfer().named("upload"));
            let (ready, mut presenter) = builder.select()?.build_with_presenter(options())?;
            let calls = driver.take_calls();
            driver.heal();
            show(&mut presenter);
            Ok::<_, Error>((ready.gpu().index(), calls))
        })();
        (outcome, driver.live(), messages)
    };

    let (chosen, calls) = run(None).0.unwrap();
    assert!(chosen == 1 && calls.len() > 30, "{calls:?}");
    let mut outcomes = Vec::new();
    for (n, call) in calls.iter().enumerate() {
        let earlier = calls[..n].iter().filter(|earlier| *earlier == call).count();
        let (outcome, live, messages) =
            run(Some(Fault::new(call, vk::Result::ERROR_OUT_OF_HOST_MEMORY).once_after(earlier)));
        let outcome = match outcome {
            Ok((1, _)) => "goes on",
            Err(error) if format!("{error:?}").contains("Memory") => "is an error",
            other => panic!("{call} number {earlier}: {other:?}"),
        };
        outcomes.push(format!("{call} {outcome}"));
        if *call == "vkGetSwapchainImages" {
            // vulkano loses the new swapchain's handle here, so nobody can destroy it.
            assert_eq!(live, [("Swapchain", 1)].into());
        } else {
            assert_eq!(live, [].into(), "{call} number {earlier}");
            assert_valid(&messages);
        }
    }
    outcomes.sort();
    outcomes.dedup();
    assert_snapshot!(outcomes.join("\n"), @"
    vkAcquireNextImage goes on
    vkCreateCommandPool goes on
    vkCreateDebugUtilsMessenger goes on
    vkCreateDebugUtilsMessenger is an error
    vkCreateDevice goes on
    vkCreateFence goes on
    vkCreateImageView goes on
    vkCreateInstance is an error
    vkCreateSemaphore goes on
    vkCreateSwapchain goes on
    vkCreateXlibSurface is an error
    vkEnumerateDeviceExtensionProperties goes on
    vkEnumerateInstanceExtensionProperties is an error
    vkEnumerateInstanceLayerProperties is an error
    vkEnumeratePhysicalDevices goes on
    vkEnumeratePhysicalDevices is an error
    vkGetPhysicalDeviceImageFormatProperties goes on
    vkGetPhysicalDeviceSurfaceCapabilities goes on
    vkGetPhysicalDeviceSurfaceFormats goes on
    vkGetPhysicalDeviceSurfacePresentModes goes on
    vkGetPhysicalDeviceSurfaceSupport goes on
    vkGetSwapchainImages goes on
    vkQueueSubmit goes on
    vkSetDebugUtilsObjectName goes on
    ");
}

#[test]
fn a_failed_query_rejects_that_gpu_alone_whatever_the_code() {
    let queries = [
        "vkEnumerateDeviceExtensionProperties",
        "vkGetPhysicalDeviceSurfaceSupport",
        "vkGetPhysicalDeviceSurfaceCapabilities",
        "vkGetPhysicalDeviceSurfaceFormats",
        "vkGetPhysicalDeviceSurfacePresentModes",
    ];
    for query in queries {
        for code in [vk::Result::ERROR_SURFACE_LOST_KHR, vk::Result::from_raw(-12345)] {
            let driver = laptop();
            driver.fail(Fault::new(query, code).on(1));
            let selected = on(&driver).unwrap().select().unwrap();
            assert_eq!(selected.gpu().name(), "Integrated");
            let [Reason::Call(failed)] = selected.report().verdicts()[1].reasons() else {
                panic!("{}", selected.report())
            };
            assert!(
                failed.call().starts_with(query) && failed.code() == Some(VulkanError::from(code))
            );
        }
    }
}

#[test]
fn nonsense_from_one_gpu_is_explained() {
    let driver = Simulation::with([
        Gpu::new("Odd type", vk::PhysicalDeviceType::from_raw(77)),
        Gpu { capabilities: |caps| caps.current_transform = Default::default(), ..Gpu::discrete() },
        Gpu { formats: Some(vec![]), ..Gpu::discrete() },
        Gpu {
            formats: Some(vec![(vk::Format::from_raw(999), Default::default())]),
            ..Gpu::discrete()
        },
        Gpu { families: vec![], ..Gpu::discrete() },
        Gpu::new("Software", vk::PhysicalDeviceType::CPU),
    ])
    .start();
    let (ready, log) = logged(|| on(&driver).unwrap().select().unwrap().build().unwrap());
    assert_snapshot!(steady(ready.report()), @"
    GPU 0: Odd type: unfit
      - vkGetPhysicalDeviceProperties failed: the driver gave an unknown device type
    GPU 1: Discrete: unfit
      - vkGetPhysicalDeviceSurfaceCapabilitiesKHR failed: the driver gave no known transform
    GPU 2: Discrete: unfit
      - offers no surface format for COLOR_ATTACHMENT
    GPU 3: Discrete: unfit
      - offers no surface format for COLOR_ATTACHMENT
    GPU 4: Discrete: unfit
      - has no queue family for `graphics`
      - has no queue family for `present`
    GPU 5: Software: fits, ranked 1
      graphics & present: family 0, queue 0
    ");
    let warning = log.lines().last().unwrap();
    assert!(
        warning.starts_with("WARN using GPU 5: Software, a software renderer")
            && warning.contains("unknown device type"),
        "{log}"
    );
}

#[test]
fn a_gpu_that_does_not_start_is_released_logged_and_reported() {
    let driver = laptop();
    driver.fail(Fault::new("vkCreateSwapchain", FAILED).on(1));
    let ((ready, presenter), log) =
        logged(|| start(on(&driver).unwrap().prefer(gpu::named("absent"))));
    assert_eq!(driver.live()["Device"], 1);
    assert!(ready.report().verdicts()[1].failed_to_start());
    assert_snapshot!(log, @r#"
    INFO passing over the preference `named("absent")`: no GPU matches it
    WARN GPU 1: Discrete failed to start: vkCreateSwapchainKHR returned InitializationFailed: initialization of an object could not be completed for implementation-specific reasons
    INFO using GPU 0: Integrated
    "#);
    finish(ready, presenter);
}

#[test]
fn a_surface_lost_at_the_start_is_made_again() {
    for call in ["vkGetPhysicalDeviceSurfaceCapabilities", "vkCreateSwapchain"] {
        let (driver, builder) = simulate(Simulation::new());
        driver.fail(Fault::new(call, vk::Result::ERROR_SURFACE_LOST_KHR).once_after(0));
        let (ready, mut presenter) = start(builder);
        show(&mut presenter);
        finish(ready, presenter);
    }
}

#[test]
fn when_all_fail_one_error_lists_them() {
    let blind = Gpu {
        families: vec![(vk::QueueFlags::GRAPHICS, 1, false)],
        ..Gpu::new("Blind", vk::PhysicalDeviceType::DISCRETE_GPU)
    };
    let (driver, builder) = simulate(Simulation::with([blind, Gpu::integrated(), Gpu::discrete()]));
    driver.fail(Fault::new("vkCreateDevice", vk::Result::ERROR_DEVICE_LOST).on(2));
    driver.fail(Fault::new("vkCreateSwapchain", vk::Result::ERROR_SURFACE_LOST_KHR).on(1));
    assert_snapshot!(steady(builder.select().unwrap().build_with_presenter(options()).unwrap_err()), @"
    no GPU can run this app:
    GPU 0: Blind: unfit
      - has no queue family for `present`
    GPU 1: Integrated: tried, and failed
      - vkCreateSwapchainKHR returned SurfaceLost: a surface is no longer available
    GPU 2: Discrete: tried, and failed
      - vkCreateDevice returned DeviceLost: the logical or physical device has been lost
    ");
    assert_eq!(driver.live(), [].into());
}

#[test]
fn an_explicit_choice_or_a_ban_stops_the_fallback() {
    let driver = laptop();
    let selected = on(&driver).unwrap().select().unwrap();
    assert_eq!(selected.clone().choose(0).unwrap().build().unwrap().gpu().name(), "Integrated");
    driver.fail(Fault::new("vkCreateDevice", FAILED).on(1));
    assert_eq!(selected.clone().build().unwrap().gpu().name(), "Integrated");
    assert!(matches!(selected.clone().choose(2), Err(Error::ChosenGpuUnfit { .. })));
    assert_snapshot!(steady(selected.clone().choose(1).unwrap().build().unwrap_err()), @"
    the GPU chosen by the app (index 1) is absent or cannot run this app:
    GPU 0: Integrated: fits, ranked 1
      graphics & present: family 0, queue 0
    GPU 1: Discrete: tried, and failed
      - vkCreateDevice returned InitializationFailed: initialization of an object could not be completed for implementation-specific reasons
    ");
    assert_snapshot!(steady(selected.without_fallback().build().unwrap_err()), @"
    the GPU chosen by the app (with no fallback) is absent or cannot run this app:
    GPU 0: Integrated: fits, ranked 1
      graphics & present: family 0, queue 0
    GPU 1: Discrete: tried, and failed
      - vkCreateDevice returned InitializationFailed: initialization of an object could not be completed for implementation-specific reasons
    ");
}

#[test]
fn an_optional_feature_never_costs_a_gpu() {
    let picky = Gpu { refuses: |features| features.sampler_anisotropy != 0, ..Gpu::discrete() };
    let driver = Simulation::with([Gpu::integrated(), picky]).start();
    let anisotropy = DeviceFeatures { sampler_anisotropy: true, ..DeviceFeatures::empty() };
    let required = DeviceFeatures { fill_mode_non_solid: true, ..DeviceFeatures::empty() };
    let select = || {
        let builder = on(&driver).unwrap().require(required).enable_if_available(anisotropy);
        builder.select().unwrap()
    };

    let chosen = select().choose(1).unwrap();
    let (ready, log) = logged(|| chosen.build().unwrap());
    assert_eq!(ready.features(), required);
    let verdict = ready.report().chosen().unwrap();
    assert!(verdict.failure_with_options().is_some() && !verdict.failed_to_start());
    assert_snapshot!(log, @"
    WARN GPU 1: Discrete is tried again without the optional samplerAnisotropy, with which vkCreateDevice returned InitializationFailed: initialization of an object could not be completed for implementation-specific reasons
    INFO using GPU 1: Discrete
    ");
    assert!(ready.report().to_string().contains("without the optional samplerAnisotropy"));
    finish(ready, ());

    // A GPU that fails either way does not cost the next one its options.
    driver.fail(Fault::new("vkCreateDevice", vk::Result::ERROR_DEVICE_LOST).on(1));
    driver.take_calls();
    let ready = select().build().unwrap();
    assert_eq!(ready.features(), required | anisotropy);
    assert_eq!(driver.take_calls().iter().filter(|call| **call == "vkCreateDevice").count(), 7);
    driver.heal();

    let ready = on(&driver).unwrap().require(anisotropy).select().unwrap().build().unwrap();
    assert_eq!(ready.gpu().name(), "Integrated");
}

#[test]
fn a_list_of_gpus_that_is_incomplete_is_asked_for_again() {
    let machine = Simulation::with([Gpu::integrated(), Gpu::discrete()]).undercounting();
    let (_driver, builder) = simulate(machine);
    assert_eq!(builder.select().unwrap().gpu().name(), "Discrete");

    let driver = laptop();
    driver.fail(Fault::new("vkEnumeratePhysicalDevices", vk::Result::INCOMPLETE).once_after(1));
    assert_eq!(on(&driver).unwrap().gpus().len(), 2);
    driver.fail(Fault::new("vkEnumeratePhysicalDevices", vk::Result::INCOMPLETE));
    assert!(matches!(on(&driver), Err(Error::NoGpu)));
}

#[test]
fn a_failed_enumeration_keeps_its_code() {
    let driver = laptop();
    driver.fail(Fault::new("vkEnumeratePhysicalDevices", FAILED));
    let error = on(&driver).unwrap_err();
    assert!(matches!(error, Error::NoGpu));
    let text = error.to_string();
    assert!(text.contains("\nvkEnumeratePhysicalDevices returned InitializationFailed"), "{text}");
}

#[test]
fn no_gpu_means_no_window() {
    let error = testkit::in_event_loop(|event_loop| {
        let driver = Simulation::with([]).start();
        let error = validated()
            .library(driver.library())
            .window(event_loop, Default::default())
            .unwrap_err();
        assert!(!driver.take_calls().iter().any(|call| call.contains("Surface")));
        Ok(error)
    });
    assert_snapshot!(steady(error), @"a Vulkan driver is installed, but it found no GPU: check that the driver is the one for this GPU, and that this user or container may open the GPU (/dev/dri on Linux)");
}

#[test]
fn two_hundred_set_ups_leave_nothing_alive() {
    let (driver, window) = (Simulation::new().start(), testkit::window());
    for _ in 0..200 {
        let builder = Builder::new("Test").validation(Validation::Off).library(driver.library());
        let (ready, mut presenter) = start(builder.surface(window.clone()).unwrap());
        show(&mut presenter);
        assert_eq!(driver.live()["Swapchain"], 1);
        drop((ready, presenter));
        assert_eq!(driver.live(), [].into());
    }
}
