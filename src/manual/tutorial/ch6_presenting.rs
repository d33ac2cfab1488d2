//! Chapter 6: presenting and clean-up.
//!
//! An app does not draw to the window. It draws to one of a few images in a *swapchain*, while the
//! screen shows another. Each frame has three steps: *acquire* an image, draw to it, and *present*
//! it. The calls return before the GPU has done the work, so the CPU can record the next frame
//! meanwhile. Frames that are under way together are said to be *in flight*.
//!
//! A swapchain has a fixed size. It must be rebuilt when the window is resized, and cannot exist
//! while the window has no size. A [`Presenter`](crate::Presenter) sees to all that. To get one, end
//! the chain with `build_with_presenter`.
//!
//! This whole program fades a window from black to blue, and exits:
//!
//! ```
//! use vkstage::{Builder, PresentOptions, Presenter, Ready};
//! use vkstage::vulkano::{command_buffer::*, image::ImageUsage, sync::GpuFuture};
//! use vkstage::winit::{application::ApplicationHandler, event::WindowEvent};
//! use vkstage::winit::{event_loop::*, window::*};
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
//!
//! struct Fade {
//!     ready: Ready,
//!     presenter: Presenter,
//!     blue: f32,
//! }
//!
//! impl Fade {
//!     fn new(event_loop: &ActiveEventLoop) -> Result<Self> {
//!         let (ready, presenter) = Builder::new("Tutorial")
//!             .window(event_loop, Window::default_attributes())?
//!             .select()?
//!             // Clearing an image counts as a transfer to it.
//!             .build_with_presenter(PresentOptions::new().require(ImageUsage::TRANSFER_DST))?;
//!         Ok(Self { ready, presenter, blue: 0.0 })
//!     }
//!
//!     fn draw(&mut self) -> Result {
//!         // Acquire. There is no frame while the window is minimised.
//!         let Some(frame) = self.presenter.acquire()? else { return Ok(()) };
//!
//!         // Record what to draw.
//!         let queue = self.ready.graphics_queue();
//!         let mut commands = AutoCommandBufferBuilder::primary(
//!             self.ready.command_buffer_allocator().clone(),
//!             queue.queue_family_index(),
//!             CommandBufferUsage::OneTimeSubmit,
//!         )?;
//!         commands.clear_color_image(ClearColorImageInfo {
//!             clear_value: [0.0, 0.0, self.blue, 1.0].into(),
//!             ..ClearColorImageInfo::image(frame.image().clone())
//!         })?;
//!
//!         // Once the image is free, run the commands; once they are done, present.
//!         self.presenter.present(frame.then_execute(queue.clone(), commands.build()?)?)?;
//!         assert_eq!(self.ready.messages().error_count(), 0);
//!         self.blue += 0.01;
//!         Ok(())
//!     }
//! }
//!
//! struct App {
//!     fade: Option<Fade>,
//!     outcome: Result,
//! }
//!
//! impl ApplicationHandler for App {
//!     fn resumed(&mut self, event_loop: &ActiveEventLoop) {
//!         self.outcome = Fade::new(event_loop).map(|fade| self.fade = Some(fade));
//!     }
//!
//!     fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
//!         match (event, &mut self.fade) {
//!             (WindowEvent::Resized(size), Some(fade)) => fade.presenter.resize(size),
//!             (WindowEvent::CloseRequested, _) => self.fade = None,
//!             _ => {}
//!         }
//!     }
//!
//!     fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
//!         match &mut self.fade {
//!             Some(fade) if fade.blue < 1.0 && self.outcome.is_ok() => self.outcome = fade.draw(),
//!             _ => event_loop.exit(),
//!         }
//!     }
//! }
//!
//! fn main() -> Result {
//!     let event_loop = EventLoop::new().map_err(vkstage::Error::from)?;
//!     event_loop.set_control_flow(ControlFlow::Poll);
//!     let mut app = App { fade: None, outcome: Ok(()) };
//!     event_loop.run_app(&mut app)?;
//!     app.outcome
//! }
//! ```
//!
//! A real app keeps things that depend on the images, such as framebuffers and a depth buffer. It
//! remakes them whenever [`Frame::images_changed`](crate::Frame::images_changed) is true, as the
//! `triangle` example does. [`PresentOptions`](crate::PresentOptions) sets the format, vsync and the
//! number of frames in flight.
//!
//! # Clean-up
//!
//! Vulkan objects must be destroyed in the reverse order of their making, and never while the GPU
//! uses them. Here each object keeps alive what it was made from, and a presenter waits for its
//! frames when it is dropped. So drop them in any order.
//!
//! # What the stage guarantees
//!
//! A [`Frame`](crate::Frame) is an image of the current swapchain. Work that is chained onto it
//! waits until the image is free, and the image is shown only when that work is done. The app
//! handles no semaphore or fence, and writes no `unsafe` for any of it.
//!
//! # The mistake that does not compile
//!
//! Once presented, an image belongs to the window system. Presenting takes the frame away:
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
