//! Where to look for the Vulkan library. Pure.

use std::path::{Path, PathBuf};

const LOADER: &str = "libvulkan.1.dylib";
const MOLTEN: &str = "libMoltenVK.dylib";

/// The places to try, best first. A bare name leaves the search to the system. `os` is spelled as
/// in `std::env::consts::OS`, and `sdk` is the value of `VULKAN_SDK`.
pub(crate) fn places(
    os: &str,
    program: impl FnOnce() -> Option<PathBuf>,
    sdk: Option<&Path>,
) -> Vec<PathBuf> {
    match os {
        "macos" => on_macos(program().as_deref(), sdk),
        "ios" | "tvos" => Vec::new(),
        "windows" => vec!["vulkan-1.dll".into()],
        "android" => vec!["libvulkan.so.1".into(), "libvulkan.so".into()],
        _ => vec!["libvulkan.so.1".into()],
    }
}

/// What the app ships comes first. After that, any loader beats MoltenVK alone, which has no layers.
fn on_macos(program: Option<&Path>, sdk: Option<&Path>) -> Vec<PathBuf> {
    let folder = program.and_then(Path::parent).filter(|folder| folder.ends_with("Contents/MacOS"));
    let bundle = folder.map(|folder| folder.with_file_name("Frameworks"));
    let sdk = sdk.filter(|sdk| !sdk.as_os_str().is_empty()).map(|sdk| sdk.join("lib"));
    // The system's own search, the SDK's installer and Homebrew on Intel, Homebrew on Apple silicon.
    let system = ["", "/usr/local/lib", "/opt/homebrew/lib"].map(PathBuf::from);
    let installed: Vec<_> = sdk.into_iter().chain(system).collect();

    let mut places = Vec::new();
    let mut look = |folders: &[PathBuf], names: &[&str]| {
        places.extend(folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))));
    };
    look(bundle.as_slice(), &[LOADER, "libvulkan.dylib", MOLTEN]);
    look(&installed, &[LOADER, "libvulkan.dylib"]);
    look(&[PathBuf::new()], &["vulkan.framework/vulkan"]);
    look(&installed, &[MOLTEN]);
    look(&[PathBuf::new()], &["MoltenVK.framework/MoltenVK"]);
    places
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn on(os: &str, program: &str, sdk: &str) -> String {
        let places = places(os, || Some(program.into()), Some(sdk.as_ref()));
        places.iter().map(|place| format!("{}\n", place.display())).collect()
    }

    #[test]
    fn a_mac_is_searched_from_the_bundle_to_homebrew() {
        insta::assert_snapshot!(on("macos", "/Game.app/Contents/MacOS/game", "/sdk/macOS"), @"
        /Game.app/Contents/Frameworks/libvulkan.1.dylib
        /Game.app/Contents/Frameworks/libvulkan.dylib
        /Game.app/Contents/Frameworks/libMoltenVK.dylib
        /sdk/macOS/lib/libvulkan.1.dylib
        /sdk/macOS/lib/libvulkan.dylib
        libvulkan.1.dylib
        libvulkan.dylib
        /usr/local/lib/libvulkan.1.dylib
        /usr/local/lib/libvulkan.dylib
        /opt/homebrew/lib/libvulkan.1.dylib
        /opt/homebrew/lib/libvulkan.dylib
        vulkan.framework/vulkan
        /sdk/macOS/lib/libMoltenVK.dylib
        libMoltenVK.dylib
        /usr/local/lib/libMoltenVK.dylib
        /opt/homebrew/lib/libMoltenVK.dylib
        MoltenVK.framework/MoltenVK
        ");
    }

    #[test]
    fn a_bare_program_has_no_bundle_and_other_systems_search_for_themselves() {
        assert!(on("macos", "/work/target/debug/game", "").starts_with("libvulkan.1.dylib\n"));
        assert_eq!(on("linux", "/Game.app/Contents/MacOS/game", "/sdk"), "libvulkan.so.1\n");
        assert_eq!(on("windows", "game.exe", "/sdk"), "vulkan-1.dll\n");
        assert_eq!(on("ios", "/Game.app/game", "/sdk"), "");
    }
}
