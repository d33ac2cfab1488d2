//! The passes that a frame holds until it is presented.

use crate::{CallError, Error, Result, driver::call::During};
use smallvec::SmallVec;
use std::{cell::RefCell, collections::BTreeSet, ptr::NonNull, sync::Arc};
use vulkano::{
    command_buffer::{
        AutoCommandBufferBuilder, PrimaryAutoCommandBuffer, PrimaryCommandBufferAbstract,
    },
    device::{DeviceOwned, Queue},
};

pub(super) type Builder = AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>;

#[derive(Default)]
pub(super) struct Passes(RefCell<Vec<(Arc<Queue>, Commands)>>);

enum Commands {
    /// Left unbuilt, because the first to be built with an image has to be the first to run.
    Open(Lent),
    Built(Arc<PrimaryAutoCommandBuffer>),
}

/// A box that can be moved while the app borrows what is in it, which a `Box` may not be.
struct Lent(NonNull<Builder>);

/// A pass that is ready to submit.
pub(super) struct Pass {
    pub queue: Arc<Queue>,
    pub commands: Arc<PrimaryAutoCommandBuffer>,
    /// Whether it cannot share a submission with the pass before it.
    pub starts_batch: bool,
}

pub(super) type Built = SmallVec<[Pass; 2]>;

impl Passes {
    /// The builder stays where it is until the passes are taken or dropped, and nothing else
    /// refers to it meanwhile.
    pub fn open(&self, queue: &Arc<Queue>, builder: Builder) -> NonNull<Builder> {
        let place = NonNull::from(Box::leak(Box::new(builder)));
        self.0.borrow_mut().push((queue.clone(), Commands::Open(Lent(place))));
        place
    }

    pub fn add(&self, queue: &Arc<Queue>, commands: Arc<PrimaryAutoCommandBuffer>) {
        self.0.borrow_mut().push((queue.clone(), Commands::Built(commands)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    /// Takes the passes, and builds those that are open. After a failure it builds no more, and
    /// returns the passes that are built all the same. All that it returns suit their queues.
    ///
    /// # Safety
    ///
    /// No builder from [`open`](Self::open) is still borrowed.
    pub unsafe fn build(&self, main: &Queue, builds_open_ones: bool) -> (Built, Result<()>) {
        let (mut built, mut outcome) = (Built::new(), Ok(()));
        // vulkano would not notice a command buffer that is twice in one submission.
        let mut in_batch = BTreeSet::new();
        for (queue, commands) in self.0.take() {
            let mut starts_batch = built.last().is_none_or(|last| last.queue != queue);
            let commands = match commands {
                Commands::Open(_) if outcome.is_err() || !builds_open_ones => continue,
                Commands::Open(builder) => builder.build(),
                Commands::Built(commands) => {
                    starts_batch |= !in_batch.insert(Arc::as_ptr(&commands));
                    Ok(commands)
                }
            };
            match commands.map_err(Error::from).and_then(|commands| check(commands, &queue, main)) {
                Ok(commands) => built.push(Pass { queue, commands, starts_batch }),
                Err(error) => outcome = outcome.and(Err(error)),
            }
        }
        (built, outcome)
    }
}

pub(super) fn check_queue(queue: &Queue, main: &Queue) -> Result<()> {
    if queue.device() != main.device() {
        return Err(Error::invalid("the pass's queue", "it belongs to another device"));
    }
    Ok(())
}

/// An open pass is checked too, as the app can swap its builder for another.
fn check(
    commands: Arc<PrimaryAutoCommandBuffer>,
    queue: &Queue,
    main: &Queue,
) -> Result<Arc<PrimaryAutoCommandBuffer>> {
    const SETTING: &str = "the pass's command buffer";
    check_queue(queue, main)?;
    if commands.device() != main.device() {
        return Err(Error::invalid(SETTING, "it belongs to another device"));
    }
    let (own, wanted) = (commands.queue_family_index(), queue.queue_family_index());
    if own != wanted {
        let problem = format!("it was made for queue family {own}, and its queue is in {wanted}");
        return Err(Error::invalid(SETTING, problem));
    }
    Ok(commands)
}

impl Lent {
    fn build(self) -> Result<Arc<PrimaryAutoCommandBuffer>, CallError> {
        let place = std::mem::ManuallyDrop::new(self).0;
        // SAFETY: it came from a box, and `self` is not dropped.
        unsafe { Box::from_raw(place.as_ptr()) }.build().during("vkEndCommandBuffer")
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        // SAFETY: it came from a box.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}
