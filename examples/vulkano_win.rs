//! An app on winit 0.28, whose surface comes from vulkano-win. `--frames N` ends it after N frames.

mod common;

use common::{Args, Result};
use std::{process::ExitCode, sync::Arc};
use vkstage::{Builder, PresentOptions, vulkano::image::ImageUsage};
use winit_028::{
    event::{Event, WindowEvent},
    event_loop::EventLoop,
    platform::run_return::EventLoopExtRunReturn,
    window::WindowBuilder,
};

fn run() -> Result {
    let frames = Args::parse()?.frames;
    let mut event_loop = EventLoop::new();
    let window = Arc::new(WindowBuilder::new().with_title("vulkano-win").build(&event_loop)?);
    let (ready, mut presenter) = Builder::new("vulkano-win")
        .vulkano_win(window)?
        .select()?
        .build_with_presenter(PresentOptions::new().require(ImageUsage::TRANSFER_DST))?;

    let (mut drawn, mut outcome) = (0, Ok(()));
    event_loop.run_return(|event, _, flow| match event {
        Event::WindowEvent { event: WindowEvent::CloseRequested, .. } => flow.set_exit(),
        Event::WindowEvent { event: WindowEvent::Resized(size), .. } => presenter.resize(size),
        Event::MainEventsCleared if Some(drawn) == frames || outcome.is_err() => flow.set_exit(),
        Event::MainEventsCleared => {
            let drew = common::clear(&ready, &mut presenter, [0.1, 0.5, 0.2, 1.0]);
            outcome = drew.map(|drew| drawn += u64::from(drew));
        }
        _ => {}
    });
    outcome.map(|()| println!("Drew {drawn} green frames on {}", ready.gpu()))
}

fn main() -> ExitCode {
    common::report(run)
}
