//! What a [`Presenter`](crate::Presenter) does with a frame's passes, and when the window or the
//! driver fails it.
//!
//! # Passes
//!
//! A [`Frame`](crate::Frame) holds any number of passes, on any of the device's queues. They run in
//! the order in which they were started, and none has to touch the image.
//!
//! A pass may use what other frames use, in any window, such as a depth image. It runs after them,
//! and on one queue that costs no wait. The CPU is another matter: a buffer that it writes needs one
//! copy for each [`slot`](crate::Frame::slot).
//!
//! Every pass is checked as it is submitted. One that would race with the CPU is refused:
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
//! So is one that would race with work that the app has submitted itself and has not waited for.
//! Passes on one queue in a row are refused together. Those before them have run, and those after
//! them do not. Nothing stays locked, and the next frame is drawn as usual.
//!
//! `present` waits for an earlier frame in one case: a pass writes what that frame only reads, and
//! the CPU or another queue could be reading it too. Only when the frame has finished can vulkano
//! tell. After 10 seconds that wait is an error.
//!
//! # Faults
//!
//! "No frame" means that [`acquire`](crate::Presenter::acquire) gives `None`, or that `present`
//! does not show the frame. [`retry_at`](crate::Presenter::retry_at) then says when to ask again.
//!
//! | What happens | What the presenter does |
//! |---|---|
//! | The window is covered or minimised | No frame, and no call to the driver. It learns this from [`handle_event`](crate::Presenter::handle_event). |
//! | The window is resized | It makes a new swapchain without waiting for the GPU, and frees the old one when its presents have finished. It keeps 4 old ones at most. |
//! | The window is larger than the GPU's largest image | The swapchain is as large as the GPU allows. If the surface does not allow that, or has no size, there is no frame. |
//! | Out of date | It rebuilds. If that lasts, it logs one warning and gives no frame, with pauses that grow to a quarter of a second. It is never an error. |
//! | Suboptimal | It rebuilds once, when that starts. It asks again only when the window or an option changes. A new swapchain that is suboptimal from its first image is replaced once more before anything is drawn, which MoltenVK 1.2.7 to 1.4.1 need. |
//! | The surface is lost, or lists no format or present mode that will do, or a rebuild, an acquire or a present fails | No frame. It makes a new surface or swapchain, with pauses between tries, and after 5 seconds it is an error. There is no such wait at start-up, or for a GPU that has never presented. |
//! | The host is out of memory, or a submission fails | An error at once. So is a lost surface, if the app [holds the old images](crate::PerImage) and the driver allows only one swapchain. |
//! | The window system gives no image in time | No frame. Later acquires do not wait until an image comes back, so a hidden window does not slow the others. After another second it rebuilds. |
//! | The GPU is slow | No frame each time the [time-out](crate::PresentOptions::acquire_timeout) runs out, and no rebuild. |
//! | The GPU has hung | After a few seconds, acquires stop waiting for it. After 5 seconds it logs one warning, and after the app's [`hang_limit`](crate::PresentOptions::hang_limit), if any, it is an error. Dropping a presenter or a [`Ready`](crate::Ready) gives up on work that takes more than 3.5 seconds, leaks what that uses, and logs it. |
//! | The formats or present modes change | It chooses again at each rebuild, so check [`format`](crate::Presenter::format) whenever [`images_changed`](crate::Frame::images_changed). |
//! | The device is lost | An error. Everything can still be dropped, and the app can [start again](crate::recipes::lost_device). |
//!
//! An error from the driver names the GPU. If another fits, it says how to pick that one with
//! `VKSTAGE_GPU`. At debug level, the log says what the surface offered, what was picked, and why
//! each swapchain was made.
