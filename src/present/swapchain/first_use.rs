//! Keeps vulkano from discarding a swapchain image in the middle of a frame.
//!
//! vulkano puts an image's change from `UNDEFINED` in the first command buffer that is built with it.
//! If that is an overlay, it wipes the scene. The presenter makes that change itself when it first
//! acquires an image, so it builds the first command buffer too, and throws it away.

use crate::{CallError, driver::call::During, submit::Builder};
use std::sync::Arc;
use vulkano::{
    Validated,
    command_buffer::{
        ClearColorImageInfo, CommandBufferUsage, RenderPassBeginInfo,
        allocator::StandardCommandBufferAllocator,
    },
    device::{DeviceOwned, Queue},
    image::{ImageLayout, ImageUsage, view::ImageView},
    render_pass::{
        AttachmentDescription, AttachmentReference, Framebuffer, FramebufferCreateInfo, RenderPass,
        RenderPassCreateInfo, SubpassDescription,
    },
};

/// Builds and drops a command buffer that uses each of `views`, which are one swapchain's.
pub(super) fn take_first_uses(
    views: &[Arc<ImageView>],
    queue: &Queue,
    allocator: &Arc<StandardCommandBufferAllocator>,
) -> Result<(), CallError> {
    let Some(first) = views.first() else { return Ok(()) };
    let (family, usage) = (queue.queue_family_index(), CommandBufferUsage::OneTimeSubmit);
    let mut commands =
        Builder::primary(allocator.clone(), family, usage).during("vkBeginCommandBuffer")?;
    // Only an app's own adjustment can take `COLOR_ATTACHMENT` away.
    if first.usage().contains(ImageUsage::COLOR_ATTACHMENT) {
        let render_pass = empty_render_pass(first)?;
        views.iter().try_for_each(|view| attach(&mut commands, &render_pass, view))?;
    } else if first.usage().contains(ImageUsage::TRANSFER_DST) {
        for view in views {
            let cleared =
                commands.clear_color_image(ClearColorImageInfo::image(view.image().clone()));
            cleared.map_err(Validated::from).during("vkCmdClearColorImage")?;
        }
    }
    commands.build().map(drop).during("vkEndCommandBuffer")
}

fn empty_render_pass(view: &ImageView) -> Result<Arc<RenderPass>, CallError> {
    let layout = ImageLayout::ColorAttachmentOptimal;
    let attachment = AttachmentDescription {
        format: view.format(),
        initial_layout: layout,
        final_layout: layout,
        ..Default::default()
    };
    let color_attachments = vec![Some(AttachmentReference { layout, ..Default::default() })];
    let info = RenderPassCreateInfo {
        attachments: vec![attachment],
        subpasses: vec![SubpassDescription { color_attachments, ..Default::default() }],
        ..Default::default()
    };
    RenderPass::new(view.device().clone(), info).during("vkCreateRenderPass")
}

fn attach(
    commands: &mut Builder,
    render_pass: &Arc<RenderPass>,
    view: &Arc<ImageView>,
) -> Result<(), CallError> {
    let attachments = vec![view.clone()];
    let info =
        FramebufferCreateInfo { attachments, extent: [1, 1], layers: 1, ..Default::default() };
    let framebuffer = Framebuffer::new(render_pass.clone(), info).during("vkCreateFramebuffer")?;
    let begin = RenderPassBeginInfo {
        clear_values: vec![None],
        ..RenderPassBeginInfo::framebuffer(framebuffer)
    };
    let begun = commands.begin_render_pass(begin, Default::default());
    let ended = begun.and_then(|commands| commands.end_render_pass(Default::default()));
    ended.map(drop).map_err(Validated::from).during("vkCmdBeginRenderPass")
}
