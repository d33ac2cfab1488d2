//! Describes a GPU by hand, so that an app can test its requirements with no driver.

use super::{
    Limits,
    driver::Driver,
    facts::{Facts, Properties},
    formats::Coverage,
};
use crate::{GpuInfo, QueueFamily};
use vulkano::{
    Version,
    device::{
        DeviceExtensions, DeviceFeatures, DeviceProperties,
        physical::{DriverId, PhysicalDeviceType},
    },
    format::{Format, FormatProperties},
};

/// # Describing a GPU in a test
///
/// The [testing recipe](crate::recipes::testing) checks an app's requirements on such GPUs.
impl GpuInfo {
    /// A GPU that has the swapchain extension and, so far, nothing else.
    pub fn new(name: impl Into<String>, api_version: Version) -> Self {
        Self::from_facts(Facts {
            name: name.into(),
            api_version,
            own_api_version: api_version,
            extensions: DeviceExtensions { khr_swapchain: true, ..DeviceExtensions::empty() },
            ..Facts::default()
        })
    }

    /// Sets its type.
    pub fn with_device_type(self, device_type: PhysicalDeviceType) -> Self {
        self.edit(|facts| facts.device_type = Some(device_type))
    }

    /// Sets the size of its largest device-local heap, in bytes.
    pub fn with_device_memory(self, bytes: u64) -> Self {
        self.edit(|facts| facts.device_memory = Some(bytes))
    }

    /// Adds features.
    pub fn with_features(self, features: DeviceFeatures) -> Self {
        self.edit(|facts| facts.features |= features)
    }

    /// Adds extensions.
    pub fn with_extensions(self, extensions: DeviceExtensions) -> Self {
        self.edit(|facts| facts.extensions |= extensions)
    }

    /// Adds a queue family, with the next index.
    pub fn with_queue_family(self, family: QueueFamily) -> Self {
        let index = self.queue_families().len() as u32;
        self.edit(|facts| facts.families.push(family.with_index(index)))
    }

    /// Sets its maker's ID and its own.
    pub fn with_ids(self, vendor_id: u32, device_id: u32) -> Self {
        self.edit(|facts| (facts.vendor_id, facts.device_id) = (Some(vendor_id), Some(device_id)))
    }

    /// Sets its driver, and the driver's version as its maker writes it: `[535, 104]` for NVIDIA's
    /// 535.104.
    pub fn with_driver(self, id: DriverId, version: impl IntoIterator<Item = u32>) -> Self {
        self.edit(|facts| facts.driver = Driver::numbered(id.into(), version))
    }

    /// Sets its limits and its other properties. A core limit that is left at its default is 0, and
    /// an optional property that is left at `None` is not given. The GPU keeps its name, version,
    /// type, IDs and driver, which have methods of their own.
    pub fn with_properties(self, properties: DeviceProperties) -> Self {
        self.edit(|facts| {
            facts.limits = Limits::of(&properties);
            facts.robust_buffer_access_update_after_bind =
                properties.robust_buffer_access_update_after_bind;
            facts.properties = Properties::of(properties);
        })
    }

    /// Says what it can do with `format`. It then supports only the formats that it has been given.
    pub fn with_format(self, format: Format, properties: FormatProperties) -> Self {
        self.edit(|facts| {
            facts.formats.listed.insert(format, properties);
            facts.formats.coverage = Coverage::Everything;
        })
    }
}
