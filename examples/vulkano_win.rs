//! An app on winit 0.28, whose surface comes from vulkano-win. `--frames N` ends it after N frames.
//!
//! `vkstage::run` needs winit 0.30, so this has a loop of its own.

mod common;

use common::{Args, Result};
use std::{process::ExitCode, sync::Arc};
use vkstage::{Builder, PresentOptions, Presenter, vulkano::image::ImageUsage};
use winit_028::{
    event::{Event, StartCause, WindowEvent},
    event_loop::{ControlFlow, EventLoop},
    platform::run_return::EventLoopExtRunReturn,
    window::WindowBuilder,
};

fn run() -> Result {
    let args = Args::parse()?;
    let mut event_loop = EventLoop::new();
    let window = Arc::new(WindowBuilder::new().with_title("vulkano-win").build(&event_loop)?);
    let (ready, mut presenter) = Builder::new("vulkano-win")
        .vulkano_win(window.clone())?
        .select()?
        .build_with_presenter(PresentOptions::new().require(ImageUsage::TRANSFER_DST))?;

    let mut outcome = Ok(());
    event_loop.run_return(|event, _, flow| match event {
        Event::WindowEvent {
            event: WindowEvent::CloseRequested | WindowEvent::Destroyed, ..
        } => flow.set_exit(),
        Event::WindowEvent { event: WindowEvent::Resized(size), .. } => presenter.resize(size),
        Event::NewEvents(
            StartCause::Init | StartCause::Poll | StartCause::ResumeTimeReached { .. },
        ) => {
            window.request_redraw();
        }
        Event::RedrawRequested(_) if *flow != ControlFlow::Exit => {
            outcome = draw(&mut presenter);
            *flow = match presenter.retry_at() {
                _ if outcome.is_err() || args.is_done(&ready, &presenter) => ControlFlow::Exit,
                Some(at) => ControlFlow::WaitUntil(at),
                // The picture never changes, so only `--frames` needs it drawn again.
                None if args.frames.is_some() => ControlFlow::Poll,
                None => ControlFlow::Wait,
            };
        }
        _ => {}
    });
    outcome
}

fn draw(presenter: &mut Presenter) -> Result {
    if let Some(frame) = presenter.acquire()? {
        common::clear(&frame, [0.1, 0.5, 0.2, 1.0])?;
        presenter.present(frame)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    common::report(run)
}
