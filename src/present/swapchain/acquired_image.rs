//! A swapchain image from its acquire until the work on it has finished.

use super::{image::SwapchainImage, queues::PresenterQueues};
use crate::{
    CallError,
    driver::call::During,
    plan::{access::SubmissionId, time_limits::IMAGE_PATIENCE},
    submit::{Deadline, Submitter, Ticket, Tracker, sync},
};
use smallvec::SmallVec;
use std::{
    cell::{Cell, RefCell},
    mem,
    rc::Rc,
    sync::Arc,
    time::Duration,
};
use vulkano::{
    device::{Device, Queue},
    image::Image,
    swapchain::AcquireNextImageInfo,
    sync::{Sharing, fence::Fence, semaphore::Semaphore},
};

/// The semaphores and the fence of one acquire. Between acquires, all are unsignalled and unused.
pub(crate) struct AcquireSync {
    /// They take turns: a submission that is not the frame's last waits on one and signals the other.
    semaphores: [Arc<Semaphore>; 2],
    /// Tells an image that the window system keeps back from a GPU that is slow.
    fence: Arc<Fence>,
}

impl AcquireSync {
    pub fn new(device: &Arc<Device>) -> Result<Rc<Self>, CallError> {
        let semaphore = || sync::semaphore(device, "vkstage: image free to draw to");
        let fence = sync::fence(device, "vkstage: image acquired")?;
        Ok(Rc::new(Self { semaphores: [semaphore()?, semaphore()?], fence }))
    }
}

/// What comes after a submission on the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Then {
    MoreWork,
    Present,
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// The semaphore with this index has a signal pending, for the next submission to wait on.
    Drawable { semaphore: usize },
    /// The last submission signals the image's `drawn` semaphore.
    Drawn,
    /// It takes no more work and will not be presented. A semaphore may stay signalled.
    Abandoned,
    /// The driver has finished with it.
    Finished,
}

pub(crate) struct AcquiredImage {
    image: Rc<SwapchainImage>,
    sync: Rc<AcquireSync>,
    state: Cell<State>,
    submissions: RefCell<SmallVec<[Ticket; 2]>>,
    is_suboptimal: bool,
    queues: Rc<PresenterQueues>,
}

impl AcquiredImage {
    /// `images` are one swapchain's. If there is no image in time, `sync` is left unused.
    pub fn acquire(
        images: &[Rc<SwapchainImage>],
        sync: &Rc<AcquireSync>,
        queues: &Rc<PresenterQueues>,
        timeout: Option<Duration>,
    ) -> Result<Rc<Self>, CallError> {
        const CALL: &str = "vkAcquireNextImageKHR";
        let none = || CallError::refused("vkGetSwapchainImagesKHR", "the driver gave no images");
        let swapchain = images.first().ok_or_else(none)?.swapchain();
        let info = AcquireNextImageInfo {
            timeout,
            semaphore: Some(sync.semaphores[0].clone()),
            fence: Some(sync.fence.clone()),
            ..Default::default()
        };
        // SAFETY: `sync` is unused, and is kept until the fence is signalled. The presenter holds at
        // most one image of a swapchain, so even a wait with no time-out is allowed.
        let answer = unsafe { swapchain.acquire_next_image(&info) }.during(CALL)?;
        let Some(image) = images.get(answer.image_index as usize) else {
            return Err(CallError::refused(CALL, "the driver gave an image that does not exist"));
        };
        Ok(Rc::new(Self {
            image: image.clone(),
            sync: sync.clone(),
            state: Cell::new(State::Drawable { semaphore: 0 }),
            submissions: RefCell::default(),
            is_suboptimal: answer.is_suboptimal,
            queues: queues.clone(),
        }))
    }

    /// After this, the image is valid to present whatever the app's work does or leaves out. Call
    /// it once, straight after the acquire.
    pub fn make_presentable(&self) -> Result<(), CallError> {
        if self.image.was_presented() {
            return Ok(());
        }
        let mut submitter = Submitter::new(self.tracker());
        self.hand_to(&mut submitter);
        // SAFETY: the image has just been acquired for the first time, and `self` keeps it.
        unsafe { submitter.initialise(self.queues.graphics(), self.image.view().image()) }?;
        self.finish(submitter, Then::MoreWork).map(drop)
    }

    pub fn image(&self) -> &SwapchainImage {
        &self.image
    }

    pub fn is(&self, image: &Image) -> bool {
        *image == **self.image.view().image()
    }

    /// Whether work on `queue` may use the image.
    pub fn is_shared_with(&self, queue: &Queue) -> bool {
        let family = queue.queue_family_index();
        match self.image.swapchain().image_sharing() {
            Sharing::Exclusive => family == self.queues.graphics().queue_family_index(),
            Sharing::Concurrent(families) => families.contains(&family),
        }
    }

    pub fn queues(&self) -> &PresenterQueues {
        &self.queues
    }

    pub fn tracker(&self) -> &Tracker {
        self.queues.tracker()
    }

    pub fn is_suboptimal(&self) -> bool {
        self.is_suboptimal
    }

    /// What the next work on the image must wait on. `None` if the image takes no more work.
    pub fn semaphore(&self) -> Option<&Arc<Semaphore>> {
        let State::Drawable { semaphore } = self.state.get() else { return None };
        Some(&self.sync.semaphores[semaphore])
    }

    pub fn is_drawable(&self) -> bool {
        self.semaphore().is_some()
    }

    /// Whether the submission is one of those on the image.
    pub fn has_submission(&self, id: SubmissionId) -> bool {
        self.submissions.borrow().iter().any(|ticket| ticket.id == id)
    }

    /// Has the rest of a submission wait for the image. It must end in [`finish`](Self::finish).
    pub fn hand_to(&self, submitter: &mut Submitter<'_>) {
        if let Some(semaphore) = self.semaphore() {
            // SAFETY: the acquire or the last submission signals it, and `self` outlives those.
            unsafe { submitter.wait_on(semaphore.clone()) }
        }
    }

    /// Finishes a submission that comes after the one wait on [`semaphore`](Self::semaphore).
    pub fn finish(&self, submitter: Submitter<'_>, then: Then) -> Result<Ticket, CallError> {
        // If the submission fails, it signals nothing, so nothing more may wait for the image.
        let (signal, state) = match (self.state.replace(State::Abandoned), then) {
            (State::Drawable { semaphore: used }, Then::MoreWork) => {
                let semaphore = 1 - used;
                (Some(&*self.sync.semaphores[semaphore]), State::Drawable { semaphore })
            }
            (State::Drawable { .. }, Then::Present) => (Some(self.image.drawn()), State::Drawn),
            _ => (None, State::Abandoned),
        };
        // SAFETY: the last wait on either semaphore came before this submission, and `self` keeps both.
        let ticket = unsafe { submitter.finish(self.queues.graphics(), signal) }?;
        self.state.set(state);
        let mut submissions = self.submissions.borrow_mut();
        // Frames that are refused again and again keep one image, and must not pile up here.
        submissions.retain(|earlier| !matches!(earlier.outcome(), Some(Ok(()))));
        submissions.push(ticket.clone());
        Ok(ticket)
    }

    pub fn abandon(&self) {
        self.state.set(State::Abandoned);
    }

    /// Whether every submission on the image has been seen to end. It does not ask the driver.
    pub fn has_work_ended(&self) -> bool {
        self.submissions.borrow().iter().all(|ticket| ticket.outcome().is_some())
    }

    /// With no deadline it waits for as long as the GPU works, but not for an image that never comes.
    pub fn wait_for_work(&self, deadline: Deadline) -> Result<(), CallError> {
        let wait = |deadline| self.tracker().wait_for_all(&self.submissions.borrow(), deadline);
        let Deadline::Never = deadline else { return wait(deadline) };
        loop {
            match wait(Deadline::after(IMAGE_PATIENCE)) {
                Err(error) if error.is_timeout() => self.wait_for_arrival(Deadline::Now)?,
                waited => return waited,
            }
        }
    }

    /// Waits for the window system to hand the image over, for [`IMAGE_PATIENCE`] at most.
    pub fn wait_for_arrival(&self, deadline: Deadline) -> Result<(), CallError> {
        let timeout = deadline.left().map_or(IMAGE_PATIENCE, |left| left.min(IMAGE_PATIENCE));
        self.sync.fence.wait(Some(timeout)).during("vkWaitForFences")
    }

    /// Drops the image, and gives its semaphores and fence back if another acquire can use them.
    ///
    /// # Safety
    ///
    /// Its work has finished and it has arrived, or the device is lost.
    pub unsafe fn recycle(self) -> Option<Rc<AcquireSync>> {
        let was_drawn = self.state.replace(State::Finished) == State::Drawn;
        // SAFETY: the caller's promise means that nothing has the fence pending.
        (was_drawn && unsafe { self.sync.fence.reset_unchecked() }.is_ok())
            .then(|| self.sync.clone())
    }
}

impl Drop for AcquiredImage {
    /// The presenter recycles its images. This is for one that the app has held on to.
    fn drop(&mut self) {
        if self.state.get() == State::Finished {
            return;
        }
        let _ = self.wait_for_work(Deadline::UnlessHung);
        let is_in_use = !self.has_work_ended()
            || self.wait_for_arrival(Deadline::Never).is_err_and(|error| error.is_timeout());
        if is_in_use {
            log::warn!("the driver has not finished with a frame's image; leaking it");
            mem::forget((self.image.clone(), self.sync.clone(), self.queues.clone()));
        }
    }
}
