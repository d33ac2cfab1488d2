//! A renderer on Vulkan 1.3 with dynamic rendering. `--gpu NAME` prefers a GPU, and `--frames N` ends
//! it after N frames.
//!
//! Each frame uploads its uniforms on a transfer queue, draws a scene with a depth image that all
//! frames share, and then draws an overlay. The texture is uploaded at the start, and is filtered
//! more sharply on a GPU that has the tier for it.

mod common;

use common::{Args, Result};
use std::{error::Error, process::ExitCode, sync::Arc, time::Instant};
use vkstage::{
    App, Builder, Control, Frame, PerSwapchain, PresentOptions, Presenter, Ready, Requirements,
    gpu, queue, sharing_between,
    vulkano::{
        Version,
        buffer::{Buffer, BufferCreateInfo, BufferUsage, Subbuffer},
        command_buffer::{
            CopyBufferInfo, CopyBufferToImageInfo, RenderingAttachmentInfo, RenderingInfo,
        },
        descriptor_set::{DescriptorSet, WriteDescriptorSet},
        device::{DeviceFeatures, Queue},
        format::{Format, FormatFeatures},
        image::{
            Image, ImageCreateInfo, ImageUsage,
            sampler::{Filter, Sampler, SamplerCreateInfo},
            view::ImageView,
        },
        instance::debug::ValidationFeatureEnable,
        memory::allocator::MemoryTypeFilter,
        pipeline::{
            DynamicState, GraphicsPipeline, Pipeline, PipelineBindPoint,
            graphics::{
                GraphicsPipelineCreateInfo,
                color_blend::{AttachmentBlend, ColorBlendAttachmentState, ColorBlendState},
                depth_stencil::{DepthState, DepthStencilState},
                input_assembly::{InputAssemblyState, PrimitiveTopology},
                subpass::PipelineRenderingCreateInfo,
                viewport::Viewport,
            },
        },
        render_pass::{AttachmentLoadOp, AttachmentStoreOp},
    },
    winit::{event::WindowEvent, event_loop::ActiveEventLoop, window::Window},
};

/// Best first. Many GPUs lack the second, and all have the last.
const DEPTH_FORMATS: [Format; 3] =
    [Format::D32_SFLOAT, Format::D24_UNORM_S8_UINT, Format::D16_UNORM];
const SECONDS_PER_SWAY: f32 = 8.0;
const ANISOTROPY: f32 = 8.0;

fn main() -> ExitCode {
    common::report(|| {
        let args = Args::parse()?;
        vkstage::run(|event_loop| start(event_loop, args))
    })
}

fn start(event_loop: &ActiveEventLoop, args: Args) -> Result<(Modern, Presenter)> {
    let upload = queue::transfer().prefer(!queue::graphics()).named("upload");
    let sharp_textures = Requirements::new()
        .named("sharp textures")
        .require(DeviceFeatures { sampler_anisotropy: true, ..DeviceFeatures::empty() })
        .require(gpu::limit!(max_sampler_anisotropy >= ANISOTROPY));
    let (ready, presenter) = Builder::new("Modern")
        .enable_if_available(ValidationFeatureEnable::SynchronizationValidation)
        .window(event_loop, Window::default_attributes())?
        .require(Version::V1_3)
        .require(DeviceFeatures { dynamic_rendering: true, ..DeviceFeatures::empty() })
        .enable_if_available(&sharp_textures)
        .prefer(gpu::named(&args.gpu))
        .queue(&upload)
        .select()?
        .build_with_presenter(PresentOptions::new())?;

    let anisotropy = ready.has(&sharp_textures).then_some(ANISOTROPY);
    println!("Drawing with {} textures", if anisotropy.is_some() { "sharp" } else { "plain" });

    let upload = ready.queue(&upload)?.clone();
    let pipelines = Pipelines::new(&ready, presenter.format())?;
    let (board, sampler) = (board(&ready, &upload)?, sampler(&ready, anisotropy)?);
    let slots = (0..presenter.frames_in_flight())
        .map(|_| Slot::new(&ready, &upload, &pipelines, &board, &sampler))
        .collect::<Result<_>>()?;
    let (depth, started) = (PerSwapchain::new(), Instant::now());
    Ok((Modern { args, ready, upload, pipelines, slots, depth, started }, presenter))
}

struct Modern {
    args: Args,
    ready: Ready,
    upload: Arc<Queue>,
    pipelines: Pipelines,
    slots: Vec<Slot>,
    /// Only the GPU touches the depth image, a frame at a time, so one serves every frame.
    depth: PerSwapchain<Arc<ImageView>>,
    started: Instant,
}

impl App for Modern {
    type Error = Box<dyn Error>;

    fn render(&mut self, frame: &Frame, _: &mut Control) -> Result {
        if frame.image().format() != self.pipelines.format {
            self.pipelines = Pipelines::new(&self.ready, frame.image().format())?;
        }
        let new_depth = || depth_image(&self.ready, self.pipelines.depth_format, frame.extent());
        let depth = self.depth.get_or_make(frame, new_depth)?;

        self.upload(frame)?;
        self.scene(frame, depth)?;
        self.overlay(frame)
    }

    fn event(&mut self, _: &WindowEvent, control: &mut Control) -> Result {
        if self.args.is_done(&self.ready, control.presenter()) {
            control.exit();
        }
        Ok(())
    }
}

impl Modern {
    fn upload(&self, frame: &Frame) -> Result {
        let progress = (self.started.elapsed().as_secs_f32() / SECONDS_PER_SWAY).fract();
        let [width, height] = frame.extent().map(|side| side as f32);
        let Slot { staging, uniforms, .. } = &self.slots[frame.slot()];
        staging.write()?.copy_from_slice(&[progress, width / height]);

        let commands = frame.record_on(&self.upload)?;
        commands.copy_buffer(CopyBufferInfo::buffers(staging.clone(), uniforms.clone()))?;
        Ok(())
    }

    fn scene(&self, frame: &Frame, depth: Arc<ImageView>) -> Result {
        let color = RenderingAttachmentInfo {
            load_op: AttachmentLoadOp::Clear,
            store_op: AttachmentStoreOp::Store,
            clear_value: Some([0.02, 0.025, 0.04, 1.0].into()),
            ..RenderingAttachmentInfo::image_view(frame.view().clone())
        };
        let depth = RenderingAttachmentInfo {
            load_op: AttachmentLoadOp::Clear,
            clear_value: Some(1.0.into()),
            ..RenderingAttachmentInfo::image_view(depth)
        };
        let targets = RenderingInfo {
            color_attachments: vec![Some(color)],
            depth_attachment: Some(depth),
            ..Default::default()
        };
        self.record_squares(frame, targets, &self.pipelines.scene, 3)
    }

    fn overlay(&self, frame: &Frame) -> Result {
        let color = RenderingAttachmentInfo {
            load_op: AttachmentLoadOp::Load,
            store_op: AttachmentStoreOp::Store,
            ..RenderingAttachmentInfo::image_view(frame.view().clone())
        };
        let targets = RenderingInfo { color_attachments: vec![Some(color)], ..Default::default() };
        self.record_squares(frame, targets, &self.pipelines.overlay, 1)
    }

    fn record_squares(
        &self,
        frame: &Frame,
        targets: RenderingInfo,
        pipeline: &Arc<GraphicsPipeline>,
        count: u32,
    ) -> Result {
        let extent = frame.extent().map(|side| side as f32);
        let set = self.slots[frame.slot()].set.clone();
        let commands = frame.record()?;
        commands
            .begin_rendering(targets)?
            .set_viewport(0, vec![Viewport { extent, ..Default::default() }].into())?
            .bind_pipeline_graphics(pipeline.clone())?
            .bind_descriptor_sets(PipelineBindPoint::Graphics, pipeline.layout().clone(), 0, set)?;
        // SAFETY: the shaders only read what is bound, and index their arrays with 0 to 2.
        unsafe { commands.draw(4, count, 0, 0) }?.end_rendering()?;
        Ok(())
    }
}

/// What one frame in flight has to itself, so that the CPU can write it while the GPU reads another.
struct Slot {
    staging: Subbuffer<[f32]>,
    /// The shaders' `Uniforms`.
    uniforms: Subbuffer<[f32]>,
    set: Arc<DescriptorSet>,
}

impl Slot {
    fn new(
        ready: &Ready,
        upload: &Arc<Queue>,
        pipelines: &Pipelines,
        board: &Arc<ImageView>,
        sampler: &Arc<Sampler>,
    ) -> Result<Self> {
        let access = MemoryTypeFilter::HOST_SEQUENTIAL_WRITE;
        let staging =
            common::buffer(ready, BufferUsage::TRANSFER_SRC, access, [0.0; 2].into_iter())?;
        let info = BufferCreateInfo {
            usage: BufferUsage::TRANSFER_DST | BufferUsage::UNIFORM_BUFFER,
            sharing: sharing_between([ready.graphics_queue(), upload]),
            ..Default::default()
        };
        let allocator = ready.memory_allocator().clone();
        let uniforms = Buffer::new_slice(allocator, info, Default::default(), staging.len())?;
        let writes = [
            WriteDescriptorSet::buffer(0, uniforms.clone()),
            WriteDescriptorSet::image_view(1, board.clone()),
            WriteDescriptorSet::sampler(2, sampler.clone()),
        ];
        let layout = pipelines.scene.layout().set_layouts()[0].clone();
        let set = DescriptorSet::new(ready.descriptor_set_allocator().clone(), layout, writes, [])?;
        Ok(Self { staging, uniforms, set })
    }
}

/// What depends on the images' format.
struct Pipelines {
    format: Format,
    depth_format: Format,
    scene: Arc<GraphicsPipeline>,
    overlay: Arc<GraphicsPipeline>,
}

impl Pipelines {
    fn new(ready: &Ready, format: Format) -> Result<Self> {
        let device = ready.device();
        let depth_format =
            ready.gpu().first_format(DEPTH_FORMATS, FormatFeatures::DEPTH_STENCIL_ATTACHMENT);
        let depth_format = depth_format.ok_or("the GPU has no depth format")?;
        let (stages, layout) = common::compile(device, include_str!("modern.wgsl"))?;
        let pipeline = |name: &str, depth_format: Option<Format>, blend| {
            let stages = stages.iter().filter(|s| s.entry_point.info().name.starts_with(name));
            let formats = PipelineRenderingCreateInfo {
                color_attachment_formats: vec![Some(format)],
                depth_attachment_format: depth_format,
                ..Default::default()
            };
            let topology = PrimitiveTopology::TriangleStrip;
            let depth = depth_format.map(|_| DepthState::simple());
            let color = ColorBlendAttachmentState { blend, ..Default::default() };
            let info = GraphicsPipelineCreateInfo {
                stages: stages.cloned().collect(),
                vertex_input_state: Some(Default::default()),
                input_assembly_state: Some(InputAssemblyState { topology, ..Default::default() }),
                viewport_state: Some(Default::default()),
                rasterization_state: Some(Default::default()),
                multisample_state: Some(Default::default()),
                depth_stencil_state: depth_format
                    .map(|_| DepthStencilState { depth, ..Default::default() }),
                color_blend_state: Some(ColorBlendState::with_attachment_states(1, color)),
                dynamic_state: [DynamicState::Viewport].into_iter().collect(),
                subpass: Some(formats.into()),
                ..GraphicsPipelineCreateInfo::layout(layout.clone())
            };
            GraphicsPipeline::new(device.clone(), None, info)
        };
        Ok(Self {
            format,
            depth_format,
            scene: pipeline("scene", Some(depth_format), None)?,
            overlay: pipeline("overlay", None, Some(AttachmentBlend::alpha()))?,
        })
    }
}

fn depth_image(ready: &Ready, format: Format, [width, height]: [u32; 2]) -> Result<Arc<ImageView>> {
    let info = ImageCreateInfo {
        format,
        extent: [width, height, 1],
        usage: ImageUsage::DEPTH_STENCIL_ATTACHMENT,
        ..Default::default()
    };
    let image = Image::new(ready.memory_allocator().clone(), info, Default::default())?;
    Ok(ImageView::new_default(image)?)
}

fn sampler(ready: &Ready, anisotropy: Option<f32>) -> Result<Arc<Sampler>> {
    let info = SamplerCreateInfo {
        mag_filter: Filter::Linear,
        min_filter: Filter::Linear,
        anisotropy,
        ..Default::default()
    };
    Ok(Sampler::new(ready.device().clone(), info)?)
}

/// A texture of squares. Frames that use it come after its upload, so nothing has to wait here.
fn board(ready: &Ready, upload: &Arc<Queue>) -> Result<Arc<ImageView>> {
    const SQUARE: u32 = 32;
    const SIDE: u32 = 8 * SQUARE;
    let is_light = |n: u32| (n / SIDE / SQUARE + n % SIDE / SQUARE).is_multiple_of(2);
    let texels =
        (0..SIDE * SIDE).map(|n| if is_light(n) { [255_u8; 4] } else { [150, 150, 150, 255] });
    let access = MemoryTypeFilter::HOST_SEQUENTIAL_WRITE;
    let staging = common::buffer(ready, BufferUsage::TRANSFER_SRC, access, texels)?;

    let info = ImageCreateInfo {
        format: Format::R8G8B8A8_SRGB,
        extent: [SIDE, SIDE, 1],
        usage: ImageUsage::TRANSFER_DST | ImageUsage::SAMPLED,
        sharing: sharing_between([ready.graphics_queue(), upload]),
        ..Default::default()
    };
    let image = Image::new(ready.memory_allocator().clone(), info, Default::default())?;
    ready.submit(upload, |commands| {
        commands
            .copy_buffer_to_image(CopyBufferToImageInfo::buffer_image(staging, image.clone()))?;
        Ok(())
    })?;
    Ok(ImageView::new_default(image)?)
}
