//! The last stage: a device and its queues.

use crate::{
    GpuInfo, Messages, PresentOptions, Presenter, RawWindow, Report, Result,
    driver::{
        instance::Vulkan,
        queues::QueueSet,
        surface::{Handles, Target},
    },
    queue::Request,
};
use std::{
    any::Any,
    ptr,
    sync::{Arc, Mutex, OnceLock, PoisonError, Weak},
};
use vulkano::{
    command_buffer::allocator::StandardCommandBufferAllocator,
    descriptor_set::allocator::StandardDescriptorSetAllocator,
    device::{Device, DeviceExtensions, DeviceFeatures, Queue, physical::PhysicalDevice},
    format::Format,
    instance::Instance,
    memory::allocator::StandardMemoryAllocator,
    swapchain::{ColorSpace, Surface},
};
use winit::window::Window;

/// A logical device and its queues, as plain vulkano objects.
///
/// Clone what you need out of it. It, its presenters and those objects can be dropped in any order.
/// `Kind` differs from its default only on the compute-only route.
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
    device: Arc<Device>,
    kind: Kind,
    report: Report,
    required_formats: Vec<(Format, ColorSpace)>,
    /// Last, so that it hears what validation says as the rest is dropped.
    vulkan: Vulkan,
}

/// Marks a [`Selected`](crate::Selected) or a [`Ready`] that has a surface. It is their default.
#[derive(Clone, Debug)]
pub struct Windowed {
    first: Arc<Target>,
    /// Every window that is in use, so that none gets a second surface.
    all: Arc<Mutex<Vec<Weak<Target>>>>,
    window: Option<Arc<Window>>,
}

impl Windowed {
    pub(super) fn new(first: Arc<Target>) -> Self {
        Self {
            all: Arc::new(Mutex::new(vec![Arc::downgrade(&first)])),
            window: first.source.window().and_then(|window| window.downcast().ok()),
            first,
        }
    }

    fn target_for(&self, instance: &Arc<Instance>, window: Arc<impl RawWindow>) -> Arc<Target> {
        let is_same = |other: Arc<dyn Any + Send + Sync>| ptr::addr_eq(&*other, &*window);
        let mut all = self.all.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|target| target.strong_count() > 0);
        let known = (all.iter().filter_map(Weak::upgrade))
            .find(|target| target.source.window().is_some_and(is_same));
        known.unwrap_or_else(|| {
            let target = Target::new(instance.clone(), Handles(window));
            all.push(Arc::downgrade(&target));
            target
        })
    }
}

/// # The device
impl<Kind> Ready<Kind> {
    /// The instance.
    pub fn instance(&self) -> &Arc<Instance> {
        &self.vulkan.instance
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
        &self.vulkan.messages
    }

    /// Waits until every queue is idle. Unlike vulkano's `Device::wait_idle`, it is safe.
    ///
    /// # Errors
    ///
    /// If the device is lost or out of memory.
    pub fn wait_idle(&self) -> Result<()> {
        self.queues.wait_idle()
    }

    pub(super) fn new(
        kind: Kind,
        device: Arc<Device>,
        queues: QueueSet,
        report: Report,
        required_formats: Vec<(Format, ColorSpace)>,
        vulkan: Vulkan,
    ) -> Self {
        Self {
            memory_allocator: OnceLock::new(),
            command_buffer_allocator: OnceLock::new(),
            descriptor_set_allocator: OnceLock::new(),
            queues,
            device,
            kind,
            report,
            required_formats,
            vulkan,
        }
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
    /// [`NoSuchQueue`](crate::Error::NoSuchQueue) if it was never requested, or is optional and
    /// this GPU could not serve it.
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
/// These are vulkano's standard ones with their default settings, each made on first use.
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

    /// The allocator for command buffers.
    pub fn command_buffer_allocator(&self) -> &Arc<StandardCommandBufferAllocator> {
        let new = || StandardCommandBufferAllocator::new(self.device.clone(), Default::default());
        self.command_buffer_allocator.get_or_init(|| new().into())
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

    /// The first window. `None` if the surface is not for a winit 0.30 window.
    pub fn window(&self) -> Option<&Arc<Window>> {
        self.kind.window.as_ref()
    }

    /// The first window's surface as it is now: its presenter replaces a lost one, and leaves
    /// `None` while suspended. Do not keep it, or the old one cannot be destroyed.
    pub fn surface(&self) -> Option<Arc<Surface>> {
        self.kind.first.current()
    }

    /// Makes a presenter for the first window, after a plain `build` or once the last is dropped.
    ///
    /// # Errors
    ///
    /// As for [`presenter_for`](Self::presenter_for).
    pub fn presenter(&self, mut options: PresentOptions) -> Result<Presenter> {
        options.required_formats.clone_from(&self.required_formats);
        Presenter::new(&self.vulkan, self.gpu(), &self.queues, &self.kind.first, options)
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
    /// - Any other if the surface or the swapchain cannot be made.
    pub fn presenter_for(
        &self,
        window: Arc<impl RawWindow>,
        options: PresentOptions,
    ) -> Result<Presenter> {
        let target = self.kind.target_for(self.instance(), window);
        if Arc::ptr_eq(&target, &self.kind.first) {
            return self.presenter(options);
        }
        Presenter::new(&self.vulkan, self.gpu(), &self.queues, &target, options)
    }
}
