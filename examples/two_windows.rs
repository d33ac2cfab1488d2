//! Two windows on one device, in the app's own event loop. Either can be closed first. They are
//! drawn on request; `--frames N` draws all the time instead, and ends once one has shown N frames.

mod common;

use common::{Args, Result};
use std::{collections::HashMap, process::ExitCode, sync::Arc, time::Instant};
use vkstage::{
    Builder, PresentOptions, Presenter, Ready, gpu,
    vulkano::image::ImageUsage,
    winit::{
        application::ApplicationHandler,
        dpi::LogicalPosition,
        event::WindowEvent,
        event_loop::{ActiveEventLoop, ControlFlow},
        window::{Window, WindowId},
    },
};

fn main() -> ExitCode {
    common::report(|| {
        let args = Args::parse()?;
        let mut app = TwoWindows { args, ready: None, panes: HashMap::new(), outcome: Ok(()) };
        vkstage::event_loop_builder()?.build().map_err(vkstage::Error::from)?.run_app(&mut app)?;
        app.outcome
    })
}

struct TwoWindows {
    args: Args,
    ready: Option<Ready>,
    panes: HashMap<WindowId, Pane>,
    outcome: Result,
}

/// One window, which closes when this is dropped.
struct Pane {
    presenter: Presenter,
    color: [f32; 4],
    /// When to try again a frame that was not shown.
    retry_at: Option<Instant>,
}

impl TwoWindows {
    fn start(&mut self, event_loop: &ActiveEventLoop) -> Result {
        let at = |x| Window::default_attributes().with_position(LogicalPosition::new(x, 100));
        let options = PresentOptions::new().require(ImageUsage::TRANSFER_DST);
        let (mut ready, first) = Builder::new("Two windows")
            .window(event_loop, at(50).with_title("Red"))?
            .prefer(gpu::named(&self.args.gpu))
            .select()?
            .build_with_presenter(options.clone())?;
        // Otherwise the first window would stay open for as long as `ready` lives.
        ready.release_window();

        let window = Arc::new(event_loop.create_window(at(450).with_title("Blue"))?);
        let second = ready.presenter_for(window, options)?;

        for (presenter, color) in [(first, [0.7, 0.2, 0.1, 1.0]), (second, [0.1, 0.3, 0.7, 1.0])] {
            let pane = Pane { presenter, color, retry_at: None };
            self.panes.insert(pane.window().id(), pane);
        }
        self.ready = Some(ready);
        Ok(())
    }

    fn resume(&mut self, event_loop: &ActiveEventLoop) -> Result {
        // Android and iOS resume an app many times.
        if self.ready.is_none() {
            self.start(event_loop)?;
        }
        for pane in self.panes.values_mut() {
            pane.presenter.resume()?;
            pane.window().request_redraw();
        }
        Ok(())
    }

    fn suspend(&mut self) -> Result {
        for pane in self.panes.values_mut() {
            pane.presenter.suspend()?;
        }
        Ok(())
    }

    fn handle(&mut self, event_loop: &ActiveEventLoop, id: WindowId, event: WindowEvent) -> Result {
        let (Some(ready), Some(pane)) = (&self.ready, self.panes.get_mut(&id)) else {
            return Ok(());
        };
        pane.presenter.handle_event(&event);
        match event {
            WindowEvent::RedrawRequested if self.args.is_done(ready, &pane.presenter) => {
                self.panes.clear();
            }
            WindowEvent::RedrawRequested => pane.draw(&self.args)?,
            WindowEvent::Resized(_) | WindowEvent::Occluded(false) => {
                pane.window().request_redraw()
            }
            WindowEvent::CloseRequested | WindowEvent::Destroyed => drop(self.panes.remove(&id)),
            _ => {}
        }
        if self.panes.is_empty() {
            event_loop.exit();
        }
        Ok(())
    }

    fn retry_or_sleep(&mut self, event_loop: &ActiveEventLoop) -> Result {
        for pane in self.panes.values_mut() {
            // `request_redraw` would not do, as Wayland holds its event back after a failed present.
            if pane.retry_at.is_some_and(|at| at <= Instant::now()) {
                pane.draw(&self.args)?;
            }
        }
        let wake_at = self.panes.values().filter_map(|pane| pane.retry_at).min();
        event_loop.set_control_flow(wake_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        Ok(())
    }

    /// winit's handlers cannot return an error, so the first is kept for `main`.
    fn attempt(&mut self, event_loop: &ActiveEventLoop, step: impl FnOnce(&mut Self) -> Result) {
        if self.outcome.is_ok() {
            self.outcome = step(self).inspect_err(|_| event_loop.exit());
        }
    }
}

impl Pane {
    fn window(&self) -> &Window {
        self.presenter.window().expect("both windows are winit's")
    }

    fn draw(&mut self, args: &Args) -> Result {
        if let Some(frame) = self.presenter.acquire()? {
            common::clear(&frame, self.color)?;
            self.presenter.present(frame)?;
        }
        self.retry_at = self.presenter.retry_at();
        if self.retry_at.is_none() && args.frames.is_some() {
            self.window().request_redraw();
        }
        Ok(())
    }
}

impl ApplicationHandler for TwoWindows {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.attempt(event_loop, |app| app.resume(event_loop));
    }

    fn suspended(&mut self, event_loop: &ActiveEventLoop) {
        self.attempt(event_loop, Self::suspend);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        self.attempt(event_loop, |app| app.handle(event_loop, id, event));
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.attempt(event_loop, |app| app.retry_or_sleep(event_loop));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // A surface must be destroyed while the display is still connected.
        self.panes.clear();
    }
}
