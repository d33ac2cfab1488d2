//! The features and extensions that a device is created with.

use vulkano::{
    device::{DeviceExtensions, DeviceFeatures},
    instance::InstanceExtensions,
};

/// A set that is closed under Vulkan's dependencies. vulkano adds only direct dependencies, panics
/// if one is not supported, and silently drops a feature whose extension is not enabled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Enabled {
    /// What the driver is told.
    pub sent: Capabilities,
    /// What the app asked for and has, but the GPU does not list: extensions that are core Vulkan
    /// there, and features whose alias is an extension that is sent.
    pub implied: Capabilities,
    /// What the instance lacks for this, and must be made again with.
    pub instance: InstanceExtensions,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Capabilities {
    pub features: DeviceFeatures,
    pub extensions: DeviceExtensions,
}

impl Capabilities {
    /// Extensions first, so that a feature can use the extension that the app chose for it.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        crate::registry::names(self.extensions).chain(crate::registry::names(self.features))
    }

    pub fn without(self, other: Self) -> Self {
        Self {
            features: self.features - other.features,
            extensions: self.extensions - other.extensions,
        }
    }
}
