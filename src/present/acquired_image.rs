//! A swapchain image from its acquire until the work on it has finished.

use super::{
    chain::ChainState,
    deadline::{Deadline, IMAGE_PATIENCE},
    image::SwapchainImage,
    passes::Passes,
    queues::PresenterQueues,
    submit::{Ledger, NewImage, Run, Tag},
    sync,
};
use crate::{CallError, driver::call::During, plan::access::Resource};
use ash::vk::Handle;
use std::{cell::Cell, mem, rc::Rc, sync::Arc, time::Duration};
use vulkano::{
    VulkanObject,
    device::{Device, Queue},
    image::Image,
    swapchain::AcquireNextImageInfo,
    sync::{Sharing, fence::Fence, semaphore::Semaphore},
};

/// What one acquire after another uses. Between them, all is unsignalled, unused and empty.
pub(super) struct Gear {
    passes: Passes,
    /// They take turns: a job that is not the frame's last waits on one and signals the other.
    semaphores: [Arc<Semaphore>; 2],
    /// Tells an image that the window system keeps back from a GPU that is slow.
    fence: Arc<Fence>,
}

impl Gear {
    pub fn new(device: &Arc<Device>) -> Result<Rc<Self>, CallError> {
        let semaphore = || sync::semaphore(device, "vkstage: image free to draw to");
        let fence = sync::fence(device, "vkstage: image acquired")?;
        let semaphores = [semaphore()?, semaphore()?];
        Ok(Rc::new(Self { passes: Passes::default(), semaphores, fence }))
    }
}

/// What comes after a job on the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Present,
    MoreWork,
    Nothing,
}

pub(super) struct AcquiredImage {
    pub chain: ChainState,
    image: Rc<SwapchainImage>,
    gear: Rc<Gear>,
    /// Which of the semaphores has a signal pending.
    turn: Cell<usize>,
    tag: Tag,
    is_suboptimal: bool,
    has_arrived: Cell<bool>,
    /// Whether it may still be drawn to.
    is_open: Cell<bool>,
    /// Whether all its work is known to have finished.
    is_settled: bool,
    queues: Rc<PresenterQueues>,
}

impl AcquiredImage {
    /// `images` are one swapchain's. If there is no image in time, `gear` is left unused.
    pub fn acquire(
        images: &[Rc<SwapchainImage>],
        gear: &Rc<Gear>,
        queues: &Rc<PresenterQueues>,
        timeout: Option<Duration>,
    ) -> Result<Rc<Self>, CallError> {
        const CALL: &str = "vkAcquireNextImageKHR";
        let none = || CallError::refused("vkGetSwapchainImagesKHR", "the driver gave no images");
        let swapchain = images.first().ok_or_else(none)?.swapchain();
        let info = AcquireNextImageInfo {
            timeout,
            semaphore: Some(gear.semaphores[0].clone()),
            fence: Some(gear.fence.clone()),
            ..Default::default()
        };
        // SAFETY: the gear is unused, and is kept until the fence is signalled. The presenter holds
        // at most one image of a swapchain, so even a wait with no time-out is allowed.
        let answer = unsafe { swapchain.acquire_next_image(&info) }.during(CALL)?;
        let Some(image) = images.get(answer.image_index as usize) else {
            return Err(CallError::refused(CALL, "the driver gave an image that does not exist"));
        };
        Ok(Rc::new(Self {
            chain: ChainState::default(),
            image: image.clone(),
            gear: gear.clone(),
            turn: Cell::new(0),
            tag: queues.ledger().new_tag(),
            is_suboptimal: answer.is_suboptimal,
            has_arrived: Cell::new(false),
            is_open: Cell::new(true),
            is_settled: false,
            queues: queues.clone(),
        }))
    }

    /// After this, the image is valid to present whatever the app's work does or leaves out. Call
    /// it once, straight after the acquire.
    pub fn make_presentable(&self) -> Result<(), CallError> {
        if self.image.was_presented() {
            return Ok(());
        }
        let mut run = Run::new(self.ledger(), self.tag);
        self.before(&mut run);
        let images = [NewImage::of(self.image.view().image())];
        // SAFETY: the image has just been acquired for the first time, and `self` keeps it.
        unsafe { run.transition(self.queues.graphics(), &images) }?;
        self.close_run(run, Ending::MoreWork)
    }

    pub fn image(&self) -> &SwapchainImage {
        &self.image
    }

    pub fn is(&self, image: &Image) -> bool {
        *image == **self.image.view().image()
    }

    pub fn resource(&self) -> Resource {
        Resource::Image(self.image.view().image().handle().as_raw())
    }

    /// Whether work on `queue` may use the image.
    pub fn is_open_to(&self, queue: &Queue) -> bool {
        let family = queue.queue_family_index();
        match self.image.swapchain().image_sharing() {
            Sharing::Exclusive => family == self.queues.graphics().queue_family_index(),
            Sharing::Concurrent(families) => families.contains(&family),
        }
    }

    pub fn passes(&self) -> &Passes {
        &self.gear.passes
    }

    pub fn queues(&self) -> &PresenterQueues {
        &self.queues
    }

    pub fn ledger(&self) -> &Ledger {
        self.queues.ledger()
    }

    /// The tag of all jobs on the image.
    pub fn tag(&self) -> Tag {
        self.tag
    }

    pub fn is_suboptimal(&self) -> bool {
        self.is_suboptimal
    }

    /// Signalled when the image may be drawn to.
    pub fn semaphore(&self) -> &Arc<Semaphore> {
        &self.gear.semaphores[self.turn.get()]
    }

    /// Has the rest of `run` wait for the image. It must then end in [`close_run`](Self::close_run).
    pub fn before(&self, run: &mut Run<'_>) {
        // SAFETY: the acquire or the last job signals it, and `self` keeps it past its jobs.
        unsafe { run.wait_on(self.semaphore().clone()) }
    }

    /// Closes a run that comes after the one wait on [`semaphore`](Self::semaphore).
    pub fn close_run(&self, run: Run<'_>, ending: Ending) -> Result<(), CallError> {
        self.turn.set(1 - self.turn.get());
        let signal = match ending {
            Ending::Present => Some(self.image.drawn()),
            Ending::MoreWork => Some(&**self.semaphore()),
            Ending::Nothing => None,
        };
        // SAFETY: the last wait on either came before this run, and `self` keeps both.
        let closed = unsafe { run.close(self.queues.graphics(), signal) };
        // No semaphore is going to be signalled, so nothing more may wait.
        closed.inspect_err(|_| self.close())
    }

    /// Waits for the window system to hand the image over, for [`IMAGE_PATIENCE`] at most.
    pub fn wait(&self, deadline: Deadline) -> Result<(), CallError> {
        if !self.has_arrived.get() {
            let timeout = deadline.left().map_or(IMAGE_PATIENCE, |left| left.min(IMAGE_PATIENCE));
            self.gear.fence.wait(Some(timeout)).during("vkWaitForFences")?;
            self.has_arrived.set(true);
        }
        Ok(())
    }

    pub fn is_open(&self) -> bool {
        self.is_open.get()
    }

    pub fn close(&self) {
        self.is_open.set(false);
    }

    /// Readies the image to be dropped, and gives the gear back for another acquire if `is_presented`.
    ///
    /// # Safety
    ///
    /// Its jobs have finished and it has arrived, or the device is lost. With `is_presented`, the
    /// last job ended in [`Ending::Present`]. It is dropped next.
    pub unsafe fn settle(&mut self, is_presented: bool) -> Option<Rc<Gear>> {
        self.is_settled = true;
        // SAFETY: the fence is signalled, so nothing has it pending.
        let is_unused = is_presented && unsafe { self.gear.fence.reset_unchecked() }.is_ok();
        is_unused.then(|| self.gear.clone())
    }
}

impl Drop for AcquiredImage {
    /// The presenter settles its images. This is for one that the app has held on to.
    fn drop(&mut self) {
        if self.is_settled {
            return;
        }
        let _ = self.ledger().finish(self.tag, Deadline::UnlessHung);
        let is_in_use = self.ledger().has(self.tag)
            || self.wait(Deadline::Never).is_err_and(|error| error.is_timeout());
        if is_in_use {
            log::warn!("the driver has not finished with a frame's image; leaking it");
            mem::forget((self.image.clone(), self.gear.clone(), self.queues.clone()));
        }
    }
}
