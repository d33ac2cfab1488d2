//! Prints this machine's layers, and the report on its GPUs.

mod common;

use std::process::ExitCode;
use vkstage::{Builder, winit::window::Window};

fn main() -> ExitCode {
    common::report(|| {
        let system = Builder::new("GPUs").probe()?;
        println!("Vulkan loader {}", system.api_version());
        for layer in system.layers() {
            println!("layer {}: {}", layer.name(), layer.description());
        }
        common::once(|event_loop| {
            let attributes = Window::default_attributes().with_visible(false);
            let selected = Builder::new("GPUs").window(event_loop, attributes)?.select()?;
            println!("\n{}", selected.report());
            if let Some(surface) = selected.gpu().surface() {
                println!("\nThe first in the ranking offers this window:");
                println!("  formats {:?}", surface.formats());
                println!("  present modes {:?}", surface.present_modes());
                println!("  usage {:?}", surface.usage());
            }
            Ok(())
        })
    })
}
