//! vulkano-taskgraph, or any renderer that owns its swapchain.
//!
//! A task graph acquires and presents by itself, so it has no use for a presenter. End the set-up with
//! `build`, and take the swapchain's settings from
//! [`swapchain_create_info`](crate::Ready::swapchain_create_info). They are those that a presenter
//! would choose.
//!
//! ```
//! use vkstage::vulkano::{Validated, VulkanError, image::Image, swapchain::PresentMode};
//! use vkstage::{Builder, PresentOptions};
//! use vulkano_taskgraph::graph::{AttachmentInfo, CompileInfo, ExecuteError, TaskGraph};
//! use vulkano_taskgraph::resource::{AccessTypes, ImageLayoutType, Resources};
//! use vulkano_taskgraph::{ClearValues, Id, QueueFamilyType, Task, TaskContext, TaskResult};
//! use vulkano_taskgraph::{command_buffer::RecordingCommandBuffer, resource_map};
//!
//! struct Scene(Id<Image>);
//!
//! impl Task for Scene {
//!     type World = ();
//!
//!     fn clear_values(&self, values: &mut ClearValues<'_>) {
//!         values.set(self.0, [0.1, 0.2, 0.6, 1.0]);
//!     }
//!
//!     unsafe fn execute(
//!         &self,
//!         commands: &mut RecordingCommandBuffer<'_>,
//!         context: &mut TaskContext<'_>,
//!         world: &(),
//!     ) -> TaskResult {
//!         Ok(()) // a real app would draw here
//!     }
//! }
//!
//! # let window = testkit::window();
//! let ready = Builder::new("Hello").surface(window.clone())?.select()?.build()?;
//! let options = PresentOptions::new().prefer(PresentMode::Mailbox);
//! let info = ready.swapchain_create_info(options.clone())?.ok_or("the window has no size")?;
//!
//! let resources = Resources::new(ready.device(), &Default::default());
//! let flight = resources.create_flight(2)?;
//! let surface = ready.surface().ok_or("the window has no surface")?;
//! let mut swapchain = resources.create_swapchain(flight, surface, info.clone())?;
//!
//! let mut graph = TaskGraph::new(&resources, 1, 2);
//! let (target, framebuffer) = (graph.add_swapchain(&info), graph.add_framebuffer());
//! let image = target.current_image_id();
//! graph
//!     .create_task_node("Scene", QueueFamilyType::Graphics, Scene(image))
//!     .framebuffer(framebuffer)
//!     .color_attachment(
//!         image,
//!         AccessTypes::COLOR_ATTACHMENT_WRITE,
//!         ImageLayoutType::Optimal,
//!         &AttachmentInfo { clear: true, ..Default::default() },
//!     );
//! // SAFETY: there is one node, so no accesses conflict.
//! let graph = unsafe {
//!     graph.compile(&CompileInfo {
//!         queues: &[ready.graphics_queue()],
//!         present_queue: Some(ready.present_queue()),
//!         flight_id: flight,
//!         ..Default::default()
//!     })
//! }?;
//!
//! // Set this on each `Resized` event too.
//! let mut must_rebuild = false;
//!
//! // Once for each redraw:
//! for redraw in 0..6 {
//!     # if redraw == 3 { testkit::resize(&window, [400, 300]); must_rebuild = true; }
//!     resources.flight(flight)?.wait(None)?;
//!     if must_rebuild {
//!         let Some(info) = ready.swapchain_create_info(options.clone())? else { continue };
//!         swapchain = resources.recreate_swapchain(swapchain, |_| info)?;
//!     }
//!     let map = resource_map!(&graph, target => swapchain)?;
//!     // SAFETY: no other graph runs, and each frame has an image of its own.
//!     must_rebuild = match unsafe { graph.execute(map, &(), || window.pre_present_notify()) } {
//!         Ok(()) => false,
//!         Err(ExecuteError::Swapchain { error: Validated::Error(VulkanError::OutOfDate), .. }) => true,
//!         Err(error) => return Err(error.into()),
//!     };
//! }
//! ready.wait_idle()?;
//! # assert_eq!(resources.swapchain(swapchain)?.swapchain().image_extent(), [400, 300]);
//! # assert_eq!(resources.flight(flight)?.current_frame(), 6);
//! # assert_eq!(ready.messages().error_count(), 0, "{:#?}", ready.messages().take());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The app now does what a presenter would. It needs [a loop of its own](super::own_loop), must call
//! `pre_present_notify` as above, and must handle a lost surface and suspends itself. A graph is
//! compiled for one format, so compile it again if a rebuild gives another `image_format`.
