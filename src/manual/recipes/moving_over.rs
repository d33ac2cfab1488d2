//! Moving from vulkano-util, or from hand-written set-up.
//!
//! vkstage returns the same vulkano 0.35 types, so the rendering code stays as it is.
//!
//! | vulkano-util | By hand | vkstage |
//! |---|---|---|
//! | `VulkanoContext::new` | `Instance::new`, `Device::new` | the [`Builder`](crate::Builder) chain |
//! | `instance_create_info` | `InstanceCreateInfo` | `require` before `window`, or `adjust_instance` |
//! | `debug_create_info` | `DebugUtilsMessenger` | `validation`, [`Messages`](crate::Messages) |
//! | `device_features`, `device_extensions` | `DeviceCreateInfo` | `require`, `enable_if_available` |
//! | `device_filter_fn` | `.filter(..)` | `require(gpu::custom(..))` |
//! | `device_priority_fn` | `.min_by_key(..)` | `prefer(gpu::score(..))`, where higher wins |
//! | `compute_queue` | a search of the families | `queue(queue::compute())` |
//! | `WindowDescriptor` | `WindowAttributes`, `SwapchainCreateInfo` | `WindowAttributes`, [`PresentOptions`](crate::PresentOptions) |
//! | a second `create_window` | a second `Swapchain` | [`presenter_for`](crate::Ready::presenter_for) |
//! | `acquire` | `acquire_next_image` | [`acquire`](crate::Presenter::acquire) |
//! | `acquire`'s callback | `Swapchain::recreate` | [`images_changed`](crate::Frame::images_changed) |
//! | `present` | `then_swapchain_present`, a fence, `cleanup_finished` | [`present`](crate::Presenter::present) |
//!
//! Three things differ. The window comes before the device, so set-up moves into winit's `resumed`.
//! The default format is sRGB, so shaders should write linear colour. And `acquire` returns `None`
//! when there is nothing to draw to, so the app's own checks for a zero size and for `OutOfDate` go.
//!
//! ```
//! use vkstage::{Builder, PresentOptions, gpu, queue};
//! use vkstage::vulkano::{device::DeviceFeatures, swapchain::PresentMode};
//! # use vkstage::winit::window::Window;
//!
//! # testkit::in_event_loop(|event_loop| {
//! let compute = queue::compute();
//! let (ready, renderer) = Builder::new("Hello")
//!     .window(event_loop, Window::default_attributes())?
//!     .require(DeviceFeatures { fill_mode_non_solid: true, ..Default::default() })
//!     .prefer(gpu::score("most memory", |gpu| gpu.device_memory().unwrap_or(0)))
//!     .queue(&compute)
//!     .select()?
//!     .build_with_presenter(PresentOptions::new().prefer(PresentMode::Mailbox))?;
//!
//! let (device, allocator) = (ready.device().clone(), ready.memory_allocator().clone());
//! assert_eq!(ready.queue(&compute)?.device(), &device);
//! # Ok(()) });
//! ```
//!
//! To keep a swapchain loop of your own, end with `build`, and make the swapchain from
//! [`Ready::surface`](crate::Ready::surface).
