//! Creates the instance.

mod messages;
mod settings;
mod system;

pub use messages::{Message, Messages};
pub(crate) use settings::Settings;
pub use system::System;

use super::{
    call::{During, guarded},
    probe,
};
use crate::{
    Error, Result,
    plan::instance::{self as plan, VALIDATION_LAYER},
};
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
    pub instance: Arc<Instance>,
    pub messages: Messages,
    _messenger: Option<Arc<DebugUtilsMessenger>>,
}

impl Vulkan {
    /// The app's own instance, whose messages are the app's own business.
    pub fn adopt(instance: Arc<Instance>) -> Self {
        Self { instance, messages: Messages::new(), _messenger: None }
    }

    pub fn new(settings: &Settings) -> Result<Self> {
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

        let create =
            |optional: &[&str]| create(settings, &library, &[&required, optional].concat());
        match create(&optional) {
            Ok(vulkan) => Ok(vulkan),
            Err(error) if optional.is_empty() => Err(diagnose(error, &library, &required)),
            Err(_) => {
                // A layer can be listed and still not load. Start without any, then add each.
                let mut vulkan = create(&[]).map_err(|e| diagnose(e, &library, &required))?;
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

    pub fn describe(&self) -> Result<System> {
        let library = self.instance.library();
        Ok(System {
            api_version: library.api_version(),
            layers: installed_layers(library)?,
            extensions: *library.supported_extensions(),
            gpus: probe::list(&self.instance)?.into_iter().map(|gpu| gpu.info).collect(),
        })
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

fn create(settings: &Settings, library: &Arc<VulkanLibrary>, layers: &[&str]) -> Result<Vulkan> {
    let offered = (library.supported_extensions_with_layers(layers.iter().copied()))
        .during("vkEnumerateInstanceExtensionProperties")?;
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

    let info = settings.adjustments.apply(InstanceCreateInfo {
        flags: InstanceCreateFlags::ENUMERATE_PORTABILITY,
        application_name: Some(settings.app_name.clone()),
        application_version: settings.app_version,
        // So that vulkano, too, takes a GPU's version to be the lower of its own and the loader's.
        max_api_version: Some(library.api_version()),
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
    (library.supported_extensions_with_layers(added))
        .during("vkEnumerateInstanceExtensionProperties")?;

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
fn diagnose(error: Error, library: &Arc<VulkanLibrary>, required: &[&str]) -> Error {
    let try_with = |layers: &[&str]| {
        let settings = Settings::new(String::new());
        create(&settings, library, layers).err().and_then(|error| error.code())
    };
    match error {
        // Surface extensions come from drivers, so their absence is the first sign of none.
        Error::MissingInstanceExtensions { .. }
            if try_with(&[]) == Some(VulkanError::IncompatibleDriver) =>
        {
            Error::NoDriver
        }
        Error::Call(call) if call.code() == Some(VulkanError::IncompatibleDriver) => {
            Error::NoDriver
        }
        Error::Call(source) if !required.is_empty() && try_with(&[]).is_none() => {
            let broken = required.iter().filter(|name| try_with(&[name]).is_some());
            let names: Vec<_> = broken.map(|name| name.to_string()).collect();
            if names.is_empty() { source.into() } else { Error::BrokenLayers { names, source } }
        }
        other => other,
    }
}
