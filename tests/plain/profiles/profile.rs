//! Vulkan Profiles JSON.

use super::{PHONE, has, with_edit};
use crate::{judge, reasons};
use insta::assert_snapshot;
use serde_json::{Value, json};
use vkstage::{
    GpuInfo, Requirements, gpu, profiles, queue,
    vulkano::{
        Version,
        device::{
            QueueFlags,
            physical::{DriverId, PhysicalDeviceType},
        },
        format::{Format, FormatFeatures},
        image::SampleCounts,
        swapchain::ColorSpace,
    },
};

fn edited(edit: impl FnOnce(&mut Value)) -> String {
    with_edit(PHONE, edit)
}

fn phone_with(section: &str, value: Value) -> GpuInfo {
    profiles::parse(edited(|file| file["capabilities"]["device"][section] = value)).unwrap()
}

#[test]
fn the_odd_spellings_are_read() {
    let gpu = profiles::read(testkit::PHONE_PROFILE).unwrap();
    assert_eq!(gpu.to_string(), "Pocket GPU (Vulkan 1.1, driver 1.0.0)");
    assert_eq!((gpu.vendor_id(), gpu.driver_id()), (Some(0x5143), Some(DriverId::MesaTurnip)));
    let limits = gpu.limits();
    assert_eq!(
        (limits.non_coherent_atom_size(), limits.sparse_address_space_size()),
        (Some(64), Some(u64::MAX))
    );
    assert_eq!((limits.max_sampler_anisotropy(), limits.strict_lines()), (Some(16.0), Some(true)));
    assert_eq!(limits.max_viewport_dimensions(), Some([16384; 2]));
    assert_eq!(
        limits.framebuffer_color_sample_counts(),
        Some(SampleCounts::SAMPLE_1 | SampleCounts::SAMPLE_4)
    );
    assert_eq!(limits.max_push_constants_size(), None);
    let family = gpu.queue_families()[0];
    assert_eq!(family.flags(), QueueFlags::GRAPHICS | QueueFlags::COMPUTE | QueueFlags::TRANSFER);
    assert_eq!(
        (family.queue_count(), family.timestamp_bits(), family.presents()),
        (3, Some(48), None)
    );
    let needs = Requirements::new().require(profiles::feature("timelineSemaphore").unwrap());
    assert!(judge(&needs, &gpu).extensions().khr_timeline_semaphore);
}

#[test]
fn a_missing_fact_is_listed_and_never_decides() {
    let push_constants =
        gpu::custom("push constants", |gpu| Some(gpu.limits().max_push_constants_size()? >= 256));
    let needs = Requirements::new()
        .require(gpu::memory_at_least(1 << 30))
        .require(!gpu::device_type(PhysicalDeviceType::Cpu))
        .require(!push_constants)
        .require(gpu::vendor(0x5143) | gpu::memory_at_least(1))
        .require((Format::B8G8R8A8_SRGB, ColorSpace::SrgbNonLinear))
        .prefer(gpu::uuid([0; 16]))
        .queue(queue::timestamps());
    let family = json!([{"VkQueueFamilyProperties": {"queueFlags": "VK_QUEUE_GRAPHICS_BIT", "queueCount": "2"}}]);
    assert_snapshot!(needs.check(&[phone_with("queueFamiliesProperties", family)]).unwrap(), @"
    GPU 0: Pocket GPU (Vulkan 1.1, driver 1.0.0): fits, ranked 1
      graphics & present: family 0, queue 0
      timestamps: family 0, queue 1
      not checked: the requirement `memory_at_least(1024 MiB)`
      not checked: the requirement `!device_type(Cpu)`
      not checked: the requirement `!push constants`
      not checked: presenting (graphics families are taken to present)
      not checked: the queue request `timestamps`
      not checked: the surface format B8G8R8A8_SRGB in SrgbNonLinear
      not checked: the preference `uuid(00000000-0000-0000-0000-000000000000)`
    ");

    let no_families =
        judge(&Requirements::new(), &phone_with("queueFamiliesProperties", Value::Null));
    assert!(
        no_families.is_fit() && no_families.unchecked().eq(["queues (the file lists no families)"])
    );
}

#[test]
fn a_format_is_unsupported_only_where_the_file_would_have_said() {
    let phone = profiles::parse(PHONE).unwrap();
    let depth = FormatFeatures::DEPTH_STENCIL_ATTACHMENT;
    let cases = [
        (Format::D16_UNORM, depth, Some(true)),
        (Format::D16_UNORM, FormatFeatures::SAMPLED_IMAGE, Some(false)),
        (Format::D32_SFLOAT, depth, Some(false)),
        (Format::D16_UNORM, FormatFeatures::SAMPLED_IMAGE_DEPTH_COMPARISON, None),
        (Format::G8_B8R8_2PLANE_420_UNORM, FormatFeatures::SAMPLED_IMAGE, None),
    ];
    for (format, features, expected) in cases {
        assert_eq!(
            gpu::format(format, features).evaluate(&phone),
            expected,
            "{format:?} {features:?}"
        );
    }
    assert_eq!(
        gpu::format(Format::D16_UNORM, depth).evaluate(&phone_with("formats", Value::Null)),
        None
    );
}

#[test]
fn what_is_not_listed_is_unsupported() {
    let needs = Requirements::new().require(profiles::extension("VK_KHR_ray_query").unwrap());
    let verdict = judge(&needs, &profiles::parse(PHONE).unwrap());
    assert_eq!(reasons(&verdict), ["extension VK_KHR_ray_query is not listed"]);
    assert!(profiles::feature("dynamic_rendering").is_err());
    assert!(profiles::extension("VK_KHR_surface").is_err());
}

#[test]
fn moltenvks_second_profile_adds_to_the_first() {
    let file = edited(|file| {
        file["profiles"]["VP_portability_subset"] =
            json!({"label": "Mac", "capabilities": ["device", "mac"]});
        file["capabilities"]["mac"] = json!({
            "extensions": {"VK_KHR_portability_subset": 1},
            "features": {"VkPhysicalDevicePortabilitySubsetFeaturesKHR": {"events": true}},
        });
    });
    let gpu = profiles::parse(file).unwrap();
    assert!(
        gpu.features().sampler_anisotropy && judge(&Requirements::new(), &gpu).features().events
    );
}

#[test]
fn a_feature_counts_only_in_a_struct_that_vulkano_would_use() {
    // The feature, the GPU's extensions, what each struct says of it, and whether it counts.
    type Case = (&'static str, &'static [&'static str], &'static [(&'static str, bool)], bool);
    let cases: &[Case] = &[
        ("shaderInt8", &["KHR_shader_float16_int8"], &[("Vulkan12Features", true)], true),
        ("shaderInt8", &["KHR_shader_float16_int8"], &[("Float16Int8FeaturesKHR", true)], true),
        ("shaderInt8", &[], &[("Vulkan12Features", true)], false),
        ("smoothLines", &["EXT_line_rasterization"], &[("Vulkan14Features", true)], true),
        ("smoothLines", &[], &[("Vulkan14Features", true)], false),
        ("nullDescriptor", &["EXT_robustness2"], &[("Robustness2FeaturesKHR", true)], true),
        ("nullDescriptor", &["KHR_robustness2"], &[("Robustness2FeaturesKHR", true)], false),
        ("rayQuery", &["KHR_ray_query"], &[("MadeUpFeatures", true), ("Features", true)], false),
        (
            "deviceGeneratedCommands",
            &["EXT_device_generated_commands"],
            &[("DeviceGeneratedCommandsFeaturesEXT", true)],
            false,
        ),
        (
            "bufferDeviceAddressCaptureReplay",
            &["EXT_buffer_device_address", "KHR_buffer_device_address"],
            &[("BufferAddressFeaturesEXT", false), ("BufferDeviceAddressFeaturesKHR", true)],
            true,
        ),
        (
            "taskShader",
            &["EXT_mesh_shader", "NV_mesh_shader"],
            &[("MeshShaderFeaturesEXT", false), ("MeshShaderFeaturesNV", true)],
            false,
        ),
        (
            "taskShader",
            &["NV_mesh_shader"],
            &[("MeshShaderFeaturesEXT", false), ("MeshShaderFeaturesNV", true)],
            true,
        ),
    ];
    for &(feature, extensions, structs, expected) in cases {
        let file = edited(|file| {
            let device = &mut file["capabilities"]["device"];
            for name in extensions {
                device["extensions"][format!("VK_{name}")] = json!(1);
            }
            for (name, value) in structs {
                device["features"][format!("VkPhysicalDevice{name}")][feature] = json!(value);
            }
        });
        let gpu = profiles::parse(file).unwrap();
        assert_eq!(has(&gpu, feature), expected, "{feature} with {extensions:?} in {structs:?}");
    }
}

#[test]
fn a_driver_newer_than_vulkano_is_not_an_older_one() {
    let cases = [
        (json!({"driverID": "VK_DRIVER_ID_MOLTENVK_KHR"}), Some(true)),
        (json!({"driverID": "VK_DRIVER_ID_MESA_NVK"}), Some(false)),
        (json!({"driverID": "VK_DRIVER_ID_NOT_YET_WRITTEN"}), Some(false)),
        (json!({"driverID": "UNKNOWN_VkDriverId_value28"}), Some(false)),
        (json!({"driverID": 99}), Some(false)),
        (json!({"driverID": null, "driverName": "KosmicKrisp"}), Some(false)),
        (json!({"driverID": "_KHR", "driverName": "Some driver"}), None),
        (json!({"driverID": "VK_DRIVER_ID_MOLT"}), None),
        (json!({"driverID": 0}), None),
    ];
    for (driver, expected) in cases {
        let file = edited(|file| {
            let properties = &mut file["capabilities"]["device"]["properties"];
            properties["VkPhysicalDeviceDriverPropertiesKHR"] = driver.clone();
        });
        let gpu = profiles::parse(file).unwrap();
        assert_eq!(gpu::driver(DriverId::MoltenVK).evaluate(&gpu), expected, "{driver}");
    }
}

#[test]
fn the_drivers_version_may_stand_only_in_the_label() {
    let cases = [
        ("NVIDIA_PROPRIETARY", "535.54.3.0", Value::Null, Some("535.54.03")),
        ("INTEL_PROPRIETARY_WINDOWS", "0.404.3276", Value::Null, Some("101.3276")),
        // gpuinfo goes by the GPU's vendor, and so takes MoltenVK's number for NVIDIA's.
        ("MOLTENVK", "0.0.159.24", Value::Null, Some("1.2.0")),
        ("MESA_RADV", "1.0.0", json!(24 << 22 | 5), Some("24.0.5")),
        ("MESA_RADV", "unknown", Value::Null, None),
    ];
    for (id, label, version, expected) in cases {
        let file = edited(|file| {
            let profile = file["profiles"].as_object_mut().unwrap().values_mut().next().unwrap();
            profile["label"] = json!(format!("Pocket GPU driver {label} on Android 11"));
            let properties = &mut file["capabilities"]["device"]["properties"];
            properties["VkPhysicalDeviceProperties"]["driverVersion"] = version;
            properties["VkPhysicalDeviceDriverPropertiesKHR"] =
                json!({"driverID": format!("VK_DRIVER_ID_{id}"), "driverName": "Some driver"});
        });
        let gpu = profiles::parse(file).unwrap();
        assert_eq!(gpu.driver_name(), Some("Some driver"));
        assert_eq!(gpu.driver_version().as_deref(), expected, "{label}");
    }
}

#[test]
fn a_collection_gives_each_of_its_gpus() {
    let file = edited(|file| {
        file["profiles"]["VP_other"] = json!({"api-version": "1.2.0", "capabilities": ["other"]});
        file["capabilities"]["other"]["properties"]["VkPhysicalDeviceProperties"] =
            json!({"deviceName": "Other GPU"});
    });
    let gpus = profiles::parse_all(file).unwrap();
    let other = gpus.iter().find(|gpu| gpu.name() == "Other GPU").unwrap();
    assert_eq!((gpus.len(), other.api_version()), (2, Version::V1_2));
}
