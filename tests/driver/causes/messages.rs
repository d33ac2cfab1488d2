//! What the loader, the layers and start-up itself have to say.

use crate::{
    machines::{added_to, broken_driver},
    support::*,
};
use ash::vk;
use std::{
    env,
    ffi::CStr,
    fs, panic, process,
    sync::{Arc, Mutex},
    thread,
};
use testkit::Simulation;
use vkstage::{
    Builder, Validation,
    vulkano::{
        VulkanLibrary, VulkanObject,
        instance::{
            Instance,
            debug::{
                DebugUtilsMessageSeverity, DebugUtilsMessengerCallback,
                DebugUtilsMessengerCreateInfo,
            },
        },
    },
};

/// Says `text` as a layer would.
fn report_error(instance: &Instance, text: &CStr) {
    let data =
        vk::DebugUtilsMessengerCallbackDataEXT::default().message_id_name(text).message(text);
    let submit = instance.fns().ext_debug_utils.submit_debug_utils_message_ext;
    let severity = vk::DebugUtilsMessageSeverityFlagsEXT::ERROR;
    let kind = vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION;
    assert!(instance.enabled_extensions().ext_debug_utils);
    // SAFETY: the instance has this call, and `data` is valid.
    unsafe { submit(instance.handle(), severity, kind, &data) };
}

#[test]
fn a_message_that_is_not_utf_8_is_kept_and_nothing_panics() {
    in_children(
        |run| {
            let manifest = scratch().join("accent.json");
            let text = b"{\"file_format_version\": \"1.0.0\", \"ICD\": \
                {\"library_path\": \"/caf\xe9/libold.so\", \"api_version\": \"1.3.0\"}}";
            fs::write(&manifest, text).unwrap();
            let (name, list) = added_to("VK_DRIVER_FILES", "VK_ADD_DRIVER_FILES", manifest);
            run(&[(name, &list)]);
        },
        || {
            // As with `panic = "abort"`.
            panic::set_hook(Box::new(|panic| {
                eprintln!("{panic}");
                process::abort();
            }));
            for validation in [Validation::Off, Validation::Required] {
                let builder = Builder::new("Test").validation(validation);
                let selected = builder.surface(testkit::window()).unwrap().select().unwrap();
                let errors = selected.report().loader_errors().concat();
                assert!(errors.contains("/caf\u{fffd}/libold.so"), "{errors}");
            }
            let builder = validated();
            let messages = builder.messages().clone();
            report_error(builder.surface(testkit::window()).unwrap().instance(), c"cut \xc3");
            let heard = messages.take().into_iter().find(|m| m.id() == Some("cut \u{fffd}"));
            assert_eq!(heard.unwrap().to_string(), "cut \u{fffd}");
        },
    );
}

#[test]
fn the_messenger_lasts_as_long_as_the_instance() {
    let (driver, builder) = simulate(Simulation::new());
    let ready = builder.select().unwrap().build().unwrap();
    let (device, messages) = (ready.device().clone(), ready.messages().clone());
    drop(ready);
    assert_eq!(driver.live().get("DebugUtilsMessenger"), Some(&1));
    report_error(device.instance(), c"late");
    drop(device);
    assert_eq!(driver.live(), [].into());
    assert_eq!(messages.error_count(), 1, "{:#?}", messages.take());
}

#[test]
fn another_thread_can_be_the_last_to_hold_the_instance() {
    let ready = with_surface().select().unwrap().build().unwrap();
    let (instance, messages) = (ready.instance().clone(), ready.messages().clone());
    let is_alive = Arc::downgrade(&instance);
    drop(ready);
    thread::spawn(move || report_error(&instance, c"late")).join().unwrap();
    assert_eq!(is_alive.strong_count(), 0);
    assert_eq!(messages.error_count(), 1, "{:#?}", messages.take());
}

#[test]
fn the_apps_own_library_and_messenger_are_kept() {
    let heard = Arc::new(Mutex::new(0));
    let count = heard.clone();
    // SAFETY: the callback makes no Vulkan call.
    let callback =
        unsafe { DebugUtilsMessengerCallback::new(move |_, _, _| *count.lock().unwrap() += 1) };
    let messenger = DebugUtilsMessengerCreateInfo {
        message_severity: DebugUtilsMessageSeverity::INFO,
        ..DebugUtilsMessengerCreateInfo::user_callback(callback)
    };
    let builder = validated();
    let library = VulkanLibrary::new().unwrap();
    let builder = builder
        .library(library.clone())
        .adjust_instance(move |info| info.debug_utils_messengers.push(messenger.clone()));
    let builder = builder.surface(testkit::window()).unwrap();
    assert!(Arc::ptr_eq(builder.instance().library(), &library));
    assert_ne!(*heard.lock().unwrap(), 0);
}

#[test]
fn the_user_switches_validation_unless_the_app_has() {
    in_children(
        |run| ["1", "0"].iter().for_each(|value| run(&[("VKSTAGE_VALIDATION", value.as_ref())])),
        || {
            let validates = |builder: Builder<vkstage::NoSurface>| {
                !builder.surface(testkit::window()).unwrap().instance().enabled_layers().is_empty()
            };
            let new = || Builder::new("Test");
            assert_eq!(validates(new()), env::var("VKSTAGE_VALIDATION").unwrap() == "1");
            assert!(!validates(new().validation(Validation::Off)));
            assert!(validates(new().validation(Validation::IfAvailable)));
        },
    );
}

#[test]
fn a_validation_error_is_shown_once_with_or_without_a_logger() {
    if let Ok(case) = env::var("CASE") {
        if case.contains("logger") {
            env_logger::Builder::new().filter_level(log::LevelFilter::Error).init();
        }
        let mut builder = Builder::new("Test");
        if !case.contains("user") {
            builder = builder.validation(Validation::IfAvailable);
        }
        if case.contains("muted") {
            builder = builder.message_level(log::LevelFilter::Off);
        }
        let (ready, mut presenter) = start(builder.surface(testkit::window()).unwrap());
        show(&mut presenter);
        if case.contains("misuse") {
            report_error(ready.instance(), c"a misuse");
        }
        return assert!(ready.report().loader_errors().concat().contains("libGLX_absent"));
    }
    let (name, drivers) = added_to("VK_DRIVER_FILES", "VK_ADD_DRIVER_FILES", broken_driver());
    let printed = |case| {
        let mut child = process::Command::new(env::current_exe().unwrap());
        child.args(["--exact", thread::current().name().unwrap()]).env(name, &drivers);
        child.env("CASE", case).env("VKSTAGE_VALIDATION", "1");
        let output = child.output().unwrap();
        assert!(output.status.success(), "{case}: {output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(printed("clean"), "");
    assert_eq!(printed("misuse"), "ERROR a misuse\n");
    assert_eq!(printed("misuse, muted"), "");
    for case in ["misuse, logger", "misuse, logger, user", "misuse, user"] {
        assert_eq!(printed(case).matches("a misuse").count(), 1, "{case}");
    }
    assert!(printed("clean, user").contains("libGLX_absent"));
}

#[test]
fn the_debug_log_gives_each_step_of_start_up_and_its_time() {
    static LINES: Mutex<Vec<String>> = Mutex::new(Vec::new());
    struct Logger;
    impl log::Log for Logger {
        fn enabled(&self, _: &log::Metadata<'_>) -> bool {
            true
        }

        fn log(&self, record: &log::Record<'_>) {
            if record.target().starts_with("vkstage") && record.level() == log::Level::Debug {
                LINES.lock().unwrap().push(record.args().to_string());
            }
        }

        fn flush(&self) {}
    }
    in_children(
        |run| run(&[]),
        || {
            log::set_logger(&Logger).unwrap();
            log::set_max_level(log::LevelFilter::Debug);
            drop(start(with_surface()));
            let lines = LINES.lock().unwrap().clone();
            let steps = lines.iter().filter_map(|line| {
                let (step, time) = line.strip_suffix(" ms")?.split_once(" took ")?;
                time.parse::<f64>().is_ok().then_some(step)
            });
            insta::assert_snapshot!(steps.collect::<Vec<_>>().join("\n"), @"
            loading the Vulkan library
            creating the instance
            listing the GPUs
            opening the window
            creating the surface
            asking the GPUs about the surface
            judging the GPUs
            creating the device
            creating the swapchain
            ");
            let log = lines.concat();
            for fact in ["VK_KHR_surface", "KHRONOS_validation", "ranked 1", "VK_KHR_swapchain"] {
                assert!(log.contains(fact), "{fact}: {log}");
            }
        },
    );
}
