//! Asks the driver about its GPUs. A query that fails is recorded on that GPU alone.

use super::{
    call::with_retries,
    enumerate::{self, Listed},
    surface::support::{presents, surface_support},
};
use crate::{
    CallError, GpuInfo, QueueFamily,
    gpu::{
        Limits,
        driver::Driver,
        facts::{Facts, Probed, Properties, Source},
        formats::{Coverage, Formats},
    },
    plan::{instance::mixed, version},
    registry,
};
use ash::vk;
use std::sync::Arc;
use vulkano::{
    Version, VulkanObject, device::physical::PhysicalDevice, instance::Instance,
    memory::MemoryHeapFlags, swapchain::Surface,
};

/// A GPU that the loader lists.
#[derive(Clone, Debug)]
pub(crate) struct Gpu {
    pub info: GpuInfo,
    pub physical: Result<Arc<PhysicalDevice>, CallError>,
}

impl Gpu {
    pub fn edit(&mut self, change: impl FnOnce(&mut Facts)) {
        change(self.info.facts_mut());
    }
}

pub(super) fn list(instance: &Arc<Instance>) -> Result<Vec<Gpu>, CallError> {
    let listed = enumerate::list(instance)?;
    let gpus = listed.into_iter().enumerate().map(|(index, Listed { properties, physical })| {
        let facts = match &physical {
            Ok(physical) => describe(physical),
            Err(error) => describe_unreadable(&properties, error),
        };
        Gpu { info: GpuInfo::from_facts(facts).with_index(index), physical }
    });
    Ok(gpus.collect())
}

fn describe_unreadable(raw: &vk::PhysicalDeviceProperties, error: &CallError) -> Facts {
    let name = raw.device_name_as_c_str().unwrap_or(c"unnamed");
    Facts {
        name: name.to_string_lossy().into_owned(),
        api_version: Version::from(raw.api_version),
        vendor_id: Some(raw.vendor_id),
        driver: Driver { version: Some(raw.driver_version), ..Driver::default() },
        source: Source::Unreadable,
        failures: vec![error.clone()],
        ..Facts::default()
    }
}

fn describe(physical: &PhysicalDevice) -> Facts {
    let instance = physical.instance();
    let properties = physical.properties();
    let memory = physical.memory_properties();
    let heaps = memory.memory_heaps.iter();
    let local_heaps = heaps.filter(|heap| heap.flags.contains(MemoryHeapFlags::DEVICE_LOCAL));
    let formats = registry::formats()
        .filter_map(|format| Some((format, physical.format_properties(format).ok()?)));
    Facts {
        name: properties.device_name.clone(),
        api_version: version::usable(properties.api_version, instance.max_api_version()),
        own_api_version: properties.api_version,
        limiting_loader: Some(instance.library().api_version()).filter(|&v| v < Version::V1_1),
        device_type: Some(properties.device_type),
        vendor_id: Some(properties.vendor_id),
        device_id: Some(properties.device_id),
        driver: describe_driver(physical),
        conformance: conformance(physical),
        uuid: properties.device_uuid,
        device_memory: Some(local_heaps.map(|heap| heap.size).max().unwrap_or(0)),
        features: *physical.supported_features(),
        extensions: *physical.supported_extensions(),
        robust_buffer_access_update_after_bind: properties.robust_buffer_access_update_after_bind,
        limits: Limits::of(properties),
        properties: Properties::of(properties.clone()),
        formats: Formats { listed: formats.collect(), coverage: Coverage::Everything },
        families: describe_families(physical).collect(),
        source: Source::Driver(Box::new(Probed {
            memory: memory.clone(),
            instance_extensions: *instance.enabled_extensions(),
        })),
        ..Facts::default()
    }
}

fn describe_driver(physical: &PhysicalDevice) -> Driver {
    let properties = physical.properties();
    Driver {
        id: properties.driver_id.map(Into::into).or_else(|| raw_driver_id(physical)),
        name: properties.driver_name.clone(),
        info: properties.driver_info.clone(),
        version: Some(properties.driver_version),
    }
}

/// A driver that gives neither an ID nor a name has not filled the struct in, so its zeros are
/// no version.
fn conformance(physical: &PhysicalDevice) -> Option<[u8; 4]> {
    let properties = physical.properties();
    let has_name = properties.driver_name.as_ref().is_some_and(|name| !name.is_empty());
    let version = properties.conformance_version?;
    (has_name || properties.driver_id.is_some()).then_some([
        version.major,
        version.minor,
        version.subminor,
        version.patch,
    ])
}

/// vulkano drops an ID that it does not know.
fn raw_driver_id(physical: &PhysicalDevice) -> Option<vk::DriverId> {
    physical.properties().driver_name.as_ref()?;
    let instance = physical.instance();
    let query = if instance.api_version() >= Version::V1_1 {
        instance.fns().v1_1.get_physical_device_properties2
    } else if instance.enabled_extensions().khr_get_physical_device_properties2 {
        instance.fns().khr_get_physical_device_properties2.get_physical_device_properties2_khr
    } else {
        return None;
    };
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
    // SAFETY: the instance has this call, and a driver that gave its name knows this struct.
    unsafe { query(physical.handle(), &mut all) };
    Some(driver.driver_id)
}

fn describe_families(physical: &PhysicalDevice) -> impl Iterator<Item = QueueFamily> {
    let raw_flags = raw_queue_flags(physical);
    physical.queue_family_properties().iter().zip(0..).map(move |(family, index)| {
        let flags = raw_flags.get(index as usize).copied().unwrap_or(family.queue_flags.into());
        QueueFamily::from_raw(index, flags, family.queue_count)
            .with_timestamp_bits(Some(family.timestamp_valid_bits.unwrap_or(0)))
            .with_copy_granularity(Some(family.min_image_transfer_granularity))
    })
}

/// vulkano drops the flags that it does not know. It knows all the flags of Vulkan 1.0.
fn raw_queue_flags(physical: &PhysicalDevice) -> Vec<vk::QueueFlags> {
    if physical.api_version() < Version::V1_1 || physical.instance().api_version() < Version::V1_1 {
        return Vec::new();
    }
    let query = physical.instance().fns().v1_1.get_physical_device_queue_family_properties2;
    let mut count = physical.queue_family_properties().len() as u32;
    let mut families = vec![vk::QueueFamilyProperties2::default(); count as usize];
    // SAFETY: the instance and the GPU have Vulkan 1.1, and `families` has room for `count`.
    unsafe { query(physical.handle(), &mut count, families.as_mut_ptr()) };
    families.truncate(count as usize);
    families.iter().map(|family| family.queue_family_properties.queue_flags).collect()
}

/// Adds what each GPU offers for `surface`.
pub(crate) fn add_surface(gpus: &mut [Gpu], surface: &Surface) {
    for index in 0..gpus.len() {
        let all = gpus.iter().map(|gpu| &gpu.info);
        let lacks = mixed::borrowed_extension(&gpus[index].info, all, surface.api());
        let Gpu { info, physical: Ok(physical) } = &mut gpus[index] else { continue };
        let facts = info.facts_mut();
        let asked = match lacks {
            Some(name) => Err(CallError::refused(
                "vkGetPhysicalDeviceSurfaceSupportKHR",
                format!("this GPU's driver lacks {name}, which only another driver has"),
            )),
            None => with_retries(CallError::code, || ask_about_surface(facts, physical, surface)),
        };
        facts.failures.extend(asked.err());
    }
}

fn ask_about_surface(
    facts: &mut Facts,
    physical: &PhysicalDevice,
    surface: &Surface,
) -> Result<(), CallError> {
    for family in &mut facts.families {
        *family = family.with_presents(presents(physical, family.index(), surface)?);
    }
    // The other queries are invalid on a GPU that cannot present.
    if facts.families.iter().any(|family| family.presents() == Some(true)) {
        facts.surface = Some(surface_support(physical, surface)?);
    }
    Ok(())
}
