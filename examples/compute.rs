//! Squares numbers on the GPU, with no window and no display, and checks the result.

mod common;

use common::Result;
use std::process::ExitCode;
use vkstage::{
    Builder,
    vulkano::{
        buffer::BufferUsage,
        descriptor_set::{DescriptorSet, WriteDescriptorSet},
        device::DeviceExtensions,
        memory::allocator::MemoryTypeFilter,
        pipeline::{ComputePipeline, PipelineBindPoint, compute::ComputePipelineCreateInfo},
    },
};

const COUNT: u32 = 1024;
const SHADER: &str = "
    @group(0) @binding(0) var<storage, read_write> numbers: array<u32>;

    @compute @workgroup_size(64) fn square(@builtin(global_invocation_id) id: vec3u) {
        numbers[id.x] *= numbers[id.x];
    }";

fn run() -> Result {
    // naga's storage buffers need this extension. From Vulkan 1.1 it is core, and counts as present.
    let storage =
        DeviceExtensions { khr_storage_buffer_storage_class: true, ..DeviceExtensions::empty() };
    let ready = Builder::new("Squares").compute_only()?.require(storage).select()?.build()?;

    let numbers = common::buffer(
        &ready,
        BufferUsage::STORAGE_BUFFER,
        MemoryTypeFilter::HOST_RANDOM_ACCESS,
        0..COUNT,
    )?;
    let (mut stages, layout) = common::compile(ready.device(), SHADER)?;
    let info = ComputePipelineCreateInfo::stage_layout(stages.remove(0), layout.clone());
    let set = DescriptorSet::new(
        ready.descriptor_set_allocator().clone(),
        layout.set_layouts()[0].clone(),
        [WriteDescriptorSet::buffer(0, numbers.clone())],
        [],
    )?;

    let pipeline = ComputePipeline::new(ready.device().clone(), None, info)?;
    let squaring = ready.submit(ready.compute_queue(), |commands| {
        commands.bind_pipeline_compute(pipeline)?;
        commands.bind_descriptor_sets(PipelineBindPoint::Compute, layout, 0, set)?;
        // SAFETY: each invocation touches its own element, and there is one for each.
        unsafe { commands.dispatch([COUNT / 64, 1, 1]) }?;
        Ok(())
    })?;
    squaring.wait()?;

    if !numbers.read()?.iter().copied().eq((0..COUNT).map(|n| n * n)) {
        return Err("the GPU's squares are wrong".into());
    }
    println!("Squared {COUNT} numbers correctly on {}", ready.gpu());
    Ok(())
}

fn main() -> ExitCode {
    common::report(run)
}
