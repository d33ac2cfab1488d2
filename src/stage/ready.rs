//! The last stage: a device and its queues.

use super::Windowed;
use crate::{
    GpuInfo, Messages, PresentOptions, Presenter, RawWindow, RecordError, Report, Requirements,
    Result, Submission,
    driver::{instance::Vulkan, queues::QueueSet, surface::WindowSurface},
    present::{self, DeviceParts, WindowSwapchain},
    queue::Request,
    submit::{self, Deadline, Tracker},
};
use std::sync::{Arc, OnceLock};
use vulkano::{
    command_buffer::{
        AutoCommandBufferBuilder, PrimaryAutoCommandBuffer,
        allocator::{StandardCommandBufferAllocator, StandardCommandBufferAllocatorCreateInfo},
    },
    descriptor_set::allocator::StandardDescriptorSetAllocator,
    device::{Device, DeviceExtensions, DeviceFeatures, Queue, physical::PhysicalDevice},
    format::Format,
    instance::Instance,
    memory::allocator::StandardMemoryAllocator,
    swapchain::{ColorSpace, Surface, SwapchainCreateInfo},
};
use winit::window::Window;

/// A logical device and its queues, as plain vulkano objects.
///
/// Clone what you need out of it. It, its presenters and those objects can be dropped in any order.
/// Dropping it waits for the queues, and leaks the device if the GPU has hung. `Kind` differs
/// from its default only on the compute-only route.
///
/// ```
/// use vkstage::{Builder, queue};
///
/// # let window = testkit::window();
/// let upload = queue::transfer();
/// let ready = Builder::new("Hello").surface(window)?.queue(&upload).select()?.build()?;
///
/// println!("running on {}", ready.gpu());
/// if ready.is_shared(&upload)? {
///     assert_eq!(ready.queue(&upload)?, ready.graphics_queue());
/// }
/// ready.wait_idle()?;
/// # Ok::<(), vkstage::Error>(())
/// ```
#[derive(Debug)]
pub struct Ready<Kind = Windowed> {
    memory_allocator: OnceLock<Arc<StandardMemoryAllocator>>,
    command_buffer_allocator: OnceLock<Arc<StandardCommandBufferAllocator>>,
    descriptor_set_allocator: OnceLock<Arc<StandardDescriptorSetAllocator>>,
    pub(super) queues: QueueSet,
    /// It is dropped after the queues. vulkano waits with no time-out as the last reference to a queue
    /// goes, and the tracker first makes sure that the GPU has not hung.
    tracker: Arc<Tracker>,
    device: Arc<Device>,
    kind: Kind,
    report: Report,
    for_presenters: ForPresenters,
    vulkan: Vulkan,
}

/// What presenters need to know of how the GPU was selected.
#[derive(Debug)]
pub(super) struct ForPresenters {
    /// The first window must have one of these, if there are any.
    pub required_formats: Vec<(Format, ColorSpace)>,
    /// What to tell the person running the app if presenting fails.
    pub gpu_advice: String,
}

/// # The device
impl<Kind> Ready<Kind> {
    /// The instance.
    pub fn instance(&self) -> &Arc<Instance> {
        self.vulkan.instance()
    }

    /// The GPU, as vulkano's handle.
    pub fn physical_device(&self) -> &Arc<PhysicalDevice> {
        self.device.physical_device()
    }

    /// The logical device.
    pub fn device(&self) -> &Arc<Device> {
        &self.device
    }

    /// The GPU, as plain data.
    pub fn gpu(&self) -> &GpuInfo {
        self.report.first().gpu()
    }

    /// The verdict on every GPU, including any that were tried before this one and failed.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Whether the device has this [tier](Requirements#tiers): one that was required, an optional
    /// one that is on, or the side of `a | b` that was taken. Pass the value that was asked for, or
    /// one that was built in the same way.
    pub fn has(&self, tier: &Requirements) -> bool {
        self.report.first().has(tier)
    }

    /// The features that are enabled, and those asked for that this GPU has as an extension, such as
    /// `sampler_mirror_clamp_to_edge` before Vulkan 1.2.
    pub fn features(&self) -> DeviceFeatures {
        *self.device.enabled_features() | self.report.first().features()
    }

    /// The extensions that are enabled, and those asked for that this GPU has as core Vulkan.
    pub fn extensions(&self) -> DeviceExtensions {
        *self.device.enabled_extensions() | self.report.first().extensions()
    }

    /// Validation's messages, and its count of errors.
    pub fn messages(&self) -> &Messages {
        self.vulkan.messages()
    }

    /// Waits until every queue is idle, and releases what frames and submissions used, so that the CPU
    /// may read it. Unlike vulkano's `Device::wait_idle`, it is safe.
    ///
    /// # Errors
    ///
    /// If the device is lost or out of memory, or the GPU passes a presenter's
    /// [`hang_limit`](PresentOptions::hang_limit).
    pub fn wait_idle(&self) -> Result<()> {
        // A queue is locked while it is waited for, which would hold up other threads. So the long wait
        // is for fences, and the queues are then waited for only on account of their presents.
        let marks = self.tracker.mark(|_| true);
        match marks.and_then(|marks| self.tracker.wait_for_all(&marks, Deadline::Never)) {
            Err(error) if error.is_timeout() => {
                return Err(self.tracker.explain(error, self.gpu()));
            }
            // Any other failure leaves the waiting, and the reporting, to the queues.
            _ => {}
        }
        let idle = self.queues.wait_idle();
        self.tracker.release_finished();
        idle
    }

    pub(super) fn new(
        kind: Kind,
        device: Arc<Device>,
        queues: QueueSet,
        report: Report,
        for_presenters: ForPresenters,
        vulkan: Vulkan,
    ) -> Self {
        Self {
            memory_allocator: OnceLock::new(),
            command_buffer_allocator: OnceLock::new(),
            descriptor_set_allocator: OnceLock::new(),
            tracker: Tracker::new(queues.all(), queues.main()),
            queues,
            device,
            kind,
            report,
            for_presenters,
            vulkan,
        }
    }
}

/// # Work outside a frame
impl<Kind> Ready<Kind> {
    /// Records commands for `queue`, submits them, and returns without waiting for them to run. It is
    /// for uploads, compute that spans frames, and reading results back. Any thread may call it.
    ///
    /// The commands are checked and ordered [as a frame's are](crate::frames). They run after earlier
    /// frames and submissions that use the same resources, and before later ones, on any queue. Other
    /// work overlaps them. So a frame may use an upload at once:
    ///
    /// ```
    /// use vkstage::vulkano::buffer::{Buffer, BufferCreateInfo, BufferUsage};
    ///
    /// # use vkstage::vulkano::memory::allocator::*;
    /// # let ready = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?.build()?;
    /// # let memory_type_filter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
    /// # let readable = AllocationCreateInfo { memory_type_filter, ..Default::default() };
    /// let info = BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() };
    /// let buffer = Buffer::new_slice::<u32>(ready.memory_allocator().clone(), info, readable, 2)?;
    ///
    /// let filling = ready.submit(ready.graphics_queue(), |commands| {
    ///     commands.fill_buffer(buffer.clone(), 7)?;
    ///     Ok(())
    /// })?;
    ///
    /// // Only the CPU has to wait.
    /// filling.wait()?;
    /// assert_eq!(*buffer.read()?, [7, 7]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// Inside the closure, `?` takes any error. Create a resource that queues of two families use with
    /// [`sharing_between`](crate::sharing_between). Like `present`, this call
    /// [waits for earlier work](crate::frames#when-the-cpu-waits) if it writes a mapped buffer that the
    /// earlier work only reads, or uses one that the earlier work writes only in part.
    ///
    /// # Errors
    ///
    /// After any of these but the last, none of the commands has run.
    ///
    /// - [`Recording`](crate::Error::Recording) if the closure fails. An [`Error`](crate::Error) from it
    ///   comes back as it is.
    /// - [`ResourceUnavailable`](crate::Error::ResourceUnavailable) if a command would race with the
    ///   CPU or with work that the app submitted through vulkano, or uses a swapchain image.
    /// - [`InvalidSetting`](crate::Error::InvalidSetting) if `queue` is another device's.
    /// - [`Call`](crate::Error::Call) or [`DeviceLost`](crate::Error::DeviceLost) if vulkano or the
    ///   driver fails.
    #[doc(alias = "vkQueueSubmit")]
    pub fn submit(
        &self,
        queue: &Arc<Queue>,
        record: impl FnOnce(
            &mut AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>,
        ) -> Result<(), RecordError>,
    ) -> Result<Submission> {
        submit::submit(&self.tracker, self.command_buffer_allocator(), queue, record)
    }
}

/// # Requested queues
impl<Kind> Ready<Kind> {
    /// The queue that `request` asked for, or the first of them.
    ///
    /// Pass the value that asked, or a clone. An equal value written out again works too, if only
    /// one request equals it.
    ///
    /// # Errors
    ///
    /// [`NoSuchQueue`](crate::Error::NoSuchQueue) if it was never requested, belongs to a tier that
    /// is off, or is optional and this GPU could not serve it.
    pub fn queue(&self, request: impl Into<Request>) -> Result<&Arc<Queue>> {
        Ok(&self.queues(request)?[0])
    }

    /// The queues that `request` asked for, one for each priority.
    ///
    /// # Errors
    ///
    /// As for [`queue`](Self::queue).
    pub fn queues(&self, request: impl Into<Request>) -> Result<&[Arc<Queue>]> {
        Ok(&self.queues.serving(&request.into())?.queues)
    }

    /// Whether a queue of `request` serves another request too. Sharing is safe, because vulkano
    /// locks each queue, but the work then runs in turn.
    ///
    /// # Errors
    ///
    /// As for [`queue`](Self::queue).
    pub fn is_shared(&self, request: impl Into<Request>) -> Result<bool> {
        Ok(self.queues.serving(&request.into())?.assignment.is_shared())
    }

    /// The queue with this index in this family.
    ///
    /// # Errors
    ///
    /// [`NoSuchQueue`](crate::Error::NoSuchQueue) if it was not created.
    pub fn queue_at(&self, family: u32, index: u32) -> Result<&Arc<Queue>> {
        self.queues.at(family, index)
    }
}

/// # Allocators
///
/// These are vulkano's standard ones, each made on first use.
impl<Kind> Ready<Kind> {
    /// The allocator for buffers and images.
    ///
    /// ```
    /// use vkstage::vulkano::buffer::{Buffer, BufferCreateInfo, BufferUsage};
    ///
    /// # let ready = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?.build()?;
    /// let info = BufferCreateInfo { usage: BufferUsage::STORAGE_BUFFER, ..Default::default() };
    /// let allocator = ready.memory_allocator().clone();
    /// let buffer = Buffer::new_slice::<u32>(allocator, info, Default::default(), 256)?;
    /// assert_eq!(buffer.size(), 1024);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn memory_allocator(&self) -> &Arc<StandardMemoryAllocator> {
        let new = || StandardMemoryAllocator::new_default(self.device.clone());
        self.memory_allocator.get_or_init(|| new().into())
    }

    /// The allocator for command buffers, both primary and secondary.
    pub fn command_buffer_allocator(&self) -> &Arc<StandardCommandBufferAllocator> {
        self.command_buffer_allocator.get_or_init(|| {
            // By default it has no room for secondary ones, and panics.
            let mut info = StandardCommandBufferAllocatorCreateInfo::default();
            info.secondary_buffer_count = info.primary_buffer_count;
            StandardCommandBufferAllocator::new(self.device.clone(), info).into()
        })
    }

    /// The allocator for descriptor sets.
    pub fn descriptor_set_allocator(&self) -> &Arc<StandardDescriptorSetAllocator> {
        let new = || StandardDescriptorSetAllocator::new(self.device.clone(), Default::default());
        self.descriptor_set_allocator.get_or_init(|| new().into())
    }
}

/// # Drawing and presenting
impl Ready {
    /// The queue to draw on.
    pub fn graphics_queue(&self) -> &Arc<Queue> {
        self.queues.main()
    }

    /// The queue to present on. It is the graphics queue wherever a family does both.
    pub fn present_queue(&self) -> &Arc<Queue> {
        self.queues.present()
    }

    /// Whether the graphics and present queues differ. A [`Presenter`] copes with either.
    pub fn has_separate_present_queue(&self) -> bool {
        self.graphics_queue() != self.present_queue()
    }

    /// The first window. `None` if it is not a winit 0.30 window, or has been
    /// [released](Self::release_window).
    pub fn window(&self) -> Option<&Arc<Window>> {
        self.kind.first().ok()?.winit_window()
    }

    /// The first window's surface as it is now: its presenter replaces a lost one, and leaves
    /// `None` while suspended. Do not keep it, or the old one cannot be destroyed.
    pub fn surface(&self) -> Option<Arc<Surface>> {
        self.kind.first().ok()?.current()
    }

    /// Lets go of the first window, so that it closes once its presenter is dropped too. The device
    /// and the other windows live on.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// # let window = testkit::window();
    /// # let is_open = Arc::downgrade(&window);
    /// # let selected = vkstage::Builder::new("Hello").surface(window)?.select()?;
    /// let (mut ready, presenter) = selected.build_with_presenter(Default::default())?;
    /// ready.release_window();
    /// drop(presenter);
    /// assert!(ready.window().is_none());
    /// # assert!(is_open.upgrade().is_none());
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn release_window(&mut self) {
        self.kind.release_first();
    }

    /// What a presenter with these options would make the first window's swapchain from, for an app
    /// that makes its own. It asks the surface now, so call it again for each rebuild. `None` while
    /// the window has no size. The [task graph recipe](crate::recipes::task_graph) uses it.
    ///
    /// # Errors
    ///
    /// - [`CannotPresent`](crate::Error::CannotPresent) if the surface does not allow what
    ///   `options` require.
    /// - [`Window`](crate::Error::Window) if the window has been released.
    /// - Any other if the surface cannot be made or asked.
    pub fn swapchain_create_info(
        &self,
        options: PresentOptions,
    ) -> Result<Option<SwapchainCreateInfo>> {
        let options = options.requiring_one_of(&self.for_presenters.required_formats);
        present::swapchain_create_info(self.parts(), self.kind.first()?, &options)
    }

    /// Makes a presenter for the first window, after a plain `build` or once the last is dropped.
    ///
    /// # Errors
    ///
    /// As for [`presenter_for`](Self::presenter_for), or [`Window`](crate::Error::Window) if the
    /// window has been released.
    pub fn presenter(&self, options: PresentOptions) -> Result<Presenter> {
        self.later_presenter(self.kind.first()?, options)
    }

    /// Makes a presenter for another window on this device. Drop both to close the window.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use vkstage::{Builder, PresentOptions, winit::window::Window};
    ///
    /// # testkit::in_event_loop(|event_loop| {
    /// let (ready, main) = Builder::new("Editor")
    ///     .window(event_loop, Window::default_attributes())?
    ///     .select()?
    ///     .build_with_presenter(PresentOptions::new())?;
    ///
    /// let window = Arc::new(event_loop.create_window(Window::default_attributes())?);
    /// let palette = ready.presenter_for(window, PresentOptions::new())?;
    /// assert_ne!(palette.swapchain(), main.swapchain());
    /// # Ok(()) });
    /// ```
    ///
    /// # Errors
    ///
    /// - [`CannotPresent`](crate::Error::CannotPresent) if no queue of this device presents there,
    ///   or the surface does not allow what `options` require.
    /// - [`WindowInUse`](crate::Error::WindowInUse) if the window has a presenter already.
    /// - [`InvalidSetting`](crate::Error::InvalidSetting) for 0 frames in flight.
    /// - [`NoSuchQueue`](crate::Error::NoSuchQueue) if `options` share the images with a queue that
    ///   was never requested.
    /// - Any other if the surface or the swapchain cannot be made.
    pub fn presenter_for(
        &self,
        window: Arc<impl RawWindow>,
        options: PresentOptions,
    ) -> Result<Presenter> {
        let window = self.kind.surface_for(self.instance(), window);
        self.later_presenter(&window, options)
    }

    /// A presenter that has proved that this GPU can give an image.
    pub(super) fn proven_presenter(
        &self,
        options: PresentOptions,
        has_fallback: bool,
    ) -> Result<Presenter> {
        let presenter = self.start_presenter(self.kind.first()?, options)?;
        Ok(presenter.with_first_image(has_fallback)?.started())
    }

    fn later_presenter(
        &self,
        window: &Arc<WindowSurface>,
        options: PresentOptions,
    ) -> Result<Presenter> {
        let presenter = self.start_presenter(window, options);
        presenter.map(Presenter::started).map_err(|error| self.vulkan.explain(error))
    }

    fn parts(&self) -> DeviceParts<'_> {
        let allocator = self.command_buffer_allocator();
        DeviceParts { gpu: self.gpu(), queues: &self.queues, tracker: &self.tracker, allocator }
    }

    fn start_presenter(
        &self,
        window: &Arc<WindowSurface>,
        mut options: PresentOptions,
    ) -> Result<Presenter> {
        let ForPresenters { required_formats, gpu_advice } = &self.for_presenters;
        if self.kind.first().is_ok_and(|first| Arc::ptr_eq(first, window)) {
            options = options.requiring_one_of(required_formats);
        }
        let swapchain = WindowSwapchain::new(self.parts(), window, options)?;
        Presenter::new(swapchain, gpu_advice.clone())
    }
}
