//! Chapter 5: the logical device.
//!
//! A physical device only answers questions. To use it, an app opens a *logical device* on it,
//! naming the features, extensions and queues that it will use. They cannot change afterwards.
//! Every buffer, image and pipeline is then made from that device.
//!
//! `select` has decided all of that, so `build` takes no arguments. It returns a
//! [`Ready`](crate::Ready), which holds plain `vulkano` objects. From here on, vulkano's own docs
//! apply.
//!
//! ```
//! use vkstage::Builder;
//! use vkstage::vulkano::device::DeviceFeatures;
//! use vkstage::vulkano::image::sampler::{Sampler, SamplerCreateInfo};
//! # use vkstage::winit::window::Window;
//!
//! # testkit::in_event_loop(|event_loop| {
//! let ready = Builder::new("Tutorial")
//!     .window(event_loop, Window::default_attributes())?
//!     .enable_if_available(DeviceFeatures { sampler_anisotropy: true, ..Default::default() })
//!     .select()?
//!     .build()?;
//!
//! let anisotropy = ready.features().sampler_anisotropy.then_some(4.0);
//! let info = SamplerCreateInfo { anisotropy, ..Default::default() };
//! let sampler = Sampler::new(ready.device().clone(), info)?;
//! assert_eq!(sampler.anisotropy(), anisotropy);
//! # Ok(()) });
//! ```
//!
//! Mind the difference between supported and enabled. `ready.gpu().features()` is what the GPU could
//! do, and `ready.features()` is what this app may use.
//!
//! # When the best GPU does not start
//!
//! A GPU can meet every requirement and still fail here: it is out of memory, or its driver is half
//! updated. A driver can also list a feature and then refuse it, so `build` first tries the same GPU
//! without what was optional. If that fails too, it releases what it made, logs a warning, and tries
//! the next in the ranking. On a machine whose discrete GPU is broken:
//!
//! ```
//! # use testkit::{Fault, Gpu, Simulation};
//! # let driver = Simulation::with([Gpu::discrete(), Gpu::integrated()]).start();
//! # driver.fail(Fault::new("vkCreateDevice", ash::vk::Result::ERROR_INITIALIZATION_FAILED).on(0));
//! # let builder = vkstage::Builder::new("Tutorial").library(driver.library());
//! # let selected = builder.surface(testkit::window())?.select()?;
//! assert_eq!(selected.gpu().name(), "Discrete");
//! let ready = selected.build()?;
//! assert_eq!(ready.gpu().name(), "Integrated");
//!
//! let why = ready.report().verdicts()[0].reasons()[0].to_string();
//! assert!(why.starts_with("vkCreateDevice returned InitializationFailed"));
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! So read limits and features from `Ready`, and not from the stage before.
//!
//! # What the stage guarantees
//!
//! In a `Ready`, the device exists with all that was required, and so do its queues. That is why
//! [`graphics_queue`](crate::Ready::graphics_queue) and
//! [`present_queue`](crate::Ready::present_queue) return no `Result`.
//!
//! # The mistake that does not compile
//!
//! There is no way to a device on a GPU that has not been checked against the surface:
//!
//! ```compile_fail,E0599
//! # use vkstage::{Builder, winit::{event_loop::ActiveEventLoop, window::Window}};
//! # fn start(event_loop: &ActiveEventLoop) -> vkstage::Result<()> {
//! Builder::new("Tutorial").window(event_loop, Window::default_attributes())?.build();
//! // error: call `.select()` first
//! # Ok(()) }
//! ```
//!
//! Next: [presenting and clean-up](super::ch6_presenting).
