//! Tests that need no driver and no display.

mod aliases;
mod capabilities;
mod compile_fail;
mod layers;
#[cfg(feature = "profiles")]
mod limits;
mod predicates;
#[cfg(feature = "profiles")]
mod profiles;
mod properties;
mod queues;
mod ranking;
mod readme;
mod tiers;

use proptest::test_runner::{Config, RngSeed};
use vkstage::{
    GpuInfo, QueueFamily, Requirements, Verdict,
    vulkano::{Version, device::QueueFlags},
};

/// A GPU with one queue that does everything.
fn simple_gpu(name: &str, version: Version) -> GpuInfo {
    let family = QueueFamily::new(QueueFlags::GRAPHICS | QueueFlags::COMPUTE, 1);
    GpuInfo::new(name, version).with_queue_family(family.with_presents(true))
}

fn judge(needs: &Requirements, gpu: &GpuInfo) -> Verdict {
    needs.check(std::slice::from_ref(gpu)).unwrap().verdicts()[0].clone()
}

fn reasons(verdict: &Verdict) -> Vec<String> {
    verdict.reasons().iter().map(ToString::to_string).collect()
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() }
}
