//! A triangle, on any GPU from Vulkan 1.0 up. `--gpu NAME` prefers a GPU, `--frames N` ends it after
//! N frames, and `--restart` sets it up again if the device is lost.

mod common;

use common::{Args, Result};
use std::{error::Error, process::ExitCode, sync::Arc, time::Duration};
use vkstage::{
    App, Builder, Control, Frame, PerImage, PresentOptions, Presenter, Ready, Restart, WithSurface,
    gpu,
    vulkano::{
        command_buffer::RenderPassBeginInfo,
        device::Device,
        format::Format,
        pipeline::{
            DynamicState, GraphicsPipeline,
            graphics::{
                GraphicsPipelineCreateInfo, color_blend::ColorBlendState, viewport::Viewport,
            },
        },
        render_pass::{Framebuffer, FramebufferCreateInfo, RenderPass},
        single_pass_renderpass,
    },
    winit::{event::WindowEvent, window::Window},
};

const NAME: &str = "Triangle";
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

fn main() -> ExitCode {
    common::report(|| {
        let args = Args::parse()?;
        vkstage::run(|event_loop| {
            start(Builder::new(NAME).window(event_loop, Window::default_attributes())?, args)
        })
    })
}

fn start(builder: Builder<WithSurface>, args: Args) -> Result<(Triangle, Presenter)> {
    let (ready, presenter) = builder
        .prefer(gpu::named(&args.gpu))
        .select()?
        .build_with_presenter(PresentOptions::new().hang_limit(Duration::from_secs(15)))?;
    let painter = Painter::new(ready.device(), presenter.format())?;
    Ok((Triangle { args, ready, painter }, presenter))
}

struct Triangle {
    args: Args,
    ready: Ready,
    painter: Painter,
}

impl App for Triangle {
    type Error = Box<dyn Error>;

    fn render(&mut self, frame: &Frame, _: &mut Control) -> Result {
        // The images' format can change with another monitor or an HDR switch.
        let format = frame.image().format();
        if format != self.painter.format {
            self.painter = Painter::new(self.ready.device(), format)?;
        }
        let framebuffer = self.painter.framebuffers.get_or_make(frame, || {
            let attachments = vec![frame.view().clone()];
            let info = FramebufferCreateInfo { attachments, ..Default::default() };
            Framebuffer::new(self.painter.render_pass.clone(), info)
        })?;
        let begin = RenderPassBeginInfo {
            clear_values: vec![Some([0.01, 0.01, 0.02, 1.0].into())],
            ..RenderPassBeginInfo::framebuffer(framebuffer)
        };
        let extent = frame.extent().map(|side| side as f32);

        let commands = frame.record()?;
        commands
            .begin_render_pass(begin, Default::default())?
            .set_viewport(0, vec![Viewport { extent, ..Default::default() }].into())?
            .bind_pipeline_graphics(self.painter.pipeline.clone())?;
        // SAFETY: the shaders use no resources, and index their arrays with 0 to 2.
        unsafe { commands.draw(3, 1, 0, 0) }?.end_render_pass(Default::default())?;
        Ok(())
    }

    fn event(&mut self, _: &WindowEvent, control: &mut Control) -> Result {
        if self.args.is_done(&self.ready, control.presenter()) {
            control.exit();
        }
        Ok(())
    }

    fn restart(
        self,
        error: Self::Error,
    ) -> Result<impl FnOnce(Restart) -> Result<(Self, Presenter)>> {
        let args = self.args;
        if !args.restart {
            return Err(error);
        }
        Ok(move |restart: Restart| {
            Ok(restart.set_up(Builder::new(NAME), |builder| start(builder, args.clone()))?)
        })
    }
}

/// Everything that must be made again when the images' format changes.
struct Painter {
    format: Format,
    render_pass: Arc<RenderPass>,
    pipeline: Arc<GraphicsPipeline>,
    framebuffers: PerImage<Arc<Framebuffer>>,
}

impl Painter {
    fn new(device: &Arc<Device>, format: Format) -> Result<Self> {
        let render_pass = single_pass_renderpass!(
            device.clone(),
            attachments: { color: { format: format, samples: 1, load_op: Clear, store_op: Store } },
            pass: { color: [color], depth_stencil: {} },
        )?;
        let (stages, layout) = common::compile(device, SHADERS)?;
        let info = GraphicsPipelineCreateInfo {
            stages: stages.into(),
            vertex_input_state: Some(Default::default()),
            input_assembly_state: Some(Default::default()),
            viewport_state: Some(Default::default()),
            rasterization_state: Some(Default::default()),
            multisample_state: Some(Default::default()),
            color_blend_state: Some(ColorBlendState::with_attachment_states(1, Default::default())),
            dynamic_state: [DynamicState::Viewport].into_iter().collect(),
            subpass: Some(render_pass.clone().first_subpass().into()),
            ..GraphicsPipelineCreateInfo::layout(layout)
        };
        let pipeline = GraphicsPipeline::new(device.clone(), None, info)?;
        Ok(Self { format, render_pass, pipeline, framebuffers: PerImage::new() })
    }
}
