//! Acquires and presents frames, and recovers from what goes wrong in between.

use super::{
    Frame,
    chain::Chain,
    flight::Flights,
    frame::Ticket,
    screen::{Repair, Screen},
};
use crate::{
    Error, GpuInfo, PresentOptions, Result,
    driver::{instance::Vulkan, queues::QueueSet, surface::Target},
    plan::swapchain::{Settings, check_frames_in_flight},
};
use std::{fmt, mem, rc::Rc, sync::Arc};
use vulkano::{
    VulkanError,
    device::{DeviceOwned, Queue},
    format::Format,
    image::{ImageUsage, view::ImageView},
    swapchain::{ColorSpace, CompositeAlpha, PresentMode, SurfaceTransform, Swapchain},
    sync::GpuFuture,
};

/// How often one call tries a repair before it leaves the rest to the next call.
const TRIES: usize = 3;
/// How many repairs in a row may change nothing and show nothing before that is an error.
const FUTILE_REPAIRS: usize = 32;

/// Owns a window's swapchain and image views, and shows frames in it.
///
/// It keeps several frames in flight, rebuilds the swapchain when the window changes, and replaces
/// a lost surface. A steady frame makes no surface query and never waits for the device to idle.
///
/// It holds the app's futures, which need not be `Send`, so it is not `Send` either. To render on
/// another thread, send the [`Ready`](crate::Ready) there and call its
/// [`presenter`](crate::Ready::presenter). On Windows, macOS and iOS, winit gives a window's handle
/// only on the main thread. So on another, the first surface works, but replacing a lost one,
/// resuming and adding a window fail with [`Error::Window`](crate::Error::Window).
///
/// ```
/// use vkstage::{Builder, PresentOptions};
/// use vkstage::vulkano::{command_buffer::*, image::ImageUsage, sync::GpuFuture};
///
/// # let window = testkit::window();
/// let options = PresentOptions::new().require(ImageUsage::TRANSFER_DST);
/// let (ready, mut presenter) =
///     Builder::new("Hello").surface(window)?.select()?.build_with_presenter(options)?;
/// let queue = ready.graphics_queue();
///
/// // Once for each redraw:
/// if let Some(frame) = presenter.acquire()? {
///     let mut commands = AutoCommandBufferBuilder::primary(
///         ready.command_buffer_allocator().clone(),
///         queue.queue_family_index(),
///         CommandBufferUsage::OneTimeSubmit,
///     )?;
///     commands.clear_color_image(ClearColorImageInfo::image(frame.image().clone()))?;
///     presenter.present(frame.then_execute(queue.clone(), commands.build()?)?)?;
/// }
/// assert_eq!(ready.messages().error_count(), 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Presenter {
    flights: Flights,
    /// The frame that is acquired and not yet presented.
    ticket: Option<Rc<Ticket>>,
    next_slot: usize,
    images_changed: bool,
    is_suspended: bool,
    futile_repairs: usize,
    screen: Screen,
    _vulkan: Vulkan,
}

/// # Showing frames
impl Presenter {
    /// Waits for a frame in flight to finish if it must, and gets the next image.
    ///
    /// `None` means no frame now: the window has no size, is hidden or is being resized, or the
    /// presenter is suspended. Ask again on the next redraw.
    ///
    /// # Errors
    ///
    /// - [`FrameInProgress`](Error::FrameInProgress) if the last frame is still held.
    /// - [`DeviceLost`](Error::DeviceLost), which is final.
    /// - Any other if the swapchain could not be rebuilt. The next call tries again.
    pub fn acquire(&mut self) -> Result<Option<Frame>> {
        if let Some(ticket) = &self.ticket {
            if Rc::strong_count(ticket) > 1 {
                return Err(Error::FrameInProgress);
            }
            // Without an extension, only a new swapchain gets an unpresented image back.
            self.ticket = None;
            self.screen.needs(Repair::Rebuild);
        }
        if self.is_suspended {
            return Ok(None);
        }
        self.flights.land_all_but(self.frames_in_flight() - 1)?;
        Ok(self.with_repairs(Self::try_acquire)?.flatten())
    }

    /// Submits `work`, and shows the frame once the GPU has done it. It does not wait for that.
    ///
    /// `work` is the frame, with the app's commands chained onto it. They should end on the
    /// graphics queue. If the window has changed meanwhile, the frame may be skipped.
    ///
    /// # Errors
    ///
    /// - [`FrameNotInWork`](Error::FrameNotInWork) if `work` does not come from the last frame.
    /// - [`DeviceLost`](Error::DeviceLost), which is final.
    /// - [`Call`](Error::Call) if vulkano or the driver refuses the work. The frame is skipped.
    pub fn present(&mut self, work: impl GpuFuture + 'static) -> Result<()> {
        let chain = self.screen.chain.as_ref().ok_or(Error::FrameNotInWork)?;
        let ticket = self.ticket.take_if(|ticket| {
            // Work that the app has flushed and waited for no longer holds the frame.
            let holds = work.check_swapchain_image_acquired(&chain.swapchain, ticket.index, false);
            work.device() == chain.swapchain.device() && (holds.is_ok() || ticket.is_awaited.get())
        });
        let ticket = ticket.ok_or(Error::FrameNotInWork)?;
        let (drawn, queues) = (chain.drawn[ticket.index as usize].clone(), &self.screen.queues);
        let submitted = self.flights.submit(Rc::new(work), &ticket, drawn, &queues.graphics);
        ticket.is_presented.set(true);
        let presented = submitted.and_then(|()| {
            self.next_slot = (self.next_slot + 1) % self.screen.options.frames_in_flight;
            // SAFETY: the ticket shows that the image is acquired, and the signal is submitted.
            unsafe { chain.present(&queues.present, ticket.index) }
        });
        match presented {
            Ok(is_suboptimal) => {
                self.futile_repairs = 0;
                if is_suboptimal || ticket.is_suboptimal {
                    self.screen.needs(Repair::Check);
                }
                Ok(())
            }
            Err(error) => {
                self.screen.needs(Repair::Rebuild);
                self.plan_repair(error.into())
            }
        }
    }

    /// Waits for the frames in flight, and releases what they used, so the CPU may read it.
    ///
    /// # Errors
    ///
    /// If the device is lost or out of memory.
    pub fn wait_idle(&mut self) -> Result<()> {
        Ok(self.flights.land_all_but(0).and(self.screen.finish_presents())?)
    }
}

/// # Following the window and the app
impl Presenter {
    /// Tells the presenter the window's size in pixels. Call it on every resize event. The next
    /// frame rebuilds the swapchain, if anything has changed.
    pub fn resize(&mut self, size: impl Into<[u32; 2]>) {
        self.screen.options.size = size.into();
        self.screen.needs(Repair::Check);
    }

    /// Drops the swapchain and the surface, and keeps the device. Call it from winit's `suspended`.
    ///
    /// Android needs the surface gone by then, and images keep it alive, so first drop the app's
    /// framebuffers and any clones of the views.
    ///
    /// # Errors
    ///
    /// If waiting for the frames in flight fails. It suspends all the same.
    pub fn suspend(&mut self) -> Result<()> {
        (self.is_suspended, self.ticket) = (true, None);
        self.screen.release(|| self.flights.land_all_but(0))
    }

    /// Makes a new surface and swapchain after [`suspend`](Self::suspend), and otherwise does
    /// nothing. Call it from winit's `resumed`.
    ///
    /// # Errors
    ///
    /// If either cannot be made. The next [`acquire`](Self::acquire) tries again.
    pub fn resume(&mut self) -> Result<()> {
        if mem::take(&mut self.is_suspended) {
            self.with_repairs(Self::update)?;
        }
        Ok(())
    }

    /// Replaces the present-mode preferences, from the next frame. They still end in `Fifo`.
    ///
    /// ```
    /// # use vkstage::{Builder, PresentOptions, vulkano::swapchain::PresentMode};
    /// # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
    /// # let options = PresentOptions::new().prefer(PresentMode::Immediate);
    /// # let (ready, mut presenter) = selected.build_with_presenter(options)?;
    /// # let vsync = true;
    /// if vsync {
    ///     presenter.set_present_modes([PresentMode::Fifo]);
    /// } else {
    ///     presenter.set_present_modes([PresentMode::Immediate, PresentMode::Mailbox]);
    /// }
    /// let frame = presenter.acquire()?;
    /// assert_eq!(presenter.present_mode(), PresentMode::Fifo);
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn set_present_modes(&mut self, modes: impl IntoIterator<Item = PresentMode>) {
        self.screen.options.present_modes = modes.into_iter().collect();
        self.screen.needs(Repair::Check);
    }

    /// Waits for the frames in flight, and changes [how many](PresentOptions::frames_in_flight)
    /// there may be.
    ///
    /// # Errors
    ///
    /// If `count` is 0, a frame is held, or the wait fails.
    pub fn set_frames_in_flight(&mut self, count: usize) -> Result<()> {
        check_frames_in_flight(count)?;
        if self.ticket.as_ref().is_some_and(|ticket| Rc::strong_count(ticket) > 1) {
            return Err(Error::FrameInProgress);
        }
        self.flights.land_all_but(0)?;
        (self.screen.options.frames_in_flight, self.next_slot) = (count, 0);
        Ok(())
    }
}

/// # What it got
///
/// These can change whenever [`Frame::images_changed`] is true.
impl Presenter {
    /// A view of each image. Empty while there is no swapchain.
    pub fn views(&self) -> &[Arc<ImageView>] {
        self.screen.chain.as_ref().map_or(&[], |chain| &chain.views)
    }

    /// The swapchain, to read from. `None` before the window has had a size, or while suspended.
    pub fn swapchain(&self) -> Option<&Arc<Swapchain>> {
        self.screen.chain.as_ref().map(|chain| &chain.swapchain)
    }

    /// The images' format. It is known even while there is no swapchain.
    pub fn format(&self) -> Format {
        self.settings().format
    }

    /// The images' colour space.
    pub fn color_space(&self) -> ColorSpace {
        self.settings().color_space
    }

    /// The images' size in pixels.
    pub fn extent(&self) -> [u32; 2] {
        self.settings().extent
    }

    /// What the images may be used for.
    pub fn usage(&self) -> ImageUsage {
        self.settings().usage
    }

    /// The present mode.
    pub fn present_mode(&self) -> PresentMode {
        self.settings().present_mode
    }

    /// How the images are blended with what is behind the window.
    pub fn composite_alpha(&self) -> CompositeAlpha {
        self.settings().composite_alpha
    }

    /// The rotation that the app must draw with. It is the identity, except on a turned phone.
    pub fn transform(&self) -> SurfaceTransform {
        self.settings().transform
    }

    /// How many frames may be in flight.
    pub fn frames_in_flight(&self) -> usize {
        self.screen.options.frames_in_flight
    }

    /// The queue that it presents on.
    pub fn present_queue(&self) -> &Arc<Queue> {
        &self.screen.queues.present
    }
}

impl Presenter {
    pub(crate) fn new(
        vulkan: &Vulkan,
        gpu: &GpuInfo,
        queues: &QueueSet,
        target: &Arc<Target>,
        options: PresentOptions,
    ) -> Result<Self> {
        check_frames_in_flight(options.frames_in_flight)?;
        let look = || Screen::new(gpu.clone(), queues, target.claim()?, options.clone());
        let screen = look().or_else(|error| match error.code() {
            Some(VulkanError::SurfaceLost) => {
                target.release();
                look()
            }
            _ => Err(error),
        })?;
        let mut presenter = Self {
            flights: Flights::default(),
            ticket: None,
            next_slot: 0,
            images_changed: true,
            is_suspended: false,
            futile_repairs: 0,
            screen,
            _vulkan: vulkan.clone(),
        };
        if let Err(error) = presenter.screen.rebuild() {
            presenter.recover(error)?;
        }
        Ok(presenter)
    }

    /// Insists on a first swapchain, so that a GPU which cannot make one is not kept.
    fn recover(&mut self, mut error: Error) -> Result<()> {
        for _ in 0..TRIES {
            self.plan_repair(error)?;
            match self.update() {
                Ok(()) => return Ok(()),
                Err(next) => error = next,
            }
        }
        Err(error)
    }

    fn settings(&self) -> Settings {
        self.screen.chain.as_ref().map_or(self.screen.chosen, Chain::settings)
    }

    fn update(&mut self) -> Result<()> {
        let before = self.screen.chosen;
        let rebuilt = self.screen.update(|| self.flights.land_all_but(0));
        if self.screen.chosen != before {
            self.futile_repairs = 0;
        }
        self.images_changed |= rebuilt?;
        Ok(())
    }

    fn try_acquire(&mut self) -> Result<Option<Frame>> {
        self.update()?;
        let (Some(chain), Repair::None) = (&self.screen.chain, self.screen.repair) else {
            return Ok(None);
        };
        let semaphore = self.flights.semaphore(chain.swapchain.device())?;
        let mut frame = match Frame::acquire(chain, semaphore) {
            Err(e) if matches!(e.code(), Some(VulkanError::Timeout | VulkanError::NotReady)) => {
                return Ok(None);
            }
            frame => frame?,
        };
        frame.slot = self.next_slot;
        frame.images_changed = mem::take(&mut self.images_changed);
        frame.earlier = self.flights.newest_first();
        self.ticket = Some(frame.ticket.clone());
        Ok(Some(frame))
    }

    /// Runs `step`, and again after each error that a repair can cure. `None` if it still fails.
    fn with_repairs<T>(&mut self, step: fn(&mut Self) -> Result<T>) -> Result<Option<T>> {
        for _ in 0..TRIES {
            match step(self) {
                Ok(value) => return Ok(Some(value)),
                Err(error) => self.plan_repair(error)?,
            }
        }
        Ok(None)
    }

    /// Gives `error` back if no repair cures it, or if repairs have kept failing to.
    fn plan_repair(&mut self, error: Error) -> Result<()> {
        let Some(repair) = Repair::after(error.code()) else { return Err(error) };
        self.screen.needs(repair);
        self.futile_repairs += 1;
        if self.futile_repairs > FUTILE_REPAIRS {
            self.futile_repairs = 0;
            return Err(error);
        }
        log::debug!("repairing the swapchain, because {error}");
        Ok(())
    }
}

impl Drop for Presenter {
    fn drop(&mut self) {
        if let Err(error) = self.wait_idle() {
            log::debug!("while dropping the presenter: {error}");
        }
    }
}

impl fmt::Debug for Presenter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Presenter").field("settings", &self.settings()).finish_non_exhaustive()
    }
}
