//! The order of GPUs, and the report.

use crate::simple_gpu;
use insta::assert_snapshot;
use vkstage::{
    GpuInfo, Requirements, gpu, queue,
    vulkano::{
        Version,
        device::{DeviceExtensions, DeviceFeatures, physical::PhysicalDeviceType::*},
    },
};

fn machine() -> Vec<GpuInfo> {
    let kinds = [
        ("software", Cpu, 32),
        ("Microsoft Direct3D12", DiscreteGpu, 8),
        ("virtual", VirtualGpu, 1),
        ("integrated", IntegratedGpu, 12),
        ("discrete", DiscreteGpu, 6),
    ];
    let gpu = |(name, kind, gib): (_, _, u64)| {
        simple_gpu(name, Version::V1_2).with_device_type(kind).with_device_memory(gib << 30)
    };
    kinds.map(gpu).into()
}

/// The initials of the ranking.
fn order(needs: &Requirements, gpus: &[GpuInfo]) -> String {
    needs.check(gpus).unwrap().ranking().map(|verdict| &verdict.gpu().name()[..1]).collect()
}

#[test]
fn preferences_come_first_and_then_the_type() {
    let new = Requirements::new;
    let cases = [
        (new(), "divMs"),
        (new().prefer(gpu::low_power()), "idvMs"),
        (new().prefer(gpu::named("SOFTWARE")).prefer(gpu::device_type(VirtualGpu)), "svdiM"),
        (new().prefer(gpu::memory_at_least(8 << 30)).prefer(gpu::named("software")), "siMdv"),
        (new().prefer(gpu::named("absent")), "divMs"),
        (new().prefer(gpu::named("virtual")).require(gpu::memory_at_least(2 << 30)), "diMs"),
        (new().prefer(gpu::score("memory", |gpu| gpu.device_memory().unwrap())), "siMdv"),
        (new().require(new().prefer(gpu::low_power()).require(!gpu::device_type(Cpu))), "idvM"),
    ];
    let mut gpus = machine();
    for _ in 0..2 {
        for (needs, expected) in &cases {
            assert_eq!(order(needs, &gpus), *expected, "{needs:?}");
        }
        gpus.reverse();
    }
}

#[test]
fn a_ranking_above_all_beats_a_plug_in_whichever_was_added_first() {
    let new = Requirements::new;
    let pick = |name: &'static str| gpu::score(name, move |gpu| (gpu.name() == name).into());
    let plug_in = || new().prefer(gpu::low_power());
    let cases = [
        (new().require(plug_in()).prefer(pick("virtual")), "ivdMs"),
        (new().require(plug_in()).prefer(pick("virtual").above_all()), "vidMs"),
        (new().prefer(pick("virtual").above_all()).require(plug_in()), "vidMs"),
        (plug_in().require(new().prefer(pick("virtual").above_all())), "vidMs"),
        (plug_in().prefer(pick("absent").above_all()), "idvMs"),
        (
            plug_in().prefer(pick("virtual").above_all()).prefer(pick("discrete").above_all()),
            "vdiMs",
        ),
    ];
    for (needs, expected) in cases {
        assert_eq!(order(&needs, &machine()), expected, "{needs:?}");
    }
}

#[test]
fn dedicated_memory_is_the_size_that_a_card_is_sold_as() {
    let gpu = || simple_gpu("GPU", Version::V1_2);
    let dedicated = |kind, heap| gpu().with_device_type(kind).with_device_memory(heap);
    let cases = [
        (DiscreteGpu, 8018, 8192),
        (DiscreteGpu, 8192, 8192),
        (DiscreteGpu, 1792, 2048),
        (DiscreteGpu, 0, 0),
        (VirtualGpu, 1000, 1024),
        (IntegratedGpu, 12000, 0),
        (Cpu, 32000, 0),
    ];
    for (kind, heap, expected) in cases {
        assert_eq!(dedicated(kind, heap << 20).dedicated_memory(), Some(expected << 20));
    }
    assert_eq!(dedicated(DiscreteGpu, u64::MAX).dedicated_memory(), Some(u64::MAX));

    let eight = gpu::dedicated_memory_at_least(8 << 30);
    assert_eq!(eight.to_string(), "dedicated_memory_at_least(8192 MiB)");
    let answers = [
        (dedicated(DiscreteGpu, 8018 << 20), Some(true), Some(true)),
        (dedicated(DiscreteGpu, 6 << 30), Some(false), Some(true)),
        (gpu().with_device_type(IntegratedGpu), Some(false), Some(true)),
        (gpu().with_device_type(Cpu), Some(false), Some(false)),
        (gpu().with_device_type(DiscreteGpu), None, Some(true)),
        (gpu().with_device_memory(16 << 30), Some(true), None),
    ];
    for (gpu, has_eight, is_hardware) in answers {
        assert_eq!(eight.evaluate(&gpu), has_eight, "{gpu}");
        assert_eq!(gpu::hardware().evaluate(&gpu), is_hardware, "{gpu}");
    }
}

#[test]
fn the_loaders_order_breaks_ties_or_rules_outright() {
    let twins =
        ["a", "b", "c"].map(|name| simple_gpu(name, Version::V1_0).with_device_type(DiscreteGpu));
    assert_eq!(order(&Requirements::new(), &twins), "abc");
    assert_eq!(order(&Requirements::new().prefer(gpu::index(2)), &twins), "cab");
    assert_eq!(order(&Requirements::new().prefer(gpu::system_order()), &machine()), "sMvid");
}

#[test]
fn the_report_gives_every_reason_and_every_plan() {
    let wide_lines = DeviceFeatures { wide_lines: true, ..DeviceFeatures::empty() };
    let budget = DeviceExtensions { ext_memory_budget: true, ..DeviceExtensions::empty() };
    let needs = Requirements::new()
        .require(Version::V1_3)
        .require(wide_lines)
        .require(budget)
        .require(gpu::memory_at_least(2 << 30))
        .queue(queue::transfer().named("upload").priorities([1.0, 0.5]))
        .queue(queue::sparse_binding().optional());
    let good = simple_gpu("Good", Version::V1_3).with_features(wide_lines).with_extensions(budget);
    assert_snapshot!(needs.check(&[machine().remove(2), good]).unwrap(), @"
    GPU 0: virtual (virtual, 1024 MiB, Vulkan 1.2): unfit
      - has Vulkan 1.2, and 1.3 is required
      - extension VK_EXT_memory_budget is not listed
      - feature wideLines is not listed as supported
      - fails the requirement `memory_at_least(2048 MiB)`
    GPU 1: Good (Vulkan 1.3): fits, ranked 1
      graphics & present: family 0, queue 0 (shared)
      upload: family 0, queues [0, 0] (shared)
      sparse_binding: not available
      not checked: the requirement `memory_at_least(2048 MiB)`
    ");
}
