//! Chapter 2: the window and its surface.
//!
//! Vulkan does not open windows. The window system does, here through `winit`, and Vulkan gets a
//! *surface*: its own handle to the window's pixels. Each window system needs its own instance
//! extension for that, so the instance cannot be made until the window system is known.
//!
//! [`window`](crate::Builder::window) does it all in the right order. It makes the instance, checks
//! that there is a GPU, and only then opens the window and makes its surface.
//!
//! winit opens windows only inside its *event loop*, which hands an app its input and tells it when
//! to draw. [`vkstage::run`](crate::run) runs that loop. It calls a function of yours once, as soon
//! as a window can be opened, and the set-up goes there. This program opens a window, prints the
//! extensions that the window needed, and exits at the first frame:
//!
//! ```
//! use std::error::Error;
//! use vkstage::winit::{dpi::LogicalSize, event_loop::ActiveEventLoop, window::Window};
//! use vkstage::{App, Builder, Control, Frame, PresentOptions, Presenter};
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
//!
//! fn start(event_loop: &ActiveEventLoop) -> Result<(Tutorial, Presenter)> {
//!     let attributes = Window::default_attributes().with_inner_size(LogicalSize::new(640, 480));
//!     let builder = Builder::new("Tutorial").window(event_loop, attributes)?;
//!     println!("{:?}", builder.instance().enabled_extensions());
//!
//!     // The next chapters explain these two calls.
//!     let (_ready, presenter) = builder.select()?.build_with_presenter(PresentOptions::new())?;
//!     Ok((Tutorial, presenter))
//! }
//!
//! struct Tutorial;
//!
//! impl App for Tutorial {
//!     type Error = Box<dyn Error>;
//!
//!     fn render(&mut self, _: &Frame, control: &mut Control) -> Result {
//!         control.exit();
//!         Ok(())
//!     }
//! }
//!
//! fn main() -> Result {
//!     vkstage::run(start)
//! }
//! ```
//!
//! `start` returns the app, and a *presenter* that shows the app's frames in the window. `run` then
//! calls [`render`](crate::App::render) for each frame. The next three chapters change `start`, and
//! the [last](super::ch6_presenting) draws something in `render`.
//!
//! An app with [a loop of its own](crate::recipes::own_loop) makes the same calls in winit's
//! `resumed`. If it has a window already, it passes that window to
//! [`surface`](crate::Builder::surface) instead of calling `window`.
//!
//! # What the stage guarantees
//!
//! A `Builder<WithSurface>` proves that an instance, a surface and at least one GPU exist. The
//! window stays open for as long as anything made from it lives.
//!
//! # The mistake that does not compile
//!
//! Not every GPU can reach every window: on a laptop, the screen may be wired to only one of two.
//! An app that chooses its GPU before it has a surface works on most machines, and fails on such a
//! laptop.
//!
//! ```compile_fail,E0599
//! vkstage::Builder::new("Tutorial").select();
//! // error: call `.window(..)` or `.surface(..)` first
//! ```
//!
//! Next: [choosing a GPU](super::ch3_gpu).
