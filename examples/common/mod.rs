//! What the examples share: the command line, and plain vulkano chores.

#![allow(dead_code, reason = "each example uses a part")]

use std::{env, error::Error, path::PathBuf, process::ExitCode, sync::Arc};
use vkstage::{
    Frame, Presenter, Ready,
    vulkano::{
        buffer::{Buffer, BufferContents, BufferCreateInfo, BufferUsage, Subbuffer},
        command_buffer::ClearColorImageInfo,
        device::Device,
        memory::allocator::{AllocationCreateInfo, MemoryTypeFilter},
        pipeline::{
            PipelineLayout, PipelineShaderStageCreateInfo,
            layout::PipelineDescriptorSetLayoutCreateInfo,
        },
        shader::{ShaderModule, ShaderModuleCreateInfo},
    },
    winit::{
        application::ApplicationHandler, event::WindowEvent, event_loop::ActiveEventLoop,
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

const OPTIONS: &str = "--frames N, --gpu NAME, --restart and --screenshot FILE";

#[derive(Clone, Default)]
pub struct Args {
    /// `--frames N`. Where nobody can close the window, scripts/with-vulkan sets a default.
    pub frames: Option<u64>,
    /// `--gpu NAME`: part of the name of the GPU to prefer. An empty name matches every GPU.
    pub gpu: String,
    /// `--restart`: `triangle` starts again after a lost device.
    pub restart: bool,
    /// `--screenshot FILE`: `texture` saves a frame there.
    pub screenshot: Option<PathBuf>,
}

impl Args {
    pub fn parse() -> Result<Self> {
        let frames = env::var("EXAMPLE_FRAMES").ok().and_then(|frames| frames.parse().ok());
        let mut args = Self { frames, ..Self::default() };
        let mut words = env::args().skip(1);
        while let Some(flag) = words.next() {
            if flag == "--restart" {
                args.restart = true;
                continue;
            }
            match (flag.as_str(), words.next()) {
                ("--frames", Some(n)) => {
                    args.frames = Some(n.parse().map_err(|_| "--frames takes a number")?)
                }
                ("--gpu", Some(name)) => args.gpu = name,
                ("--screenshot", Some(path)) => args.screenshot = Some(path.into()),
                _ => return Err(format!("the options are {OPTIONS}").into()),
            }
        }
        Ok(args)
    }

    /// Whether `presenter` has shown as many frames as `--frames` asks for. If so, it prints a summary.
    pub fn is_done(&self, ready: &Ready, presenter: &Presenter) -> bool {
        let shown = presenter.presented_count();
        let is_done = self.frames.is_some_and(|frames| shown >= frames);
        if is_done {
            let [width, height] = presenter.extent();
            println!("Drew {shown} frames at {width}x{height} on {}", ready.gpu());
        }
        is_done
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
    vkstage::event_loop_builder()?.build().map_err(vkstage::Error::from)?.run_app(&mut once)?;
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

/// Compiles WGSL to SPIR-V 1.0. Returns a stage for each entry point, and a layout for them all.
pub fn compile(
    device: &Arc<Device>,
    wgsl: &str,
) -> Result<(Vec<PipelineShaderStageCreateInfo>, Arc<PipelineLayout>)> {
    use naga::{back::spv, valid};
    let source = naga::front::wgsl::parse_str(wgsl)?;
    let info = valid::Validator::new(
        Default::default(),
        valid::Capabilities::default() | valid::Capabilities::IMMEDIATES,
    )
    .validate(&source)?;
    let options = spv::Options {
        lang_version: (1, 0),
        // vulkano matches a vertex's fields to the shader's inputs by name.
        flags: spv::WriterFlags::DEBUG | spv::WriterFlags::LABEL_VARYINGS,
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

/// Records a command that clears `frame`. The presenter needs `TRANSFER_DST`.
pub fn clear(frame: &Frame, color: [f32; 4]) -> Result {
    frame.record()?.clear_color_image(ClearColorImageInfo {
        clear_value: color.into(),
        ..ClearColorImageInfo::image(frame.image().clone())
    })?;
    Ok(())
}
