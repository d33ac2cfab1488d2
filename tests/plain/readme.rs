//! The README and the manual quote real output, and show code that an app can copy. That code also
//! runs as doc-tests.

use crate::simple_gpu;
use std::{fs, path::Path};
use vkstage::{
    Error, GpuInfo, QueueFamily, Requirements, gpu, queue,
    vulkano::{
        Version,
        device::{DeviceExtensions, QueueFlags, physical::PhysicalDeviceType},
    },
};

const README: &str = include_str!("../../README.md");

#[test]
fn the_report_is_what_the_planner_prints() {
    let ray_query = DeviceExtensions { khr_ray_query: true, ..DeviceExtensions::empty() };
    let its_needs = DeviceExtensions {
        khr_acceleration_structure: true,
        khr_deferred_host_operations: true,
        ..DeviceExtensions::empty()
    };
    let general = QueueFamily::new(QueueFlags::GRAPHICS | QueueFlags::COMPUTE, 1);
    let integrated = GpuInfo::new("Intel HD Graphics 530", Version::V1_2)
        .with_device_type(PhysicalDeviceType::IntegratedGpu)
        .with_queue_family(general.with_presents(true));
    let discrete = GpuInfo::new("GeForce RTX 3050", Version::V1_3)
        .with_device_type(PhysicalDeviceType::DiscreteGpu)
        .with_extensions(ray_query | its_needs)
        .with_queue_family(general.with_presents(false))
        .with_queue_family(QueueFamily::new(QueueFlags::COMPUTE, 8).with_presents(false));
    let needs = Requirements::new()
        .require(Version::V1_3)
        .require(ray_query)
        .queue((queue::compute() & !queue::graphics()).named("physics"));

    let report = needs.check(&[integrated, discrete].map(|gpu| gpu.with_device_memory(4 << 30)));
    let quote = format!("```text\n{}\n```", Error::NoFitGpu(report.unwrap().into()));
    assert!(README.contains(&quote), "the README should have\n{quote}");
}

#[test]
fn the_compiler_error_is_the_pinned_one() {
    let pinned = include_str!("../ui/build_before_select.stderr");
    let quote = pinned.lines().next().unwrap();
    assert!(README.contains(quote), "the README should have\n{quote}");
}

/// The path and the text of each file at or under `place`.
fn pages(place: impl AsRef<Path>) -> Vec<(String, String)> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(place);
    if path.is_dir() {
        return fs::read_dir(path)
            .unwrap()
            .flat_map(|entry| pages(entry.unwrap().path()))
            .collect();
    }
    vec![(path.display().to_string(), fs::read_to_string(path).unwrap())]
}

#[test]
fn the_tutorial_needs_nothing_that_its_reader_cannot_see() {
    for (path, text) in pages("src/manual/tutorial") {
        assert!(!text.contains("testkit") && !text.contains("ash::"), "{path}");
        for example in text.split("//! ```").skip(1).step_by(2) {
            let (attributes, code) = example.split_once('\n').unwrap();
            assert!(!attributes.is_empty() || code.contains("//! fn main()"), "{path}:\n{code}");
        }
    }
}

#[test]
fn a_newcomer_meets_no_future() {
    for (path, text) in
        ["README.md", "src/lib.rs", "src/manual/tutorial"].into_iter().flat_map(pages)
    {
        assert!(!text.contains("GpuFuture"), "{path}");
    }
}

/// The text of each preference, without spaces, beside requirements that have only that preference.
macro_rules! preferences {
    ($($preference:expr),* $(,)?) => {
        [$((stringify!($preference).replace(char::is_whitespace, ""), Requirements::new().prefer($preference))),*]
    };
}

#[test]
fn every_preference_that_is_shown_picks_the_right_gpu() {
    // What the examples and the menu have until the user names a GPU.
    struct Args {
        gpu: String,
    }
    let (args, saved_gpu) = (Args { gpu: String::new() }, "");
    let tried = preferences![
        gpu::dedicated_memory_at_least(4 << 30),
        gpu::score("most memory", |gpu| gpu.dedicated_memory().unwrap_or(0)),
        gpu::hardware(),
        gpu::low_power(),
        gpu::named(&args.gpu),
        gpu::saved(saved_gpu).above_all(),
    ];

    let gpu = |name, kind, mib: u64| {
        simple_gpu(name, Version::V1_3).with_device_type(kind).with_device_memory(mib << 20)
    };
    let software = gpu("llvmpipe", PhysicalDeviceType::Cpu, 32000);
    let integrated = gpu("Radeon Graphics", PhysicalDeviceType::IntegratedGpu, 12000);
    for (text, needs) in &tried {
        for card in [1792, 3962, 8018].map(|mib| gpu("Card", PhysicalDeviceType::DiscreteGpu, mib))
        {
            let on_battery = if text.contains("low_power") { &integrated } else { &card };
            for (other, expected) in [(&software, &card), (&integrated, on_battery)] {
                for machine in [[card.clone(), other.clone()], [other.clone(), card.clone()]] {
                    let report = needs.check(&machine).unwrap();
                    assert_eq!(report.chosen().unwrap().gpu().name(), expected.name(), "{text}");
                }
            }
        }
    }

    for (path, text) in
        ["README.md", "src/lib.rs", "src/manual", "examples"].into_iter().flat_map(pages)
    {
        let text = text.replace(char::is_whitespace, "").replace("self.", "");
        for shown in text.split(".prefer(").skip(1).filter(|shown| shown.starts_with("gpu::")) {
            let is_tried = tried.iter().any(|(text, _)| shown.starts_with(&format!("{text})")));
            assert!(is_tried, "{path} shows a preference that is not tried here: {shown:.80}");
        }
    }
}
