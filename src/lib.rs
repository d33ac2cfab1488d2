//! From nothing to a Vulkan window, GPU, device, queues and swapchain, on `vulkano` and `winit`.
//!
//! It takes a few chained calls. They cannot be put in the wrong order, they move on to the next GPU
//! when one is broken, and they say exactly why when none will do. You get plain vulkano objects
//! back, and the rendering is yours.
//!
//! ```
//! use vkstage::{Builder, PresentOptions, gpu, queue};
//! use vkstage::{vulkano::Version, winit::window::Window};
//!
//! # testkit::in_event_loop(|event_loop| {
//! let upload = queue::transfer().prefer(!queue::graphics());
//!
//! // In winit's `resumed`:
//! let (ready, mut presenter) = Builder::new("Hello")
//!     .window(event_loop, Window::default_attributes())?
//!     .require(Version::V1_1)
//!     .prefer(gpu::named("radeon"))
//!     .queue(&upload)
//!     .select()?
//!     .build_with_presenter(PresentOptions::new())?;
//!
//! // For each redraw:
//! if let Some(frame) = presenter.acquire()? {
//!     let copies = frame.record_on(ready.queue(&upload)?)?; // vulkano's own command builders
//!     let drawing = frame.record()?;
//!     presenter.present(frame)?;
//! }
//! # assert!(ready.device().api_version() >= Version::V1_1 && presenter.presented_count() == 1);
//! # Ok(()) });
//! ```
//!
//! # Where to go
//!
//! - New to Vulkan: the [`tutorial`], which ends in a whole program.
//! - A task in mind, or coming from vulkano-util: the [`recipes`].
//! - The reference starts at [`Builder`]. It leads to [`Ready`], which holds the device, and to
//!   [`Presenter`], which shows frames. [`gpu`] and [`queue`] hold the predicates.
//! - No event loop yet: [`run`] is one.
//! - What a frame may hold, and what happens when a window or a driver misbehaves: [`frames`].
//! - A library that wants vulkano's futures: [`chains`].
//! - Instructions, time and memory, beside hand-written vulkano: [`cost`].
//!
//! # Three verbs
//!
//! | Verb | Without the thing | Takes |
//! |---|---|---|
//! | `require` | rejects the GPU, or fails | a version, features, extensions, a layer, a predicate, a format |
//! | `enable_if_available` | carries on | features, extensions, a layer |
//! | `prefer` | takes the next best | a predicate, a ranking, a format, a present mode |
//!
//! # When it fails
//!
//! Every [`Error`] is worded for the person running the app. If no GPU fits, it holds a [`Report`]
//! with every reason against each. That person can also pick a GPU, with the environment variable
//! `VKSTAGE_GPU` set to its index, its key, its UUID or part of its name. The choice of GPU, any
//! fallback and validation's messages go to `log`. For a bug report, ask for the log at debug level,
//! with `VKSTAGE_VALIDATION=1`.
//!
//! # Cargo features
//!
//! All are off by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `compute` | the `compute` module: a device with no window, for tools and tests |
//! | `profiles` | the `profiles` module: checks requirements against GPUs described in files |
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
