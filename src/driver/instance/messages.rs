//! Messages from the validation layer and the loader.

use super::messenger::{Heard, Messenger};
use ash::vk::DebugUtilsMessageTypeFlagsEXT as Kind;
use log::{Level, LevelFilter};
use std::{
    collections::VecDeque,
    fmt,
    io::{self, Write},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

const KEPT: usize = 1024;
const TARGET: &str = "vkstage::vulkan";

/// The inbox for validation messages. Clones share it, and it outlives the instance, so a test can
/// drop everything and then check that there were no errors.
///
/// It listens for as long as the instance lives, even when only vulkano's objects are left.
///
/// Messages also go to `log`, with the target `vkstage::vulkan`. A validation error that no logger
/// takes is printed to standard error instead, unless the
/// [`message_level`](crate::Builder::message_level) is `Off`.
///
/// Messages arrive in the middle of a Vulkan call, where no other Vulkan call may be made. That is
/// why there is an inbox and not a callback, and why a logger must not call Vulkan.
///
/// ```
/// use vkstage::{Builder, Validation};
///
/// # let window = testkit::window();
/// let builder = Builder::new("Hello").validation(Validation::Required);
/// let messages = builder.messages().clone();
/// drop(builder.surface(window)?.select()?.build()?);
///
/// for message in messages.take() {
///     eprintln!("{}: {message}", message.level());
/// }
/// assert_eq!(messages.error_count(), 0);
/// # Ok::<(), vkstage::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "VkDebugUtilsMessengerEXT")]
pub struct Messages(Arc<Mutex<Inbox>>);

#[derive(Debug, Default)]
struct Inbox {
    errors: usize,
    unread: VecDeque<Message>,
}

/// One message from the validation layer or the loader. It prints as its text, in which any bytes
/// that are not UTF-8 are replaced.
#[derive(Clone, Debug)]
pub struct Message {
    level: Level,
    id: Option<String>,
    text: String,
}

impl Messages {
    /// How many validation errors there have been, whatever the level filter. The loader's own
    /// errors, such as a driver that does not load, are not counted.
    pub fn error_count(&self) -> usize {
        self.inbox().errors
    }

    /// Takes the unread messages, oldest first. Only the newest 1,024 are kept.
    pub fn take(&self) -> Vec<Message> {
        std::mem::take(&mut self.inbox().unread).into()
    }

    pub(super) fn new() -> Self {
        Self(Arc::default())
    }

    fn inbox(&self) -> MutexGuard<'_, Inbox> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn receive(&self, heard: Heard<'_>, filter: LevelFilter, prints_all: bool) {
        let Heard { level, is_validation, id, text } = heard;
        let is_validation_error = is_validation && level == Level::Error;
        if is_validation_error {
            self.inbox().errors += 1;
        }
        if level > filter {
            return;
        }
        if log::log_enabled!(target: TARGET, level) {
            log::log!(target: TARGET, level, "{text}");
        } else if is_validation_error || prints_all {
            // Unlike `eprintln!`, this does not panic if the stream is closed.
            let _ = writeln!(io::stderr(), "{level} {text}");
        }
        let unread = &mut self.inbox().unread;
        if unread.len() == KEPT {
            unread.pop_front();
        }
        unread.push_back(Message { level, id: id.map(Into::into), text: text.into() });
    }

    /// Of the messages that no logger takes, validation errors go to standard error. With
    /// `prints_all`, so do the rest.
    pub(super) fn messenger(&self, filter: LevelFilter, prints_all: bool) -> Arc<Messenger> {
        let messages = self.clone();
        Messenger::new(
            Kind::GENERAL | Kind::VALIDATION | Kind::PERFORMANCE,
            |level| level <= filter || level == Level::Error,
            move |heard| messages.receive(heard, filter, prints_all),
        )
    }
}

impl Message {
    /// How severe it is. Vulkan's "verbose" is `Level::Debug`.
    pub fn level(&self) -> Level {
        self.level
    }

    /// The rule that it is about, such as `VUID-vkCreateDevice-ppEnabledExtensionNames-01387`.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
