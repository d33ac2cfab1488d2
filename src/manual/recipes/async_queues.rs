//! Uploads and async compute, with resources shared between families.
//!
//! Ask for plain `transfer()` and `compute()`. Each gets the most specialised family that has a
//! queue to spare, and on a GPU with one queue they all share it. Record a pass on each with
//! [`record_on`](crate::Frame::record_on), and the presenter runs them in order.
//!
//! The same code then runs on both kinds of GPU, if it keeps one rule. A resource that several
//! families use must name them, each once, in `Sharing::Concurrent`. With one family it must be
//! `Sharing::Exclusive`.
//!
//! ```
//! use std::collections::BTreeSet;
//! use vkstage::{Builder, queue};
//! use vkstage::vulkano::{buffer::*, command_buffer::*, memory::allocator::*, sync::Sharing};
//!
//! # let window = testkit::window();
//! let upload = queue::transfer().named("upload");
//! let physics = queue::compute().named("physics");
//! let builder = Builder::new("Hello").surface(window)?.queue(&upload).queue(&physics);
//! let (ready, mut presenter) = builder.select()?.build_with_presenter(Default::default())?;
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
//! let staging = buffer([1, 2, 3, 4])?;
//! let particles = buffer([0; 4])?;
//! let result = buffer([0; 4])?;
//!
//! // In each frame:
//! # let frame = presenter.acquire()?.unwrap();
//! frame.record_on(upload)?.copy_buffer(CopyBufferInfo::buffers(staging, particles.clone()))?;
//! // A real app would dispatch a shader here, and then draw.
//! frame.record_on(physics)?.copy_buffer(CopyBufferInfo::buffers(particles, result.clone()))?;
//! presenter.present(frame)?;
//!
//! presenter.wait_idle()?;
//! assert_eq!(*result.read()?, [1, 2, 3, 4]);
//! assert_eq!(ready.messages().error_count(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Work that should span many frames, such as loading a level, is no pass. Submit it with vulkano,
//! and wait for its fence before a frame uses what it has written.
//!
//! The swapchain's images belong to the graphics queue. For another family to write them, as when a
//! compute shader does the last pass, name its request in
//! [`shared_with`](crate::PresentOptions::shared_with).
//!
//! Some copy engines move only whole blocks of an image. To copy parts of images, ask for
//! `transfer() & single_texel_copies()`. To have async compute only where it can really overlap
//! drawing, ask for `(compute() & !graphics()).optional()`.
