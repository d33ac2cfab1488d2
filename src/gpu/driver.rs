//! A GPU's driver, as plain data.

use ash::vk;
use vulkano::device::physical::DriverId;

/// What a driver says of itself. Before Vulkan 1.2 it may give only its version.
#[derive(Clone, Debug, Default)]
pub(crate) struct Driver {
    /// Raw, because vulkano does not know the newest drivers.
    pub id: Option<vk::DriverId>,
    pub name: Option<String>,
    pub info: Option<String>,
    /// Packed in its vendor's own way.
    pub version: Option<u32>,
}

impl Driver {
    pub fn known_id(&self) -> Option<DriverId> {
        self.id?.try_into().ok()
    }
}
