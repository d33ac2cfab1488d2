//! A window that is drawn only on request, and otherwise sleeps. Any key changes its colour.
//! It stays hidden until its first frame, so that nobody sees an empty window during start-up.
//! `--frames N` draws all the time instead, and ends after N frames.

mod common;

use common::{Args, Result};
use std::{error::Error, process::ExitCode};
use vkstage::{
    App, Builder, Control, Frame, PresentOptions, Ready, gpu,
    vulkano::image::ImageUsage,
    winit::{event::WindowEvent, window::Window},
};

const COLORS: [[f32; 4]; 3] = [[0.1, 0.2, 0.6, 1.0], [0.6, 0.2, 0.1, 1.0], [0.1, 0.5, 0.2, 1.0]];

struct Clear {
    args: Args,
    ready: Ready,
    color: usize,
}

impl App for Clear {
    type Error = Box<dyn Error>;

    fn render(&mut self, frame: &Frame, control: &mut Control) -> Result {
        if control.presenter().presented_count() == 0 {
            control.window().set_visible(true);
        }
        common::clear(frame, COLORS[self.color])
    }

    fn event(&mut self, event: &WindowEvent, control: &mut Control) -> Result {
        if let WindowEvent::KeyboardInput { event, is_synthetic: false, .. } = event
            && event.state.is_pressed()
        {
            self.color = (self.color + 1) % COLORS.len();
            control.window().request_redraw();
        }
        if self.args.is_done(&self.ready, control.presenter()) {
            control.exit();
        }
        Ok(())
    }

    fn is_animating(&self) -> bool {
        self.args.frames.is_some()
    }
}

fn main() -> ExitCode {
    common::report(|| {
        let args = Args::parse()?;
        vkstage::run(|event_loop| {
            let (ready, presenter) = Builder::new("Clear")
                .window(event_loop, Window::default_attributes().with_visible(false))?
                .prefer(gpu::named(&args.gpu))
                .select()?
                .build_with_presenter(PresentOptions::new().require(ImageUsage::TRANSFER_DST))?;
            Ok((Clear { args, ready, color: 0 }, presenter))
        })
    })
}
