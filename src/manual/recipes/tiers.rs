//! Optional paths through a renderer, such as ray tracing, and plug-ins that bring their own.
//!
//! A path usually needs several things together: features, extensions, limits and perhaps a queue.
//! If each were optional by itself, a GPU could get half of a path. So put them in one
//! [tier](crate::Requirements#tiers), which is a `Requirements` with a name. A GPU then gets all of
//! it or none, and [`Ready::has`](crate::Ready::has) says which.
//!
//! ```
//! use vkstage::vulkano::{Version, device::DeviceFeatures};
//! use vkstage::{Builder, Ready, Requirements, gpu, queue};
//!
//! /// What the engine asks of each plug-in.
//! trait Plugin {
//!     fn tier(&self) -> Requirements;
//!     fn start(&self, ready: &Ready) -> vkstage::Result<()>;
//! }
//!
//! struct RayTracing {
//!     builds: queue::Request,
//! }
//!
//! impl Plugin for RayTracing {
//!     fn tier(&self) -> Requirements {
//!         let features =
//!             DeviceFeatures { ray_query: true, acceleration_structure: true, ..Default::default() };
//!         Requirements::new()
//!             .named("ray tracing")
//!             .require(features)
//!             .require(gpu::limit!(max_instance_count >= 100_000))
//!             .queue(&self.builds)
//!     }
//!
//!     fn start(&self, ready: &Ready) -> vkstage::Result<()> {
//!         println!("building scenes on {:?}", ready.queue(&self.builds)?);
//!         Ok(())
//!     }
//! }
//!
//! // The engine has two ways to bind textures, and needs one of them.
//! let bindless = Requirements::new()
//!     .named("bindless")
//!     .require(Version::V1_2)
//!     .require(DeviceFeatures { runtime_descriptor_array: true, ..Default::default() });
//! let classic = Requirements::new()
//!     .named("classic")
//!     .require(gpu::limit!(max_per_stage_descriptor_sampled_images >= 16));
//!
//! let plugins: [&dyn Plugin; 1] = [&RayTracing { builds: queue::compute().named("builds") }];
//! let mut needs = Requirements::new().require(&bindless | &classic);
//! for plugin in plugins {
//!     needs = needs.enable_if_available(plugin.tier()).prefer(plugin.tier());
//! }
//!
//! # let window = testkit::window();
//! let ready = Builder::new("Engine").surface(window)?.require(needs).select()?.build()?;
//!
//! let textures = if ready.has(&bindless) { "one large array" } else { "a set for each material" };
//! for plugin in plugins.iter().filter(|plugin| ready.has(&plugin.tier())) {
//!     plugin.start(&ready)?;
//! }
//! # assert_ne!(ready.has(&bindless), ready.has(&classic));
//! # assert_eq!(ready.has(&plugins[0].tier()), ready.features().ray_query);
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! - **Order matters only where tiers compete**, as two do that want the last free queue. They are
//!   tried in the order given, so give the most important one first.
//! - **`prefer` picks a GPU that can have the tier**, on a machine with several. It never picks a
//!   software renderer over a real GPU, even though lavapipe has ray tracing.
//! - **The report says what kept a tier out**, and so does the log:
//!   `left out the tier "ray tracing": feature rayQuery is not listed as supported`.
//! - **A driver can list a feature and then refuse it.** `build` then gives tiers up, the last first,
//!   before it gives up the GPU. So ask `Ready::has`, and not the report from `select`.
//! - **A tier that is off has no queues.** Asking `Ready` for one is an error that says so.
//!
//! To avoid a driver that is known to be bad for your app, see
//! [`Predicate::because`](crate::Predicate::because). With the cargo feature `profiles`, a published
//! profile such as Khronos's roadmap 2022 can be read as a tier. The
//! [testing recipe](super::testing) tries tiers on GPUs that you do not own.
