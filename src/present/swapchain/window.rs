//! A window's swapchain, and replacing it.

use super::{
    choice::Choice,
    first_use::take_first_uses,
    image::SwapchainImage,
    queues::{DeviceParts, PresenterQueues},
    retired::Retired,
};
use crate::{
    CallError, Error, GpuInfo, PresentOptions, Result,
    driver::{
        call::{guarded, with_retries},
        surface::{ReservedSurface, WindowSurface, support::surface_support},
    },
    plan::swapchain::{self as plan, Settings},
    submit::Deadline,
};
use std::{mem, rc::Rc, sync::Arc};
use vulkano::{
    Validated, VulkanError,
    device::DeviceOwned,
    image::{Image, view::ImageView},
    swapchain::{Surface, Swapchain, SwapchainCreateInfo},
};

const CREATE: &str = "vkCreateSwapchainKHR";
const IMAGES_HELD: &str = "The app still holds images of this window's last swapchain, and many \
    drivers allow a window only one: drop its framebuffers, views and descriptor sets, or keep them \
    in a `PerImage`";

pub(crate) struct WindowSwapchain {
    /// Empty while there is no swapchain.
    images: Vec<Rc<SwapchainImage>>,
    views: Vec<Arc<ImageView>>,
    retired: Retired,
    /// What the swapchain was made from. The app's adjustments may make it differ.
    built_from: Option<Settings>,
    choice: Choice,
    options: PresentOptions,
    queues: Rc<PresenterQueues>,
    gpu: GpuInfo,
    surface: ReservedSurface,
}

impl WindowSwapchain {
    /// Chooses the settings, and makes no swapchain yet.
    pub fn new(
        parts: DeviceParts<'_>,
        window: &Arc<WindowSurface>,
        options: PresentOptions,
    ) -> Result<Self> {
        let surface = window.reserve()?;
        let choose = || -> Result<_> {
            let queues = PresenterQueues::new(parts, &*surface.get_or_create()?, &options)?;
            Ok((Choice::new(parts.gpu, &queues, &surface, &options, false)?, queues))
        };
        let (choice, queues) = with_retries(Error::code, || {
            choose().inspect_err(|error| {
                if error.code() == Some(VulkanError::SurfaceLost) {
                    surface.release();
                }
            })
        })?;
        choice.log_offer();
        Ok(Self {
            images: Vec::new(),
            views: Vec::new(),
            retired: Retired::default(),
            built_from: None,
            choice,
            options,
            queues: Rc::new(queues),
            gpu: parts.gpu.clone(),
            surface,
        })
    }

    pub fn swapchain(&self) -> Option<&Arc<Swapchain>> {
        self.images.first().map(|image| image.swapchain())
    }

    pub fn images(&self) -> &[Rc<SwapchainImage>] {
        &self.images
    }

    pub fn views(&self) -> &[Arc<ImageView>] {
        &self.views
    }

    pub fn queues(&self) -> &Rc<PresenterQueues> {
        &self.queues
    }

    pub fn options(&self) -> &PresentOptions {
        &self.options
    }

    /// Follow a change with [`choose_again`](Self::choose_again).
    pub fn options_mut(&mut self) -> &mut PresentOptions {
        &mut self.options
    }

    pub fn gpu(&self) -> &GpuInfo {
        &self.gpu
    }

    pub fn window(&self) -> &ReservedSurface {
        &self.surface
    }

    /// The swapchain's settings. While there is no swapchain, those that the next one is to have.
    pub fn settings(&self) -> Settings {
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
            second_view: self.built_from.and_then(|settings| settings.second_view),
        }
    }

    /// Whether the window's size has changed where the driver would not say so.
    pub fn was_resized_unseen(&mut self, is_suboptimal: bool) -> bool {
        let Some(watched) = self.choice.watched_size else { return false };
        if !is_suboptimal && self.choice.support.current_extent().is_some() {
            return false;
        }
        self.choice.watched_size = self.surface.window_size();
        self.choice.watched_size != Some(watched)
    }

    /// Asks the surface again, and makes a new surface if there is none.
    pub fn choose_again(&mut self, is_suboptimal: bool) -> Result<()> {
        let Self { gpu, queues, surface, options, .. } = self;
        let choice = Choice::new(gpu, queues, surface, options, is_suboptimal)?;
        if choice.offer() != self.choice.offer() {
            choice.log_offer();
        }
        self.choice = choice;
        Ok(())
    }

    pub fn has_extent(&self) -> bool {
        self.choice.settings.has_extent()
    }

    /// Whether the last choice differs from what the last swapchain was made from.
    pub fn has_new_settings(&self) -> bool {
        self.built_from != Some(self.choice.settings)
    }

    /// Whether the app keeps alive an old swapchain of this window that a new one cannot replace,
    /// because it belongs to another surface or device.
    pub fn is_held_by_app(&self) -> bool {
        let active = self.surface.active_swapchain();
        active.is_some_and(|swapchain| !self.can_retire(&swapchain))
    }

    /// Lets go of the swapchain, which is freed once its presents have finished.
    pub fn retire(&mut self) {
        self.views.clear();
        self.retired.add(mem::take(&mut self.images), &self.queues);
    }

    pub fn free_retired(&mut self, deadline: Deadline) -> Result<(), CallError> {
        self.retired.free_all(&self.queues, deadline)
    }

    /// Waits until one more swapchain may be retired.
    pub fn make_room(&mut self, deadline: Deadline) -> Result<(), CallError> {
        self.retired.make_room(&self.queues, deadline)
    }

    /// Makes a swapchain from the last choice, which has an extent. It waits for nothing.
    pub fn rebuild(&mut self) -> Result<()> {
        let surface = self.surface.get_or_create()?;
        // The old swapchain may be an earlier presenter's, if the app has kept its images.
        let old = self.surface.active_swapchain().filter(|old| self.can_retire(old));
        let info = self.choice.create_info(&self.options, &self.queues, &surface)?;
        let created = self.create(info, &surface, old.as_ref());
        let reached_driver = created.as_ref().err().is_none_or(|error| error.code().is_some());
        if reached_driver && old.is_some() {
            // Vulkan retires the old swapchain even if the call fails.
            self.surface.set_active_swapchain(None);
            self.retire();
        }
        let (swapchain, images) = match created {
            Ok(created) => created,
            Err(error) if self.is_held_by_app() => {
                return Err(error.with_advice(IMAGES_HELD).into());
            }
            Err(error) if reached_driver => return Err(error.into()),
            Err(refusal) => {
                // vulkano asks about the surface too, and reports a failure of that query as a
                // refusal. Asking again gets the driver's own code.
                surface_support(self.queues.device().physical_device(), &surface)?;
                return Err(refusal.into());
            }
        };
        self.surface.set_active_swapchain(Some(&swapchain));
        let images = SwapchainImage::all(swapchain, images, self.choice.settings.second_view)?;
        let views: Vec<_> = images.iter().map(|image| image.view().clone()).collect();
        take_first_uses(&views, self.queues.graphics(), self.queues.allocator())?;
        (self.images, self.views) = (images, views);
        self.built_from = Some(self.choice.settings);
        log::debug!("the new swapchain has {}", self.settings());
        Ok(())
    }

    fn can_retire(&self, swapchain: &Swapchain) -> bool {
        swapchain.device() == self.queues.device()
            && Some(swapchain.surface()) == self.surface.current().as_ref()
    }

    fn create(
        &self,
        info: SwapchainCreateInfo,
        surface: &Arc<Surface>,
        old: Option<&Arc<Swapchain>>,
    ) -> Result<(Arc<Swapchain>, Vec<Arc<Image>>), CallError> {
        let device = self.queues.device();
        guarded(CREATE, || {
            let checked = match old {
                Some(old) => old.recreate(info.clone()),
                None => Swapchain::new(device.clone(), surface.clone(), info.clone()),
            };
            if !checked.as_ref().is_err_and(blames_remembered_offer)
                || !plan::allows(&self.choice.support, &info)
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

impl Drop for WindowSwapchain {
    /// The presenter has retired the swapchain, and waited for what it could.
    fn drop(&mut self) {
        if !self.retired.is_empty() {
            log::warn!("the GPU has not finished presenting; leaking the swapchain and the device");
            mem::forget((mem::take(&mut self.retired), self.queues.clone()));
        }
    }
}

/// Whether vulkano has refused the format or the present mode. It checks both against what the
/// surface offered at first, which may since have changed.
fn blames_remembered_offer(error: &Validated<VulkanError>) -> bool {
    const RULES: [&str; 2] = [
        "VUID-VkSwapchainCreateInfoKHR-imageFormat-01273",
        "VUID-VkSwapchainCreateInfoKHR-presentMode-01281",
    ];
    matches!(error, Validated::ValidationError(why) if why.vuids.iter().any(|id| RULES.contains(id)))
}
