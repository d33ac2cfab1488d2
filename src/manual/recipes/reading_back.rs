//! Reading results back from the GPU, and taking a screenshot.
//!
//! The CPU can read a buffer only when the GPU has finished writing it. Until then vulkano's `read`
//! returns an error. There are three ways to know that the GPU has finished:
//!
//! | The buffer is written by | Read it | The CPU |
//! |---|---|---|
//! | [`Ready::submit`](crate::Ready::submit) | after [`wait`](crate::Submission::wait), or once [`is_done`](crate::Submission::is_done) | waits, or polls |
//! | every frame | when the same [`slot`](crate::Frame::slot) comes round again | does not wait |
//! | one frame | after [`Presenter::wait_idle`](crate::Presenter::wait_idle) | waits once |
//!
//! [Chapter 5](crate::tutorial::ch5_device) shows the first way, and this page the other two.
//!
//! # In every frame, with no stall
//!
//! Keep one buffer for each frame in flight. When the app gets a frame, the last frame in the same
//! slot has finished, so that slot's buffer can be read before it is written again. The result is
//! as many frames old as there are frames in flight, which suits picking with the mouse, automatic
//! exposure or statistics.
//!
//! ```
//! use vkstage::vulkano::{buffer::*, memory::allocator::*};
//!
//! # let driver = testkit::Simulation::new().slow().start();
//! # let builder = vkstage::Builder::new("Hello").library(driver.library());
//! # let selected = builder.surface(testkit::window())?.select()?;
//! # let (ready, mut presenter) = selected.build_with_presenter(Default::default())?;
//! let new_buffer = |_| {
//!     let memory_type_filter = MemoryTypeFilter::PREFER_HOST | MemoryTypeFilter::HOST_RANDOM_ACCESS;
//!     Buffer::from_iter(
//!         ready.memory_allocator().clone(),
//!         BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() },
//!         AllocationCreateInfo { memory_type_filter, ..Default::default() },
//!         [0_u32],
//!     )
//! };
//! let results = (0..presenter.frames_in_flight()).map(new_buffer).collect::<Result<Vec<_>, _>>()?;
//!
//! let mut seen = Vec::new();
//! for number in 1..=5 {
//!     # let frame = loop { if let Some(frame) = presenter.acquire()? { break frame } };
//!     // In each frame:
//!     let result = &results[frame.slot()];
//!     seen.push(result.read()?[0]);
//!     // A real app would have a shader write the buffer.
//!     frame.record()?.fill_buffer(result.clone(), number)?;
//!     # presenter.present(frame)?;
//! }
//! assert_eq!(seen, [0, 0, 1, 2, 3]);
//! # assert_eq!(ready.messages().error_count(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # A screenshot
//!
//! A swapchain image belongs to the app only during its frame, so `submit` cannot copy it. Ask for
//! the usage `TRANSFER_SRC`, and copy the image to a buffer as the frame's last command. Read the
//! buffer once that frame has been presented: under [`run`](crate::run), that is in the next call
//! to `render`.
//!
//! ```
//! use std::error::Error;
//! use vkstage::vulkano::{buffer::*, command_buffer::*, format::Format, image::ImageUsage};
//! use vkstage::vulkano::memory::allocator::{AllocationCreateInfo, MemoryTypeFilter};
//! use vkstage::{Builder, Frame, PresentOptions, Ready};
//!
//! type Result<T> = std::result::Result<T, Box<dyn Error>>;
//!
//! struct Screenshot {
//!     bytes: Subbuffer<[u8]>,
//!     extent: [u32; 2],
//!     format: Format,
//! }
//!
//! impl Screenshot {
//!     /// Call this after recording everything that the picture should show.
//!     fn record(ready: &Ready, frame: &Frame) -> Result<Self> {
//!         let (extent, format) = (frame.extent(), frame.image().format());
//!         let memory_type_filter = MemoryTypeFilter::PREFER_HOST | MemoryTypeFilter::HOST_RANDOM_ACCESS;
//!         let bytes = Buffer::new_slice(
//!             ready.memory_allocator().clone(),
//!             BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() },
//!             AllocationCreateInfo { memory_type_filter, ..Default::default() },
//!             u64::from(extent[0]) * u64::from(extent[1]) * format.block_size(),
//!         )?;
//!         let copy = CopyImageToBufferInfo::image_buffer(frame.image().clone(), bytes.clone());
//!         frame.record()?.copy_image_to_buffer(copy)?;
//!         Ok(Self { bytes, extent, format })
//!     }
//!
//!     /// The pixels as red, green, blue and alpha, row by row from the top.
//!     fn rgba(&self) -> Result<Vec<u8>> {
//!         let mut pixels = self.bytes.read()?.to_vec();
//!         match self.format {
//!             Format::R8G8B8A8_SRGB | Format::R8G8B8A8_UNORM => {}
//!             Format::B8G8R8A8_SRGB | Format::B8G8R8A8_UNORM => {
//!                 pixels.chunks_mut(4).for_each(|pixel| pixel.swap(0, 2));
//!             }
//!             other => return Err(format!("cannot save a screenshot in {other:?}").into()),
//!         }
//!         Ok(pixels)
//!     }
//! }
//!
//! # let driver = testkit::Simulation::new().slow().start();
//! # let selected = Builder::new("Hello").library(driver.library()).surface(testkit::window())?.select()?;
//! let options = PresentOptions::new().require(ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST);
//! let (ready, mut presenter) = selected.build_with_presenter(options)?;
//!
//! // In the frame to save, which here is only cleared to red:
//! # let frame = presenter.acquire()?.unwrap();
//! frame.record()?.clear_color_image(ClearColorImageInfo {
//!     clear_value: [1.0, 0.0, 0.0, 1.0].into(),
//!     ..ClearColorImageInfo::image(frame.image().clone())
//! })?;
//! let screenshot = Screenshot::record(&ready, &frame)?;
//! # presenter.present(frame)?;
//!
//! // After that frame has been presented:
//! # let _next = presenter.acquire()?;
//! presenter.wait_idle()?;
//! let (pixels, [width, height]) = (screenshot.rgba()?, screenshot.extent);
//! assert_eq!(pixels, [255, 0, 0, 255].repeat((width * height) as usize));
//! # assert_eq!(ready.messages().error_count(), 0);
//! # Ok::<(), Box<dyn Error>>(())
//! ```
//!
//! To avoid even that one wait, as when recording a video, keep the `Screenshot` with its frame's
//! slot, and read it when the slot comes round again.
