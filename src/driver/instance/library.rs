//! Loads the system's Vulkan library.

use crate::{Error, Result, plan::instance::library::places};
use std::{env, path::PathBuf, sync::Arc};
use vulkano::{LoadingError, VulkanLibrary, library::DynamicLibraryLoader};

pub(super) fn load() -> Result<Arc<VulkanLibrary>> {
    let sdk = env::var_os("VULKAN_SDK").map(PathBuf::from);
    load_first(&places(env::consts::OS, || env::current_exe().ok(), sdk.as_deref()))
}

fn load_first(places: &[PathBuf]) -> Result<Arc<VulkanLibrary>> {
    let mut tried = String::from("\nThese were tried:");
    let mut last_cause = None;
    for place in places {
        // SAFETY: these are the names that a Vulkan library has, in the places where it is kept.
        match unsafe { DynamicLibraryLoader::new(place) } {
            Ok(loader) => return VulkanLibrary::with_loader(loader).map_err(Error::from_loading),
            Err(LoadingError::LibraryLoadFailure(cause)) => {
                // After its first line, macOS lists every folder that it has looked in.
                let why = cause.to_string();
                tried += &format!("\n  {}: {}", place.display(), why.lines().next().unwrap_or(""));
                last_cause = Some(cause);
            }
            Err(other) => return Err(Error::from_loading(other)),
        }
    }
    match last_cause {
        Some(cause) => Err(Error::no_loader(cause.into(), tried)),
        // There is nowhere to look, because the library is linked in.
        None => VulkanLibrary::new().map_err(Error::from_loading),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_place_is_tried_and_listed_in_order() {
        let places = ["/absent/bundle.dylib", "/absent/sdk.dylib"];
        let error = super::load_first(&places.map(Into::into)).unwrap_err().to_string();
        let listed = error.lines().skip(2).map(|line| line.trim().split(": ").next().unwrap());
        assert!(listed.eq(places), "{error}");
    }
}
