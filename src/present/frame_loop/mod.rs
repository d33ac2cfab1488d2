//! Acquires and presents frames, in the steps that [`Recovery`] decides on.

mod repairs;

use super::{
    Frame,
    chain::seam::{ChainOutcome, Chains},
    frames_in_flight::FramesInFlight,
    swapchain::{AcquiredImage, Then, WindowSwapchain, draw},
};
use crate::{
    CallError, Error, PresentOptions, Result,
    plan::{
        recovery::{Event, Operation, Recovery, Step, Watchdog},
        time_limits::{FIRST_IMAGE_PATIENCE, FIRST_IMAGE_PAUSE},
    },
    submit::Deadline,
};
use std::{any::Any, mem, num::NonZeroUsize, rc::Rc, sync::Arc, thread, time::Instant};
use vulkano::{VulkanError, sync::GpuFuture};

pub(super) struct FrameLoop {
    current: Current,
    in_flight: FramesInFlight,
    chains: Chains,
    recovery: Recovery,
    watchdog: Watchdog,
    images_changed: bool,
    /// Whether the app has had a frame since it was last told to let go of the surface.
    app_may_hold_surface: bool,
    presented_count: u64,
    swapchain: WindowSwapchain,
}

/// One call from the app.
struct Call<'a> {
    deadline: Deadline,
    /// Tells the app to drop whatever of its own holds the surface.
    release: &'a mut dyn FnMut(),
}

/// The image that is acquired and not yet presented.
#[derive(Default)]
enum Current {
    #[default]
    None,
    /// It waits for the app: it was acquired ahead of time, or its frame did not run.
    Waiting(Rc<AcquiredImage>),
    /// The app has been given its frame.
    Given(Rc<AcquiredImage>),
}

impl FrameLoop {
    /// Makes the first swapchain, unless the window has no size or is hidden.
    pub fn new(swapchain: WindowSwapchain) -> Result<Self> {
        let (options, chains) = (swapchain.options(), Chains::default());
        if let Some(limit) = options.limit_on_hangs() {
            swapchain.queues().tracker().set_hang_limit(limit);
        }
        let mut frame_loop = Self {
            current: Current::None,
            in_flight: FramesInFlight::new(options.slot_count()?, chains.clone()),
            chains,
            recovery: Recovery::new(options.timeout()),
            watchdog: Watchdog::new(options.limit_on_hangs()),
            images_changed: true,
            app_may_hold_surface: true,
            presented_count: 0,
            swapchain,
        };
        let built = frame_loop.rebuild();
        let step = frame_loop.report(Operation::Create, built)?;
        frame_loop.repair_until_usable(step, &mut frame_loop.call(&mut || {}))?;
        Ok(frame_loop)
    }

    /// Gets an image for the first frame. A window that is hidden may give none, so a time-out is
    /// an error only with `has_fallback`.
    pub fn acquire_first_image(&mut self, has_fallback: bool) -> Result<()> {
        let deadline = Instant::now() + FIRST_IMAGE_PATIENCE;
        loop {
            if let Some((image, _)) = self.next_image(&mut || {})? {
                self.current = Current::Waiting(image);
                return Ok(());
            }
            if !(has_fallback && self.recovery.is_timing_out()) {
                return Ok(());
            }
            if Instant::now() > deadline {
                return Err(
                    CallError::returned("vkAcquireNextImageKHR", VulkanError::Timeout).into()
                );
            }
            thread::sleep(FIRST_IMAGE_PAUSE);
        }
    }

    pub fn swapchain(&self) -> &WindowSwapchain {
        &self.swapchain
    }

    pub fn slot_count(&self) -> usize {
        self.in_flight.slot_count()
    }

    pub fn presented_count(&self) -> u64 {
        self.presented_count
    }

    pub fn retry_at(&self) -> Option<Instant> {
        self.recovery.retry_at(Instant::now())
    }

    pub fn tell(&mut self, event: Event) -> Step {
        self.recovery.advance(event, Instant::now())
    }

    pub fn change_options(&mut self, change: impl FnOnce(&mut PresentOptions)) {
        change(self.swapchain.options_mut());
        self.tell(Event::Changed);
    }

    pub fn set_slot_count(&mut self, count: NonZeroUsize) -> Result<()> {
        self.check_no_frame_is_held()?;
        Ok(self.in_flight.set_slot_count(count)?)
    }

    /// Gets an image and keeps it for [`acquire`](Self::acquire). Returns whether there is one.
    pub fn wait_for_frame(&mut self, release: &mut dyn FnMut()) -> Result<bool> {
        let Some((image, _)) = self.next_frame(release)? else { return Ok(false) };
        self.current = Current::Waiting(image);
        Ok(true)
    }

    pub fn acquire(&mut self, release: &mut dyn FnMut()) -> Result<Option<Frame>> {
        let Some((image, slot)) = self.next_frame(release)? else { return Ok(None) };
        if self.images_changed {
            // A frame that did not run may have left values that hold what the app is about to remake.
            self.swapchain.images().iter().for_each(|image| image.drop_kept());
        }
        self.current = Current::Given(image.clone());
        self.app_may_hold_surface = true;
        Ok(Some(Frame::new(image, self.chains.start(), slot, self.images_changed)))
    }

    pub fn present(&mut self, mut work: impl GpuFuture + 'static) -> Result<()> {
        match (&mut work as &mut dyn Any).downcast_mut() {
            Some(frame) => self.present_frame(frame),
            None => self.present_chain(Box::new(work)),
        }
    }

    pub fn wait_idle(&mut self) -> Result<(), CallError> {
        self.finish_all(Deadline::Never)?;
        let queues = self.swapchain.queues();
        let presents = queues.tracker().mark(|queue| Arc::ptr_eq(queue, queues.present()))?;
        queues.tracker().wait_for_all(&presents, Deadline::Never)?;
        self.release_finished();
        Ok(())
    }

    pub fn suspend(&mut self) -> Result<()> {
        self.tell(Event::Suspended);
        self.app_may_hold_surface = false;
        let finished = self.release_surface(Deadline::UnlessHung);
        if finished.is_ok() && self.swapchain.is_held_by_app() {
            log::warn!(
                "the surface outlives the suspend, because the app holds swapchain images: drop \
                 them first, or keep them in a `PerImage`"
            );
        }
        Ok(finished?)
    }

    pub fn resume(&mut self) -> Result<()> {
        let step = self.tell(Event::Resumed);
        self.repair_until_usable(step, &mut self.call(&mut || {})).map(drop)
    }

    fn call<'a>(&self, release: &'a mut dyn FnMut()) -> Call<'a> {
        Call { deadline: Deadline::after(self.recovery.timeout()), release }
    }

    fn check_no_frame_is_held(&self) -> Result<()> {
        match &self.current {
            Current::Given(image) if Rc::strong_count(image) > 1 => Err(Error::FrameInProgress),
            _ => Ok(()),
        }
    }

    /// Like [`next_image`](Self::next_image), after taking back the image of a frame that did not run.
    /// It also releases all that has finished.
    fn next_frame(
        &mut self,
        release: &mut dyn FnMut(),
    ) -> Result<Option<(Rc<AcquiredImage>, usize)>> {
        self.check_no_frame_is_held()?;
        if let Current::Given(image) = &self.current {
            if image.is_drawable() && self.chains.take_back(image) {
                self.current = Current::Waiting(image.clone());
            } else {
                self.abandon_image();
                self.tell(Event::ImageLost);
            }
        }
        let next = self.next_image(release);
        self.release_finished();
        next
    }

    /// It does not wait, and leaves errors to the next wait to report.
    fn release_finished(&mut self) {
        self.swapchain.queues().tracker().release_finished();
        self.in_flight.release_finished();
        let _ = self.swapchain.free_retired(Deadline::Now);
    }

    /// An image and its slot, after whatever repairs that takes.
    fn next_image(
        &mut self,
        release: &mut dyn FnMut(),
    ) -> Result<Option<(Rc<AcquiredImage>, usize)>> {
        if self.swapchain.was_resized_unseen(self.recovery.is_suboptimal()) {
            self.tell(Event::Changed);
        }
        let now = Instant::now();
        let mut call = Call { deadline: Deadline::since(now, self.recovery.timeout()), release };
        self.watchdog.saw(self.swapchain.queues().tracker().oldest_unfinished(), now);
        let mut step = self.recovery.advance(Event::FrameWanted, now);
        while self.repair_until_usable(step, &mut call)? {
            match self.acquire_image(call.deadline) {
                Ok((image, slot)) => {
                    self.watchdog.reset();
                    let (was_presented, is_suboptimal) =
                        (image.image().was_presented(), image.is_suboptimal());
                    step = self
                        .recovery
                        .advance(Event::Acquired { was_presented, is_suboptimal }, now);
                    if step == Step::Draw {
                        return Ok(Some((image, slot)));
                    }
                    self.current = Current::Waiting(image);
                }
                Err(error) => step = self.report(Operation::Acquire, Err(error.into()))?,
            }
        }
        Ok(None)
    }

    fn acquire_image(
        &mut self,
        deadline: Deadline,
    ) -> Result<(Rc<AcquiredImage>, usize), CallError> {
        let slot = self.in_flight.wait_for_slot(deadline)?;
        if let Current::Waiting(image) = mem::take(&mut self.current) {
            return Ok((image, slot));
        }
        let (images, queues) = (self.swapchain.images(), self.swapchain.queues());
        let options = self.swapchain.options();
        let timeout = options.image_timeout(deadline.left(), cfg!(target_os = "android"));
        let acquire = |semaphores: &_, fence: Option<&_>| {
            AcquiredImage::acquire(images, semaphores, fence, queues, timeout)
        };
        let image = self.in_flight.with_sync(queues.device(), acquire)?;
        image.make_presentable().inspect_err(|_| self.in_flight.abandon(image.clone()))?;
        Ok((image, slot))
    }

    /// The caller owns `frame`, and drops it next.
    fn present_frame(&mut self, frame: &mut Frame) -> Result<()> {
        let image = &frame.acquired;
        if !matches!(&self.current, Current::Given(given) if Rc::ptr_eq(given, image)) {
            return Err(Error::FrameNotInWork);
        }
        let release_chains = || self.chains.release_finished(image.tracker());
        match draw(image, mem::take(&mut frame.commands), Then::Present, &release_chains) {
            Ok(()) => {
                self.current = Current::None;
                self.in_flight.add(image.clone());
                self.show(image)
            }
            // The commands were refused, and the image goes to the next frame.
            Err(error) if error.code().is_none() => Err(error),
            Err(error) => self.give_up(error),
        }
    }

    fn present_chain(&mut self, work: Box<dyn GpuFuture>) -> Result<()> {
        let image = match &self.current {
            Current::Given(image) => Some(image.clone()),
            _ => None,
        };
        let finish_frames = &mut || {
            let had_frames = !self.in_flight.is_empty();
            self.in_flight.finish_all(Deadline::UnlessStalled).map(|()| had_frames)
        };
        match (self.chains.submit(work, image.as_deref(), finish_frames), image) {
            (Ok(ChainOutcome::Unrelated), _) | (_, None) => Err(Error::FrameNotInWork),
            (Ok(outcome), Some(image)) => {
                self.current = Current::None;
                self.in_flight.add(image.clone());
                match outcome {
                    ChainOutcome::PresentsItself => self.give_up(Error::PresentInWork),
                    _ => self.show(&image),
                }
            }
            (Err(error), _) => self.give_up(error),
        }
    }

    /// Presents an image whose work has ended in [`Then::Present`].
    fn show(&mut self, image: &AcquiredImage) -> Result<()> {
        self.images_changed = false;
        let (queue, window) = (self.swapchain.queues().present(), self.swapchain.window());
        // SAFETY: the image is acquired and was made presentable then, and the work that signals
        // `drawn` is submitted. The queue was checked against the surface. A retired swapchain keeps
        // its images until the queue has passed their presents.
        let presented = unsafe { image.image().present(queue, window) };
        self.presented_count += u64::from(presented.is_ok());
        let event = presented.map(|is_suboptimal| Event::Presented {
            is_suboptimal: is_suboptimal || image.is_suboptimal(),
        });
        self.report(Operation::Present, event.map_err(Error::from)).map(drop)
    }

    /// For a frame that has failed in a way that only a new swapchain mends.
    fn give_up(&mut self, error: Error) -> Result<()> {
        self.abandon_image();
        self.report(Operation::Other, Err(error)).map(drop)
    }

    fn abandon_image(&mut self) {
        if let Current::Waiting(image) | Current::Given(image) = mem::take(&mut self.current) {
            self.in_flight.abandon(image);
        }
    }
}

impl Drop for FrameLoop {
    fn drop(&mut self) {
        if let Err(error) = self.release_swapchain(Deadline::UnlessHung) {
            log::debug!("while dropping the presenter: {error}");
        }
    }
}
