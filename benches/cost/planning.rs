//! The planner alone, on made-up GPUs.

use crate::median;
use std::{hint::black_box, time::Instant};
use vkstage::{
    GpuInfo, QueueFamily, Requirements, gpu,
    queue::{self, Request},
    vulkano::{
        Version,
        device::{DeviceFeatures, QueueFlags as Flags, physical::PhysicalDeviceType},
    },
};

const FEATURES: DeviceFeatures =
    DeviceFeatures { dynamic_rendering: true, ..DeviceFeatures::empty() };

/// The first six families are those of a recent GeForce.
fn gpus(count: usize, families: usize) -> Vec<GpuInfo> {
    let layout = [
        (Flags::GRAPHICS | Flags::COMPUTE | Flags::SPARSE_BINDING, 16),
        (Flags::TRANSFER | Flags::SPARSE_BINDING, 2),
        (Flags::COMPUTE | Flags::SPARSE_BINDING, 8),
        (Flags::TRANSFER | Flags::VIDEO_DECODE, 1),
        (Flags::TRANSFER | Flags::VIDEO_ENCODE, 2),
        (Flags::TRANSFER | Flags::OPTICAL_FLOW, 1),
    ];
    let gpu = |number| {
        let gpu = GpuInfo::new(format!("GPU {number}"), Version::V1_3)
            .with_device_type(PhysicalDeviceType::DiscreteGpu)
            .with_features(FEATURES);
        let families = layout.iter().cycle().take(families);
        let families =
            families.map(|&(flags, count)| QueueFamily::new(flags, count).with_presents(count > 2));
        families.fold(gpu, GpuInfo::with_queue_family)
    };
    (0..count).map(gpu).collect()
}

fn needs(requests: usize) -> Requirements {
    let request = |number: usize| -> Request {
        match number % 8 {
            0 => queue::compute().prefer(!queue::graphics()),
            1 => queue::transfer().prefer(!queue::compute()),
            2 => queue::transfer().exclusive(),
            3 => queue::compute().priorities([1.0, 0.5]),
            4 => queue::video_decode().optional(),
            5 => (queue::sparse_binding() & !queue::graphics()).into(),
            6 => (queue::present() | queue::compute()).into(),
            _ => queue::graphics().into(),
        }
    };
    let needs = Requirements::new().require(FEATURES).prefer(gpu::named("gpu 3"));
    (0..requests).map(request).fold(needs, Requirements::queue)
}

pub fn report(start_up_ms: f64) {
    let cases = [(8, 6, 8), (80, 6, 8), (1, 16, 64)];
    let cases = cases.map(|(count, families, requests)| (gpus(count, families), needs(requests)));
    let time_ms = |(gpus, needs): &(Vec<GpuInfo>, Requirements)| {
        let began = Instant::now();
        let report = black_box(needs.check(black_box(gpus)));
        let elapsed = began.elapsed();
        assert!(report.is_ok_and(|report| report.ranking().len() == gpus.len()));
        elapsed.as_secs_f64() * 1e3
    };
    let rounds: Vec<_> = (0..501).map(|_| cases.each_ref().map(time_ms)).collect();
    let [usual, tenfold, crowded] =
        [0, 1, 2].map(|case| median(rounds.iter().map(|round| round[case])));
    println!(
        "planning 8 GPUs, 6 families, 8 requests    {usual:.3} ms, {:.3}% of start-up",
        100.0 * usual / start_up_ms
    );
    println!(
        "planning 80 such GPUs                      {tenfold:.3} ms, {:.1} times as much",
        tenfold / usual
    );
    println!("planning 1 GPU, 16 families, 64 requests   {crowded:.3} ms");
}
