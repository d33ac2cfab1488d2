//! Notes which command buffers hold work that takes time.

use super::{Ptr, stand_in::stand_ins};
use crate::simulation::machine;
use ash::vk;

/// Each takes a command buffer and then these arguments.
macro_rules! work {
    ($($name:ident($($arg:ident: $ty:ty),*);)*) => {
        stand_ins! {
            fn vkBeginCommandBuffer(commands: u64, info: Ptr) -> vk::Result = |real| {
                machine().expect_unused("vkBeginCommandBuffer", commands);
                real(commands, info)
            };
            $(fn $name(commands: u64, $($arg: $ty),*) = |real| {
                machine().busy.insert(commands);
                real(commands, $($arg),*);
            };)*
        }
    };
}

// In the forms that vulkano uses on Vulkan 1.3.
work! {
    vkCmdBeginRenderPass(info: Ptr, contents: i32);
    vkCmdBeginRenderPass2(info: Ptr, subpass: Ptr);
    vkCmdBeginRendering(info: Ptr);
    vkCmdExecuteCommands(count: u32, others: Ptr);
    vkCmdDispatch(x: u32, y: u32, z: u32);
    vkCmdFillBuffer(buffer: u64, offset: u64, size: u64, value: u32);
    vkCmdUpdateBuffer(buffer: u64, offset: u64, size: u64, data: Ptr);
    vkCmdClearColorImage(image: u64, layout: i32, value: Ptr, count: u32, ranges: Ptr);
    vkCmdClearDepthStencilImage(image: u64, layout: i32, value: Ptr, count: u32, ranges: Ptr);
    vkCmdCopyBuffer2(info: Ptr);
    vkCmdCopyImage2(info: Ptr);
    vkCmdCopyBufferToImage2(info: Ptr);
    vkCmdCopyImageToBuffer2(info: Ptr);
    vkCmdBlitImage2(info: Ptr);
}
