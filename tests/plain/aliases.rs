//! The docs can be searched by Vulkan's names.

use std::{fs, path::Path};

#[test]
fn each_call_of_the_set_up_leads_to_the_method_that_makes_it() {
    let cases = [
        ("vkCreateInstance", "no_surface.rs", "window"),
        ("vkCreateXlibSurfaceKHR", "no_surface.rs", "surface"),
        ("vkCreateHeadlessSurfaceEXT", "no_surface.rs", "headless"),
        ("vkEnumerateInstanceLayerProperties", "no_surface.rs", "probe"),
        ("vkEnumeratePhysicalDevices", "with_surface.rs", "gpus"),
        ("vkGetPhysicalDeviceSurfaceSupportKHR", "with_surface.rs", "select"),
        ("vkCreateDevice", "selected.rs", "build"),
        ("vkCreateSwapchainKHR", "selected.rs", "build_with_presenter"),
    ];
    for (call, file, method) in cases {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/stage").join(file);
        let source = fs::read_to_string(path).unwrap();
        let after = source.split(&format!("alias = {call:?}")).nth(1);
        let found = after.and_then(|after| after.split("pub fn ").nth(1)?.split('(').next());
        assert_eq!(found, Some(method), "{call}");
    }
}
