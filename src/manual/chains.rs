//! Frames as chains of vulkano's `GpuFuture`s.
//!
//! Use a chain only for a library that takes a future and gives one back, such as
//! `egui_winit_vulkano`, or while moving such code over. A frame's own [passes](crate::frames) do
//! all else, with none of the caveats on this page.
//!
//! A [`Frame`](crate::Frame) is a `GpuFuture`, and [`present`](crate::Presenter::present) takes any
//! chain of command buffers, joins, semaphores and fences that starts from it. The frame's own
//! passes run first. Chaining moves the frame, so clone the view before that:
//!
//! ```
//! # use std::sync::Arc;
//! # use vkstage::{Builder, PresentOptions};
//! # use vkstage::vulkano::{command_buffer::*, image::{ImageUsage, view::ImageView}, sync::GpuFuture};
//! # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
//! # let options = PresentOptions::new().require(ImageUsage::TRANSFER_DST);
//! # let (ready, mut presenter) = selected.build_with_presenter(options)?;
//! # let draw_on_image = |before: vkstage::Frame, view: Arc<ImageView>| {
//! #     let (allocator, queue) = (ready.command_buffer_allocator().clone(), ready.graphics_queue());
//! #     let (family, usage) = (queue.queue_family_index(), CommandBufferUsage::OneTimeSubmit);
//! #     let mut commands = AutoCommandBufferBuilder::primary(allocator, family, usage).unwrap();
//! #     commands.clear_color_image(ClearColorImageInfo::image(view.image().clone())).unwrap();
//! #     before.then_execute(queue.clone(), commands.build().unwrap()).unwrap().boxed()
//! # };
//! # for _ in 0..6 {
//! # let frame = presenter.acquire()?.unwrap();
//! // The scene.
//! frame.record()?.clear_color_image(ClearColorImageInfo::image(frame.image().clone()))?;
//!
//! // The library's work, over it.
//! let view = frame.view().clone();
//! presenter.present(draw_on_image(frame, view))?;
//! # }
//! # assert_eq!(ready.messages().error_count(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To wait for work on another queue, end that with `then_signal_semaphore_and_flush`, and
//! `frame.join` it. The chain must end on a family that may use the image, and must not present it.
//!
//! # The parts that vulkano submits
//!
//! The presenter submits and checks the last part of a chain. vulkano 0.35 submits the earlier parts
//! itself: all that comes before a `then_signal_semaphore`, a `then_signal_fence`, a `flush` or a
//! join with a semaphore. It also submits a chain that the app drops, with the frame's own passes.
//! Those parts behave as they do without vkstage:
//!
//! - **Before a signal, the last command buffer is not checked.** Hold no `read` or `write` guard on
//!   what it uses.
//! - **Their queue family is not checked.** One that writes the image on a family that does not
//!   [share](crate::PresentOptions::shared_with) it goes unnoticed.
//! - **Their waits have no time-out.** Dropping such a chain on a GPU that has hung never ends.
//! - **A flush or a drop panics if vulkano refuses an access**, as when it writes a buffer that a
//!   frame in flight reads. Leave the flushing to `present`, which waits for that frame. If a later
//!   part ends in a fence, vulkano drops the chain up to that fence, and `present` fails. That is
//!   what happens to an upload, two command buffers and a fence: leave the fence out.
//! - **A refusal cannot unlock them.** They run, and later frames may use their resources, but the
//!   CPU can no longer borrow those buffers. A `SubbufferAllocator` hands such a buffer out again, so
//!   replace it. Parts that end in a fence are unlocked.
//! - **A refusal in one of them can spoil a semaphore**, and so can dropping `frame.join(upload)`.
//!   The semaphore goes back to vulkano's pool signalled, and its next use is invalid. Join
//!   semaphores to the frame before its first command buffer, and present what you have joined.
//! - **A fence straight after a semaphore is never signalled**, and dropping it hangs. Put a command
//!   buffer between `then_signal_semaphore` and `then_signal_fence`, or leave the fence out.
//! - **An image's first command buffer must be the first to run**, because it holds the change of
//!   layout. If it is refused, the presenter makes up for it only in the last part of a later chain.
//!   A frame's own passes are built after its chain. So if they share a new image, the chain may not
//!   see what they draw to it in that one frame, and a warning is logged. One with several mip
//!   levels or layers is refused. Swapchain images are free of this rule.
//!
//! # What the presenter has to guess
//!
//! vulkano does not say which work holds a busy resource, so for a chain the presenter goes by these
//! rules:
//!
//! - If a frame in flight uses the resource, in any window, frames are the only holders. So join any
//!   other queue's work that still reads it.
//! - Otherwise, if the chain waits on any semaphore of the app's, that is the join.
//! - Otherwise it waits for the other queues.
//!
//! Each resource that joined work holds costs one more pass over all the frame's resources. For an
//! upload of hundreds, wait for its fence and do not join it.
//!
//! Nor does vulkano say whether it is the CPU that holds a busy buffer, so the presenter looks after
//! its last wait, just before it submits. Another thread must not take a guard in that moment.
//!
//! A refused chain costs a new swapchain. With `panic = "abort"` it is leaked too, since vulkano would
//! submit it as it is dropped.
