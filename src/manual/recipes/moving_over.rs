//! Moving from vulkano-util, or from hand-written set-up.
//!
//! vkstage returns the same vulkano 0.35 types, so pipelines, resources and commands stay as they are.
//!
//! | vulkano-util | By hand | vkstage |
//! |---|---|---|
//! | `VulkanoContext::new` | `Instance::new`, `Device::new` | the [`Builder`](crate::Builder)'s calls |
//! | `instance_create_info` | `InstanceCreateInfo` | `require` before `window`, or `adjust_instance` |
//! | `debug_create_info` | `DebugUtilsMessenger` | `validation`, [`Messages`](crate::Messages) |
//! | `device_features`, `device_extensions` | `DeviceCreateInfo` | `require`, `enable_if_available` |
//! | `device_filter_fn` | `.filter(..)` | `require(gpu::custom(..))` |
//! | `device_priority_fn` | `.min_by_key(..)` | `prefer(gpu::score(..))`, where higher wins |
//! | `compute_queue` | a search of the families | `queue(queue::compute())` |
//! | `WindowDescriptor` | `WindowAttributes`, `SwapchainCreateInfo` | `WindowAttributes`, [`PresentOptions`](crate::PresentOptions) |
//! | a second `create_window` | a second `Swapchain` | [`presenter_for`](crate::Ready::presenter_for) |
//! | `acquire` | `acquire_next_image` | [`acquire`](crate::Presenter::acquire) |
//! | `acquire`'s callback | `Swapchain::recreate` | a [`PerImage`](crate::PerImage) for framebuffers, and [`images_changed`](crate::Frame::images_changed) for the rest |
//! | `swapchain_image_view`, `image_index` | `views[index]` | [`Frame::view`](crate::Frame::view), [`Frame::index`](crate::Frame::index) |
//! | `add_additional_image_view` | an `Image` of the same size | an `Image` in a [`PerSwapchain`](crate::PerSwapchain) |
//! | | `AutoCommandBufferBuilder::primary`, `then_execute` | [`Frame::record`](crate::Frame::record) |
//! | | `execute` and a fence, outside a frame | [`Ready::submit`](crate::Ready::submit) |
//! | `present(.., false)` | `then_swapchain_present`, a fence | [`present`](crate::Presenter::present) |
//! | `present(.., true)` | a wait on that fence | `present`, then [`wait_idle`](crate::Presenter::wait_idle) |
//! | | `cleanup_finished`, `previous_frame_end` | nothing: `acquire` releases finished frames |
//! | `resize` | a `recreate_swapchain` flag | [`handle_event`](crate::Presenter::handle_event) |
//! | `window` | | [`window`](crate::Presenter::window) |
//! | | an `ApplicationHandler` | [`run`](crate::run), or [keep yours](super::own_loop) |
//!
//! The window comes before the device, so set-up moves into winit's `resumed`, or `run`'s `start`:
//!
//! ```
//! use vkstage::{Builder, PresentOptions, gpu, queue};
//! use vkstage::vulkano::{device::DeviceFeatures, swapchain::PresentMode};
//! # use vkstage::winit::window::Window;
//!
//! # testkit::in_event_loop(|event_loop| {
//! let compute = queue::compute();
//! let (ready, presenter) = Builder::new("Hello")
//!     .window(event_loop, Window::default_attributes())?
//!     .require(DeviceFeatures { fill_mode_non_solid: true, ..Default::default() })
//!     .prefer(gpu::score("most memory", |gpu| gpu.dedicated_memory().unwrap_or(0)))
//!     .queue(&compute)
//!     .select()?
//!     .build_with_presenter(PresentOptions::new().prefer(PresentMode::Mailbox))?;
//!
//! let (device, allocator) = (ready.device().clone(), ready.memory_allocator().clone());
//! assert_eq!(ready.queue(&compute)?.device(), &device);
//! # Ok(()) });
//! ```
//!
//! # What differs in a frame
//!
//! - `acquire` returns `None` when there is nothing to draw to, so delete the app's own checks for a
//!   size of zero and for `OutOfDate`.
//! - The default format is sRGB, so shaders should write linear colour.
//! - Two frames are in flight. An app that relied on `present(.., true)` to write one buffer in each
//!   frame now gets an access conflict. Keep a copy for each [`Frame::slot`](crate::Frame::slot).
//! - Code that takes one of vulkano's futures and returns another can stay as it is: see
//!   [`chains`](crate::chains).
//!
//! [egui](super::egui) has a recipe of its own. To keep a swapchain of your own, see the
//! [task graph recipe](super::task_graph).
