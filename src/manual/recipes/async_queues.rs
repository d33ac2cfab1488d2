//! Uploads and async compute, on queues of their own.
//!
//! Ask for plain `transfer()` and `compute()`. Each gets the most specialised family that has a
//! queue to spare, and on a GPU with one queue they all share it. Give such a queue its work with
//! [`Ready::submit`](crate::Ready::submit), from any thread.
//!
//! The app does not order that work itself. Work that uses a buffer or an image runs after the work
//! that wrote it, whether either is a frame or a `submit`. Work that shares nothing can overlap.
//!
//! The same code then runs on every GPU, if it keeps one rule. Vulkan must be told which queue
//! families will use a resource, or its contents may be lost between them. So create a resource
//! that several queues use with the `Sharing` from [`sharing_between`](crate::sharing_between).
//!
//! ```
//! use vkstage::vulkano::{buffer::*, command_buffer::*, memory::allocator::*};
//! use vkstage::{Builder, queue, sharing_between};
//!
//! # let window = testkit::window();
//! let upload = queue::transfer().named("upload");
//! let physics = queue::compute().named("physics");
//! # let mut gpu = testkit::Gpu::discrete();
//! # gpu.families[0].1 = 3;
//! let builder = Builder::new("Hello");
//! # let builder = builder.library(testkit::Simulation::with([gpu]).slow().start().library());
//! let builder = builder.surface(window)?.queue(&upload).queue(&physics);
//! let (ready, mut presenter) = builder.select()?.build_with_presenter(Default::default())?;
//! let upload = ready.queue(&upload)?;
//! let physics = ready.queue(&physics)?;
//!
//! let buffer = |contents: [u32; 4]| {
//!     let usage = BufferUsage::TRANSFER_SRC | BufferUsage::TRANSFER_DST;
//!     let sharing = sharing_between([upload, physics, ready.graphics_queue()]);
//!     let memory_type_filter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
//!     Buffer::from_data(
//!         ready.memory_allocator().clone(),
//!         BufferCreateInfo { usage, sharing, ..Default::default() },
//!         AllocationCreateInfo { memory_type_filter, ..Default::default() },
//!         contents,
//!     )
//! };
//! let staging = buffer([1, 2, 3, 4])?;
//! let (before, after, drawn) = (buffer([0; 4])?, buffer([0; 4])?, buffer([0; 4])?);
//!
//! // While loading. Dropping what `submit` returns neither waits nor cancels the work.
//! ready.submit(upload, |commands| {
//!     commands.copy_buffer(CopyBufferInfo::buffers(staging, before.clone()))?;
//!     Ok(())
//! })?;
//!
//! // For each step of the simulation. A real app would dispatch a shader here.
//! ready.submit(physics, |commands| {
//!     commands.copy_buffer(CopyBufferInfo::buffers(before, after.clone()))?;
//!     Ok(())
//! })?;
//!
//! // In each frame. A real app would draw here.
//! # let frame = presenter.acquire()?.unwrap();
//! frame.record()?.copy_buffer(CopyBufferInfo::buffers(after, drawn.clone()))?;
//! # presenter.present(frame)?;
//! # presenter.wait_idle()?;
//! # assert_eq!(*drawn.read()?, [1, 2, 3, 4]);
//! # assert!(upload != physics && physics != ready.graphics_queue());
//! # assert_eq!(ready.messages().error_count(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Keeping frames fast
//!
//! A frame that uses a resource cannot start until the work that writes it has finished. So:
//!
//! - To stream a large texture in, keep the [`Submission`](crate::Submission) that `submit` returns,
//!   and draw with a placeholder until its [`is_done`](crate::Submission::is_done) is true.
//! - To simulate while drawing, keep two buffers. Each step reads one and writes the other, and the
//!   frame draws the one that the step only reads. Then swap the two.
//! - Submit that step after recording the frame. Where the CPU can see the buffers, as on an
//!   integrated GPU, `submit` waits for the last frame that reads the buffer which the step writes.
//!   The later it is called, the shorter that wait is.
//!
//! Work on another queue can also be part of a frame, with
//! [`record_on`](crate::Frame::record_on). A frame's command buffers run one after another, so use
//! that only for work that has to come between two parts of the drawing.
//!
//! # Other queues' limits
//!
//! The swapchain's images belong to the graphics queue. For another family to write them, as when a
//! compute shader does the last step of a frame, name its request in
//! [`shared_with`](crate::PresentOptions::shared_with).
//!
//! Some transfer queues can copy only whole blocks of an image. To copy parts of images, ask for
//! `transfer() & single_texel_copies()`. To have async compute only where it can really overlap
//! drawing, ask for `(compute() & !graphics()).optional()`.
