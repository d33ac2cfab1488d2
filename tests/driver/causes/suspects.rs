//! A failed start names what on the machine is behind it. Each machine runs in its own process.

use crate::{
    machines::{HARMLESS, install_layer},
    support::*,
};
use ash::vk;
use std::{env, ffi::OsStr, path::PathBuf};
use testkit::{Driver, Fault, Gpu, Simulation};
use vkstage::{
    Builder, Error, Layer, NoSurface, Validation, gpu,
    vulkano::{Version, device::DeviceFeatures, instance::InstanceExtensions},
};

const OVERLAY: &str = "VK_LAYER_TEST_overlay";
const DORMANT: &str = "VK_LAYER_TEST_dormant";

/// A library that answers null for every function, `vkCreateInstance` included.
const BROKEN: &str =
    r#""library_path": "libc.so.6", "functions": {"vkGetInstanceProcAddr": "sched_yield"}"#;

/// Installs an implicit layer, and another that waits for a variable. Returns `XDG_DATA_HOME`.
fn install_overlay(library: &str) -> PathBuf {
    install_layer(DORMANT, &format!(r#"{library}, "enable_environment": {{"WAKE": "1"}}"#));
    install_layer(OVERLAY, library)
}

fn plain() -> Builder<NoSurface> {
    Builder::new("Test").validation(Validation::Off)
}

#[track_caller]
fn assert_blames_the_overlay(error: Error) {
    let text = error.to_string();
    let advice = text.lines().find(|line| line.contains("set VK_LOADER_LAYERS_DISABLE="));
    assert!(advice.is_some_and(|line| line.contains(OVERLAY)), "{text}");
    assert!(!text.contains(DORMANT) && !text.contains("KHRONOS_validation"), "{text}");
}

#[test]
fn a_layer_that_breaks_the_instance_is_named_and_the_advice_works() {
    in_children(
        |run| {
            let home = install_overlay(BROKEN);
            let home = ("XDG_DATA_HOME", home.as_ref());
            run(&[home]);
            run(&[home, ("VK_LOADER_LAYERS_DISABLE", OVERLAY.as_ref())]);
        },
        || {
            for validation in [Validation::Off, Validation::IfAvailable, Validation::Required] {
                let outcome = Builder::new("Test").validation(validation).probe();
                match env::var_os("VK_LOADER_LAYERS_DISABLE") {
                    Some(_) => assert!(outcome.is_ok(), "{outcome:?}"),
                    None => assert_blames_the_overlay(outcome.unwrap_err()),
                }
            }
        },
    );
}

#[test]
fn a_layer_is_named_whichever_later_step_fails() {
    fn start(driver: &Driver) -> vkstage::Result<()> {
        let builder = plain().library(driver.library()).surface(testkit::window())?;
        builder.select()?.build_with_presenter(options()).map(drop)
    }
    in_children(
        |run| run(&[("XDG_DATA_HOME", install_overlay(HARMLESS).as_ref())]),
        || {
            assert_blames_the_overlay(start(&Simulation::with([]).start()).unwrap_err());
            let no_surfaces = Simulation::new().without(vk::KHR_SURFACE_NAME);
            assert_blames_the_overlay(start(&no_surfaces.start()).unwrap_err());
            for calls in [
                &["vkEnumeratePhysicalDevices"][..],
                &["vkCreateXlibSurface", "vkCreateXcbSurface"],
                &["vkGetPhysicalDeviceSurfaceSupport"],
                &["vkCreateDevice"],
                &["vkCreateSwapchain"],
            ] {
                let driver = Simulation::new().start();
                calls
                    .iter()
                    .for_each(|call| driver.fail(Fault::new(call, vk::Result::ERROR_UNKNOWN)));
                assert_blames_the_overlay(start(&driver).unwrap_err());
            }

            let start = || plain().surface(testkit::window())?.select()?.build();
            let (ready, log) = logged(|| start().unwrap());
            assert!(!(log + &ready.report().to_string()).contains(OVERLAY));
            let adopted = || Builder::from_surface(ready.surface().unwrap()).unwrap();
            assert_blames_the_overlay(adopted().select().unwrap().choose(9).unwrap_err());
            drop(ready);

            // The GPU that is asked for is absent, whatever the others lack.
            let driver = Simulation::with([Gpu::software(), Gpu::discrete()]).start();
            let builder = plain().library(driver.library()).surface(testkit::window()).unwrap();
            let selected = builder.require(gpu::hardware()).select().unwrap();
            assert_blames_the_overlay(selected.choose(2).unwrap_err());
        },
    );
}

#[test]
fn no_layer_is_named_when_the_gpus_only_lack_what_the_app_asks_for() {
    in_children(
        |run| run(&[("XDG_DATA_HOME", install_overlay(HARMLESS).as_ref())]),
        || {
            let only_attachments = Gpu {
                capabilities: |all| {
                    all.supported_usage_flags = vk::ImageUsageFlags::COLOR_ATTACHMENT
                },
                ..Gpu::discrete()
            };
            let driver = Simulation::with([only_attachments, Gpu::software()]).start();
            let plain = || plain().library(driver.library());
            let builder = || plain().surface(testkit::window()).unwrap();
            let selected = || builder().require(gpu::hardware()).select().unwrap();
            let protected = DeviceFeatures { protected_memory: true, ..Default::default() };
            let colors =
                InstanceExtensions { ext_swapchain_colorspace: true, ..Default::default() };
            let errors = [
                builder().require(Version::major_minor(9, 0)).select().err(),
                selected().choose(1).err(),
                selected().build_with_presenter(options()).err(),
                selected()
                    .adjust_device(move |info| info.enabled_features = protected)
                    .build()
                    .err(),
                plain().require(colors).probe().err(),
            ];
            for text in errors.map(|error| error.unwrap().to_string()) {
                assert!(!text.contains(OVERLAY), "{text}");
            }
        },
    );
}

#[test]
fn a_variable_that_hides_every_driver_is_named_and_no_other() {
    const HIDING: [(&str, &str); 4] = [
        ("VK_DRIVER_FILES", "/absent.json"),
        ("VK_ICD_FILENAMES", "/absent.json"),
        ("VK_LOADER_DRIVERS_SELECT", "*absent*"),
        ("VK_LOADER_DRIVERS_DISABLE", "*"),
    ];
    in_children(
        |run| {
            for (name, value) in HIDING {
                let mut variables = HIDING.map(|(name, _)| (name, OsStr::new(""))).to_vec();
                variables.push((name, value.as_ref()));
                run(&variables);
            }
        },
        || {
            for error in [plain().probe().err(), plain().surface(testkit::window()).err()] {
                assert!(matches!(error, Some(Error::NoDriver)), "{error:?}");
                let text = error.unwrap().to_string();
                for (name, value) in HIDING {
                    match env::var_os(name) {
                        Some(_) => assert!(text.contains(&format!("{name}={value:?}")), "{text}"),
                        None => assert!(!text.contains(name), "{text}"),
                    }
                }
            }
        },
    );
}

#[test]
fn a_filter_is_named_when_no_gpu_is_found_or_none_fits() {
    in_children(
        |run| run(&[("VK_LOADER_DRIVERS_DISABLE", "*nvidia*".as_ref())]),
        || {
            let none_found = on(&Simulation::with([]).start()).unwrap_err();
            let none_fits = with_surface().require(gpu::named("geforce")).select().unwrap_err();
            for text in [none_found.to_string(), none_fits.to_string()] {
                assert!(text.contains("\n  VK_LOADER_DRIVERS_DISABLE=\"*nvidia*\""), "{text}");
            }

            let (driver, builder) = simulate(Simulation::new());
            driver.fail(Fault::new("vkCreateDevice", vk::Result::ERROR_UNKNOWN));
            let failed = builder.select().unwrap().build().unwrap_err().to_string();
            assert!(!failed.contains("VK_LOADER_DRIVERS_DISABLE"), "{failed}");
        },
    );
}

#[test]
fn a_variable_that_hides_a_required_layer_is_named() {
    const HIDING: [(&str, &str); 2] =
        [("VK_LAYER_PATH", "/absent"), ("VK_LOADER_LAYERS_DISABLE", "*validation")];
    in_children(
        |run| HIDING.iter().for_each(|(name, value)| run(&[(name, value.as_ref())])),
        || {
            let is_set =
                |(name, value): &(&str, &str)| env::var(name).is_ok_and(|set| set == *value);
            let (name, value) = HIDING.into_iter().find(is_set).unwrap();
            let builder = plain().require(Layer::named("VK_LAYER_KHRONOS_validation"));
            let text = builder.probe().unwrap_err().to_string();
            assert!(text.contains(&format!("{name}={value:?}")), "{text}");
        },
    );
}
