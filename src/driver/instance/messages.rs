//! Messages from the validation layer and the loader.

use log::{Level, LevelFilter};
use std::{
    collections::VecDeque,
    fmt,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};
use vulkano::instance::debug::{
    DebugUtilsMessageSeverity as Severity, DebugUtilsMessageType as Kind,
    DebugUtilsMessengerCallback, DebugUtilsMessengerCreateInfo,
};

const KEPT: usize = 1024;

/// The inbox for validation messages. Clones share it, and it outlives the instance, so a test can
/// drop everything and then check that there were no errors.
///
/// It listens while a builder, a [`Ready`](crate::Ready) or a [`Presenter`](crate::Presenter) of
/// that instance lives, and again as the instance is destroyed. It hears nothing in between, when
/// only vulkano's objects are left, so keep the `Ready` for as long as the device is in use.
///
/// Messages also go to `log`, with the target `vkstage::vulkan`. They arrive in the middle of a
/// Vulkan call, where no other may be made. That is why there is an inbox and not a callback, and
/// why a logger must not call Vulkan.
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
pub struct Messages(Arc<Mutex<Inbox>>);

#[derive(Debug, Default)]
struct Inbox {
    errors: usize,
    unread: VecDeque<Message>,
}

/// One message from the validation layer or the loader. It prints as its text.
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

    fn receive(&self, message: Message, is_validation: bool, filter: LevelFilter) {
        if is_validation && message.level == Level::Error {
            self.inbox().errors += 1;
        }
        if message.level <= filter {
            log::log!(target: "vkstage::vulkan", message.level, "{message}");
            let unread = &mut self.inbox().unread;
            if unread.len() == KEPT {
                unread.pop_front();
            }
            unread.push_back(message);
        }
    }

    pub(super) fn messenger_info(&self, filter: LevelFilter) -> DebugUtilsMessengerCreateInfo {
        const LEVELS: [(Severity, Level); 4] = [
            (Severity::ERROR, Level::Error),
            (Severity::WARNING, Level::Warn),
            (Severity::INFO, Level::Info),
            (Severity::VERBOSE, Level::Debug),
        ];
        let messages = self.clone();
        // SAFETY: the callback makes no Vulkan call. It stores the message and logs it, and the
        // docs of `Messages` hold loggers to the same rule.
        let callback = unsafe {
            DebugUtilsMessengerCallback::new(move |severity, kind, data| {
                let level = LEVELS.iter().find(|(bit, _)| severity.intersects(*bit));
                let message = Message {
                    level: level.map_or(Level::Debug, |(_, level)| *level),
                    id: data.message_id_name.map(str::to_owned),
                    text: data.message.to_owned(),
                };
                messages.receive(message, kind.intersects(Kind::VALIDATION), filter);
            })
        };
        let wanted = LEVELS.iter().filter(|(_, level)| *level <= filter);
        DebugUtilsMessengerCreateInfo {
            message_severity: wanted.fold(Severity::ERROR, |all, (bit, _)| all | *bit),
            // vulkano's default leaves validation messages out.
            message_type: Kind::GENERAL | Kind::VALIDATION | Kind::PERFORMANCE,
            ..DebugUtilsMessengerCreateInfo::user_callback(callback)
        }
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
