//! Command buffers that hold the barriers which vulkano leaves out.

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
    image::{Image, ImageAspects, ImageLayout, ImageMemory, ImageUsage},
};

/// A command buffer of one barrier. It may run any number of times, and at the same time.
pub(super) struct BarrierCommands {
    /// It lives as long as the pool.
    pub handle: vk::CommandBuffer,
    _pool: CommandPool,
}

impl BarrierCommands {
    /// Lets the CPU read what earlier work wrote. In Vulkan, a wait for a fence does not do that.
    pub fn for_host_reads(queue: &Queue) -> Result<Self, CallError> {
        let barrier = vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::HOST_READ | vk::AccessFlags::HOST_WRITE);
        Self::record(queue, vk::PipelineStageFlags::HOST, &[barrier], &[])
    }

    /// Takes subresources from the layout that `image` was created in to the one that vulkano keeps
    /// it in between command buffers. The image belongs to the queue's device.
    pub fn for_new_image(
        queue: &Queue,
        image: &Image,
        subresources: &[u64],
    ) -> Result<Self, CallError> {
        let barrier = |range| {
            vk::ImageMemoryBarrier::default()
                .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)
                .old_layout(image.initial_layout().into())
                .new_layout(resting_layout(image).into())
                .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                .image(image.handle())
                .subresource_range(range)
        };
        let ranges = subresources.iter().filter_map(|&number| subresource_range(image, number));
        let barriers: Vec<_> = ranges.map(barrier).collect();
        Self::record(queue, vk::PipelineStageFlags::ALL_COMMANDS, &[], &barriers)
    }

    fn record(
        queue: &Queue,
        dst_stage: vk::PipelineStageFlags,
        memory: &[vk::MemoryBarrier<'_>],
        images: &[vk::ImageMemoryBarrier<'_>],
    ) -> Result<Self, CallError> {
        const ALLOCATE: &str = "vkAllocateCommandBuffers";
        let queue_family_index = queue.queue_family_index();
        let info = CommandPoolCreateInfo { queue_family_index, ..Default::default() };
        let pool = CommandPool::new(queue.device().clone(), info).during("vkCreateCommandPool")?;
        let info = CommandBufferAllocateInfo {
            level: CommandBufferLevel::Primary,
            command_buffer_count: 1,
            ..Default::default()
        };
        let allocated = pool.allocate_command_buffers(info).during(ALLOCATE)?.next();
        let handle =
            allocated.ok_or_else(|| CallError::refused(ALLOCATE, "it gave none"))?.handle();

        let functions = &pool.device().fns().v1_0;
        let usage = vk::CommandBufferUsageFlags::SIMULTANEOUS_USE;
        let begin = vk::CommandBufferBeginInfo::default().flags(usage);
        // SAFETY: the command buffer is new and is this thread's alone, and both callers give
        // barriers that are valid on any queue.
        unsafe {
            (functions.begin_command_buffer)(handle, &begin).during("vkBeginCommandBuffer")?;
            (functions.cmd_pipeline_barrier)(
                handle,
                vk::PipelineStageFlags::ALL_COMMANDS,
                dst_stage,
                vk::DependencyFlags::empty(),
                memory.len() as u32,
                memory.as_ptr(),
                0,
                ptr::null(),
                images.len() as u32,
                images.as_ptr(),
            );
            (functions.end_command_buffer)(handle).during("vkEndCommandBuffer")?;
        }
        Ok(Self { handle, _pool: pool })
    }
}

/// The subresource with one of vulkano's numbers. `None` for stencil where it must go with depth.
fn subresource_range(image: &Image, number: u64) -> Option<vk::ImageSubresourceRange> {
    let (layers, levels) = (u64::from(image.array_layers()), u64::from(image.mip_levels()));
    let (aspect, level, layer) =
        (number / layers / levels, number / layers % levels, number % layers);
    let all = image.format().aspects();
    let go_together = all == ImageAspects::DEPTH | ImageAspects::STENCIL
        && !image.device().enabled_features().separate_depth_stencil_layouts;
    let aspects = match go_together {
        true => (aspect == 0).then_some(all)?,
        false => all.into_iter().nth(aspect as usize)?.into(),
    };
    Some(vk::ImageSubresourceRange {
        aspect_mask: aspects.into(),
        base_mip_level: level as u32,
        level_count: 1,
        base_array_layer: layer as u32,
        layer_count: 1,
    })
}

/// Where vulkano keeps an image between command buffers. It does not say, so this follows its
/// `RawImage::default_layout`.
fn resting_layout(image: &Image) -> ImageLayout {
    let read_only = ImageUsage::SAMPLED | ImageUsage::INPUT_ATTACHMENT;
    match image.usage() - (ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST) {
        _ if matches!(image.memory(), ImageMemory::Swapchain { .. }) => ImageLayout::PresentSrc,
        ImageUsage::COLOR_ATTACHMENT => ImageLayout::ColorAttachmentOptimal,
        ImageUsage::DEPTH_STENCIL_ATTACHMENT => ImageLayout::DepthStencilAttachmentOptimal,
        usage if !usage.is_empty() && read_only.contains(usage) => {
            ImageLayout::ShaderReadOnlyOptimal
        }
        _ => ImageLayout::General,
    }
}
