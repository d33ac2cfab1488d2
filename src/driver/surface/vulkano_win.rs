//! Surfaces for winit 0.28 windows, made by vulkano-win.
//!
//! vulkano-win works with vulkano 0.34's objects. So the instance is lent to it through a 0.34
//! library in which `vkDestroyInstance` and `vkDestroySurfaceKHR` do nothing. That leaves the 0.35
//! objects as the only owners of the handles.

#![expect(deprecated, reason = "vulkano-win is deprecated as a whole")]

use super::Source;
use crate::{CallError, Result, driver::call::catch_panic, registry};
use ash::vk::{self, Handle as _};
use ash_037::vk::{self as old_vk, Handle as _};
use std::{
    any::Any,
    ffi::{CStr, c_char, c_void},
    mem,
    sync::Arc,
};
use vulkano::{
    VulkanLibrary, VulkanObject as _,
    instance::Instance,
    swapchain::{Surface, SurfaceApi},
};
use vulkano_034::{self as old, VulkanObject as _};
use winit_028::window::Window;

const CALL: &str = "vulkano_win::create_surface_from_winit";

pub(crate) struct OldWindow(pub Arc<Window>);

impl Source for OldWindow {
    fn create(&self, instance: &Arc<Instance>) -> Result<Arc<Surface>> {
        let create = || ::vulkano_win::create_surface_from_winit(self.0.clone(), lend(instance)?);
        let made = catch_panic(create).map_err(|why| CallError::refused(CALL, why))?;
        let made = made.map_err(|error| match error {
            old::Validated::ValidationError(why) => CallError::refused(CALL, why),
            old::Validated::Error(code) => new_error(code),
        })?;
        let api = match made.api() {
            old::swapchain::SurfaceApi::Android => SurfaceApi::Android,
            old::swapchain::SurfaceApi::Ios => SurfaceApi::Ios,
            old::swapchain::SurfaceApi::MacOs => SurfaceApi::MacOs,
            old::swapchain::SurfaceApi::Wayland => SurfaceApi::Wayland,
            old::swapchain::SurfaceApi::Win32 => SurfaceApi::Win32,
            old::swapchain::SurfaceApi::Xcb => SurfaceApi::Xcb,
            _ => SurfaceApi::Xlib,
        };
        let handle = vk::SurfaceKHR::from_raw(made.handle().as_raw());
        // SAFETY: the handle was just made from this instance and this window, which the new
        // surface keeps alive. Dropping `made` destroys nothing, so there is one owner.
        Ok(Arc::new(unsafe { Surface::from_handle(instance.clone(), handle, api, self.window()) }))
    }

    fn window(&self) -> Option<Arc<dyn Any + Send + Sync>> {
        Some(self.0.clone())
    }

    fn size(&self) -> Option<[u32; 2]> {
        Some(self.0.inner_size().into())
    }
}

/// vulkano 0.34's errors do not give their numbers back, so these are the codes that the calls
/// which make surfaces may return.
fn new_error(code: old::VulkanError) -> CallError {
    let known = [
        vk::Result::ERROR_OUT_OF_HOST_MEMORY,
        vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
        vk::Result::ERROR_NATIVE_WINDOW_IN_USE_KHR,
    ];
    match known.into_iter().find(|new| code == old_vk::Result::from_raw(new.as_raw()).into()) {
        Some(new) => CallError::returned(CALL, new.into()),
        None => CallError::refused(CALL, code),
    }
}

fn lend(instance: &Instance) -> Result<Arc<old::instance::Instance>, old::VulkanError> {
    let library = old::VulkanLibrary::with_loader(Lender(instance.library().clone()));
    let library = library.map_err(|error| match error {
        old::LoadingError::VulkanError(code) => code,
        old::LoadingError::LibraryLoadFailure(_) => old::VulkanError::InitializationFailed,
    })?;
    let info = old::instance::InstanceCreateInfo {
        enabled_extensions: registry::names(*instance.enabled_extensions()).collect(),
        ..Default::default()
    };
    let handle = old_vk::Instance::from_raw(instance.handle().as_raw());
    // SAFETY: the handle is a live instance of this library with these extensions. The wrapper is
    // dropped before `create` returns, and destroys nothing.
    Ok(unsafe { old::instance::Instance::from_handle(library, handle, info) })
}

struct Lender(Arc<VulkanLibrary>);

// SAFETY: each function that it returns is the real one, or has the real one's signature.
unsafe impl old::library::Loader for Lender {
    unsafe fn get_instance_proc_addr(
        &self,
        instance: old_vk::Instance,
        name: *const c_char,
    ) -> old_vk::PFN_vkVoidFunction {
        extern "system" fn keep_instance(_: vk::Instance, _: *const c_void) {}
        extern "system" fn keep_surface(_: vk::Instance, _: vk::SurfaceKHR, _: *const c_void) {}

        // SAFETY: the caller passes a C string and a valid or null instance, and casts the result
        // back to the type of the function named.
        unsafe {
            let stand_in = match CStr::from_ptr(name).to_bytes() {
                b"vkDestroyInstance" => keep_instance as *const (),
                b"vkDestroySurfaceKHR" => keep_surface as *const (),
                _ => {
                    let instance = vk::Instance::from_raw(instance.as_raw());
                    return self.0.get_instance_proc_addr(instance, name);
                }
            };
            mem::transmute::<*const (), old_vk::PFN_vkVoidFunction>(stand_in)
        }
    }
}
