//! Selectors: tests of a queue family, which combine with `&`, `|` and `!`.
//!
//! Pass one to [`Builder::queue`](crate::Builder::queue) as it is, or refine it into a [`Request`].
//! The value that asked for a queue also fetches it.
//!
//! ```
//! use vkstage::{Builder, queue};
//!
//! # let window = testkit::window();
//! let upload = queue::transfer().prefer(queue::single_texel_copies()).named("upload");
//! let ready = Builder::new("Hello").surface(window)?.queue(&upload).select()?.build()?;
//! assert_eq!(ready.queue(&upload)?.device(), ready.device());
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! # How queues are assigned
//!
//! Graphics and present are always planned: on one queue where a family does both, and on two
//! families where none does. The graphics queue goes to a family that computes too, if it can.
//!
//! All requests are assigned together, so the order that they were added in does not matter. In
//! order of weight, the planner tries to:
//!
//! 1. keep off engines for video, optical flow and the like, unless nothing else can serve the
//!    request;
//! 2. serve the optional requests;
//! 3. give each request its own queue while queues last, and only then share;
//! 4. meet preferences, the earlier ones first;
//! 5. take the most specialised family: one without graphics, then one without compute;
//! 6. take the lowest index.
//!
//! So a bare `transfer()` lands on the copy engine where there is one, and shares the graphics
//! queue on a GPU that has no other.
//!
//! A family that does nothing that vulkano knows of, such as a data-graph engine, serves only a
//! request that names it with [`family`], or one for [`present`]. So `!graphics()` never lands there.
//!
//! Requests for several queues, and exclusive ones, can make the best assignment as hard as bin
//! packing. With dozens of them competing, the search stops after a fixed amount of work and keeps
//! the best assignment that it has found.

mod assignment;
pub(crate) mod family;
mod request;

pub use assignment::Assignment;
pub(crate) use request::MAX_QUEUES;
pub use request::Request;

use crate::{Predicate, QueueFamily};
use request::{PRESENT, family_name};
use vulkano::device::QueueFlags;

fn flag(name: &'static str, flag: QueueFlags) -> Predicate<QueueFamily> {
    Predicate::leaf(name, move |family: &QueueFamily| family.has(flag))
}

/// It can draw.
#[doc(alias = "VK_QUEUE_GRAPHICS_BIT")]
pub fn graphics() -> Predicate<QueueFamily> {
    flag("graphics", QueueFlags::GRAPHICS)
}

/// It can run compute shaders.
#[doc(alias = "VK_QUEUE_COMPUTE_BIT")]
pub fn compute() -> Predicate<QueueFamily> {
    flag("compute", QueueFlags::COMPUTE)
}

/// It can copy, as every graphics or compute family can.
#[doc(alias = "VK_QUEUE_TRANSFER_BIT")]
pub fn transfer() -> Predicate<QueueFamily> {
    flag("transfer", QueueFlags::TRANSFER)
}

/// It can present to the app's surface.
#[doc(alias = "vkGetPhysicalDeviceSurfaceSupportKHR")]
pub fn present() -> Predicate<QueueFamily> {
    Predicate::leaf(PRESENT, QueueFamily::likely_presents)
}

/// It can bind sparse memory.
#[doc(alias = "VK_QUEUE_SPARSE_BINDING_BIT")]
pub fn sparse_binding() -> Predicate<QueueFamily> {
    flag("sparse_binding", QueueFlags::SPARSE_BINDING)
}

/// It can have protected queues.
///
/// To create them as such, require the `protected_memory` feature, and set the flag in
/// [`adjust_device`](crate::Builder::adjust_device). It then holds for every queue of that family.
#[doc(alias = "VK_QUEUE_PROTECTED_BIT")]
pub fn protected() -> Predicate<QueueFamily> {
    flag("protected", QueueFlags::PROTECTED)
}

/// It can decode video. Require the video extensions too.
#[doc(alias = "VK_QUEUE_VIDEO_DECODE_BIT_KHR")]
pub fn video_decode() -> Predicate<QueueFamily> {
    flag("video_decode", QueueFlags::VIDEO_DECODE)
}

/// It can encode video. Require the video extensions too.
#[doc(alias = "VK_QUEUE_VIDEO_ENCODE_BIT_KHR")]
pub fn video_encode() -> Predicate<QueueFamily> {
    flag("video_encode", QueueFlags::VIDEO_ENCODE)
}

/// It can write timestamps.
#[doc(alias = "timestampValidBits")]
pub fn timestamps() -> Predicate<QueueFamily> {
    custom("timestamps", |family| Some(family.timestamp_bits()? > 0))
}

/// It can copy any region of an image. Some copy engines move only whole blocks or mip levels.
#[doc(alias = "minImageTransferGranularity")]
pub fn single_texel_copies() -> Predicate<QueueFamily> {
    custom("single_texel_copies", |family| Some(family.copy_granularity()? == [1, 1, 1]))
}

/// It has at least this many queues.
pub fn count_at_least(count: u32) -> Predicate<QueueFamily> {
    custom(format!("count_at_least({count})"), move |family| family.queue_count() >= count)
}

/// It has this index. Indices mean different things on different GPUs.
pub fn family(index: u32) -> Predicate<QueueFamily> {
    custom(family_name(index), move |family| family.index() == index)
}

/// The app's own test, with a name for reports. It returns a `bool`, or an `Option<bool>` in which
/// `None` means that it cannot tell.
///
/// ```
/// use vkstage::queue;
///
/// let precise = queue::custom("64-bit timestamps", |family| Some(family.timestamp_bits()? == 64));
/// assert_eq!((queue::compute() & precise).to_string(), "compute & 64-bit timestamps");
/// ```
pub fn custom<R: Into<Option<bool>>>(
    name: impl Into<String>,
    test: impl Fn(&QueueFamily) -> R + Send + Sync + 'static,
) -> Predicate<QueueFamily> {
    Predicate::leaf(name.into(), test)
}
