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
//! `enable_if_available` never does, and `prefer` only orders those that fit.
//!
//! ```
//! use vkstage::{Builder, gpu};
//! use vkstage::vulkano::{Version, device::DeviceFeatures, format::{Format, FormatFeatures}};
//! # use vkstage::winit::window::Window;
//!
//! # testkit::in_event_loop(|event_loop| {
//! let selected = Builder::new("Tutorial")
//!     .window(event_loop, Window::default_attributes())?
//!     .require(Version::V1_1)
//!     .require(DeviceFeatures { dynamic_rendering: true, ..Default::default() })
//!     .require(gpu::limit!(max_image_dimension2_d >= 8192))
//!     .enable_if_available(DeviceFeatures { sampler_anisotropy: true, ..Default::default() })
//!     .prefer(gpu::named("radeon"))
//!     .select()?;
//!
//! println!("{}", selected.report());
//!
//! let formats = [Format::D24_UNORM_S8_UINT, Format::D32_SFLOAT, Format::D16_UNORM];
//! let depth = selected.gpu().first_format(formats, FormatFeatures::DEPTH_STENCIL_ATTACHMENT);
//! assert!(depth.is_some());
//! # Ok(()) });
//! ```
//!
//! A GPU that falls short of a [limit](crate::gpu::limit) is rejected with the numbers, as in
//! "maxImageDimension2D is 4096, and 8192 is required". Where several formats would do, require
//! none, and take the [first that works](crate::GpuInfo::first_format). Many GPUs lack
//! `D24_UNORM_S8_UINT`, and all have `D16_UNORM`. In an app, ask `ready.gpu()`, because `build` may
//! move on to the next GPU.
//!
//! Require the feature that the app uses, rather than the version that introduced it. Dynamic
//! rendering is part of Vulkan 1.3, but many older GPUs have it as an extension. On those, vkstage
//! enables the extension and all that it depends on. The other way round, a required extension need
//! not be listed if the GPU has the same ability as core Vulkan.
//!
//! After the app's preferences, discrete GPUs come first and software renderers last. Just above
//! software come drivers that have not passed Khronos's tests, and say so with a
//! `conformanceVersion` of 0. A GPU picked with a system setting, such as `DRI_PRIME`, goes before
//! all those, but after the preferences. The person running the app can overrule the whole order,
//! as in `VKSTAGE_GPU=intel ./app`.
//!
//! # When nothing fits
//!
//! The error holds a [`Report`](crate::Report) with every reason against every GPU. The judging
//! needs no driver, so it can be tried here on a GPU that is only described:
//!
//! ```
//! use vkstage::{GpuInfo, QueueFamily, Requirements, gpu};
//! use vkstage::vulkano::{Version, device::QueueFlags};
//!
//! let old = GpuInfo::new("GeForce GT 710", Version::V1_2)
//!     .with_device_memory(1 << 30)
//!     .with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS, 16));
//! let needs = Requirements::new().require(Version::V1_3).require(gpu::memory_at_least(2 << 30));
//!
//! assert_eq!(
//!     needs.check(&[old])?.to_string(),
//!     "GPU 0: GeForce GT 710 (1024 MiB, Vulkan 1.2): unfit
//!   - has Vulkan 1.2, and 1.3 is required
//!   - fails the requirement `memory_at_least(2048 MiB)`"
//! );
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! # What the stage guarantees
//!
//! A `Builder<Selected>` proves that some GPU meets every requirement, can draw, and can present to
//! this window. It keeps the whole ranking, in case the best GPU then fails to start.
//!
//! # The mistake that does not compile
//!
//! A requirement that comes after the choice was never checked:
//!
//! ```compile_fail,E0599
//! # use vkstage::{Builder, WithSurface, vulkano::Version};
//! # fn start(builder: Builder<WithSurface>) -> vkstage::Result<()> {
//! builder.select()?.require(Version::V1_3);
//! // error: make this call before `.select()`
//! # Ok(()) }
//! ```
//!
//! Next: [queue families and selectors](super::ch4_queues).
