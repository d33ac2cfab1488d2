//! Frames as chains of vulkano's `GpuFuture`s.
//!
//! Use a chain only for a library that takes a future and gives one back, or while moving such code
//! over. A frame's own command buffers and [`Ready::submit`](crate::Ready::submit) do everything else,
//! with none of the limits on this page. Even [egui](crate::recipes::egui) needs no chain.
//!
//! A [`Frame`](crate::Frame) is a `GpuFuture`, and [`present`](crate::Presenter::present) takes any
//! chain of command buffers, joins, semaphores and fences that starts from it. The frame's own command
//! buffers run first. Chaining moves the frame, so clone the view before that:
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
//! To wait for work on another queue, end that work with `then_signal_semaphore_and_flush`, and give it
//! to `frame.join`. The chain must end on a queue family that may use the image, and must not present
//! the image itself.
//!
//! With [`run`](crate::run), write [`App::draw`](crate::App::draw) in place of `render`. It takes the
//! frame by value, and returns the chain to present:
//!
//! ```
//! use vkstage::{App, Control, Frame, vulkano::sync::GpuFuture};
//!
//! # struct Overlay;
//! # impl Overlay {
//! #     fn draw_after(&self, before: impl GpuFuture + 'static) -> Box<dyn GpuFuture> { before.boxed() }
//! # }
//! struct Editor {
//!     overlay: Overlay,
//! }
//!
//! impl App for Editor {
//!     type Error = Box<dyn std::error::Error>;
//!
//!     fn draw(&mut self, frame: Frame, _: &mut Control) -> Result<impl GpuFuture + 'static, Self::Error> {
//!         let scene = frame.record()?;
//!         Ok(self.overlay.draw_after(frame))
//!     }
//! }
//! ```
//!
//! # The parts that vulkano submits
//!
//! The presenter submits and checks the last part of a chain. vulkano 0.35 submits the *early parts*
//! itself: everything before a `then_signal_semaphore`, a `then_signal_fence`, a `flush` or a join with
//! a semaphore. If the app drops a chain, vulkano submits all of it, after the frame's own command
//! buffers. What vulkano submits behaves as it does without vkstage:
//!
//! - **The last command buffer before a signal is not checked.** Hold no `read` or `write` guard on
//!   what it uses.
//! - **An early part's queue family is not checked.** Nothing notices if it writes the image on a
//!   family that does not [share](crate::PresentOptions::shared_with) the image.
//! - **Dropping a chain waits for the GPU, with no time-out.** On a GPU that has hung, it never ends.
//! - **A flush or a drop panics if vulkano refuses an access**, as when the chain writes a buffer that
//!   a frame in flight reads. Leave the flushing to `present`, which waits for that frame and tries
//!   again. It cannot try again if a fence follows the refused part, because vulkano has then dropped
//!   the chain up to that fence. So end a chain without a fence.
//! - **A fence straight after a semaphore is never signalled**, and dropping it hangs. Put a command
//!   buffer between `then_signal_semaphore` and `then_signal_fence`, or leave the fence out.
//! - **A semaphore that nothing waits on is spoiled.** It goes back to vulkano's pool signalled, and
//!   its next use is invalid. That happens if the app drops `frame.join(upload)`, or if vulkano refuses
//!   the early part that waits. Join semaphores to the frame before its first command buffer, and
//!   present what you have joined.
//!
//! # New images
//!
//! A frame's own command buffers are built after the chain's. So if both use a
//! [new image](crate::frames#new-images), the chain wipes what the frame drew to it in that one frame,
//! and a warning is logged. Swapchain images are free of this.
//!
//! If an image's first command buffer never runs, the presenter makes up for that in the last part of a
//! chain, but not in an early part. Clearing each new image with `Ready::submit` avoids both troubles.
//!
//! # Who holds a resource
//!
//! vulkano does not say which work holds a resource that the last part needs, so the presenter goes by
//! these rules:
//!
//! - If a frame or a submission in flight uses the resource, the chain is ordered after that work. Join
//!   any work of your own on another queue that still reads it.
//! - Otherwise, if the chain waits on any semaphore of the app's, that is taken for the join.
//! - Otherwise `present` waits until the other queues are idle.
//!
//! The last part is checked again for each resource that joined work holds. For an upload of hundreds
//! of resources, use `Ready::submit`.
//!
//! The presenter looks for a `read` or `write` guard on a busy buffer just before it submits the last
//! part. Another thread must not take a guard between that look and the submission.
//!
//! Only its own presenter can unlock a chain that has finished, as its `acquire` and `wait_idle` do.
//! Until then the CPU cannot use the chain's buffers, and `Ready::submit` cannot write a mapped buffer
//! that the chain read.
//!
//! # After a refusal
//!
//! A refused chain costs a new swapchain. With `panic = "abort"` the chain is also leaked, since vulkano
//! would submit it as it is dropped.
//!
//! Its early parts have run, and later frames may use their resources. But unless a part ends in a
//! fence, its buffers stay locked, and the CPU can never borrow them again. A `SubbufferAllocator` would
//! hand such a buffer out again, so replace the allocator.
