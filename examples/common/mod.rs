//! What the examples share: the command line, the event loop and plain vulkano chores.

#![allow(dead_code, reason = "each example uses a part")]

use std::{env, error::Error, process::ExitCode, sync::Arc, thread, time::Duration};
use vkstage::{
    Presenter, Ready,
    vulkano::{
        buffer::{Buffer, BufferContents, BufferCreateInfo, BufferUsage, Subbuffer},
        command_buffer::{
            AutoCommandBufferBuilder, ClearColorImageInfo, CommandBufferUsage,
            PrimaryAutoCommandBuffer,
        },
        device::{Device, Queue},
        memory::allocator::{AllocationCreateInfo, MemoryTypeFilter},
        pipeline::{
            DynamicState, GraphicsPipeline, PipelineLayout, PipelineShaderStageCreateInfo,
            graphics::{
                GraphicsPipelineCreateInfo, color_blend::ColorBlendState,
                subpass::PipelineSubpassType, viewport::Viewport,
            },
            layout::PipelineDescriptorSetLayoutCreateInfo,
        },
        shader::{ShaderModule, ShaderModuleCreateInfo},
        sync::GpuFuture,
    },
    winit::{
        application::ApplicationHandler,
        event::WindowEvent,
        event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
        window::WindowId,
    },
};

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// Runs `main` with a logger, and prints its error with the causes.
pub fn report(main: impl FnOnce() -> Result) -> ExitCode {
    env_logger::init_from_env(env_logger::Env::new().default_filter_or("warn"));
    let Err(error) = main() else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    for cause in std::iter::successors(error.source(), |&cause| cause.source()) {
        eprintln!("caused by: {cause}");
    }
    ExitCode::FAILURE
}

#[derive(Default)]
pub struct Args {
    /// `--frames N`. Where nobody can close the window, scripts/with-vulkan sets a default.
    pub frames: Option<u64>,
    /// `--gpu NAME`: part of the name of the GPU to prefer.
    pub gpu: Option<String>,
}

impl Args {
    pub fn parse() -> Result<Self> {
        let frames = env::var("EXAMPLE_FRAMES").ok().and_then(|frames| frames.parse().ok());
        let mut args = Self { frames, gpu: None };
        let mut words = env::args().skip(1);
        while let Some(flag) = words.next() {
            match (flag.as_str(), words.next()) {
                ("--frames", Some(n)) => {
                    args.frames = Some(n.parse().map_err(|_| "--frames takes a number")?)
                }
                ("--gpu", Some(name)) => args.gpu = Some(name),
                _ => return Err("the options are --frames N and --gpu NAME".into()),
            }
        }
        Ok(args)
    }
}

/// Runs `app` in an event loop that never sleeps, until it exits.
pub fn run_app(app: &mut impl ApplicationHandler) -> Result {
    let event_loop = EventLoop::new().map_err(vkstage::Error::from)?;
    event_loop.set_control_flow(ControlFlow::Poll);
    Ok(event_loop.run_app(app)?)
}

/// An example with one window.
pub trait Demo: Sized {
    /// What it draws, for its last line.
    const SUBJECT: &str;

    fn new(event_loop: &ActiveEventLoop, args: &Args) -> Result<Self>;

    fn parts(&mut self) -> (&Ready, &mut Presenter);

    /// Returns whether there was a frame to draw.
    fn draw(&mut self) -> Result<bool>;

    /// Drops whatever holds swapchain images.
    fn release_images(&mut self) {}
}

pub fn run<D: Demo>() -> ExitCode {
    report(|| {
        let mut runner =
            Runner::<D> { args: Args::parse()?, demo: None, drawn: 0, outcome: Ok(()) };
        run_app(&mut runner)?;
        runner.outcome
    })
}

struct Runner<D> {
    args: Args,
    demo: Option<D>,
    drawn: u64,
    outcome: Result,
}

impl<D: Demo> Runner<D> {
    fn exit_on_error(&mut self, event_loop: &ActiveEventLoop, outcome: Result) {
        if outcome.is_err() {
            self.outcome = outcome;
            event_loop.exit();
        }
    }
}

impl<D: Demo> ApplicationHandler for Runner<D> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let outcome = match &mut self.demo {
            Some(demo) => demo.parts().1.resume().map_err(Into::into),
            None => D::new(event_loop, &self.args).map(|demo| self.demo = Some(demo)),
        };
        self.exit_on_error(event_loop, outcome);
    }

    fn suspended(&mut self, event_loop: &ActiveEventLoop) {
        let Some(demo) = &mut self.demo else { return };
        demo.release_images();
        let outcome = demo.parts().1.suspend();
        self.exit_on_error(event_loop, outcome.map_err(Into::into));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match (event, &mut self.demo) {
            (WindowEvent::CloseRequested, _) => event_loop.exit(),
            (WindowEvent::Resized(size), Some(demo)) => demo.parts().1.resize(size),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some(demo) = self.demo.as_mut().filter(|_| !event_loop.exiting()) else { return };
        if Some(self.drawn) == self.args.frames {
            return event_loop.exit();
        }
        match demo.draw() {
            Ok(true) => self.drawn += 1,
            Ok(false) => thread::sleep(Duration::from_millis(10)),
            Err(error) => self.exit_on_error(event_loop, Err(error)),
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(mut demo) = self.demo.take().filter(|_| self.outcome.is_ok()) {
            let (ready, presenter) = demo.parts();
            let [width, height] = presenter.extent();
            let (frames, gpu) = (self.drawn, ready.gpu());
            println!("Drew {frames} frames of {} at {width}x{height} on {gpu}", D::SUBJECT);
        }
    }
}

/// Calls `work` once inside an event loop, which is where winit makes windows.
pub fn once(work: impl FnOnce(&ActiveEventLoop) -> Result) -> Result {
    struct Once<F>(Option<F>, Result);

    impl<F: FnOnce(&ActiveEventLoop) -> Result> ApplicationHandler for Once<F> {
        fn resumed(&mut self, event_loop: &ActiveEventLoop) {
            if let Some(work) = self.0.take() {
                self.1 = work(event_loop);
            }
            event_loop.exit();
        }

        fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
    }

    let mut once = Once(Some(work), Ok(()));
    run_app(&mut once)?;
    once.1
}

/// A buffer that holds `items`, in memory that the CPU reaches as `access` says.
pub fn buffer<Kind, T: BufferContents>(
    ready: &Ready<Kind>,
    usage: BufferUsage,
    access: MemoryTypeFilter,
    items: impl ExactSizeIterator<Item = T>,
) -> Result<Subbuffer<[T]>> {
    Ok(Buffer::from_iter(
        ready.memory_allocator().clone(),
        BufferCreateInfo { usage, ..Default::default() },
        AllocationCreateInfo { memory_type_filter: access, ..Default::default() },
        items,
    )?)
}

/// Starts a command buffer for one submission to `queue`.
pub fn record<Kind>(
    ready: &Ready<Kind>,
    queue: &Queue,
) -> Result<AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>> {
    let (allocator, family) =
        (ready.command_buffer_allocator().clone(), queue.queue_family_index());
    Ok(AutoCommandBufferBuilder::primary(allocator, family, CommandBufferUsage::OneTimeSubmit)?)
}

/// Compiles WGSL to SPIR-V 1.0. Returns a stage for each entry point, and a layout for them all.
pub fn compile(
    device: &Arc<Device>,
    wgsl: &str,
) -> Result<(Vec<PipelineShaderStageCreateInfo>, Arc<PipelineLayout>)> {
    use naga::{back::spv, valid};
    let source = naga::front::wgsl::parse_str(wgsl)?;
    let info = valid::Validator::new(Default::default(), Default::default()).validate(&source)?;
    let options = spv::Options {
        lang_version: (1, 0),
        flags: spv::WriterFlags::empty(),
        ..Default::default()
    };
    let words = spv::write_vec(&source, &info, &options, None)?;
    // SAFETY: naga has validated the shader, and writes valid SPIR-V.
    let module = unsafe { ShaderModule::new(device.clone(), ShaderModuleCreateInfo::new(&words)) }?;
    let entry_points =
        source.entry_points.iter().filter_map(|entry| module.entry_point(&entry.name));
    let stages: Vec<_> = entry_points.map(PipelineShaderStageCreateInfo::new).collect();
    let layout = PipelineDescriptorSetLayoutCreateInfo::from_stages(&stages)
        .into_pipeline_layout_create_info(device.clone())?;
    Ok((stages, PipelineLayout::new(device.clone(), layout)?))
}

/// A pipeline with no vertex input, one colour attachment and a dynamic [`viewport`].
pub fn graphics_pipeline(
    device: &Arc<Device>,
    wgsl: &str,
    subpass: impl Into<PipelineSubpassType>,
) -> Result<Arc<GraphicsPipeline>> {
    let (stages, layout) = compile(device, wgsl)?;
    let info = GraphicsPipelineCreateInfo {
        stages: stages.into(),
        vertex_input_state: Some(Default::default()),
        input_assembly_state: Some(Default::default()),
        viewport_state: Some(Default::default()),
        rasterization_state: Some(Default::default()),
        multisample_state: Some(Default::default()),
        color_blend_state: Some(ColorBlendState::with_attachment_states(1, Default::default())),
        dynamic_state: [DynamicState::Viewport].into_iter().collect(),
        subpass: Some(subpass.into()),
        ..GraphicsPipelineCreateInfo::layout(layout)
    };
    Ok(GraphicsPipeline::new(device.clone(), None, info)?)
}

pub fn viewport(extent: [u32; 2]) -> Viewport {
    Viewport { extent: extent.map(|side| side as f32), ..Default::default() }
}

/// Clears the next frame. The presenter needs `TRANSFER_DST`. Returns whether there was a frame.
pub fn clear(ready: &Ready, presenter: &mut Presenter, color: [f32; 4]) -> Result<bool> {
    let Some(frame) = presenter.acquire()? else { return Ok(false) };
    let mut commands = record(ready, ready.graphics_queue())?;
    commands.clear_color_image(ClearColorImageInfo {
        clear_value: color.into(),
        ..ClearColorImageInfo::image(frame.image().clone())
    })?;
    presenter.present(frame.then_execute(ready.graphics_queue().clone(), commands.build()?)?)?;
    Ok(true)
}
