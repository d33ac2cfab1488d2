//! Asks a surface what it offers now, and has the plan choose from that.

use super::queues::{DeviceParts, PresenterQueues};
use crate::{
    GpuInfo, PresentOptions, Result,
    driver::surface::{WindowSurface, support},
    gpu::SurfaceSupport,
    plan::swapchain::{self as plan, Settings, WindowFacts},
};
use vulkano::{
    format::Format,
    swapchain::{ColorSpace, PresentMode, Surface, SwapchainCreateInfo},
};

/// What the surface last offered, and what was chosen from that.
pub(super) struct Choice {
    pub support: SurfaceSupport,
    pub settings: Settings,
    /// The window's size just then, if the driver will not report a change in it.
    pub watched_size: Option<[u32; 2]>,
}

impl Choice {
    pub fn new(
        gpu: &GpuInfo,
        queues: &PresenterQueues,
        window: &WindowSurface,
        options: &PresentOptions,
        is_suboptimal: bool,
    ) -> Result<Self> {
        let (device, surface) = (queues.device(), window.get_or_create()?);
        queues.check_presents(&surface)?;
        // The window's size is read before the surface is asked, so that a resize in between shows up
        // later. On Apple's systems, reading it would wait for the main thread.
        let size_before =
            (is_suboptimal && !cfg!(target_vendor = "apple")).then(|| window.window_size());
        let support = support::surface_support(device.physical_device(), &surface)?;
        // A surface with no size of its own never goes out of date.
        let size = support.current_extent().is_none().then(|| window.window_size()).flatten();
        let facts = WindowFacts {
            size,
            is_transparent: window.is_transparent(),
            has_mutable_format: device.enabled_extensions().khr_swapchain_mutable_format,
        };
        let settings = plan::choose(options, gpu, &support, facts);
        let settings = settings.map_err(|reason| queues.cannot_present(reason))?;
        Ok(Self { support, settings, watched_size: size.or(size_before.flatten()) })
    }

    pub fn create_info(
        &self,
        options: &PresentOptions,
        queues: &PresenterQueues,
        surface: &Surface,
    ) -> Result<SwapchainCreateInfo> {
        let mut info = plan::create_info(options, &self.settings, queues.image_families());
        let (device, mode) = (queues.device(), info.present_mode);
        // The image count is fitted after the app's adjustments, which may change the present mode.
        if device.enabled_extensions().ext_swapchain_maintenance1
            && self.support.present_modes().contains(&mode)
            && let Some(count) = support::image_count_in(device.physical_device(), surface, mode)?
        {
            plan::fit_to_mode(&mut info, &self.support, &count);
        }
        Ok(info)
    }

    /// The part of the surface's offer that does not change with every resize.
    pub fn offer(&self) -> (&[(Format, ColorSpace)], &[PresentMode]) {
        (self.support.formats(), self.support.present_modes())
    }

    pub fn log_offer(&self) {
        log::debug!("the surface offers {:?}", self.support);
    }
}

/// What a presenter would make its swapchain from. `None` while the window has no size that fits.
pub(crate) fn swapchain_create_info(
    parts: DeviceParts<'_>,
    window: &WindowSurface,
    options: &PresentOptions,
) -> Result<Option<SwapchainCreateInfo>> {
    let surface = window.get_or_create()?;
    let queues = PresenterQueues::new(parts, &surface, options)?;
    let choice = Choice::new(parts.gpu, &queues, window, options, false)?;
    choice.settings.has_extent().then(|| choice.create_info(options, &queues, &surface)).transpose()
}
