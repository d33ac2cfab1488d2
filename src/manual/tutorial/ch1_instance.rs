//! Chapter 1: the instance and validation.
//!
//! An app does not link to a GPU's driver. It opens the *loader*, a system library that finds every
//! installed driver, and asks it for an *instance*: the app's connection to them all.
//!
//! Any part of that can be missing. [`probe`](crate::Builder::probe) tries it out, with no window:
//!
//! ```
//! use vkstage::Builder;
//!
//! let system = Builder::new("Tutorial").probe()?;
//! for gpu in system.gpus() {
//!     println!("{gpu}"); // GeForce RTX 3070 (discrete, 8192 MiB, Vulkan 1.3, NVIDIA 551.61)
//! }
//! assert!(!system.gpus().is_empty());
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! No loader, no driver and no GPU each have their own [`Error`](crate::Error), which says what to
//! install. If a driver is installed and does not load, it quotes the loader's reason. Any error of
//! start-up also names the overlays and the loader's variables that may be behind it. Show it to the
//! person running the app as it is. For a bug report, the log at debug level has what was offered,
//! what was picked and how long each step took.
//!
//! # Validation
//!
//! Drivers check almost nothing. A wrong call may crash, or draw garbage, or work on your GPU and on
//! no other. The checks are in a *layer*, a library that the loader puts between the app and the
//! driver. It is slow, so by default vkstage loads it only in debug builds, and only if installed.
//! `VKSTAGE_VALIDATION=1` loads it in a release build too, unless the app has made its own choice.
//!
//! Its messages go to `log`, so install a logger such as `env_logger` to see them. They are
//! counted too, in [`Messages`](crate::Messages). A test should insist on the layer, since without
//! it the count is always 0:
//!
//! ```
//! use vkstage::{Builder, Validation};
//!
//! let builder = Builder::new("Tutorial").validation(Validation::Required);
//! builder.probe()?;
//! assert_eq!(builder.messages().error_count(), 0);
//! # Ok::<(), vkstage::Error>(())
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
//! let overlay = || Layer::named("VK_LAYER_not_installed");
//! assert!(Builder::new("Tutorial").enable_if_available(overlay()).probe().is_ok());
//!
//! let error = Builder::new("Tutorial").require(overlay()).probe().unwrap_err();
//! assert!(error.to_string().contains("not installed: VK_LAYER_not_installed"));
//! ```
//!
//! # What the stage guarantees
//!
//! `Builder::new` gives a `Builder<NoSurface>`, which is only settings. Nothing exists yet, so every
//! setting still has its effect.
//!
//! # The mistake that does not compile
//!
//! An instance cannot be changed once it is made, and it is made along with the window. A setting
//! after that would do nothing:
//!
//! ```compile_fail,E0599
//! # use vkstage::{Builder, Validation, winit::{event_loop::ActiveEventLoop, window::Window}};
//! # fn start(event_loop: &ActiveEventLoop) -> vkstage::Result<()> {
//! Builder::new("Tutorial")
//!     .window(event_loop, Window::default_attributes())?
//!     .validation(Validation::Required);
//! // error: make this call before `.window(..)` or `.surface(..)`
//! # Ok(()) }
//! ```
//!
//! Next: [the window and its surface](super::ch2_surface).
