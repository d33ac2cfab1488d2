//! Properties, formats and drivers, on made-up GPUs.

use crate::{judge, reasons, simple_gpu};
use insta::assert_snapshot;
use vkstage::{
    GpuInfo, Predicate, Requirements,
    gpu::{self, limit, property},
    vulkano::{
        Version,
        device::{
            DeviceExtensions, DeviceFeatures, DeviceProperties,
            physical::{DriverId, SubgroupFeatures},
        },
        format::{Format, FormatFeatures, FormatProperties},
        image::SampleCounts,
    },
};

fn refusal(test: Predicate<GpuInfo>, gpu: &GpuInfo) -> String {
    reasons(&judge(&Requirements::new().require(test), gpu)).join("\n")
}

fn radeon() -> GpuInfo {
    simple_gpu("Radeon", Version::V1_2).with_properties(DeviceProperties {
        subgroup_size: Some(64),
        subgroup_supported_operations: Some(SubgroupFeatures::BASIC | SubgroupFeatures::VOTE),
        framebuffer_color_sample_counts: SampleCounts::SAMPLE_1 | SampleCounts::SAMPLE_4,
        max_push_constants_size: 128,
        ..Default::default()
    })
}

#[test]
fn any_numeric_property_and_any_set_of_flags_can_be_required() {
    let gpu = radeon();
    let met = limit!(subgroup_size >= 64)
        & limit!(subgroup_supported_operations.contains(SubgroupFeatures::VOTE))
        // Vulkan 1.1 has the same property under this name.
        & limit!(supported_operations.contains(SubgroupFeatures::VOTE))
        & limit!(framebuffer_color_sample_counts.contains(SampleCounts::SAMPLE_4));
    assert_eq!(met.evaluate(&gpu), Some(true));
    assert_eq!(gpu.limits().max_push_constants_size(), Some(128));
    assert_eq!((property!(gpu, subgroup_size), property!(gpu, max_buffer_size)), (Some(64), None));

    let both = SampleCounts::SAMPLE_4 | SampleCounts::SAMPLE_8;
    let unmet = [
        limit!(subgroup_size <= 32),
        limit!(framebuffer_color_sample_counts.contains(both)),
        limit!(max_buffer_size >= 1),
        limit!(max_mesh_work_group_size[1] <= 1),
    ];
    assert_snapshot!(unmet.map(|test| refusal(test, &gpu)).join("\n"), @"
    subgroupSize is 64, and at most 32 is required
    framebufferColorSampleCounts is SAMPLE_1 | SAMPLE_4, and SAMPLE_4 | SAMPLE_8 is required
    has no maxBufferSize, which comes with Vulkan 1.3 or VK_KHR_maintenance4
    has no maxMeshWorkGroupSize[1], which comes with VK_EXT_mesh_shader or VK_NV_mesh_shader
    ");
}

#[test]
fn a_property_is_unknown_only_where_the_gpu_may_have_it() {
    let test = limit!(max_buffer_size >= 1);
    let extension = DeviceExtensions { khr_maintenance4: true, ..DeviceExtensions::empty() };
    assert_eq!(test.evaluate(&radeon()), Some(false));
    assert_eq!(test.evaluate(&radeon().with_extensions(extension)), None);
    assert_eq!(test.evaluate(&simple_gpu("New", Version::V1_3)), None);
}

#[test]
fn linear_and_optimal_tiling_are_told_apart() {
    let (sampled, storage) = (FormatFeatures::SAMPLED_IMAGE, FormatFeatures::STORAGE_IMAGE);
    let properties = FormatProperties {
        linear_tiling_features: sampled,
        optimal_tiling_features: storage,
        ..Default::default()
    };
    let gpu = radeon().with_format(Format::R8_UNORM, properties);
    let tests = [
        gpu::linear_format(Format::R8_UNORM, sampled),
        gpu::linear_format(Format::R8_UNORM, storage),
        gpu::format(Format::R8_UNORM, sampled),
        gpu::format(Format::R8_UNORM, storage),
        gpu::format(Format::R16_UNORM, storage),
    ];
    assert_eq!(tests.map(|test| test.evaluate(&gpu)), [true, false, false, true, false].map(Some));
}

#[test]
fn a_drivers_version_compares_as_its_maker_numbers_it() {
    let cases: [(_, &[u32], _); 5] = [
        (DriverId::NvidiaProprietary, &[535, 104, 5], "535.104.05"),
        (DriverId::IntelProprietaryWindows, &[101, 4644], "101.4644"),
        (DriverId::MesaRADV, &[24, 1, 0], "24.1.0"),
        (DriverId::MoltenVK, &[1, 2, 11], "1.2.11"),
        (DriverId::QualcommProprietary, &[512, 798, 6], "512.798.6"),
    ];
    for (id, version, text) in cases {
        let gpu = radeon().with_driver(id, version.iter().copied());
        assert_eq!((gpu.driver_id(), gpu.driver_version().unwrap().as_str()), (Some(id), text));
        let is_at_least =
            |parts: &[u32]| gpu::driver_version_at_least(parts.to_vec()).evaluate(&gpu);
        let (major, minor) = (version[0], version[1]);
        for older in [version, &[major], &[major, minor, 0, 0, 0], &[major - 1, 9999]] {
            assert_eq!(is_at_least(older), Some(true), "{text} against {older:?}");
        }
        for newer in [&[major + 1][..], &[major, minor + 1], &[major, minor, 99]] {
            assert_eq!(is_at_least(newer), Some(false), "{text} against {newer:?}");
        }
    }
    assert_eq!(gpu::driver_version_at_least([1]).evaluate(&radeon()), None);
}

#[test]
fn a_refusal_prints_the_apps_words_only_for_the_test_at_fault() {
    let gpu = radeon().with_ids(0x1002, 0x67df);
    let bad = gpu::vendor(0x1002) & gpu::device_id(0x67df);
    let waves = limit!(subgroup_size >= 32).because("get a newer GPU");
    assert_eq!(waves, limit!(subgroup_size >= 32));
    assert_snapshot!([
        refusal((!&bad).because("this card crashes") & &waves, &gpu),
        refusal(!bad.because("this card crashes"), &gpu),
        refusal(limit!(subgroup_size <= 32).because("turn wave32 on"), &gpu),
    ].join("\n"), @"
    fails the requirement `!(vendor(0x1002) & device_id(0x67df)) & limit(subgroupSize >= 32)`: this card crashes
    fails the requirement `!(vendor(0x1002) & device_id(0x67df))`: this card crashes
    fails the requirement `limit(subgroupSize <= 32)`: subgroupSize is 64, and at most 32 is required; turn wave32 on
    ");
    assert_eq!(gpu::device_id(0x73bf).evaluate(&gpu), Some(false));
}

#[test]
fn has_features_and_has_extensions_agree_with_require() {
    let listed = DeviceExtensions {
        khr_ray_query: true,
        khr_sampler_mirror_clamp_to_edge: true,
        ..DeviceExtensions::empty()
    };
    let features = DeviceFeatures { ray_query: true, ..DeviceFeatures::empty() };
    let gpu = simple_gpu("Odd", Version::V1_1).with_extensions(listed).with_features(features);
    let alias = DeviceFeatures { sampler_mirror_clamp_to_edge: true, ..DeviceFeatures::empty() };
    let core = DeviceExtensions { khr_maintenance1: true, ..DeviceExtensions::empty() };
    let fits = |needs| Some(judge(&needs, &gpu).is_fit());
    for (features, expected) in [(features, false), (alias, true)] {
        assert_eq!(gpu.has_features(&features), Some(expected));
        assert_eq!(fits(Requirements::new().require(features)), Some(expected));
    }
    for (extensions, expected) in [(listed, false), (core, true)] {
        assert_eq!(gpu.has_extensions(&extensions), Some(expected));
        assert_eq!(fits(Requirements::new().require(extensions)), Some(expected));
    }
}
