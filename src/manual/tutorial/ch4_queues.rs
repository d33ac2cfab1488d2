//! Chapter 4: queue families and selectors.
//!
//! An app gives the GPU work by submitting it to a *queue*. Queues come in *families*, each with its
//! own abilities, and work on different queues can run at the same time. GPUs differ a lot here:
//!
//! | Family | A desktop GPU | A phone |
//! |---|---|---|
//! | 0 | graphics, compute, transfer: 16 queues | graphics, compute, transfer: 1 queue |
//! | 1 | transfer: 2 queues | |
//! | 2 | compute, transfer: 8 queues | |
//!
//! To *present*, which is to show an image in the window, is one more ability that a family may
//! have. vkstage always plans a graphics queue and a present queue, usually the same one. A first
//! app needs no other, and can skip to the [next chapter](super::ch5_device).
//!
//! # Selectors
//!
//! To upload textures while the GPU draws, an app needs a second queue. "Family 1" would be right on
//! the desktop and crash on the phone, so describe the queue instead. A [selector](crate::queue) is
//! a value that tests a family, and selectors combine with `&`, `|` and `!`.
//!
//! Planning needs no driver, so this program describes the two GPUs of the table, and prints what
//! each would give for two selectors:
//!
//! ```
//! use vkstage::vulkano::{Version, device::QueueFlags};
//! use vkstage::{GpuInfo, QueueFamily, Requirements, queue};
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     // A family that can draw or compute can always transfer too.
//!     let general = QueueFlags::GRAPHICS | QueueFlags::COMPUTE;
//!     let desktop = GpuInfo::new("Desktop", Version::V1_3)
//!         .with_queue_family(QueueFamily::new(general, 16))
//!         .with_queue_family(QueueFamily::new(QueueFlags::TRANSFER, 2))
//!         .with_queue_family(QueueFamily::new(QueueFlags::COMPUTE, 8));
//!     let phone = GpuInfo::new("Phone", Version::V1_1)
//!         .with_queue_family(QueueFamily::new(general, 1));
//!     let gpus = [desktop, phone];
//!
//!     // Any family that can transfer. The desktop gives family 1, and the phone shares its queue.
//!     let report = Requirements::new().queue(queue::transfer()).check(&gpus)?;
//!     println!("{report}\n");
//!     assert_eq!(report.ranking().len(), 2);
//!
//!     // Only a family that cannot draw. This rejects the phone.
//!     let report = Requirements::new().queue(queue::transfer() & !queue::graphics()).check(&gpus)?;
//!     println!("{report}");
//!     assert_eq!(report.ranking().len(), 1);
//!     Ok(())
//! }
//! ```
//!
//! # Requests
//!
//! So put in the selector only what the app cannot do without. Wishes go in
//! [`prefer`](crate::queue::Request::prefer), which turns the selector into a
//! [`Request`](crate::queue::Request). Keep that value, because it also fetches the queue once the
//! device exists:
//!
//! ```
//! use std::error::Error;
//! use vkstage::winit::{event_loop::ActiveEventLoop, window::Window};
//! use vkstage::{App, Builder, Control, Frame, PresentOptions, Presenter, queue};
//!
//! type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
//!
//! fn start(event_loop: &ActiveEventLoop) -> Result<(Tutorial, Presenter)> {
//!     let upload = queue::transfer().prefer(!queue::graphics()).named("upload");
//!     let (ready, presenter) = Builder::new("Tutorial")
//!         .window(event_loop, Window::default_attributes())?
//!         .queue(&upload)
//!         .select()?
//!         .build_with_presenter(PresentOptions::new())?;
//!
//!     println!("uploads go to family {}", ready.queue(&upload)?.queue_family_index());
//!     println!("they share their queue: {}", ready.is_shared(&upload)?);
//!     Ok((Tutorial, presenter))
//! }
//!
//! struct Tutorial;
//!
//! impl App for Tutorial {
//!     type Error = Box<dyn Error>;
//!
//!     fn render(&mut self, _: &Frame, control: &mut Control) -> Result {
//!         control.exit();
//!         Ok(())
//!     }
//! }
//!
//! fn main() -> Result {
//!     vkstage::run(start)
//! }
//! ```
//!
//! Where a GPU has too few queues, requests share one. That is safe, but their work then runs in
//! turn. To reject such a GPU instead, make the request
//! [`exclusive`](crate::queue::Request::exclusive).
//!
//! A clone of a request is the same request, and gets the same queue. For two queues, make two
//! requests, such as `queue::compute().named("physics")` and `queue::compute().named("audio")`.
//!
//! The recipe for [uploads and async compute](crate::recipes::async_queues) puts such queues to use.
//!
//! # What the stage guarantees
//!
//! Queues are part of choosing the GPU. In a `Builder<Selected>`, every request that is not optional
//! has a family and a queue on every fit GPU, and no family is asked for more queues than it has.
//!
//! # The mistake that does not compile
//!
//! The plan is fixed by `select`, since the chosen GPU may have no queue for a later request:
//!
//! ```compile_fail,E0599
//! use vkstage::{Builder, WithSurface, queue};
//!
//! fn choose(builder: Builder<WithSurface>) -> vkstage::Result<()> {
//!     builder.select()?.queue(queue::compute());
//!     // error: make this call before `.select()`
//!     Ok(())
//! }
//! ```
//!
//! Next: [the logical device](super::ch5_device).
