//! The passes that a frame holds until it is presented.

use crate::{CallError, Error, Result, driver::call::During};
use smallvec::SmallVec;
use std::{
    cell::{Cell, RefCell},
    collections::BTreeSet,
    mem::{ManuallyDrop, MaybeUninit},
    ptr::NonNull,
    sync::Arc,
};
use vulkano::{
    command_buffer::{
        AutoCommandBufferBuilder, CommandBufferUsage, PrimaryAutoCommandBuffer,
        PrimaryCommandBufferAbstract, allocator::CommandBufferAllocator,
    },
    device::{DeviceOwned, Queue},
};

type Builder = AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>;

#[derive(Default)]
pub(super) struct Passes {
    list: RefCell<Vec<(Arc<Queue>, Commands)>>,
    /// A builder is so large that a new box for it would be a twentieth of a frame's cost.
    spare_box: Cell<Option<Box<MaybeUninit<Builder>>>>,
}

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
    pub fn open(
        &self,
        queue: &Arc<Queue>,
        allocator: Arc<dyn CommandBufferAllocator>,
    ) -> Result<NonNull<Builder>, CallError> {
        let empty = self.spare_box.take().unwrap_or_else(Box::new_uninit);
        let (family, usage) = (queue.queue_family_index(), CommandBufferUsage::OneTimeSubmit);
        let filled = Builder::primary(allocator, family, usage).map(|new| Box::write(empty, new));
        let place = NonNull::from(Box::leak(filled.during("vkBeginCommandBuffer")?));
        self.list.borrow_mut().push((queue.clone(), Commands::Open(Lent(place))));
        Ok(place)
    }

    pub fn add(&self, queue: &Arc<Queue>, commands: Arc<PrimaryAutoCommandBuffer>) {
        self.list.borrow_mut().push((queue.clone(), Commands::Built(commands)));
    }

    pub fn is_empty(&self) -> bool {
        self.list.borrow().is_empty()
    }

    /// Moves the passes to `built`, and builds those that are open. After a failure it builds no
    /// more, and moves those that are built all the same. All that it moves suit their queues.
    ///
    /// # Safety
    ///
    /// No builder from [`open`](Self::open) is still borrowed.
    pub unsafe fn build(
        &self,
        main: &Queue,
        builds_open_ones: bool,
        built: &mut Built,
    ) -> Result<()> {
        let mut outcome = Ok(());
        // vulkano would not notice a command buffer that is twice in one submission.
        let mut in_batch = BTreeSet::new();
        for (queue, commands) in self.list.borrow_mut().drain(..) {
            let mut starts_batch = built.last().is_none_or(|last| last.queue != queue);
            let commands = match commands {
                Commands::Open(_) if outcome.is_err() || !builds_open_ones => continue,
                Commands::Open(builder) => self.build_one(builder),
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
        outcome
    }

    fn build_one(&self, lent: Lent) -> Result<Arc<PrimaryAutoCommandBuffer>, CallError> {
        let place = ManuallyDrop::new(lent).0;
        // SAFETY: it came from a box, which from here on counts as empty.
        let (builder, empty) = unsafe { (place.read(), Box::from_raw(place.cast().as_ptr())) };
        self.spare_box.set(Some(empty));
        builder.build().during("vkEndCommandBuffer")
    }
}

pub(super) fn check_queue(queue: &Queue, main: &Queue) -> Result<()> {
    if !Arc::ptr_eq(queue.device(), main.device()) {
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
    if !Arc::ptr_eq(commands.device(), main.device()) {
        return Err(Error::invalid(SETTING, "it belongs to another device"));
    }
    let (own, wanted) = (commands.queue_family_index(), queue.queue_family_index());
    if own != wanted {
        let problem = format!("it was made for queue family {own}, and its queue is in {wanted}");
        return Err(Error::invalid(SETTING, problem));
    }
    Ok(commands)
}

impl Drop for Lent {
    fn drop(&mut self) {
        // SAFETY: it came from a box.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}
