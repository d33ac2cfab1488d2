//! What a GPU and its driver are taken to be.

use crate::{
    frames::check_pixels,
    machines::{HARMLESS, install_layer},
    support::*,
};
use ash::vk;
use insta::assert_snapshot;
use std::{env, ffi::CStr, num::NonZeroU32, ptr::NonNull, sync::Arc};
use testkit::{Gpu, Simulation};
use vkstage::{
    Builder, Reason, Requirements, gpu, queue,
    vulkano::{
        Version,
        device::{DeviceExtensions, DeviceFeatures, QueueCreateFlags, physical::DriverId},
        format::{Format, FormatFeatures},
        image::sampler::{Sampler, SamplerAddressMode, SamplerCreateInfo},
        swapchain::SurfaceApi,
    },
    winit::{raw_window_handle::*, window::Window},
};

fn limited_to(version: Version) -> Builder<vkstage::WithSurface> {
    let builder = validated().adjust_instance(move |info| info.max_api_version = Some(version));
    builder.surface(testkit::window()).unwrap()
}

#[test]
fn a_loader_from_1_1_does_not_limit_a_gpu() {
    let (_driver, builder) = simulate(Simulation::new().loader_version(Version::V1_1));
    let own = builder.gpus().next().unwrap().properties().unwrap().api_version;
    let layers = DeviceExtensions { ext_shader_viewport_index_layer: true, ..Default::default() };
    let builder = builder.require(Version { minor: 3, ..own }).enable_if_available(layers);
    let ready = builder.select().unwrap().build().unwrap();
    assert_eq!(ready.instance().api_version(), Version::V1_1);
    assert_eq!(ready.device().api_version().minor, 3);

    let adopted = Builder::from_surface(ready.surface().unwrap()).unwrap();
    let second = adopted.enable_if_available(layers).select().unwrap().build().unwrap();
    assert_eq!(second.gpu().api_version().minor, 3);
    finish(ready, second);
}

#[test]
fn a_1_0_loader_does() {
    let driver = Simulation::new().loader_version(Version::V1_0).start();
    let builder = on(&driver).unwrap();
    let error = builder.require(Version::V1_2).select().unwrap_err();
    assert!(error.to_string().contains(" by the Vulkan loader"), "{error}");
    assert_snapshot!(steady(error), @"
    no GPU can run this app:
    GPU 0: Discrete: unfit
      - has the required Vulkan 1.2, but the loader has only 1.0: update the Vulkan loader
    ");
}

#[test]
fn the_apps_own_limit_is_named_and_has_no_say_in_patch_numbers() {
    let error = limited_to(Version::V1_1).require(Version::V1_2).select().unwrap_err();
    let text = steady(error);
    assert!(text.ends_with("required Vulkan 1.2, but the app's max_api_version is 1.1"), "{text}");
    assert!(!text.contains("loader"), "{text}");

    let own = validated().probe().unwrap().gpus()[0].properties().unwrap().api_version;
    let builder = limited_to(Version { patch: 0, ..own });
    assert_eq!(builder.require(own).select().unwrap().gpu().api_version(), own);
}

#[test]
fn an_extension_stands_in_for_its_feature() {
    let mirror = DeviceFeatures { sampler_mirror_clamp_to_edge: true, ..Default::default() };
    let ready = limited_to(Version::V1_1).require(mirror).select().unwrap().build().unwrap();
    assert!(ready.features().contains(&mirror));
    let address_mode = [SamplerAddressMode::MirrorClampToEdge; 3];
    let info = SamplerCreateInfo { address_mode, ..Default::default() };
    let sampler = Sampler::new(ready.device().clone(), info).unwrap();
    finish(ready, sampler);
}

#[test]
fn a_promoted_extension_of_formats_is_there_if_they_are() {
    let wanted = DeviceExtensions {
        ext_4444_formats: true,
        ext_texture_compression_astc_hdr: true,
        ext_ycbcr_2plane_444_formats: true,
        ..Default::default()
    };
    let ready = with_surface().enable_if_available(wanted).select().unwrap().build().unwrap();
    let has = |format| {
        let properties = ready.physical_device().format_properties(format).unwrap();
        !properties.optimal_tiling_features.is_empty()
    };
    let by_format = DeviceExtensions {
        ext_4444_formats: has(Format::A4R4G4B4_UNORM_PACK16),
        ext_texture_compression_astc_hdr: has(Format::ASTC_4x4_SFLOAT_BLOCK),
        ext_ycbcr_2plane_444_formats: has(Format::G8_B8R8_2PLANE_444_UNORM),
        ..Default::default()
    };
    let expected = by_format | (*ready.gpu().extensions() & wanted);
    assert_eq!(ready.extensions() & wanted, expected);
    assert_ne!(expected, wanted);
}

#[test]
fn an_adjustment_brings_its_dependencies_or_fails() {
    let selected = limited_to(Version::V1_2).select().unwrap();
    let adjusted =
        selected.clone().adjust_device(|info| info.enabled_features.dynamic_rendering = true);
    let ready = adjusted.build().unwrap();
    assert!(ready.device().enabled_extensions().khr_dynamic_rendering);
    assert!(ready.report().chosen().unwrap().features().dynamic_rendering);

    let protected = selected
        .adjust_device(|info| info.queue_create_infos[0].flags = QueueCreateFlags::PROTECTED);
    let error = steady(protected.build().unwrap_err());
    assert!(error.ends_with("feature protectedMemory is not listed as supported"), "{error}");
    finish(ready, ());
}

#[test]
fn the_physical_device_is_the_one_that_vulkano_lists() {
    let builder = with_surface();
    let listed: Vec<_> = builder.instance().enumerate_physical_devices().unwrap().collect();
    let selected = builder.select().unwrap();
    let physical = listed[selected.gpu().index()].clone();
    let group = physical.clone();
    let selected = selected.adjust_device(move |info| info.physical_devices.push(group.clone()));
    let ready = selected.build().unwrap();
    assert_eq!(ready.physical_device(), &physical);
    finish(ready, (listed, physical));
}

#[test]
fn an_engine_that_vulkano_does_not_know_is_left_alone() {
    let data_graph = vk::QueueFlags::from_raw(0x400);
    let mut families = Gpu::discrete().families;
    families.extend([(data_graph, 1, false), (data_graph | vk::QueueFlags::TRANSFER, 1, false)]);
    let (_driver, builder) = simulate(Simulation::with([Gpu { families, ..Gpu::discrete() }]));
    let selected = builder.queue(queue::transfer()).queue(queue::family(1)).select().unwrap();
    let plan = selected.report().chosen().unwrap().queues().iter();
    assert!(plan.map(|assignment| assignment.family().unwrap()).eq([0, 0, 1]));
}

fn with_eight_queues() -> (testkit::Driver, Builder<vkstage::WithSurface>) {
    let families = vec![(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE, 8, true)];
    simulate(Simulation::with([Gpu { families, ..Gpu::discrete() }]))
}

#[test]
fn requests_from_clones_of_one_selector_fetch_their_own_queues() {
    let (_driver, builder) = with_eight_queues();
    let c = queue::compute();
    let exclusive = || c.clone().exclusive();
    let optional = || c.clone().optional();
    let requests = [exclusive(), exclusive(), optional(), optional(), c.clone().into()];
    let builder = requests.iter().fold(builder, |builder, request| builder.queue(request));
    let ready = builder.select().unwrap().build().unwrap();

    let fetched = requests.each_ref().map(|request| ready.queue(request).unwrap().queue_index());
    assert_eq!(fetched, [4, 5, 1, 2, 3]);
    assert_eq!(ready.queue(requests[1].clone()).unwrap().queue_index(), 5);
    assert_eq!(ready.queue(&c).unwrap().queue_index(), 3);
    assert_eq!(ready.queue(optional()).unwrap().queue_index(), 1);
    assert_snapshot!(ready.queue(exclusive()).unwrap_err(), @"there is no queue for `compute`: several requests equal it; pass the value that asked");
    finish(ready, ());
}

#[test]
fn a_request_that_is_made_again_fetches_the_queue_of_its_equal() {
    let (_driver, builder) = with_eight_queues();
    let [a, b] = [queue::compute(), queue::compute()];
    let builder = builder.queue(a.clone().exclusive()).queue(b.clone().exclusive());
    let ready = builder.queue(a.clone().named("lone")).select().unwrap().build().unwrap();
    let again = [queue::compute().named("lone"), a.exclusive(), b.exclusive()];
    assert_eq!(again.map(|request| ready.queue(request).unwrap().queue_index()), [1, 2, 3]);
    finish(ready, ());
}

#[test]
fn a_limit_is_the_drivers_own_number() {
    let builder = with_surface();
    let size = builder.gpus().next().unwrap().properties().unwrap().max_push_constants_size;
    let builder = builder.require(gpu::limit!(max_push_constants_size >= size));
    let error = builder.require(gpu::limit!(max_push_constants_size >= size + 1)).select();
    let text = steady(error.unwrap_err());
    let reason = format!("unfit\n  - maxPushConstantsSize is {size}, and {} is required", size + 1);
    assert!(text.ends_with(&reason), "{text}");
}

#[test]
fn the_first_format_is_one_that_the_driver_has() {
    let selected = with_surface().select().unwrap();
    let formats = [Format::R8G8B8A8_UNORM, Format::D32_SFLOAT, Format::D16_UNORM];
    let first = |features| selected.gpu().first_format(formats, features);
    assert_eq!(first(FormatFeatures::DEPTH_STENCIL_ATTACHMENT), Some(Format::D32_SFLOAT));
    assert_eq!(first(FormatFeatures::DISJOINT), None);
}

fn driven(id: i32, name: &'static CStr, version: u32, uuid: u8) -> Gpu {
    let driver = Some((vk::DriverId::from_raw(id), name, version));
    Gpu { driver, uuid: Some([uuid; 16]), ..Gpu::discrete() }
}

fn nvidia(uuid: u8) -> Gpu {
    driven(4, c"NVIDIA", 551 << 22 | 61 << 14, uuid)
}

fn nvk(uuid: u8) -> Gpu {
    driven(24, c"NVK", 24 << 22 | 3 << 12 | 4, uuid)
}

#[test]
fn drivers_are_named_and_a_new_one_is_no_old_one() {
    let (_driver, builder) = simulate(Simulation::with([nvk(1), nvidia(1)]));
    let selected = builder.require(gpu::driver(DriverId::NvidiaProprietary)).select().unwrap();
    let report = selected.report().clone();
    assert!(matches!(report.verdicts()[0].reasons(), [Reason::Predicate(_)]));
    let text = report.to_string();
    assert!(text.contains(", NVK 24.3.4): unfit") && text.contains(", NVIDIA 551.61): fits"));
    assert!(text.contains(&selected.gpu().key().unwrap()), "{text}");
    assert_eq!(selected.gpu().driver_name(), Some("NVIDIA"));
    assert_eq!(selected.gpu().driver_version().unwrap(), "551.61");
}

/// The key of NVK on the second of two twin GPUs.
fn saved_key() -> String {
    let (_driver, builder) = simulate(Simulation::with([nvk(2)]));
    builder.gpus().next().unwrap().key().unwrap()
}

#[test]
fn a_key_finds_its_gpu_and_its_driver_again() {
    let key = saved_key();
    assert!(key.ends_with(":18:02020202020202020202020202020202"), "{key}");
    let cases = [
        ("nothing changed", vec![nvidia(2), nvk(1), nvk(2)], 2),
        ("an update changed the UUID", vec![nvidia(2), nvk(7)], 1),
        ("the driver is gone", vec![nvidia(1), nvidia(2)], 1),
    ];
    for (case, gpus, expected) in cases {
        let (_driver, builder) = simulate(Simulation::with(gpus));
        let builder = builder.prefer(gpu::saved("no: key: at: all")).prefer(gpu::saved(&key));
        assert_eq!(builder.select().unwrap().gpu().index(), expected, "{case}");
    }
}

#[test]
fn the_variable_takes_a_key() {
    in_children(
        |run| run(&[("VKSTAGE_GPU", saved_key().to_uppercase().as_ref())]),
        || {
            let chosen = |gpus: Vec<Gpu>, banned| {
                let (_driver, builder) = simulate(Simulation::with(gpus));
                Some(builder.require(!gpu::index(banned)).select().ok()?.gpu().index())
            };
            assert_eq!(chosen(vec![nvidia(2), nvk(1), nvk(2)], 9), Some(2));
            assert_eq!(chosen(vec![nvidia(2), nvk(1), nvk(2)], 2), None);
            assert_eq!(chosen(vec![nvidia(2), nvk(7)], 9), Some(1));
            assert_eq!(chosen(vec![nvidia(2)], 9), None);
        },
    );
}

#[test]
fn a_preference_that_lifts_software_is_named_in_a_warning() {
    let driver = Simulation::with([Gpu::discrete(), Gpu::software(), Gpu::integrated()]).start();
    let log = |needs: Requirements| {
        let builder = on(&driver).unwrap().require(needs);
        logged_from(log::Level::Warn, || builder.select().unwrap()).1
    };
    let new = Requirements::new;
    let soft = || gpu::named("soft");
    assert_snapshot!(log(new().prefer(!gpu::named("absent")).prefer(soft()).prefer(gpu::index(1))), @r#"WARN the preference `named("soft")` puts the software renderer GPU 1: Software above GPU 0: Discrete, which also fits. If that is not meant, prefer `gpu::hardware()` first"#);
    // Software is second here, where it would be the fallback.
    let second = log(new().prefer(gpu::system_order()));
    assert!(second.contains("`system order`") && second.contains("above GPU 2"), "{second}");
    let off = new().require(gpu::hardware()).prefer(gpu::index(1));
    assert!(log(new().enable_if_available(off).prefer(soft())).contains("`named("));

    assert_eq!(log(new().prefer(gpu::hardware()).prefer(soft())), "");
    assert_eq!(log(new().require(soft()).prefer(soft())), "");
    assert_eq!(log(new().prefer(gpu::low_power())), "");
}

#[test]
fn the_systems_variables_are_followed_by_value() {
    in_children(
        |run| {
            // The real layer may be installed too, and `NODEVICE_SELECT` switches that one off.
            let mesa = install_layer("VK_LAYER_MESA_device_select", HARMLESS);
            let mesa = mesa.to_str().unwrap();
            let cases: [(&[_], _); 8] = [
                (&[("__NV_PRIME_RENDER_OFFLOAD", "1")], "GDIS"),
                (&[("__NV_PRIME_RENDER_OFFLOAD", "0")], "DGIS"),
                (&[("MESA_VK_DEVICE_SELECT", "10de:2484")], "GDIS"),
                (&[("VK_LOADER_DEVICE_SELECT", "0x8086:0x9a49")], "IDGS"),
                (&[("DRI_PRIME", "pci-0000_0a_00_0")], "GDIS"),
                (&[("DRI_PRIME", "1"), ("NODEVICE_SELECT", "1")], "DGIS"),
                (&[("DRI_PRIME", "1"), ("XDG_DATA_HOME", mesa), ("NODEVICE_SELECT", "")], "IDGS"),
                (&[("__NV_PRIME_RENDER_OFFLOAD", "1"), ("VKSTAGE_GPU", "soft")], "SGDI"),
            ];
            for (set, expected) in cases {
                let set = set.iter().copied().chain([("EXPECTED", expected)]);
                run(&set.map(|(name, value)| (name, value.as_ref())).collect::<Vec<_>>());
            }
        },
        || {
            let intel = Gpu { ids: Some([0x8086, 0x9a49]), ..Gpu::integrated() };
            let radeon = Gpu { pci_address: Some([0, 1, 0, 0]), ..Gpu::discrete() };
            let geforce = Gpu {
                name: "GeForce",
                ids: Some([0x10de, 0x2484]),
                pci_address: Some([0, 10, 0, 0]),
                ..Gpu::discrete()
            };
            let driver = Simulation::with([intel, Gpu::software(), radeon, geforce]).start();
            let order = |builder: Builder<vkstage::WithSurface>| {
                let selected = builder.select().unwrap();
                selected.report().ranking().map(|fit| &fit.gpu().name()[..1]).collect::<String>()
            };
            // The made-up layer is the validation layer's library, which cannot be loaded twice.
            let builder =
                validated().validation(vkstage::Validation::Off).library(driver.library());
            let builder = || builder.clone().surface(testkit::window()).unwrap();
            let expected = env::var("EXPECTED").unwrap();
            assert_eq!(order(builder()), expected);
            assert!(order(builder().prefer(gpu::named("soft"))).starts_with('S'));
            assert_eq!(order(builder().require(!gpu::vendor(0x10de))), expected.replace('G', ""));
        },
    );
}

/// A winit window, with the handles that a library built on XCB would give.
struct XcbWindow(Arc<Window>);

impl HasDisplayHandle for XcbWindow {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        let RawDisplayHandle::Xlib(xlib) = self.0.display_handle()?.as_raw() else {
            panic!("this test needs X11")
        };
        let library = x11_dl::xlib_xcb::Xlib_xcb::open().unwrap();
        // SAFETY: the display, and so its connection, lives as long as the window.
        unsafe {
            let connection = (library.XGetXCBConnection)(xlib.display.unwrap().as_ptr().cast());
            let handle = XcbDisplayHandle::new(NonNull::new(connection), xlib.screen);
            Ok(DisplayHandle::borrow_raw(handle.into()))
        }
    }
}

impl HasWindowHandle for XcbWindow {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        let id = NonZeroU32::new(u64::from(self.0.id()) as u32).unwrap();
        // SAFETY: on X11, winit's ID is the window's, and `self` keeps it open.
        Ok(unsafe { WindowHandle::borrow_raw(XcbWindowHandle::new(id).into()) })
    }
}

#[test]
fn either_x11_extension_serves_either_kind_of_window() {
    use SurfaceApi::{Xcb, Xlib};

    // What is offered, and what is then used for a first window from Xlib and from XCB.
    let mut cases = vec![(Simulation::new().without(vk::KHR_XLIB_SURFACE_NAME), [Xcb, Xcb])];
    if validated().probe().unwrap().extensions().khr_xlib_surface {
        cases.push((Simulation::new().without(vk::KHR_XCB_SURFACE_NAME), [Xlib, Xlib]));
        cases.push((Simulation::new(), [Xlib, Xcb]));
    }
    for (simulation, apis) in cases {
        let driver = simulation.start();
        let builder = || validated().library(driver.library());
        let xcb_window = || Arc::new(XcbWindow(testkit::window()));
        for (starts_with_xcb, api) in [false, true].into_iter().zip(apis) {
            let builder = if starts_with_xcb {
                builder().surface(xcb_window())
            } else {
                builder().surface(testkit::window())
            };
            let (ready, first) = start(builder.unwrap());
            let second = ready.presenter_for(testkit::window(), options()).unwrap();
            let third = ready.presenter_for(xcb_window(), options()).unwrap();
            assert_eq!(ready.surface().unwrap().api(), api);
            let enabled = ready.instance().enabled_extensions();
            assert_ne!(enabled.khr_xcb_surface, enabled.khr_xlib_surface, "one is enough");
            let mut presenters = [first, second, third];
            for presenter in &mut presenters {
                check_pixels(&ready, presenter, [320, 200]);
            }
            finish(ready, presenters);
        }
    }

    let neither = Simulation::new().without(vk::KHR_XLIB_SURFACE_NAME);
    let driver = neither.without(vk::KHR_XCB_SURFACE_NAME).start();
    assert_snapshot!(steady(on(&driver).unwrap_err()), @"required instance extensions are missing: VK_KHR_xcb_surface, VK_KHR_xlib_surface. Update the GPU's driver and the Vulkan loader");
}

#[test]
fn a_driver_without_wayland_suggests_x11() {
    let driver = Simulation::new().without(vk::KHR_WAYLAND_SURFACE_NAME).start();
    let wayland = vkstage::vulkano::instance::InstanceExtensions {
        khr_wayland_surface: true,
        ..Default::default()
    };
    let error = validated().library(driver.library()).require(wayland).probe().unwrap_err();
    assert_snapshot!(steady(error), @"required instance extensions are missing: VK_KHR_wayland_surface. Update the GPU's driver and the Vulkan loader, or try X11 by running the app with WAYLAND_DISPLAY unset");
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
