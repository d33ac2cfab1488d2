//! Uploads and async compute, with resources shared between families.
//!
//! Ask for plain `transfer()` and `compute()`. Each gets the most specialised family that has a
//! queue to spare, and on a GPU with one queue they all share it. The same code then runs on both,
//! if it keeps two rules:
//!
//! - A resource that several families use must name them, each once, in `Sharing::Concurrent`. With
//!   one family it must be `Sharing::Exclusive`.
//! - Work on one queue waits for work on another through a semaphore.
//!
//! ```
//! use std::collections::BTreeSet;
//! use vkstage::{Builder, queue};
//! use vkstage::vulkano::{buffer::*, command_buffer::*, device::Queue, memory::allocator::*};
//! use vkstage::vulkano::sync::{GpuFuture, Sharing};
//!
//! # let window = testkit::window();
//! let upload = queue::transfer().named("upload");
//! let physics = queue::compute().named("physics");
//! let ready =
//!     Builder::new("Hello").surface(window)?.queue(&upload).queue(&physics).select()?.build()?;
//! let upload = ready.queue(&upload)?;
//! let physics = ready.queue(&physics)?;
//!
//! let users = [upload, physics, ready.graphics_queue()];
//! let families = BTreeSet::from(users.map(|queue| queue.queue_family_index()));
//! let sharing = match families.len() {
//!     1 => Sharing::Exclusive,
//!     _ => Sharing::Concurrent(families.into_iter().collect()),
//! };
//! let buffer = |contents: [u32; 4]| {
//!     let usage = BufferUsage::TRANSFER_SRC | BufferUsage::TRANSFER_DST;
//!     let memory_type_filter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
//!     Buffer::from_data(
//!         ready.memory_allocator().clone(),
//!         BufferCreateInfo { usage, sharing: sharing.clone(), ..Default::default() },
//!         AllocationCreateInfo { memory_type_filter, ..Default::default() },
//!         contents,
//!     )
//! };
//! let record = |queue: &Queue| {
//!     let allocator = ready.command_buffer_allocator().clone();
//!     let usage = CommandBufferUsage::OneTimeSubmit;
//!     AutoCommandBufferBuilder::primary(allocator, queue.queue_family_index(), usage)
//! };
//! let staging = buffer([1, 2, 3, 4])?;
//! let particles = buffer([0; 4])?;
//! let result = buffer([0; 4])?;
//!
//! let mut copy = record(upload)?;
//! copy.copy_buffer(CopyBufferInfo::buffers(staging, particles.clone()))?;
//! let mut simulate = record(physics)?; // a real app would dispatch a shader here
//! simulate.copy_buffer(CopyBufferInfo::buffers(particles, result.clone()))?;
//!
//! let copied = copy.build()?.execute(upload.clone())?;
//! copied
//!     .then_signal_semaphore_and_flush()?
//!     .then_execute(physics.clone(), simulate.build()?)?
//!     .then_signal_fence_and_flush()?
//!     .wait(None)?;
//! assert_eq!(*result.read()?, [1, 2, 3, 4]);
//! assert_eq!(ready.messages().error_count(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To make a frame wait for such work, end the work with `then_signal_semaphore_and_flush`, and draw
//! with `frame.join(work).then_execute(..)`.
//!
//! The swapchain's images belong to the graphics queue. For another family to write them, as when a
//! compute shader does the last pass, name its request in
//! [`shared_with`](crate::PresentOptions::shared_with). [`frames`](crate::frames) says what work a
//! presenter accepts.
//!
//! Some copy engines move only whole blocks of an image. To copy parts of images, ask for
//! `transfer() & single_texel_copies()`. To have async compute only where it can really overlap
//! drawing, ask for `(compute() & !graphics()).optional()`.
