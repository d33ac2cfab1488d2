//! Chapter 1: the instance and validation.
//!
//! An app does not link to a GPU's driver. It opens the *loader*, a system library that finds every
//! installed driver, and asks it for an *instance*: the app's connection to all of those drivers.
//!
//! The loader, the driver or the GPU can be missing. [`probe`](crate::Builder::probe) tries them
//! out with no window, and lists what it finds:
//!
//! ```
//! use vkstage::Builder;
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let system = Builder::new("Tutorial").probe()?;
//!     for gpu in system.gpus() {
//!         println!("{gpu}"); // GeForce RTX 3070 (discrete, 8192 MiB, Vulkan 1.3, NVIDIA 551.61)
//!     }
//!     Ok(())
//! }
//! ```
//!
//! Each missing part has its own [`Error`](crate::Error), which says what to install. If a driver
//! is installed and does not load, the error quotes the loader's reason. It also names the overlays
//! and environment variables that may be to blame. So an error of start-up is worth showing to the
//! person running the app: print it with `{error}`. For a bug report, the log at debug level has
//! what was offered, what was picked and how long each step took.
//!
//! # Validation
//!
//! Drivers check almost nothing. A wrong call may crash, or draw garbage, or work on your GPU and on
//! no other. The checks are in a *layer*, a library that the loader puts between the app and the
//! driver. The validation layer is slow, so by default vkstage loads it only in debug builds, and
//! only if it is installed. `VKSTAGE_VALIDATION=1` loads it in a release build too, unless the app
//! has made its own choice.
//!
//! Validation errors are printed to standard error. Once the app installs a logger such as
//! `env_logger`, they go to that instead, along with the layer's warnings. They are also counted,
//! in [`Messages`](crate::Messages). A test should insist on the layer, since without it the count
//! is always 0:
//!
//! ```
//! use vkstage::{Builder, Validation};
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let builder = Builder::new("Tutorial").validation(Validation::Required);
//!     builder.probe()?;
//!     assert_eq!(builder.messages().error_count(), 0);
//!     Ok(())
//! }
//! ```
//!
//! # Extensions, and two verbs
//!
//! An *extension* is an optional part of Vulkan, and is off until the app enables it. vkstage
//! enables those that a window needs. For other extensions and layers there are two verbs, which
//! mean the same at every stage: `require` fails without the thing, and `enable_if_available`
//! carries on.
//!
//! ```
//! use vkstage::{Builder, Layer};
//!
//! fn main() {
//!     let overlay = || Layer::named("VK_LAYER_not_installed");
//!     assert!(Builder::new("Tutorial").enable_if_available(overlay()).probe().is_ok());
//!
//!     let error = Builder::new("Tutorial").require(overlay()).probe().unwrap_err();
//!     assert!(error.to_string().contains("not installed: VK_LAYER_not_installed"));
//! }
//! ```
//!
//! # What the stage guarantees
//!
//! The builder's type says how far the set-up has come, and each such type is called a *stage*.
//! `Builder::new` gives the first, `Builder<NoSurface>`, which holds only settings. No Vulkan object
//! exists yet, so every setting still has its effect.
//!
//! # The mistake that does not compile
//!
//! An instance cannot be changed once it is made, and it is made along with the window. A setting
//! after that would do nothing:
//!
//! ```compile_fail,E0599
//! use vkstage::{Builder, Validation, winit::event_loop::ActiveEventLoop};
//!
//! fn start(event_loop: &ActiveEventLoop) -> vkstage::Result<()> {
//!     Builder::new("Tutorial")
//!         .window(event_loop, Default::default())?
//!         .validation(Validation::Required);
//!     // error: make this call before `.window(..)` or `.surface(..)`
//!     Ok(())
//! }
//! ```
//!
//! Next: [the window and its surface](super::ch2_surface).
