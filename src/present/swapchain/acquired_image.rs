//! A swapchain image from its acquire until the work on it has finished.

use super::{acquire_fences::AcquireFences, image::SwapchainImage, queues::PresenterQueues};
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

/// The semaphores of one acquire. They take turns: a submission that is not the frame's last waits
/// on one and signals the other. Between acquires, both are unsignalled and unused.
pub(crate) struct AcquireSemaphores([Arc<Semaphore>; 2]);

impl AcquireSemaphores {
    pub fn new(device: &Arc<Device>) -> Result<Rc<Self>, CallError> {
        let semaphore = || sync::semaphore(device, "vkstage: image free to draw to");
        Ok(Rc::new(Self([semaphore()?, semaphore()?])))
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
    /// That semaphore has been lent to work outside the tracker, which may have waited on it.
    Lent { semaphore: usize },
    /// The last submission signals the image's `drawn` semaphore.
    Drawn,
    /// It takes no more work and will not be presented. A semaphore may stay signalled.
    Abandoned,
    /// The driver has finished with it.
    Finished,
}

pub(crate) struct AcquiredImage {
    image: Rc<SwapchainImage>,
    semaphores: Rc<AcquireSemaphores>,
    fence: Option<Arc<Fence>>,
    state: Cell<State>,
    submissions: RefCell<SmallVec<[Ticket; 2]>>,
    is_suboptimal: bool,
    queues: Rc<PresenterQueues>,
}

impl AcquiredImage {
    /// `images` are one swapchain's. If there is no image in time, `semaphores` and `fence` are left
    /// unused.
    pub fn acquire(
        images: &[Rc<SwapchainImage>],
        semaphores: &Rc<AcquireSemaphores>,
        fence: Option<&Arc<Fence>>,
        queues: &Rc<PresenterQueues>,
        timeout: Option<Duration>,
    ) -> Result<Rc<Self>, CallError> {
        const CALL: &str = "vkAcquireNextImageKHR";
        let none = || CallError::refused("vkGetSwapchainImagesKHR", "the driver gave no images");
        let swapchain = images.first().ok_or_else(none)?.swapchain();
        let info = AcquireNextImageInfo {
            timeout,
            semaphore: Some(semaphores.0[0].clone()),
            fence: fence.cloned(),
            ..Default::default()
        };
        // SAFETY: the semaphore and the fence are unused, and are kept until they are signalled. The
        // presenter holds at most one image of a swapchain, so even a wait with no time-out is allowed.
        let answer = unsafe { swapchain.acquire_next_image(&info) }.during(CALL)?;
        let Some(image) = images.get(answer.image_index as usize) else {
            return Err(CallError::refused(CALL, "the driver gave an image that does not exist"));
        };
        Ok(Rc::new(Self {
            image: image.clone(),
            semaphores: semaphores.clone(),
            fence: fence.cloned(),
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
        match self.state.get() {
            State::Drawable { semaphore } | State::Lent { semaphore } => {
                Some(&self.semaphores.0[semaphore])
            }
            State::Drawn | State::Abandoned | State::Finished => None,
        }
    }

    /// Gives the semaphore to work that waits on it without a [`Submitter`]'s help.
    pub fn lend_semaphore(&self) -> Option<&Arc<Semaphore>> {
        if let State::Drawable { semaphore } = self.state.get() {
            self.state.set(State::Lent { semaphore });
        }
        self.semaphore()
    }

    pub fn is_lent(&self) -> bool {
        matches!(self.state.get(), State::Lent { .. })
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
            (
                State::Drawable { semaphore: used } | State::Lent { semaphore: used },
                Then::MoreWork,
            ) => {
                let semaphore = 1 - used;
                (Some(&*self.semaphores.0[semaphore]), State::Drawable { semaphore })
            }
            (State::Drawable { .. } | State::Lent { .. }, Then::Present) => {
                (Some(self.image.drawn()), State::Drawn)
            }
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
        // With no fence, only work that waits for the image can show that the acquire has finished.
        // If even that fails, the tracker has waited for every queue, which is all that can be done.
        let has_signal = matches!(self.state.get(), State::Drawable { .. });
        if self.fence.is_none() && has_signal && self.submissions.borrow().is_empty() {
            let mut submitter = Submitter::new(self.tracker());
            self.hand_to(&mut submitter);
            let _ = self.finish(submitter, Then::Nothing);
        }
        self.state.set(State::Abandoned);
    }

    /// Whether every submission on the image has been seen to end. It does not ask the driver.
    pub fn has_work_ended(&self) -> bool {
        self.submissions.borrow().iter().all(Ticket::has_ended)
    }

    /// With no deadline it waits for as long as the GPU works, but not for an image that never comes.
    pub fn wait_for_work(&self, deadline: Deadline) -> Result<(), CallError> {
        let wait = |deadline| self.tracker().wait_for_all(&self.submissions.borrow(), deadline);
        if deadline == Deadline::Never {
            match wait(Deadline::after(IMAGE_PATIENCE)) {
                Err(error) if error.is_timeout() => self.wait_for_arrival(Deadline::Now)?,
                waited => return waited,
            }
        }
        wait(deadline)
    }

    /// Waits for the window system to hand the image over, for [`IMAGE_PATIENCE`] at most. With no
    /// fence to ask, the image is taken to be there.
    pub fn wait_for_arrival(&self, deadline: Deadline) -> Result<(), CallError> {
        let timeout = deadline.left().map_or(IMAGE_PATIENCE, |left| left.min(IMAGE_PATIENCE));
        self.fence.as_ref().map_or(Ok(()), |fence| sync::wait(fence, Deadline::after(timeout)))
    }

    /// Waits until the driver has finished with the semaphores. Work on the image waits for the
    /// acquire, so the acquire's fence is needed only if there was no work.
    pub fn wait_until_unused(&self, deadline: Deadline) -> Result<(), CallError> {
        if self.submissions.borrow().is_empty() {
            self.wait_for_arrival(deadline)
        } else {
            self.wait_for_work(deadline)
        }
    }

    /// Drops the image. It gives the fence to `fences`, and returns the semaphores if another acquire
    /// can use them.
    ///
    /// # Safety
    ///
    /// [`wait_until_unused`](Self::wait_until_unused) has succeeded, or the device is lost.
    pub unsafe fn recycle(mut self, fences: &mut AcquireFences) -> Option<Rc<AcquireSemaphores>> {
        self.fence.take().into_iter().for_each(|fence| fences.put_used(fence));
        (self.state.replace(State::Finished) == State::Drawn).then(|| self.semaphores.clone())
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
            let of_the_acquire = (self.semaphores.clone(), self.fence.take());
            mem::forget((of_the_acquire, self.image.clone(), self.queues.clone()));
        }
    }
}
