//! Made-up GPUs.

use ash::vk;
use std::ffi::CStr;

/// A made-up GPU. Whatever is not set here is the real driver's.
#[derive(Clone, Debug)]
pub struct Gpu {
    /// Its name.
    pub name: &'static str,
    /// Its type.
    pub device_type: vk::PhysicalDeviceType,
    /// Each family's flags, its queue count, and whether it presents. The first must draw.
    pub families: Vec<(vk::QueueFlags, u32, bool)>,
    /// Changes its limits. A swapchain larger than its largest image is reported as invalid.
    pub limits: fn(&mut vk::PhysicalDeviceLimits),
    /// Changes the surface's capabilities. A swapchain outside a changed range of extents is
    /// reported as invalid. The real images have the window's size, so ask for none larger.
    pub capabilities: fn(&mut vk::SurfaceCapabilitiesKHR),
    /// Replaces the surface's formats.
    pub formats: Option<Vec<(vk::Format, vk::ColorSpaceKHR)>>,
    /// Replaces the surface's present modes. The real driver is always given `FIFO` then.
    pub present_modes: Option<Vec<vk::PresentModeKHR>>,
    /// Replaces its driver's ID, name and packed version.
    pub driver: Option<(vk::DriverId, &'static CStr, u32)>,
    /// Replaces its packed Vulkan version.
    pub api_version: Option<u32>,
    /// Replaces its UUID.
    pub uuid: Option<[u8; 16]>,
    /// Replaces its vendor's ID and its own.
    pub ids: Option<[u32; 2]>,
    /// Gives it `VK_EXT_pci_bus_info`, with this domain, bus, device and function.
    pub pci_address: Option<[u32; 4]>,
    /// Whether creating a device fails with these features, though it lists them.
    pub refuses: fn(&vk::PhysicalDeviceFeatures) -> bool,
}

impl Gpu {
    /// A GPU with one queue that does everything.
    pub fn new(name: &'static str, device_type: vk::PhysicalDeviceType) -> Self {
        let flags = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE | vk::QueueFlags::TRANSFER;
        let families = vec![(flags, 1, true)];
        Self {
            name,
            device_type,
            families,
            limits: |_| {},
            capabilities: |_| {},
            formats: None,
            present_modes: None,
            driver: None,
            api_version: None,
            uuid: None,
            ids: None,
            pci_address: None,
            refuses: |_| false,
        }
    }

    /// A discrete GPU called `Discrete`.
    pub fn discrete() -> Self {
        Self::new("Discrete", vk::PhysicalDeviceType::DISCRETE_GPU)
    }

    /// An integrated GPU called `Integrated`.
    pub fn integrated() -> Self {
        Self::new("Integrated", vk::PhysicalDeviceType::INTEGRATED_GPU)
    }

    /// A software renderer called `Software`.
    pub fn software() -> Self {
        Self::new("Software", vk::PhysicalDeviceType::CPU)
    }
}
