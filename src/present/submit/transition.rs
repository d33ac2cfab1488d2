//! A command buffer that takes new images into the layout that vulkano keeps them in.

use super::layouts::NewImage;
use crate::{CallError, driver::call::During};
use ash::vk;
use std::ptr;
use vulkano::{
    VulkanObject,
    command_buffer::{
        CommandBufferLevel,
        pool::{CommandBufferAllocateInfo, CommandPool, CommandPoolCreateInfo},
    },
    device::{DeviceOwned, Queue},
};

#[derive(Debug)]
pub(super) struct Transition {
    /// It lives as long as the pool.
    pub commands: vk::CommandBuffer,
    _pool: CommandPool,
}

impl Transition {
    /// # Safety
    ///
    /// The images are alive, and belong to the queue's device.
    pub unsafe fn record(queue: &Queue, images: &[NewImage]) -> Result<Self, CallError> {
        const ALLOCATE: &str = "vkAllocateCommandBuffers";
        let queue_family_index = queue.queue_family_index();
        let info = CommandPoolCreateInfo { queue_family_index, ..Default::default() };
        let pool = CommandPool::new(queue.device().clone(), info).during("vkCreateCommandPool")?;
        let info = CommandBufferAllocateInfo {
            level: CommandBufferLevel::Primary,
            command_buffer_count: 1,
            ..Default::default()
        };
        let commands = pool.allocate_command_buffers(info).during(ALLOCATE)?.next();
        let commands =
            commands.ok_or_else(|| CallError::refused(ALLOCATE, "it gave none"))?.handle();

        let functions = &pool.device().fns().v1_0;
        let all = vk::PipelineStageFlags::ALL_COMMANDS;
        let flags = vk::DependencyFlags::empty();
        // SAFETY: the command buffer is new and is this thread's alone, and the caller's promise.
        unsafe {
            (functions.begin_command_buffer)(commands, &Default::default())
                .during("vkBeginCommandBuffer")?;
            for barrier in images.iter().map(barrier) {
                let record = functions.cmd_pipeline_barrier;
                record(commands, all, all, flags, 0, ptr::null(), 0, ptr::null(), 1, &barrier);
            }
            (functions.end_command_buffer)(commands).during("vkEndCommandBuffer")?;
        }
        Ok(Self { commands, _pool: pool })
    }
}

fn barrier(image: &NewImage) -> vk::ImageMemoryBarrier<'static> {
    vk::ImageMemoryBarrier::default()
        .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)
        .old_layout(image.first_layout.into())
        .new_layout(image.resting_layout.into())
        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .image(image.handle)
        .subresource_range(vk::ImageSubresourceRange {
            aspect_mask: image.aspects.into(),
            level_count: vk::REMAINING_MIP_LEVELS,
            layer_count: vk::REMAINING_ARRAY_LAYERS,
            ..Default::default()
        })
}
