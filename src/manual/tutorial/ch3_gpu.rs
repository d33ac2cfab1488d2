//! Chapter 3: choosing a GPU.
//!
//! The instance lists *physical devices*. A laptop often has three: a discrete GPU, an integrated
//! one, and a software renderer. They differ in four ways:
//!
//! - the *version* of Vulkan that they have;
//! - *extensions*, which add to that version;
//! - *features*, which are single switches, such as anisotropic filtering;
//! - *limits* and formats, such as the largest texture.
//!
//! Say what the app needs, and `select` judges every GPU by it. `require` rejects a GPU,
//! `enable_if_available` never does, and a third verb, `prefer`, only orders the GPUs that fit.
//!
//! ```
//! use std::error::Error;
//! use vkstage::vulkano::{Version, device::DeviceFeatures};
//! use vkstage::winit::{event_loop::ActiveEventLoop, window::Window};
//! use vkstage::{App, Builder, Control, Frame, PresentOptions, Presenter, gpu};
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
//!
//! fn start(event_loop: &ActiveEventLoop) -> Result<(Tutorial, Presenter)> {
//!     let selected = Builder::new("Tutorial")
//!         .window(event_loop, Window::default_attributes())?
//!         .require(Version::V1_1)
//!         .require(DeviceFeatures { dynamic_rendering: true, ..Default::default() })
//!         .require(gpu::limit!(max_image_dimension2_d >= 8192))
//!         .enable_if_available(DeviceFeatures { sampler_anisotropy: true, ..Default::default() })
//!         .prefer(gpu::dedicated_memory_at_least(4 << 30))
//!         .select()?;
//!     println!("{}", selected.report());
//!
//!     let (_ready, presenter) = selected.build_with_presenter(PresentOptions::new())?;
//!     Ok((Tutorial, presenter))
//! }
//!
//! struct Tutorial;
//!
//! impl App for Tutorial {
//!     type Error = Box<dyn Error>;
//!
//!     fn render(&mut self, _: &Frame, control: &mut Control) -> Result {
//!         control.exit();
//!         Ok(())
//!     }
//! }
//!
//! fn main() -> Result {
//!     vkstage::run(start)
//! }
//! ```
//!
//! The [`Report`](crate::Report) that this prints ranks the GPUs that fit, and gives every reason
//! against the others, such as "maxImageDimension2D is 4096, and 8192 is required". If no GPU fits,
//! `select` returns an error that holds the same report.
//!
//! Require the feature that the app uses, rather than the version that introduced it. Dynamic
//! rendering is part of Vulkan 1.3, but many older GPUs have it as an extension. On those, vkstage
//! enables the extension and all that it depends on. It works the other way round too: a GPU need
//! not list a required extension if its version of Vulkan includes that extension.
//!
//! # The order of GPUs
//!
//! Most apps need no preference. By default discrete GPUs come first, then integrated ones, and
//! software renderers last. Each row here overrules the rows below it:
//!
//! | Who chooses | How |
//! |---|---|
//! | the person running the app | `VKSTAGE_GPU=intel ./app` |
//! | the app | [`prefer`](crate::Builder::prefer), of which an earlier call weighs more |
//! | the system | a variable such as `DRI_PRIME` |
//! | vkstage | the type of GPU |
//!
//! So a careless preference can put a software renderer first, since software has nearly every
//! feature and all of the system's memory. [`gpu`](crate::gpu#what-to-prefer) lists safe ones.
//!
//! # Requirements as a value
//!
//! The same three verbs also work on a [`Requirements`](crate::Requirements), which is a list of
//! needs that the app can keep, and pass whole to any of the verbs. Its
//! [`check`](crate::Requirements::check) method judges GPUs as `select` does, but needs no window.
//!
//! A `Requirements` with a name is called a *tier*. Use one for a part of the app that needs
//! several things together. `enable_if_available` enables all of a tier or none of it, and `has`
//! says which happened:
//!
//! ```
//! use vkstage::{Builder, Requirements, gpu, vulkano::{Version, device::DeviceFeatures}};
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let terrain = Requirements::new()
//!         .named("detailed terrain")
//!         .require(DeviceFeatures { tessellation_shader: true, ..Default::default() })
//!         .require(gpu::dedicated_memory_at_least(2 << 30));
//!     let needs = Requirements::new().require(Version::V1_1).enable_if_available(&terrain);
//!
//!     let system = Builder::new("Tutorial").probe()?;
//!     for verdict in needs.check(system.gpus())?.ranking() {
//!         println!("{} has detailed terrain: {}", verdict.gpu().name(), verdict.has(&terrain));
//!     }
//!     Ok(())
//! }
//! ```
//!
//! In `start`, pass `needs` to the builder's `require`, and ask [`Ready::has`](crate::Ready::has)
//! once the device exists. The [recipe for tiers](crate::recipes::tiers) goes further.
//!
//! # What the stage guarantees
//!
//! A `Builder<Selected>` proves that some GPU meets every requirement, can draw, and can present to
//! this window. It keeps the whole ranking, in case the best GPU then fails to start.
//!
//! # The mistake that does not compile
//!
//! A requirement that came after the choice would never be checked:
//!
//! ```compile_fail,E0599
//! use vkstage::{Builder, WithSurface, vulkano::Version};
//!
//! fn choose(builder: Builder<WithSurface>) -> vkstage::Result<()> {
//!     builder.select()?.require(Version::V1_3);
//!     // error: make this call before `.select()`
//!     Ok(())
//! }
//! ```
//!
//! Next: [queue families and selectors](super::ch4_queues).
