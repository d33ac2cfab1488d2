//! Dresses the first real GPU up as each of the made-up ones.

use super::{
    Ptr,
    stand_in::{extensions, list, stand_ins},
};
use crate::{Gpu, simulation::machine};
use ash::vk::{self, Handle};
use std::ffi::c_char;

/// A made-up GPU's handle is its index plus one.
pub fn gpu(handle: u64) -> Gpu {
    machine().gpus[handle as usize - 1].clone()
}

fn dress(handle: u64, properties: &mut vk::PhysicalDeviceProperties) {
    let gpu = gpu(handle);
    properties.device_type = gpu.device_type;
    properties.api_version = gpu.api_version.unwrap_or(properties.api_version);
    properties.driver_version = gpu.driver.map_or(properties.driver_version, |driver| driver.2);
    [properties.vendor_id, properties.device_id] =
        gpu.ids.unwrap_or([properties.vendor_id, properties.device_id]);
    (gpu.limits)(&mut properties.limits);
    properties.device_name.fill(0);
    properties
        .device_name
        .iter_mut()
        .zip(gpu.name.bytes())
        .for_each(|(to, from)| *to = from as c_char);
}

fn dress_surface(handle: u64, capabilities: &mut vk::SurfaceCapabilitiesKHR) {
    let real = *capabilities;
    if machine().headless.is_some() {
        capabilities.current_extent = vk::Extent2D { width: u32::MAX, height: u32::MAX };
    }
    (gpu(handle).capabilities)(capabilities);
    machine().offered = [real, *capabilities];
}

/// Asks about `FIFO` where the present modes are made up.
fn with_real_mode(
    handle: u64,
    info: &vk::PhysicalDeviceSurfaceInfo2KHR<'_>,
    query: impl FnOnce(&vk::PhysicalDeviceSurfaceInfo2KHR<'_>) -> vk::Result,
) -> vk::Result {
    if gpu(handle).present_modes.is_none() || info.p_next.is_null() {
        return query(info);
    }
    let mut fifo = vk::SurfacePresentModeEXT::default().present_mode(vk::PresentModeKHR::FIFO);
    query(&vk::PhysicalDeviceSurfaceInfo2KHR::default().surface(info.surface).push_next(&mut fifo))
}

/// # Safety
///
/// `next` is a valid chain of structs to fill.
unsafe fn dress_chain(handle: u64, mut next: *mut vk::BaseOutStructure<'_>) {
    let gpu = gpu(handle);
    let set_driver = |id: &mut _, name: &mut [c_char; 256], info: &mut [c_char; 256]| {
        let Some((new_id, new_name, _)) = gpu.driver else { return };
        *id = new_id;
        info.fill(0);
        name.iter_mut().zip(new_name.to_bytes_with_nul()).for_each(|(to, &from)| *to = from as _);
    };
    // SAFETY: the caller's promise, and each struct is of the type that it says.
    unsafe {
        while !next.is_null() {
            match (*next).s_type {
                vk::StructureType::PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES => {
                    let p = &mut *next.cast::<vk::PhysicalDeviceVulkan11Properties<'_>>();
                    p.device_uuid = gpu.uuid.unwrap_or(p.device_uuid);
                }
                vk::StructureType::PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES => {
                    let p = &mut *next.cast::<vk::PhysicalDeviceVulkan12Properties<'_>>();
                    set_driver(&mut p.driver_id, &mut p.driver_name, &mut p.driver_info);
                }
                vk::StructureType::PHYSICAL_DEVICE_DRIVER_PROPERTIES => {
                    let p = &mut *next.cast::<vk::PhysicalDeviceDriverProperties<'_>>();
                    set_driver(&mut p.driver_id, &mut p.driver_name, &mut p.driver_info);
                }
                vk::StructureType::PHYSICAL_DEVICE_PCI_BUS_INFO_PROPERTIES_EXT => {
                    let p = &mut *next.cast::<vk::PhysicalDevicePCIBusInfoPropertiesEXT<'_>>();
                    [p.pci_domain, p.pci_bus, p.pci_device, p.pci_function] =
                        gpu.pci_address.unwrap_or_default();
                }
                _ => {}
            }
            next = (*next).p_next;
        }
    }
}

stand_ins! {
    fn vkEnumeratePhysicalDevices(instance: Ptr, count: *mut u32, out: *mut vk::PhysicalDevice) -> vk::Result = |real| {
        let mut first = vk::PhysicalDevice::null();
        let _ = real(instance, &mut 1, &mut first);
        assert!(!first.is_null(), "this test needs a GPU: run it under scripts/with-vulkan");
        machine().real_gpu = first.as_raw();
        let handles: Vec<_> = (1..=machine().gpus.len() as u64).collect();
        let result = list(&handles, count, out, |handle, out| *out = vk::PhysicalDevice::from_raw(*handle));
        *count -= u32::from(out.is_null() && machine().undercounts);
        result
    };
    fn vkGetPhysicalDeviceProperties(#handle out: *mut vk::PhysicalDeviceProperties) = |real| {
        real(out);
        dress(handle, &mut *out);
    };
    fn vkGetPhysicalDeviceProperties2(#handle out: *mut vk::PhysicalDeviceProperties2<'_>) = |real| {
        real(out);
        dress(handle, &mut (*out).properties);
        dress_chain(handle, (*out).p_next.cast());
    };
    fn vkGetPhysicalDeviceQueueFamilyProperties2(#handle count: *mut u32, out: *mut vk::QueueFamilyProperties2<'_>) = |_| {
        let _ = list(&gpu(handle).families, count, out, |&(flags, queues, _), out| {
            out.queue_family_properties = vk::QueueFamilyProperties::default().queue_flags(flags).queue_count(queues);
            out.queue_family_properties.min_image_transfer_granularity = vk::Extent3D { width: 1, height: 1, depth: 1 };
        });
    };
    fn vkGetPhysicalDeviceSurfaceSupportKHR(#handle family: u32, surface: u64, out: *mut u32) -> vk::Result = |real| {
        let result = real(0, surface, out);
        *out = gpu(handle).families[family as usize].2.into();
        result
    };
    fn vkGetPhysicalDeviceSurfaceCapabilitiesKHR(#handle surface: u64, out: *mut vk::SurfaceCapabilitiesKHR) -> vk::Result = |real| {
        let result = real(surface, out);
        dress_surface(handle, &mut *out);
        result
    };
    fn vkGetPhysicalDeviceSurfaceCapabilities2KHR(#handle info: *const vk::PhysicalDeviceSurfaceInfo2KHR<'_>, out: *mut vk::SurfaceCapabilities2KHR<'_>) -> vk::Result = |real| {
        let result = with_real_mode(handle, &*info, |info| real(info, out));
        dress_surface(handle, &mut (*out).surface_capabilities);
        result
    };
    fn vkGetPhysicalDeviceSurfacePresentModesKHR(#handle surface: u64, count: *mut u32, out: *mut vk::PresentModeKHR) -> vk::Result = |real| {
        let Some(modes) = gpu(handle).present_modes else { return real(surface, count, out) };
        list(&modes, count, out, |mode, out| *out = *mode)
    };
    fn vkGetPhysicalDeviceSurfaceFormats2KHR(#handle info: *const vk::PhysicalDeviceSurfaceInfo2KHR<'_>, count: *mut u32, out: *mut vk::SurfaceFormat2KHR<'_>) -> vk::Result = |real| {
        let Some(formats) = gpu(handle).formats else { return with_real_mode(handle, &*info, |info| real(info, count, out)) };
        list(&formats, count, out, |&(format, color_space), out| out.surface_format = vk::SurfaceFormatKHR { format, color_space })
    };
    fn vkEnumerateDeviceExtensionProperties(#handle layer: Ptr, count: *mut u32, out: *mut vk::ExtensionProperties) -> vk::Result = |real| {
        let mut all = match extensions(|count, out| real(layer, count, out)) {
            Ok(all) => all,
            Err(code) => return code,
        };
        let bus_info = vk::ExtensionProperties::default().extension_name(vk::EXT_PCI_BUS_INFO_NAME);
        all.extend(gpu(handle).pci_address.and(bus_info.ok()));
        list(&all, count, out, |item, out| *out = *item)
    };

    fn vkGetPhysicalDeviceFeatures2(#handle out: Ptr);
    fn vkGetPhysicalDeviceMemoryProperties2(#handle out: Ptr);
    fn vkGetPhysicalDeviceFormatProperties2(#handle format: i32, out: Ptr);
    fn vkGetPhysicalDeviceImageFormatProperties2(#handle info: Ptr, out: Ptr) -> vk::Result;
}
