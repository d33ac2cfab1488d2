//! Devices, and the objects of theirs that are counted.

use super::{
    Function, Ptr, find,
    gpus::gpu,
    queues,
    stand_in::{array, chained, stand_ins},
};
use crate::simulation::machine;
use ash::vk::{self, Handle};
use std::ffi::{CStr, c_char};

stand_ins! {
    fn vkGetDeviceProcAddr(device: Ptr, name: *const c_char) -> Option<Function> = |real| {
        real(device, name).map(|real| find(CStr::from_ptr(name)).map_or(real, |(_, stand_in)| stand_in))
    };
    // One real queue serves all the made-up ones.
    fn vkCreateDevice(#handle info: *const vk::DeviceCreateInfo<'_>, allocator: Ptr, out: Ptr) -> vk::Result = |real| {
        machine().device_gpu = handle as usize - 1;
        let features = chained::<vk::PhysicalDeviceFeatures2<'_>>((*info).p_next).map(|all| all.features);
        if (gpu(handle).refuses)(&features.or((*info).p_enabled_features.as_ref().copied()).unwrap_or_default()) {
            return vk::Result::ERROR_INITIALIZATION_FAILED;
        }
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        real(&(*info).queue_create_infos(&queues), allocator, out)
    };
    fn vkDestroyDevice(device: vk::Device, allocator: Ptr) = |real| {
        let mut machine = machine();
        if machine.jobs().any(|job| job.queue.device == device) {
            machine.report("vkDestroyDevice was given a device with unfinished work");
            machine.end_jobs(|job| job.queue.device == device);
        }
        machine.devices.remove(&device);
        machine.lost.remove(&device);
        real(device, allocator);
    };
    fn vkCreateCommandPool(device: Ptr, info: *const vk::CommandPoolCreateInfo<'_>, allocator: Ptr, out: Ptr) -> vk::Result = |real| {
        real(device, &(*info).queue_family_index(0), allocator, out)
    };
    fn vkCreateBuffer(device: Ptr, info: *const vk::BufferCreateInfo<'_>, allocator: Ptr, out: Ptr) -> vk::Result = |real| {
        real(device, &(*info).sharing_mode(vk::SharingMode::EXCLUSIVE), allocator, out)
    };
    fn vkResetFences(device: Ptr, count: u32, fences: *const u64) -> vk::Result = |real| {
        array(fences, count).into_iter().for_each(|fence| machine().expect_unused("vkResetFences", fence));
        real(device, count, fences)
    };
    fn vkDestroyFence(device: Ptr, fence: u64, allocator: Ptr) = |real| {
        machine().expect_unused("vkDestroyFence", fence);
        real(device, fence, allocator);
    };
    fn vkDestroySemaphore(device: Ptr, semaphore: u64, allocator: Ptr) = |real| {
        machine().expect_unused("vkDestroySemaphore", semaphore);
        real(device, semaphore, allocator);
    };
    fn vkSetDebugUtilsObjectNameEXT(device: Ptr, info: *const vk::DebugUtilsObjectNameInfoEXT<'_>) -> vk::Result = |real| {
        let mut info = *info;
        let name = info.object_name_as_c_str().unwrap_or_default().to_string_lossy().into();
        machine().names.push((info.object_type, name));
        if info.object_type == vk::ObjectType::QUEUE {
            info.object_handle = queues::of(vk::Queue::from_raw(info.object_handle)).real.as_raw();
        }
        real(device, &info)
    };

    fn vkCreateImageView(device: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateSemaphore(device: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateFence(device: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkDestroyBuffer(device: Ptr, buffer: u64, allocator: Ptr);
    fn vkDestroyCommandPool(device: Ptr, pool: u64, allocator: Ptr);
    fn vkDestroyImageView(device: Ptr, view: u64, allocator: Ptr);
}
