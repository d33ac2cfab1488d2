//! The builder, with a file for each stage.

// In the order of the stages, because `cargo doc` lists the methods in this order.
mod no_surface;

mod with_surface;

mod selected;

mod ready;

#[cfg(feature = "compute")]
pub mod compute;
#[cfg(feature = "vulkano-win")]
mod vulkano_win;

mod candidates;
mod out_of_order;
mod windowed;

pub use no_surface::NoSurface;
pub use ready::Ready;
pub use selected::Selected;
pub use windowed::Windowed;
pub use with_surface::WithSurface;

/// Sets Vulkan up, one stage at a time.
///
/// | Stage | What it proves | Ways on |
/// |---|---|---|
/// | [`Builder<NoSurface>`](#the-instance-and-the-window) | nothing yet | [`window`](Self::window), [`surface`](Self::surface), [`headless`](Self::headless) |
/// | [`Builder<WithSurface>`](#choosing-a-gpu) | an instance and a surface exist | [`select`](#method.select) |
/// | [`Builder<Selected>`](#after-selecting) | a GPU meets every requirement on that surface, and its queues are planned | [`build`](#method.build), [`build_with_presenter`](Self::build_with_presenter) |
/// | [`Ready`] | the device and its queues exist | |
///
/// Each step consumes the stage before it. An app rarely names the stages, but they show up in compiler
/// errors, which say what call is missing.
///
/// ```
/// use vkstage::{Builder, gpu, queue};
/// use vkstage::{vulkano::device::DeviceFeatures, winit::window::Window};
///
/// # testkit::in_event_loop(|event_loop| {
/// let upload = queue::transfer().prefer(!queue::graphics()).named("upload");
///
/// let ready = Builder::new("Hello")                          // Builder<NoSurface>
///     .window(event_loop, Window::default_attributes())?     // Builder<WithSurface>
///     .require(DeviceFeatures { dynamic_rendering: true, ..Default::default() })
///     .enable_if_available(DeviceFeatures { sampler_anisotropy: true, ..Default::default() })
///     .prefer(gpu::dedicated_memory_at_least(4 << 30))
///     .queue(&upload)
///     .queue((queue::compute() & !queue::graphics()) | queue::family(0))
///     .select()?                                             // Builder<Selected>
///     .build()?;                                             // Ready
///
/// let device = ready.device();
/// let draw = ready.graphics_queue();
/// let copy = ready.queue(&upload)?;
/// assert!(device.enabled_features().dynamic_rendering);
/// # Ok(()) });
/// ```
#[derive(Clone, Debug)]
#[must_use = "a builder does nothing until its last stage"]
pub struct Builder<Stage>(Stage);

const _: () = crate::assert_send_sync::<(
    Builder<NoSurface>,
    Builder<WithSurface>,
    Builder<Selected>,
    Ready,
)>();
