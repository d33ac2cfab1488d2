//! Debug messengers with a callback of our own.
//!
//! vulkano 0.35's callback panics on text that is not UTF-8. The loader's text need not be UTF-8,
//! because it quotes paths, and cuts each message at 511 bytes.

use crate::{
    CallError,
    driver::call::{During, catch_panic},
};
use ash::vk::{
    self, DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind,
};
use log::Level;
use std::{
    borrow::Cow,
    ffi::{CStr, c_void},
    ptr,
    sync::Arc,
};
use vulkano::{VulkanObject, instance::Instance};

const LEVELS: [(Severity, Level); 4] = [
    (Severity::ERROR, Level::Error),
    (Severity::WARNING, Level::Warn),
    (Severity::INFO, Level::Info),
    (Severity::VERBOSE, Level::Debug),
];

/// A message, with any bytes that are not UTF-8 replaced.
pub(super) struct Heard<'a> {
    pub level: Level,
    pub is_validation: bool,
    pub id: Option<Cow<'a, str>>,
    pub text: Cow<'a, str>,
}

/// Which messages to hear, and what to do with them.
pub(super) struct Messenger {
    severity: Severity,
    kinds: Kind,
    hear: Box<dyn Fn(Heard<'_>) + Send + Sync>,
}

impl Messenger {
    /// `hear` runs in the middle of a Vulkan call, and must make no Vulkan call itself.
    pub fn new(
        kinds: Kind,
        is_wanted: impl Fn(Level) -> bool,
        hear: impl Fn(Heard<'_>) + Send + Sync + 'static,
    ) -> Arc<Self> {
        let wanted = LEVELS.iter().filter(|(_, level)| is_wanted(*level));
        let severity = wanted.fold(Severity::empty(), |all, (bit, _)| all | *bit);
        Arc::new(Self { severity, kinds, hear: Box::new(hear) })
    }

    /// The create-info points to `self`, so `self` must outlive any messenger made from it.
    pub fn info(&self) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(self.severity)
            .message_type(self.kinds)
            .pfn_user_callback(Some(callback))
            .user_data(ptr::from_ref(self).cast_mut().cast())
    }

    /// # Safety
    ///
    /// `instance` has `VK_EXT_debug_utils`. The result is dropped before the instance is destroyed,
    /// at a time when no other thread can be in a call on that instance.
    pub unsafe fn attach(self: Arc<Self>, instance: &Instance) -> Result<Attached, CallError> {
        let functions = &instance.fns().ext_debug_utils;
        let create = functions.create_debug_utils_messenger_ext;
        let mut handle = vk::DebugUtilsMessengerEXT::null();
        // SAFETY: the instance has this call, and the result keeps what `info` points to.
        unsafe { create(instance.handle(), &self.info(), ptr::null(), &mut handle) }
            .during("vkCreateDebugUtilsMessengerEXT")?;
        let destroy = functions.destroy_debug_utils_messenger_ext;
        Ok(Attached { instance: instance.handle(), handle, destroy, _messenger: self })
    }
}

/// A messenger that hears an instance. It does not keep the instance alive.
pub(super) struct Attached {
    instance: vk::Instance,
    handle: vk::DebugUtilsMessengerEXT,
    destroy: vk::PFN_vkDestroyDebugUtilsMessengerEXT,
    _messenger: Arc<Messenger>,
}

impl Drop for Attached {
    fn drop(&mut self) {
        // SAFETY: the caller of `attach` promised that the instance is alive and not in use.
        unsafe { (self.destroy)(self.instance, self.handle, ptr::null()) };
    }
}

unsafe extern "system" fn callback(
    severity: Severity,
    kind: Kind,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    messenger: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: Vulkan passes valid data, whose strings are C strings or null, and the pointer that
    // `info` gave it.
    let (messenger, id, text) = unsafe {
        let data = &*data;
        (&*messenger.cast::<Messenger>(), data.message_id_name_as_c_str(), data.message_as_c_str())
    };
    let level = LEVELS.iter().find(|(bit, _)| severity.intersects(*bit));
    let heard = Heard {
        level: level.map_or(Level::Debug, |(_, level)| *level),
        is_validation: kind.intersects(Kind::VALIDATION),
        id: id.map(CStr::to_string_lossy),
        text: text.unwrap_or_default().to_string_lossy(),
    };
    // The app's logger may panic, and a panic must not unwind into the loader.
    let _ = catch_panic(|| (messenger.hear)(heard));
    vk::FALSE
}
