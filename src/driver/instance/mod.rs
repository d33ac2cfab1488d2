//! The instance and its GPUs.

mod causes;
mod create;
mod hooks;
mod library;
mod listener;
mod messages;
mod messenger;
mod settings;
mod system;

pub use messages::{Message, Messages};
pub(crate) use settings::Settings;
pub use system::System;

use super::{
    probe::{self, Gpu},
    timed,
};
use crate::{
    Error, Result,
    plan::{
        instance::{VALIDATION_LAYER, wanted_layers},
        version,
    },
};
use create::Created;
use listener::Listener;
use std::sync::Arc;
use vulkano::{VulkanError, instance::Instance};

/// An instance, with what has been heard from it.
#[derive(Clone, Debug)]
pub(crate) struct Vulkan {
    instance: Arc<Instance>,
    messages: Messages,
    /// `None` for the app's own instance, whose creation was not heard.
    listener: Option<Listener>,
}

impl Vulkan {
    /// Lists the GPUs of an instance that the app has made. No messenger is added to it.
    pub fn adopt(instance: Arc<Instance>) -> Result<(Self, Vec<Gpu>)> {
        let vulkan = Self { instance, messages: Messages::new(), listener: None };
        let gpus = vulkan.list_gpus()?;
        Ok((vulkan, gpus))
    }

    /// Creates the instance, and lists its GPUs. There is at least one.
    pub fn start(settings: &Settings) -> Result<(Self, Vec<Gpu>)> {
        let settings = &settings.with_users_validation();
        let request = &settings.request;
        let (required, optional) = wanted_layers(request);
        let mut layers = required.iter().chain(&optional);
        layers.try_for_each(|name| Error::refuse_nul("the layer name", name))?;
        let library = match &settings.library {
            Some(library) => library.clone(),
            None => timed("loading the Vulkan library", library::load)?,
        };

        let listener = Listener::default();
        let create = || create::instance(settings, &library, &listener);
        let Created { instance, offered } = timed("creating the instance", create)
            .map_err(|error| causes::explain(error, &listener))?;
        log_instance(&instance, &listener, request.users_validation == Some(true));
        let vulkan = Self {
            instance,
            messages: settings.messages.clone(),
            listener: Some(listener.clone()),
        };
        let mut gpus = {
            // This messenger is dropped once the GPUs are listed. A validation layer that the user
            // has forced on prints its own messages only while the instance has no messenger.
            let _attached = vulkan.instance.enabled_extensions().ext_debug_utils.then(|| {
                // SAFETY: it is dropped before `vulkan`, which no other thread has yet.
                unsafe { listener.messenger().attach(&vulkan.instance) }
            });
            timed("listing the GPUs", || vulkan.list_gpus())?
        };

        let errors: Arc<[String]> = listener.errors().into();
        errors.iter().for_each(|error| log::info!("the Vulkan loader said: {error}"));
        let loader = library.api_version();
        let is_our_limit =
            vulkan.instance.max_api_version() == version::to_ask_for(loader, request.version);
        for gpu in &mut gpus {
            gpu.edit(|facts| {
                facts.loader_errors = errors.clone();
                facts.limiting_loader = facts.limiting_loader.or(is_our_limit.then_some(loader));
                facts.leeway = Some(offered);
            });
        }
        Ok((vulkan, gpus))
    }

    pub fn describe(settings: &Settings) -> Result<System> {
        let (vulkan, gpus) = Self::start(settings)?;
        let library = vulkan.instance.library();
        let gpus = gpus.into_iter().map(|gpu| gpu.info).collect();
        Ok(System::new(library, create::installed_layers(library)?, gpus))
    }

    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    pub fn messages(&self) -> &Messages {
        &self.messages
    }

    /// Adds to an error of start-up the layers and variables that may be behind it.
    pub fn explain(&self, error: Error) -> Error {
        causes::explain(error, &self.listener())
    }

    /// Lines for an error to end with, when a GPU that was asked for is not listed.
    pub fn what_may_hide_a_gpu(&self) -> String {
        causes::hiding_gpus(&self.listener())
    }

    /// Whether the loader has put this layer into the instance, asked for or not.
    pub fn has_layer(&self, name: &str) -> bool {
        self.listener().has_layer(name)
    }

    fn listener(&self) -> Listener {
        self.listener.clone().unwrap_or_else(|| {
            // Nothing heard the app's own instance being made. The loader puts the same implicit
            // layers into every instance, so listening to a trial one tells which they are.
            let listener = Listener::default();
            listener.expect_layers(self.instance.enabled_layers());
            create::trial(self.instance.library(), &[], &listener);
            listener
        })
    }

    fn list_gpus(&self) -> Result<Vec<Gpu>> {
        let failure = match probe::list(&self.instance) {
            Ok(gpus) if gpus.is_empty() => None,
            Ok(gpus) => return Ok(gpus),
            // When no driver has a GPU, the loader gives this code and not an empty list.
            Err(call) if call.code() == Some(VulkanError::InitializationFailed) => Some(call),
            Err(call) => return Err(self.explain(call.into())),
        };
        Err(causes::no_gpu(failure, &self.listener()))
    }
}

fn log_instance(instance: &Instance, listener: &Listener, user_wants_validation: bool) {
    let layers = instance.enabled_layers();
    log::debug!(
        "the instance has Vulkan {} of loader {}, with the extensions {:?}, the layers {layers:?} \
         and the implicit layers {:?}",
        instance.max_api_version(),
        instance.library().api_version(),
        instance.enabled_extensions(),
        listener.foreign_layers(),
    );
    if user_wants_validation && !layers.iter().any(|name| name == VALIDATION_LAYER) {
        log::warn!(
            "{} is set, but {VALIDATION_LAYER} does not load",
            settings::VALIDATION_VARIABLE
        );
    }
}
