//! Asks the driver about its GPUs. A query that fails is recorded on that GPU alone.

use super::call::{During, guarded};
use crate::{
    CallError, Error, GpuInfo, QueueFamily, Result,
    gpu::{
        Limits, SurfaceSupport,
        formats::{Coverage, Formats},
        info::{Facts, Probed, Source},
    },
    registry,
};
use ash::vk;
use std::{ptr, sync::Arc};
use vulkano::{
    Version, VulkanError, VulkanObject,
    device::{
        QueueFamilyProperties,
        physical::{PhysicalDevice, PhysicalDeviceType},
    },
    instance::Instance,
    memory::MemoryHeapFlags,
    swapchain::{ColorSpace, Surface, SurfaceInfo, SurfaceTransforms},
};

/// A GPU that the loader lists.
#[derive(Clone, Debug)]
pub(crate) struct Gpu {
    pub info: GpuInfo,
    pub physical: Result<Arc<PhysicalDevice>, CallError>,
}

/// Lists the GPUs. There is at least one.
///
/// vulkano's own enumeration fails, or panics, for all GPUs if it cannot read one.
pub(crate) fn list(instance: &Arc<Instance>) -> Result<Vec<Gpu>> {
    let handles = match handles(instance) {
        // The loader's answer when no driver has a GPU.
        Err(error) if error.code() == Some(VulkanError::InitializationFailed) => Vec::new(),
        handles => handles?,
    };
    if handles.is_empty() {
        return Err(Error::NoGpu);
    }
    let gpus = handles.into_iter().enumerate().map(|(index, handle)| {
        let mut raw = vk::PhysicalDeviceProperties::default();
        // SAFETY: `handle` comes from this instance, and `raw` is the struct that the call fills.
        unsafe { (instance.fns().v1_0.get_physical_device_properties)(handle, &mut raw) };
        let physical = check_readable(&raw).and_then(|()| {
            guarded("vkEnumerateDeviceExtensionProperties", || {
                // SAFETY: `handle` comes from this instance.
                Ok(unsafe { PhysicalDevice::from_handle(instance.clone(), handle) }?)
            })
        });
        let facts = match &physical {
            Ok(physical) => describe(physical),
            Err(error) => describe_unreadable(&raw, error),
        };
        Gpu { info: GpuInfo { index, ..GpuInfo::from_facts(facts) }, physical }
    });
    Ok(gpus.collect())
}

fn handles(instance: &Instance) -> Result<Vec<vk::PhysicalDevice>, CallError> {
    const CALL: &str = "vkEnumeratePhysicalDevices";
    let enumerate = instance.fns().v1_0.enumerate_physical_devices;
    let mut count = 0;
    // SAFETY: with a null array, the call writes only `count`.
    unsafe { enumerate(instance.handle(), &mut count, ptr::null_mut()) }.during(CALL)?;
    let mut handles = vec![vk::PhysicalDevice::null(); count as usize];
    // SAFETY: `handles` has room for `count` handles.
    let result = unsafe { enumerate(instance.handle(), &mut count, handles.as_mut_ptr()) };
    // Incomplete: a GPU was plugged in between the two calls. The others will do.
    if result != vk::Result::INCOMPLETE {
        result.during(CALL)?;
    }
    handles.truncate(count as usize);
    Ok(handles)
}

/// vulkano unwraps these as it converts them.
fn check_readable(raw: &vk::PhysicalDeviceProperties) -> Result<(), CallError> {
    let alignments = [
        raw.limits.buffer_image_granularity,
        raw.limits.min_storage_buffer_offset_alignment,
        raw.limits.min_texel_buffer_offset_alignment,
        raw.limits.min_uniform_buffer_offset_alignment,
        raw.limits.non_coherent_atom_size,
        raw.limits.optimal_buffer_copy_offset_alignment,
        raw.limits.optimal_buffer_copy_row_pitch_alignment,
    ];
    let problem = if PhysicalDeviceType::try_from(raw.device_type).is_err() {
        "the driver gave an unknown device type"
    } else if !alignments.into_iter().all(u64::is_power_of_two) {
        "the driver gave an alignment that is not a power of two"
    } else if raw.device_name_as_c_str().is_err() {
        "the driver gave a name with no end"
    } else {
        return Ok(());
    };
    Err(CallError::refused("vkGetPhysicalDeviceProperties", problem))
}

fn describe_unreadable(raw: &vk::PhysicalDeviceProperties, error: &CallError) -> Facts {
    let name = raw.device_name_as_c_str().unwrap_or(c"unnamed");
    Facts {
        name: name.to_string_lossy().into_owned(),
        api_version: Version::from(raw.api_version),
        source: Source::Unreadable,
        failures: vec![error.clone()],
        ..Facts::default()
    }
}

fn describe(physical: &PhysicalDevice) -> Facts {
    let (instance, properties) = (physical.instance(), physical.properties());
    let memory = physical.memory_properties();
    let heaps = memory.memory_heaps.iter();
    let local_heaps = heaps.filter(|heap| heap.flags.contains(MemoryHeapFlags::DEVICE_LOCAL));
    let formats = registry::formats()
        .filter_map(|format| Some((format, physical.format_properties(format).ok()?)));
    let families = physical.queue_family_properties().iter().zip(0..);
    Facts {
        name: properties.device_name.clone(),
        api_version: physical.api_version().min(instance.api_version()),
        own_api_version: properties.api_version,
        device_type: Some(properties.device_type),
        vendor_id: Some(properties.vendor_id),
        driver_id: properties.driver_id,
        uuid: properties.device_uuid,
        device_memory: Some(local_heaps.map(|heap| heap.size).max().unwrap_or(0)),
        features: *physical.supported_features(),
        extensions: *physical.supported_extensions(),
        limits: Limits::of(properties),
        formats: Formats { listed: formats.collect(), coverage: Coverage::Everything },
        families: families.map(|(family, index)| describe_family(index, family)).collect(),
        source: Source::Driver(Box::new(Probed {
            properties: properties.clone(),
            memory: memory.clone(),
            instance_extensions: *instance.enabled_extensions(),
        })),
        ..Facts::default()
    }
}

fn describe_family(index: u32, family: &QueueFamilyProperties) -> QueueFamily {
    QueueFamily::from_raw(index, family.queue_flags.into(), family.queue_count)
        .with_timestamp_bits(Some(family.timestamp_valid_bits.unwrap_or(0)))
        .with_copy_granularity(Some(family.min_image_transfer_granularity))
}

impl Gpu {
    /// Adds what the GPU offers for `surface`.
    pub fn with_surface(self, surface: &Surface) -> Self {
        let Ok(physical) = &self.physical else { return self };
        let info = self.info.edit(|facts| {
            if let Err(error) = add_surface(facts, physical, surface) {
                facts.failures.push(error);
            }
        });
        Self { info, ..self }
    }
}

fn add_surface(
    facts: &mut Facts,
    physical: &PhysicalDevice,
    surface: &Surface,
) -> Result<(), CallError> {
    for family in &mut facts.families {
        family.presents = Some(presents(physical, family.index, surface)?);
    }
    // The other queries are invalid on a GPU that cannot present.
    if facts.families.iter().any(|family| family.presents == Some(true)) {
        facts.surface = Some(surface_support(physical, surface)?);
    }
    Ok(())
}

pub(crate) fn presents(
    physical: &PhysicalDevice,
    family: u32,
    surface: &Surface,
) -> Result<bool, CallError> {
    physical.surface_support(family, surface).during("vkGetPhysicalDeviceSurfaceSupportKHR")
}

/// Call this only once [`presents`] has held for some family.
pub(crate) fn surface_support(
    physical: &PhysicalDevice,
    surface: &Surface,
) -> Result<SurfaceSupport, CallError> {
    const CAPABILITIES: &str = "vkGetPhysicalDeviceSurfaceCapabilitiesKHR";
    let instance = physical.instance();
    // vulkano checks that the two belong together, and that the GPU can present.
    let mut formats = (physical.surface_formats(surface, SurfaceInfo::default()))
        .during("vkGetPhysicalDeviceSurfaceFormatsKHR")?;
    if !instance.enabled_extensions().ext_swapchain_colorspace {
        formats.retain(|&(_, space)| space == ColorSpace::SrgbNonLinear);
    }
    let present_modes = (physical.surface_present_modes(surface, SurfaceInfo::default()))
        .during("vkGetPhysicalDeviceSurfacePresentModesKHR")?;

    // Not through vulkano, which panics on a transform that it does not know.
    let mut raw = vk::SurfaceCapabilitiesKHR::default();
    let query = instance.fns().khr_surface.get_physical_device_surface_capabilities_khr;
    // SAFETY: this call has the same conditions as the two above, which vulkano has checked.
    unsafe { query(physical.handle(), surface.handle(), &mut raw) }.during(CAPABILITIES)?;
    let transform = (SurfaceTransforms::from(raw.current_transform).into_iter().next())
        .ok_or_else(|| CallError::refused(CAPABILITIES, "the driver gave no known transform"))?;

    let (current, min, max) = (raw.current_extent, raw.min_image_extent, raw.max_image_extent);
    let max_images = if raw.max_image_count == 0 { u32::MAX } else { raw.max_image_count };
    Ok(SurfaceSupport {
        formats,
        present_modes,
        image_count: raw.min_image_count..=max_images,
        current_extent: Some([current.width, current.height]).filter(|e| !e.contains(&u32::MAX)),
        extent_range: [min.width..=max.width, min.height..=max.height],
        usage: raw.supported_usage_flags.into(),
        composite_alpha: raw.supported_composite_alpha.into(),
        transform,
    })
}
