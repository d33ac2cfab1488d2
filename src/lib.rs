//! From nothing to a Vulkan window, GPU, device, queues and swapchain, on `vulkano` and `winit`.
//!
//! Setting up takes a few calls on one builder. The calls cannot be put in the wrong order, they move
//! on to the next GPU when one is broken, and they say exactly why when no GPU will do. You get plain
//! vulkano objects back, and the rendering is yours.
//!
//! ```
//! use std::error::Error;
//! use vkstage::vulkano::{command_buffer::ClearColorImageInfo, device::DeviceFeatures, image::ImageUsage};
//! use vkstage::{App, Builder, Control, Frame, PresentOptions, Ready, Requirements, gpu};
//! use vkstage::winit::window::Window;
//!
//! struct Hello {
//!     ready: Ready,
//!     draws_wireframes: bool,
//! }
//!
//! impl App for Hello {
//!     type Error = Box<dyn Error>;
//!
//!     fn render(&mut self, frame: &Frame, control: &mut Control) -> Result<(), Self::Error> {
//!         // `record` gives vulkano's own command builder.
//!         frame.record()?.clear_color_image(ClearColorImageInfo::image(frame.image().clone()))?;
//! #       assert_eq!(self.draws_wireframes, self.ready.features().wide_lines);
//! #       control.exit();
//!         Ok(())
//!     }
//! }
//!
//! fn main() -> Result<(), Box<dyn Error>> {
//!     // A tier is an optional path. A GPU gets all of it or none.
//!     let wireframes = Requirements::new()
//!         .named("wireframes")
//!         .require(DeviceFeatures { fill_mode_non_solid: true, wide_lines: true, ..Default::default() })
//!         .require(gpu::limit!(line_width_range[1] >= 4.0));
//!
//!     vkstage::run(|event_loop| {
//!         let (ready, presenter) = Builder::new("Hello")
//!             .window(event_loop, Window::default_attributes())?
//!             .enable_if_available(&wireframes)
//!             .select()?
//!             .build_with_presenter(PresentOptions::new().require(ImageUsage::TRANSFER_DST))?;
//!         Ok((Hello { draws_wireframes: ready.has(&wireframes), ready }, presenter))
//!     })
//! }
//! ```
//!
//! # Where to go
//!
//! - If you are new to Vulkan, read the [`tutorial`], which ends in a whole program.
//! - If you have a task in mind, or come from vulkano-util, see the [`recipes`].
//! - The reference starts at [`Builder`]. It leads to [`Ready`], which holds the device, and to
//!   [`Presenter`], which shows frames. [`gpu`] and [`queue`] hold the predicates.
//! - [`run`] is an event loop, for an app that has none of its own.
//! - [`Ready::submit`] runs work outside a frame, such as an upload or a readback.
//! - [`frames`] says what a frame may hold, and what happens when a window or a driver misbehaves.
//! - [`chains`] is only for libraries that take and give vulkano's futures.
//! - [`cost`] compares instructions, time and memory with hand-written vulkano.
//!
//! # Three verbs
//!
//! | Verb | If the thing is not there | Takes |
//! |---|---|---|
//! | `require` | The GPU is rejected, or the call fails. | a version, features, extensions, a layer, a predicate, a format, a tier |
//! | `enable_if_available` | The app goes on without it. | features, extensions, a layer, a [tier](Requirements#tiers) |
//! | `prefer` | The next best is taken. | a predicate, a ranking, a format, a present mode, a tier |
//!
//! # When it fails
//!
//! An [`Error`] names its cause and says what to do. If no GPU fits, the error holds a [`Report`]
//! with every reason against each GPU, which an app can show as it is. The person running the app
//! can pick a GPU by setting the environment variable `VKSTAGE_GPU` to its index, its key, its UUID
//! or part of its name.
//!
//! The choice of GPU, any fallback and the validation layer's messages go to `log`. For a bug report,
//! ask for the log at debug level, with `VKSTAGE_VALIDATION=1`.
//!
//! # Cargo features
//!
//! All are off by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `compute` | the `compute` module: a device with no window, for tools and tests |
//! | `profiles` | the `profiles` module: checks requirements against GPUs described in files, and reads Vulkan profiles as tiers |
//! | `vulkano-win` | `Builder::vulkano_win`, for apps still on winit 0.28 |

// Before `plan`, because `cargo doc` lists the methods of `Requirements` in this order.
mod requirements;

mod adjust;
mod app;
mod call;
mod driver;
mod error;
pub mod gpu;
#[cfg(doc)]
mod manual;
mod plan;
mod predicate;
mod present;
#[cfg(feature = "profiles")]
pub mod profiles;
pub mod queue;
mod registry;
mod report;
mod stage;
mod submit;

pub use app::{App, Control, Restart, event_loop_builder, run, run_with};
pub use call::CallError;
pub use driver::{
    instance::{Message, Messages, System},
    surface::RawWindow,
};
pub use error::{Error, Result};
pub use gpu::info::GpuInfo;
#[cfg(doc)]
pub use manual::{chains, cost, frames, recipes, tutorial};
pub use plan::{
    instance::{InstanceRequirement, Layer, Validation},
    swapchain::{PresentOptions, PresentPreference},
};
pub use predicate::Predicate;
pub use present::{Frame, PerImage, PerSwapchain, Presenter};
pub use queue::family::QueueFamily;
pub use report::{Reason, Report, Verdict};
pub use requirements::{CapabilitySet, Preference, Requirement, Requirements};
#[cfg(feature = "compute")]
pub use stage::compute;
pub use stage::{Builder, NoSurface, Ready, Selected, Windowed, WithSurface};
pub use submit::{RecordError, Submission, sharing_between};
#[doc(no_inline)]
pub use {vulkano, winit};

mod sealed {
    /// Other crates cannot name this, so they cannot implement or call a method that takes it.
    #[derive(Clone, Copy, Debug)]
    pub struct Seal;
}

const fn assert_send_sync<T: Send + Sync>() {}
