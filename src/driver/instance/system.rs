//! What a machine offers, before any window exists.

use crate::GpuInfo;
use vulkano::{
    Version, VulkanLibrary,
    instance::{InstanceExtensions, LayerProperties},
};

/// The Vulkan that this machine has, from [`Builder::probe`](crate::Builder::probe).
#[derive(Clone)]
pub struct System {
    api_version: Version,
    layers: Vec<LayerProperties>,
    extensions: InstanceExtensions,
    gpus: Vec<GpuInfo>,
}

impl System {
    /// The loader's Vulkan version.
    pub fn api_version(&self) -> Version {
        self.api_version
    }

    /// The installed layers.
    pub fn layers(&self) -> &[LayerProperties] {
        &self.layers
    }

    /// The instance extensions on offer, without those that only a layer provides.
    pub fn extensions(&self) -> &InstanceExtensions {
        &self.extensions
    }

    /// The GPUs, in the loader's order. There is at least one.
    pub fn gpus(&self) -> &[GpuInfo] {
        &self.gpus
    }

    pub(super) fn new(
        library: &VulkanLibrary,
        layers: Vec<LayerProperties>,
        gpus: Vec<GpuInfo>,
    ) -> Self {
        Self {
            api_version: library.api_version(),
            layers,
            extensions: *library.supported_extensions(),
            gpus,
        }
    }
}

impl std::fmt::Debug for System {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("System")
            .field("api_version", &self.api_version)
            .field("layers", &self.layers.iter().map(LayerProperties::name).collect::<Vec<_>>())
            .field("extensions", &self.extensions)
            .field("gpus", &self.gpus)
            .finish()
    }
}
