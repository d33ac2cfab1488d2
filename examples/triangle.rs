//! A triangle, on any GPU from Vulkan 1.0 up. `--frames N` ends it after N frames.

mod common;

use common::{Args, Demo, Result};
use std::{process::ExitCode, sync::Arc};
use vkstage::{
    Builder, PresentOptions, Presenter, Ready, gpu,
    vulkano::{
        command_buffer::RenderPassBeginInfo,
        format::Format,
        pipeline::GraphicsPipeline,
        render_pass::{Framebuffer, FramebufferCreateInfo, RenderPass, Subpass},
        single_pass_renderpass,
        sync::GpuFuture,
    },
    winit::{event_loop::ActiveEventLoop, window::Window},
};

const SHADERS: &str = "
    struct Corner { @builtin(position) position: vec4f, @location(0) color: vec3f }

    @vertex fn vertex(@builtin(vertex_index) i: u32) -> Corner {
        var positions = array(vec2f(0.0, -0.6), vec2f(0.6, 0.6), vec2f(-0.6, 0.6));
        var colors = array(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, 1.0));
        return Corner(vec4f(positions[i], 0.0, 1.0), colors[i]);
    }

    @fragment fn fragment(@location(0) color: vec3f) -> @location(0) vec4f {
        return vec4f(color, 1.0);
    }";

struct Triangle {
    ready: Ready,
    presenter: Presenter,
    pass: Pass,
    framebuffers: Vec<Arc<Framebuffer>>,
}

/// What depends on the images' format.
struct Pass {
    format: Format,
    render_pass: Arc<RenderPass>,
    pipeline: Arc<GraphicsPipeline>,
}

impl Pass {
    fn new(ready: &Ready, format: Format) -> Result<Self> {
        let render_pass = single_pass_renderpass!(
            ready.device().clone(),
            attachments: { color: { format: format, samples: 1, load_op: Clear, store_op: Store } },
            pass: { color: [color], depth_stencil: {} },
        )?;
        let subpass = Subpass::from(render_pass.clone(), 0).ok_or("the pass has no subpass")?;
        let pipeline = common::graphics_pipeline(ready.device(), SHADERS, subpass)?;
        Ok(Self { format, render_pass, pipeline })
    }
}

impl Triangle {
    fn follow_images(&mut self) -> Result {
        if self.pass.format != self.presenter.format() {
            self.pass = Pass::new(&self.ready, self.presenter.format())?;
        }
        self.framebuffers.clear();
        for view in self.presenter.views() {
            let info =
                FramebufferCreateInfo { attachments: vec![view.clone()], ..Default::default() };
            self.framebuffers.push(Framebuffer::new(self.pass.render_pass.clone(), info)?);
        }
        Ok(())
    }
}

impl Demo for Triangle {
    const SUBJECT: &str = "a triangle";

    fn new(event_loop: &ActiveEventLoop, args: &Args) -> Result<Self> {
        let (ready, presenter) = Builder::new("Triangle")
            .window(event_loop, Window::default_attributes())?
            .prefer(gpu::named(args.gpu.as_deref().unwrap_or_default()))
            .select()?
            .build_with_presenter(PresentOptions::new())?;
        let pass = Pass::new(&ready, presenter.format())?;
        Ok(Self { ready, presenter, pass, framebuffers: Vec::new() })
    }

    fn draw(&mut self) -> Result<bool> {
        let Some(frame) = self.presenter.acquire()? else { return Ok(false) };
        if frame.images_changed() {
            self.follow_images()?;
        }
        let queue = self.ready.graphics_queue();
        let begin = RenderPassBeginInfo {
            clear_values: vec![Some([0.01, 0.01, 0.02, 1.0].into())],
            ..RenderPassBeginInfo::framebuffer(self.framebuffers[frame.index()].clone())
        };
        let mut commands = common::record(&self.ready, queue)?;
        commands
            .begin_render_pass(begin, Default::default())?
            .set_viewport(0, vec![common::viewport(frame.extent())].into())?
            .bind_pipeline_graphics(self.pass.pipeline.clone())?;
        // SAFETY: the shaders use no resources, and index their arrays with 0 to 2.
        unsafe { commands.draw(3, 1, 0, 0) }?.end_render_pass(Default::default())?;
        self.presenter.present(frame.then_execute(queue.clone(), commands.build()?)?)?;
        Ok(true)
    }

    fn parts(&mut self) -> (&Ready, &mut Presenter) {
        (&self.ready, &mut self.presenter)
    }

    fn release_images(&mut self) {
        self.framebuffers.clear();
    }
}

fn main() -> ExitCode {
    common::run::<Triangle>()
}
