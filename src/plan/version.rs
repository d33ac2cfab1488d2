//! Which Vulkan version to ask for, and whether a GPU's will do. Pure.

use crate::{GpuInfo, Reason};
use vulkano::Version;

/// The `max_api_version` for an instance. Only a 1.0 loader limits a GPU, and it refuses more.
///
/// It goes beyond what vulkano knows only along with the loader, since some older loaders switch
/// off each implicit layer that is older than the app.
pub(crate) fn to_ask_for(loader: Version) -> Version {
    if loader < Version::V1_1 { loader } else { loader.max(Version::HEADER_VERSION) }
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

fn without_patch(version: Version) -> Version {
    Version::major_minor(version.major, version.minor)
}
