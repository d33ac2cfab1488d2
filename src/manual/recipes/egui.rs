//! A user interface with egui.
//!
//! `egui_winit_vulkano` 0.28 can draw inside a frame's own commands. Make its `Gui` with
//! `new_with_subpass`, and `draw_on_subpass_image` then gives a secondary command buffer to execute
//! in that subpass. Its other way, `Gui::new` with `draw_on_image`, needs a
//! [chain of futures](crate::chains), and can be slower.
//!
//! Here the interface has a render pass of its own, which keeps the scene that is in the image:
//!
//! ```
//! use std::{error::Error, sync::Arc};
//! use vkstage::vulkano::{command_buffer::*, format::Format, render_pass::*, single_pass_renderpass};
//! use vkstage::winit::{event::WindowEvent, event_loop::ActiveEventLoop};
//! use vkstage::{App, Builder, Control, Frame, PerImage, PresentOptions, Presenter, Ready};
//! # use testkit::gui as egui_winit_vulkano;
//! use egui_winit_vulkano::{Gui, GuiConfig};
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
//!
//! struct Editor {
//!     ready: Ready,
//!     gui: Option<Gui>,
//!     gui_render_pass: Arc<RenderPass>,
//!     gui_framebuffers: PerImage<Arc<Framebuffer>>,
//! }
//!
//! fn start(event_loop: &ActiveEventLoop) -> Result<(Editor, Presenter)> {
//!     // egui's colours are right only on a UNORM image. The scene can use `Frame::srgb_view`.
//!     let options = PresentOptions::new()
//!         .prefer(Format::B8G8R8A8_UNORM)
//!         .prefer(Format::R8G8B8A8_UNORM)
//!         .srgb_and_unorm_views();
//!     let (ready, presenter) = Builder::new("Editor")
//!         # .library(testkit::Simulation::new().slow().start().library())
//!         .window(event_loop, Default::default())?
//!         .select()?
//!         .build_with_presenter(options)?;
//!     # assert_eq!(presenter.unorm_format(), Some(presenter.format()));
//!     let gui_render_pass = single_pass_renderpass!(
//!         ready.device().clone(),
//!         attachments: {
//!             color: { format: presenter.format(), samples: 1, load_op: Load, store_op: Store },
//!         },
//!         pass: { color: [color], depth_stencil: {} },
//!     )?;
//!     Ok((Editor { ready, gui: None, gui_render_pass, gui_framebuffers: PerImage::new() }, presenter))
//! }
//!
//! impl App for Editor {
//!     type Error = Box<dyn Error>;
//!
//!     fn render(&mut self, frame: &Frame, control: &mut Control) -> Result {
//!         let commands = frame.record()?;
//!         // Record the scene here.
//!
//!         let gui = match &mut self.gui {
//!             Some(gui) => gui,
//!             None => self.gui.insert(Gui::new_with_subpass(
//!                 control.event_loop(),
//!                 self.ready.surface().ok_or("the window has no surface")?,
//!                 self.ready.graphics_queue().clone(),
//!                 self.gui_render_pass.clone().first_subpass(),
//!                 frame.view().format(),
//!                 // Without this, it panics on a surface that has no UNORM format.
//!                 GuiConfig { allow_srgb_render_target: true, ..Default::default() },
//!             )),
//!         };
//!         gui.immediate_ui(|gui| { /* Lay out the interface on `gui.context()` here. */ });
//!
//!         let framebuffer = self.gui_framebuffers.get_or_make(frame, || {
//!             let attachments = vec![frame.view().clone()];
//!             let info = FramebufferCreateInfo { attachments, ..Default::default() };
//!             Framebuffer::new(self.gui_render_pass.clone(), info)
//!         })?;
//!         let begin = RenderPassBeginInfo {
//!             clear_values: vec![None],
//!             ..RenderPassBeginInfo::framebuffer(framebuffer)
//!         };
//!         let contents = SubpassContents::SecondaryCommandBuffers;
//!         # gui.read_fonts(commands);
//!         commands
//!             .begin_render_pass(begin, SubpassBeginInfo { contents, ..Default::default() })?
//!             .execute_commands(gui.draw_on_subpass_image(frame.extent()))?
//!             .end_render_pass(Default::default())?;
//!         # assert_eq!(self.ready.messages().error_count(), 0);
//!         # if control.presenter().presented_count() == 3 { self.release_images() }
//!         # if control.presenter().presented_count() == 6 { control.exit() }
//!         Ok(())
//!     }
//!
//!     fn event(&mut self, event: &WindowEvent, _: &mut Control) -> Result {
//!         let is_for_gui = self.gui.as_mut().is_some_and(|gui| gui.update(event));
//!         if !is_for_gui {
//!             // Handle the scene's input here.
//!         }
//!         Ok(())
//!     }
//!
//!     /// A `Gui` holds the surface, so it must go before a lost surface can be replaced.
//!     fn release_images(&mut self) {
//!         self.gui = None;
//!     }
//! }
//! # vkstage::run(start)?;
//! # Ok::<(), Box<dyn Error>>(())
//! ```
//!
//! When the interface shows a character or a font size for the first time, `draw_on_subpass_image`
//! writes it to egui's font texture with a submission of its own, and waits for that. Give the `Gui`
//! the graphics queue, so that this write runs after the earlier frames that read the texture.
//!
//! This page is tested with a stand-in that has the same methods, because `egui_winit_vulkano`
//! needs shaderc to build.
