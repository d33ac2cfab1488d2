//! Profiles as requirements.

use super::{REPORT, with_edit};
use crate::{judge, reasons, simple_gpu};
use insta::assert_snapshot;
use serde_json::{Value, json};
use vkstage::{
    GpuInfo, Requirements,
    profiles::{self, parse_requirements},
    vulkano::{
        Version,
        device::{DeviceFeatures, DeviceProperties},
        format::{Format, FormatFeatures, FormatProperties},
        image::SampleCounts,
        memory::DeviceAlignment,
    },
};

fn file(capabilities: Value, mut profiles: Value) -> String {
    for profile in profiles.as_object_mut().unwrap().values_mut() {
        profile["api-version"] = "1.1.999".into();
    }
    json!({ "capabilities": capabilities, "profiles": profiles }).to_string()
}

fn of_one_block(block: Value) -> Requirements {
    let file = file(json!({ "only": block }), json!({ "P": { "capabilities": ["only"] } }));
    parse_requirements([file], "P").unwrap()
}

fn with_feature(name: &str) -> Value {
    json!({ "features": { "VkPhysicalDeviceFeatures": { name: true, "logicOp": false } } })
}

fn features(names: &[&str]) -> DeviceFeatures {
    names.iter().fold(DeviceFeatures::empty(), |all, name| all | profiles::feature(name).unwrap())
}

fn gpu(names: &[&str]) -> GpuInfo {
    simple_gpu("GPU", Version::V1_1).with_features(features(names))
}

/// `None` if something is unchecked.
fn fits(block: Value, gpu: &GpuInfo) -> Option<bool> {
    let verdict = judge(&of_one_block(block), gpu);
    let is_checked = !verdict.unchecked().any(|what| !what.starts_with("presenting"));
    is_checked.then_some(verdict.is_fit())
}

#[test]
fn parents_lists_and_optionals_all_count() {
    let parent = file(
        json!({ "base": with_feature("depthClamp") }),
        json!({ "Parent": { "capabilities": ["base"] } }),
    );
    let child = file(
        json!({
            "base": with_feature("robustBufferAccess"),
            "lines": with_feature("wideLines"),
            "points": with_feature("largePoints"),
            "extra": with_feature("alphaToOne"),
        }),
        json!({ "Child": {
            "profiles": ["Parent"],
            "capabilities": ["base", ["lines", "points"]],
            "optionals": ["extra"],
        } }),
    );
    let profile = parse_requirements([&child, &parent], "Child").unwrap();
    assert_eq!(profile.name(), Some("Child"));

    let all = gpu(&["depthClamp", "robustBufferAccess", "wideLines", "largePoints", "alphaToOne"]);
    assert_eq!(
        judge(&profile, &all).features(),
        features(&["depthClamp", "wideLines", "alphaToOne"])
    );
    let robust = profile.clone().require(features(&["robustBufferAccess"]));
    assert!(judge(&robust, &all).features().robust_buffer_access);
    assert!(judge(&profile, &gpu(&["depthClamp", "robustBufferAccess", "largePoints"])).is_fit());
    assert_snapshot!(reasons(&judge(&profile, &gpu(&[]))).join("\n"), @r#"
    feature depthClamp is not listed as supported
    feature robustBufferAccess is not listed as supported
    fits neither "lines" (feature wideLines is not listed as supported) nor "points" (feature largePoints is not listed as supported)
    "#);
    let optional = judge(&Requirements::new().enable_if_available(&profile), &gpu(&["depthClamp"]));
    assert!(optional.is_fit() && !optional.has(&profile) && !optional.features().depth_clamp);
}

#[test]
fn a_property_compares_by_its_limit_type() {
    let gpu = gpu(&[]).with_properties(DeviceProperties {
        max_viewports: 16,
        min_texel_offset: -8,
        sub_texel_precision_bits: 8,
        min_memory_map_alignment: 4096,
        min_uniform_buffer_offset_alignment: DeviceAlignment::new(64).unwrap(),
        point_size_range: [1.0, 64.0],
        point_size_granularity: 0.125,
        max_compute_work_group_size: [256, 256, 64],
        framebuffer_color_sample_counts: SampleCounts::SAMPLE_1 | SampleCounts::SAMPLE_4,
        standard_sample_locations: false,
        subgroup_size: Some(32),
        ..Default::default()
    });
    let cases = [
        ("maxViewports", json!(16), json!(17)),
        ("minTexelOffset", json!(-4), json!(-9)),
        ("subTexelPrecisionBits", json!(4), json!(9)),
        ("minMemoryMapAlignment", json!(64), json!(8192)),
        ("minUniformBufferOffsetAlignment", json!(256), json!(32)),
        ("pointSizeRange", json!([2, 32]), json!([0.5, 32])),
        ("pointSizeRange", json!([1, 64]), json!([1, 65])),
        ("pointSizeGranularity", json!(0.25), json!(0.2)),
        ("maxComputeWorkGroupSize", json!([128, 128, 64]), json!([128, 128, 65])),
        (
            "framebufferColorSampleCounts",
            json!(["VK_SAMPLE_COUNT_4_BIT"]),
            json!(["VK_SAMPLE_COUNT_2_BIT"]),
        ),
        ("standardSampleLocations", json!(false), json!(true)),
        ("subgroupSize", json!(4), json!(64)),
    ];
    for (name, met, unmet) in cases {
        let block = |value| json!({ "properties": { "VkPhysicalDeviceProperties": { "limits": { name: value } } } });
        assert_eq!(
            [met, unmet].map(|value| fits(block(value), &gpu)),
            [Some(true), Some(false)],
            "{name}"
        );
    }
}

#[test]
fn a_format_counts_with_each_tiling_and_a_family_must_exist() {
    let linear = FormatFeatures::SAMPLED_IMAGE;
    let properties = FormatProperties { linear_tiling_features: linear, ..Default::default() };
    let gpu = gpu(&[]).with_format(Format::R8_UNORM, properties);
    for (structure, bit) in [
        ("VkFormatProperties", "VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT"),
        ("VkFormatProperties3", "VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT"),
    ] {
        let answers = ["linearTilingFeatures", "optimalTilingFeatures", "bufferFeatures"].map(|tiling| {
            fits(json!({ "formats": { "VK_FORMAT_R8_UNORM": { structure: { tiling: [bit] } } } }), &gpu)
        });
        assert_eq!(answers, [true, false, false].map(Some));
    }
    let family = |flag, count| {
        let family =
            json!({ "VkQueueFamilyProperties": { "queueFlags": [flag], "queueCount": count } });
        fits(json!({ "queueFamiliesProperties": [family] }), &gpu)
    };
    assert_eq!(family("VK_QUEUE_COMPUTE_BIT", 1), Some(true));
    assert_eq!(family("VK_QUEUE_COMPUTE_BIT", 2), Some(false));
    assert_eq!(family("VK_QUEUE_SPARSE_BINDING_BIT", 1), Some(false));
}

#[test]
fn an_instance_extension_is_checked_where_the_file_lists_them() {
    let report = with_edit(REPORT, |file| {
        file["instance"] = json!({ "extensions": [{ "extensionName": "VK_KHR_win32_surface" }] });
    });
    let report = profiles::parse(report).unwrap();
    let needs = |name: &str| json!({ "extensions": { name: 1 } });
    assert_eq!(fits(needs("VK_KHR_win32_surface"), &report), Some(true));
    assert_eq!(fits(needs("VK_KHR_android_surface"), &report), Some(false));
    assert_eq!(fits(needs("VK_KHR_android_surface"), &gpu(&[])), None);
}

#[test]
fn nothing_that_vulkano_does_not_know_passes_in_silence() {
    let limits =
        |limits| json!({ "properties": { "VkPhysicalDeviceProperties": { "limits": limits } } });
    let format = |name: &str, bit| json!({ "formats": { name: { "VkFormatProperties": { "bufferFeatures": [bit] } } } });
    let cases = [
        (json!({ "extensions": { "VK_KHR_future": 1 } }), "VK_KHR_future"),
        (json!({ "extensions": { "VK_KHR_swapchain": 99 } }), "revision 99"),
        (with_feature("timeTravel"), "timeTravel"),
        (
            json!({ "features": { "VkPhysicalDeviceNewFeaturesKHR": { "nullDescriptor": true } } }),
            "nullDescriptor",
        ),
        (limits(json!({ "maxWarp": 9 })), "maxWarp"),
        (limits(json!({ "storageImageSampleCounts": ["VK_SAMPLE_COUNT_128_BIT"] })), "128_BIT"),
        (
            json!({ "properties": { "VkPhysicalDeviceVulkan14Properties": { "maxPushDescriptors": 32 } } }),
            "maxPushDescriptors",
        ),
        (format("VK_FORMAT_R128_UNORM", "VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT"), "R128"),
        (format("VK_FORMAT_R8_UNORM", "VK_FORMAT_FEATURE_NEW_BIT"), "NEW_BIT"),
        (json!({ "videoProfiles": [] }), "videoProfiles"),
    ];
    for (block, name) in cases {
        let verdict = judge(&of_one_block(block), &gpu(&[]));
        assert!(verdict.is_fit() && verdict.unchecked().any(|what| what.contains(name)), "{name}");
    }
}

#[test]
fn a_file_that_cannot_be_used_gets_a_clear_error() {
    let blocks = json!({ "a": {}, "bad": { "features": { "VkPhysicalDeviceFeatures": { "logicOp": [] } } } });
    let with = |profiles| file(blocks.clone(), profiles);
    let lineage =
        (0..100).map(|n| (format!("P{n}"), json!({ "profiles": [format!("P{}", n + 1)] })));
    let sound = with(json!({ "P0": { "capabilities": ["a"] } }));
    let files = [
        with(json!({ "P0": { "profiles": ["Q"] }, "Q": { "profiles": ["P0"] } })),
        with(json!({ "P0": { "profiles": ["Q"] } })),
        with(json!({ "Q": {} })),
        with(json!({ "P0": {} })),
        with(json!({ "P0": { "capabilities": ["b"] } })),
        with(json!({ "P0": { "capabilities": ["bad"] } })),
        with(json!({ "P0": { "capabilities": [[]] } })),
        with(json!({ "P0": { "capabilities": vec!["a"; 5000] } })),
        with(lineage.collect()),
        sound[..sound.len() / 2].into(),
        " ".repeat(17 << 20),
        REPORT.into(),
    ];
    let errors = files.map(|file| parse_requirements([file], "P0").unwrap_err().to_string());
    assert_snapshot!(errors.join("\n").replace("the profile P0 cannot be read: ", ""), @r#"
    its parents form a cycle: P0 -> Q -> P0
    no file has Q, the parent of P0; add the file that does
    no file has it. The files have Q
    P0 lists no `capabilities`
    its file has no block "b"
    in the block "bad", logicOp has a value of the wrong kind
    a "one of" list is empty
    it has more than 40000 values
    it has more than 64 parents
    file 1 is truncated; get a whole copy
    file 1 is over 16 MiB, far more than any profile
    file 1 is not Vulkan Profiles JSON, which has `capabilities` and `profiles`
    "#);
    let absent = profiles::read_requirements(["absent.json"], "P0").unwrap_err();
    assert!(absent.to_string().contains("absent.json cannot be read"));
}

#[test]
fn a_name_that_is_newer_than_vulkano_is_not_called_misspelt() {
    let advice =
        |error: profiles::ProfileError| error.to_string().split_once("; ").unwrap().1.to_owned();
    let extensions = ["VK_KHR_maintenance7", "khr_ray_query", "VK_KHR_surface"];
    let features = ["maintenance7", "dynamic_rendering", "dynamicrendering"];
    let extensions = extensions.map(|name| advice(profiles::extension(name).unwrap_err()));
    let features = features.map(|name| advice(profiles::feature(name).unwrap_err()));
    assert_snapshot!([extensions, features].concat().join("\n"), @"
    vulkano does not know it, so it is newer than vulkano 0.35 or is mistyped
    spell it as Vulkan does, like VK_KHR_ray_query
    it is an extension of the instance
    vulkano does not know it, so it is newer than vulkano 0.35 or is mistyped
    spell it as Vulkan does, like dynamicRendering
    spell it as Vulkan does, like dynamicRendering
    ");
}
