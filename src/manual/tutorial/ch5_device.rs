//! Chapter 5: the logical device.
//!
//! A physical device only answers questions. To use it, an app opens a *logical device* on it,
//! naming the features, extensions and queues that it will use. They cannot change afterwards.
//! Every buffer, image and pipeline is then made from that device.
//!
//! `select` has decided all of that already. [`build`](crate::Builder::build) creates the device,
//! and [`build_with_presenter`](crate::Builder::build_with_presenter) makes a presenter as well.
//! Both return a [`Ready`](crate::Ready), which holds the device, its queues and allocators as plain
//! `vulkano` objects. An app keeps its `Ready` for as long as it runs.
//!
//! This program makes a buffer, has the GPU fill it, and reads the result:
//!
//! ```
//! use std::error::Error;
//! use vkstage::vulkano::buffer::{Buffer, BufferCreateInfo, BufferUsage};
//! use vkstage::vulkano::memory::allocator::{AllocationCreateInfo, MemoryTypeFilter};
//! use vkstage::winit::{event_loop::ActiveEventLoop, window::Window};
//! use vkstage::{App, Builder, Control, Frame, PresentOptions, Presenter, Ready};
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
//!
//! fn start(event_loop: &ActiveEventLoop) -> Result<(Tutorial, Presenter)> {
//!     let (ready, presenter) = Builder::new("Tutorial")
//!         .window(event_loop, Window::default_attributes())?
//!         .select()?
//!         .build_with_presenter(PresentOptions::new())?;
//!
//!     let numbers = Buffer::new_slice::<u32>(
//!         ready.memory_allocator().clone(),
//!         BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() },
//!         AllocationCreateInfo {
//!             // Memory that the CPU can read.
//!             memory_type_filter: MemoryTypeFilter::HOST_RANDOM_ACCESS,
//!             ..Default::default()
//!         },
//!         4,
//!     )?;
//!     let filling = ready.submit(ready.graphics_queue(), |commands| {
//!         commands.fill_buffer(numbers.clone(), 7)?;
//!         Ok(())
//!     })?;
//!     filling.wait()?;
//!     assert_eq!(*numbers.read()?, [7; 4]);
//!
//!     println!("{} filled the buffer", ready.gpu().name());
//!     Ok((Tutorial { _ready: ready }, presenter))
//! }
//!
//! struct Tutorial {
//!     _ready: Ready,
//! }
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
//! # Giving the GPU work
//!
//! An app does not call the GPU as it calls a function. It records commands in a *command buffer*
//! and submits that to a queue, and the GPU runs the commands some time later.
//! [`submit`](crate::Ready::submit) does both steps, and returns without waiting for the GPU.
//!
//! Wait only when the CPU needs the result, as it does above. A frame that uses a buffer or a
//! texture runs after the work that filled it, with no wait by the app.
//!
//! # When the best GPU does not start
//!
//! A GPU can meet every requirement and still fail here: it is out of memory, or its driver is half
//! updated. vkstage then tries the same GPU again, in the end without what was optional, because a
//! driver can list a feature and then refuse it. If that fails too, it releases what it made, logs a
//! warning, and tries the next GPU in the ranking. [`Ready::report`](crate::Ready::report) keeps the
//! reason for each failure.
//!
//! So the GPU in use may not be the one that `select` put first. Ask `Ready`, and not the stage
//! before:
//!
//! | To learn | Ask |
//! |---|---|
//! | whether an optional feature or tier is on | [`ready.features()`](crate::Ready::features), [`ready.has(&tier)`](crate::Ready::has) |
//! | a limit | [`ready.gpu().limits()`](crate::GpuInfo::limits) |
//! | which of several formats works, as for a depth image | [`ready.gpu().first_format(..)`](crate::GpuInfo::first_format) |
//!
//! Mind the difference between supported and enabled. `ready.gpu().features()` is what the GPU could
//! do, and `ready.features()` is what this app may use.
//!
//! # What the stage guarantees
//!
//! In a `Ready`, the device exists with all that was required, and so do its queues. That is why
//! [`graphics_queue`](crate::Ready::graphics_queue) and
//! [`present_queue`](crate::Ready::present_queue) return no `Result`.
//!
//! # The mistake that does not compile
//!
//! There is no way to a device on a GPU that has not been checked against the surface:
//!
//! ```compile_fail,E0599
//! use vkstage::{Builder, winit::event_loop::ActiveEventLoop};
//!
//! fn start(event_loop: &ActiveEventLoop) -> vkstage::Result<()> {
//!     Builder::new("Tutorial").window(event_loop, Default::default())?.build();
//!     // error: call `.select()` first
//!     Ok(())
//! }
//! ```
//!
//! Next: [presenting and clean-up](super::ch6_presenting).
