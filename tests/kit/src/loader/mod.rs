//! The Vulkan functions behind a [`Simulation`](crate::Simulation). The rest go straight through.

#![expect(non_snake_case, reason = "they have Vulkan's names")]

mod commands;
mod devices;
mod gpus;
mod images;
mod instances;
mod queues;
mod stand_in;
mod swapchains;

pub use instances::send_error;
pub use queues::wait_for_real_queue;
pub use swapchains::Swapchain;

use ash::vk;
use std::{
    collections::BTreeMap,
    ffi::{CStr, CString, c_char, c_void},
    mem::transmute,
    sync::{Arc, LazyLock, Mutex},
};
use vulkano::{VulkanLibrary, library::Loader};

type Ptr = *const c_void;
type Function = unsafe extern "system" fn();

static LIBRARY: LazyLock<Arc<VulkanLibrary>> = LazyLock::new(|| {
    VulkanLibrary::new().expect("this test needs Vulkan: run it under scripts/with-vulkan")
});

/// The real loader's entry points, which serve every instance and device.
static REAL: Mutex<BTreeMap<&str, Function>> = Mutex::new(BTreeMap::new());

pub struct SimulatedLoader;

// SAFETY: each stand-in has the ABI of the function that it stands in for.
unsafe impl Loader for SimulatedLoader {
    unsafe fn get_instance_proc_addr(
        &self,
        instance: vk::Instance,
        name: *const c_char,
    ) -> Option<Function> {
        // SAFETY: the caller passes a valid or null instance.
        let real = |name: &CStr| unsafe { LIBRARY.get_instance_proc_addr(instance, name.as_ptr()) };
        // SAFETY: the caller passes a C string.
        let asked = unsafe { CStr::from_ptr(name) };
        let Some((name, stand_in)) = find(asked) else { return real(asked) };
        REAL.lock().unwrap().extend(real(asked).map(|real| (name, real)));
        if name == "vkGetDeviceProcAddr" {
            let all = all().filter_map(|(name, _)| Some((name, real(&CString::new(name).ok()?)?)));
            REAL.lock().unwrap().extend(all);
        }
        Some(stand_in)
    }
}

fn all() -> impl Iterator<Item = (&'static str, *const ())> {
    [
        instances::ALL,
        gpus::ALL,
        devices::ALL,
        commands::ALL,
        images::ALL,
        queues::ALL,
        swapchains::ALL,
    ]
    .concat()
    .into_iter()
}

fn find(name: &CStr) -> Option<(&'static str, Function)> {
    let named = |name: &str| all().find(|(known, _)| *known == name);
    let name = name.to_str().ok()?;
    // A Vulkan 1.0 instance has the queries of 1.1 under their extension's names.
    let promoted = name.strip_suffix("KHR").filter(|name| name.starts_with("vkGetPhysicalDevice"));
    let (name, function) = named(name).or_else(|| named(promoted?))?;
    // SAFETY: it is a function pointer, and Vulkan's callers cast it back before they call it.
    Some((name, unsafe { transmute::<*const (), Function>(function) }))
}
