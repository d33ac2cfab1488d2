//! The features and extensions that a device is created with.

use vulkano::device::{DeviceExtensions, DeviceFeatures};

/// A set that is closed under Vulkan's dependencies. vulkano adds only direct ones, asserts that
/// they are supported, and silently drops a feature whose extension is not enabled.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Enabled {
    pub features: DeviceFeatures,
    pub extensions: DeviceExtensions,
    /// Asked for, and present as core Vulkan, but not listed and so not to be enabled.
    pub promoted: DeviceExtensions,
}
