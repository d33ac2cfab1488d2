//! Vulkan Caps Viewer reports.

use super::{REPORT, has, meets, presenting, with_edit};
use crate::{judge, reasons};
use serde_json::{Value, json};
use vkstage::{
    GpuInfo, Requirements, gpu, profiles,
    vulkano::{
        device::physical::DriverId,
        format::{Format, FormatFeatures},
        image::SampleCounts,
        swapchain::{ColorSpace, PresentMode},
    },
};

fn edited(edit: impl FnOnce(&mut Value)) -> GpuInfo {
    profiles::parse(with_edit(REPORT, edit)).unwrap()
}

#[test]
fn the_odd_spellings_are_read() {
    let gpu = profiles::parse(REPORT).unwrap();
    assert_eq!(gpu.to_string(), "Tower GPU (discrete, 4096 MiB, Vulkan 1.2)");
    assert_eq!((gpu.vendor_id(), gpu.uuid()), (Some(0x1002), Some([7; 16])));
    let limits = gpu.limits();
    assert_eq!((limits.non_coherent_atom_size(), limits.timestamp_period()), (Some(128), None));
    let samples = limits.framebuffer_color_sample_counts();
    assert_eq!(samples, Some(SampleCounts::SAMPLE_1 | SampleCounts::SAMPLE_4));
    assert_eq!(presenting(&gpu), [Some(true), Some(false)]);
    assert_eq!(gpu.queue_families()[0].copy_granularity(), Some([1; 3]));
    // The report has this set as a negative number.
    assert_eq!(
        gpu.format_properties(Format::B8G8R8A8_UNORM).unwrap().optimal_tiling_features,
        FormatFeatures::SAMPLED_IMAGE
            | FormatFeatures::COLOR_ATTACHMENT
            | FormatFeatures::STORAGE_READ_WITHOUT_FORMAT
    );
    let depth = gpu::format(Format::D32_SFLOAT, FormatFeatures::DEPTH_STENCIL_ATTACHMENT);
    assert_eq!(depth.evaluate(&gpu), Some(false));
}

#[test]
fn a_feature_is_unsupported_only_where_the_report_shows_it() {
    let gpu = profiles::parse(REPORT).unwrap();
    let cases = [
        ("samplerAnisotropy", Some(true)),
        ("dynamicRendering", Some(true)),
        ("geometryShader", Some(false)),
        ("rayQuery", Some(false)),
        ("deviceGeneratedCommands", Some(false)),
        ("depthClipEnable", None),
    ];
    for (name, expected) in cases {
        assert_eq!(meets(&gpu, name), expected, "{name}");
    }
    assert!(has(&gpu, "bufferDeviceAddressCaptureReplay"), "the EXT struct is another");
}

#[test]
fn a_vendors_feature_says_nothing_of_its_standard_namesake() {
    let with_extensions = |names: &[&str]| {
        edited(|report| {
            let listed = report["extensions"].as_array_mut().unwrap();
            listed.extend(names.iter().map(|name| json!({"extensionName": name})));
            report["extended"]["devicefeatures2"] = json!([
                {"extension": "VK_NV_mesh_shader", "name": "meshShader", "supported": true},
            ]);
        })
    };
    let both = with_extensions(&["VK_EXT_mesh_shader", "VK_NV_mesh_shader"]);
    assert_eq!(meets(&both, "meshShader"), None);

    let nvidias_only = with_extensions(&["VK_NV_mesh_shader"]);
    assert_eq!(meets(&nvidias_only, "meshShader"), Some(false));
    let needs = Requirements::new()
        .require(profiles::extension("VK_NV_mesh_shader").unwrap())
        .require(profiles::feature("meshShader").unwrap());
    assert!(judge(&needs, &nvidias_only).features().mesh_shader);
}

#[test]
fn the_driver_is_named_even_if_it_is_newer_than_vulkano() {
    for name in [json!("Krisp"), json!(["K", "r", "i", "s", "p"])] {
        let gpu = edited(|report| {
            report["properties"]["driverVersion"] = json!(26 << 22 | 1 << 12 | 3);
            report["core12"]["properties"] = json!({"driverID": 28, "driverName": name});
        });
        assert_eq!(gpu.driver_name(), Some("Krisp"));
        assert_eq!(gpu.driver_version().as_deref(), Some("26.1.3"));
        assert_eq!(gpu::driver(DriverId::MoltenVK).evaluate(&gpu), Some(false));
    }
}

#[test]
fn core_blocks_may_be_missing_or_unfilled() {
    let unfilled = json!({"features": {"timelineSemaphore": 0}, "properties": {"driverID": 0}});
    for block in [Value::Null, unfilled] {
        let gpu = edited(|report| report["core12"] = block);
        assert_eq!(gpu.driver_id(), Some(DriverId::AMDProprietary));
        assert_eq!(meets(&gpu, "timelineSemaphore"), Some(true));
        assert_eq!(meets(&gpu, "drawIndirectCount"), None);
    }
}

#[test]
fn a_report_in_which_no_family_presents_has_not_measured_it() {
    let gpu = edited(|report| report["queues"][0]["supportsPresent"] = json!(false));
    assert_eq!(presenting(&gpu), [None, None]);
    let verdict = judge(&Requirements::new(), &gpu);
    assert!(verdict.is_fit() && verdict.unchecked().any(|what| what.starts_with("presenting")));
}

#[test]
fn only_a_windows_surface_decides() {
    let needs = Requirements::new().require((Format::B8G8R8A8_SRGB, ColorSpace::SrgbNonLinear));
    let gpu = profiles::parse(REPORT).unwrap();
    assert_eq!(gpu.surface().unwrap().present_modes(), [PresentMode::Immediate, PresentMode::Fifo]);
    assert_eq!(
        reasons(&judge(&needs, &gpu)),
        ["does not offer the surface format B8G8R8A8_SRGB in SrgbNonLinear"]
    );
    let unmeasured = [
        ("validSurface", json!(false)),
        ("surfaceformats", json!([])),
        ("surfaceExtension", json!("VK_KHR_display")),
    ];
    for (key, value) in unmeasured {
        let gpu = edited(|report| report["surfacecapabilites"][key] = value);
        assert!(gpu.surface().is_none() && judge(&needs, &gpu).is_fit(), "{key}");
    }
}
