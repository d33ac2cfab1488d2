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
//! ```
//! use vkstage::{GpuInfo, QueueFamily, Requirements, queue};
//! use vkstage::vulkano::{Version, device::QueueFlags as Flags};
//!
//! let desktop = GpuInfo::new("Desktop", Version::V1_3)
//!     .with_queue_family(QueueFamily::new(Flags::GRAPHICS | Flags::COMPUTE, 16))
//!     .with_queue_family(QueueFamily::new(Flags::TRANSFER, 2))
//!     .with_queue_family(QueueFamily::new(Flags::COMPUTE, 8));
//! let phone = GpuInfo::new("Phone", Version::V1_1)
//!     .with_queue_family(QueueFamily::new(Flags::GRAPHICS | Flags::COMPUTE, 1));
//! let gpus = [desktop, phone];
//!
//! // Any family that can copy. Each GPU gives the best that it has.
//! let report = Requirements::new().queue(queue::transfer()).check(&gpus)?;
//! let plan = |gpu: usize| report.verdicts()[gpu].queues()[1].to_string();
//! assert_eq!(plan(0), "transfer: family 1, queue 0");
//! assert_eq!(plan(1), "transfer: family 0, queue 0 (shared)");
//!
//! // Only a family that cannot draw. This rejects the phone.
//! let report = Requirements::new().queue(queue::transfer() & !queue::graphics()).check(&gpus)?;
//! assert!(!report.verdicts()[1].is_fit());
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! So put in the selector only what the app cannot do without. Wishes go in
//! [`prefer`](crate::queue::Request::prefer), which turns the selector into a
//! [`Request`](crate::queue::Request). Keep that value, because it also fetches the queue:
//!
//! ```
//! use vkstage::{Builder, queue};
//! # use vkstage::winit::window::Window;
//!
//! # testkit::in_event_loop(|event_loop| {
//! let upload = queue::transfer().prefer(!queue::graphics()).named("upload");
//! let ready = Builder::new("Tutorial")
//!     .window(event_loop, Window::default_attributes())?
//!     .queue(&upload)
//!     .select()?
//!     .build()?;
//!
//! let copy = ready.queue(&upload)?;
//! assert_eq!(ready.is_shared(&upload)?, copy == ready.graphics_queue());
//! # Ok(()) });
//! ```
//!
//! A clone is the same request, and each call such as `named` or `exclusive` makes a new one. So two
//! threads get a queue each from `c.clone().exclusive()` and `c.exclusive()`.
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
//! # use vkstage::{Builder, WithSurface, queue};
//! # fn start(builder: Builder<WithSurface>) -> vkstage::Result<()> {
//! builder.select()?.queue(queue::compute());
//! // error: make this call before `.select()`
//! # Ok(()) }
//! ```
//!
//! Next: [the logical device](super::ch5_device).
