//! Takes an image out of the undefined layout.
//!
//! vulkano leaves that to the first command buffer that is *recorded* with the image. It goes wrong
//! if that one runs late, or never, or if there is none.

use crate::{CallError, driver::call::During};
use ash::vk;
use std::{ptr, sync::Arc};
use vulkano::{
    VulkanObject,
    command_buffer::{
        CommandBufferLevel,
        pool::{CommandBufferAllocateInfo, CommandPool, CommandPoolCreateInfo},
    },
    device::{DeviceOwned, Queue},
    image::{Image, ImageLayout},
    sync::semaphore::Semaphore,
};

/// A transition that is submitted. Dropping it waits for its queue, unless it is known to be done.
#[derive(Debug)]
pub(super) struct Transition {
    _pool: CommandPool,
    pending_on: Option<Arc<Queue>>,
}

impl Transition {
    /// Discards the image's contents. With `semaphores`, it waits for one and signals the other.
    ///
    /// # Safety
    ///
    /// `queue` may use `image`, and no earlier work does. The image and the semaphores outlive the
    /// result. The first semaphore has a signal pending, and the second is unsignalled and unused.
    pub unsafe fn submit(
        queue: &Arc<Queue>,
        image: &Image,
        layout: ImageLayout,
        semaphores: Option<[&Semaphore; 2]>,
    ) -> Result<Self, CallError> {
        let queue_family_index = queue.queue_family_index();
        let info = CommandPoolCreateInfo { queue_family_index, ..Default::default() };
        let pool = CommandPool::new(queue.device().clone(), info).during("vkCreateCommandPool")?;
        let commands = [record(&pool, image, layout)?];

        let handles = semaphores.map(|pair| pair.map(|semaphore| [semaphore.handle()]));
        let mut info = vk::SubmitInfo::default().command_buffers(&commands);
        if let Some([wait, signal]) = &handles {
            info = info
                .wait_semaphores(wait)
                .wait_dst_stage_mask(&[vk::PipelineStageFlags::ALL_COMMANDS])
                .signal_semaphores(signal);
        }
        let submit = queue.device().fns().v1_0.queue_submit;
        // SAFETY: the caller's promise, and `with` holds the queue's lock.
        let submitted =
            queue.with(|_| unsafe { submit(queue.handle(), 1, &info, vk::Fence::null()) });
        submitted.during("vkQueueSubmit")?;
        Ok(Self { _pool: pool, pending_on: Some(queue.clone()) })
    }

    /// # Safety
    ///
    /// Work that came after it has finished.
    pub unsafe fn drop_finished(mut self) {
        self.pending_on = None;
    }
}

impl Drop for Transition {
    fn drop(&mut self) {
        if let Some(queue) = &self.pending_on {
            // If the device is lost, the work has ended all the same.
            let _ = queue.with(|mut queue| queue.wait_idle());
        }
    }
}

/// The command buffer lives as long as its pool.
fn record(
    pool: &CommandPool,
    image: &Image,
    layout: ImageLayout,
) -> Result<vk::CommandBuffer, CallError> {
    const ALLOCATE: &str = "vkAllocateCommandBuffers";
    let info = CommandBufferAllocateInfo {
        level: CommandBufferLevel::Primary,
        command_buffer_count: 1,
        ..Default::default()
    };
    let commands = pool.allocate_command_buffers(info).during(ALLOCATE)?.next();
    let commands = commands.ok_or_else(|| CallError::refused(ALLOCATE, "it gave none"))?.handle();

    let barrier = vk::ImageMemoryBarrier::default()
        .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)
        .old_layout(vk::ImageLayout::UNDEFINED)
        .new_layout(layout.into())
        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .image(image.handle())
        .subresource_range(vk::ImageSubresourceRange {
            aspect_mask: image.subresource_range().aspects.into(),
            level_count: vk::REMAINING_MIP_LEVELS,
            layer_count: vk::REMAINING_ARRAY_LAYERS,
            ..Default::default()
        });
    let functions = &pool.device().fns().v1_0;
    let all = vk::PipelineStageFlags::ALL_COMMANDS;
    let flags = vk::DependencyFlags::empty();
    // SAFETY: the command buffer is new and is this thread's alone, and the image is its device's.
    unsafe {
        (functions.begin_command_buffer)(commands, &Default::default())
            .during("vkBeginCommandBuffer")?;
        let record_barrier = functions.cmd_pipeline_barrier;
        record_barrier(commands, all, all, flags, 0, ptr::null(), 0, ptr::null(), 1, &barrier);
        (functions.end_command_buffer)(commands).during("vkEndCommandBuffer")?;
    }
    Ok(commands)
}
