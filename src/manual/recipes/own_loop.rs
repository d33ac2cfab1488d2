//! An event loop of your own.
//!
//! [`run`](crate::run) serves one window, with [raw input, ticks, wake-ups and more](crate::App).
//! An app still needs its own loop to:
//!
//! - have several windows, or at times none;
//! - draw on another thread, or with its own swapchain;
//! - send typed user events through winit, as some accessibility adapters do;
//! - hear `resumed` and `memory_warning`, or tell input devices apart;
//! - pump events from inside another loop.
//!
//! Then implement winit's `ApplicationHandler`, and keep these rules:
//!
//! | In | Do | Because |
//! |---|---|---|
//! | `main` | build the loop from [`event_loop_builder`](crate::event_loop_builder) | it passes over a stale Wayland, and names a missing library |
//! | `resumed` | set up the first time, and [`resume`](crate::Presenter::resume) after that | Android and iOS call it many times |
//! | `suspended` | [`suspend`](crate::Presenter::suspend) | Android takes the surface away |
//! | `window_event` | pass each to [`handle_event`](crate::Presenter::handle_event) | the presenter follows the window's size and scale, and whether it is in sight |
//! | `RedrawRequested` | draw, and request the next redraw | drawing from `about_to_wait` hangs on Wayland once the window is minimised, and stops on Windows while it is dragged |
//! | `RedrawRequested`, after the present | [`wait_for_frame`](crate::Presenter::wait_for_frame) | winit then delivers the input that came during the wait before the next frame is drawn. If `acquire` did the waiting, that frame's input would be a whole frame old |
//! | `Destroyed` | end, as for `CloseRequested` | on X11, another program can destroy the window |
//! | `about_to_wait` | sleep until [`retry_at`](crate::Presenter::retry_at), and then draw directly | Wayland holds redraw events back after a present that failed |
//! | `exiting` | drop the presenter | a surface must be destroyed while the display is connected |
//!
//! ```
//! use std::time::Instant;
//! use vkstage::winit::{application::ApplicationHandler, event::WindowEvent};
//! use vkstage::winit::{event_loop::*, window::*};
//! use vkstage::{Builder, PresentOptions, Presenter, Ready};
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
//!
//! struct Graphics {
//!     ready: Ready,
//!     presenter: Presenter,
//!     retry_at: Option<Instant>,
//! }
//!
//! impl Graphics {
//!     fn new(event_loop: &ActiveEventLoop) -> Result<Self> {
//!         let (ready, presenter) = Builder::new("Hello")
//!             .window(event_loop, Window::default_attributes())?
//!             .select()?
//!             .build_with_presenter(PresentOptions::new())?;
//!         Ok(Self { ready, presenter, retry_at: None })
//!     }
//!
//!     fn draw(&mut self) -> Result {
//!         if let Some(frame) = self.presenter.acquire()? {
//!             let commands = frame.record()?;
//!             self.presenter.present(frame)?;
//!             self.presenter.wait_for_frame()?;
//!         }
//!         self.retry_at = self.presenter.retry_at();
//!         if self.retry_at.is_none() {
//!             self.request_redraw();
//!         }
//!         Ok(())
//!     }
//!
//!     fn request_redraw(&self) {
//!         self.presenter.window().expect("it is a winit window").request_redraw();
//!     }
//! }
//!
//! struct App {
//!     graphics: Option<Graphics>,
//!     outcome: Result,
//! }
//!
//! impl App {
//!     /// winit's handlers cannot return an error, so the first is kept for `main`.
//!     fn attempt(&mut self, event_loop: &ActiveEventLoop, step: fn(&mut Graphics) -> Result) {
//!         if let (Some(graphics), Ok(())) = (&mut self.graphics, &self.outcome) {
//!             self.outcome = step(graphics).inspect_err(|_| event_loop.exit());
//!         }
//!     }
//! }
//!
//! impl ApplicationHandler for App {
//!     fn resumed(&mut self, event_loop: &ActiveEventLoop) {
//!         if self.graphics.is_none() {
//!             let made = Graphics::new(event_loop).inspect_err(|_| event_loop.exit());
//!             self.outcome = made.map(|graphics| self.graphics = Some(graphics));
//!         }
//!         self.attempt(event_loop, |graphics| {
//!             graphics.request_redraw();
//!             Ok(graphics.presenter.resume()?)
//!         });
//!     }
//!
//!     fn suspended(&mut self, event_loop: &ActiveEventLoop) {
//!         self.attempt(event_loop, |graphics| Ok(graphics.presenter.suspend()?));
//!     }
//!
//!     fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
//!         let Some(graphics) = &mut self.graphics else { return };
//!         graphics.presenter.handle_event(&event);
//!         # assert_eq!(graphics.ready.messages().error_count(), 0);
//!         # let is_done = graphics.presenter.presented_count() >= 10;
//!         # let event = if is_done { WindowEvent::CloseRequested } else { event };
//!         match event {
//!             WindowEvent::RedrawRequested => self.attempt(event_loop, Graphics::draw),
//!             WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
//!             _ => {}
//!         }
//!     }
//!
//!     fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
//!         self.attempt(event_loop, |graphics| match graphics.retry_at {
//!             Some(at) if at <= Instant::now() => graphics.draw(),
//!             _ => Ok(()),
//!         });
//!         let retry_at = self.graphics.as_ref().and_then(|graphics| graphics.retry_at);
//!         event_loop.set_control_flow(retry_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
//!     }
//!
//!     fn exiting(&mut self, _: &ActiveEventLoop) {
//!         self.graphics = None;
//!     }
//! }
//!
//! fn main() -> Result {
//!     let mut app = App { graphics: None, outcome: Ok(()) };
//!     vkstage::event_loop_builder()?.build()?.run_app(&mut app)?;
//!     app.outcome
//! }
//! ```
//!
//! [`run`](crate::run) does two more things, which a loop of your own may want too:
//!
//! - On Windows, a hidden window gets no redraw event. To open the window hidden and show it from the
//!   first frame, start with `retry_at: Some(Instant::now())`, so that `about_to_wait` draws that frame.
//! - On Wayland, redraw events come at the compositor's rate even with vsync off. To go faster, also
//!   draw from `about_to_wait` for 100 ms after each redraw event. Keep asking for those events: they
//!   stop when the window is out of sight, and then so does the drawing.
//!
//! For several windows, keep a presenter and a `retry_at` for each, and sleep until the earliest.
//! [`release_window`](crate::Ready::release_window) lets the first one close before the others. The
//! `two_windows` example does all that. To outlive a lost device, see
//! [that recipe](crate::recipes::lost_device).
