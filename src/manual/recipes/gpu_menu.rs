//! A menu of GPUs in the app's settings.
//!
//! The [`Report`](crate::Report) has what a menu shows: every GPU, and why each unfit one is greyed
//! out. Store the [`key`](crate::GpuInfo::key) of the GPU that the player picks, because indices
//! change between runs, and two drivers of one GPU can share a UUID.
//!
//! At set-up, prefer [`gpu::saved`](crate::gpu::saved) with that key. A preference rejects no GPU, so
//! the app still starts if the saved GPU has been removed or fails. Mark it
//! [`above_all`](crate::gpu::Ranking::above_all), so that the player's choice beats the preferences
//! of an engine or a plug-in, even those that were added earlier.
//!
//! To switch GPU while the app runs, call [`Control::restart`](crate::Control::restart), and set up
//! again in [`App::restart`](crate::App::restart):
//!
//! ```
//! use std::error::Error;
//! use vkstage::{App, Builder, Control, Frame, NoSurface, Presenter, Ready, Report, Restart};
//! use vkstage::{Requirements, WithSurface, gpu};
//! # use testkit::{Gpu, Simulation};
//! # static LIBRARY: std::sync::OnceLock<std::sync::Arc<vulkano::VulkanLibrary>> = std::sync::OnceLock::new();
//! # let gpus = [Gpu { ids: Some([1, 1]), uuid: Some([1; 16]), ..Gpu::integrated() }, Gpu::discrete()];
//! # LIBRARY.get_or_init(|| Simulation::with(gpus).start().library());
//! # fn plug_in_needs() -> Requirements { Requirements::new().prefer(gpu::low_power()) }
//! # fn ask_the_player(menu: Vec<Item>) -> Option<String> { menu.last()?.key.clone() }
//! # fn load_setting() -> String { String::new() }
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
//!
//! /// A line of the menu. It is greyed out if it has no key.
//! struct Item {
//!     label: String,
//!     key: Option<String>,
//! }
//!
//! fn menu(report: &Report) -> Vec<Item> {
//!     let items = report.verdicts().iter().map(|verdict| match verdict.reasons() {
//!         [] => Item { label: verdict.gpu().to_string(), key: verdict.gpu().key() },
//!         [reason, ..] => Item { label: format!("{}: {reason}", verdict.gpu().name()), key: None },
//!     });
//!     items.collect()
//! }
//!
//! fn builder() -> Builder<NoSurface> {
//!     Builder::new("Game")
//!         # .library(LIBRARY.get().unwrap().clone())
//! }
//!
//! struct Game {
//!     ready: Ready,
//!     /// The key from the app's settings, or empty if the player has never picked a GPU.
//!     saved_gpu: String,
//! }
//!
//! impl Game {
//!     fn new(builder: Builder<WithSurface>, saved_gpu: &str) -> Result<(Self, Presenter)> {
//!         let (ready, presenter) = builder
//!             .require(plug_in_needs())
//!             .prefer(gpu::saved(saved_gpu).above_all())
//!             .select()?
//!             .build_with_presenter(Default::default())?;
//!         Ok((Self { ready, saved_gpu: saved_gpu.into() }, presenter))
//!     }
//! }
//!
//! impl App for Game {
//!     type Error = Box<dyn Error>;
//!
//!     fn render(&mut self, frame: &Frame, control: &mut Control) -> Result {
//!         # let expected = if self.saved_gpu.is_empty() { "Integrated" } else { "Discrete" };
//!         # assert_eq!(self.ready.gpu().name(), expected);
//!         # if !self.saved_gpu.is_empty() { return Ok(control.exit()) }
//!         if let Some(key) = ask_the_player(menu(self.ready.report())) {
//!             self.saved_gpu = key; // Write it to the settings too.
//!             control.restart();
//!         }
//!         Ok(())
//!     }
//!
//!     fn restart(self, _: Self::Error) -> Result<impl FnOnce(Restart) -> Result<(Self, Presenter)>> {
//!         let saved_gpu = self.saved_gpu;
//!         Ok(move |restart: Restart| {
//!             Ok(restart.set_up(builder(), |builder| Self::new(builder, &saved_gpu))?)
//!         })
//!     }
//! }
//!
//! vkstage::run(|event_loop| {
//!     Game::new(builder().window(event_loop, Default::default())?, &load_setting())
//! })?;
//! # Ok::<(), Box<dyn Error>>(())
//! ```
//!
//! The same hook also carries the app through a [lost device](super::lost_device). That page shows
//! how to reach [the event loop](super::lost_device#the-event-loop) during a restart.
//!
//! `VKSTAGE_GPU` takes a key too, and overrules the saved one. An app that has stored UUIDs finds
//! them with [`gpu::uuid`](crate::gpu::uuid).
//!
//! # A launcher
//!
//! To ask before any device exists, show the report of the stage that `select` returns, and pass
//! the picked GPU's index to [`choose`](crate::Builder::choose). That GPU is never swapped for
//! another: if it does not start, `build` fails. To show the menu again after that, `clone` the
//! stage before choosing.
