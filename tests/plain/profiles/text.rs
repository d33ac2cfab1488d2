//! The text that vulkaninfo prints.

use super::{DESKTOP, LAPTOP, facts, meets, presenting};
use crate::{judge, reasons};
use insta::assert_snapshot;
use vkstage::{
    GpuInfo, Requirements, gpu,
    profiles::{self, ProfileError},
    queue,
    vulkano::{
        Version,
        device::{QueueFlags, physical::DriverId},
        format::{Format, FormatFeatures},
        image::{ImageUsage, SampleCounts},
        swapchain::{ColorSpace, PresentMode},
    },
};

const HDR: (Format, ColorSpace) = (Format::R16G16B16A16_SFLOAT, ColorSpace::SrgbNonLinear);

fn first(text: &str) -> GpuInfo {
    profiles::parse_all(text).unwrap().remove(0)
}

/// The text without what stands from `from` up to `to`.
fn without(text: &str, from: &str, to: &str) -> String {
    let (before, rest) = text.split_at(text.find(from).unwrap());
    format!("{before}{}", &rest[rest.find(to).unwrap()..])
}

#[test]
fn every_gpu_is_read_in_order() {
    assert_snapshot!(format!("{:#?}", profiles::parse_all(LAPTOP).unwrap()), @"
    [
        GPU 0: Lap GPU (integrated, 2048 MiB, Vulkan 1.4, Intel open-source Mesa driver 25.0.7),
        GPU 1: Screenless GPU (discrete, Vulkan 1.3),
    ]
    ");
    let error = profiles::parse(LAPTOP).unwrap_err();
    assert!(
        matches!(error, ProfileError::SeveralGpus(2)) && error.to_string().contains("read_all")
    );
}

#[test]
fn todays_spellings_are_read() {
    let gpu = first(LAPTOP);
    assert_eq!(gpu.api_version(), Version { major: 1, minor: 4, patch: 305 });
    assert_eq!(gpu.vendor_id(), Some(0x8086));
    assert_eq!(gpu.driver_id(), Some(DriverId::IntelOpenSourceMesa));
    assert_eq!(gpu.uuid(), Some(std::array::from_fn(|n| n as u8)));
    let limits = gpu.limits();
    assert_eq!(limits.non_coherent_atom_size(), Some(64));
    assert_eq!(limits.viewport_bounds_range(), Some([-32768.0, 32767.0]));
    let copier = gpu.queue_families()[1];
    assert_eq!(copier.flags(), QueueFlags::TRANSFER | QueueFlags::SPARSE_BINDING);
    assert_eq!((copier.queue_count(), copier.copy_granularity()), (2, Some([16, 16, 8])));
    let depth = gpu.format_properties(Format::D32_SFLOAT).unwrap().optimal_tiling_features;
    assert_eq!(depth, FormatFeatures::SAMPLED_IMAGE | FormatFeatures::DEPTH_STENCIL_ATTACHMENT);
    assert_eq!(gpu::format(Format::S8_UINT, depth).evaluate(&gpu), None);
}

#[test]
fn older_spellings_are_read() {
    let gpu = profiles::parse(DESKTOP).unwrap();
    assert_eq!(gpu.to_string(), "Desk GPU (1024 MiB, Vulkan 1.1, NVIDIA 440.59)");
    let samples = gpu.limits().framebuffer_color_sample_counts();
    assert_eq!(samples, Some(SampleCounts::SAMPLE_1 | SampleCounts::SAMPLE_8));
    assert_eq!(gpu.limits().strict_lines(), Some(true));
    assert_eq!(gpu.queue_families()[2].flags(), QueueFlags::TRANSFER | QueueFlags::VIDEO_DECODE);
    assert_eq!(presenting(&gpu), [Some(true), None, Some(false)]);
    assert_eq!([meets(&gpu, "shaderInt8"), meets(&gpu, "shaderFloat16")], [true, false].map(Some));
}

#[test]
fn a_drivers_version_is_read_as_each_vulkaninfo_writes_it() {
    let cases = [
        ("NVIDIA_PROPRIETARY", "550.54.14.0", "550.54.14"),
        ("NVIDIA_PROPRIETARY", "581.57.0.0 (2437824512)", "581.57"),
        ("INTEL_PROPRIETARY_WINDOWS", "101.4644", "101.4644"),
        ("MOLTENVK", "0.2.2019", "1.2.11"),
        ("MESA_RADV", "96477185 (0x5c02001)", "23.2.1"),
    ];
    for (id, printed, expected) in cases {
        let start = format!("GPU0:\napiVersion = 1.3.0\ndriverID = DRIVER_ID_{id}\n");
        let cut = format!("{start}driverVersion = {}", &printed[..printed.len() - 1]);
        let whole = format!("{start}driverVersion = {printed}\ndeviceName = GPU\n");
        assert_eq!(first(&whole).driver_version().as_deref(), Some(expected));
        assert_eq!(first(&cut).driver_version(), None, "{cut}");
        // With no driver or vendor, there is no telling how to unpack it.
        assert_eq!(first(&without(&whole, "driverID", "driverVersion")).driver_version(), None);
    }
}

#[test]
fn a_driver_newer_than_vulkano_is_not_an_older_one() {
    let cases = [
        ("DRIVER_ID_MESA_KOSMICKRISP", "Some driver", Some(false)),
        ("DRIVER_ID_NOT_YET_WRITTEN", "Some driver", Some(false)),
        ("UNKNOWN_VkDriverId_value28", "Some driver", Some(false)),
        ("UNKNOWN_VkDriverId", "NVK", Some(false)),
        ("UNKNOWN_VkDriverId", "Some driver", None),
    ];
    for (id, name, expected) in cases {
        let text = LAPTOP.replace("DRIVER_ID_INTEL_OPEN_SOURCE_MESA", id);
        let gpu = first(&text.replace("Intel open-source Mesa driver", name));
        assert_eq!(gpu::driver(DriverId::MoltenVK).evaluate(&gpu), expected, "{id}");
        assert_eq!((gpu.driver_id(), gpu.driver_name()), (None, Some(name)));
    }
}

#[test]
fn a_vendors_struct_says_nothing_of_its_standard_namesake() {
    let start = "GPU0:\napiVersion = 1.3.0\nDevice Extensions: count = 2\n\
        VK_EXT_mesh_shader : extension revision 1\nVK_NV_mesh_shader : extension revision 1\n\
        VkPhysicalDeviceMeshShaderFeaturesNV:\ntaskShader = true\n";
    let task_shader = profiles::feature("taskShader").unwrap();
    assert_eq!(first(start).has_features(&task_shader), None);
    let both = format!("{start}VkPhysicalDeviceMeshShaderFeaturesEXT:\ntaskShader = false\n");
    assert_eq!(first(&both).has_features(&task_shader), Some(false));
}

#[test]
fn a_feature_is_unsupported_only_where_the_text_shows_it() {
    let gpu = first(LAPTOP);
    let cases = [
        ("dynamicRendering", Some(true)),
        ("smoothLines", Some(true)),
        ("geometryShader", Some(false)),
        ("rayQuery", Some(false)),
        // vulkano knows this one only as NVIDIA's.
        ("computeDerivativeGroupQuads", Some(false)),
        // The extension is listed, but vulkaninfo prints no vendor's structs.
        ("cornerSampledImage", None),
        // Only a layer has it.
        ("VK_EXT_shader_object", Some(false)),
    ];
    for (name, expected) in cases {
        assert_eq!(meets(&gpu, name), expected, "{name}");
    }
}

#[test]
fn the_surface_is_the_one_that_a_window_would_get() {
    let gpu = first(LAPTOP);
    let surface = gpu.surface().unwrap();
    assert_eq!(surface.present_modes(), [PresentMode::Mailbox, PresentMode::Fifo]);
    assert_eq!((surface.image_count(), surface.current_extent()), (3..=u32::MAX, None));
    assert_eq!(surface.extent_range(), [1..=16384, 2..=8192]);
    assert_eq!(surface.usage(), ImageUsage::TRANSFER_DST | ImageUsage::COLOR_ATTACHMENT);
    let needs = Requirements::new().require(HDR);
    let verdict = judge(&needs, &gpu);
    assert!(verdict.is_fit() && verdict.unchecked().next().is_none());

    let x11 = LAPTOP.replace("VK_KHR_wayland_surface", "VK_EXT_headless_surface");
    assert_eq!(
        reasons(&judge(&needs, &first(&x11))),
        ["does not offer the surface format R16G16B16A16_SFLOAT in SrgbNonLinear"]
    );
    let no_window = without(&x11, "GPU id : 0", "GPU id : 0 (Lap GPU) [VK_EXT_headless");
    assert!(first(&no_window).surface().is_none());
}

#[test]
fn a_gpu_fails_to_present_only_where_there_was_a_window() {
    let screenless = |text: &str| profiles::parse_all(text).unwrap().remove(1);
    assert_eq!(presenting(&screenless(LAPTOP)), [Some(false)]);
    assert!(!judge(&Requirements::new(), &screenless(LAPTOP)).is_fit());

    let over_ssh = screenless(&without(LAPTOP, "GPU id : 0", "Device Properties and"));
    assert_eq!(presenting(&over_ssh), [None]);
    assert!(judge(&Requirements::new(), &over_ssh).is_fit());
}

#[test]
fn a_second_run_does_not_get_the_first_ones_surfaces() {
    let headless = without(LAPTOP, "Presentable Surfaces", "Device Properties and");
    assert_eq!(facts(format!("{LAPTOP}{headless}")), [facts(LAPTOP), facts(headless)].concat());
}

#[test]
fn pastes_read_alike() {
    const WARNING: &str = "WARNING: [Loader Message] Code 0 : a = b, so skipping {this}:\n";
    let lines = || LAPTOP.split_inclusive('\n');
    let pastes = [
        LAPTOP.replace('\t', "    "),
        LAPTOP.replace('\t', ""),
        LAPTOP.replace(['\t', ' '], "\u{a0}"),
        LAPTOP.replace('\n', "\r"),
        LAPTOP.replace('\n', "  \r\n\r\n"),
        lines().flat_map(|line| ["> ", line]).collect(),
        lines().flat_map(|line| [line, WARNING, "libEGL WARNING: no\n", "pci id: 5\n"]).collect(),
        LAPTOP.replace("16384", &format!("16{WARNING}384")),
        LAPTOP.replace("VkPhysicalDevice", &format!("VkPhys{WARNING}icalDevice")),
        format!(
            "My settings:\n{{\"vsync\": true}}\n\n```text\n{LAPTOP}```\nExpected:\nA window.\n"
        ),
    ];
    for paste in pastes {
        assert_eq!(facts(&paste), facts(LAPTOP), "{paste}");
    }
}

#[test]
fn a_paste_cut_anywhere_gives_no_wrong_fact() {
    let whole = first(LAPTOP);
    let needs = Requirements::new()
        .require(Version::V1_3)
        .require(*whole.features())
        .require(*whole.extensions())
        .require(HDR)
        .require(gpu::vendor(0x8086) & gpu::driver(DriverId::IntelOpenSourceMesa))
        .require(gpu::memory_at_least(2 << 30))
        .require(gpu::format(Format::D32_SFLOAT, FormatFeatures::DEPTH_STENCIL_ATTACHMENT))
        .require(gpu::custom("limits", |gpu| {
            let limits = gpu.limits();
            Some(
                limits.max_image_dimension2_d()? == 16384
                    && limits.non_coherent_atom_size()? == 64
                    && limits.viewport_bounds_range()?[1] == 32767.0
                    && limits.framebuffer_color_sample_counts()?.contains(SampleCounts::SAMPLE_4),
            )
        }))
        .queue(queue::sparse_binding().priorities([1.0; 2]));
    let verdict = judge(&needs, &whole);
    assert!(verdict.is_fit() && verdict.unchecked().next().is_none());

    for end in LAPTOP.find(" (4210993)").unwrap()..LAPTOP.find("GPU1:").unwrap() {
        let ending = ["", "\n", "\n```\nExpected:\n"][end % 3];
        let verdict = judge(&needs, &first(&format!("{}{ending}", &LAPTOP[..end])));
        assert!(verdict.is_fit(), "{:?} after {:?}", reasons(&verdict), &LAPTOP[end - 40..end]);
    }
}

#[test]
fn a_cut_paste_gives_what_it_has() {
    let gpu = first(&LAPTOP[..LAPTOP.find("_mutable_format").unwrap()]);
    assert_eq!(gpu.limits(), first(LAPTOP).limits());
    assert_eq!(meets(&gpu, "VK_KHR_line_rasterization"), Some(true));
    assert_eq!(meets(&gpu, "VK_KHR_ray_query"), None);

    let shortened = without(LAPTOP, "\tqueueProperties[1]", "VkPhysicalDeviceMemoryProperties");
    let needs = Requirements::new().queue(queue::sparse_binding());
    assert!(!judge(&needs, &first(&shortened)).is_fit());
    let marked = shortened.replace("VkPhysicalDeviceMemory", "[...]\nVkPhysicalDeviceMemory");
    assert!(judge(&needs, &first(&marked)).is_fit());
}

#[test]
fn a_summary_leaves_the_rest_unchecked() {
    let summary = "Devices:\n========\n\
        GPU0:\n\tapiVersion = 1.3.230\n\tdriverVersion = 23.1.4\n\tdeviceName = New\n\
        GPU1:\n\tapiVersion = 4198519 (1.1.119)\n\tdeviceName = Old";
    let needs =
        Requirements::new().require(Version::V1_2).require(profiles::feature("wideLines").unwrap());
    let report = needs.check(&profiles::parse_all(summary).unwrap()).unwrap();
    let [new, old] = report.verdicts() else { panic!("{report}") };
    assert!(new.is_fit() && new.unchecked().any(|what| what.starts_with("wideLines")));
    assert_eq!(reasons(old), ["has Vulkan 1.1, and 1.2 is required"]);
}

#[test]
fn an_excerpt_needs_no_headings() {
    let wanted = |line: &&str| line.contains("apiVersion") || line.contains("deviceName");
    let grepped: String = LAPTOP.split_inclusive('\n').filter(wanted).collect();
    let gpus = profiles::parse_all(grepped).unwrap();
    let gpus: Vec<_> = gpus.iter().map(ToString::to_string).collect();
    assert_eq!(gpus, ["Lap GPU (Vulkan 1.4)", "Screenless GPU (Vulkan 1.3)"]);
}
