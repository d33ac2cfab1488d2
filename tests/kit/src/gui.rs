//! A stand-in for `egui_winit_vulkano` 0.28, which needs shaderc to build.
//!
//! It has the methods that the manual uses, and gives a secondary command buffer as the real one
//! does. Its interface is a white panel, and it has a new character to upload in every frame.

use std::sync::Arc;
use vulkano::{
    buffer::{Buffer, BufferCreateInfo, BufferUsage, Subbuffer},
    command_buffer::{
        AutoCommandBufferBuilder, ClearAttachment, ClearRect, CommandBufferInheritanceInfo,
        CommandBufferUsage::MultipleSubmit,
        CopyBufferInfo, PrimaryAutoCommandBuffer, PrimaryCommandBufferAbstract,
        SecondaryAutoCommandBuffer,
        allocator::{StandardCommandBufferAllocator, StandardCommandBufferAllocatorCreateInfo},
    },
    device::Queue,
    format::{Format, NumericFormat},
    memory::allocator::StandardMemoryAllocator,
    render_pass::Subpass,
    swapchain::Surface,
    sync::GpuFuture,
};
use winit::{event::WindowEvent, event_loop::ActiveEventLoop, window::Window};

/// The settings of a [`Gui`].
#[derive(Debug, Default)]
pub struct GuiConfig {
    /// Whether an sRGB format is accepted.
    pub allow_srgb_render_target: bool,
}

/// An interface that draws in a subpass of the app's.
#[derive(Debug)]
pub struct Gui {
    _surface: Arc<Surface>,
    queue: Arc<Queue>,
    subpass: Subpass,
    allocator: Arc<StandardCommandBufferAllocator>,
    /// In place of the font texture. The first half is read into the second.
    fonts: Subbuffer<[u32]>,
}

impl Gui {
    /// Panics where the real one would.
    pub fn new_with_subpass(
        _: &ActiveEventLoop,
        surface: Arc<Surface>,
        queue: Arc<Queue>,
        subpass: Subpass,
        format: Format,
        config: GuiConfig,
    ) -> Self {
        assert!(surface.object().unwrap().is::<Window>());
        let is_srgb = format.numeric_format_color() == Some(NumericFormat::SRGB);
        assert!(config.allow_srgb_render_target || !is_srgb);

        let device = queue.device();
        let mut pool = StandardCommandBufferAllocatorCreateInfo::default();
        pool.secondary_buffer_count = pool.primary_buffer_count;
        let allocator = StandardCommandBufferAllocator::new(device.clone(), pool).into();
        let memory = Arc::new(StandardMemoryAllocator::new_default(device.clone()));
        let usage = BufferUsage::TRANSFER_SRC | BufferUsage::TRANSFER_DST;
        let info = BufferCreateInfo { usage, ..Default::default() };
        let fonts = Buffer::new_slice(memory, info, Default::default(), 2).unwrap();
        Self { _surface: surface, queue, subpass, allocator, fonts }
    }

    /// Takes no event for itself.
    pub fn update(&mut self, _: &WindowEvent) -> bool {
        false
    }

    /// Calls `lay_out`.
    pub fn immediate_ui(&mut self, lay_out: impl FnOnce(&mut Self)) {
        lay_out(self);
    }

    /// Makes a frame read the fonts. The real one does so in its shader, and this one has none.
    pub fn read_fonts(&self, commands: &mut AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>) {
        let (from, to) = self.fonts.clone().split_at(1);
        commands.copy_buffer(CopyBufferInfo::buffers(from, to)).unwrap();
    }

    /// Writes the fonts with a submission of its own, and records the panel.
    pub fn draw_on_subpass_image(&mut self, extent: [u32; 2]) -> Arc<SecondaryAutoCommandBuffer> {
        let (allocator, family) = (|| self.allocator.clone(), self.queue.queue_family_index());
        let mut upload =
            AutoCommandBufferBuilder::primary(allocator(), family, MultipleSubmit).unwrap();
        upload.fill_buffer(self.fonts.clone(), 0).unwrap();
        let upload = upload.build().unwrap().execute(self.queue.clone()).unwrap();
        upload.then_signal_fence_and_flush().unwrap().wait(None).unwrap();

        let render_pass = Some(self.subpass.clone().into());
        let inherits = CommandBufferInheritanceInfo { render_pass, ..Default::default() };
        let mut commands =
            AutoCommandBufferBuilder::secondary(allocator(), family, MultipleSubmit, inherits)
                .unwrap();
        let white = ClearAttachment::Color { color_attachment: 0, clear_value: [1.0; 4].into() };
        let panel =
            ClearRect { offset: [0, 0], extent: extent.map(|side| side / 2), array_layers: 0..1 };
        commands.clear_attachments(vec![white].into(), vec![panel].into()).unwrap();
        commands.build().unwrap()
    }
}
