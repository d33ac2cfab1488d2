//! Asks the driver what a GPU offers for a surface.

use crate::{CallError, driver::call::During, gpu::SurfaceSupport};
use ash::vk;
use std::{ops::RangeInclusive, ptr};
use vulkano::{
    VulkanObject,
    device::physical::PhysicalDevice,
    format::Format,
    swapchain::{ColorSpace, PresentMode, Surface, SurfaceTransforms},
};

const CAPABILITIES: &str = "vkGetPhysicalDeviceSurfaceCapabilitiesKHR";
const SUPPORT: &str = "vkGetPhysicalDeviceSurfaceSupportKHR";

/// vulkano remembers the answer, so the driver is asked once for each surface.
pub(crate) fn presents(
    physical: &PhysicalDevice,
    family: u32,
    surface: &Surface,
) -> Result<bool, CallError> {
    if physical.instance() != surface.instance() {
        return Err(CallError::refused(SUPPORT, "the surface belongs to another instance"));
    }
    physical.surface_support(family, surface).during(SUPPORT)
}

/// What is on offer now. vulkano's own queries would give the formats and present modes that the
/// surface had at first, but those change with an HDR switch or another monitor.
pub(crate) fn surface_support(
    physical: &PhysicalDevice,
    surface: &Surface,
) -> Result<SurfaceSupport, CallError> {
    let queries = Queries::new(physical, surface)?;
    let formats = queries.formats()?;
    let present_modes = queries.present_modes()?;
    let raw = queries.capabilities().during(CAPABILITIES)?;

    let transform = SurfaceTransforms::from(raw.current_transform).into_iter().next();
    let transform = transform
        .ok_or_else(|| CallError::refused(CAPABILITIES, "the driver gave no known transform"))?;
    let current = [raw.current_extent.width, raw.current_extent.height];
    Ok(SurfaceSupport {
        formats,
        present_modes,
        image_count: image_count(&raw),
        current_extent: Some(current).filter(|extent| !extent.contains(&u32::MAX)),
        extent_range: [
            raw.min_image_extent.width..=raw.max_image_extent.width,
            raw.min_image_extent.height..=raw.max_image_extent.height,
        ],
        usage: raw.supported_usage_flags.into(),
        composite_alpha: raw.supported_composite_alpha.into(),
        transform,
        supported_transforms: raw.supported_transforms.into(),
    })
}

/// How many images a swapchain may have in `mode`, which the surface offers. `None` if the instance
/// cannot ask.
pub(crate) fn image_count_in(
    physical: &PhysicalDevice,
    surface: &Surface,
    mode: PresentMode,
) -> Result<Option<RangeInclusive<u32>>, CallError> {
    let instance = physical.instance();
    if !instance.enabled_extensions().ext_surface_maintenance1 {
        return Ok(None);
    }
    Queries::new(physical, surface)?;
    let functions = &instance.fns().khr_get_surface_capabilities2;
    let query = functions.get_physical_device_surface_capabilities2_khr;
    let mut mode = vk::SurfacePresentModeEXT::default().present_mode(mode.into());
    let info = vk::PhysicalDeviceSurfaceInfo2KHR::default().surface(surface.handle());
    let mut raw = vk::SurfaceCapabilities2KHR::default();
    // SAFETY: `Queries::new` checked the handles. VK_EXT_surface_maintenance1 depends on the
    // extension that has this call.
    unsafe { query(physical.handle(), &info.push_next(&mut mode), &mut raw) }
        .during(CAPABILITIES)?;
    Ok(Some(image_count(&raw.surface_capabilities)))
}

fn image_count(raw: &vk::SurfaceCapabilitiesKHR) -> RangeInclusive<u32> {
    raw.min_image_count..=if raw.max_image_count == 0 { u32::MAX } else { raw.max_image_count }
}

/// A GPU and a surface of one instance, where the GPU presents to the surface. That is all that
/// Vulkan asks of these queries.
struct Queries<'a> {
    physical: &'a PhysicalDevice,
    surface: &'a Surface,
}

impl<'a> Queries<'a> {
    fn new(physical: &'a PhysicalDevice, surface: &'a Surface) -> Result<Self, CallError> {
        for family in 0..physical.queue_family_properties().len() as u32 {
            if presents(physical, family, surface)? {
                return Ok(Self { physical, surface });
            }
        }
        Err(CallError::refused(SUPPORT, "no queue family presents to this surface"))
    }

    /// vulkano's own query panics on a transform that it does not know.
    fn capabilities(&self) -> Result<vk::SurfaceCapabilitiesKHR, vulkano::VulkanError> {
        let functions = &self.physical.instance().fns().khr_surface;
        let query = functions.get_physical_device_surface_capabilities_khr;
        let mut raw = vk::SurfaceCapabilitiesKHR::default();
        // SAFETY: `Queries::new` checked the handles.
        unsafe { query(self.physical.handle(), self.surface.handle(), &mut raw) }.result()?;
        Ok(raw)
    }

    fn formats(&self) -> Result<Vec<(Format, ColorSpace)>, CallError> {
        const CALL: &str = "vkGetPhysicalDeviceSurfaceFormatsKHR";
        let instance = self.physical.instance();
        let gpu = self.physical.handle();
        // This is the same call that vulkano makes, so that both see the same list.
        let raw = if instance.enabled_extensions().khr_get_surface_capabilities2 {
            let functions = &instance.fns().khr_get_surface_capabilities2;
            let query = functions.get_physical_device_surface_formats2_khr;
            let info = vk::PhysicalDeviceSurfaceInfo2KHR::default().surface(self.surface.handle());
            // SAFETY: `Queries::new` checked the handles, and `list` passes valid pointers.
            let formats = list(CALL, |count, out| unsafe { query(gpu, &info, count, out) })?;
            formats.iter().map(|format| format.surface_format).collect()
        } else {
            let query = instance.fns().khr_surface.get_physical_device_surface_formats_khr;
            // SAFETY: `Queries::new` checked the handles, and `list` passes valid pointers.
            list(CALL, |count, out| unsafe { query(gpu, self.surface.handle(), count, out) })?
        };
        let known = raw.into_iter().filter_map(|raw| {
            Some((Format::try_from(raw.format).ok()?, ColorSpace::try_from(raw.color_space).ok()?))
        });
        let has_color_spaces = instance.enabled_extensions().ext_swapchain_colorspace;
        let usable =
            known.filter(|&(_, space)| has_color_spaces || space == ColorSpace::SrgbNonLinear);
        Ok(usable.collect())
    }

    fn present_modes(&self) -> Result<Vec<PresentMode>, CallError> {
        const CALL: &str = "vkGetPhysicalDeviceSurfacePresentModesKHR";
        let functions = &self.physical.instance().fns().khr_surface;
        let query = functions.get_physical_device_surface_present_modes_khr;
        let gpu = self.physical.handle();
        // SAFETY: `Queries::new` checked the handles, and `list` passes valid pointers.
        let raw =
            list(CALL, |count, out| unsafe { query(gpu, self.surface.handle(), count, out) })?;
        Ok(raw.into_iter().filter_map(|mode| mode.try_into().ok()).collect())
    }
}

/// Vulkan's two-call idiom. `query` gets a count, and either null or room for that many items.
fn list<T: Clone + Default>(
    call: &'static str,
    query: impl Fn(*mut u32, *mut T) -> vk::Result,
) -> Result<Vec<T>, CallError> {
    let mut count = 0;
    query(&mut count, ptr::null_mut()).during(call)?;
    let mut items = vec![T::default(); count as usize];
    let result = query(&mut count, items.as_mut_ptr());
    if result != vk::Result::INCOMPLETE {
        result.during(call)?;
    }
    items.truncate(count as usize);
    Ok(items)
}
