//! Machines that differ in their environment. Each runs in its own process.

use crate::{frames::check_pixels, support::*};
use ash::vk;
use insta::assert_snapshot;
use std::{
    env,
    ffi::{OsStr, OsString},
    fs,
    os::unix::ffi::OsStrExt,
    path::PathBuf,
    process::{Child, Command, Stdio},
    thread,
    time::Duration,
};
use testkit::{Fault, Gpu, Simulation};
use vkstage::{
    Builder, Error, Presenter, Ready, Validation, gpu,
    vulkano::swapchain::SurfaceApi,
    winit::{
        application::ApplicationHandler,
        dpi::PhysicalSize,
        event::WindowEvent,
        event_loop::{ActiveEventLoop, EventLoop},
        platform::x11::EventLoopBuilderExtX11,
        window::{Window, WindowId},
    },
};

fn text(value: &str) -> &OsStr {
    value.as_ref()
}

/// Adds `path` to one of the loader's lists. It ignores the second variable if the first is set.
pub fn added_to(all: &'static str, extra: &'static str, path: PathBuf) -> (&'static str, OsString) {
    let name = if env::var_os(all).is_some() { all } else { extra };
    let old = env::var_os(name);
    (name, env::join_paths(old.iter().flat_map(env::split_paths).chain([path])).unwrap())
}

/// The part of a layer's manifest that names a library which passes every call on.
pub const HARMLESS: &str = r#""library_path": "libVkLayer_khronos_validation.so""#;

/// Installs an implicit layer whose manifest has `fields`. Returns the value for `XDG_DATA_HOME`.
pub fn install_layer(name: &str, fields: &str) -> PathBuf {
    let folder = scratch().join("vulkan/implicit_layer.d");
    fs::create_dir_all(&folder).unwrap();
    let manifest = format!(
        r#"{{"file_format_version": "1.1.0", "layer": {{"name": "{name}", "type": "GLOBAL",
        {fields}, "api_version": "1.3.0", "implementation_version": "1", "description": "x",
        "disable_environment": {{"NO_OVERLAY": "1"}}}}}}"#
    );
    fs::write(folder.join(format!("{name}.json")), manifest).unwrap();
    scratch()
}

const ABSENT_LIBRARY: &str = "libGLX_absent.so.0";

/// The manifest of a driver whose library has been removed.
pub fn broken_driver() -> PathBuf {
    let manifest = scratch().join("broken.json");
    let driver = format!(r#"{{"library_path": "{ABSENT_LIBRARY}", "api_version": "1.3.0"}}"#);
    fs::write(&manifest, format!(r#"{{"file_format_version": "1.0.0", "ICD": {driver}}}"#))
        .unwrap();
    manifest
}

#[test]
fn the_only_driver_does_not_load() {
    in_children(
        |run| {
            let driver = broken_driver();
            run(&[("VK_DRIVER_FILES", driver.as_ref()), ("VK_ICD_FILENAMES", driver.as_ref())]);
        },
        || {
            let builder = || Builder::new("Test").validation(Validation::Off);
            for error in [builder().probe().err(), builder().surface(testkit::window()).err()] {
                assert!(matches!(error, Some(Error::NoDriver)), "{error:?}");
                let text = thread::spawn(|| error.unwrap().to_string()).join().unwrap();
                assert!(text.contains(ABSENT_LIBRARY), "{text}");
            }
        },
    );
}

#[test]
fn one_driver_of_several_does_not_load() {
    in_children(
        |run| {
            let (name, list) = added_to("VK_DRIVER_FILES", "VK_ADD_DRIVER_FILES", broken_driver());
            run(&[(name, &list)]);
        },
        || {
            let start = |machine: Simulation| {
                let builder = Builder::new("Test").validation(Validation::Off);
                builder.library(machine.start().library()).surface(testkit::window())
            };
            let software = || Simulation::with([Gpu::software()]);
            let selected = start(software()).unwrap().select().unwrap();
            let (ready, warning) = logged(|| selected.build().unwrap());
            assert!(warning.starts_with("WARN using GPU 0: Software"), "{warning}");
            assert!(ready.messages().take().is_empty());
            let mut texts = vec![warning, ready.report().loader_errors().concat()];
            drop(ready);

            let unfit = start(software()).unwrap().require(gpu::named("absent")).select();
            texts.push(unfit.unwrap_err().to_string());
            let no_gpu = start(Simulation::with([])).unwrap_err();
            assert!(matches!(no_gpu, Error::NoGpu));
            texts.push(no_gpu.to_string());
            let no_surface = start(software().without(vk::KHR_SURFACE_NAME)).unwrap_err();
            assert!(matches!(no_surface, Error::MissingInstanceExtensions { .. }));
            texts.push(no_surface.to_string());
            for text in texts {
                assert!(text.contains(ABSENT_LIBRARY), "{text}");
            }
        },
    );
}

#[test]
fn no_loader() {
    in_children(
        |run| {
            fs::write(scratch().join("libvulkan.so.1"), "not a library").unwrap();
            run(&[("LD_LIBRARY_PATH", scratch().as_ref())]);
        },
        || {
            let error = validated().probe().unwrap_err();
            assert!(matches!(error, Error::NoLoader(_)));
            let text = error.to_string();
            let (advice, why) = text.split_once("libvulkan.so.1: ").unwrap();
            assert!(why.ends_with("file too short"), "{why}");
            assert_snapshot!(advice.trim(), @"
            the Vulkan loader was not found: install it (libvulkan1 on Debian and Ubuntu, the GPU's driver on Windows, the Vulkan SDK or MoltenVK on macOS)
            These were tried:
            ");
        },
    );
}

#[test]
fn no_driver() {
    in_children(
        |run| {
            run(&[
                ("VK_DRIVER_FILES", text("/absent.json")),
                ("VK_ICD_FILENAMES", text("/absent.json")),
            ])
        },
        || {
            assert!(matches!(validated().surface(testkit::window()), Err(Error::NoDriver)));
            let error = Builder::new("Test").probe().unwrap_err().to_string();
            assert_snapshot!(error.lines().next().unwrap(), @"no Vulkan driver was found: install the GPU's driver (mesa-vulkan-drivers on Debian and Ubuntu)");
        },
    );
}

#[test]
fn no_display() {
    in_children(
        |run| {
            run(&[("DISPLAY", text("")), ("WAYLAND_DISPLAY", text(""))]);
            run(&[("DISPLAY", text("")), ("WAYLAND_DISPLAY", text("/absent"))]);
        },
        || {
            let error =
                Error::from(EventLoop::builder().with_any_thread(true).build().unwrap_err());
            assert_snapshot!(error, @"no display was found: run in a desktop session, and on Linux check DISPLAY or WAYLAND_DISPLAY");
            assert!(!validated().probe().unwrap().gpus().is_empty());
            #[cfg(feature = "compute")]
            {
                let ready = validated().compute_only().unwrap().select().unwrap().build().unwrap();
                assert!(!ready.instance().enabled_extensions().khr_surface);
                ready.compute_queue().with(|mut queue| queue.wait_idle()).unwrap();
                assert_valid(ready.messages());
            }
        },
    );
}

#[test]
fn a_layer_that_is_listed_but_broken() {
    in_children(
        |run| {
            let manifest = r#"{"file_format_version": "1.1.0", "layer": {"name": "VK_LAYER_broken", "type": "GLOBAL",
                "library_path": "libabsent.so", "api_version": "1.3.0", "implementation_version": "1", "description": "x"}}"#;
            fs::write(scratch().join("broken.json"), manifest).unwrap();
            let (name, list) = added_to("VK_LAYER_PATH", "VK_ADD_LAYER_PATH", scratch());
            run(&[(name, &list)]);
        },
        || {
            let broken = || vkstage::Layer::named("VK_LAYER_broken");
            let builder = Builder::new("Test")
                .validation(Validation::IfAvailable)
                .enable_if_available(broken());
            let (builder, log) = logged(|| builder.surface(testkit::window()).unwrap());
            assert_eq!(builder.instance().enabled_layers(), ["VK_LAYER_KHRONOS_validation"]);
            assert!(log.contains("WARN going on without the layer VK_LAYER_broken"), "{log}");
            let text = validated().require(broken()).probe().unwrap_err().to_string();
            assert!(text.contains("libabsent.so"), "{text}");
            assert_snapshot!(text.lines().next().unwrap(), @"required Vulkan layers are listed but do not load: VK_LAYER_broken. Reinstall them");
        },
    );
}

#[test]
fn a_call_that_fails_at_start_up_gets_three_tries_before_the_next_gpu() {
    let calls = [
        "vkGetPhysicalDeviceSurfaceSupport",
        "vkGetPhysicalDeviceSurfaceCapabilities",
        "vkGetPhysicalDeviceSurfaceFormats",
        "vkGetPhysicalDeviceSurfacePresentModes",
        "vkCreateSwapchain",
        "vkAcquireNextImage",
    ];
    let codes = [vk::Result::ERROR_INITIALIZATION_FAILED, vk::Result::ERROR_SURFACE_LOST_KHR];
    let faults = calls.into_iter().flat_map(|call| codes.map(|code| (call, code)));
    let losses = calls[4..].iter().map(|&call| (call, vk::Result::ERROR_DEVICE_LOST));
    for (call, code) in faults.chain(losses) {
        for (failures, expected) in [(2, "Discrete"), (3, "Software")] {
            let driver = Simulation::with([Gpu::software(), Gpu::discrete()]).start();
            (0..failures).for_each(|_| driver.fail(Fault::new(call, code).on(1).once_after(0)));
            let (ready, mut presenter) = start(on(&driver).unwrap());
            assert_eq!(ready.gpu().name(), expected, "{call} gave {code} {failures} times");
            show(&mut presenter);
            finish(ready, presenter);
        }
    }
}

#[test]
fn the_person_running_the_app_can_choose() {
    in_children(
        |run| {
            let cases = [
                (text(" INTEG "), "Integrated"),
                (text("0"), "Integrated"),
                (text("  "), "Discrete"),
                (text("banned"), "VKSTAGE_GPU=\"banned\" is absent"),
                (text("voodoo"), "VKSTAGE_GPU=\"voodoo\" is absent"),
                (OsStr::from_bytes(b"\xff"), "VKSTAGE_GPU=\"\u{fffd}\" is absent"),
            ];
            for (value, expected) in cases {
                run(&[("VKSTAGE_GPU", value), ("EXPECTED", text(expected))]);
            }
        },
        || {
            let driver = Simulation::with([
                Gpu::integrated(),
                Gpu::discrete(),
                Gpu::new("Banned", vk::PhysicalDeviceType::CPU),
            ])
            .start();
            let builder = || {
                on(&driver).unwrap().prefer(gpu::named("discrete")).require(!gpu::named("banned"))
            };
            assert_eq!(builder().ignore_gpu_variable().select().unwrap().gpu().name(), "Discrete");
            let expected = env::var("EXPECTED").unwrap();
            match builder().select() {
                Ok(selected) => {
                    assert_eq!(selected.gpu().name(), expected);
                    driver.fail(
                        Fault::new("vkCreateDevice", vk::Result::ERROR_UNKNOWN)
                            .on(selected.gpu().index()),
                    );
                    assert_eq!(selected.build().is_ok(), expected == "Discrete");
                }
                Err(error) => {
                    let error = error.to_string();
                    assert!(
                        error.contains(&expected) && error.contains("GPU 1: Discrete"),
                        "{error}"
                    );
                    assert!(
                        error.contains("fails the requirement `!named(\"banned\")`"),
                        "{error}"
                    );
                }
            }
        },
    );
}

struct Compositor(Child);

impl Drop for Compositor {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[derive(Default)]
struct WaylandApp(Option<(Ready, Presenter)>);

impl ApplicationHandler for WaylandApp {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let attributes = Window::default_attributes().with_inner_size(PhysicalSize::new(200, 100));
        let (ready, mut presenter) = start(validated().window(event_loop, attributes).unwrap());
        assert_eq!(ready.surface().unwrap().api(), SurfaceApi::Wayland);
        check_pixels(&ready, &mut presenter, [200, 100]);
        testkit::resize(ready.window().unwrap(), [300, 150]);
        check_pixels(&ready, &mut presenter, [300, 150]);
        presenter.suspend().unwrap();
        presenter.resume().unwrap();
        for _ in 0..10 {
            show(&mut presenter);
        }
        self.0 = Some((ready, presenter));
        event_loop.exit();
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
}

#[test]
fn wayland_draws_resizes_and_exits_cleanly() {
    in_children(
        |run| {
            // Not under `scratch`: a socket's path has to be short.
            let folder = env::temp_dir().join(format!("vkstage-weston-{}", std::process::id()));
            fs::create_dir_all(&folder).unwrap();
            let weston = Command::new("weston")
                .args([
                    "--backend=headless-backend.so",
                    "--use-pixman",
                    "--socket=wayland",
                    "--no-config",
                ])
                .env("XDG_RUNTIME_DIR", &folder)
                .stderr(Stdio::null())
                .spawn();
            let weston = Compositor(
                weston
                    .expect("this test needs weston: run it under scripts/with-vulkan --for-tests"),
            );
            let socket = folder.join("wayland");
            let started = (0..2000).any(|_| {
                socket.exists() || {
                    thread::sleep(Duration::from_millis(10));
                    false
                }
            });
            assert!(started, "weston did not start");
            run(&[("WAYLAND_DISPLAY", socket.as_ref()), ("DISPLAY", text(""))]);
            drop(weston);
            fs::remove_dir_all(folder).unwrap();
        },
        || {
            let mut app = WaylandApp::default();
            EventLoop::builder().with_any_thread(true).build().unwrap().run_app(&mut app).unwrap();
            // After the event loop has gone, as in most apps.
            let (ready, presenter) = app.0.unwrap();
            finish(ready, presenter);
        },
    );
}
