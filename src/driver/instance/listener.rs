//! Hears the loader's errors during set-up. Only the loader knows why a driver does not load.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use vulkano::instance::debug::{
    DebugUtilsMessageSeverity, DebugUtilsMessageType, DebugUtilsMessengerCallback,
    DebugUtilsMessengerCreateInfo,
};

const KEPT: usize = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Listener(Arc<Mutex<Vec<String>>>);

impl Listener {
    /// Each error once, oldest first.
    pub fn errors(&self) -> Vec<String> {
        self.heard().clone()
    }

    pub fn messenger_info(&self) -> DebugUtilsMessengerCreateInfo {
        let listener = self.clone();
        // SAFETY: the callback makes no Vulkan call.
        let callback = unsafe {
            DebugUtilsMessengerCallback::new(move |_, _, data| listener.hear(data.message))
        };
        DebugUtilsMessengerCreateInfo {
            message_severity: DebugUtilsMessageSeverity::ERROR,
            message_type: DebugUtilsMessageType::GENERAL,
            ..DebugUtilsMessengerCreateInfo::user_callback(callback)
        }
    }

    fn hear(&self, message: &str) {
        let line = message.trim().replace(char::is_control, " ");
        let mut heard = self.heard();
        if heard.len() < KEPT && !heard.contains(&line) {
            heard.push(line);
        }
    }

    fn heard(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
