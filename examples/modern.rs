//! A full set-up: Vulkan 1.3, dynamic rendering, and a texture uploaded on the transfer queue.
//! `--gpu NAME` prefers a GPU, and `--frames N` ends it after N frames.

mod common;

use common::{Args, Demo, Result};
use std::{process::ExitCode, sync::Arc};
use vkstage::{
    Builder, PresentOptions, Presenter, Ready, gpu, queue,
    vulkano::{
        Version,
        buffer::BufferUsage,
        command_buffer::{
            CopyBufferToImageInfo, PrimaryCommandBufferAbstract, RenderingAttachmentInfo,
            RenderingInfo,
        },
        descriptor_set::{DescriptorSet, WriteDescriptorSet},
        device::{DeviceFeatures, Queue},
        format::Format,
        image::{
            Image, ImageCreateInfo, ImageUsage,
            sampler::{Sampler, SamplerCreateInfo},
            view::ImageView,
        },
        memory::allocator::MemoryTypeFilter,
        pipeline::{
            GraphicsPipeline, Pipeline, PipelineBindPoint,
            graphics::subpass::PipelineRenderingCreateInfo,
        },
        render_pass::AttachmentStoreOp,
        sync::{GpuFuture, Sharing},
    },
    winit::{event_loop::ActiveEventLoop, window::Window},
};

const SQUARE: u32 = 64;
const SIDE: u32 = 8 * SQUARE;
const SHADERS: &str = "
    @group(0) @binding(0) var board: texture_2d<f32>;
    @group(0) @binding(1) var board_sampler: sampler;

    struct Corner { @builtin(position) position: vec4f, @location(0) uv: vec2f }

    @vertex fn vertex(@builtin(vertex_index) i: u32) -> Corner {
        let uv = vec2f(f32(i & 2u), f32((i << 1u) & 2u));
        return Corner(vec4f(uv * 2.0 - 1.0, 0.0, 1.0), uv);
    }

    @fragment fn fragment(@location(0) uv: vec2f) -> @location(0) vec4f {
        return textureSample(board, board_sampler, uv);
    }";

struct Modern {
    ready: Ready,
    presenter: Presenter,
    pipeline: Arc<GraphicsPipeline>,
    texture: Arc<DescriptorSet>,
}

impl Demo for Modern {
    const SUBJECT: &str = "an uploaded chessboard";

    fn new(event_loop: &ActiveEventLoop, args: &Args) -> Result<Self> {
        let upload = queue::transfer().prefer(!queue::graphics()).named("upload");
        let (ready, presenter) = Builder::new("Modern")
            .window(event_loop, Window::default_attributes())?
            .require(Version::V1_3)
            .require(DeviceFeatures {
                dynamic_rendering: true,
                synchronization2: true,
                ..DeviceFeatures::empty()
            })
            .enable_if_available(DeviceFeatures {
                sampler_anisotropy: true,
                ..DeviceFeatures::empty()
            })
            .prefer(gpu::named(args.gpu.as_deref().unwrap_or_default()))
            .queue(&upload)
            .select()?
            .build_with_presenter(PresentOptions::new())?;

        let board = upload_board(&ready, ready.queue(&upload)?)?;
        let most = ready.gpu().limits().max_sampler_anisotropy();
        let anisotropy = most.filter(|_| ready.features().sampler_anisotropy);
        let sampler = Sampler::new(
            ready.device().clone(),
            SamplerCreateInfo { anisotropy, ..Default::default() },
        )?;
        let pipeline = pipeline(&ready, presenter.format())?;
        let texture = DescriptorSet::new(
            ready.descriptor_set_allocator().clone(),
            pipeline.layout().set_layouts()[0].clone(),
            [WriteDescriptorSet::image_view(0, board), WriteDescriptorSet::sampler(1, sampler)],
            [],
        )?;
        Ok(Self { ready, presenter, pipeline, texture })
    }

    fn draw(&mut self) -> Result<bool> {
        let format = self.presenter.format();
        let Some(frame) = self.presenter.acquire()? else { return Ok(false) };
        if self.presenter.format() != format {
            self.pipeline = pipeline(&self.ready, self.presenter.format())?;
        }
        let target = RenderingAttachmentInfo {
            store_op: AttachmentStoreOp::Store,
            ..RenderingAttachmentInfo::image_view(frame.view().clone())
        };
        let (queue, layout) = (self.ready.graphics_queue(), self.pipeline.layout().clone());
        let mut commands = common::record(&self.ready, queue)?;
        commands
            .begin_rendering(RenderingInfo {
                color_attachments: vec![Some(target)],
                ..Default::default()
            })?
            .set_viewport(0, vec![common::viewport(frame.extent())].into())?
            .bind_pipeline_graphics(self.pipeline.clone())?
            .bind_descriptor_sets(PipelineBindPoint::Graphics, layout, 0, self.texture.clone())?;
        // SAFETY: the shaders only sample the texture that is bound.
        unsafe { commands.draw(3, 1, 0, 0) }?.end_rendering()?;
        self.presenter.present(frame.then_execute(queue.clone(), commands.build()?)?)?;
        Ok(true)
    }

    fn parts(&mut self) -> (&Ready, &mut Presenter) {
        (&self.ready, &mut self.presenter)
    }
}

fn pipeline(ready: &Ready, format: Format) -> Result<Arc<GraphicsPipeline>> {
    let rendering = PipelineRenderingCreateInfo {
        color_attachment_formats: vec![Some(format)],
        ..Default::default()
    };
    common::graphics_pipeline(ready.device(), SHADERS, rendering)
}

fn upload_board(ready: &Ready, queue: &Arc<Queue>) -> Result<Arc<ImageView>> {
    let is_light = |n: u32| (n / SIDE / SQUARE + n % SIDE / SQUARE).is_multiple_of(2);
    let texels = (0..SIDE * SIDE)
        .map(|n| if is_light(n) { [240u8, 217, 181, 255] } else { [70, 110, 60, 255] });
    let staging = common::buffer(
        ready,
        BufferUsage::TRANSFER_SRC,
        MemoryTypeFilter::HOST_SEQUENTIAL_WRITE,
        texels,
    )?;
    let families = [ready.graphics_queue(), queue].map(|queue| queue.queue_family_index());
    let info = ImageCreateInfo {
        format: Format::R8G8B8A8_SRGB,
        extent: [SIDE, SIDE, 1],
        usage: ImageUsage::TRANSFER_DST | ImageUsage::SAMPLED,
        sharing: if families[0] == families[1] {
            Sharing::Exclusive
        } else {
            Sharing::Concurrent(families.into_iter().collect())
        },
        ..Default::default()
    };
    let image = Image::new(ready.memory_allocator().clone(), info, Default::default())?;
    let mut commands = common::record(ready, queue)?;
    commands.copy_buffer_to_image(CopyBufferToImageInfo::buffer_image(staging, image.clone()))?;
    commands.build()?.execute(queue.clone())?.then_signal_fence_and_flush()?.wait(None)?;
    Ok(ImageView::new_default(image)?)
}

fn main() -> ExitCode {
    common::run::<Modern>()
}
