//! Two windows on one device. Close either, or press a key to open another. `--frames N` ends it
//! after N frames.

mod common;

use common::{Args, Result};
use std::{collections::HashMap, process::ExitCode, sync::Arc};
use vkstage::{
    Builder, PresentOptions, Presenter, Ready,
    vulkano::image::ImageUsage,
    winit::{
        application::ApplicationHandler,
        event::WindowEvent,
        event_loop::ActiveEventLoop,
        window::{Window, WindowId},
    },
};

const COLORS: [[f32; 4]; 2] = [[0.7, 0.2, 0.1, 1.0], [0.1, 0.3, 0.7, 1.0]];

struct App {
    ready: Option<Ready>,
    windows: HashMap<WindowId, (Presenter, [f32; 4])>,
    frames_left: u64,
    outcome: Result,
}

impl App {
    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result {
        let attributes = Window::default_attributes().with_title("Two windows");
        let ready = match &mut self.ready {
            Some(ready) => ready,
            // The window that the GPU is chosen for lives as long as `Ready`. It stays hidden
            // here, so that any of the visible ones can close first.
            empty => empty.insert(
                Builder::new("Two windows")
                    .window(event_loop, attributes.clone().with_visible(false))?
                    .select()?
                    .build()?,
            ),
        };
        let window = Arc::new(event_loop.create_window(attributes)?);
        let (id, color) = (window.id(), COLORS[self.windows.len() % 2]);
        let options = PresentOptions::new().require(ImageUsage::TRANSFER_DST);
        self.windows.insert(id, (ready.presenter_for(window, options)?, color));
        Ok(())
    }

    fn draw(&mut self) -> Result {
        let Some(ready) = &self.ready else { return Ok(()) };
        let mut drew = false;
        for (presenter, color) in self.windows.values_mut() {
            drew |= common::clear(ready, presenter, *color)?;
        }
        self.frames_left -= u64::from(drew);
        Ok(())
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.outcome = self.open(event_loop).and_then(|()| self.open(event_loop));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        match (event, self.windows.get_mut(&id)) {
            (WindowEvent::CloseRequested, _) => drop(self.windows.remove(&id)),
            (WindowEvent::Resized(size), Some((presenter, _))) => presenter.resize(size),
            (WindowEvent::KeyboardInput { event, is_synthetic: false, .. }, _)
                if event.state.is_pressed() && !event.repeat && self.outcome.is_ok() =>
            {
                self.outcome = self.open(event_loop);
            }
            _ => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if self.frames_left > 0 && self.outcome.is_ok() && !self.windows.is_empty() {
            self.outcome = self.draw();
        } else {
            event_loop.exit();
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        let open = self.windows.drain().count();
        if let Some(ready) = self.ready.take() {
            println!("Ended with {open} windows open on {}", ready.gpu());
        }
    }
}

fn main() -> ExitCode {
    common::report(|| {
        let frames_left = Args::parse()?.frames.unwrap_or(u64::MAX);
        let mut app = App { ready: None, windows: HashMap::new(), frames_left, outcome: Ok(()) };
        common::run_app(&mut app)?;
        app.outcome
    })
}
