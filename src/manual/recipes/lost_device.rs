//! Starting again after a lost device.
//!
//! A driver update, a GPU reset or an unplugged GPU loses the device, and all that was made from it.
//! The window and the app's own state can stay. So keep that state apart from the GPU's things, and
//! make those in one function, which serves both the start and a restart.
//!
//! # On `run`
//!
//! Implement [`App::restart`](crate::App::restart). What its closure does not take is dropped first.
//! `triangle --restart` does the same.
//!
//! ```
//! use vkstage::vulkano::sync::GpuFuture;
//! use vkstage::{App, Builder, Control, Error, Frame, Presenter, Ready, Restart, Result, WithSurface};
//! # let driver = testkit::Simulation::new().start();
//! # let loss = testkit::Fault::new("vkQueuePresent", ash::vk::Result::ERROR_DEVICE_LOST);
//! # driver.fail(loss.once_after(3));
//! # static LIBRARY: std::sync::OnceLock<std::sync::Arc<vulkano::VulkanLibrary>> = std::sync::OnceLock::new();
//! # LIBRARY.get_or_init(|| driver.library());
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
//!     type Error = Error;
//!
//!     fn draw(&mut self, frame: Frame, control: &mut Control) -> Result<impl GpuFuture + 'static> {
//!         self.score += 1;
//!         # if self.score == 10 {
//!         #     assert!(control.presenter().presented_count() < 9);
//!         #     control.exit();
//!         # }
//!         Ok(frame)
//!     }
//!
//!     fn restart(self, _: Error) -> Result<impl FnOnce(Restart) -> Result<(Self, Presenter)>> {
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
//! # Ok::<(), Error>(())
//! ```
//!
//! # In your own loop
//!
//! Give the presenter to [`Restart::new`](crate::Restart::new), and drop the rest yourself.
//!
//! ```
//! use vkstage::{Builder, Error, Presenter, Ready, Restart, Result, WithSurface};
//!
//! fn set_up(builder: Builder<WithSurface>) -> Result<(Ready, Presenter)> {
//!     builder.select()?.build_with_presenter(Default::default())
//! }
//!
//! fn draw(presenter: &mut Presenter) -> Result<()> {
//!     presenter.acquire()?.map_or(Ok(()), |frame| presenter.present(frame))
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
//!     Err(Error::DeviceLost(_)) => {
//!         let restart = Restart::new(presenter)?;
//!         drop(ready); // and all that was made from it
//!         (ready, presenter) = restart.set_up(builder.clone(), set_up)?;
//!     }
//!     outcome => outcome?,
//! }
//! # draw(&mut presenter)?;
//! # assert_eq!(presenter.presented_count(), 1);
//! # Ok::<(), Error>(())
//! ```
//!
//! Then draw at once, and do not wait for a redraw event, which Wayland may hold back. With several
//! windows, drop the other presenters too, and make them again with
//! [`presenter_for`](crate::Ready::presenter_for).
//!
//! # Which GPU, and how often
//!
//! | When | Then |
//! |---|---|
//! | the GPU starts again within 3 seconds | it is used again |
//! | it does not | the best GPU that starts is used |
//! | none starts within 6 seconds | [`CannotRestart`](crate::Error::CannotRestart), with each GPU's failure |
//! | one GPU loses 3 devices in a row | it gives way to the next, if there is one |
//! | 8 devices are lost in a row | `CannotRestart`, with the GPUs' names |
//!
//! Losses are in a row while less than a minute parts them. `VKSTAGE_GPU` and
//! [`choose`](crate::Builder::choose) still hold the app to one GPU.
//!
//! The next GPU may have other formats, limits and optional features, so read them again. The new
//! presenter starts from its options, and counts its frames from 0.
