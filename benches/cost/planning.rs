//! The planner alone, on made-up GPUs.

use crate::statistics::median;
use std::{hint::black_box, time::Instant};
use vkstage::{
    GpuInfo, QueueFamily, Requirements, gpu,
    queue::{self, Request},
    vulkano::{
        Version,
        device::{
            DeviceFeatures, DeviceProperties, QueueFlags as Flags, physical::PhysicalDeviceType,
        },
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
            .with_features(FEATURES)
            .with_properties(DeviceProperties { subgroup_size: Some(64), ..Default::default() });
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

/// Each tier has a feature, a limit and a queue. Every second one needs a feature that is absent.
fn tiers(count: u32) -> Requirements {
    let work = queue::compute();
    let tier = |number: u32| {
        Requirements::new()
            .named(format!("tier {number}"))
            .require(DeviceFeatures { wide_lines: number % 2 == 1, ..FEATURES })
            .require(gpu::limit!(subgroup_size >= number))
            .queue(&work)
    };
    (0..count).map(tier).fold(Requirements::new(), Requirements::enable_if_available)
}

/// Times the planner between the other runs, so that both meet the same drift.
pub struct Planner {
    cases: [(Vec<GpuInfo>, Requirements); 5],
    samples: Vec<[f64; 5]>,
}

impl Planner {
    pub fn new() -> Self {
        let cases = [
            (gpus(8, 6), needs(8)),
            (gpus(80, 6), needs(8)),
            (gpus(1, 16), needs(64)),
            (gpus(8, 6), tiers(4)),
            (gpus(8, 6), tiers(40)),
        ];
        Self { cases, samples: Vec::new() }
    }

    pub fn sample(&mut self) {
        let time_ms = |(gpus, needs): &(Vec<GpuInfo>, Requirements)| {
            let began = Instant::now();
            let report = black_box(needs.check(black_box(gpus)));
            let elapsed = began.elapsed();
            assert!(report.is_ok_and(|report| report.ranking().len() == gpus.len()));
            elapsed.as_secs_f64() * 1e3
        };
        self.samples.extend((0..5).map(|_| self.cases.each_ref().map(time_ms)));
    }

    pub fn report(&self, start_up_ms: f64) {
        let [usual, tenfold, crowded, few, many] =
            [0, 1, 2, 3, 4].map(|case| median(self.samples.iter().map(|sample| sample[case])));
        let (share, growth) = (100.0 * usual / start_up_ms, tenfold / usual);
        println!("planning, ms");
        println!("  8 GPUs, 6 families, 8 requests    {usual:.3}   {share:.3}% of start-up");
        println!("  80 such GPUs                      {tenfold:.3}   {growth:.1}x as much");
        println!("  1 GPU, 16 families, 64 requests   {crowded:.3}");
        println!("  8 GPUs, 4 tiers                   {few:.3}");
        println!("  8 GPUs, 40 tiers                  {many:.3}   {:.1}x as much", many / few);
    }
}
