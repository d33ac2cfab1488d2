//! Asks the driver about its GPUs. A query that fails is recorded on that GPU alone.

use super::{
    enumerate::{self, Listed},
    surface::support::{presents, surface_support},
};
use crate::{
    CallError, Error, GpuInfo, QueueFamily, Result,
    gpu::{
        Limits,
        driver::Driver,
        facts::{Facts, Probed, Source},
        formats::{Coverage, Formats},
    },
    plan::version,
    registry,
};
use ash::vk;
use std::sync::Arc;
use vulkano::{
    Version, VulkanError, VulkanObject, device::physical::PhysicalDevice, instance::Instance,
    memory::MemoryHeapFlags, swapchain::Surface,
};

/// A GPU that the loader lists.
#[derive(Clone, Debug)]
pub(crate) struct Gpu {
    pub info: GpuInfo,
    pub physical: Result<Arc<PhysicalDevice>, CallError>,
}

/// Lists the GPUs. There is at least one. `loader_errors` gives what the loader has said so far.
pub(super) fn list(
    instance: &Arc<Instance>,
    loader_errors: impl FnOnce() -> Vec<String>,
) -> Result<Vec<Gpu>> {
    let listed = enumerate::list(instance);
    let loader_errors: Arc<[String]> = loader_errors().into();
    let listed = match listed {
        Ok(listed) if listed.is_empty() => return Err(Error::no_gpu(None, &loader_errors)),
        Ok(listed) => listed,
        // The loader's answer when no driver has a GPU.
        Err(call) if call.code() == Some(VulkanError::InitializationFailed) => {
            return Err(Error::no_gpu(Some(call), &loader_errors));
        }
        Err(call) => return Err(call.quoting(&loader_errors).into()),
    };
    let gpus = listed.into_iter().enumerate().map(|(index, Listed { properties, physical })| {
        let facts = match &physical {
            Ok(physical) => describe(physical),
            Err(error) => describe_unreadable(&properties, error),
        };
        let facts = Facts { loader_errors: loader_errors.clone(), ..facts };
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
        formats: Formats { listed: formats.collect(), coverage: Coverage::Everything },
        families: describe_families(physical).collect(),
        source: Source::Driver(Box::new(Probed {
            properties: properties.clone(),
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

/// vulkano drops the flags that it does not know. Vulkan 1.0 has none of those.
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
        *family = family.with_presents(presents(physical, family.index(), surface)?);
    }
    // The other queries are invalid on a GPU that cannot present.
    if facts.families.iter().any(|family| family.presents() == Some(true)) {
        facts.surface = Some(surface_support(physical, surface)?);
    }
    Ok(())
}
