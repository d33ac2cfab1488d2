//! The loader, its instances and their surfaces.

use super::{
    LIBRARY, Ptr,
    stand_in::{extensions, list, stand_ins},
};
use crate::simulation::machine;
use ash::vk;
use std::{
    ffi::{CStr, CString},
    mem::transmute,
    slice,
};
use winit::raw_window_handle::{
    HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle,
};

const SIMULATED: [&CStr; 2] = [vk::EXT_HEADLESS_SURFACE_NAME, vk::EXT_SWAPCHAIN_COLORSPACE_NAME];

/// What the real driver is given for each of those.
const IN_THEIR_PLACE: [&CStr; 2] = [vk::KHR_XLIB_SURFACE_NAME, vk::KHR_SURFACE_NAME];

/// Sends a validation error to the messengers of a live instance that has debug utils.
pub fn send_error(instance: vk::Instance, message: &str) {
    let message = CString::new(message).unwrap();
    let data = vk::DebugUtilsMessengerCallbackDataEXT::default().message(&message);
    let severity = vk::DebugUtilsMessageSeverityFlagsEXT::ERROR;
    // SAFETY: the instance is alive, and the function is cast to its own type.
    unsafe {
        let name = c"vkSubmitDebugUtilsMessageEXT".as_ptr();
        let send = LIBRARY.get_instance_proc_addr(instance, name).unwrap();
        let send = transmute::<super::Function, vk::PFN_vkSubmitDebugUtilsMessageEXT>(send);
        send(instance, severity, vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION, &data);
    }
}

stand_ins! {
    fn vkEnumerateInstanceVersion(out: *mut u32) -> vk::Result = |real| {
        let result = real(out);
        *out = machine().loader_version.map_or(*out, |version| version.try_into().unwrap());
        result
    };
    fn vkEnumerateInstanceExtensionProperties(layer: Ptr, count: *mut u32, out: *mut vk::ExtensionProperties) -> vk::Result = |real| {
        let mut all = match extensions(|count, out| real(layer, count, out)) {
            Ok(all) => all,
            Err(code) => return code,
        };
        all.retain(|listed| !SIMULATED.contains(&listed.extension_name_as_c_str().unwrap()));
        let machine = machine();
        let offered = [machine.headless.is_some(), machine.has_color_spaces];
        for (name, _) in SIMULATED.into_iter().zip(offered).filter(|(_, is_offered)| *is_offered) {
            all.push(vk::ExtensionProperties::default().extension_name(name).unwrap());
        }
        list(&all, count, out, |item, out| *out = *item)
    };
    fn vkCreateInstance(info: *const vk::InstanceCreateInfo<'_>, allocator: Ptr, out: Ptr) -> vk::Result = |real| {
        let names = slice::from_raw_parts((*info).pp_enabled_extension_names, (*info).enabled_extension_count as usize);
        let real_name = |name| SIMULATED.iter().position(|simulated| *simulated == CStr::from_ptr(name)).map_or(name, |at| IN_THEIR_PLACE[at].as_ptr());
        let names: Vec<_> = names.iter().copied().map(real_name).collect();
        real(&(*info).enabled_extension_names(&names), allocator, out)
    };
    fn vkCreateHeadlessSurfaceEXT(instance: Ptr, _info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result = |_| {
        let window = machine().headless.clone().unwrap();
        let handles = (window.display_handle().unwrap().as_raw(), window.window_handle().unwrap().as_raw());
        let (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) = handles else {
            panic!("a simulated headless surface needs X11")
        };
        let info = vk::XlibSurfaceCreateInfoKHR::default().dpy(display.display.unwrap().as_ptr()).window(window.window);
        // Both calls count the surface.
        machine().count("vkDestroySurface");
        vkCreateXlibSurfaceKHR(instance, (&raw const info).cast(), allocator, out)
    };
    fn vkCreateDebugUtilsMessengerEXT(instance: vk::Instance, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result = |real| {
        machine().listener = Some(instance);
        real(instance, info, allocator, out)
    };
    fn vkDestroyInstance(instance: vk::Instance, allocator: Ptr) = |real| {
        machine().listener.take_if(|listener| *listener == instance);
        real(instance, allocator);
    };

    fn vkEnumerateInstanceLayerProperties(count: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateXlibSurfaceKHR(instance: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateXcbSurfaceKHR(instance: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateWaylandSurfaceKHR(instance: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkDestroyDebugUtilsMessengerEXT(instance: Ptr, messenger: u64, allocator: Ptr);
    fn vkDestroySurfaceKHR(instance: Ptr, surface: u64, allocator: Ptr);
}
