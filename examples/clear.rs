//! The smallest whole program: a window, cleared to blue. `--frames N` ends it after N frames.

use std::{env, error::Error};
use vkstage::vulkano::{command_buffer::*, image::ImageUsage, sync::GpuFuture};
use vkstage::winit::{
    application::ApplicationHandler, event::WindowEvent, event_loop::*, window::*,
};
use vkstage::{Builder, PresentOptions, Presenter, Ready};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

fn start(event_loop: &ActiveEventLoop) -> vkstage::Result<(Ready, Presenter)> {
    Builder::new("Clear")
        .window(event_loop, Window::default_attributes())?
        .select()?
        .build_with_presenter(PresentOptions::new().require(ImageUsage::TRANSFER_DST))
}

struct App {
    vulkan: Option<(Ready, Presenter)>,
    frames_left: u64,
    outcome: Result,
}

impl App {
    fn draw(&mut self) -> Result {
        let Some((ready, presenter)) = &mut self.vulkan else { return Ok(()) };
        let Some(frame) = presenter.acquire()? else { return Ok(()) };
        let queue = ready.graphics_queue();
        let mut commands = AutoCommandBufferBuilder::primary(
            ready.command_buffer_allocator().clone(),
            queue.queue_family_index(),
            CommandBufferUsage::OneTimeSubmit,
        )?;
        commands.clear_color_image(ClearColorImageInfo {
            clear_value: [0.1, 0.2, 0.6, 1.0].into(),
            ..ClearColorImageInfo::image(frame.image().clone())
        })?;
        presenter.present(frame.then_execute(queue.clone(), commands.build()?)?)?;
        self.frames_left -= 1;
        Ok(())
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.outcome = start(event_loop).map(|made| self.vulkan = Some(made)).map_err(Into::into);
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match (event, &mut self.vulkan) {
            (WindowEvent::CloseRequested, _) => self.frames_left = 0,
            (WindowEvent::Resized(size), Some((_, presenter))) => presenter.resize(size),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if self.frames_left > 0 && self.outcome.is_ok() {
            self.outcome = self.draw();
        } else {
            self.vulkan = None;
            event_loop.exit();
        }
    }
}

fn main() -> Result {
    let frames = env::args().skip_while(|word| word != "--frames").nth(1);
    let frames = frames.or(env::var("EXAMPLE_FRAMES").ok());
    let frames_left = frames.map_or(Ok(u64::MAX), |frames| frames.parse())?;
    let mut app = App { vulkan: None, frames_left, outcome: Ok(()) };
    let event_loop = EventLoop::new().map_err(vkstage::Error::from)?;
    event_loop.set_control_flow(ControlFlow::Poll);
    event_loop.run_app(&mut app)?;
    app.outcome
}
