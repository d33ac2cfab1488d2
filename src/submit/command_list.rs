//! Command buffers that wait to be submitted, some of them still being recorded.

use crate::{Error, Result, driver::call::During};
use smallvec::SmallVec;
use std::{cell::RefCell, collections::BTreeSet, mem::ManuallyDrop, ptr::NonNull, sync::Arc};
use vulkano::{
    command_buffer::{
        AutoCommandBufferBuilder, CommandBufferSubmitInfo, CommandBufferUsage,
        PrimaryAutoCommandBuffer, PrimaryCommandBufferAbstract, SubmitInfo,
        allocator::StandardCommandBufferAllocator,
    },
    device::{Device, DeviceOwned, Queue},
};

pub(crate) type Builder = AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>;

/// Each command buffer comes with its queue.
#[derive(Default)]
pub(crate) struct CommandList(RefCell<Vec<(Arc<Queue>, Commands)>>);

enum Commands {
    /// It is left unbuilt, because the first to be built with a new image has to be the first to run.
    Recording(LentBuilder),
    Built(Arc<PrimaryAutoCommandBuffer>),
}

/// A box that can be moved while the app borrows what is in it, which a `Box` may not be.
struct LentBuilder(NonNull<Builder>);

/// Command buffers that go to one queue together. All belong to its device and its family.
pub(crate) struct QueueBatch {
    queue: Arc<Queue>,
    commands: SmallVec<[Arc<PrimaryAutoCommandBuffer>; 2]>,
    info: SubmitInfo,
}

impl CommandList {
    /// Adds a command buffer, and lends its builder.
    #[expect(clippy::mut_from_ref, reason = "each call lends a builder of its own")]
    pub fn record(
        &self,
        queue: &Arc<Queue>,
        allocator: &Arc<StandardCommandBufferAllocator>,
    ) -> Result<&mut Builder> {
        check_device("the queue", queue.device(), allocator.device())?;
        let (family, usage) = (queue.queue_family_index(), CommandBufferUsage::OneTimeSubmit);
        let builder = Builder::primary(allocator.clone(), family, usage);
        let mut place = NonNull::from(Box::leak(Box::new(builder.during("vkBeginCommandBuffer")?)));
        self.0.borrow_mut().push((queue.clone(), Commands::Recording(LentBuilder(place))));
        // SAFETY: the list does not touch the builder until it is built or dropped. Both take the list
        // by value, which ends this borrow, or follow `take`, whose caller vouches for that.
        Ok(unsafe { place.as_mut() })
    }

    pub fn add(&self, queue: &Arc<Queue>, commands: Arc<PrimaryAutoCommandBuffer>) {
        self.0.borrow_mut().push((queue.clone(), Commands::Built(commands)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    /// Like `mem::take`, for an owner that has only a shared reference.
    ///
    /// # Safety
    ///
    /// No builder from [`record`](Self::record) is still borrowed.
    pub unsafe fn take(&self) -> Self {
        Self(self.0.take().into())
    }

    /// Builds the command buffers in order, and groups the neighbours that have the same queue.
    pub fn build(self, device: &Arc<Device>) -> Result<Vec<QueueBatch>> {
        let mut batches = Vec::<QueueBatch>::with_capacity(1);
        // vulkano would not notice a command buffer that is twice in one batch.
        let mut added = BTreeSet::new();
        for (queue, commands) in self.0.into_inner() {
            let (commands, is_repeat) = match commands {
                Commands::Recording(lent) => {
                    (lent.into_box().build().during("vkEndCommandBuffer")?, false)
                }
                Commands::Built(commands) => {
                    let is_new = added.insert(Arc::as_ptr(&commands));
                    (commands, !is_new)
                }
            };
            // A recorded one is checked too, as the app can swap its builder for another.
            check(&commands, &queue, device)?;
            match batches.last_mut() {
                Some(batch) if batch.queue == queue && !is_repeat => batch.push(commands),
                _ => batches.push(QueueBatch::new(queue, commands)),
            }
        }
        Ok(batches)
    }
}

impl QueueBatch {
    pub fn queue(&self) -> &Arc<Queue> {
        &self.queue
    }

    pub(super) fn commands(&self) -> &[Arc<PrimaryAutoCommandBuffer>] {
        &self.commands
    }

    pub(super) fn info(&self) -> &SubmitInfo {
        &self.info
    }

    fn new(queue: Arc<Queue>, first: Arc<PrimaryAutoCommandBuffer>) -> Self {
        let mut batch = Self { queue, commands: SmallVec::new(), info: SubmitInfo::default() };
        batch.push(first);
        batch
    }

    fn push(&mut self, commands: Arc<PrimaryAutoCommandBuffer>) {
        self.info.command_buffers.push(CommandBufferSubmitInfo::new(commands.clone()));
        self.commands.push(commands);
    }
}

fn check(commands: &PrimaryAutoCommandBuffer, queue: &Queue, device: &Arc<Device>) -> Result<()> {
    const SETTING: &str = "the command buffer";
    check_device("the queue", queue.device(), device)?;
    check_device(SETTING, commands.device(), device)?;
    let (own, wanted) = (commands.queue_family_index(), queue.queue_family_index());
    if own != wanted {
        let problem = format!("it was made for queue family {own}, and its queue is in {wanted}");
        return Err(Error::invalid(SETTING, problem));
    }
    Ok(())
}

fn check_device(setting: &str, own: &Arc<Device>, wanted: &Arc<Device>) -> Result<()> {
    if !Arc::ptr_eq(own, wanted) {
        return Err(Error::invalid(setting, "it belongs to another device"));
    }
    Ok(())
}

impl LentBuilder {
    fn into_box(self) -> Box<Builder> {
        // SAFETY: the pointer came from a box, and `drop` will not free it again.
        unsafe { Box::from_raw(ManuallyDrop::new(self).0.as_ptr()) }
    }
}

impl Drop for LentBuilder {
    fn drop(&mut self) {
        // SAFETY: the pointer came from a box.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}
