//! The README quotes real output. Its code runs as doc-tests.

use std::{
    io::Write,
    process::{Command, Stdio},
};
use vkstage::{
    Error, GpuInfo, QueueFamily, Requirements, queue,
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
    let quote = pinned.lines().take(5).collect::<Vec<_>>().join("\n");
    assert!(README.contains(&quote), "the README should have\n{quote}");
}

#[test]
fn the_whole_program_has_at_most_22_lines_as_rustfmt_lays_it_out() {
    let programs: Vec<_> = README.split("```").filter(|block| block.contains("fn main")).collect();
    let [program] = programs[..] else { panic!("there are {} programs", programs.len()) };
    let (_, program) = program.split_once('\n').unwrap();

    // As in a new project: these defaults are stricter than this project's settings.
    let mut rustfmt = Command::new("rustfmt")
        .args(["--edition=2024", "--config=use_small_heuristics=Default"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("this test needs rustfmt");
    rustfmt.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
    let formatted = rustfmt.wait_with_output().unwrap().stdout;
    assert_eq!(String::from_utf8(formatted).unwrap(), program);
    assert!(program.lines().count() <= 22, "it has {} lines", program.lines().count());
}
