//! The first stage: instance settings.

use super::{Builder, WithSurface, candidates::Candidates};
use crate::{
    Error, InstanceRequirement, Messages, RawWindow, Result, System, Validation,
    driver::{
        call::catch_panic,
        instance::{Settings, Vulkan},
        surface::{Handles, Headless, Source, extension_for},
        timed,
    },
    plan,
    sealed::Seal,
};
use log::LevelFilter;
use std::sync::Arc;
use vulkano::{
    Version, VulkanLibrary,
    instance::{InstanceCreateInfo, InstanceExtensions},
};
use winit::{event_loop::ActiveEventLoop, window::WindowAttributes};

/// The first stage of a [`Builder`]: nothing exists yet, and instance settings can still change.
#[derive(Clone, Debug)]
pub struct NoSurface {
    settings: Settings,
}

impl NoSurface {
    /// Creates the instance, and lists its GPUs.
    pub(super) fn start(self) -> Result<Candidates> {
        Candidates::start(self.settings)
    }
}

/// # The instance and the window
impl Builder<NoSurface> {
    /// Starts setting up. Drivers and tools see `app_name`. Portability drivers, such as MoltenVK,
    /// need no setting.
    pub fn new(app_name: impl Into<String>) -> Self {
        Self(NoSurface { settings: Settings::new(app_name.into()) })
    }

    /// Sets the app's own version, for drivers and tools. The default is 0.0.0.
    #[doc(alias = "applicationVersion")]
    pub fn app_version(mut self, version: Version) -> Self {
        self.0.settings.app_version = version;
        self
    }

    /// Fails without these instance extensions, this layer or this validation check. See
    /// [`InstanceRequirement`].
    pub fn require(mut self, requirement: impl InstanceRequirement) -> Self {
        requirement.add_to(&mut self.0.settings.request.required, Seal);
        self
    }

    /// Enables these instance extensions, this layer or this validation check where it can. A layer
    /// that is listed but does not load is left out, with a warning.
    ///
    /// ```
    /// use vkstage::{Builder, Layer, Validation};
    /// use vkstage::vulkano::instance::debug::ValidationFeatureEnable as Check;
    ///
    /// # let window = testkit::window();
    /// let builder = Builder::new("Hello")
    ///     .validation(Validation::Required)
    ///     .enable_if_available(Check::SynchronizationValidation)
    ///     .enable_if_available(Check::BestPractices)
    ///     .enable_if_available(Layer::named("VK_LAYER_absent"))
    ///     .surface(window)?;
    /// assert_eq!(builder.instance().enabled_layers(), ["VK_LAYER_KHRONOS_validation"]);
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn enable_if_available(mut self, option: impl InstanceRequirement) -> Self {
        option.add_to(&mut self.0.settings.request.optional, Seal);
        self
    }

    /// Sets whether to load the validation layer. The default is "if available" in debug builds,
    /// and off in release builds. Once the app has set it, `VKSTAGE_VALIDATION` has no say.
    pub fn validation(mut self, validation: Validation) -> Self {
        self.0.settings.request.validation = Some(validation);
        self
    }

    /// Sets the least severe validation message to log and keep. The default is `Warn`, or `Info`
    /// with the debug-printf check, whose output has that level. With `Off`, errors are only counted.
    ///
    /// ```
    /// use vkstage::{Builder, Validation};
    ///
    /// let builder = Builder::new("Hello")
    ///     .validation(Validation::Required)
    ///     .message_level(log::LevelFilter::Info);
    /// builder.probe()?;
    /// assert!(builder.messages().take().iter().any(|message| message.level() == log::Level::Info));
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn message_level(mut self, level: LevelFilter) -> Self {
        self.0.settings.message_level = Some(level);
        self
    }

    /// Where validation messages will arrive. Clone it to read them even if set-up fails.
    pub fn messages(&self) -> &Messages {
        &self.0.settings.messages
    }

    /// Uses this Vulkan library, such as a bundled MoltenVK, and not the system's.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// use vkstage::{Builder, vulkano::VulkanLibrary};
    ///
    /// # let window = testkit::window();
    /// let library = VulkanLibrary::new()?; // or `VulkanLibrary::with_loader`
    /// let builder = Builder::new("Hello").library(library.clone()).surface(window)?;
    /// assert!(Arc::ptr_eq(builder.instance().library(), &library));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn library(mut self, library: Arc<VulkanLibrary>) -> Self {
        self.0.settings.library = Some(library);
        self
    }

    /// Changes the instance's create-info just before it is used. vulkano checks the result. In
    /// vulkano 0.35, an `engine_name` is sent in place of the app's name.
    ///
    /// ```
    /// use vkstage::{Builder, vulkano::Version};
    ///
    /// # let window = testkit::window();
    /// let builder = Builder::new("Hello")
    ///     .adjust_instance(|info| info.max_api_version = Some(Version::V1_1))
    ///     .surface(window)?;
    /// assert_eq!(builder.instance().api_version(), Version::V1_1);
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    #[doc(alias = "VkInstanceCreateInfo", alias = "VkApplicationInfo")]
    pub fn adjust_instance(
        mut self,
        change: impl Fn(&mut InstanceCreateInfo) + Send + Sync + 'static,
    ) -> Self {
        self.0.settings.adjustments.push(change);
        self
    }

    /// Checks that Vulkan and some GPU exist, and lists the layers, extensions and GPUs. It needs
    /// no display and leaves nothing behind, so on an error the app can turn to another renderer.
    ///
    /// ```
    /// let system = vkstage::Builder::new("Hello").probe()?;
    /// assert!(system.extensions().khr_surface);
    /// println!("{} layers, and these GPUs: {:?}", system.layers().len(), system.gpus());
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// - [`NoLoader`](Error::NoLoader), [`NoDriver`](Error::NoDriver) or [`NoGpu`](Error::NoGpu).
    /// - [`MissingLayers`](Error::MissingLayers), [`BrokenLayers`](Error::BrokenLayers) or
    ///   [`MissingInstanceExtensions`](Error::MissingInstanceExtensions) for what was required.
    /// - [`InvalidSetting`](Error::InvalidSetting) for a NUL in a name or a version out of range.
    /// - [`Call`](Error::Call) if the driver fails.
    #[doc(
        alias = "vkEnumerateInstanceExtensionProperties",
        alias = "vkEnumerateInstanceLayerProperties",
        alias = "vkEnumerateInstanceVersion"
    )]
    pub fn probe(&self) -> Result<System> {
        let mut settings = self.0.settings.clone();
        // The swapchain extension depends on this one. Without it, `Requirements::check` would
        // reject every GPU that is listed here.
        settings.request.optional.extensions.khr_surface = true;
        Vulkan::describe(&settings)
    }

    /// Creates the instance, opens a winit window and makes its surface. Call it from `resumed`.
    ///
    /// The window opens only once Vulkan and some GPU are known to exist, and it stays open as long
    /// as anything made from it lives. Without a title of its own, it takes the app's name. A size
    /// of 0 is taken as 1. If it is transparent, its presenter blends with what is behind it.
    ///
    /// ```
    /// use vkstage::{Builder, winit::{dpi::PhysicalSize, window::Window}};
    ///
    /// # testkit::in_event_loop(|event_loop| {
    /// let size = PhysicalSize::new(640, 480);
    /// let attributes = Window::default_attributes().with_inner_size(size).with_resizable(false);
    /// let ready = Builder::new("Hello").window(event_loop, attributes)?.select()?.build()?;
    /// assert_eq!(ready.window().unwrap().inner_size(), size);
    /// # Ok(()) });
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`probe`](Self::probe); [`InvalidSetting`](Error::InvalidSetting) for a NUL in the
    /// title or a side over 32,767; or [`Window`](Error::Window) if it cannot be opened.
    #[doc(alias = "vkCreateInstance")]
    pub fn window(
        self,
        event_loop: &ActiveEventLoop,
        attributes: WindowAttributes,
    ) -> Result<Builder<WithSurface>> {
        let attributes = plan::window::prepare(attributes, &self.0.settings.app_name)?;
        let is_transparent = attributes.transparent;
        let builder = self.open(extension_for(event_loop)?, || {
            // winit panics if the window system refuses certain attributes.
            let window =
                catch_panic(|| event_loop.create_window(attributes)).map_err(Error::Window)?;
            Ok(Handles(Arc::new(window.map_err(|error| Error::Window(error.to_string()))?)))
        })?;
        Ok(builder.transparent(is_transparent))
    }

    /// Creates the instance, and a surface for a window that the app has opened with any library.
    ///
    /// # Errors
    ///
    /// As for [`probe`](Self::probe), or [`Window`](Error::Window) if Vulkan cannot use its handles.
    #[doc(
        alias = "vkCreateInstance",
        alias = "vkCreateAndroidSurfaceKHR",
        alias = "vkCreateMetalSurfaceEXT",
        alias = "vkCreateWaylandSurfaceKHR",
        alias = "vkCreateWin32SurfaceKHR",
        alias = "vkCreateXcbSurfaceKHR",
        alias = "vkCreateXlibSurfaceKHR"
    )]
    pub fn surface(self, window: Arc<impl RawWindow>) -> Result<Builder<WithSurface>> {
        self.open(extension_for(&window)?, || Ok(Handles(window)))
    }

    /// Creates the instance, and a surface that shows nothing, to run a frame loop with no display.
    ///
    /// ```
    /// use vkstage::{Builder, PresentOptions};
    ///
    /// # let driver = testkit::Simulation::new().headless().start();
    /// # let builder = Builder::new("Hello").library(driver.library());
    /// let options = PresentOptions::new().size([320, 200]);
    /// let (ready, presenter) = builder.headless()?.select()?.build_with_presenter(options)?;
    /// assert_eq!(presenter.extent(), [320, 200]);
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`probe`](Self::probe). The driver must have `VK_EXT_headless_surface`.
    #[doc(alias = "vkCreateHeadlessSurfaceEXT")]
    pub fn headless(self) -> Result<Builder<WithSurface>> {
        let extension =
            InstanceExtensions { ext_headless_surface: true, ..InstanceExtensions::empty() };
        self.open(extension, || Ok(Headless))
    }

    pub(super) fn open<S: Source + 'static>(
        mut self,
        extension: InstanceExtensions,
        open_window: impl FnOnce() -> Result<S>,
    ) -> Result<Builder<WithSurface>> {
        self.0.settings.request.surface = extension;
        let candidates = self.0.start()?;
        WithSurface::new(candidates, timed("opening the window", open_window)?).map(Builder)
    }
}
