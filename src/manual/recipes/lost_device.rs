//! Starting again after a lost device.
//!
//! A driver update, a GPU reset or an unplugged GPU loses the device, and all that was made from
//! it. The window and the app's own state can stay. So keep that state apart from the GPU's
//! resources, and make the resources in one function, which serves both the start and a restart.
//!
//! # On `run`
//!
//! Implement [`App::restart`](crate::App::restart). It returns a closure, and whatever part of the
//! app that closure does not take is dropped before the closure runs. The `triangle` example does
//! this when it is run with `--restart`.
//!
//! ```
//! use std::error::Error;
//! use vkstage::{App, Builder, Control, Frame, Presenter, Ready, Restart, WithSurface};
//! # let driver = testkit::Simulation::new().start();
//! # let loss = testkit::Fault::new("vkQueuePresent", ash::vk::Result::ERROR_DEVICE_LOST);
//! # driver.fail(loss.once_after(3));
//! # static LIBRARY: std::sync::OnceLock<std::sync::Arc<vulkano::VulkanLibrary>> = std::sync::OnceLock::new();
//! # LIBRARY.get_or_init(|| driver.library());
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
//!
//! fn builder() -> Builder<vkstage::NoSurface> {
//!     Builder::new("Game")
//!         # .library(LIBRARY.get().unwrap().clone())
//! }
//!
//! /// Pipelines, buffers and images go here too.
//! struct Graphics {
//!     ready: Ready,
//! }
//!
//! impl Graphics {
//!     fn new(builder: Builder<WithSurface>) -> Result<(Self, Presenter)> {
//!         let (ready, presenter) = builder.select()?.build_with_presenter(Default::default())?;
//!         Ok((Self { ready }, presenter))
//!     }
//! }
//!
//! struct Game {
//!     score: u32,
//!     graphics: Graphics,
//! }
//!
//! impl App for Game {
//!     type Error = Box<dyn Error>;
//!
//!     fn render(&mut self, frame: &Frame, control: &mut Control) -> Result {
//!         self.score += 1;
//!         # if self.score == 10 {
//!         #     assert!(control.presenter().presented_count() < 9);
//!         #     control.exit();
//!         # }
//!         let commands = frame.record()?;
//!         Ok(())
//!     }
//!
//!     fn restart(self, _: Self::Error) -> Result<impl FnOnce(Restart) -> Result<(Self, Presenter)>> {
//!         let score = self.score;
//!         Ok(move |restart: Restart| {
//!             let (graphics, presenter) = restart.set_up(builder(), Graphics::new)?;
//!             Ok((Self { score, graphics }, presenter))
//!         })
//!     }
//! }
//!
//! vkstage::run(|event_loop| {
//!     let (graphics, presenter) = Graphics::new(builder().window(event_loop, Default::default())?)?;
//!     Ok((Game { score: 0, graphics }, presenter))
//! })?;
//! # Ok::<(), Box<dyn Error>>(())
//! ```
//!
//! # The event loop
//!
//! Some libraries need winit's event loop when they are set up, as egui does.
//! [`with_event_loop`](crate::Restart::with_event_loop) gives it to the restart's closure:
//!
//! ```
//! # use vkstage::{Builder, Presenter, Ready, Restart, WithSurface, winit::event_loop::ActiveEventLoop};
//! # type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
//! # struct Game;
//! # impl Game {
//! #     fn new(_: Builder<WithSurface>, _: &ActiveEventLoop) -> Result<(Self, Presenter)> { todo!() }
//! # }
//! # impl vkstage::App for Game {
//! # type Error = Box<dyn std::error::Error>;
//! fn restart(self, _: Self::Error) -> Result<impl FnOnce(Restart) -> Result<(Self, Presenter)>> {
//!     Ok(|restart: Restart| {
//!         restart.with_event_loop(|restart, event_loop| {
//!             Ok(restart.set_up(Builder::new("Game"), |builder| Game::new(builder, event_loop))?)
//!         })
//!     })
//! }
//! # }
//! ```
//!
//! # In your own loop
//!
//! Give the presenter to [`Restart::new`](crate::Restart::new), and drop the rest yourself.
//!
//! ```
//! use vkstage::{Builder, Error, Presenter, Ready, Restart, WithSurface};
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
//!
//! fn set_up(builder: Builder<WithSurface>) -> Result<(Ready, Presenter)> {
//!     Ok(builder.select()?.build_with_presenter(Default::default())?)
//! }
//!
//! fn draw(presenter: &mut Presenter) -> Result {
//!     let Some(frame) = presenter.acquire()? else { return Ok(()) };
//!     let commands = frame.record()?;
//!     Ok(presenter.present(frame)?)
//! }
//!
//! let builder = Builder::new("Game");
//! # let window = testkit::window();
//! # let driver = testkit::Simulation::new().with_one_swapchain().start();
//! # let builder = builder.library(driver.library());
//! let (mut ready, mut presenter) = set_up(builder.clone().surface(window)?)?;
//! # driver.fail(testkit::Fault::new("vkQueuePresent", ash::vk::Result::ERROR_DEVICE_LOST).once_after(0));
//!
//! // For each redraw:
//! match draw(&mut presenter) {
//!     Err(error) if matches!(error.downcast_ref(), Some(Error::DeviceLost(_))) => {
//!         let restart = Restart::new(presenter)?;
//!         drop(ready); // and all that was made from it
//!         (ready, presenter) = restart.set_up(builder.clone(), set_up)?;
//!     }
//!     outcome => outcome?,
//! }
//! # draw(&mut presenter)?;
//! # assert_eq!(presenter.presented_count(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Then draw at once, and do not wait for a redraw event, which Wayland may hold back. With several
//! windows, drop the other presenters too, and make them again with
//! [`presenter_for`](crate::Ready::presenter_for).
//!
//! # A GPU that hangs
//!
//! A GPU can also stop finishing work while its device is never lost. Set a
//! [`hang_limit`](crate::PresentOptions::hang_limit), and that becomes the error
//! [`GpuHung`](crate::Error::GpuHung), after which a restart works as it does after a loss. The old
//! device and its swapchain are leaked, because the GPU may still be using them. So on a driver
//! that allows a window only one swapchain, the restart fails with the driver's error.
//!
//! # Which GPU, and how often
//!
//! | When | Then |
//! |---|---|
//! | the GPU starts again within 3 seconds | it is used again |
//! | it does not | the best real GPU that starts is used |
//! | no real GPU has started after 6 seconds | there is a last try, in which a software driver will do |
//! | that fails too | [`CannotRestart`](crate::Error::CannotRestart), with each GPU's failure |
//! | one GPU loses 3 devices in a row | it gives way at once to the next, which may be software |
//! | 8 devices are lost in a row | `CannotRestart`, with the GPUs' names |
//!
//! Losses count as being in a row if each comes less than a minute after the last. `VKSTAGE_GPU`
//! and [`choose`](crate::Builder::choose) still hold the app to one GPU. None of the table applies
//! to a restart that the app [asks for](crate::Control::restart), which chooses a GPU as a first
//! start does.
//!
//! The next GPU may have other formats, limits and optional features, so read them again. The new
//! presenter starts from its options, and counts its frames from 0.
