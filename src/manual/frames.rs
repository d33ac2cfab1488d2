//! How the commands in frames and in [`Ready::submit`] are ordered and checked, and what a
//! [`Presenter`](crate::Presenter) does when the window or the driver fails it.
//!
//! # Order
//!
//! A [`Frame`](crate::Frame) holds any number of command buffers, for any of the device's queues. They
//! run in the order in which they were started, and none has to touch the image.
//!
//! A command buffer may use what earlier work is still using, such as a depth image or an upload. That
//! work can be a frame of any window, or come from [`Ready::submit`] on any thread. If either side
//! writes the resource, the later one runs after the earlier. Work on different queues that shares
//! nothing overlaps.
//!
//! Create a resource that queues of two families use with [`sharing_between`](crate::sharing_between).
//! With vulkano's default, which is exclusive sharing, Vulkan leaves the contents undefined for the
//! second family. Such work still runs, and one warning is logged.
//!
//! # Buffers that the CPU uses
//!
//! A buffer is locked while work that uses it is in flight. `read` then fails if the work writes the
//! buffer, and `write` fails in any case. So a buffer that the CPU fills or reads in every frame needs
//! one copy for each [`slot`](crate::Frame::slot).
//!
//! Finished work is unlocked by the next `acquire`, `submit` or `wait_idle` on the device, and by its
//! own [`Submission`](crate::Submission)'s `wait` and `is_done`. The CPU can then read what the work
//! wrote, and the app needs no barrier of its own for that.
//!
//! Commands that would race with the CPU are refused:
//!
//! ```
//! use vkstage::Error;
//!
//! # use vkstage::vulkano::{buffer::*, memory::allocator::*};
//! # let selected = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?;
//! # let (ready, mut presenter) = selected.build_with_presenter(Default::default())?;
//! # let info = BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() };
//! # let memory_type_filter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
//! # let place = AllocationCreateInfo { memory_type_filter, ..Default::default() };
//! # let buffer = Buffer::from_iter(ready.memory_allocator().clone(), info, place, [0_u32])?;
//! # let frame = presenter.acquire()?.unwrap();
//! frame.record()?.fill_buffer(buffer.clone(), 7)?;
//! let borrowed = buffer.read()?;
//!
//! assert!(matches!(presenter.present(frame), Err(Error::ResourceUnavailable { .. })));
//! assert_eq!(*borrowed, [0]);
//! assert!(presenter.acquire()?.is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Neighbouring command buffers for one queue are refused together. Those before them have run, and
//! those after them do not. Nothing stays locked, and the next frame is drawn as usual.
//!
//! # When the CPU waits
//!
//! `present` and `submit` return without waiting for the GPU, except in these cases:
//!
//! | The commands | To avoid the wait |
//! |---|---|
//! | write a mapped buffer that unfinished work only reads | Use an image, or one more copy of the buffer. |
//! | use a range of a mapped buffer, of which unfinished work writes only a part | Use the same range in both. |
//! | are a command buffer that is still running | Build it with `SimultaneousUse`. |
//!
//! In the first two cases another thread could be holding the buffer too, and vulkano can rule that
//! out only once the earlier work has finished. A buffer is mapped if its memory is visible to the
//! CPU. On integrated GPUs and software drivers that is usually true of every buffer.
//!
//! The wait is only for the work that is in the way, so it costs little if the CPU has nothing else to
//! do. In a simulation that takes turns at two buffers, submit each step after recording the frame, and
//! not before. The wait is an error once the GPU has finished nothing for 10 seconds.
//!
//! # New images
//!
//! vulkano has the first command buffer that is *built* with an image discard all of the image's
//! contents, every time that it runs. That is harmless with [`record`](crate::Frame::record) and
//! `submit`, which build in the order of running, and with swapchain images. It also does no harm if
//! that first command buffer never runs.
//!
//! It matters for a command buffer that the app builds itself, to
//! [`execute`](crate::Frame::execute). A frame builds its own only when it is presented, so the app's
//! is built first, and would wipe what an earlier one of the frame draws to a new image. The frame is
//! then refused. If the app's command buffer first runs in a later frame, one warning is logged.
//!
//! To be free of the rule, clear an image when you create it. Command buffers can then be built with
//! it in any order:
//!
//! ```
//! # use vkstage::vulkano::{command_buffer::ClearColorImageInfo, format::Format, image::*};
//! # let ready = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?.build()?;
//! # let (format, usage) = (Format::R8G8B8A8_UNORM, ImageUsage::TRANSFER_DST);
//! # let info = ImageCreateInfo { format, extent: [4, 4, 1], usage, ..Default::default() };
//! let target = Image::new(ready.memory_allocator().clone(), info, Default::default())?;
//! ready.submit(ready.graphics_queue(), |commands| {
//!     commands.clear_color_image(ClearColorImageInfo::image(target.clone()))?;
//!     Ok(())
//! })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Do the same for an image with both mip levels and layers, such as a cube map, or else have its first
//! command fill every layer of a level at once. If the first command buffer uses single layers, vulkano
//! 0.35 makes a wrong barrier, and panics in a debug build.
//!
//! # Work that the app submits through vulkano
//!
//! vkstage sees such work only by its locks. Commands that would race with it are refused, or are
//! ordered after everything on the other queues. So wait for that work before using its resources, and
//! do not submit it from one thread while another submits commands with the same resources: vulkano
//! can deadlock then, even if both only read. Work that goes through [`Ready::submit`] has neither
//! limit.
//!
//! # Faults
//!
//! "No frame" means that [`acquire`](crate::Presenter::acquire) gives `None`, or that `present`
//! does not show the frame. [`retry_at`](crate::Presenter::retry_at) then says when to ask again.
//!
//! | What happens | What the presenter does |
//! |---|---|
//! | The window is minimised, or is known to be hidden or covered | No frame, and no call to the driver. It learns this from [`handle_event`](crate::Presenter::handle_event). |
//! | The window is resized | It makes a new swapchain without waiting for the GPU, and frees the old one when its presents have finished. It keeps 4 old ones at most. |
//! | The window is larger than the GPU's largest image | The swapchain is as large as the GPU allows. If the surface does not allow that, or has no size, there is no frame. |
//! | Out of date | It rebuilds. If that lasts, it logs one warning and gives no frame, with pauses that grow to a quarter of a second. It is never an error. |
//! | Suboptimal | It rebuilds once, when that starts. It asks again only when the window or an option changes. A new swapchain that is suboptimal from its first image is replaced once more before anything is drawn, which MoltenVK 1.2.7 to 1.4.1 need. |
//! | The surface is lost, or lists no format or present mode that will do, or a rebuild, an acquire or a present fails | No frame. It makes a new surface or swapchain, with pauses between tries, and after 5 seconds it is an error. There is no such wait for a GPU that has never presented, or at start-up, where a call gets three tries at once. |
//! | The host is out of memory, or a submission fails | An error at once. So is a lost surface, if the app [holds the old images](crate::PerImage) and the driver allows only one swapchain. |
//! | The window system gives no image in time | No frame. Later acquires do not wait until an image comes back, so a hidden window does not slow the others. After another second it rebuilds. |
//! | The GPU is slow | No frame each time the [time-out](crate::PresentOptions::acquire_timeout) runs out, and no rebuild. |
//! | The GPU has hung | After a few seconds, acquires stop waiting for it. After 5 seconds it logs one warning, and after the app's [`hang_limit`](crate::PresentOptions::hang_limit), if any, it is an error. Dropping a presenter or a [`Ready`](crate::Ready) gives up on work that takes more than 3.5 seconds, leaks what that uses, and logs it. |
//! | The formats or present modes change | It chooses again at each rebuild, so check [`format`](crate::Presenter::format) whenever [`images_changed`](crate::Frame::images_changed). |
//! | Another program destroys the X11 window | [`WindowDestroyed`](crate::Error::WindowDestroyed), at once. |
//! | The device is lost | An error. Everything can still be dropped, and the app can [start again](crate::recipes::lost_device). |
//!
//! An error from the driver names the GPU. If another fits, it says how to pick that one with
//! `VKSTAGE_GPU`. At debug level, the log says what the surface offered, what was picked, and why
//! each swapchain was made.
//!
//! [`Ready::submit`]: crate::Ready::submit
