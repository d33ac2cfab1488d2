//! The Vulkan functions behind a [`Simulation`](crate::Simulation). The rest go straight through.

#![expect(non_snake_case, reason = "they have Vulkan's names")]

use crate::simulation::{Gpu, MACHINE, Simulation};
use ash::vk::{self, Handle};
use std::{
    cell::Cell,
    collections::BTreeMap,
    ffi::{CStr, c_char, c_void},
    mem::transmute,
    slice,
    sync::{Arc, LazyLock, Mutex},
};
use vulkano::{VulkanLibrary, library::Loader};
use winit::raw_window_handle::{
    HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle,
};

type Ptr = *const c_void;
type Function = unsafe extern "system" fn();

const SIMULATED: [&CStr; 2] = [vk::EXT_HEADLESS_SURFACE_NAME, vk::EXT_SWAPCHAIN_COLORSPACE_NAME];

/// What the real driver is given for each of those.
const IN_THEIR_PLACE: [&CStr; 2] = [vk::KHR_XLIB_SURFACE_NAME, vk::KHR_SURFACE_NAME];

static LIBRARY: LazyLock<Arc<VulkanLibrary>> = LazyLock::new(|| {
    VulkanLibrary::new().expect("this test needs Vulkan: run it under scripts/with-vulkan")
});

/// The real loader's entry points, which serve every instance and device.
static REAL: Mutex<BTreeMap<&str, Function>> = Mutex::new(BTreeMap::new());

thread_local! {
    static REAL_GPU: Cell<u64> = const { Cell::new(0) };
}

pub struct SimulatedLoader;

// SAFETY: each stand-in has the ABI of the function that it stands in for.
unsafe impl Loader for SimulatedLoader {
    unsafe fn get_instance_proc_addr(
        &self,
        instance: vk::Instance,
        name: *const c_char,
    ) -> Option<Function> {
        // SAFETY: the caller passes a C string, and a valid or null instance.
        let (real, name) =
            unsafe { (LIBRARY.get_instance_proc_addr(instance, name), CStr::from_ptr(name)) };
        let Some((name, stand_in)) = stand_in(name) else { return real };
        REAL.lock().unwrap().extend(real.map(|real| (name, real)));
        if name == "vkGetDeviceProcAddr" {
            // SAFETY: the names are C strings, and the instance is valid.
            let real =
                |name: &CStr| unsafe { LIBRARY.get_instance_proc_addr(instance, name.as_ptr()) };
            let all = NAMES
                .iter()
                .filter_map(|&name| Some((name, real(&std::ffi::CString::new(name).ok()?)?)));
            REAL.lock().unwrap().extend(all);
        }
        Some(stand_in)
    }
}

fn machine<T>(work: impl FnOnce(&mut Simulation) -> T) -> T {
    MACHINE.with_borrow_mut(work)
}

/// A made-up GPU's handle is its index plus one.
fn gpu(handle: u64) -> Gpu {
    machine(|machine| machine.gpus[handle as usize - 1].clone())
}

/// Vulkan's two-call idiom.
///
/// # Safety
///
/// `count` is valid, and `out` is null or has room for `*count` items.
unsafe fn list<T, U>(
    items: &[T],
    count: *mut u32,
    out: *mut U,
    write: impl Fn(&T, &mut U),
) -> vk::Result {
    // SAFETY: the caller's promise.
    unsafe {
        if !out.is_null() {
            let out = slice::from_raw_parts_mut(out, *count as usize);
            items.iter().zip(&mut *out).for_each(|(item, out)| write(item, out));
            if out.len() < items.len() {
                return vk::Result::INCOMPLETE;
            }
        }
        *count = items.len() as u32;
    }
    vk::Result::SUCCESS
}

/// Defines the stand-ins. A body calls the real function by the name between its bars; with no
/// body, the arguments are passed on. A first argument marked `gpu` is a made-up GPU's handle.
macro_rules! stand_ins {
    ($(fn $name:ident($(#$gpu:ident)? $($arg:ident: $ty:ty),*) $(-> $ret:ty)? $(= |$real:pat_param| $body:block)?;)*) => {
        const NAMES: &[&str] = &[$(stringify!($name)),*];

        fn stand_in(name: &CStr) -> Option<(&'static str, Function)> {
            let functions = [$($name as *const ()),*];
            let find = |name: &[u8]| NAMES.iter().position(|known| known.as_bytes() == name);
            // A Vulkan 1.0 instance has the queries of 1.1 under their extension's names.
            let promoted = name.to_bytes().strip_suffix(b"KHR").filter(|name| name.starts_with(b"vkGetPhysicalDevice"));
            let at = find(name.to_bytes()).or_else(|| find(promoted?))?;
            // SAFETY: it is a function pointer, and Vulkan's callers cast it back before they call it.
            Some((NAMES[at], unsafe { transmute::<*const (), Function>(functions[at]) }))
        }

        $(unsafe extern "system" fn $name($($gpu: u64,)? $($arg: $ty),*) $(-> $ret)? {
            let real = |$($arg: $ty),*| {
                let real = REAL.lock().unwrap()[stringify!($name)];
                // SAFETY: this is the real function's ABI, and the arguments are the caller's own
                // or stand for them.
                unsafe {
                    let real = transmute::<Function, unsafe extern "system" fn($(stand_ins!(@u64 $gpu),)? $($ty),*) $(-> $ret)?>(real);
                    real($({ let _ = $gpu; REAL_GPU.get() },)? $($arg),*)
                }
            };
            let on = None$(.or(Some($gpu as usize - 1)))?;
            Outcome::of(stringify!($name), on, || stand_ins!(@body real($($arg),*) $(|$real| $body)?))
        })*
    };
    (@u64 $gpu:ident) => { u64 };
    (@body $call:ident($($arg:ident),*)) => { $call($($arg),*) };
    (@body $call:ident($($arg:ident),*) |$real:pat_param| $body:block) => {{
        let $real = $call;
        // SAFETY: Vulkan's rules oblige the caller to pass valid pointers and counts.
        #[allow(unused_unsafe, reason = "some bodies only pass their pointers on")]
        unsafe { $body }
    }};
}

/// Applies the machine's faults and counts, according to what a function returns.
trait Outcome: Sized {
    fn of(name: &'static str, _gpu: Option<usize>, call: impl FnOnce() -> Self) -> Self {
        machine(|machine| machine.count(name));
        call()
    }
}

impl Outcome for () {}

impl Outcome for Option<Function> {}

impl Outcome for vk::Result {
    fn of(name: &'static str, gpu: Option<usize>, call: impl FnOnce() -> Self) -> Self {
        let is_wait = matches!(name, "vkWaitForFences" | "vkQueueWaitIdle");
        let is_work = name.starts_with("vkQueue") || name.starts_with("vkAcquire");
        let fault = machine(|machine| {
            let fault = machine.enter(name, gpu);
            machine.is_lost |= fault == Some(Self::ERROR_DEVICE_LOST) && (is_wait || is_work);
            let lost = (machine.is_lost && (is_wait || is_work)).then_some(Self::ERROR_DEVICE_LOST);
            machine.last_fault = fault.or(lost);
            machine.last_fault
        });
        // A failed present still waits on its semaphores, and a lost device's work has ended.
        let still_happens =
            is_wait || name == "vkQueuePresentKHR" || fault == Some(Self::SUBOPTIMAL_KHR);
        let real = (fault.is_none() || still_happens).then(call);
        if real == Some(Self::SUCCESS) {
            machine(|machine| machine.count(name));
        }
        fault.or(real).unwrap()
    }
}

fn dress(handle: u64, properties: &mut vk::PhysicalDeviceProperties) {
    let gpu = gpu(handle);
    properties.device_type = gpu.device_type;
    properties.driver_version = gpu.driver.map_or(properties.driver_version, |driver| driver.2);
    properties.device_name.fill(0);
    properties
        .device_name
        .iter_mut()
        .zip(gpu.name.bytes())
        .for_each(|(to, from)| *to = from as c_char);
}

fn dress_surface(handle: u64, capabilities: &mut vk::SurfaceCapabilitiesKHR) {
    machine(|machine| machine.real_alphas = capabilities.supported_composite_alpha);
    if machine(|machine| machine.headless.is_some()) {
        capabilities.current_extent = vk::Extent2D { width: u32::MAX, height: u32::MAX };
    }
    (gpu(handle).capabilities)(capabilities);
}

/// Takes out what only the made-up GPU offers.
fn undress_swapchain(machine: &Simulation, info: &mut vk::SwapchainCreateInfoKHR<'_>) {
    info.image_sharing_mode = vk::SharingMode::EXCLUSIVE;
    if machine.gpus[machine.device_gpu].present_modes.is_some() {
        info.present_mode = vk::PresentModeKHR::FIFO;
    }
    if !machine.real_alphas.contains(info.composite_alpha) {
        info.composite_alpha = vk::CompositeAlphaFlagsKHR::OPAQUE;
    }
    if info.pre_transform == vk::SurfaceTransformFlagsKHR::ROTATE_90 {
        info.pre_transform = vk::SurfaceTransformFlagsKHR::IDENTITY;
        std::mem::swap(&mut info.image_extent.width, &mut info.image_extent.height);
    }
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
                _ => {}
            }
            next = (*next).p_next;
        }
    }
}

/// # Safety
///
/// `info` is valid.
unsafe fn core_features(info: &vk::DeviceCreateInfo<'_>) -> vk::PhysicalDeviceFeatures {
    let mut next = info.p_next.cast::<vk::BaseInStructure<'_>>();
    // SAFETY: the caller's promise, and each struct is of the type that it says.
    unsafe {
        while !next.is_null() {
            if (*next).s_type == vk::StructureType::PHYSICAL_DEVICE_FEATURES_2 {
                return (*next.cast::<vk::PhysicalDeviceFeatures2<'_>>()).features;
            }
            next = (*next).p_next;
        }
        info.p_enabled_features.as_ref().copied().unwrap_or_default()
    }
}

stand_ins! {
    fn vkEnumerateInstanceVersion(out: *mut u32) -> vk::Result = |real| {
        let result = real(out);
        *out = machine(|machine| machine.loader_version).map_or(*out, |version| version.try_into().unwrap());
        result
    };
    fn vkEnumerateInstanceExtensionProperties(layer: Ptr, count: *mut u32, out: *mut vk::ExtensionProperties) -> vk::Result = |real| {
        let (mut all, mut real_count) = (vec![vk::ExtensionProperties::default(); 128], 128);
        let result = real(layer, &mut real_count, all.as_mut_ptr());
        all.truncate(real_count as usize);
        all.retain(|listed| !SIMULATED.contains(&listed.extension_name_as_c_str().unwrap()));
        let hidden = machine(|machine| machine.hidden_extensions.clone());
        all.retain(|listed| !hidden.contains(&listed.extension_name_as_c_str().unwrap()));
        let offered = machine(|machine| [machine.headless.is_some(), machine.has_color_spaces]);
        for (name, _) in SIMULATED.into_iter().zip(offered).filter(|(_, is_offered)| *is_offered) {
            all.push(vk::ExtensionProperties::default().extension_name(name).unwrap());
        }
        if result == vk::Result::SUCCESS { list(&all, count, out, |item, out| *out = *item) } else { result }
    };
    fn vkCreateInstance(info: *const vk::InstanceCreateInfo<'_>, allocator: Ptr, out: Ptr) -> vk::Result = |real| {
        let names = slice::from_raw_parts((*info).pp_enabled_extension_names, (*info).enabled_extension_count as usize);
        let real_name = |name| SIMULATED.iter().position(|simulated| *simulated == CStr::from_ptr(name)).map_or(name, |at| IN_THEIR_PLACE[at].as_ptr());
        let names: Vec<_> = names.iter().copied().map(real_name).collect();
        real(&(*info).enabled_extension_names(&names), allocator, out)
    };
    fn vkCreateHeadlessSurfaceEXT(instance: Ptr, _info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result = |_| {
        let window = machine(|machine| machine.headless.clone()).unwrap();
        let handles = (window.display_handle().unwrap().as_raw(), window.window_handle().unwrap().as_raw());
        let (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) = handles else {
            panic!("a simulated headless surface needs X11")
        };
        let info = vk::XlibSurfaceCreateInfoKHR::default().dpy(display.display.unwrap().as_ptr()).window(window.window);
        // Both calls count the surface.
        machine(|machine| machine.count("vkDestroySurface"));
        vkCreateXlibSurfaceKHR(instance, (&raw const info).cast(), allocator, out)
    };
    fn vkEnumeratePhysicalDevices(instance: Ptr, count: *mut u32, out: *mut vk::PhysicalDevice) -> vk::Result = |real| {
        let mut first = vk::PhysicalDevice::null();
        let _ = real(instance, &mut 1, &mut first);
        assert!(!first.is_null(), "this test needs a GPU: run it under scripts/with-vulkan");
        REAL_GPU.set(first.as_raw());
        let handles: Vec<_> = (1..=machine(|machine| machine.gpus.len() as u64)).collect();
        let result = list(&handles, count, out, |handle, out| *out = vk::PhysicalDevice::from_raw(*handle));
        *count -= u32::from(out.is_null() && machine(|machine| machine.undercounts));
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
    fn vkGetPhysicalDeviceSurfaceCapabilities2KHR(#handle info: Ptr, out: *mut vk::SurfaceCapabilities2KHR<'_>) -> vk::Result = |real| {
        let result = real(info, out);
        dress_surface(handle, &mut (*out).surface_capabilities);
        result
    };
    fn vkGetPhysicalDeviceSurfacePresentModesKHR(#handle surface: u64, count: *mut u32, out: *mut vk::PresentModeKHR) -> vk::Result = |real| {
        let Some(modes) = gpu(handle).present_modes else { return real(surface, count, out) };
        list(&modes, count, out, |mode, out| *out = *mode)
    };
    fn vkGetPhysicalDeviceSurfaceFormats2KHR(#handle info: Ptr, count: *mut u32, out: *mut vk::SurfaceFormat2KHR<'_>) -> vk::Result = |real| {
        let Some(formats) = gpu(handle).formats else { return real(info, count, out) };
        list(&formats, count, out, |&(format, color_space), out| out.surface_format = vk::SurfaceFormatKHR { format, color_space })
    };
    // Every made-up queue is the first real one.
    fn vkCreateDevice(#handle info: *const vk::DeviceCreateInfo<'_>, allocator: Ptr, out: Ptr) -> vk::Result = |real| {
        machine(|machine| machine.device_gpu = handle as usize - 1);
        if (gpu(handle).refuses)(&core_features(&*info)) {
            return vk::Result::ERROR_INITIALIZATION_FAILED;
        }
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        real(&(*info).queue_create_infos(&queues), allocator, out)
    };
    fn vkGetDeviceQueue2(device: Ptr, info: *const vk::DeviceQueueInfo2<'_>, out: Ptr) = |real| {
        real(device, &(*info).queue_family_index(0).queue_index(0), out);
    };
    fn vkCreateCommandPool(device: Ptr, info: *const vk::CommandPoolCreateInfo<'_>, allocator: Ptr, out: Ptr) -> vk::Result = |real| {
        real(device, &(*info).queue_family_index(0), allocator, out)
    };
    fn vkCreateSwapchainKHR(device: Ptr, info: *const vk::SwapchainCreateInfoKHR<'_>, allocator: Ptr, out: *mut u64) -> vk::Result = |real| {
        let mut info = *info;
        if machine(|machine| machine.sole_swapchain).is_some_and(|sole| sole != info.old_swapchain.as_raw()) {
            return vk::Result::ERROR_NATIVE_WINDOW_IN_USE_KHR;
        }
        machine(|machine| undress_swapchain(machine, &mut info));
        let result = real(device, &info, allocator, out);
        machine(|machine| machine.sole_swapchain = machine.sole_swapchain.and(Some(*out)));
        result
    };
    fn vkDestroySwapchainKHR(device: Ptr, swapchain: u64, allocator: Ptr) = |real| {
        machine(|machine| machine.sole_swapchain = machine.sole_swapchain.map(|sole| if sole == swapchain { 0 } else { sole }));
        real(device, swapchain, allocator);
    };
    fn vkAcquireNextImage2KHR(device: Ptr, info: *const vk::AcquireNextImageInfoKHR<'_>, out: Ptr) -> vk::Result = |real| {
        machine(|machine| machine.acquire_timeouts.push((*info).timeout));
        real(device, info, out)
    };
    fn vkQueueSubmit(queue: Ptr, count: u32, infos: Ptr, fence: u64) -> vk::Result = |real| {
        machine(|machine| machine.unfinished.iter_mut().for_each(|fences| fences.push(fence)));
        real(queue, count, infos, fence)
    };
    fn vkWaitForFences(device: Ptr, count: u32, fences: *const u64, all: u32, timeout: u64) -> vk::Result = |real| {
        let awaited = slice::from_raw_parts(fences, count as usize);
        match machine(|machine| machine.unfinished.as_ref()?.iter().rposition(|fence| awaited.contains(fence))) {
            Some(_) if timeout == 0 => return vk::Result::TIMEOUT,
            Some(last) => machine(|machine| machine.unfinished.iter_mut().for_each(|fences| drop(fences.drain(..=last)))),
            None => {}
        }
        real(device, count, fences, all, timeout)
    };
    fn vkQueueWaitIdle(queue: Ptr) -> vk::Result = |real| {
        machine(|machine| machine.unfinished.iter_mut().for_each(Vec::clear));
        real(queue)
    };
    fn vkQueuePresentKHR(queue: Ptr, info: *const vk::PresentInfoKHR<'_>) -> vk::Result = |real| {
        machine(|machine| machine.presents_without_wait += usize::from((*info).wait_semaphore_count == 0));
        let result = real(queue, &vk::PresentInfoKHR { p_results: std::ptr::null_mut(), ..*info });
        if !machine(|machine| machine.skips_present_results) {
            *(*info).p_results = machine(|machine| machine.last_fault).unwrap_or(result);
        }
        result
    };
    fn vkSetDebugUtilsObjectNameEXT(device: Ptr, info: *const vk::DebugUtilsObjectNameInfoEXT<'_>) -> vk::Result = |real| {
        machine(|machine| machine.labels.push(CStr::from_ptr((*info).p_object_name).to_string_lossy().into()));
        real(device, info)
    };
    fn vkGetDeviceProcAddr(device: Ptr, name: *const c_char) -> Option<Function> = |real| {
        real(device, name).map(|real| stand_in(CStr::from_ptr(name)).map_or(real, |(_, stand_in)| stand_in))
    };

    fn vkGetPhysicalDeviceFeatures2(#handle out: Ptr);
    fn vkGetPhysicalDeviceMemoryProperties2(#handle out: Ptr);
    fn vkGetPhysicalDeviceFormatProperties2(#handle format: i32, out: Ptr);
    fn vkGetPhysicalDeviceImageFormatProperties2(#handle info: Ptr, out: Ptr) -> vk::Result;
    fn vkEnumerateDeviceExtensionProperties(#handle layer: Ptr, count: Ptr, out: Ptr) -> vk::Result;
    fn vkEnumerateInstanceLayerProperties(count: Ptr, out: Ptr) -> vk::Result;
    fn vkGetSwapchainImagesKHR(device: Ptr, swapchain: u64, count: Ptr, out: Ptr) -> vk::Result;
    fn vkDeviceWaitIdle(device: Ptr) -> vk::Result;
    fn vkCreateDebugUtilsMessengerEXT(instance: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateXlibSurfaceKHR(instance: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateXcbSurfaceKHR(instance: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateWaylandSurfaceKHR(instance: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateImageView(device: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateSemaphore(device: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkCreateFence(device: Ptr, info: Ptr, allocator: Ptr, out: Ptr) -> vk::Result;
    fn vkDestroyInstance(instance: Ptr, allocator: Ptr);
    fn vkDestroyDevice(device: Ptr, allocator: Ptr);
    fn vkDestroyDebugUtilsMessengerEXT(instance: Ptr, messenger: u64, allocator: Ptr);
    fn vkDestroySurfaceKHR(instance: Ptr, surface: u64, allocator: Ptr);
    fn vkDestroyCommandPool(device: Ptr, pool: u64, allocator: Ptr);
    fn vkDestroyImageView(device: Ptr, view: u64, allocator: Ptr);
    fn vkDestroySemaphore(device: Ptr, semaphore: u64, allocator: Ptr);
    fn vkDestroyFence(device: Ptr, fence: u64, allocator: Ptr);
}
