//! The second stage: requirements.

use super::{Builder, Selected, Windowed, candidates::Candidates};
use crate::{
    CapabilitySet, Error, GpuInfo, Preference, Requirement, Requirements, Result,
    driver::{
        surface::{Adopted, Shared, Source, WindowSurface},
        timed,
    },
    plan::Purpose,
    queue::Request,
};
use std::sync::Arc;
use vulkano::{instance::Instance, swapchain::Surface};

/// The second stage of a [`Builder`]: an instance and a surface exist, and no GPU is chosen.
#[derive(Debug)]
pub struct WithSurface {
    window: Arc<WindowSurface>,
    source: Shared,
    candidates: Candidates,
}

impl WithSurface {
    pub(super) fn new(mut candidates: Candidates, source: impl Source + 'static) -> Result<Self> {
        let source = Shared(Arc::new(source));
        Ok(Self { window: open_surface(&mut candidates, source.clone())?, source, candidates })
    }
}

fn open_surface(candidates: &mut Candidates, source: Shared) -> Result<Arc<WindowSurface>> {
    let window = WindowSurface::new(candidates.vulkan.instance().clone(), source);
    let surface = timed("creating the surface", || window.get_or_create());
    let surface = surface.map_err(|error| candidates.vulkan.explain(error))?;
    candidates.add_surface(&surface);
    Ok(window)
}

/// # Choosing a GPU
///
/// A GPU always needs the swapchain extension, a graphics family, a family that presents to the
/// surface, a surface format and a present mode.
impl Builder<WithSurface> {
    /// Enters at this stage with the app's own surface and its instance, as OpenXR or a direct
    /// display needs. The presenter cannot replace such a surface if it is lost or suspended.
    ///
    /// ```
    /// use vkstage::Builder;
    /// use vkstage::vulkano::{VulkanLibrary, instance::*, swapchain::Surface};
    ///
    /// # let window = testkit::window();
    /// let enabled_extensions = Surface::required_extensions(&window)?;
    /// let info = InstanceCreateInfo { enabled_extensions, ..Default::default() };
    /// let instance = Instance::new(VulkanLibrary::new()?, info)?;
    /// let surface = Surface::from_window(instance.clone(), window)?;
    ///
    /// let ready = Builder::from_surface(surface)?.select()?.build()?;
    /// assert_eq!(ready.instance(), &instance);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NoGpu`](Error::NoGpu), or [`Call`](Error::Call) if the GPUs cannot be listed.
    #[doc(alias = "VkSurfaceKHR")]
    pub fn from_surface(surface: Arc<Surface>) -> Result<Self, Error> {
        let candidates = Candidates::adopt(surface.instance().clone())?;
        WithSurface::new(candidates, Adopted(surface)).map(Self)
    }

    /// The instance, with its enabled layers and extensions. [`select`](Self::select) may replace
    /// it, unless the app keeps a clone.
    #[doc(alias = "VkInstance")]
    pub fn instance(&self) -> &Arc<Instance> {
        self.0.candidates.vulkan.instance()
    }

    /// Every GPU, in the loader's order.
    #[doc(alias = "vkEnumeratePhysicalDevices")]
    pub fn gpus(&self) -> impl ExactSizeIterator<Item = &GpuInfo> {
        self.0.candidates.gpus.iter().map(|gpu| &gpu.info)
    }

    /// Rejects a GPU that lacks `requirement`: a version, features, extensions, a
    /// [predicate](crate::gpu), a surface format or whole [`Requirements`]. See [`Requirement`].
    ///
    /// ```
    /// use vkstage::Builder;
    /// use vkstage::vulkano::{Version, format::Format, swapchain::ColorSpace};
    ///
    /// # let window = testkit::window();
    /// let error = Builder::new("Hello")
    ///     .surface(window)?
    ///     .require(Version::major_minor(9, 0))
    ///     .require((Format::R8_UNORM, ColorSpace::Hdr10Hlg))
    ///     .select()
    ///     .unwrap_err();
    /// assert!(error.to_string().contains("9.0 is required"));
    /// assert!(error.to_string().contains("does not offer the surface format R8_UNORM"));
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    #[doc(alias = "pEnabledFeatures", alias = "ppEnabledExtensionNames")]
    pub fn require(mut self, requirement: impl Requirement) -> Self {
        self.0.candidates.ask(|needs| needs.require(requirement));
        self
    }

    /// Enables each feature or extension in `set` that the GPU has. Given a
    /// [tier](Requirements#tiers), it enables all of the tier or none of it.
    ///
    /// It never rejects a GPU: if the device cannot be created with what is optional,
    /// [`build`](#method.build) tries the same GPU with less.
    /// [`Ready::features`](crate::Ready::features), [`extensions`](crate::Ready::extensions) and
    /// [`has`](crate::Ready::has) tell what was enabled, and the report says what was
    /// [left out](crate::Verdict::left_out), and why.
    ///
    /// A feature or extension brings what it depends on, instance extensions included. Of two that
    /// Vulkan does not allow together, core Vulkan wins, then KHR, then EXT, and last a vendor's own.
    pub fn enable_if_available(mut self, set: impl CapabilitySet) -> Self {
        self.0.candidates.ask(|needs| needs.enable_if_available(set));
        self
    }

    /// Orders the fit GPUs by a [predicate or a ranking](crate::gpu), or by whether they can have a
    /// [tier](Requirements#tiers). It never rejects a GPU.
    ///
    /// Earlier preferences weigh more, except that a ranking marked
    /// [`above_all`](crate::gpu::Ranking::above_all) goes first. After the preferences come discrete,
    /// integrated and virtual GPUs, then layered drivers such as Dozen, then software. A GPU whose
    /// driver gives a `conformanceVersion` of 0 comes after the other GPUs, and before software.
    /// Ties keep the loader's order.
    ///
    /// A predicate or a ranking weighs more than the type of GPU, so it can put a software renderer
    /// above a real GPU. `select` then logs a warning that names it.
    /// [`gpu`](crate::gpu#what-to-prefer) says which preferences are safe to ship.
    ///
    /// The user's system can ask for a GPU too, with the variables below. They weigh less than the
    /// app's preferences and more than the type, and an earlier row weighs more than a later one.
    /// A value that matches no fit GPU changes nothing.
    ///
    /// | Variable | Value | Puts first |
    /// |---|---|---|
    /// | `MESA_VK_DEVICE_SELECT`, `DRI_PRIME`, `VK_LOADER_DEVICE_SELECT` | `10de:2484` | the GPU with these vendor and device IDs |
    /// | `DRI_PRIME` | `pci-0000_01_00_0` | the GPU at this PCI address |
    /// | `__VK_LAYER_NV_optimus` | `NVIDIA_only`, `non_NVIDIA_only` | NVIDIA's GPUs, or the other real ones |
    /// | `__NV_PRIME_RENDER_OFFLOAD` | `1` | NVIDIA's GPUs |
    /// | `DRI_PRIME` | `1` or more | the real GPU that Mesa's device-select layer lists first, if that layer is loaded |
    pub fn prefer(mut self, preference: impl Preference) -> Self {
        self.0.candidates.ask(|needs| needs.prefer(preference));
        self
    }

    /// Asks for a queue besides graphics and present, by a [selector](crate::queue) or a
    /// [`Request`]. Passing one value twice, or a clone of it, asks once. Each call that refines a
    /// selector, such as `exclusive`, makes a new request.
    pub fn queue(mut self, request: impl Into<Request>) -> Self {
        self.0.candidates.ask(|needs| needs.queue(request));
        self
    }

    /// Creates every queue of every family, for [`Ready::queue_at`](crate::Ready::queue_at). By
    /// default, only those asked for are created.
    pub fn all_queues(mut self) -> Self {
        self.0.candidates.ask(Requirements::all_queues);
        self
    }

    /// Takes no notice of `VKSTAGE_GPU`.
    pub fn ignore_gpu_variable(mut self) -> Self {
        self.0.candidates.reads_gpu_variable = false;
        self
    }

    /// Judges every GPU, plans its queues, and ranks the fit ones.
    ///
    /// The person running the app can pick a fit GPU with the environment variable `VKSTAGE_GPU`.
    /// A number below the GPU count is an index, as the report prints it. Anything else is a
    /// [key](GpuInfo::key), a UUID or part of a name. Case and surrounding spaces do not matter, and
    /// empty means unset. It beats the app's preferences, and that GPU is never swapped for another.
    ///
    /// What is asked of a GPU can need an instance extension, or a newer Vulkan than the loader's.
    /// In that case this call makes the instance and the surface again. It cannot do so if the app
    /// made the instance, or holds the instance or anything made from it. The report then says what
    /// the instance lacks.
    ///
    /// # Errors
    ///
    /// - [`NoFitGpu`](Error::NoFitGpu), with every reason against every GPU.
    /// - [`ChosenGpuUnfit`](Error::ChosenGpuUnfit) if `VKSTAGE_GPU` names no fit GPU.
    /// - [`InvalidSetting`](Error::InvalidSetting) for a queue request that is invalid.
    #[doc(alias = "vkGetPhysicalDeviceSurfaceSupportKHR")]
    pub fn select(self) -> Result<Builder<Selected>> {
        let WithSurface { mut window, source, mut candidates } = self.0;
        let report = candidates.judge(Purpose::Presenting, |candidates| {
            // Android allows a window only one surface, so the old one must go first.
            window.release();
            let moved = open_surface(candidates, source)?;
            moved.set_transparent(window.is_transparent());
            window = moved;
            Ok(())
        })?;
        Selected::new(candidates, report, Windowed::new(window)).map(Builder)
    }

    /// Gives a GPU no second device after it has lost one at start-up. A restart after a lost device
    /// needs this, because it counts the losses and makes its own tries.
    pub(crate) fn with_one_device_for_each_gpu(mut self) -> Self {
        self.0.candidates.devices_to_try = 1;
        self
    }

    /// Records whether the window was opened as transparent, which decides how its presenter blends.
    pub(crate) fn transparent(self, is_transparent: bool) -> Self {
        self.0.window.set_transparent(is_transparent);
        self
    }
}
