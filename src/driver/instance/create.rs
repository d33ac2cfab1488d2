//! Creates the instance with the layers that work, or finds out why it cannot.

use super::{Settings, hooks, listener::Listener};
use crate::{
    Error, Result,
    driver::call::During,
    plan::{
        instance::{self as plan, VALIDATION_LAYER},
        version,
    },
    registry,
};
use log::LevelFilter;
use std::sync::Arc;
use vulkano::{
    VulkanError, VulkanLibrary,
    instance::{
        Instance, InstanceCreateFlags, InstanceCreateInfo, InstanceExtensions, LayerProperties,
        debug::ValidationFeatureEnable,
    },
};

pub(super) struct Created {
    pub instance: Arc<Instance>,
    /// What the loader and the instance's layers offer between them.
    pub offered: InstanceExtensions,
}

pub(super) fn instance(
    settings: &Settings,
    library: &Arc<VulkanLibrary>,
    listener: &Listener,
) -> Result<Created> {
    let (required, mut optional) = plan::wanted_layers(&settings.request);
    // Listing layers reads their manifests from disk, so a release build skips it.
    if !required.is_empty() || !optional.is_empty() {
        keep_installed(library, &required, &mut optional)?;
    }

    let create = |optional: &[&str]| {
        with_layers(settings, library, &[&required, optional].concat(), listener)
    };
    let diagnose = |error| diagnose(error, library, &required, listener);
    match create(&optional) {
        Ok(created) => Ok(created),
        Err(error) if optional.is_empty() => Err(diagnose(error)),
        Err(_) => {
            // A layer can be listed and still not load. Start without any, then add each.
            let mut created = create(&[]).map_err(diagnose)?;
            let mut working = Vec::new();
            for layer in optional {
                match create(&[&working[..], &[layer]].concat()) {
                    Ok(with_layer) => {
                        created = with_layer;
                        working.push(layer);
                    }
                    Err(error) => log::warn!("going on without the layer {layer}: {error}"),
                }
            }
            Ok(created)
        }
    }
}

/// Creates an instance with nothing but `layers`, and drops it. Returns the code if that fails.
pub(super) fn trial(
    library: &Arc<VulkanLibrary>,
    layers: &[&str],
    listener: &Listener,
) -> Option<VulkanError> {
    with_layers(&Settings::new(String::new()), library, layers, listener).err()?.code()
}

pub(super) fn installed_layers(library: &VulkanLibrary) -> Result<Vec<LayerProperties>> {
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
    if names.is_empty() {
        return Ok(());
    }
    Err(Error::MissingLayers { names, details: String::new() })
}

fn with_layers(
    settings: &Settings,
    library: &Arc<VulkanLibrary>,
    layers: &[&str],
    listener: &Listener,
) -> Result<Created> {
    const EXTENSIONS: &str = "vkEnumerateInstanceExtensionProperties";
    let request = &settings.request;
    let offered = library.supported_extensions_with_layers(layers.iter().copied());
    let offered = offered.during(EXTENSIONS)?;
    let validates = layers.contains(&VALIDATION_LAYER);
    let extensions = plan::extensions(request, validates, offered, library.api_version())?;
    for name in registry::names(request.optional.extensions - extensions) {
        log::debug!("left out the optional {name}, which the loader does not offer");
    }
    let checks = if extensions.ext_validation_features { plan::checks(request)? } else { vec![] };
    // A shader's debug-printf output arrives at the level `Info`, which the default would drop.
    let prints = checks.contains(&ValidationFeatureEnable::DebugPrintf);
    let default_level = if prints { LevelFilter::Info } else { LevelFilter::Warn };
    let level = settings.message_level.unwrap_or(default_level);
    let prints_all = request.users_validation == Some(true);
    let inbox = extensions.ext_debug_utils.then(|| settings.messages.messenger(level, prints_all));

    let mut info = settings.adjustments.apply(InstanceCreateInfo {
        flags: InstanceCreateFlags::ENUMERATE_PORTABILITY,
        application_name: Some(settings.app_name.clone()),
        application_version: settings.app_version,
        max_api_version: Some(version::to_ask_for(library.api_version(), request.version)),
        enabled_layers: layers.iter().map(|name| name.to_string()).collect(),
        enabled_extensions: extensions,
        enabled_validation_features: checks,
        ..Default::default()
    });
    plan::validate(&info)?;
    // vulkano unwraps this query, which fails for an absent layer that an adjustment has added.
    let added =
        info.enabled_layers.iter().map(String::as_str).filter(|name| !layers.contains(name));
    library.supported_extensions_with_layers(added).during(EXTENSIONS)?;
    // The listener needs this extension. It is added after the app's adjustments, because those may
    // replace the whole set.
    info.enabled_extensions.ext_debug_utils |= library.supported_extensions().ext_debug_utils;
    listener.expect_layers(&info.enabled_layers);

    let instance = hooks::create_instance(library, info, listener.messenger(), inbox)?;
    Ok(Created { instance, offered })
}

/// Finds the cause behind a failure to create the instance with only its required layers.
fn diagnose(
    error: Error,
    library: &Arc<VulkanLibrary>,
    required: &[&str],
    listener: &Listener,
) -> Error {
    let try_with = |layers: &[&str]| trial(library, layers, listener);
    match error {
        // Surface extensions come from drivers, so on a machine with no driver this error is first.
        Error::MissingInstanceExtensions { .. } => match try_with(&[]) {
            Some(VulkanError::IncompatibleDriver) => Error::NoDriver,
            _ => error,
        },
        Error::Call(call) if call.code() == Some(VulkanError::IncompatibleDriver) => {
            Error::NoDriver
        }
        Error::Call(source) if !required.is_empty() && try_with(&[]).is_none() => {
            let broken = required.iter().filter(|name| try_with(&[name]).is_some());
            let names: Vec<_> = broken.map(|name| name.to_string()).collect();
            if names.is_empty() {
                return source.into();
            }
            Error::BrokenLayers { names, source, details: String::new() }
        }
        other => other,
    }
}
