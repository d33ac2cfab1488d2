//! Pages, old versions, and pastes that have lost GPUs or parts of them.

use super::{BEFORE_1_2, LAPTOP, TWINS, harm::Harm, meets, presenting};
use crate::judge;
use insta::assert_snapshot;
use vkstage::{
    GpuInfo, Requirements, profiles, queue,
    vulkano::{
        device::QueueFlags,
        format::{Format, FormatFeatures},
        image::SampleCounts,
        swapchain::{ColorSpace, PresentMode},
    },
};

fn read(text: &str) -> Vec<GpuInfo> {
    profiles::parse_all(text).unwrap()
}

/// The text with `mark` in place of what stands from the first `from` up to the last `to`.
fn gapped(text: &str, from: &str, mark: &str, to: &str) -> String {
    format!("{}\n{mark}\n{}", &text[..text.find(from).unwrap()], &text[text.rfind(to).unwrap()..])
}

/// A report's lines about whole GPUs.
fn headlines(text: &str) -> String {
    let report = Requirements::new().check(&read(text)).unwrap().to_string();
    report.lines().filter(|line| !line.starts_with(' ')).collect::<Vec<_>>().join("\n")
}

fn depth(gpu: &GpuInfo) -> FormatFeatures {
    gpu.format_properties(Format::D32_SFLOAT).unwrap().optimal_tiling_features
}

#[test]
fn a_page_is_read() {
    // The oldest pages have other tags, and some never close.
    let old = TWINS.replace("span", "div").replace("</body>\n</html>\n", "");
    for page in [TWINS, &old, &TWINS.replace('\n', "")] {
        assert_eq!(
            headlines(page),
            "GPU 0: Twin GPU (4096 MiB, Vulkan 1.3): fits, ranked 1\n\
             GPU 1: Twin GPU (1024 MiB, Vulkan 1.2): fits, ranked 2"
        );
        let gpus = read(page);
        for name in ["geometryShader", "VK_KHR_line_rasterization"] {
            assert_eq!([meets(&gpus[0], name), meets(&gpus[1], name)], [true, false].map(Some));
        }
        assert_eq!(depth(&gpus[0]), FormatFeatures::DEPTH_STENCIL_ATTACHMENT);
    }
}

#[test]
fn a_text_folded_away_in_a_report_is_no_page() {
    let folded = format!("<details><summary>My GPUs</summary>\n\n<pre>{LAPTOP}</pre></details>");
    assert_eq!(super::facts(folded), super::facts(LAPTOP));
}

#[test]
fn the_text_from_before_1_2_is_read() {
    assert_snapshot!(headlines(BEFORE_1_2), @"
    GPU 0: Attic GPU (discrete, 2048 MiB, Vulkan 1.1): fits, ranked 1
    GPU 1: Cellar(R) Graphics 200 (a name that is long enough to wrap) (integrated, 512 MiB, Vulkan 1.0): unfit
    ");
    let [gpu, second] = &read(BEFORE_1_2)[..] else { panic!() };
    assert_eq!(
        judge(&Requirements::new().queue(queue::sparse_binding()), gpu).unchecked().len(),
        0
    );
    let answers = ["transformFeedback", "samplerAnisotropy", "VK_KHR_ray_query"];
    assert_eq!(answers.map(|name| meets(gpu, name)), [true, false, false].map(Some));
    assert!(second.features().sampler_anisotropy);
    assert_eq!(presenting(gpu), [true, false].map(Some));
    assert_eq!(gpu.queue_families()[0].copy_granularity(), Some([1; 3]));
    assert_eq!(gpu.limits().viewport_bounds_range(), Some([-16384.0, 16384.0]));
    let samples = SampleCounts::SAMPLE_1 | SampleCounts::SAMPLE_4;
    assert_eq!(gpu.limits().framebuffer_color_sample_counts(), Some(samples));
    assert_eq!(depth(gpu), FormatFeatures::DEPTH_STENCIL_ATTACHMENT);
    let surface = gpu.surface().unwrap();
    assert_eq!(surface.formats()[1], (Format::B8G8R8A8_SRGB, ColorSpace::SrgbNonLinear));
    assert_eq!(surface.present_modes(), [PresentMode::Fifo, PresentMode::Mailbox]);
    assert!(read(&BEFORE_1_2.replace("B8G8R8A8_UNORM", "B8G8R8A8_SRGB"))[0].surface().is_none());
}

#[test]
fn a_family_with_no_flags_hides_no_later_one() {
    let gpu = &read(&LAPTOP.replace("QUEUE_GRAPHICS_BIT | QUEUE_COMPUTE_BIT", ""))[0];
    let flags: Vec<_> = gpu.queue_families().iter().map(|family| family.flags()).collect();
    assert_eq!(flags, [QueueFlags::empty(), QueueFlags::TRANSFER | QueueFlags::SPARSE_BINDING]);
}

#[test]
fn the_device_under_a_layered_driver_is_no_second_gpu() {
    let list = "Device Extensions: count = 5";
    let layered =
        format!("layeredAPI = PHYSICAL_DEVICE_LAYERED_API_VULKAN_KHR\ndeviceName = Host\n{list}");
    assert_eq!(headlines(&LAPTOP.replace(list, &layered)), headlines(LAPTOP));
}

#[test]
fn what_follows_a_gap_is_kept_only_if_no_gpu_can_have_started_in_it() {
    let features = "VkPhysicalDeviceFeatures:";
    // The first has it, and the second has not. The layers name both, so the gap needs no mark.
    for mark in ["[...]", "(snipped)", ""] {
        let paste = gapped(BEFORE_1_2, "Device Extensions\tcount = 2", mark, features);
        assert_eq!(meets(&read(&paste)[0], "geometryShader"), None);
    }
    let before_the_next = BEFORE_1_2.replacen(features, &format!("[...]\n{features}"), 1);
    assert_eq!(meets(&read(&before_the_next)[0], "geometryShader"), Some(true));

    let in_the_last = gapped(
        BEFORE_1_2,
        "\tVK_KHR_swapchain                    : extension revision 68",
        "...",
        features,
    );
    assert!(read(&in_the_last)[1].features().sampler_anisotropy);
    let uncounted = &in_the_last[in_the_last.find("GPU0").unwrap()..];
    assert!(!read(uncounted)[1].features().sampler_anisotropy);
}

#[test]
fn gpus_keep_their_numbers_and_the_missing_ones_are_listed() {
    let second = BEFORE_1_2.find("GPU1").unwrap();
    let pastes = [
        &BEFORE_1_2[..second],
        &BEFORE_1_2[second - 100..],
        &gapped(BEFORE_1_2, "\tapiVersion", "[...]", "\tapiVersion"),
        &gapped(TWINS, "<summary>Device Extensions", "[...]", "<summary>deviceName")
            .replacen("Twin", "First", 1),
    ];
    assert_snapshot!(pastes.map(headlines).join("\n\n"), @"
    GPU 0: Attic GPU (discrete, 2048 MiB, Vulkan 1.1): fits, ranked 1
    GPU 1 (Cellar(R) Graphics 200 (a name that is long enough to wrap)) is not described in the file

    GPU 1: Cellar(R) Graphics 200 (a name that is long enough to wrap) (integrated, 512 MiB, Vulkan 1.0): fits, ranked 1
    GPU 0 is not described: an earlier GPU is missing from the file

    GPU 1: Cellar(R) Graphics 200 (a name that is long enough to wrap) (integrated, 512 MiB, Vulkan 1.0): unfit
    GPU 0 (Attic GPU) is not described: an earlier GPU is missing from the file

    GPU 0: First GPU (Vulkan 1.3): fits, ranked 1
    Twin GPU is not described in the file
    ");
}

#[test]
fn gpus_from_several_files_are_numbered_afresh() {
    let report = Requirements::new().check(&[read(LAPTOP), read(TWINS)].concat()).unwrap();
    assert!(report.verdicts().iter().map(|verdict| verdict.gpu().index()).eq(0..4));
    assert!(report.undescribed().is_empty());
}

#[test]
fn picked_lines_go_to_the_right_gpu() {
    let names_first = "deviceName = A\napiVersion = 1.1.0\ndeviceName = B\napiVersion = 1.3.0";
    let gpus: Vec<_> = read(names_first).iter().map(ToString::to_string).collect();
    assert_eq!(gpus, ["A (Vulkan 1.1)", "B (Vulkan 1.3)"]);
    let apart = "apiVersion = 1.1.0\napiVersion = 1.3.0\ndeviceName = A\ndeviceName = B";
    assert!(profiles::parse_all(apart).unwrap_err().to_string().contains("A is not described"));

    let grepped = read(&Harm::Grep("geometryShader").apply(BEFORE_1_2));
    assert!(grepped.iter().map(|gpu| meets(gpu, "geometryShader")).eq([true, false].map(Some)));
    // NVIDIA's struct and the standard one both have this.
    let gpu = &read("apiVersion = 1.3.0\ndeviceName = A\ntaskShader = false")[0];
    assert_eq!(meets(gpu, "taskShader"), None);
}

#[test]
fn a_wrapped_name_is_whole_and_takes_in_no_prose() {
    let names = |text: &str| read(text).iter().map(|gpu| gpu.name().to_owned()).collect::<Vec<_>>();
    // At these widths other lines break too, and show whether a break takes the place of a space.
    for width in 50..65 {
        for harm in [Harm::WrapBetweenWords(width), Harm::WrapAnywhere(width)] {
            assert_eq!(names(&harm.apply(BEFORE_1_2)), names(BEFORE_1_2), "{harm:?}");
        }
    }
    assert_eq!(names("vulkaninfo\napiVersion = 1.3.0\ndeviceName = Small\nThanks"), ["Small"]);
}
