//! A window's swapchain: asking the surface what it should be, and making it so.

use super::{
    acquired_image::{AcquireSignals, AcquiredImage},
    image::SwapchainImage,
    queues::PresenterQueues,
};
use crate::{
    CallError, GpuInfo, PresentOptions, Result,
    driver::{
        call::{During, guarded},
        queues::QueueSet,
        surface::{ReservedSurface, WindowSurface, support::surface_support},
    },
    gpu::SurfaceSupport,
    plan::swapchain::{self as plan, Settings, WindowFacts},
};
use std::{rc::Rc, sync::Arc, time::Duration};
use vulkano::{
    Validated, VulkanError,
    device::DeviceOwned,
    image::{Image, view::ImageView},
    swapchain::{PresentMode, Surface, Swapchain, SwapchainCreateInfo},
};

const CREATE: &str = "vkCreateSwapchainKHR";
const IMAGES_HELD: &str = "The app still holds images of this window's last swapchain, and many \
    drivers allow a window only one: drop its framebuffers, views and descriptor sets, or keep them \
    in a `PerImage`";

pub(crate) struct WindowSwapchain {
    /// Empty while there is no swapchain.
    images: Vec<Rc<SwapchainImage>>,
    views: Vec<Arc<ImageView>>,
    /// What the swapchain was made from. The app's adjustments may make it differ.
    built_from: Option<Settings>,
    choice: Choice,
    options: PresentOptions,
    queues: PresenterQueues,
    pub(super) gpu: GpuInfo,
    pub(super) surface: ReservedSurface,
}

/// What the surface last offered, and what was chosen from that.
struct Choice {
    support: SurfaceSupport,
    settings: Settings,
    /// The window's size just then, if the driver will not report a change in it.
    watched_size: Option<[u32; 2]>,
}

impl Choice {
    fn new(
        gpu: &GpuInfo,
        queues: &PresenterQueues,
        window: &WindowSurface,
        options: &PresentOptions,
        is_suboptimal: bool,
    ) -> Result<Self> {
        let surface = window.get_or_create()?;
        queues.check_presents(&surface)?;
        // Before the surface is asked, so that a resize in between is seen. On Apple's systems this
        // would wait for the main thread.
        let size_before =
            (is_suboptimal && !cfg!(target_vendor = "apple")).then(|| window.window_size());
        let support = surface_support(queues.device().physical_device(), &surface)?;
        // A surface with no size of its own never goes out of date.
        let size = support.current_extent().is_none().then(|| window.window_size()).flatten();
        let facts = WindowFacts { size, is_transparent: window.is_transparent() };
        let settings = plan::choose(options, gpu, &support, facts);
        let settings = settings.map_err(|reason| queues.cannot_present(reason))?;
        Ok(Self { support, settings, watched_size: size.or(size_before.flatten()) })
    }
}

/// What a presenter would make its swapchain from. `None` while the window has no size.
pub(crate) fn swapchain_create_info(
    gpu: &GpuInfo,
    queues: &QueueSet,
    window: &WindowSurface,
    options: &PresentOptions,
) -> Result<Option<SwapchainCreateInfo>> {
    let queues = PresenterQueues::new(queues, &*window.get_or_create()?, options)?;
    let Choice { settings, .. } = Choice::new(gpu, &queues, window, options, false)?;
    Ok(settings
        .has_extent()
        .then(|| plan::create_info(options, &settings, queues.image_families())))
}

impl WindowSwapchain {
    /// Chooses the settings, and makes no swapchain yet.
    pub fn new(
        gpu: &GpuInfo,
        queues: &QueueSet,
        window: &Arc<WindowSurface>,
        options: PresentOptions,
    ) -> Result<Self> {
        let surface = window.reserve()?;
        let choose = || -> Result<_> {
            let queues = PresenterQueues::new(queues, &*surface.get_or_create()?, &options)?;
            Ok((Choice::new(gpu, &queues, &surface, &options, false)?, queues))
        };
        let (choice, queues) = match choose() {
            Err(error) if error.code() == Some(VulkanError::SurfaceLost) => {
                surface.release();
                choose()?
            }
            chosen => chosen?,
        };
        Ok(Self {
            images: Vec::new(),
            views: Vec::new(),
            built_from: None,
            choice,
            options,
            queues,
            gpu: gpu.clone(),
            surface,
        })
    }

    pub(super) fn swapchain(&self) -> Option<&Arc<Swapchain>> {
        self.images.first().map(|image| image.swapchain())
    }

    pub(super) fn views(&self) -> &[Arc<ImageView>] {
        &self.views
    }

    pub(super) fn queues(&self) -> &PresenterQueues {
        &self.queues
    }

    pub(super) fn options(&self) -> &PresentOptions {
        &self.options
    }

    pub(super) fn window(&self) -> &WindowSurface {
        &self.surface
    }

    /// What the swapchain has, or with none, what the next is to have.
    pub(super) fn settings(&self) -> Settings {
        let Some(swapchain) = self.swapchain() else { return self.choice.settings };
        Settings {
            format: swapchain.image_format(),
            color_space: swapchain.image_color_space(),
            present_mode: swapchain.present_mode(),
            image_count: swapchain.image_count(),
            extent: swapchain.image_extent(),
            usage: swapchain.image_usage(),
            composite_alpha: swapchain.composite_alpha(),
            transform: swapchain.pre_transform(),
        }
    }

    pub(super) fn set_size(&mut self, size: [u32; 2]) {
        self.options.set_size(size);
    }

    pub(super) fn set_present_modes(&mut self, modes: Vec<PresentMode>) {
        self.options.set_present_modes(modes);
    }

    /// Whether the window's size has changed where the driver would not say so.
    pub(super) fn was_resized_unseen(&mut self, is_suboptimal: bool) -> bool {
        let Some(watched) = self.choice.watched_size else { return false };
        if !is_suboptimal && self.choice.support.current_extent().is_some() {
            return false;
        }
        self.choice.watched_size = self.surface.window_size();
        self.choice.watched_size != Some(watched)
    }

    /// Asks the surface again, and makes a new surface if there is none.
    pub(super) fn choose_again(&mut self, is_suboptimal: bool) -> Result<()> {
        let Self { gpu, queues, surface, options, .. } = self;
        self.choice = Choice::new(gpu, queues, surface, options, is_suboptimal)?;
        Ok(())
    }

    pub(super) fn has_extent(&self) -> bool {
        self.choice.settings.has_extent()
    }

    /// Whether the last choice differs from what the last swapchain was made from.
    pub(super) fn has_new_settings(&self) -> bool {
        self.built_from != Some(self.choice.settings)
    }

    /// Whether the app keeps a swapchain alive that this has let go of and cannot retire.
    pub(super) fn is_held_by_app(&self) -> bool {
        let active = self.surface.active_swapchain();
        active.is_some_and(|swapchain| !self.can_retire(&swapchain))
    }

    /// Presents signal no fence, so only an idle queue shows that they are done.
    pub(super) fn wait_for_presents(&self) -> Result<(), CallError> {
        self.queues.present().with(|mut queue| queue.wait_idle()).during("vkQueueWaitIdle")
    }

    /// Drops the swapchain and the surface. No present may be pending.
    pub(super) fn release(&mut self) {
        self.drop_images();
        self.surface.release();
    }

    /// Makes a swapchain from the last choice, which has an extent. No present may be pending.
    pub(super) fn rebuild(&mut self) -> Result<()> {
        let surface = self.surface.get_or_create()?;
        // This may also be the last presenter's, if the app has kept its images.
        let old = self.surface.active_swapchain().filter(|old| self.can_retire(old));
        let created = self.create(&surface, old.as_ref());
        let reached_driver = created.as_ref().err().is_none_or(|error| error.code().is_some());
        if reached_driver && old.is_some() {
            // It is retired even if the call failed.
            self.surface.set_active_swapchain(None);
            self.drop_images();
        }
        let (swapchain, images) = match created {
            Ok(created) => created,
            Err(error) if self.is_held_by_app() => {
                return Err(error.with_advice(IMAGES_HELD).into());
            }
            Err(error) if reached_driver => return Err(error.into()),
            Err(refusal) => {
                // vulkano asks about the surface too, and hides the code if that fails.
                surface_support(self.queues.device().physical_device(), &surface)?;
                return Err(refusal.into());
            }
        };
        self.surface.set_active_swapchain(Some(&swapchain));

        let wrap =
            |(image, index)| SwapchainImage::new(swapchain.clone(), index, image).map(Rc::new);
        self.images = images.into_iter().zip(0..).map(wrap).collect::<Result<_, _>>()?;
        self.views = self.images.iter().map(|image| image.view().clone()).collect();
        self.built_from = Some(self.choice.settings);
        Ok(())
    }

    pub(super) fn acquire(
        &self,
        signals: &AcquireSignals,
        timeout: Option<Duration>,
    ) -> Result<AcquiredImage, CallError> {
        let no_images =
            || CallError::refused("vkGetSwapchainImagesKHR", "the driver gave no images");
        let swapchain = self.swapchain().ok_or_else(no_images)?;
        AcquiredImage::acquire(swapchain, &self.images, signals, self.queues.graphics(), timeout)
    }

    fn drop_images(&mut self) {
        self.images.clear();
        self.views.clear();
    }

    fn can_retire(&self, swapchain: &Swapchain) -> bool {
        swapchain.device() == self.queues.device()
            && Some(swapchain.surface()) == self.surface.current().as_ref()
    }

    fn create(
        &self,
        surface: &Arc<Surface>,
        old: Option<&Arc<Swapchain>>,
    ) -> Result<(Arc<Swapchain>, Vec<Arc<Image>>), CallError> {
        let Choice { support, settings, .. } = &self.choice;
        let info = plan::create_info(&self.options, settings, self.queues.image_families());
        let device = self.queues.device();
        guarded(CREATE, || {
            let checked = match old {
                Some(old) => old.recreate(info.clone()),
                None => Swapchain::new(device.clone(), surface.clone(), info.clone()),
            };
            if !checked.as_ref().is_err_and(blames_remembered_offer)
                || !plan::allows(support, &info)
            {
                return checked;
            }
            // SAFETY: vulkano has passed all that it checks before the format, and `allows` checks
            // the rest against what the surface offers now. `old` is not retired.
            Ok(unsafe {
                match old {
                    Some(old) => old.recreate_unchecked(info),
                    None => Swapchain::new_unchecked(device.clone(), surface.clone(), info),
                }
            }?)
        })
    }
}

/// vulkano checks these against the formats and present modes that the surface had at first.
fn blames_remembered_offer(error: &Validated<VulkanError>) -> bool {
    const RULES: [&str; 2] = [
        "VUID-VkSwapchainCreateInfoKHR-imageFormat-01273",
        "VUID-VkSwapchainCreateInfoKHR-presentMode-01281",
    ];
    matches!(error, Validated::ValidationError(why) if why.vuids.iter().any(|id| RULES.contains(id)))
}
