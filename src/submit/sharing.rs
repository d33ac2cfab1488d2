//! The sharing mode for a resource that several queues use.

use smallvec::SmallVec;
use std::sync::Arc;
use vulkano::{device::Queue, sync::Sharing};

/// The `sharing` for a buffer or an image that is used on all of `queues`.
///
/// vulkano's default is exclusive sharing. With that, what one queue family writes is undefined for
/// another. This gives concurrent sharing if the queues are in several families, and exclusive sharing
/// if they are all in one, where Vulkan allows nothing else.
///
/// ```
/// use vkstage::vulkano::buffer::{Buffer, BufferCreateInfo, BufferUsage};
///
/// # let upload = vkstage::queue::transfer();
/// # let builder = vkstage::Builder::new("Hello").surface(testkit::window())?;
/// # let ready = builder.queue(&upload).select()?.build()?;
/// let info = BufferCreateInfo {
///     usage: BufferUsage::TRANSFER_DST | BufferUsage::VERTEX_BUFFER,
///     sharing: vkstage::sharing_between([ready.graphics_queue(), ready.queue(&upload)?]),
///     ..Default::default()
/// };
/// Buffer::new_slice::<f32>(ready.memory_allocator().clone(), info, Default::default(), 256)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(alias = "VkSharingMode")]
pub fn sharing_between<'a>(
    queues: impl IntoIterator<Item = &'a Arc<Queue>>,
) -> Sharing<SmallVec<[u32; 4]>> {
    let mut families: SmallVec<_> = queues.into_iter().map(|it| it.queue_family_index()).collect();
    families.sort_unstable();
    families.dedup();
    if families.len() > 1 { Sharing::Concurrent(families) } else { Sharing::Exclusive }
}
