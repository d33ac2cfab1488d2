//! Bounds on limits, and the choice of a format, on GPUs from files.

use crate::{judge, reasons, simple_gpu};
use insta::assert_snapshot;
use serde_json::{Value, json};
use vkstage::{
    GpuInfo, Predicate, Reason, Requirements,
    gpu::{self, limit},
    profiles,
    vulkano::{
        Version,
        format::{Format, FormatFeatures},
    },
};

fn phone(edit: impl FnOnce(&mut Value)) -> GpuInfo {
    let mut file: Value = serde_json::from_str(include_str!("../kit/phone.json")).unwrap();
    edit(&mut file["capabilities"]["device"]);
    profiles::parse(file.to_string()).unwrap()
}

fn with_limits(limits: Value) -> GpuInfo {
    phone(|device| device["properties"]["VkPhysicalDeviceProperties"]["limits"] = limits)
}

/// It has a limit of each numeric type, and no `maxViewports` or `pointSizeRange`.
fn sample() -> GpuInfo {
    with_limits(json!({
        "maxPushConstantsSize": 128,
        "sparseAddressSpaceSize": u64::MAX - 1,
        "minMemoryMapAlignment": 4096,
        "minTexelOffset": -8,
        "lineWidthGranularity": 0.1,
        "maxComputeWorkGroupSize": [1024, 512, 64],
        "viewportBoundsRange": [-32768.0, 32767.0],
    }))
}

/// What the verdict says of each requirement, a line each.
fn verdicts(requirements: impl IntoIterator<Item = Predicate<GpuInfo>>) -> String {
    let gpu = sample();
    let lines = requirements.into_iter().map(|requirement| {
        let verdict = judge(&Requirements::new().require(requirement), &gpu);
        let unchecked = verdict.unchecked().filter(|what| what.starts_with("the requirement"));
        let unchecked = unchecked.map(|what| format!("not checked: {what}"));
        let said: Vec<_> = reasons(&verdict).into_iter().chain(unchecked).collect();
        if said.is_empty() { "met".into() } else { said.join(" AND ") }
    });
    lines.collect::<Vec<_>>().join("\n")
}

#[test]
fn a_bound_includes_its_value_in_every_type() {
    let exact = [
        limit!(max_push_constants_size >= 128) & limit!(max_push_constants_size <= 128),
        limit!(sparse_address_space_size >= u64::MAX - 1),
        limit!(min_memory_map_alignment <= 4096),
        limit!(min_texel_offset >= -8) & limit!(min_texel_offset <= -8),
        limit!(line_width_granularity >= 0.1) & limit!(line_width_granularity <= 0.1),
        limit!(max_compute_work_group_size[1] >= 512),
        limit!(viewport_bounds_range[0] <= -32768.0),
    ];
    for bound in exact {
        assert_eq!(bound.evaluate(&sample()), Some(true), "{bound}");
    }
}

#[test]
fn a_reason_gives_both_numbers() {
    assert_snapshot!(verdicts([
        limit!(max_push_constants_size >= 256),
        limit!(sparse_address_space_size >= u64::MAX),
        limit!(min_memory_map_alignment <= 64),
        limit!(min_texel_offset <= -9),
        limit!(line_width_granularity <= 0.05),
        limit!(line_width_granularity >= f32::NAN),
        limit!(max_compute_work_group_size[2] >= 65),
        limit!(viewport_bounds_range[1] >= 32767.5),
        !limit!(max_push_constants_size >= 128),
        !limit!(max_push_constants_size <= 128),
        !!limit!(max_push_constants_size >= 129),
    ]), @"
    maxPushConstantsSize is 128, and 256 is required
    sparseAddressSpaceSize is 18446744073709551614, and 18446744073709551615 is required
    minMemoryMapAlignment is 4096, and at most 64 is required
    minTexelOffset is -8, and at most -9 is required
    lineWidthGranularity is 0.1, and at most 0.05 is required
    lineWidthGranularity is 0.1, and NaN is required
    maxComputeWorkGroupSize[2] is 64, and 65 is required
    viewportBoundsRange[1] is 32767, and 32767.5 is required
    maxPushConstantsSize is 128, and less than 128 is required
    maxPushConstantsSize is 128, and more than 128 is required
    maxPushConstantsSize is 128, and 129 is required
    ");
}

#[test]
fn an_expression_blames_only_the_limits_at_fault() {
    let met = limit!(min_texel_offset <= -8);
    let push = limit!(max_push_constants_size >= 256);
    let map = limit!(min_memory_map_alignment <= 64);
    let other = gpu::index(7);
    assert_snapshot!(verdicts([
        &met & &push,
        &push | &map | &push,
        !(&met | &push),
        (&met | &push) & &map,
        (&met | &push) & &other,
        &other | &push,
    ]), @"
    fails the requirement `limit(minTexelOffset <= -8) & limit(maxPushConstantsSize >= 256)`: maxPushConstantsSize is 128, and 256 is required
    fails the requirement `limit(maxPushConstantsSize >= 256) | limit(minMemoryMapAlignment <= 64) | limit(maxPushConstantsSize >= 256)`: maxPushConstantsSize is 128, and 256 is required; minMemoryMapAlignment is 4096, and at most 64 is required
    fails the requirement `!(limit(minTexelOffset <= -8) | limit(maxPushConstantsSize >= 256))`: minTexelOffset is -8, and more than -8 is required
    fails the requirement `(limit(minTexelOffset <= -8) | limit(maxPushConstantsSize >= 256)) & limit(minMemoryMapAlignment <= 64)`: minMemoryMapAlignment is 4096, and at most 64 is required
    fails the requirement `(limit(minTexelOffset <= -8) | limit(maxPushConstantsSize >= 256)) & index(7)`
    fails the requirement `index(7) | limit(maxPushConstantsSize >= 256)`: maxPushConstantsSize is 128, and 256 is required
    ");

    let whole = other | push;
    let verdict = judge(&Requirements::new().require(&whole), &sample());
    assert!(
        matches!(verdict.reasons(), [Reason::Limit { requirement, .. }] if *requirement == whole)
    );
}

#[test]
fn a_limit_that_the_file_leaves_out_decides_nothing() {
    let absent = limit!(max_viewports >= 2);
    let met = limit!(min_texel_offset <= -8);
    assert_snapshot!(verdicts([
        absent.clone(),
        !limit!(point_size_range[1] >= 8.0),
        &met & &absent,
        !&met | &absent,
        &absent | &met,
        &absent & !&met,
    ]), @"
    not checked: the requirement `limit(maxViewports >= 2)` (the file does not say what maxViewports is)
    not checked: the requirement `!limit(pointSizeRange[1] >= 8)` (the file does not say what pointSizeRange[1] is)
    not checked: the requirement `limit(minTexelOffset <= -8) & limit(maxViewports >= 2)` (the file does not say what maxViewports is)
    not checked: the requirement `!limit(minTexelOffset <= -8) | limit(maxViewports >= 2)` (the file does not say what maxViewports is)
    met
    fails the requirement `limit(maxViewports >= 2) & !limit(minTexelOffset <= -8)`: minTexelOffset is -8, and more than -8 is required
    ");

    let verdict = judge(&Requirements::new().require(absent), &simple_gpu("Bare", Version::V1_0));
    let expected = "the requirement `limit(maxViewports >= 2)` (maxViewports is not known)";
    assert!(verdict.unchecked().eq([expected]));
}

#[test]
fn a_preferred_limit_orders_gpus() {
    let gpus = [json!({}), json!({ "maxViewports": 1 }), json!({ "maxViewports": 16 })];
    let needs = Requirements::new().prefer(limit!(max_viewports >= 2));
    let report = needs.check(&gpus.map(with_limits)).unwrap();
    assert!(report.ranking().map(|fit| fit.gpu().index()).eq([2, 0, 1]));
    let silence =
        "the preference `limit(maxViewports >= 2)` (the file does not say what maxViewports is)";
    assert!(report.verdicts()[0].unchecked().any(|what| what == silence));
}

#[test]
fn the_first_format_has_every_feature_with_optimal_tiling() {
    use Format::*;
    const DEPTH: &str = "VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT";
    const SAMPLED: &str = "VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT";
    let offer = |linear: &[&str], optimal: &[&str], buffer: &[&str]| {
        json!({ "VkFormatProperties": {
            "linearTilingFeatures": linear, "optimalTilingFeatures": optimal, "bufferFeatures": buffer,
        }})
    };
    let gpu = phone(|device| {
        device["formats"] = json!({
            "VK_FORMAT_D24_UNORM_S8_UINT": offer(&[DEPTH, SAMPLED], &[], &[]),
            "VK_FORMAT_D32_SFLOAT": offer(&[], &[DEPTH], &[]),
            "VK_FORMAT_D16_UNORM": offer(&[], &[DEPTH, SAMPLED], &[]),
            "VK_FORMAT_R32_SFLOAT": offer(&[], &[], &["VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT"]),
        });
    });
    let depth = FormatFeatures::DEPTH_STENCIL_ATTACHMENT;
    let formats = [D24_UNORM_S8_UINT, D32_SFLOAT, D16_UNORM, R32_SFLOAT];
    assert_eq!(gpu.first_format(formats, depth), Some(D32_SFLOAT));
    assert_eq!(gpu.first_format(formats.into_iter().rev(), depth), Some(D16_UNORM));
    assert_eq!(gpu.first_format(formats, depth | FormatFeatures::SAMPLED_IMAGE), Some(D16_UNORM));
    assert_eq!(gpu.first_format(formats, FormatFeatures::VERTEX_BUFFER), Some(R32_SFLOAT));
    assert_eq!(gpu.first_format(formats, FormatFeatures::STORAGE_IMAGE), None);
    assert_eq!(gpu.first_format([], depth), None);
    assert_eq!(simple_gpu("Formats unknown", Version::V1_0).first_format(formats, depth), None);
}
