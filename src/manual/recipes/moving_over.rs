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
//! | `acquire`'s callback | `Swapchain::recreate` | [`images_changed`](crate::Frame::images_changed), and a [`PerImage`](crate::PerImage) for framebuffers |
//! | `swapchain_image_view`, `image_index` | `views[index]` | [`Frame::view`](crate::Frame::view), [`Frame::index`](crate::Frame::index) |
//! | `add_additional_image_view` | an `Image` of the same size | the same as by hand: make it from [`Frame::extent`](crate::Frame::extent) whenever `images_changed` |
//! | `present(.., false)` | `then_swapchain_present`, a fence | [`present`](crate::Presenter::present) |
//! | `present(.., true)` | a wait on that fence | `present`, then [`wait_idle`](crate::Presenter::wait_idle) |
//! | | `cleanup_finished`, `previous_frame_end` | nothing: `acquire` releases finished frames, and a frame stands for the earlier ones |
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
//! # What differs in a frame
//!
//! - `acquire` returns `None` when there is nothing to draw to, so the app's own checks for a zero
//!   size and for `OutOfDate` go.
//! - The default format is sRGB, so shaders should write linear colour.
//! - Two frames are in flight. An app that relied on `present(.., true)` to write one buffer in each
//!   frame now gets an access conflict. Keep a copy for each [`Frame::slot`](crate::Frame::slot).
//! - The frame is both the future and the way to the image, and chaining work onto it moves it. So
//!   clone the view first.
//!
//! ```
//! # use std::sync::Arc;
//! # use vkstage::{Builder, PresentOptions};
//! # use vkstage::vulkano::{buffer::*, command_buffer::*, image::{ImageUsage, view::ImageView}};
//! # use vkstage::vulkano::{memory::allocator::*, sync::GpuFuture};
//! # type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
//! # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
//! # let options = PresentOptions::new().require(ImageUsage::TRANSFER_DST);
//! # let (ready, mut presenter) = selected.build_with_presenter(options)?;
//! # let new_buffer = || Buffer::from_data(
//! #     ready.memory_allocator().clone(),
//! #     BufferCreateInfo { usage: BufferUsage::TRANSFER_SRC, ..Default::default() },
//! #     AllocationCreateInfo { memory_type_filter: MemoryTypeFilter::HOST_RANDOM_ACCESS, ..Default::default() },
//! #     0_u32,
//! # );
//! # let render = |before: vkstage::Frame, view: Arc<ImageView>, buffer: &Subbuffer<u32>| -> Result<_> {
//! #     let queue = ready.graphics_queue();
//! #     let mut commands = AutoCommandBufferBuilder::primary(
//! #         ready.command_buffer_allocator().clone(),
//! #         queue.queue_family_index(),
//! #         CommandBufferUsage::OneTimeSubmit,
//! #     )?;
//! #     let mut copy = CopyBufferToImageInfo::buffer_image(buffer.clone(), view.image().clone());
//! #     copy.regions[0].image_extent = [1, 1, 1];
//! #     commands.copy_buffer_to_image(copy)?;
//! #     Ok(before.then_execute(queue.clone(), commands.build()?)?)
//! # };
//! let mut uniforms = Vec::new();
//! for _ in 0..presenter.frames_in_flight() {
//!     uniforms.push(new_buffer()?);
//! }
//!
//! // In each frame:
//! # for time in 0..6 {
//! # let frame = presenter.acquire()?.unwrap();
//! let uniform = &uniforms[frame.slot()];
//! *uniform.write()? = time;
//! let view = frame.view().clone();
//! presenter.present(render(frame, view, uniform)?)?;
//! # }
//! # assert_eq!(ready.messages().error_count(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # egui
//!
//! `egui_winit_vulkano` 0.28 panics on an sRGB format, unless its `allow_srgb_render_target` is set,
//! which tints the interface. So ask for UNORM:
//!
//! ```
//! # use vkstage::{Builder, PresentOptions, vulkano::format::Format, winit::window::Window};
//! # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
//! let options = PresentOptions::new().prefer(Format::B8G8R8A8_UNORM).prefer(Format::R8G8B8A8_UNORM);
//! # let (ready, presenter) = selected.build_with_presenter(options)?;
//! # assert!(matches!(presenter.format(), Format::B8G8R8A8_UNORM | Format::R8G8B8A8_UNORM));
//! # // egui_winit_vulkano finds the window like this.
//! # assert!(ready.surface().unwrap().object().unwrap().is::<Window>());
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! Give `Gui::new` the [`surface`](crate::Ready::surface) and the presenter's `format`, and draw with
//! `gui.draw_on_image(frame, view)`. A `Gui` keeps that surface alive, so on Android drop it before a
//! suspend, in [a loop of your own](super::own_loop).
//!
//! To keep a swapchain of your own, see the [task graph recipe](super::task_graph).
