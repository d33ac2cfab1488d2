//! Asks for a compute queue and a transfer queue besides graphics and present, and prints the plan.

mod common;

use std::process::ExitCode;
use vkstage::{Builder, queue, winit::window::Window};

fn main() -> ExitCode {
    common::report(|| {
        common::once(|event_loop| {
            // Each request goes to the most specialised family that can give it a queue of its own.
            let (compute, transfer) = (queue::compute(), queue::transfer());
            let ready = Builder::new("Queues")
                .window(event_loop, Window::default_attributes().with_visible(false))?
                .queue(&compute)
                .queue(&transfer)
                .select()?
                .build()?;

            println!("{}", ready.gpu());
            for assignment in ready.report().chosen().into_iter().flat_map(|gpu| gpu.queues()) {
                println!("  {assignment}");
            }
            let families =
                [ready.graphics_queue(), ready.queue(&transfer)?].map(|q| q.queue_family_index());
            if families[0] != families[1] {
                println!("Uploads cross families: share their resources between {families:?}.");
            }
            Ok(())
        })
    })
}
