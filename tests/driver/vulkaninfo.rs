//! A GPU read from vulkaninfo's file is the GPU that probing finds.

use crate::support::*;
use std::{fs, process::Command};
use vkstage::{
    GpuInfo, profiles,
    vulkano::{Version, format::Format},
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

#[test]
fn the_file_agrees_with_the_driver() {
    let folder = scratch();
    let output = Command::new("vulkaninfo").arg("--json").current_dir(&folder).output();
    assert!(
        output
            .expect("this test needs vulkaninfo: run it under scripts/with-vulkan --for-tests")
            .status
            .success()
    );
    let read =
        profiles::read(fs::read_dir(&folder).unwrap().next().unwrap().unwrap().path()).unwrap();
    let live = validated().probe().unwrap().gpus()[0].clone();

    let identity = |gpu: &GpuInfo| {
        (gpu.name().to_owned(), gpu.device_type(), gpu.vendor_id(), gpu.driver_id(), gpu.uuid())
    };
    assert_eq!(identity(&read), identity(&live));
    let own_version: Version = live.properties().unwrap().api_version;
    assert_eq!(read.api_version(), own_version);
    assert_eq!(read.features(), live.features());
    assert_eq!(read.extensions(), live.extensions());
    assert_eq!(limits(&read), limits(&live));
    assert_eq!(read.queue_families(), live.queue_families());
    for format in [Format::B8G8R8A8_SRGB, Format::D32_SFLOAT, Format::R32_UINT] {
        let features = |gpu: &GpuInfo| {
            gpu.format_properties(format).map(|p| (p.optimal_tiling_features, p.buffer_features))
        };
        assert_eq!(features(&read), features(&live), "{format:?}");
    }
}
