//! Testing what an app needs with no GPU, and what it draws with no window.
//!
//! # What it needs
//!
//! Keep the app's [`Requirements`](crate::Requirements) in a function.
//! [`check`](crate::Requirements::check) judges any list of GPUs just as `select` would, and calls
//! no driver. [`GpuInfo::new`](crate::GpuInfo::new) makes up a GPU, which has only what the test
//! gives it.
//!
//! ```
//! use vkstage::vulkano::{Version, device::*, device::physical::DriverId};
//! use vkstage::{GpuInfo, QueueFamily, Requirements, gpu};
//!
//! fn wide_waves() -> Requirements {
//!     Requirements::new().named("wide waves").require(gpu::limit!(subgroup_size >= 32))
//! }
//!
//! fn needs() -> Requirements {
//!     let too_old = gpu::driver(DriverId::NvidiaProprietary) & !gpu::driver_version_at_least([535]);
//!     Requirements::new()
//!         .require((!too_old).because("update your driver to 535 or later"))
//!         .enable_if_available(wide_waves())
//! }
//!
//! // In a `#[test]`:
//! let made_up = |name, subgroup_size| {
//!     GpuInfo::new(name, Version::V1_3)
//!         .with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS, 1))
//!         .with_properties(DeviceProperties { subgroup_size, ..Default::default() })
//! };
//! let report = needs().check(&[
//!     made_up("Mali", Some(16)).with_driver(DriverId::ARMProprietary, [38, 1]),
//!     made_up("GeForce", Some(32)).with_driver(DriverId::NvidiaProprietary, [550, 54]),
//!     made_up("GeForce", Some(32)).with_driver(DriverId::NvidiaProprietary, [470, 199]),
//! ])?;
//! let [mali, geforce, old_geforce] = report.verdicts() else { unreachable!() };
//! assert!(mali.is_fit() && !mali.has(&wide_waves()));
//! assert!(geforce.has(&wide_waves()));
//! assert!(!old_geforce.is_fit());
//!
//! // With the cargo feature `profiles`, a real GPU's file serves as well.
//! # #[cfg(feature = "profiles")] {
//! # let path = testkit::PHONE_PROFILE;
//! let report = needs().check(&vkstage::profiles::read_all(path)?)?;
//! let phone = &report.verdicts()[0];
//! assert!(phone.is_fit(), "{report}");
//! println!("not checked: {:?}", phone.unchecked().collect::<Vec<_>>());
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A test that hangs on an unknown fact rejects nothing, and leaves its tier on. So when a file
//! passes, look at [`Verdict::unchecked`](crate::Verdict::unchecked) too. The recipe for
//! [users' GPUs](super::users_gpus) says how to get such files.
//!
//! # What it draws
//!
//! Give the drawing code an image view as its target. The app passes
//! [`frame.view()`](crate::Frame::view). A test passes an image of its own, and reads it back. With
//! the cargo feature `compute` that needs no display, and on lavapipe no GPU either.
//!
//! ```toml
//! [dev-dependencies]
//! vkstage = { path = "../vkstage", features = ["compute"] }
//! ```
//!
//! ```standalone_crate
//! use std::sync::Arc;
//! use vkstage::vulkano::{buffer::*, command_buffer::*, format::Format, image::*, render_pass::*};
//! use vkstage::vulkano::{device::DeviceOwned, image::view::ImageView, memory::allocator::*};
//! use vkstage::vulkano::single_pass_renderpass;
//! use vkstage::{Builder, Validation, queue};
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
//! type Commands = AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>;
//!
//! /// The app's drawing: a red square of 4 pixels a side, on blue.
//! fn draw(commands: &mut Commands, target: Arc<ImageView>) -> Result {
//!     let pass = single_pass_renderpass!(
//!         target.device().clone(),
//!         attachments: { c: { format: target.format(), samples: 1, load_op: Clear, store_op: Store } },
//!         pass: { color: [c], depth_stencil: {} },
//!     )?;
//!     let info = FramebufferCreateInfo { attachments: vec![target], ..Default::default() };
//!     let mut begin = RenderPassBeginInfo::framebuffer(Framebuffer::new(pass, info)?);
//!     begin.clear_values = vec![Some([0.0, 0.0, 1.0, 1.0].into())];
//!     let red = ClearAttachment::Color { color_attachment: 0, clear_value: [1.0, 0.0, 0.0, 1.0].into() };
//!     let square = ClearRect { offset: [0, 0], extent: [4, 4], array_layers: 0..1 };
//!     commands
//!         .begin_render_pass(begin, Default::default())?
//!         .clear_attachments(vec![red].into(), vec![square].into())?
//!         .end_render_pass(Default::default())?;
//!     Ok(())
//! }
//!
//! /// Draws into an image of `side` by `side` pixels, and returns them row by row.
//! fn render(builder: Builder<vkstage::NoSurface>, side: u32) -> Result<Vec<[u8; 4]>> {
//!     let ready = builder.compute_only()?.queue(queue::graphics()).select()?.build()?;
//!     let (queue, memory) = (ready.queue(queue::graphics())?, ready.memory_allocator());
//!
//!     let info = ImageCreateInfo {
//!         format: Format::R8G8B8A8_UNORM,
//!         extent: [side, side, 1],
//!         usage: ImageUsage::COLOR_ATTACHMENT | ImageUsage::TRANSFER_SRC,
//!         ..Default::default()
//!     };
//!     let image = Image::new(memory.clone(), info, Default::default())?;
//!     let pixels = Buffer::new_slice::<[u8; 4]>(
//!         memory.clone(),
//!         BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() },
//!         AllocationCreateInfo { memory_type_filter: MemoryTypeFilter::HOST_RANDOM_ACCESS, ..Default::default() },
//!         (side * side).into(),
//!     )?;
//!
//!     let submission = ready.submit(queue, |commands| {
//!         draw(commands, ImageView::new_default(image.clone())?)?;
//!         commands.copy_image_to_buffer(CopyImageToBufferInfo::image_buffer(image, pixels.clone()))?;
//!         Ok(())
//!     })?;
//!     submission.wait()?;
//!     Ok(pixels.read()?.to_vec())
//! }
//!
//! # // SAFETY: this process has one thread.
//! # unsafe { std::env::remove_var("DISPLAY"); std::env::remove_var("WAYLAND_DISPLAY") };
//! // In a `#[test]`:
//! let builder = Builder::new("Test").validation(Validation::Required);
//! let messages = builder.messages().clone();
//! let pixels = render(builder, 8)?;
//!
//! assert_eq!(pixels[3 * 8 + 3], [255, 0, 0, 255]);
//! assert_eq!(pixels[3 * 8 + 4], [0, 0, 255, 255]);
//! assert_eq!(messages.error_count(), 0, "{:#?}", messages.take());
//! # Result::Ok(())
//! ```
//!
//! - [`Validation::Required`](crate::Validation::Required) fails where the layer is missing. Without
//!   it, a count of 0 would prove nothing.
//! - Drivers may round colours and edges differently, so allow a margin on shaded pixels.
//! - On Debian and Ubuntu, a CI machine needs `mesa-vulkan-drivers` and `vulkan-validationlayers`.
//! - To test a frame loop as well, make a presenter on a [`headless`](crate::Builder::headless)
//!   surface, where the driver has one.
