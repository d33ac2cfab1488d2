//! Finds the Vulkan commands in the loader and the drivers, which export no names for them.

use crate::Result;
use std::{collections::HashMap, ffi::CStr, fs, ptr};
use vulkano::{
    VulkanLibrary, VulkanObject,
    device::{Device, DeviceCreateInfo, DeviceExtensions, QueueCreateInfo},
    instance::{Instance, InstanceCreateInfo, InstanceExtensions},
};

/// A library's path, and an offset from where it is loaded. It is the same in every process.
pub type Place = (String, u64);

/// The name of each core and swapchain command of each GPU, by its place.
pub fn vulkan_commands() -> Result<HashMap<Place, String>> {
    let enabled_extensions = InstanceExtensions { khr_surface: true, ..Default::default() };
    let info = InstanceCreateInfo { enabled_extensions, ..Default::default() };
    let instance = Instance::new(VulkanLibrary::new()?, info)?;
    let mut addresses = Vec::new();
    let gpus = instance.enumerate_physical_devices()?;
    for gpu in gpus.filter(|gpu| gpu.supported_extensions().khr_swapchain) {
        let info = DeviceCreateInfo {
            queue_create_infos: vec![QueueCreateInfo::default()],
            enabled_extensions: DeviceExtensions { khr_swapchain: true, ..Default::default() },
            ..Default::default()
        };
        addresses.extend(addresses_of(&Device::new(gpu, info)?.0));
    }

    let maps = fs::read_to_string("/proc/self/maps")?;
    let mut commands = HashMap::new();
    for (address, name) in addresses {
        let place = place_of(address, &maps).ok_or_else(|| format!("{name} is in no library"))?;
        commands.entry(place).or_insert(name);
    }
    Ok(commands)
}

fn addresses_of(device: &Device) -> Vec<(u64, String)> {
    let get_address = device.instance().fns().v1_0.get_device_proc_addr;
    let mut addresses = Vec::new();
    // ash asks for each command by name as it fills a table.
    let mut note = |name: &CStr| {
        // SAFETY: the device is alive, and the name ends in a NUL.
        if let Some(command) = unsafe { get_address(device.handle(), name.as_ptr()) } {
            addresses.push((command as usize as u64, name.to_string_lossy().into_owned()));
        }
        ptr::null()
    };
    ash::DeviceFnV1_0::load(&mut note);
    ash::DeviceFnV1_1::load(&mut note);
    ash::DeviceFnV1_2::load(&mut note);
    ash::DeviceFnV1_3::load(&mut note);
    ash::khr::swapchain::DeviceFn::load(&mut note);
    addresses
}

/// A line of `maps` is like `7f10-7f20 r-xp 00000000 fe:00 123 /usr/lib/libvulkan.so`.
fn place_of(address: u64, maps: &str) -> Option<Place> {
    let mut mappings = maps.lines().filter_map(|line| {
        let (start, end) = line.split(' ').next()?.split_once('-')?;
        let range = u64::from_str_radix(start, 16).ok()?..u64::from_str_radix(end, 16).ok()?;
        Some((range, &line[line.find('/')?..]))
    });
    let (_, library) = mappings.clone().find(|(range, _)| range.contains(&address))?;
    let (first, _) = mappings.find(|(_, path)| *path == library)?;
    Some((library.to_owned(), address - first.start))
}
