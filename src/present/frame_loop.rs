//! Carries out the steps that [`Recovery`] decides on, and tells it how each went.

use super::{
    Frame,
    acquired_image::{AcquiredImage, LONGEST_WAIT, Relation},
    frames_in_flight::FramesInFlight,
    swapchain::WindowSwapchain,
    work::InFlight,
};
use crate::{
    CallError, Error, Result,
    driver::call::catch_panic,
    plan::recovery::{Event, Operation, Recovery, Repair, Step},
};
use std::{
    mem,
    num::NonZeroUsize,
    rc::Rc,
    thread,
    time::{Duration, Instant},
};
use vulkano::{VulkanError, swapchain::PresentMode, sync::GpuFuture};

/// How long to keep asking a GPU for its first image when another GPU could be tried.
const FIRST_IMAGE_PATIENCE: Duration = Duration::from_millis(1500);

pub(super) struct FrameLoop {
    current: Current,
    in_flight: FramesInFlight,
    recovery: Recovery,
    images_changed: bool,
    presented_count: u64,
    swapchain: WindowSwapchain,
}

/// The image that is acquired and not yet presented.
#[derive(Default)]
enum Current {
    #[default]
    None,
    /// The first, which was acquired to prove that the GPU can, and waits for the app.
    Waiting(Rc<AcquiredImage>),
    /// The app has been given its frame.
    Given(Rc<AcquiredImage>),
}

impl FrameLoop {
    /// Makes the first swapchain, unless the window has no size or is hidden.
    pub fn new(swapchain: WindowSwapchain) -> Result<Self> {
        let options = swapchain.options();
        let mut frame_loop = Self {
            current: Current::None,
            in_flight: FramesInFlight::new(options.slot_count()?),
            recovery: Recovery::new(options.timeout()),
            images_changed: true,
            presented_count: 0,
            swapchain,
        };
        let built = frame_loop.rebuild();
        let step = frame_loop.report(Operation::Create, built)?;
        frame_loop.repair_until_usable(step, &mut || {})?;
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
            thread::sleep(Duration::from_millis(10));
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
        let step = self.recovery.advance(event, Instant::now());
        if step == Step::Warn {
            log::warn!(
                "the swapchain stays out of date, as when its window is hidden; skipping frames"
            );
        }
        step
    }

    pub fn resize(&mut self, size: [u32; 2]) {
        self.swapchain.set_size(size);
        self.tell(Event::Changed);
    }

    pub fn set_present_modes(&mut self, modes: Vec<PresentMode>) {
        self.swapchain.set_present_modes(modes);
        self.tell(Event::Changed);
    }

    pub fn set_slot_count(&mut self, count: NonZeroUsize) -> Result<()> {
        self.check_no_frame_is_held()?;
        Ok(self.in_flight.set_slot_count(count)?)
    }

    pub fn acquire(&mut self, release: &mut dyn FnMut()) -> Result<Option<Frame>> {
        self.check_no_frame_is_held()?;
        if let Current::Given(_) = self.current {
            self.current = Current::None;
            self.tell(Event::FrameDropped);
        }
        let next = self.next_image(release);
        self.in_flight.release_finished();
        let Some((image, slot)) = next? else { return Ok(None) };
        self.current = Current::Given(image.clone());
        let images_changed = mem::take(&mut self.images_changed);
        Ok(Some(Frame::new(image, self.in_flight.earlier_frames(), slot, images_changed)))
    }

    pub fn present(&mut self, work: Box<dyn GpuFuture>) -> Result<()> {
        let (image, relation) = match &self.current {
            Current::Given(image) => (Some(image.clone()), image.relation_of(&*work)),
            _ => (None, Relation::Unrelated),
        };
        let Some(image) = image.filter(|_| relation != Relation::Unrelated) else {
            // vulkano runs a future as it drops it, and unwraps.
            let _ = catch_panic(|| drop(work));
            return Err(Error::FrameNotInWork);
        };
        self.current = Current::None;
        let presented = self.submit_and_present(work, &image, relation);
        image.close();
        self.presented_count += u64::from(presented.is_ok());
        self.report(Operation::Present, presented).map(drop)
    }

    pub fn wait_idle(&mut self) -> Result<(), CallError> {
        self.finish_frames(LONGEST_WAIT)
    }

    pub fn suspend(&mut self) -> Result<()> {
        self.tell(Event::Suspended);
        let finished = self.release_surface(LONGEST_WAIT);
        if self.swapchain.is_held_by_app() {
            log::warn!(
                "the surface outlives the suspend, because the app holds swapchain images: drop \
                 them first, or keep them in a `PerImage`"
            );
        }
        Ok(finished?)
    }

    pub fn resume(&mut self) -> Result<()> {
        let step = self.tell(Event::Resumed);
        self.repair_until_usable(step, &mut || {}).map(drop)
    }

    fn check_no_frame_is_held(&self) -> Result<()> {
        match &self.current {
            Current::Given(image) if Rc::strong_count(image) > 1 => Err(Error::FrameInProgress),
            _ => Ok(()),
        }
    }

    /// An image and its slot, after whatever repairs that takes.
    fn next_image(
        &mut self,
        release: &mut dyn FnMut(),
    ) -> Result<Option<(Rc<AcquiredImage>, usize)>> {
        if self.swapchain.was_resized_unseen(self.recovery.is_suboptimal()) {
            self.tell(Event::Changed);
        }
        let mut step = self.tell(Event::FrameWanted);
        while self.repair_until_usable(step, release)? {
            match self.acquire_image() {
                Ok((image, slot)) => {
                    self.tell(Event::Acquired { was_presented: image.image().was_presented() });
                    return Ok(Some((image, slot)));
                }
                Err(error) => step = self.report(Operation::Acquire, Err(error.into()))?,
            }
        }
        Ok(None)
    }

    fn acquire_image(&mut self) -> Result<(Rc<AcquiredImage>, usize), CallError> {
        let timeout = self.recovery.timeout();
        let device = self.swapchain.queues().device();
        let slot = self.in_flight.wait_for_slot(timeout)?;
        self.in_flight.pool_a_fence(device)?;
        if let Current::Waiting(image) = mem::take(&mut self.current) {
            return Ok((image, slot));
        }
        let image = self
            .in_flight
            .with_signals(device, |signals| self.swapchain.acquire(signals, timeout))?;
        Ok((Rc::new(image), slot))
    }

    fn submit_and_present(
        &mut self,
        work: Box<dyn GpuFuture>,
        image: &Rc<AcquiredImage>,
        relation: Relation,
    ) -> Result<Event> {
        let queues = self.swapchain.queues();
        self.in_flight.submit(work, image, queues, relation == Relation::Follows)?;
        if relation == Relation::Presents || image.is_presented_by_app() {
            return Err(Error::PresentInWork);
        }
        // SAFETY: the image is acquired and was made presentable then, and the signal is submitted.
        // The queue was checked against the surface, and is waited for before images are dropped.
        let is_suboptimal =
            unsafe { image.image().present(queues.present(), self.swapchain.window()) }?;
        Ok(Event::Presented { is_suboptimal: is_suboptimal || image.is_suboptimal() })
    }

    /// Returns whether there is now a swapchain to acquire from.
    fn repair_until_usable(&mut self, mut step: Step, release: &mut dyn FnMut()) -> Result<bool> {
        while let Step::Repair(repair) = step {
            if repair == Repair::ReleaseSurface {
                release();
            }
            let outcome = self.repair(repair);
            step = self.report(Operation::Create, outcome)?;
        }
        Ok(step == Step::Acquire)
    }

    fn repair(&mut self, repair: Repair) -> Result<Event> {
        let timeout = self.recovery.timeout();
        if repair == Repair::ReleaseSurface {
            self.release_surface(timeout)?;
            return Ok(Event::SurfaceReleased);
        }
        self.swapchain.choose_again(self.recovery.is_suboptimal())?;
        if repair == Repair::Check && !self.swapchain.has_new_settings() {
            return Ok(Event::Unchanged);
        }
        if self.swapchain.has_extent() && self.swapchain.swapchain().is_some() {
            self.finish_frames(timeout)?;
        }
        self.rebuild()
    }

    fn rebuild(&mut self) -> Result<Event> {
        if !self.swapchain.has_extent() {
            return Ok(Event::NoExtent);
        }
        self.current = Current::None;
        let has_new_settings = self.swapchain.has_new_settings();
        self.swapchain.rebuild()?;
        self.images_changed = true;
        Ok(Event::Rebuilt { has_new_settings })
    }

    /// It does so even if waiting fails.
    fn release_surface(&mut self, timeout: Option<Duration>) -> Result<(), CallError> {
        if let Current::Given(image) = mem::take(&mut self.current) {
            image.close();
        }
        let finished = self.finish_frames(timeout);
        self.swapchain.release();
        finished
    }

    fn finish_frames(&mut self, timeout: Option<Duration>) -> Result<(), CallError> {
        match self.in_flight.wait_for_all(timeout) {
            // The queue would never be idle.
            Err(error) if error.is_timeout() => Err(error),
            finished => finished.and(self.swapchain.wait_for_presents()),
        }
    }

    /// Tells the state machine how a step went. The error comes back only if it is the app's to have.
    fn report(&mut self, operation: Operation, outcome: Result<Event>) -> Result<Step> {
        let error = match outcome {
            Ok(event) => return Ok(self.tell(event)),
            Err(error) => error,
        };
        let event = match (&error, operation) {
            (Error::Call(call), Operation::Create | Operation::Acquire) if call.is_timeout() => {
                Event::TimedOut
            }
            // Trying again cures neither.
            (_, Operation::Create) if error.call().is_none() || self.swapchain.is_held_by_app() => {
                Event::Failed(Operation::Other, error.code())
            }
            _ => Event::Failed(operation, error.code()),
        };
        match self.tell(event) {
            Step::Fail => Err(error),
            step => {
                log::debug!("recovering, because {error}");
                Ok(step)
            }
        }
    }
}
