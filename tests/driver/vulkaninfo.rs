//! A GPU read from vulkaninfo's JSON, or from its text, is the GPU that probing finds.

use crate::support::*;
use std::{fs, path::Path, process::Command};
use vkstage::{
    GpuInfo, Requirements, gpu, profiles,
    vulkano::{
        Version,
        format::{Format, FormatFeatures},
    },
};

/// vulkaninfo prints floats to six digits.
fn limits(gpu: &GpuInfo) -> Vec<String> {
    let text = format!("{:?}", gpu.limits());
    let round = |word: &str| match word.parse::<f64>() {
        Ok(number) if word.contains('.') => format!("{number:.4e}"),
        _ => word.to_owned(),
    };
    text.split(['(', ')', '[', ']', ',', ' ']).map(round).collect()
}

/// What vulkaninfo prints, with the loader's messages before it.
fn vulkaninfo(flags: &[&str], folder: &Path) -> Vec<u8> {
    let output = Command::new("vulkaninfo").args(flags).current_dir(folder).output();
    let output =
        output.expect("this test needs vulkaninfo: run it under scripts/with-vulkan --for-tests");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    [output.stderr, output.stdout].concat()
}

fn first_in_text(flags: &[&str]) -> GpuInfo {
    profiles::parse_all(vulkaninfo(flags, &scratch())).unwrap().remove(0)
}

fn assert_same_identity(read: &GpuInfo, live: &GpuInfo) {
    let identity = |gpu: &GpuInfo| {
        (gpu.name().to_owned(), gpu.device_type(), gpu.vendor_id(), gpu.driver_id(), gpu.uuid())
    };
    assert_eq!(identity(read), identity(live));
    assert_eq!(read.driver_name(), live.driver_name());
    assert_eq!(read.driver_version(), live.driver_version());
    assert_eq!(read.key(), live.key());
    let own_version: Version = live.properties().unwrap().api_version;
    assert_eq!(read.api_version(), own_version);
}

fn assert_same_abilities(read: &GpuInfo, live: &GpuInfo) {
    assert_eq!(read.extensions(), live.extensions());
    assert_eq!(limits(read), limits(live));
    assert_eq!(read.queue_families(), live.queue_families());
    let later = |gpu: &GpuInfo| {
        let all = gpu.properties().unwrap();
        let subgroups = (all.subgroup_size, all.subgroup_supported_stages);
        (
            subgroups,
            all.supported_depth_resolve_modes,
            all.max_buffer_size,
            all.max_push_descriptors,
        )
    };
    assert_eq!(later(read), later(live));
}

#[test]
fn the_file_agrees_with_the_driver() {
    let folder = scratch();
    vulkaninfo(&["--json"], &folder);
    let file = fs::read_dir(&folder).unwrap().next().unwrap().unwrap().path();
    let read = profiles::read(file).unwrap();
    let live = validated().probe().unwrap().gpus()[0].clone();

    assert_same_identity(&read, &live);
    assert_same_abilities(&read, &live);
    assert_eq!(read.features(), live.features());
    // Newer versions of vulkaninfo write only the flags that fit in 32 bits.
    let wide = FormatFeatures::SAMPLED_IMAGE_DEPTH_COMPARISON
        | FormatFeatures::STORAGE_READ_WITHOUT_FORMAT
        | FormatFeatures::STORAGE_WRITE_WITHOUT_FORMAT;
    for format in [Format::B8G8R8A8_SRGB, Format::D32_SFLOAT, Format::R32_UINT] {
        let features = |gpu: &GpuInfo| {
            let properties = gpu.format_properties(format).unwrap();
            (properties.optimal_tiling_features - wide, properties.buffer_features - wide)
        };
        assert_eq!(features(&read), features(&live), "{format:?}");
    }
}

#[test]
fn the_text_agrees_with_the_driver() {
    let read = first_in_text(&[]);
    let live = with_surface().select().unwrap().gpu().clone();

    assert_same_identity(&read, &live);
    assert_same_abilities(&read, &live);
    assert_eq!(read.device_memory(), live.device_memory());
    // vulkaninfo leaves some structs out. Their features must be unchecked, and not refused.
    assert!(live.features().contains(read.features()));
    for (name, _) in (*live.features() - *read.features()).into_iter().filter(|&(_, has)| has) {
        assert_eq!(read.has_features(&profiles::feature(name).unwrap()), None, "{name}");
    }
    assert!(read.features().timeline_semaphore && read.features().robust_buffer_access);

    let surface = |gpu: &GpuInfo| {
        let surface = gpu.surface().unwrap();
        let lists = (surface.formats().to_vec(), surface.present_modes().to_vec());
        (lists, surface.image_count(), surface.usage(), surface.composite_alpha())
    };
    assert_eq!(surface(&read), surface(&live));

    let report = Requirements::new().check(&[read]).unwrap();
    let verdict = &report.verdicts()[0];
    assert!(verdict.is_fit() && verdict.unchecked().len() == 0, "{report}");
}

#[test]
fn the_summary_and_the_formats_agree_with_the_driver() {
    let live = validated().probe().unwrap().gpus()[0].clone();
    assert_same_identity(&first_in_text(&["--summary"]), &live);

    let read = first_in_text(&["--show-formats"]);
    for format in [Format::B8G8R8A8_SRGB, Format::D32_SFLOAT, Format::R4G4_UNORM_PACK8] {
        for wanted in [FormatFeatures::COLOR_ATTACHMENT, FormatFeatures::SAMPLED_IMAGE] {
            let supports = gpu::format(format, wanted);
            assert_eq!(supports.evaluate(&read), supports.evaluate(&live), "{supports}");
        }
    }
}
