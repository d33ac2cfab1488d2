//! Which Vulkan version to ask for, and whether a GPU's will do. Pure.

use crate::{GpuInfo, Reason};
use vulkano::Version;

/// The `max_api_version` for an instance. Only a 1.0 loader limits a GPU, and it refuses more.
///
/// It goes beyond what vulkano knows only along with the loader, or as far as the app has
/// `required`. Loaders warn of each layer that is older than the app, and loaders before 1.3.227 switch
/// off an implicit layer that is: <https://github.com/KhronosGroup/Vulkan-Loader/pull/1011>.
pub(crate) fn to_ask_for(loader: Version, required: Version) -> Version {
    if loader < Version::V1_1 { loader } else { loader.max(Version::HEADER_VERSION).max(required) }
}

/// The GPU as an instance that is made again for `required` would have it.
pub(super) fn raised(gpu: GpuInfo, required: Version) -> GpuInfo {
    let Some(loader) = gpu.limiting_loader().filter(|_| gpu.leeway().is_some()) else { return gpu };
    let raised = usable(gpu.own_api_version(), to_ask_for(loader, without_patch(required)));
    if raised > gpu.api_version() { gpu.edit(|facts| facts.api_version = raised) } else { gpu }
}

/// The version that an app can use. An instance's limit has no say in patch numbers.
pub(crate) fn usable(own: Version, limit: Version) -> Version {
    if without_patch(own) <= limit { own } else { limit }
}

pub(super) fn check(gpu: &GpuInfo, required: Version) -> Result<(), Reason> {
    let own = gpu.own_api_version();
    let usable = gpu.api_version();
    if own < required {
        Err(Reason::OldVersion { required, found: own })
    } else if usable < without_patch(required) {
        let is_apps_limit = gpu.limiting_loader().is_none();
        Err(Reason::OldLoader { required, found: usable, is_apps_limit })
    } else {
        Ok(())
    }
}

pub(super) fn without_patch(version: Version) -> Version {
    Version::major_minor(version.major, version.minor)
}
