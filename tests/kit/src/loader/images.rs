//! Images lose their contents in a change of layout from `UNDEFINED`, as Vulkan allows and as real
//! GPUs do. Software drivers keep the contents, which would hide a wrong picture.

use super::{
    Function, Ptr, REAL,
    stand_in::{array, stand_ins},
};
use crate::simulation::machine;
use ash::vk::{self, Handle};
use std::{mem::transmute, ptr};

/// What a discarded image holds. In an integer format it reads as the bits of these numbers.
const RUBBISH: [f32; 4] = [0.75, 0.25, 0.75, 0.25];

/// Whether a clear can be recorded for an image, given the usage for it.
fn can_clear(info: &vk::ImageCreateInfo<'_>) -> bool {
    info.format.as_raw() < vk::Format::BC1_RGB_UNORM_BLOCK.as_raw()
        && info.tiling == vk::ImageTiling::OPTIMAL
        && !info.usage.contains(vk::ImageUsageFlags::TRANSIENT_ATTACHMENT)
}

/// Fills a range with rubbish, if a barrier with these layouts discards it.
fn discard(
    commands: vk::CommandBuffer,
    image: vk::Image,
    range: vk::ImageSubresourceRange,
    [old, new]: [vk::ImageLayout; 2],
) {
    let is_discarded = old == vk::ImageLayout::UNDEFINED && new != old;
    if !is_discarded || !machine().clearable_images.contains(&image.as_raw()) {
        return;
    }
    let real = |name| REAL.lock().unwrap()[name];
    let (layout, all) =
        (vk::ImageLayout::TRANSFER_DST_OPTIMAL, vk::PipelineStageFlags::ALL_COMMANDS);
    let any_access = vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE;
    let change_layout = |old_layout, new_layout| {
        let barrier = vk::ImageMemoryBarrier::default()
            .src_access_mask(any_access | vk::AccessFlags::TRANSFER_WRITE)
            .dst_access_mask(any_access)
            .old_layout(old_layout)
            .new_layout(new_layout)
            .image(image)
            .subresource_range(range);
        // SAFETY: the function is cast to its own type, and the range is that of the app's barrier.
        unsafe {
            let record =
                transmute::<Function, vk::PFN_vkCmdPipelineBarrier>(real("vkCmdPipelineBarrier"));
            let flags = vk::DependencyFlags::empty();
            record(commands, all, all, flags, 0, ptr::null(), 0, ptr::null(), 1, &barrier);
        }
    };
    change_layout(old, layout);
    // SAFETY: the functions are cast to their own types, and the image was made to be cleared.
    unsafe {
        if range.aspect_mask == vk::ImageAspectFlags::COLOR {
            let clear =
                transmute::<Function, vk::PFN_vkCmdClearColorImage>(real("vkCmdClearColorImage"));
            clear(commands, image, layout, &vk::ClearColorValue { float32: RUBBISH }, 1, &range);
        } else {
            let clear = real("vkCmdClearDepthStencilImage");
            let clear = transmute::<Function, vk::PFN_vkCmdClearDepthStencilImage>(clear);
            let value = vk::ClearDepthStencilValue { depth: RUBBISH[0], stencil: 0x5a };
            clear(commands, image, layout, &value, 1, &range);
        }
    }
    change_layout(layout, vk::ImageLayout::GENERAL);
}

/// # Safety
///
/// `info` is valid.
unsafe fn discard_all(commands: vk::CommandBuffer, info: &vk::DependencyInfo<'_>) {
    // SAFETY: the caller's promise.
    for one in unsafe { array(info.p_image_memory_barriers, info.image_memory_barrier_count) } {
        discard(commands, one.image, one.subresource_range, [one.old_layout, one.new_layout]);
    }
}

stand_ins! {
    // The real driver has one family, so nothing is shared there.
    fn vkCreateImage(device: Ptr, info: *const vk::ImageCreateInfo<'_>, allocator: Ptr, out: *mut u64) -> vk::Result = |real| {
        let (mut info, is_clearable) = ((*info).sharing_mode(vk::SharingMode::EXCLUSIVE), can_clear(&*info));
        if is_clearable {
            info.usage |= vk::ImageUsageFlags::TRANSFER_DST;
        }
        let result = real(device, &info, allocator, out);
        machine().clearable_images.extend((is_clearable && result == vk::Result::SUCCESS).then(|| *out));
        result
    };
    fn vkDestroyImage(device: Ptr, image: u64, allocator: Ptr) = |real| {
        machine().clearable_images.remove(&image);
        real(device, image, allocator);
    };

    fn vkCmdPipelineBarrier(
        commands: vk::CommandBuffer, from: u32, to: vk::PipelineStageFlags, flags: u32,
        memory_count: u32, memory: *const vk::MemoryBarrier<'_>,
        buffer_count: u32, buffers: Ptr,
        image_count: u32, images: *const vk::ImageMemoryBarrier<'_>
    ) = |real| {
        for one in array(images, image_count) {
            discard(commands, one.image, one.subresource_range, [one.old_layout, one.new_layout]);
        }
        let is_for_host = |one: &vk::MemoryBarrier<'_>| one.dst_access_mask.contains(vk::AccessFlags::HOST_READ);
        if to.contains(vk::PipelineStageFlags::HOST) && array(memory, memory_count).iter().any(is_for_host) {
            machine().host_barriers.insert(commands.as_raw());
        }
        real(commands, from, to, flags, memory_count, memory, buffer_count, buffers, image_count, images);
    };
    fn vkCmdPipelineBarrier2(commands: vk::CommandBuffer, info: *const vk::DependencyInfo<'_>) = |real| {
        discard_all(commands, &*info);
        real(commands, info);
    };
    fn vkCmdPipelineBarrier2KHR(commands: vk::CommandBuffer, info: *const vk::DependencyInfo<'_>) = |real| {
        discard_all(commands, &*info);
        real(commands, info);
    };
}
