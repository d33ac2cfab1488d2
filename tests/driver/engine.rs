//! What larger apps need beyond the short chain.

use crate::{frames::check_pixels, support::*};
use ash::vk;
use insta::assert_snapshot;
use log::{Level, LevelFilter};
use std::sync::Arc;
use testkit::{Gpu, Simulation};
use vkstage::{
    Builder, Error, PresentOptions, Validation, gpu,
    vulkano::{
        VulkanObject,
        device::Device,
        format::Format,
        image::ImageUsage,
        instance::debug::ValidationFeatureEnable as Check,
        swapchain::{ColorSpace, PresentMode, Surface},
    },
};

#[test]
fn more_windows_open_and_close_at_any_time() {
    let (driver, builder) = simulate(Simulation::new());
    let (ready, mut first) = start(builder);
    let window = testkit::window();
    for _ in 0..3 {
        let mut second = ready.presenter_for(window.clone(), options()).unwrap();
        assert!(matches!(ready.presenter_for(window.clone(), options()), Err(Error::WindowInUse)));
        let frame = second.acquire().unwrap().unwrap();
        assert!(matches!(first.present(work(frame, |_, _| {})), Err(Error::FrameNotInWork)));
        check_pixels(&ready, &mut second, [320, 200]);
        show(&mut first);
    }
    assert_eq!((driver.live()["Surface"], Arc::strong_count(&window)), (1, 1));
    assert!(matches!(
        ready.presenter_for(ready.window().unwrap().clone(), options()),
        Err(Error::WindowInUse)
    ));

    driver.change(0, |gpu| gpu.families[0].2 = false);
    assert_snapshot!(ready.presenter_for(window, options()).unwrap_err(), @"Discrete cannot present to this window: none of the device's queues presents there; the window may be on another GPU's screen");
    finish(ready, first);
}

#[test]
fn the_apps_own_instance_and_surface() {
    let (instance, window) = (with_surface().instance().clone(), testkit::window());
    let surface = Surface::from_window(instance, window.clone()).unwrap();
    let (ready, mut presenter) = start(Builder::from_surface(surface.clone()).unwrap());
    assert!(Arc::ptr_eq(ready.window().unwrap(), &window));
    presenter.suspend().unwrap();
    presenter.resume().unwrap();
    check_pixels(&ready, &mut presenter, [320, 200]);
    assert_eq!(ready.surface(), Some(surface));
}

#[test]
fn a_headless_surface_where_the_driver_has_one() {
    let driver = Simulation::new().start();
    assert_snapshot!(steady(validated().library(driver.library()).headless().unwrap_err()), @"required instance extensions are missing: VK_EXT_headless_surface. Update the GPU's driver and the Vulkan loader");

    let driver = Simulation::new().headless().start();
    let selected = validated().library(driver.library()).headless().unwrap().select().unwrap();
    let (ready, mut presenter) = selected.build_with_presenter(options().size([320, 200])).unwrap();
    assert!(ready.window().is_none());
    check_pixels(&ready, &mut presenter, [320, 200]);
    finish(ready, presenter);
    assert_eq!(driver.live(), [].into());
}

#[test]
fn ranking_policies() {
    let driver = Simulation::with([
        Gpu::new("Software", vk::PhysicalDeviceType::CPU),
        Gpu::discrete(),
        Gpu::integrated(),
    ])
    .start();
    let shortest_name = gpu::score("short", |gpu| 99 - gpu.name().len() as u64);
    for (policy, expected) in [(gpu::low_power(), 2), (gpu::system_order(), 0), (shortest_name, 1)]
    {
        assert_eq!(
            on(&driver).unwrap().prefer(policy).select().unwrap().build().unwrap().gpu().index(),
            expected
        );
    }
}

#[test]
fn a_required_format_rejects_gpus_and_binds_the_presenter() {
    let unorm = (Format::B8G8R8A8_UNORM, ColorSpace::SrgbNonLinear);
    let srgb_only = Gpu {
        formats: Some(vec![(vk::Format::B8G8R8A8_SRGB, Default::default())]),
        ..Gpu::discrete()
    };
    let (_driver, builder) = simulate(Simulation::with([srgb_only, Gpu::integrated()]));
    let (ready, presenter) = start(builder.require(unorm));
    assert_eq!((presenter.format(), presenter.color_space()), unorm);
    assert_snapshot!(steady(ready.report()), @"
    GPU 0: Discrete: unfit
      - does not offer the surface format B8G8R8A8_UNORM in SrgbNonLinear
    GPU 1: Integrated: fits, ranked 1
      graphics & present: family 0, queue 0
    ");
    finish(ready, presenter);
}

#[test]
fn hdr_is_taken_only_when_asked_for() {
    let formats = [vk::ColorSpaceKHR::HDR10_ST2084_EXT, vk::ColorSpaceKHR::SRGB_NONLINEAR];
    let formats = Some(formats.map(|space| (vk::Format::B8G8R8A8_UNORM, space)).to_vec());
    let hdr = (Format::B8G8R8A8_UNORM, ColorSpace::Hdr10St2084);
    for has_extension in [true, false] {
        let machine = Simulation::with([Gpu { formats: formats.clone(), ..Gpu::discrete() }]);
        let driver = machine.color_spaces(has_extension).start();
        // The layer sits below the simulation, and knows that lavapipe has no HDR.
        let builder = Builder::new("Test").validation(Validation::Off).library(driver.library());
        let ready = builder.surface(testkit::window()).unwrap().select().unwrap().build().unwrap();
        assert_eq!(ready.presenter(options()).unwrap().color_space(), ColorSpace::SrgbNonLinear);
        assert_eq!(
            ready.presenter(options().prefer(hdr)).unwrap().color_space() == hdr.1,
            has_extension
        );
    }
}

#[test]
fn the_presenter_tells_what_it_got_and_switches_vsync() {
    let options = options()
        .prefer(PresentMode::Mailbox)
        .image_count(5)
        .enable_if_available(ImageUsage::STORAGE | ImageUsage::SAMPLED);
    let (ready, mut presenter) =
        with_surface().select().unwrap().build_with_presenter(options).unwrap();
    assert_eq!((presenter.present_mode(), presenter.views().len()), (PresentMode::Mailbox, 5));
    assert_eq!(
        presenter.usage() & (ImageUsage::STORAGE | ImageUsage::SAMPLED),
        ImageUsage::SAMPLED
    );
    show(&mut presenter);
    presenter.set_present_modes([]);
    assert!(show(&mut presenter) && presenter.present_mode() == PresentMode::Fifo);
    presenter.set_present_modes([PresentMode::Fifo]);
    assert!(!show(&mut presenter));
    drop(presenter);
    let error = ready
        .presenter(PresentOptions::new().require(ImageUsage::DEPTH_STENCIL_ATTACHMENT))
        .unwrap_err();
    assert!(
        error.to_string().ends_with("does not allow swapchain images for DEPTH_STENCIL_ATTACHMENT"),
        "{error}"
    );
    finish(ready, ());
}

/// Makes a mistake that the validation layer reports, and that does the driver no harm.
fn misuse(device: &Device) {
    let info = vk::SemaphoreCreateInfo::default().flags(vk::SemaphoreCreateFlags::from_raw(1));
    let mut semaphore = vk::Semaphore::null();
    // SAFETY: the pointers are valid, and drivers ignore these reserved flags.
    unsafe {
        let _ = (device.fns().v1_0.create_semaphore)(
            device.handle(),
            &info,
            std::ptr::null(),
            &mut semaphore,
        );
        (device.fns().v1_0.destroy_semaphore)(device.handle(), semaphore, std::ptr::null());
    }
}

#[test]
fn errors_are_counted_logged_and_kept_within_the_filter() {
    for (filter, is_heard) in [(LevelFilter::Error, true), (LevelFilter::Off, false)] {
        let builder = validated().message_level(filter).surface(testkit::window()).unwrap();
        let ready = builder.select().unwrap().build().unwrap();
        let ((), log) = logged(|| misuse(ready.device()));
        assert_eq!(ready.messages().error_count(), 1);
        assert_eq!(log.starts_with("ERROR"), is_heard);
        let kept: Vec<_> = ready
            .messages()
            .take()
            .iter()
            .map(|m| (m.level(), m.id().unwrap().to_owned()))
            .collect();
        let expected =
            is_heard.then(|| (Level::Error, "VUID-VkSemaphoreCreateInfo-flags-zerobitmask".into()));
        assert_eq!(kept, Vec::from_iter(expected));
        assert!(ready.messages().take().is_empty());
    }
}

#[test]
fn errors_are_counted_while_a_presenter_outlives_the_ready() {
    let (ready, presenter) = start(with_surface());
    let messages = ready.messages().clone();
    let device = ready.device().clone();
    drop(ready);
    misuse(&device);
    assert_eq!(messages.error_count(), 1);
    drop(presenter);
}

#[test]
fn each_extra_check_reaches_the_layer() {
    let checks = [
        (Check::SynchronizationValidation, ["SYNCHRONIZATION", "Synchronization"]),
        (Check::BestPractices, ["BEST_PRACTICES", "Best Practices"]),
        (Check::GpuAssistedReserveBindingSlot, ["GPU_ASSISTED", "GPU-AV"]),
        (Check::DebugPrintf, ["DEBUG_PRINTF", "Debug Printf"]),
    ];
    for (check, names) in checks {
        let builder = validated()
            .require(check)
            .enable_if_available(Check::DebugPrintf)
            .message_level(LevelFilter::Info);
        let ready = builder.surface(testkit::window()).unwrap().select().unwrap().build().unwrap();
        // The layer announces what it has enabled, in words that differ between its versions.
        let heard = format!("{:?}", ready.messages().take());
        assert!(names.iter().any(|name| heard.contains(name)), "{names:?}");
        assert_valid(ready.messages());
    }
    assert_snapshot!(validated().require(Check::GpuAssisted).require(Check::DebugPrintf).probe().unwrap_err(), @"the set of validation checks is invalid: vulkano does not allow GpuAssisted and DebugPrintf together");
}

#[test]
fn create_infos_can_be_adjusted_but_not_broken() {
    let builder =
        validated().adjust_instance(|info| info.enabled_extensions.khr_xcb_surface = true);
    let selected = builder.surface(testkit::window()).unwrap().select().unwrap();
    let error =
        selected.clone().adjust_device(|info| info.queue_create_infos.clear()).build().unwrap_err();
    assert!(error.to_string().contains("queue_create_infos: is empty"), "{error}");

    let selected = selected.adjust_device(|info| info.enabled_features.fill_mode_non_solid = true);
    let options = options().adjust_swapchain(|info| info.image_format = Format::B8G8R8A8_UNORM);
    let (ready, mut presenter) = selected.build_with_presenter(options).unwrap();
    assert!(
        ready.instance().enabled_extensions().khr_xcb_surface
            && ready.features().fill_mode_non_solid
    );
    show(&mut presenter);
    presenter.resize([320, 200]);
    assert!(!show(&mut presenter));
    presenter.set_present_modes([PresentMode::Mailbox]);
    assert!(show(&mut presenter) && presenter.format() == Format::B8G8R8A8_UNORM);
    finish(ready, presenter);
}

#[test]
fn allocators_are_made_once_and_only_when_used() {
    let ready = with_surface().select().unwrap().build().unwrap();
    let holders = Arc::strong_count(ready.device());
    assert!(Arc::ptr_eq(ready.memory_allocator(), ready.memory_allocator()));
    assert!(Arc::ptr_eq(ready.command_buffer_allocator(), ready.command_buffer_allocator()));
    assert!(Arc::ptr_eq(ready.descriptor_set_allocator(), ready.descriptor_set_allocator()));
    assert_eq!(Arc::strong_count(ready.device()), holders + 3);
    finish(ready, ());
}

#[cfg(feature = "vulkano-win")]
#[test]
fn vulkano_win_makes_the_surface_and_nothing_leaks() {
    use winit_028::{
        dpi::PhysicalSize, event_loop::EventLoopBuilder, platform::x11::EventLoopBuilderExtX11,
        window::WindowBuilder,
    };
    in_children(
        |run| run(&[]),
        || {
            let event_loop = EventLoopBuilder::new().with_any_thread(true).build();
            let window = Arc::new(
                WindowBuilder::new()
                    .with_inner_size(PhysicalSize::new(64, 48))
                    .build(&event_loop)
                    .unwrap(),
            );
            let driver = Simulation::new().start();
            let builder = || validated().library(driver.library()).vulkano_win(window.clone());
            let (ready, mut presenter) = start(builder().unwrap());
            check_pixels(&ready, &mut presenter, [64, 48]);
            presenter.suspend().unwrap();
            presenter.resume().unwrap();
            check_pixels(&ready, &mut presenter, [64, 48]);
            finish(ready, presenter);

            for call in ["vkCreateXlibSurface", "vkCreateXcbSurface"] {
                driver.fail(testkit::Fault::new(call, vk::Result::ERROR_OUT_OF_HOST_MEMORY));
            }
            assert!(builder().unwrap_err().to_string().contains("OutOfHostMemory"));
            assert_eq!((driver.live(), Arc::strong_count(&window)), ([].into(), 1));
        },
    );
}
