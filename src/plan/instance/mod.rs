//! Chooses the instance's layers, extensions and checks. Pure.

pub(crate) mod library;
pub(crate) mod mixed;
mod request;
pub(crate) mod suspects;
pub(crate) mod system_choice;

pub(crate) use request::{InstanceRequest, parse_switch};
pub use request::{InstanceRequirement, Layer, Validation};

use super::version::without_patch;
use crate::{
    Error, Report, Result,
    registry::{self, Level, Need},
};
use vulkano::{
    Version,
    instance::{
        InstanceCreateInfo, InstanceExtensions,
        debug::ValidationFeatureEnable::{
            self, DebugPrintf, GpuAssisted, GpuAssistedReserveBindingSlot,
        },
    },
};

pub(crate) const VALIDATION_LAYER: &str = "VK_LAYER_KHRONOS_validation";

/// The layers that the app wants: the required ones, and the optional ones.
pub(crate) fn wanted_layers(request: &InstanceRequest) -> (Vec<&str>, Vec<&str>) {
    let mut required = Vec::new();
    let is_required =
        request.validation() == Validation::Required || !request.required.checks.is_empty();
    let names = request.required.layers.iter().map(String::as_str);
    extend_unique(&mut required, names.chain(is_required.then_some(VALIDATION_LAYER)));

    let mut optional = Vec::new();
    let is_wanted = request.validation() == Validation::IfAvailable;
    let names = request.optional.layers.iter().map(String::as_str);
    let names = names.chain(is_wanted.then_some(VALIDATION_LAYER));
    extend_unique(&mut optional, names.filter(|name| !required.contains(name)));
    (required, optional)
}

fn extend_unique<T: PartialEq>(list: &mut Vec<T>, items: impl Iterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

/// The instance extensions to enable. `offered` is what the loader and the chosen layers offer
/// between them.
pub(crate) fn extensions(
    request: &InstanceRequest,
    validates: bool,
    offered: InstanceExtensions,
    version: Version,
) -> Result<InstanceExtensions> {
    let InstanceRequest { required, optional, .. } = request;
    let required = required.extensions
        | InstanceExtensions {
            khr_surface: !request.surface.is_empty(),
            ext_validation_features: !required.checks.is_empty(),
            ..InstanceExtensions::empty()
        };
    let may_present = required.khr_surface || optional.extensions.khr_surface;
    let optional = optional.extensions
        | InstanceExtensions {
            // Without it, a GPU below Vulkan 1.1 can have no feature from an extension.
            khr_get_physical_device_properties2: true,
            khr_portability_enumeration: true,
            // vulkano needs it to list present modes on GPUs with exclusive full screen.
            khr_get_surface_capabilities2: may_present,
            ext_swapchain_colorspace: may_present,
            // The presenter needs it to use present fences, on the GPUs that have them.
            ext_surface_maintenance1: may_present,
            ext_debug_utils: validates,
            ext_validation_features: validates && !optional.checks.is_empty(),
            ..InstanceExtensions::empty()
        };
    let mut enabled = InstanceExtensions::empty();
    let mut add = |name| closure(name, offered, version).map(|set| enabled |= set).is_some();
    let mut names: Vec<_> = registry::names(required).filter(|name| !add(name)).collect();
    // Only one of the two X11 surface extensions is enabled. With XCB's, Mesa 22's device-select
    // layer connects to the X server for each listing of the GPUs, which costs 2% of start-up.
    let (own, other) = (request.surface, stand_in(request.surface));
    if !registry::names(own).chain(registry::names(other)).any(add) {
        names.extend(registry::names((own | other) - required));
    }
    if !names.is_empty() {
        return Err(Error::missing_instance_extensions(names));
    }
    let optional = registry::names(optional).filter_map(|name| closure(name, offered, version));
    Ok(optional.fold(enabled, |all, set| all | set))
}

/// Adds to `request` the instance extensions and the version that the fit GPUs' plans need. Returns
/// whether that is more than the present instance has, whose `max_api_version` is `limit`.
pub(crate) fn widen(request: &mut InstanceRequest, report: &Report, limit: Version) -> bool {
    let mut is_wider = false;
    for verdict in report.ranking() {
        let (extensions, version) = (verdict.enabled().instance, verdict.gpu().api_version());
        request.optional.extensions |= extensions;
        request.version = request.version.max(without_patch(version));
        is_wider |= !extensions.is_empty() || without_patch(version) > limit;
    }
    is_wider
}

/// The extension that can make the surface if the window's `own` is missing. Only X11 has one:
/// XCB's extension can stand in for Xlib's, and the other way round.
pub(crate) fn stand_in(own: InstanceExtensions) -> InstanceExtensions {
    InstanceExtensions {
        khr_xcb_surface: own.khr_xlib_surface,
        khr_xlib_surface: own.khr_xcb_surface,
        ..InstanceExtensions::empty()
    }
}

/// The extension `name` and every extension that it depends on. `None` unless each of them is
/// offered, or is part of Vulkan `version`.
fn closure(
    name: &str,
    mut offered: InstanceExtensions,
    version: Version,
) -> Option<InstanceExtensions> {
    let extension = registry::find_extension(name)?;
    let Level::Instance(field) = extension.level else { return None };
    let mut set = InstanceExtensions::empty();
    if !*field(&mut offered) {
        return (version >= extension.core?).then_some(set);
    }
    *field(&mut set) = true;
    let follow = |way: &&[Need]| {
        way.iter().try_fold(set, |set, need| match *need {
            Need::Api(needed) => (version >= needed).then_some(set),
            Need::Ext(name) => Some(set | closure(name, offered, version)?),
        })
    };
    if extension.needs.is_empty() { Some(set) } else { extension.needs.iter().find_map(follow) }
}

/// The extra validation checks to run, where the layer can take any.
pub(crate) fn checks(request: &InstanceRequest) -> Result<Vec<ValidationFeatureEnable>> {
    let with = |checks: &[_], check| {
        let mut checks = checks.to_vec();
        let companion = (check == GpuAssistedReserveBindingSlot).then_some(GpuAssisted);
        extend_unique(&mut checks, companion.into_iter().chain([check]));
        Some(checks).filter(|all| !(all.contains(&GpuAssisted) && all.contains(&DebugPrintf)))
    };
    let required = request.required.checks.iter().try_fold(vec![], |all, &check| with(&all, check));
    let required = required.ok_or_else(|| {
        let problem = "vulkano does not allow GpuAssisted and DebugPrintf together";
        Error::invalid("the set of validation checks", problem)
    })?;
    let optional = request.optional.checks.iter();
    Ok(optional.fold(required, |all, &check| with(&all, check).unwrap_or(all)))
}

/// Refuses what `Instance::new` would panic on.
pub(crate) fn validate(info: &InstanceCreateInfo) -> Result<()> {
    Error::refuse_nul("the app name", info.application_name.as_deref().unwrap_or_default())?;
    Error::refuse_nul("the engine name", info.engine_name.as_deref().unwrap_or_default())?;
    info.enabled_layers.iter().try_for_each(|name| Error::refuse_nul("the layer name", name))?;
    let versions = [
        ("the app version", info.application_version),
        ("the engine version", info.engine_version),
        ("the API version", info.max_api_version.unwrap_or_default()),
    ];
    match versions.into_iter().find(|(_, version)| u32::try_from(*version).is_err()) {
        Some((what, version)) => Err(Error::invalid(
            format!("{what} {version}"),
            "Vulkan's versions go up to 1023.1023.4095",
        )),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_app_decides_on_validation_before_the_user_and_the_user_before_the_build() {
        let validates = |validation, value| {
            let users_validation = parse_switch(value);
            let request = InstanceRequest { validation, users_validation, ..Default::default() };
            wanted_layers(&request) != (vec![], vec![])
        };
        assert!(validates(None, "1") && validates(None, " On") && !validates(None, "0"));
        assert!(!validates(Some(Validation::Off), "1"));
        assert!(validates(Some(Validation::IfAvailable), "0"));
        assert_eq!(validates(None, "maybe"), cfg!(debug_assertions));
    }

    #[test]
    fn an_optional_extension_brings_what_it_depends_on() {
        let mut request = InstanceRequest::default();
        request.optional.extensions.khr_xcb_surface = true;
        let alone = request.optional.extensions;
        let both = InstanceExtensions { khr_surface: true, ..alone };
        let enabled = |offered| extensions(&request, false, offered, Version::V1_3).unwrap();
        assert_eq!(enabled(both), both);
        assert_eq!(enabled(alone), InstanceExtensions::empty());
    }

    #[test]
    fn the_other_x11_extension_is_enabled_only_if_the_windows_own_is_missing() {
        let base = InstanceExtensions { khr_surface: true, ..InstanceExtensions::empty() };
        let xcb = InstanceExtensions { khr_xcb_surface: true, ..InstanceExtensions::empty() };
        let xlib = InstanceExtensions { khr_xlib_surface: true, ..InstanceExtensions::empty() };
        for (own, other) in [(xcb, xlib), (xlib, xcb)] {
            let request = InstanceRequest { surface: own, ..InstanceRequest::default() };
            let enabled = |offered| extensions(&request, false, offered, Version::V1_3).unwrap();
            assert_eq!(enabled(base | own | other), base | own);
            assert_eq!(enabled(base | other), base | other);
        }
    }
}
