//! Reading GPUs from files.

use crate::{judge, reasons, seeded};
use insta::assert_snapshot;
use proptest::{collection::vec, prelude::*, sample::Index};
use serde_json::{Value, json};
use vkstage::{
    GpuInfo, Requirements, gpu,
    profiles::{self, ProfileError},
    queue,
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

const PHONE: &str = include_str!("../kit/phone.json");

fn edited(edit: impl FnOnce(&mut Value)) -> String {
    let mut file = serde_json::from_str(PHONE).unwrap();
    edit(&mut file);
    file.to_string()
}

fn phone_with(section: &str, value: Value) -> GpuInfo {
    profiles::parse(edited(|file| file["capabilities"]["device"][section] = value)).unwrap()
}

#[test]
fn the_odd_spellings_are_read() {
    let gpu = profiles::read(testkit::PHONE_PROFILE).unwrap();
    assert_eq!(gpu.to_string(), "Pocket GPU (Vulkan 1.1)");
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
fn a_feature_is_found_in_whichever_struct_holds_it() {
    let cases = [
        (json!({"VkPhysicalDeviceVulkan12Features": {"shaderInt8": true}}), "shaderInt8", true),
        (
            json!({"VkPhysicalDeviceFloat16Int8FeaturesKHR": {"shaderInt8": "true"}}),
            "shaderInt8",
            true,
        ),
        (json!({"VkPhysicalDeviceVulkan14Features": {"smoothLines": true}}), "smoothLines", true),
        (
            json!({"VkPhysicalDeviceRobustness2FeaturesKHR": {"nullDescriptor": true}}),
            "nullDescriptor",
            true,
        ),
        (json!({"VkPhysicalDeviceMadeUpFeatures": {"rayQuery": true}}), "rayQuery", false),
        (json!({"VkPhysicalDeviceFeatures": {"rayQuery": true}}), "rayQuery", false),
        (
            json!({
                "VkPhysicalDeviceBufferAddressFeaturesEXT": {"bufferDeviceAddressCaptureReplay": false},
                "VkPhysicalDeviceBufferDeviceAddressFeaturesKHR": {"bufferDeviceAddressCaptureReplay": true},
            }),
            "bufferDeviceAddressCaptureReplay",
            true,
        ),
        (
            json!({
                "VkPhysicalDeviceMeshShaderFeaturesEXT": {"taskShader": false},
                "VkPhysicalDeviceMeshShaderFeaturesNV": {"taskShader": true},
            }),
            "taskShader",
            false,
        ),
    ];
    for (structs, name, expected) in cases {
        let gpu = phone_with("features", structs.clone());
        assert_eq!(
            gpu.features().contains(&profiles::feature(name).unwrap()),
            expected,
            "{structs}"
        );
    }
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
    GPU 0: Pocket GPU (Vulkan 1.1): fits, ranked 1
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
fn files_as_people_save_them_read_alike() {
    let utf16 = |text: String, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let warned = format!(
        "WARNING: [Loader Message] {{\"skipped\"}}\r\n[mvk-info] x\r\n{PHONE}\nerror: more\n"
    );
    let files = [
        format!("\u{feff}{PHONE}").into_bytes(),
        PHONE.replace('\n', "\r\n").into_bytes(),
        warned.clone().into_bytes(),
        utf16(format!("\u{feff}{warned}"), u16::to_le_bytes),
        utf16(format!("\u{feff}{PHONE}"), u16::to_be_bytes),
        utf16(PHONE.into(), u16::to_le_bytes),
    ];
    let facts = |gpu: GpuInfo| {
        (gpu.to_string(), *gpu.features(), gpu.limits().clone(), gpu.queue_families().to_vec())
    };
    for file in files {
        assert_eq!(facts(profiles::parse(file).unwrap()), facts(profiles::parse(PHONE).unwrap()));
    }
}

#[test]
fn the_wrong_file_is_named_for_what_it_is() {
    let requirements = edited(|file| file["capabilities"]["device"]["properties"] = json!({}));
    let two_gpus = edited(|file| {
        file["profiles"]["VP_other"] = json!({"capabilities": ["other"]});
        file["capabilities"]["other"] =
            json!({"properties": {"VkPhysicalDeviceProperties": {"vendorID": 1}}});
    });
    let files = [
        " \n",
        &PHONE[..PHONE.len() / 2],
        &format!("warning\n{}", PHONE.replacen(',', "", 1)),
        "==========\nVULKANINFO\n==========\n\nVulkan Instance Version: 1.3.239\n",
        r#"{"VkPhysicalDeviceProperties": {}}"#,
        r#"{"properties": {}, "environment": {}, "profiles": []}"#,
        &requirements,
        &two_gpus,
        &PHONE.repeat(2),
        "<!DOCTYPE html>",
        "{}",
        "[1]",
        &"[".repeat(1 << 20),
        &r#"{"a":"#.repeat(1 << 20),
        &" ".repeat((16 << 20) + 1),
    ];
    let errors = files.map(|file| profiles::parse(file).unwrap_err().to_string());
    assert!(errors.iter().all(|error| error.contains("Run `vulkaninfo --json`")));
    assert_snapshot!(errors.map(|error| error.split(". Run").next().unwrap().to_owned()).join("\n"), @"
    the file is empty; vulkaninfo writes its own file, not to the terminal
    the JSON is truncated; the file was cut short when it was saved or sent
    the JSON is damaged: expected `,` or `}` at line 4 column 3
    this seems to be vulkaninfo's plain text, not a device profile
    this seems to be a DevSim file, not a device profile
    this seems to be a Vulkan Caps Viewer report, not a device profile
    this seems to be a requirements profile, which says what an app needs, not a device profile
    this seems to be a collection of several GPUs, not a device profile
    this seems to be several JSON files joined together, not a device profile
    this seems to be a web page, not a device profile
    this seems to be JSON of another kind, not a device profile
    this seems to be something with no JSON object in it, not a device profile
    the JSON is nested far deeper than any device profile
    the JSON is nested far deeper than any device profile
    the file is over 16 MiB, far more than any device profile
    ");
    assert!(matches!(profiles::read("/dev/zero"), Err(ProfileError::TooLarge)));
    assert!(matches!(profiles::read("absent.json"), Err(ProfileError::Io(_))));
}

fn pointers(value: &Value, path: String) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Object(map) => map.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(n, child)| (n.to_string(), child)).collect()
        }
        _ => Vec::new(),
    };
    let below =
        children.into_iter().flat_map(|(key, child)| pointers(child, format!("{path}/{key}")));
    below.chain([path.clone()]).collect()
}

/// Either an error that says what to do, or a GPU that the planner can judge.
fn survives(file: &[u8]) -> bool {
    let needs = Requirements::new()
        .require(Version::V1_1)
        .queue(queue::compute().priorities([1.0; 2]))
        .all_queues();
    match profiles::parse(file) {
        Ok(gpu) => needs.check(&[gpu]).unwrap().to_string().starts_with("GPU 0"),
        Err(error) => error.to_string().contains("vulkaninfo --json"),
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn damaged_bytes_never_panic(damage in vec((any::<Index>(), any::<u8>(), 0..9usize), 1..4)) {
        let mut file = PHONE.as_bytes().to_vec();
        for (at, byte, length) in damage {
            let at = at.index(file.len());
            file.splice(at..file.len().min(at + length), [byte]);
        }
        prop_assert!(survives(&file));
    }

    #[test]
    fn damaged_values_never_panic(damage in vec(any::<(Index, Index)>(), 1..4)) {
        let junk = json!([null, true, -1, 0, 1e300, u64::MAX, u32::MAX, "", "-1", "é", "0x", [], [[]], [1, "x"], {}, {"a": 1}]);
        let file = edited(|file| {
            for (at, with) in damage {
                let path = at.get(&pointers(file, String::new())).clone();
                *file.pointer_mut(&path).unwrap() = with.get(junk.as_array().unwrap()).clone();
            }
        });
        prop_assert!(survives(file.as_bytes()));
    }
}
