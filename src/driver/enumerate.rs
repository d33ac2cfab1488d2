//! Lists the loader's GPUs as vulkano's handles. A GPU that cannot be read costs no other.

use super::call::{During, guarded, with_retries};
use crate::CallError;
use ash::vk;
use std::{ptr, sync::Arc};
use vulkano::{
    VulkanObject,
    device::physical::{PhysicalDevice, PhysicalDeviceType},
    instance::Instance,
};

const CALL: &str = "vkEnumeratePhysicalDevices";

/// More GPUs than a machine has.
const MOST_ROOM: usize = 1024;

pub(super) struct Listed {
    pub properties: vk::PhysicalDeviceProperties,
    pub physical: Result<Arc<PhysicalDevice>, CallError>,
}

pub(super) fn list(instance: &Arc<Instance>) -> Result<Vec<Listed>, CallError> {
    let (handles, is_count_right) = handles(instance)?;
    let all: Vec<_> = handles.iter().map(|&handle| properties(instance, handle)).collect();

    // A `PhysicalDevice` equals the one that an app gets from vulkano only if it comes from vulkano's
    // own list. But that list fails or panics for all GPUs if vulkano cannot read one of them, and
    // its loop never ends if the count is wrong. So it is asked for only when neither can happen.
    let mut shared = Vec::new();
    if is_count_right && all.iter().all(|properties| check_readable(properties).is_ok()) {
        let listed = guarded(CALL, || Ok(instance.enumerate_physical_devices()?));
        shared.extend(listed.into_iter().flatten());
    }

    let open = |handle, properties: &_| {
        if let Some(physical) = shared.iter().find(|physical| physical.handle() == handle) {
            return Ok(physical.clone());
        }
        check_readable(properties)?;
        with_retries(CallError::code, || {
            guarded("vkEnumerateDeviceExtensionProperties", || {
                // SAFETY: `handle` comes from this instance.
                Ok(unsafe { PhysicalDevice::from_handle(instance.clone(), handle) }?)
            })
        })
    };
    let listed = |(handle, properties)| Listed { physical: open(handle, &properties), properties };
    Ok(handles.into_iter().zip(all).map(listed).collect())
}

/// The handles of the GPUs, and whether the count that the loader first gave was enough. A GPU can
/// be plugged in between two calls, and `VK_LAYER_AMD_switchable_graphics` 1.1.106 gives too low a
/// count: <https://github.com/KhronosGroup/Vulkan-Loader/issues/1165>.
fn handles(instance: &Instance) -> Result<(Vec<vk::PhysicalDevice>, bool), CallError> {
    let enumerate = instance.fns().v1_0.enumerate_physical_devices;
    let is_complete = |result| match result {
        vk::Result::INCOMPLETE => Ok(false),
        other => other.during(CALL).map(|()| true),
    };
    let mut count = 0;
    // SAFETY: with a null array, the call writes only `count`.
    let result = unsafe { enumerate(instance.handle(), &mut count, ptr::null_mut()) };
    let mut is_count_right = is_complete(result)?;
    let mut room = MOST_ROOM.min(count as usize);
    loop {
        let mut handles = vec![vk::PhysicalDevice::null(); room];
        count = room as u32;
        // SAFETY: `handles` has room for `count` handles.
        let result = unsafe { enumerate(instance.handle(), &mut count, handles.as_mut_ptr()) };
        if is_complete(result)? || room >= MOST_ROOM {
            handles.truncate(count as usize);
            handles.retain(|handle| *handle != vk::PhysicalDevice::null());
            return Ok((handles, is_count_right && result == vk::Result::SUCCESS));
        }
        is_count_right = false;
        room = 4 * (room + 1);
    }
}

fn properties(instance: &Instance, handle: vk::PhysicalDevice) -> vk::PhysicalDeviceProperties {
    let mut properties = vk::PhysicalDeviceProperties::default();
    // SAFETY: `handle` comes from this instance, and `properties` is the struct that the call fills.
    unsafe { (instance.fns().v1_0.get_physical_device_properties)(handle, &mut properties) };
    properties
}

/// Refuses the values that vulkano would panic on when it converts the properties.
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
