//! How old the newest mouse position is when an app starts to draw, on a GPU that takes time.

use crate::{Result, desktop::Desktop, process, statistics::median};
use std::{
    env,
    error::Error,
    process::Command,
    thread,
    time::{Duration, Instant},
};
use testkit::{Pace, Simulation};
use vkstage::{App, Builder, Control, Frame, PresentOptions, Presenter, Ready, Validation};
use vulkano::{command_buffer::ClearColorImageInfo, image::ImageUsage};
use winit::{
    application::ApplicationHandler,
    dpi::PhysicalSize,
    event::WindowEvent,
    event_loop::{ActiveEventLoop, EventLoop},
    window::{Window, WindowId},
};
use x11rb::{connection::Connection, protocol::xproto::ConnectionExt};

const GPU_TIME: Duration = Duration::from_millis(33);
const WARM_UP: usize = 20;
const FRAMES: usize = 90;

/// The pointer's x coordinate is a clock: the time in milliseconds, modulo the window's width.
const WIDTH: u32 = 500;

const LOOPS: [&str; 3] = ["run", "own loop, wait_for_frame", "own loop, acquire alone"];

pub fn report() -> Result {
    if !process::has_programs("input", &[("Xvfb", "xvfb"), ("openbox", "openbox")]) {
        return Ok(());
    }
    let desktop = Desktop::openbox()?;
    println!("{:32}{:>8}{:>8}", "the age of a frame's input, ms", "age", "frame");
    for name in LOOPS {
        let mut command = Command::new(env::current_exe()?);
        desktop.host(command.args(["--child", "input", name]));
        let [age, frame] = process::figures(&process::output(&mut command)?)?;
        println!("  {name:30}{age:8.1}{frame:8.1}");
    }
    Ok(())
}

/// Prints the median age of the input and the median time of a frame, in one of the [`LOOPS`].
pub fn child(name: &str) -> Result {
    if name == LOOPS[0] {
        return vkstage::run(Watcher::start);
    }
    let mut own_loop = OwnLoop { waits_first: name == LOOPS[1], parts: None, outcome: Ok(()) };
    EventLoop::new()?.run_app(&mut own_loop)?;
    own_loop.outcome
}

struct Watcher {
    _ready: Ready,
    began: Instant,
    pointer_x: f64,
    /// When each frame began and how old its input was, in milliseconds.
    frames: Vec<[f64; 2]>,
}

impl Watcher {
    fn start(event_loop: &ActiveEventLoop) -> Result<(Self, Presenter)> {
        let driver = Simulation::new().start();
        let attributes = Window::default_attributes().with_inner_size(PhysicalSize::new(WIDTH, 50));
        let (ready, presenter) = Builder::new("Bench")
            .validation(Validation::Off)
            .library(driver.library())
            .window(event_loop, attributes)?
            .select()?
            .build_with_presenter(PresentOptions::new().require(ImageUsage::TRANSFER_DST))?;
        driver.set_pace(Pace::Takes(GPU_TIME));
        let window = u64::from(presenter.window().ok_or("no window")?.id()) as u32;
        let began = Instant::now();
        thread::spawn(move || move_pointer(window, began).expect("the pointer should move"));
        Ok((Self { _ready: ready, began, pointer_x: 0.0, frames: Vec::new() }, presenter))
    }

    fn see(&mut self, event: &WindowEvent) {
        if let WindowEvent::CursorMoved { position, .. } = event {
            self.pointer_x = position.x;
        }
    }

    fn record(&mut self, frame: &Frame, event_loop: &ActiveEventLoop) -> Result {
        let now = self.began.elapsed().as_secs_f64() * 1e3;
        self.frames.push([now, (now - self.pointer_x).rem_euclid(WIDTH.into())]);
        if self.frames.len() == WARM_UP + FRAMES {
            let frames = &self.frames[WARM_UP..];
            let age = median(frames.iter().map(|[_, age]| *age));
            println!("{age} {}", median(frames.windows(2).map(|pair| pair[1][0] - pair[0][0])));
            event_loop.exit();
        }
        frame.record()?.clear_color_image(ClearColorImageInfo::image(frame.image().clone()))?;
        Ok(())
    }
}

/// Moves the pointer about once a millisecond, as a gaming mouse does, until the process ends.
fn move_pointer(window: u32, began: Instant) -> Result {
    let (connection, _) = x11rb::connect(None)?;
    loop {
        let x = began.elapsed().as_millis() % u128::from(WIDTH);
        connection.warp_pointer(x11rb::NONE, window, 0, 0, 0, 0, x as i16, 25)?;
        connection.flush()?;
        thread::sleep(Duration::from_millis(1));
    }
}

impl App for Watcher {
    type Error = Box<dyn Error>;

    fn render(&mut self, frame: &Frame, control: &mut Control<'_>) -> Result {
        self.record(frame, control.event_loop())
    }

    fn event(&mut self, event: &WindowEvent, _: &mut Control<'_>) -> Result {
        self.see(event);
        Ok(())
    }
}

/// The loop of the manual's recipe, with or without its wait after each present.
struct OwnLoop {
    waits_first: bool,
    parts: Option<(Watcher, Presenter)>,
    outcome: Result,
}

impl OwnLoop {
    fn handle(&mut self, event_loop: &ActiveEventLoop, event: &WindowEvent) -> Result {
        let Some((watcher, presenter)) = &mut self.parts else { return Ok(()) };
        presenter.handle_event(event);
        watcher.see(event);
        if *event == WindowEvent::RedrawRequested {
            if let Some(frame) = presenter.acquire()? {
                watcher.record(&frame, event_loop)?;
                presenter.present(frame)?;
            }
            if self.waits_first {
                presenter.wait_for_frame()?;
            }
            presenter.window().ok_or("no window")?.request_redraw();
        }
        Ok(())
    }
}

impl ApplicationHandler for OwnLoop {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let started = Watcher::start(event_loop).inspect_err(|_| event_loop.exit());
        self.outcome = started.map(|parts| self.parts = Some(parts));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if !event_loop.exiting() {
            self.outcome = self.handle(event_loop, &event).inspect_err(|_| event_loop.exit());
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.parts = None;
    }
}
