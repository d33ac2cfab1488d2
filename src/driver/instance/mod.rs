//! Creates the instance.

mod listener;
mod messages;
mod settings;
mod system;

pub use messages::{Message, Messages};
pub(crate) use settings::Settings;
pub use system::System;

use super::{
    call::{During, guarded},
    probe::{self, Gpu},
};
use crate::{
    Error, Result,
    plan::{
        instance::{self as plan, VALIDATION_LAYER},
        version,
    },
};
use listener::Listener;
use log::LevelFilter;
use std::sync::Arc;
use vulkano::{
    VulkanError, VulkanLibrary,
    instance::{
        Instance, InstanceCreateFlags, InstanceCreateInfo, LayerProperties,
        debug::{DebugUtilsMessenger, ValidationFeatureEnable},
    },
};

/// An instance, with what keeps its messages coming.
#[derive(Clone, Debug)]
pub(crate) struct Vulkan {
    instance: Arc<Instance>,
    messages: Messages,
    _messenger: Option<Arc<DebugUtilsMessenger>>,
}

impl Vulkan {
    /// Lists the GPUs of the app's own instance, whose messages are the app's own business.
    pub fn adopt(instance: Arc<Instance>) -> Result<(Self, Vec<Gpu>)> {
        let gpus = probe::list(&instance, Vec::new)?;
        Ok((Self { instance, messages: Messages::new(), _messenger: None }, gpus))
    }

    /// Creates the instance, and lists its GPUs. There is at least one.
    pub fn start(settings: &Settings) -> Result<(Self, Vec<Gpu>)> {
        let listener = Listener::default();
        let vulkan = Self::new(settings, &listener)?;
        let instance = &vulkan.instance;
        // Not kept: while any messenger lives, a layer that the user has forced on prints nothing.
        let _messenger = instance
            .enabled_extensions()
            .ext_debug_utils
            .then(|| DebugUtilsMessenger::new(instance.clone(), listener.messenger_info()));
        let gpus = probe::list(instance, || listener.errors())?;
        for error in listener.errors() {
            log::info!("the Vulkan loader said: {error}");
        }
        Ok((vulkan, gpus))
    }

    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    pub fn messages(&self) -> &Messages {
        &self.messages
    }

    pub fn describe(settings: &Settings) -> Result<System> {
        let (vulkan, gpus) = Self::start(settings)?;
        let library = vulkan.instance.library();
        let gpus = gpus.into_iter().map(|gpu| gpu.info).collect();
        Ok(System::new(library, installed_layers(library)?, gpus))
    }

    fn new(settings: &Settings, listener: &Listener) -> Result<Self> {
        let (required, mut optional) = plan::wanted_layers(&settings.request);
        let wanted = || required.iter().chain(&optional);
        wanted().try_for_each(|name| Error::refuse_nul("the layer name", name))?;
        let library = match &settings.library {
            Some(library) => library.clone(),
            None => VulkanLibrary::new().map_err(Error::from_loading)?,
        };
        // Listing layers reads their manifests from disk, so a release build skips it.
        if wanted().next().is_some() {
            keep_installed(&library, &required, &mut optional)?;
        }

        let create = |optional: &[&str]| {
            create(settings, &library, &[&required, optional].concat(), listener)
        };
        let diagnose = |error| diagnose(error, &library, &required, listener);
        match create(&optional) {
            Ok(vulkan) => Ok(vulkan),
            Err(error) if optional.is_empty() => Err(diagnose(error)),
            Err(_) => {
                // A layer can be listed and still not load. Start without any, then add each.
                let mut vulkan = create(&[]).map_err(diagnose)?;
                let mut working = Vec::new();
                for layer in optional {
                    match create(&[&working[..], &[layer]].concat()) {
                        Ok(with_layer) => {
                            vulkan = with_layer;
                            working.push(layer);
                        }
                        Err(error) => log::warn!("going on without the layer {layer}: {error}"),
                    }
                }
                Ok(vulkan)
            }
        }
    }
}

fn installed_layers(library: &VulkanLibrary) -> Result<Vec<LayerProperties>> {
    Ok(library.layer_properties().during("vkEnumerateInstanceLayerProperties")?.collect())
}

fn keep_installed(
    library: &VulkanLibrary,
    required: &[&str],
    optional: &mut Vec<&str>,
) -> Result<()> {
    let installed = match installed_layers(library) {
        Err(error) if required.is_empty() => {
            log::warn!("going on without layers: {error}");
            Vec::new()
        }
        installed => installed?,
    };
    let is_installed = |name: &str| installed.iter().any(|layer| layer.name() == name);
    for name in optional.extract_if(.., |name| !is_installed(name)) {
        log::info!("the optional layer {name} is not installed");
    }
    let missing = required.iter().filter(|name| !is_installed(name));
    let names: Vec<_> = missing.map(|name| name.to_string()).collect();
    if names.is_empty() { Ok(()) } else { Err(Error::MissingLayers { names }) }
}

fn create(
    settings: &Settings,
    library: &Arc<VulkanLibrary>,
    layers: &[&str],
    listener: &Listener,
) -> Result<Vulkan> {
    const EXTENSIONS: &str = "vkEnumerateInstanceExtensionProperties";
    let offered = library.supported_extensions_with_layers(layers.iter().copied());
    let offered = offered.during(EXTENSIONS)?;
    let validates = layers.contains(&VALIDATION_LAYER);
    let extensions =
        plan::extensions(&settings.request, validates, offered, library.api_version())?;
    let checks =
        if extensions.ext_validation_features { plan::checks(&settings.request)? } else { vec![] };
    // What a shader prints arrives as information.
    let prints = checks.contains(&ValidationFeatureEnable::DebugPrintf);
    let default_level = if prints { LevelFilter::Info } else { LevelFilter::Warn };
    let level = settings.message_level.unwrap_or(default_level);
    let messenger = || extensions.ext_debug_utils.then(|| settings.messages.messenger_info(level));

    let mut info = settings.adjustments.apply(InstanceCreateInfo {
        flags: InstanceCreateFlags::ENUMERATE_PORTABILITY,
        application_name: Some(settings.app_name.clone()),
        application_version: settings.app_version,
        max_api_version: Some(version::to_ask_for(library.api_version())),
        enabled_layers: layers.iter().map(|name| name.to_string()).collect(),
        enabled_extensions: extensions,
        // This one hears only the instance's creation and destruction.
        debug_utils_messengers: messenger().into_iter().collect(),
        enabled_validation_features: checks,
        ..Default::default()
    });
    plan::validate(&info)?;
    // vulkano unwraps this query, which fails for an absent layer that an adjustment has added.
    let added =
        info.enabled_layers.iter().map(String::as_str).filter(|name| !layers.contains(name));
    library.supported_extensions_with_layers(added).during(EXTENSIONS)?;
    // After the adjustments, which may replace either list.
    if library.supported_extensions().ext_debug_utils {
        info.enabled_extensions.ext_debug_utils = true;
        info.debug_utils_messengers.push(listener.messenger_info());
    }

    let instance = guarded("vkCreateInstance", || Instance::new(library.clone(), info))?;
    let messenger = messenger().map(|info| DebugUtilsMessenger::new(instance.clone(), info));
    let messenger = messenger.transpose().during("vkCreateDebugUtilsMessengerEXT")?;
    Ok(Vulkan {
        instance,
        messages: settings.messages.clone(),
        _messenger: messenger.map(Arc::new),
    })
}

/// Finds the cause behind a failure to create the instance with only its required layers.
fn diagnose(
    error: Error,
    library: &Arc<VulkanLibrary>,
    required: &[&str],
    listener: &Listener,
) -> Error {
    let try_with = |layers: &[&str]| {
        let settings = Settings::new(String::new());
        create(&settings, library, layers, listener).err().and_then(|error| error.code())
    };
    match error {
        // Surface extensions come from drivers, so their absence is the first sign of none.
        Error::MissingInstanceExtensions { names, .. } => match try_with(&[]) {
            Some(VulkanError::IncompatibleDriver) => Error::no_driver(&listener.errors()),
            _ => Error::MissingInstanceExtensions { names, loader_errors: listener.errors() },
        },
        Error::Call(call) if call.code() == Some(VulkanError::IncompatibleDriver) => {
            Error::no_driver(&listener.errors())
        }
        Error::Call(call) => {
            let source = call.quoting(&listener.errors());
            if required.is_empty() || try_with(&[]).is_some() {
                return source.into();
            }
            let broken = required.iter().filter(|name| try_with(&[name]).is_some());
            let names: Vec<_> = broken.map(|name| name.to_string()).collect();
            if names.is_empty() { source.into() } else { Error::BrokenLayers { names, source } }
        }
        other => other,
    }
}
