//! Chapter 6: presenting and clean-up.
//!
//! An app does not draw to the window. It draws to one of a few images in a *swapchain*, while the
//! screen shows another. Each frame has three steps: *acquire* an image, draw to it, and *present*
//! it. The calls return before the GPU has done the work, so the CPU can record the next frame
//! meanwhile. Frames that are under way together are said to be *in flight*.
//!
//! A swapchain has a fixed size. It must be rebuilt when the window is resized, and cannot exist
//! while the window has no size. A [`Presenter`](crate::Presenter) sees to all that. To get one,
//! call `build_with_presenter` in place of `build`.
//!
//! [`run`](crate::run) takes the presenter and an [`App`](crate::App). Whenever the window wants a
//! frame, it acquires an image, lets the app's `render` record commands for the image, and presents
//! it. The loop also follows resizes, sleeps while the window is minimised, and ends when the
//! window is closed. This whole program fades a window from black to blue, and exits:
//!
//! ```
//! use std::error::Error;
//! use vkstage::vulkano::{command_buffer::*, image::ImageUsage};
//! use vkstage::winit::{event_loop::ActiveEventLoop, window::Window};
//! use vkstage::{App, Builder, Control, Frame, PresentOptions, Presenter, Ready};
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
//!
//! struct Fade {
//!     ready: Ready,
//!     blue: f32,
//! }
//!
//! fn start(event_loop: &ActiveEventLoop) -> Result<(Fade, Presenter)> {
//!     let (ready, presenter) = Builder::new("Tutorial")
//!         .window(event_loop, Window::default_attributes())?
//!         .select()?
//!         // Clearing an image counts as a transfer to it.
//!         .build_with_presenter(PresentOptions::new().require(ImageUsage::TRANSFER_DST))?;
//!     Ok((Fade { ready, blue: 0.0 }, presenter))
//! }
//!
//! impl App for Fade {
//!     type Error = Box<dyn Error>;
//!
//!     fn render(&mut self, frame: &Frame, control: &mut Control) -> Result {
//!         self.blue += 0.02;
//!         if self.blue >= 1.0 {
//!             control.exit();
//!         }
//!
//!         // Record what to draw. The GPU runs it once the frame is presented.
//!         frame.record()?.clear_color_image(ClearColorImageInfo {
//!             clear_value: [0.0, 0.0, self.blue, 1.0].into(),
//!             ..ClearColorImageInfo::image(frame.image().clone())
//!         })?;
//!         Ok(())
//!     }
//! }
//! # impl Drop for Fade {
//! #     fn drop(&mut self) {
//! #         assert!(self.blue >= 1.0);
//! #         assert_eq!(self.ready.messages().error_count(), 0);
//! #     }
//! # }
//!
//! fn main() -> Result {
//!     vkstage::run(start)
//! }
//! ```
//!
//! [`record`](crate::Frame::record) starts a *command buffer*, which is a list of commands for the
//! GPU, and returns vulkano's builder for it. A frame can have any number of command buffers, and
//! they run in order. The app's error type is `Box<dyn Error>`, so that `?` works on both vkstage's
//! calls and vulkano's.
//!
//! # What a real app keeps
//!
//! | Kind | Example | How |
//! |---|---|---|
//! | holds a swapchain image | a framebuffer | in a [`PerImage`](crate::PerImage), which drops it when the image goes |
//! | has the images' size | a depth image | in a [`PerSwapchain`](crate::PerSwapchain), which makes it again for each new swapchain |
//! | has the images' format | a pipeline | check the format when [`Frame::images_changed`](crate::Frame::images_changed) is true |
//! | is written by the CPU in each frame | a uniform buffer | one for each [`Frame::slot`](crate::Frame::slot), as the GPU may still be reading the last |
//!
//! The `triangle` example has the first kind, and `modern` the others.
//! [`PresentOptions`](crate::PresentOptions) sets the format, vsync and the number of frames in
//! flight. [`frames`](crate::frames) says what happens when a driver or a frame goes wrong.
//!
//! # Work outside a frame
//!
//! Loading a texture belongs to no frame. [`Ready::submit`](crate::Ready::submit) records such
//! commands and sends them to a queue at once, from any thread. A frame that uses the texture runs
//! after the upload, with no wait in the app. The `texture` example does that, and also reads a
//! frame back for a screenshot.
//!
//! # Clean-up
//!
//! Vulkan objects must be destroyed in the reverse order of their making, and never while the GPU
//! uses them. Here each object keeps alive what it was made from, and a presenter waits for its
//! frames when it is dropped. So drop them in any order.
//!
//! # What the stage guarantees
//!
//! A [`Frame`](crate::Frame) is an image of the current swapchain. Its commands wait until the
//! image is free, and the image is shown only when the commands have finished. The app handles no
//! semaphore or fence, and writes no `unsafe` for any of it.
//!
//! # The mistake that does not compile
//!
//! Once presented, an image belongs to the window system. `render` only borrows its frame, so it
//! cannot keep the frame. In a loop of your own, `present` takes the frame away:
//!
//! ```compile_fail,E0382
//! # fn draw(presenter: &mut vkstage::Presenter, frame: vkstage::Frame) -> vkstage::Result<()> {
//! presenter.present(frame)?;
//! let image = frame.image();
//! // error: borrow of moved value: `frame`
//! # Ok(()) }
//! ```
//!
//! That is the whole set-up. The [recipes](crate::recipes) go on from here.
