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
//! as a window can be opened, and the set-up goes there:
//!
//! ```
//! use vkstage::Builder;
//! use vkstage::winit::{dpi::LogicalSize, event_loop::ActiveEventLoop, window::Window};
//!
//! fn start(event_loop: &ActiveEventLoop) -> vkstage::Result<()> {
//!     let attributes = Window::default_attributes().with_inner_size(LogicalSize::new(640, 480));
//!     let builder = Builder::new("Tutorial").window(event_loop, attributes)?;
//!     assert!(builder.instance().enabled_extensions().khr_surface);
//!     Ok(())
//! }
//! # testkit::in_event_loop(|event_loop| Ok(start(event_loop)?));
//! ```
//!
//! The next three chapters add to `start`. In the [last](super::ch6_presenting) it returns the app,
//! and `run` takes over. An app with [a loop of its own](crate::recipes::own_loop) does the same in
//! winit's `resumed`. If it has a window already, it passes that to
//! [`surface`](crate::Builder::surface) instead.
//!
//! # What the stage guarantees
//!
//! A `Builder<WithSurface>` proves that an instance, a surface and at least one GPU exist. The
//! window stays open for as long as anything made from it lives.
//!
//! # The mistake that does not compile
//!
//! Not every GPU can reach every window: on a laptop, the screen may be wired to only one of two. A
//! GPU that is chosen before the surface exists works on most machines, and fails on those.
//!
//! ```compile_fail,E0599
//! # use vkstage::Builder;
//! Builder::new("Tutorial").select();
//! // error: call `.window(..)` or `.surface(..)` first
//! ```
//!
//! Next: [choosing a GPU](super::ch3_gpu).
