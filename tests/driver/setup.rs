//! The chain, from nothing to a device.

use crate::support::*;
use ash::vk::QueueFlags as Flags;
use insta::assert_snapshot;
use std::sync::Arc;
use testkit::{Gpu, Simulation};
use vkstage::{
    Builder, Error, Layer, Validation, gpu, queue,
    vulkano::{
        Version,
        device::{DeviceExtensions, DeviceFeatures},
        format::{Format, FormatFeatures},
        instance::InstanceExtensions,
    },
    winit::{dpi::PhysicalSize, raw_window_handle::*, window::Window},
};

#[test]
fn a_window_takes_its_attributes_and_outlives_what_is_made_from_it() {
    let (ready, presenter) = testkit::in_event_loop(|event_loop| {
        let attributes = Window::default_attributes()
            .with_inner_size(PhysicalSize::new(123, 45))
            .with_resizable(false);
        let ready = validated().window(event_loop, attributes)?.select()?.build()?;
        let images = ready.presenter(options())?.views().to_vec();
        Ok((ready, images))
    });
    let window = Arc::downgrade(ready.window().unwrap());
    assert!(!ready.window().unwrap().is_resizable());
    assert_eq!(presenter[0].image().extent(), [123, 45, 1]);
    let messages = ready.messages().clone();
    drop(ready);
    assert!(window.upgrade().is_some());
    drop(presenter);
    assert!(window.upgrade().is_none());
    assert_valid(&messages);
}

#[test]
fn things_can_be_dropped_in_any_order() {
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let (driver, builder) = simulate(Simulation::new());
        let (ready, mut presenter) = start(builder);
        show(&mut presenter);
        let messages = ready.messages().clone();
        let frame = presenter.acquire().unwrap();
        let mut things: [Option<Box<dyn std::any::Any>>; 3] =
            [Some(Box::new(ready)), Some(Box::new(presenter)), Some(Box::new(frame))];
        order.into_iter().for_each(|n| things[n] = None);
        assert_eq!(driver.live(), [].into(), "{order:?}");
        assert_valid(&messages);
    }
}

#[test]
fn one_selection_makes_two_devices() {
    let selected = with_surface().select().unwrap();
    let (first, presenter) = selected.clone().build_with_presenter(options()).unwrap();
    assert!(matches!(selected.clone().build_with_presenter(options()), Err(Error::WindowInUse)));
    let second = selected.build().unwrap();
    assert_ne!(first.device(), second.device());
    drop(presenter);
    let mut presenter = second.presenter(options()).unwrap();
    show(&mut presenter);
    finish(second, (first, presenter));
}

#[test]
fn probing_describes_the_real_gpu() {
    let system = validated().probe().unwrap();
    assert!(system.layers().iter().any(|layer| layer.name() == "VK_LAYER_KHRONOS_validation"));
    let report = vkstage::Requirements::new().check(system.gpus()).unwrap();
    assert!(report.chosen().is_some(), "{report}");
    let real = &system.gpus()[0];
    let tests = [
        gpu::named(real.name().to_uppercase()),
        gpu::vendor(real.properties().unwrap().vendor_id),
        gpu::driver(real.driver_id().unwrap()),
        gpu::uuid(real.uuid().unwrap()),
        gpu::memory_at_least(real.memory_properties().unwrap().memory_heaps[0].size),
        !gpu::memory_at_least(u64::MAX),
        gpu::format(
            Format::R32_SFLOAT,
            FormatFeatures::STORAGE_IMAGE | FormatFeatures::VERTEX_BUFFER,
        ),
        !gpu::format(Format::D16_UNORM, FormatFeatures::COLOR_ATTACHMENT),
    ];
    for test in tests {
        assert_eq!(test.evaluate(real), Some(true), "{test}");
    }
    let capable = queue::timestamps() & queue::single_texel_copies();
    assert_eq!(capable.evaluate(&real.queue_families()[0]), Some(true));
}

#[test]
fn everything_on_offer_can_be_enabled_at_each_version() {
    for version in [Version::V1_0, Version::V1_1, Version::V1_2, Version::V1_3] {
        let builder = validated().adjust_instance(move |info| info.max_api_version = Some(version));
        let builder = builder.surface(testkit::window()).unwrap();
        let offered = builder.gpus().next().unwrap().clone();
        let all: DeviceExtensions =
            DeviceExtensions::empty().into_iter().map(|(name, _)| name).collect();
        // This provisional extension's struct of features has grown since vulkano's version of it, so
        // a current validation layer reads vulkano's padding as a feature.
        let ready = builder
            .require(DeviceFeatures { dynamic_rendering: true, ..DeviceFeatures::empty() })
            .enable_if_available(DeviceFeatures { shader_enqueue: false, ..*offered.features() })
            .enable_if_available(DeviceExtensions { amdx_shader_enqueue: false, ..all })
            .select()
            .unwrap()
            .build()
            .unwrap();
        assert_eq!(ready.device().api_version(), version);
        assert!(ready.extensions().khr_dynamic_rendering && ready.features().fill_mode_non_solid);
        assert!(!ready.extensions().qcom_image_processing);
        finish(ready, ());
    }
}

#[test]
fn queues_are_fetched_by_the_value_that_asked() {
    let families = vec![
        (Flags::GRAPHICS | Flags::COMPUTE, 2, true),
        (Flags::TRANSFER, 3, false),
        (Flags::COMPUTE, 1, false),
    ];
    let (driver, builder) = simulate(Simulation::with([Gpu { families, ..Gpu::discrete() }]));
    let uploads = queue::transfer().priorities([1.0, 0.5]).exclusive().named("uploads");
    let [first, second] = [queue::compute(), queue::compute()];
    let video = queue::video_decode().optional();
    let builder =
        builder.queue(&uploads).queue(&first).queue(&second).queue(&video).queue(queue::family(2));
    let ready = builder.select().unwrap().build().unwrap();

    let at = |family, index| ready.queue_at(family, index).unwrap().clone();
    assert_eq!(ready.queues(&uploads).unwrap(), [at(1, 0), at(1, 1)]);
    assert_ne!(ready.queue(&first).unwrap(), ready.queue(&second).unwrap());
    assert_eq!(ready.queue(queue::family(2)).unwrap(), &at(2, 0));
    assert!(ready.is_shared(queue::family(2)).unwrap() && !ready.is_shared(&uploads).unwrap());
    assert!(!ready.has_separate_present_queue());
    assert_eq!(driver.labels(), ["uploads", "uploads"]);
    let errors = [
        ready.queue(&video),
        ready.queue(queue::compute()),
        ready.queue(queue::transfer().named("other")),
        ready.queue_at(1, 2),
    ];
    assert_snapshot!(errors.map(|error| error.unwrap_err().to_string()).join("\n"), @r#"
    there is no queue for `video_decode`: it is optional, and this GPU could not serve it
    there is no queue for `compute`: several requests equal it; pass the value that asked
    there is no queue for "other" (`transfer`): it was never requested; pass it to `queue` before `select`
    there is no queue for family 1, index 2: it was not created; request it, or call `all_queues` before `select`
    "#);
    ready.wait_idle().unwrap();
    finish(ready, ());

    let ready = on(&driver).unwrap().all_queues().select().unwrap().build().unwrap();
    assert!(ready.queue_at(1, 2).is_ok() && ready.queue_at(2, 0).is_ok());
}

#[test]
fn optional_instance_parts_are_taken_where_they_exist() {
    let wanted = InstanceExtensions {
        khr_xcb_surface: true,
        nn_vi_surface: true,
        ..InstanceExtensions::empty()
    };
    let (sender, asked) = std::sync::mpsc::channel();
    Builder::new("Test")
        .validation(Validation::Off)
        .enable_if_available(wanted)
        .enable_if_available(Layer::named("VK_LAYER_absent"))
        .adjust_instance(move |info| {
            sender.send((info.enabled_extensions, info.enabled_layers.len())).unwrap()
        })
        .probe()
        .unwrap();
    let (enabled, layers) = asked.recv().unwrap();
    assert!(
        enabled.khr_xcb_surface && enabled.khr_surface && !enabled.nn_vi_surface && layers == 0
    );

    let by_default = Builder::new("Test").surface(testkit::window()).unwrap();
    assert_eq!(by_default.instance().enabled_layers().len(), usize::from(cfg!(debug_assertions)));
}

struct OddWindow(fn() -> RawDisplayHandle);

impl HasDisplayHandle for OddWindow {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        // SAFETY: these handles hold no pointer.
        Ok(unsafe { DisplayHandle::borrow_raw(self.0()) })
    }
}

impl HasWindowHandle for OddWindow {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        // SAFETY: an X11 window ID need not be valid.
        Ok(unsafe { WindowHandle::borrow_raw(XlibWindowHandle::new(1).into()) })
    }
}

#[test]
fn bad_settings_are_errors() {
    let vi_surface = InstanceExtensions { nn_vi_surface: true, ..InstanceExtensions::empty() };
    let probes = [
        Builder::new("a\0b"),
        validated().app_version(Version::major_minor(2026, 12)),
        validated().enable_if_available(Layer::named("a\0b")),
        validated().require(Layer::named("VK_LAYER_absent")),
        validated().require(vi_surface),
        validated().adjust_instance(|info| info.engine_name = Some("\0".into())),
        validated().adjust_instance(|info| info.enabled_layers.push("VK_LAYER_absent".into())),
    ];
    let mut errors = probes.map(|builder| builder.probe().unwrap_err()).map(steady).to_vec();
    let displays: [fn() -> _; 2] =
        [|| WebDisplayHandle::new().into(), || XlibDisplayHandle::new(None, 0).into()];
    errors.extend(
        displays.map(|display| {
            validated().surface(Arc::new(OddWindow(display))).unwrap_err().to_string()
        }),
    );
    errors.push(testkit::in_event_loop(|event_loop| {
        Ok(validated()
            .window(event_loop, Window::default_attributes().with_title("a\0b"))
            .unwrap_err()
            .to_string())
    }));
    let no_frames =
        with_surface().select().unwrap().build_with_presenter(options().frames_in_flight(0));
    errors.push(no_frames.unwrap_err().to_string());
    assert_snapshot!(errors.join("\n"), @r#"
    the app name "a\0b" is invalid: it contains a NUL character
    the app version 2026.12.0 is invalid: Vulkan's versions go up to 1023.1023.4095
    the layer name "a\0b" is invalid: it contains a NUL character
    required Vulkan layers are not installed: VK_LAYER_absent. Install them (the Khronos ones come with the Vulkan SDK, or vulkan-validationlayers on Debian and Ubuntu)
    required instance extensions are missing: VK_NN_vi_surface. Update the GPU's driver and the Vulkan loader
    the engine name "\0" is invalid: it contains a NUL character
    vkEnumerateInstanceExtensionProperties returned LayerNotPresent: a requested layer is not present or could not be loaded
    the window cannot be used: Vulkan cannot present to Web(WebDisplayHandle)
    the window cannot be used: Vulkan cannot make a surface from Xlib(XlibWindowHandle { window: 1, visual_id: 0 }) on Xlib(XlibDisplayHandle { display: None, screen: 0 })
    the window title "a\0b" is invalid: it contains a NUL character
    0 frames in flight is invalid: there must be at least 1
    "#);
}

#[test]
fn a_window_size_that_cannot_be_is_raised_or_refused() {
    let open = |size: [u32; 2]| {
        let attributes =
            Window::default_attributes().with_inner_size(PhysicalSize::<u32>::from(size));
        testkit::in_event_loop(|event_loop| Ok(validated().window(event_loop, attributes)))
    };
    let ready = open([0, 100]).unwrap().select().unwrap().build().unwrap();
    assert_eq!(ready.window().unwrap().inner_size(), PhysicalSize::new(1, 100));
    assert_snapshot!(open([70_000, 1]).unwrap_err(), @"the window size 70000x1 is invalid: a side can be at most 32767");
}

#[test]
fn the_presenters_options_come_unasked_and_cost_nothing() {
    let (driver, builder) = simulate(Simulation::new());
    let has_them = builder.gpus().next().unwrap().features().swapchain_maintenance1;
    let lines = DeviceFeatures { fill_mode_non_solid: true, ..DeviceFeatures::empty() };
    let selected = builder.enable_if_available(lines).select().unwrap();
    let is_on = |ready: &vkstage::Ready| ready.device().enabled_features().swapchain_maintenance1;
    let with_presenter =
        |selected: Builder<vkstage::Selected>| selected.build_with_presenter(options()).unwrap().0;
    assert!(!selected.report().verdicts()[0].features().swapchain_maintenance1);
    for (ready, expected) in
        [(selected.clone().build().unwrap(), false), (with_presenter(selected.clone()), has_them)]
    {
        assert_eq!(is_on(&ready), expected);
        assert!(ready.extensions().khr_swapchain_mutable_format);
    }

    let switched_off = selected.clone().adjust_device(|info| {
        info.enabled_features.swapchain_maintenance1 = false;
        info.enabled_extensions.ext_swapchain_maintenance1 = false;
    });
    assert!(!with_presenter(switched_off).extensions().ext_swapchain_maintenance1);

    let fault = testkit::Fault::new("vkCreateDevice", ash::vk::Result::ERROR_UNKNOWN);
    (0..3).for_each(|_| driver.fail(fault.clone().once_after(0)));
    let ready = with_presenter(selected);
    assert!(!is_on(&ready) && !ready.extensions().khr_swapchain_mutable_format);
    // They are the first thing to go, so the app keeps its own option and hears of nothing.
    assert!(ready.features().fill_mode_non_solid);
    assert!(ready.report().verdicts()[0].failure_with_options().is_none());
    finish(ready, ());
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
