//! What the stages carry from listing the GPUs to creating a device.

use crate::{
    Requirements,
    driver::{instance::Vulkan, probe::Gpu},
};

/// The GPUs, and what is asked of them.
#[derive(Clone, Debug)]
pub(super) struct Candidates {
    pub gpus: Vec<Gpu>,
    pub requirements: Requirements,
    pub reads_gpu_variable: bool,
    pub vulkan: Vulkan,
}

impl Candidates {
    pub fn new(vulkan: Vulkan, gpus: Vec<Gpu>) -> Self {
        Self { gpus, requirements: Requirements::new(), reads_gpu_variable: true, vulkan }
    }

    pub fn ask(&mut self, verb: impl FnOnce(Requirements) -> Requirements) {
        self.requirements = verb(std::mem::take(&mut self.requirements));
    }
}
