//! A frame that would race with the CPU is refused, and the next one is drawn as usual.
//!
//! It needs nothing but vkstage, and works the same when built with `panic = "abort"`.

use vkstage::{
    Builder, Error, PresentOptions, Presenter, Ready,
    vulkano::{
        buffer::{Buffer, BufferCreateInfo, BufferUsage},
        memory::allocator::{AllocationCreateInfo, MemoryTypeFilter},
    },
    winit::{
        application::ApplicationHandler, event::WindowEvent, event_loop::ActiveEventLoop,
        window::WindowId,
    },
};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn count_frames(ready: &Ready, presenter: &mut Presenter) -> Result {
    let memory_type_filter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
    let counter = Buffer::from_iter(
        ready.memory_allocator().clone(),
        BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() },
        AllocationCreateInfo { memory_type_filter, ..Default::default() },
        [0_u32],
    )?;
    for number in 1..=3 {
        let Some(frame) = presenter.acquire()? else { continue };
        frame.record()?.fill_buffer(counter.clone(), number)?;

        // The mistake: the second frame is presented while the CPU is reading what it writes.
        let guard = (number == 2).then(|| counter.read()).transpose()?;
        match presenter.present(frame) {
            Err(refusal @ Error::ResourceUnavailable { .. }) => println!("refused: {refusal}"),
            presented => presented?,
        }
        drop(guard);

        presenter.wait_idle()?;
        println!("after frame {number}, the counter is {}", counter.read()?[0]);
    }
    Ok(())
}

fn start(event_loop: &ActiveEventLoop) -> Result {
    let builder = Builder::new("Refusal").window(event_loop, Default::default())?;
    let (ready, mut presenter) = builder.select()?.build_with_presenter(PresentOptions::new())?;
    count_frames(&ready, &mut presenter)
}

struct Once(Result);

impl ApplicationHandler for Once {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.0 = start(event_loop);
        event_loop.exit();
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
}

fn main() -> Result {
    let mut once = Once(Ok(()));
    vkstage::event_loop_builder()?.build()?.run_app(&mut once)?;
    once.0
}
