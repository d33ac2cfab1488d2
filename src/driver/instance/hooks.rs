//! Gives an instance [messengers](Messenger) that hear it from its first call to its last.
//!
//! vulkano offers no way to do that. Its create-info takes only vulkano's own kind of callback, so
//! ours could not hear the instance being created. And Vulkan forbids destroying a messenger while
//! another thread is in a Vulkan call, so the one safe moment to destroy ours is when the last
//! `Arc<Instance>` is dropped. The app may hold that one.
//!
//! So `Instance::new` is lent a library whose `vkCreateInstance` and `vkDestroyInstance` are the
//! hooks in this file, which call the real functions. The finished instance keeps the hook for
//! `vkDestroyInstance`, and gets the real library back.

use super::messenger::{Attached, Messenger};
use crate::{CallError, Error, Result, driver::call::guarded};
use ash::vk;
use std::{
    cell::RefCell,
    collections::BTreeMap,
    ffi::{CStr, CString, c_char},
    mem, ptr,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};
use vulkano::{
    VulkanLibrary, VulkanObject,
    instance::{Instance, InstanceCreateInfo},
    library::Loader,
};

/// What the hooks need while this thread is creating an instance.
#[derive(Clone)]
struct Creation {
    library: Arc<VulkanLibrary>,
    messengers: Vec<Arc<Messenger>>,
}

/// What `on_destroy` needs for one instance.
struct Live {
    destroy: vk::PFN_vkDestroyInstance,
    attached: Option<Attached>,
    /// The messengers that were in the instance's create-info. The loader calls them during
    /// `vkDestroyInstance` too, so they must live until then.
    _from_create_info: Vec<Arc<Messenger>>,
}

// Vulkan's functions have no argument for data of ours, so the hooks find theirs in these statics.
thread_local! {
    static CREATION: RefCell<Option<Creation>> = const { RefCell::new(None) };
}
static LIVE: Mutex<BTreeMap<vk::Instance, Live>> = Mutex::new(BTreeMap::new());

/// `at_ends` hears the instance being created and destroyed, and `always` hears all its life.
/// Neither hears an instance that lacks `VK_EXT_debug_utils`.
pub(super) fn create_instance(
    library: &Arc<VulkanLibrary>,
    info: InstanceCreateInfo,
    at_ends: Arc<Messenger>,
    always: Option<Arc<Messenger>>,
) -> Result<Arc<Instance>> {
    let can_hear = info.enabled_extensions.ext_debug_utils;
    let messengers = always.iter().chain([&at_ends]).filter(|_| can_hear).cloned().collect();
    CREATION.set(Some(Creation { library: library.clone(), messengers }));
    let created = VulkanLibrary::with_loader(Hooked(library.clone()))
        .map_err(Error::from_loading)
        .and_then(|hooked| Ok(guarded("vkCreateInstance", || Instance::new(hooked, info))?));
    CREATION.set(None);

    let mut instance = created?;
    restore_library(&mut instance, library)?;
    if let Some(messenger) = always.filter(|_| can_hear) {
        // SAFETY: the extension is enabled. `on_destroy` drops the messenger just before it destroys
        // the instance, and by then nothing else refers to the instance.
        let attached = unsafe { messenger.attach(&instance) }?;
        live().entry(instance.handle()).and_modify(|live| live.attached = Some(attached));
    }
    Ok(instance)
}

/// Makes `Instance::library` give the app's own library, and not one whose hooks have no context.
fn restore_library(instance: &mut Arc<Instance>, library: &Arc<VulkanLibrary>) -> Result<()> {
    let field = ptr::from_ref(instance.library()).addr();
    let whole = Arc::get_mut(instance).map(ptr::from_mut);
    let whole = whole.filter(|whole| field.wrapping_sub(whole.addr()) < size_of::<Instance>());
    let whole = whole.ok_or_else(|| {
        CallError::refused("vkCreateInstance", "this version of vulkano is not supported")
    })?;
    // SAFETY: `field` is the address of an `Arc<VulkanLibrary>` inside `whole`, to which nothing
    // else refers. vulkano keeps it so that the functions stay loaded, as `library` does too.
    unsafe { *whole.with_addr(field).cast::<Arc<VulkanLibrary>>() = library.clone() };
    Ok(())
}

fn live() -> MutexGuard<'static, BTreeMap<vk::Instance, Live>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn during_creation(call: impl FnOnce(Creation) -> vk::Result) -> vk::Result {
    CREATION.with_borrow(Clone::clone).map_or(vk::Result::ERROR_INITIALIZATION_FAILED, call)
}

struct Hooked(Arc<VulkanLibrary>);

// SAFETY: each function that it returns is the real one, or has the real one's signature.
unsafe impl Loader for Hooked {
    unsafe fn get_instance_proc_addr(
        &self,
        instance: vk::Instance,
        name: *const c_char,
    ) -> vk::PFN_vkVoidFunction {
        // SAFETY: the caller passes a C string and a valid or null instance, and casts the result
        // back to the type of the function named.
        unsafe {
            let hook = match CStr::from_ptr(name).to_bytes() {
                b"vkCreateInstance" => on_create as *const (),
                b"vkDestroyInstance" => on_destroy as *const (),
                // The real library has these answers already. Asking the loader would make it read
                // every driver's manifest again.
                b"vkEnumerateInstanceVersion" => known_version as *const (),
                b"vkEnumerateInstanceExtensionProperties" => known_extensions as *const (),
                _ => return self.0.get_instance_proc_addr(instance, name),
            };
            mem::transmute::<*const (), vk::PFN_vkVoidFunction>(hook)
        }
    }
}

unsafe extern "system" fn on_create(
    info: *const vk::InstanceCreateInfo<'_>,
    allocator: *const vk::AllocationCallbacks<'_>,
    out: *mut vk::Instance,
) -> vk::Result {
    // SAFETY: vulkano passes valid pointers, `LIVE` keeps the messengers until the instance has
    // gone, and the function is cast to the type that its name has.
    during_creation(|Creation { library, messengers }| unsafe {
        let mut links: Vec<_> = messengers.iter().map(|messenger| messenger.info()).collect();
        let info = links.iter_mut().fold(*info, |info, link| info.push_next(link));
        let result = (library.fns().v1_0.create_instance)(&info, allocator, out);
        if result == vk::Result::SUCCESS
            && let Some(real) = library.get_instance_proc_addr(*out, c"vkDestroyInstance".as_ptr())
        {
            let destroy =
                mem::transmute::<unsafe extern "system" fn(), vk::PFN_vkDestroyInstance>(real);
            live().insert(*out, Live { destroy, attached: None, _from_create_info: messengers });
        }
        result
    })
}

unsafe extern "system" fn on_destroy(
    instance: vk::Instance,
    allocator: *const vk::AllocationCallbacks<'_>,
) {
    let Some(mut live) = live().remove(&instance) else { return };
    live.attached = None;
    // SAFETY: this is the call that vulkano meant to make.
    unsafe { (live.destroy)(instance, allocator) };
}

unsafe extern "system" fn known_version(out: *mut u32) -> vk::Result {
    during_creation(|Creation { library, .. }| {
        // SAFETY: vulkano passes a valid pointer.
        unsafe { *out = library.api_version().try_into().unwrap_or(vk::API_VERSION_1_0) };
        vk::Result::SUCCESS
    })
}

unsafe extern "system" fn known_extensions(
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    // SAFETY: vulkano passes a valid `count`, and in `out` null or room for that many.
    during_creation(|Creation { library, .. }| unsafe {
        if !layer.is_null() {
            return (library.fns().v1_0.enumerate_instance_extension_properties)(layer, count, out);
        }
        let known = library.extension_properties();
        if out.is_null() {
            *count = known.len() as u32;
            return vk::Result::SUCCESS;
        }
        *count = (*count).min(known.len() as u32);
        for (at, extension) in known[..*count as usize].iter().enumerate() {
            let name = CString::new(&*extension.extension_name).unwrap_or_default();
            let raw = vk::ExtensionProperties::default().spec_version(extension.spec_version);
            out.add(at).write(raw.extension_name(&name).unwrap_or(raw));
        }
        vk::Result::SUCCESS
    })
}
