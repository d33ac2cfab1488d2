//! What a [`Presenter`](crate::Presenter) does when the window or the driver fails it, and what work
//! it takes.
//!
//! # Faults
//!
//! "No frame" means that [`acquire`](crate::Presenter::acquire) gives `None`, or that `present`
//! skips the frame. [`retry_at`](crate::Presenter::retry_at) then says when to ask again.
//!
//! | What happens | What the presenter does |
//! |---|---|
//! | The window is covered or minimised | No frame, and no call to the driver. It learns this from [`handle_event`](crate::Presenter::handle_event). |
//! | The surface has no size | No frame. Each `acquire` asks the surface, and waits for nothing. |
//! | Out of date | It rebuilds. If that lasts, it logs one warning and gives no frame, with pauses that grow to a quarter of a second. It is never an error. |
//! | Suboptimal | It rebuilds once, when that starts. It asks again only when the window or an option changes. |
//! | A rebuild fails | It tries again, 30 times in a row at most. Running out of host memory is an error at once. |
//! | An acquire times out | No frame. Later acquires do not wait until an image comes back, so a hidden window does not slow the others. Three in a row, over a second or more, get a rebuild. |
//! | The surface is lost | It makes a new one. That is an error if 4 presents in a row lose theirs, or if the app [holds the old images](crate::PerImage) and the driver allows only one swapchain. |
//! | The formats or present modes change | It chooses again at each rebuild, so check [`format`](crate::Presenter::format) whenever [`images_changed`](crate::Frame::images_changed). |
//! | The device is lost | An error, and final. Everything can still be dropped. |
//!
//! An error from the driver names the GPU. If another fits, it says how to pick that one with
//! `VKSTAGE_GPU`.
//!
//! # Work
//!
//! [`present`](crate::Presenter::present) takes any chain of command buffers, joins, semaphores and
//! fences that starts from the frame, whether flushed or not. The chain need not touch the image.
//!
//! Any of its command buffers may use what earlier frames use, such as a depth image. On one queue
//! that needs no wait. The CPU is another matter: a buffer that it writes needs one copy for each
//! [`slot`](crate::Frame::slot).
//!
//! Work that would race with the CPU is refused before it is submitted, and the next frame works:
//!
//! ```
//! use vkstage::Error;
//! use vkstage::vulkano::{buffer::*, command_buffer::*, memory::allocator::*, sync::GpuFuture};
//!
//! # let selected = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?;
//! # let (ready, mut presenter) = selected.build_with_presenter(Default::default())?;
//! # let queue = ready.graphics_queue();
//! # let info = BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() };
//! # let memory_type_filter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
//! # let place = AllocationCreateInfo { memory_type_filter, ..Default::default() };
//! # let buffer = Buffer::from_iter(ready.memory_allocator().clone(), info, place, [0_u32])?;
//! # let mut commands = AutoCommandBufferBuilder::primary(
//! #     ready.command_buffer_allocator().clone(),
//! #     queue.queue_family_index(),
//! #     CommandBufferUsage::OneTimeSubmit,
//! # )?;
//! # let frame = presenter.acquire()?.unwrap();
//! commands.fill_buffer(buffer.clone(), 7)?;
//! let borrowed = buffer.read()?;
//!
//! let refused = presenter.present(frame.then_execute(queue.clone(), commands.build()?)?);
//! assert!(matches!(refused, Err(Error::ResourceUnavailable { .. })));
//! assert_eq!(*borrowed, [0]);
//! assert!(presenter.acquire()?.is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # What vulkano leaves to the app
//!
//! The presenter submits and checks the last part of a chain. vulkano 0.35 submits the earlier parts
//! itself: all that comes before a `then_signal_semaphore`, a `then_signal_fence`, a `flush` or a
//! join with a semaphore. It also submits a chain that the app drops. Those parts behave as they do
//! without vkstage:
//!
//! - **Before a signal, the last command buffer is not checked.** Hold no `read` or `write` guard on
//!   what it uses.
//! - **A flush or a drop panics if vulkano refuses an access**, as when it writes a buffer that a
//!   frame in flight reads. Leave the flushing to `present`, which waits for that frame. If a later
//!   part ends in a fence, vulkano drops the chain up to that fence, and `present` fails.
//! - **A refusal cannot unlock them.** They run, and later frames may use their resources, but the
//!   CPU can no longer borrow those buffers. Parts that end in a fence are unlocked.
//! - **A refusal in one of them can spoil a semaphore.** One that is joined to it may go back to
//!   vulkano's pool signalled, and its next use is then invalid. Join semaphores to the frame before
//!   its first command buffer.
//! - **A fence straight after a semaphore is never signalled**, and dropping it hangs. Put a command
//!   buffer between `then_signal_semaphore` and `then_signal_fence`, or leave the fence out.
//! - **An image's first command buffer must be the first to run**, because it holds the change of
//!   layout. If that one is refused, the presenter makes up for it only in the last part of a later
//!   chain. Swapchain images are free of this rule.
//!
//! vulkano does not say which work holds a busy resource, so the presenter goes by these rules:
//!
//! - If one of its frames in flight uses the resource, that frame is the only holder. So join any
//!   other queue's work that still reads it.
//! - Otherwise, if the chain waits on any semaphore of the app's, that is the join.
//! - Otherwise it waits for the other queues, even if the holder is another window's frame.
//!
//! Each resource that joined work holds costs one more pass over all the frame's resources. For an
//! upload of hundreds, wait for its fence and do not join it.
//!
//! Nor does vulkano say whether it is the CPU that holds a busy buffer, so the presenter looks just
//! before it submits. Another thread must not take a guard on that buffer during `present`.
//!
//! With `panic = "abort"`, refused work is leaked, since vulkano would submit it as it is dropped.
