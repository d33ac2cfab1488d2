//! A flight over a landscape, with the hooks that a game needs: mouse look, a fixed tick, a loader
//! thread and a close that asks first. The title shows what each is doing.
//!
//! Click to look around with the mouse, and press Escape to stop. W, A, S and D fly, and P pauses.
//! `--gpu NAME` prefers a GPU, and `--frames N` ends it after N frames.

mod common;

use common::{Args, Result};
use std::{
    collections::HashSet,
    error::Error,
    f32::consts::{FRAC_PI_2, TAU},
    process::ExitCode,
    sync::{
        Arc,
        mpsc::{self, Receiver},
    },
    task::Waker,
    thread,
    time::{Duration, Instant},
};
use vkstage::{
    App, Builder, Control, Frame, PerImage, PresentOptions, Presenter, Ready, gpu,
    vulkano::{
        buffer::{BufferContents, BufferUsage, Subbuffer},
        command_buffer::RenderPassBeginInfo,
        device::Device,
        format::Format,
        memory::allocator::MemoryTypeFilter,
        pipeline::{
            DynamicState, GraphicsPipeline, Pipeline,
            graphics::{
                GraphicsPipelineCreateInfo,
                color_blend::ColorBlendState,
                input_assembly::{InputAssemblyState, PrimitiveTopology},
                vertex_input::{Vertex, VertexDefinition},
                viewport::Viewport,
            },
        },
        render_pass::{Framebuffer, FramebufferCreateInfo, RenderPass},
        single_pass_renderpass,
    },
    winit::{
        event::{DeviceEvent, ElementState::Pressed, KeyEvent, WindowEvent},
        event_loop::ActiveEventLoop,
        keyboard::{KeyCode, PhysicalKey},
        window::{CursorGrabMode, Window},
    },
};

const STEP: Duration = Duration::from_micros(1_000_000 / 60);
/// After a longer stall, the flight skips time and does not catch up.
const LONGEST_LAG: Duration = Duration::from_millis(250);
const UNITS_PER_STEP: f32 = 0.15;
const RADIANS_PER_COUNT: f32 = 0.003;

fn main() -> ExitCode {
    common::report(|| {
        let args = Args::parse()?;
        vkstage::run(|event_loop| start(event_loop, args))
    })
}

pub(crate) fn start(event_loop: &ActiveEventLoop, args: Args) -> Result<(Fly, Presenter)> {
    let (ready, presenter) = Builder::new("Fly")
        .window(event_loop, Window::default_attributes())?
        .prefer(gpu::named(&args.gpu))
        .select()?
        .build_with_presenter(PresentOptions::new())?;
    let fly = Fly {
        args,
        painter: Painter::new(ready.device(), presenter.format())?,
        ready,
        camera: Camera { position: [0.0, 6.0, -20.0], yaw: 0.0, pitch: -0.2, aspect: 1.0 },
        held_keys: HashSet::new(),
        is_looking: false,
        next_step: Some(Instant::now()),
        steps: 0,
        loader: None,
        landscape: None,
        loads: 0,
        is_asking: false,
        title: String::new(),
    };
    Ok((fly, presenter))
}

pub(crate) struct Fly {
    args: Args,
    ready: Ready,
    painter: Painter,
    camera: Camera,
    held_keys: HashSet<KeyCode>,
    is_looking: bool,
    /// `None` while paused.
    next_step: Option<Instant>,
    steps: u32,
    loader: Option<Receiver<Vec<Point>>>,
    landscape: Option<Subbuffer<[Point]>>,
    loads: u32,
    /// Whether one close has been refused.
    is_asking: bool,
    title: String,
}

impl App for Fly {
    type Error = Box<dyn Error>;

    fn event(&mut self, event: &WindowEvent, control: &mut Control) -> Result {
        match *event {
            WindowEvent::CloseRequested if !self.is_asking => {
                self.is_asking = true;
                control.keep_open();
            }
            WindowEvent::MouseInput { state: Pressed, .. } => self.look(control.window(), true),
            WindowEvent::Focused(false) => self.look(control.window(), false),
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, repeat: false, .. },
                ..
            } => match (key, state) {
                (KeyCode::Escape, Pressed) => {
                    self.is_asking = false;
                    self.look(control.window(), false);
                }
                (KeyCode::KeyP, Pressed) => {
                    self.next_step = self.next_step.is_none().then(Instant::now)
                }
                (_, Pressed) => _ = self.held_keys.insert(key),
                _ => _ = self.held_keys.remove(&key),
            },
            _ => {}
        }
        if self.args.is_done(&self.ready, control.presenter()) {
            control.exit();
        }
        Ok(())
    }

    fn device_event(&mut self, event: &DeviceEvent, control: &mut Control) -> Result {
        if let DeviceEvent::MouseMotion { delta: (x, y) } = *event
            && self.is_looking
        {
            self.camera.turn(x as f32 * RADIANS_PER_COUNT, -y as f32 * RADIANS_PER_COUNT);
            control.window().request_redraw();
        }
        Ok(())
    }

    fn tick(&mut self, control: &mut Control) -> Result<Option<Instant>> {
        let loader = self.loader.get_or_insert_with(|| start_loader(control.waker().clone()));
        if let Ok(points) = loader.try_recv() {
            let (usage, access) =
                (BufferUsage::VERTEX_BUFFER, MemoryTypeFilter::HOST_SEQUENTIAL_WRITE);
            self.landscape = Some(common::buffer(&self.ready, usage, access, points.into_iter())?);
            self.loads += 1;
            control.window().request_redraw();
        }

        let now = Instant::now();
        while let Some(due) = self.next_step.filter(|&due| due <= now) {
            self.step();
            self.next_step = Some(if now - due > LONGEST_LAG { now } else { due } + STEP);
        }
        self.update_title(control.window());
        Ok(self.next_step)
    }

    fn is_animating(&self) -> bool {
        self.next_step.is_some()
    }

    fn render(&mut self, frame: &Frame, _: &mut Control) -> Result {
        if frame.image().format() != self.painter.format {
            self.painter = Painter::new(self.ready.device(), frame.image().format())?;
        }
        let Painter { render_pass, pipeline, framebuffers, .. } = &self.painter;
        let framebuffer = framebuffers.get_or_make(frame, || {
            let attachments = vec![frame.view().clone()];
            let info = FramebufferCreateInfo { attachments, ..Default::default() };
            Framebuffer::new(render_pass.clone(), info)
        })?;
        let begin = RenderPassBeginInfo {
            clear_values: vec![Some([0.0, 0.0, 0.0, 1.0].into())],
            ..RenderPassBeginInfo::framebuffer(framebuffer)
        };
        let extent = frame.extent().map(|side| side as f32);
        self.camera.aspect = extent[0] / extent[1];

        let commands = frame.record()?;
        commands.begin_render_pass(begin, Default::default())?;
        if let Some(landscape) = &self.landscape {
            commands
                .set_viewport(0, vec![Viewport { extent, ..Default::default() }].into())?
                .bind_pipeline_graphics(pipeline.clone())?
                .push_constants(pipeline.layout().clone(), 0, self.camera)?
                .bind_vertex_buffers(0, landscape.clone())?;
            // SAFETY: the shaders read only the vertices and the push constants.
            unsafe { commands.draw(landscape.len() as u32, 1, 0, 0) }?;
        }
        commands.end_render_pass(Default::default())?;
        Ok(())
    }
}

impl Fly {
    fn step(&mut self) {
        let held = |key| f32::from(self.held_keys.contains(&key)) * UNITS_PER_STEP;
        let ahead = held(KeyCode::KeyW) - held(KeyCode::KeyS);
        let right = held(KeyCode::KeyD) - held(KeyCode::KeyA);
        self.camera.fly(ahead, right);
        self.steps += 1;
    }

    fn look(&mut self, window: &Window, is_looking: bool) {
        use CursorGrabMode::{Confined, Locked};
        // X11 cannot lock the cursor, and macOS cannot confine it. The view turns without either.
        let _ = match is_looking {
            true => window.set_cursor_grab(Locked).or_else(|_| window.set_cursor_grab(Confined)),
            false => window.set_cursor_grab(CursorGrabMode::None),
        };
        window.set_cursor_visible(!is_looking);
        self.is_looking = is_looking;
    }

    fn update_title(&mut self, window: &Window) {
        let (seconds, heading) = ((self.steps * STEP).as_secs(), self.camera.yaw.to_degrees());
        let state = match self.next_step {
            _ if self.is_asking => "close again to leave, or press Escape",
            None => "paused",
            Some(_) if self.is_looking => "looking",
            Some(_) => "click to look around",
        };
        let title = format!(
            "Fly: second {seconds}, landscape {}, heading {heading:.0}: {state}",
            self.loads
        );
        if title != self.title {
            window.set_title(&title);
            self.title = title;
        }
    }
}

/// The shaders' `Camera`.
#[derive(BufferContents, Clone, Copy)]
#[repr(C)]
struct Camera {
    position: [f32; 3],
    yaw: f32,
    pitch: f32,
    aspect: f32,
}

impl Camera {
    fn turn(&mut self, right: f32, up: f32) {
        self.yaw = (self.yaw + right).rem_euclid(TAU);
        self.pitch = (self.pitch + up).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    fn fly(&mut self, ahead: f32, right: f32) {
        let ((sin, cos), level) = (self.yaw.sin_cos(), ahead * self.pitch.cos());
        let [x, y, z] = &mut self.position;
        *x += level * sin + right * cos;
        *y += ahead * self.pitch.sin();
        *z += level * cos - right * sin;
    }
}

#[derive(BufferContents, Vertex)]
#[repr(C)]
struct Point {
    #[format(R32G32B32_SFLOAT)]
    position: [f32; 3],
}

/// Sends a new landscape each second, as a thread that reads from a disk might.
fn start_loader(waker: Waker) -> Receiver<Vec<Point>> {
    let (sender, receiver) = mpsc::sync_channel(1);
    thread::spawn(move || {
        let mut phase = 0.0;
        while sender.send(landscape(phase)).is_ok() {
            waker.wake_by_ref();
            phase += 0.05;
            thread::sleep(Duration::from_secs(1));
        }
    });
    receiver
}

/// A grid of hills, with two points for each line.
fn landscape(phase: f32) -> Vec<Point> {
    let point = |(x, z): (i8, i8)| {
        let (x, z) = (f32::from(x), f32::from(z));
        Point { position: [x, (x * 0.3 + phase).sin() + (z * 0.2 - phase).cos(), z] }
    };
    let corners = (-32..32).flat_map(|x| (-32..32).map(move |z| (x, z)));
    corners.flat_map(|(x, z)| [(x, z), (x + 1, z), (x, z), (x, z + 1)]).map(point).collect()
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
        let (stages, layout) = common::compile(device, include_str!("fly.wgsl"))?;
        let topology = PrimitiveTopology::LineList;
        let info = GraphicsPipelineCreateInfo {
            vertex_input_state: Some(Point::per_vertex().definition(&stages[0].entry_point)?),
            stages: stages.into(),
            input_assembly_state: Some(InputAssemblyState { topology, ..Default::default() }),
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
