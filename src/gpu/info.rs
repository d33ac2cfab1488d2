//! A GPU as plain data.

use super::{Limits, SurfaceSupport, class::Class, driver::Driver, formats::Formats};
use crate::{CallError, QueueFamily};
use smallvec::SmallVec;
use std::{fmt, sync::Arc};
use vulkano::{
    Version,
    device::{
        DeviceExtensions, DeviceFeatures, DeviceProperties,
        physical::{DriverId, PhysicalDeviceType},
    },
    format::{Format, FormatProperties},
    instance::InstanceExtensions,
    memory::MemoryProperties,
};

/// What is known about one GPU. It is plain data, holds no Vulkan handle, and is cheap to clone.
///
/// It comes from the driver, from a file (with the `profiles` feature), or from [`GpuInfo::new`]
/// in a test. An accessor returns `None` for a fact that its source does not give.
///
/// ```
/// for gpu in vkstage::Builder::new("Hello").probe()?.gpus() {
///     println!("{gpu} has {} queue families", gpu.queue_families().len());
///     assert!(gpu.limits().max_image_dimension2_d() >= Some(4096));
/// }
/// # Ok::<(), vkstage::Error>(())
/// ```
#[derive(Clone)]
pub struct GpuInfo {
    pub(crate) index: usize,
    pub(crate) facts: Arc<Facts>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    pub name: String,
    /// The lower of the instance's version and the GPU's own.
    pub api_version: Version,
    pub own_api_version: Version,
    pub device_type: Option<PhysicalDeviceType>,
    pub vendor_id: Option<u32>,
    pub device_id: Option<u32>,
    pub driver_id: Option<DriverId>,
    pub driver: Driver,
    pub uuid: Option<[u8; 16]>,
    pub device_memory: Option<u64>,
    pub features: DeviceFeatures,
    pub extensions: DeviceExtensions,
    /// What its source is silent about, as a paste that was cut short is. It is in neither set above.
    pub unchecked_features: DeviceFeatures,
    pub unchecked_extensions: DeviceExtensions,
    pub robust_buffer_access_update_after_bind: Option<bool>,
    pub limits: Limits,
    pub formats: Formats,
    pub families: SmallVec<[QueueFamily; 6]>,
    /// Whether `families` may be only the start of the list.
    pub may_have_more_families: bool,
    pub source: Source,
    pub surface: Option<SurfaceSupport>,
    /// The queries that failed.
    pub failures: Vec<CallError>,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Source {
    #[default]
    Test,
    #[cfg_attr(not(feature = "profiles"), expect(dead_code))]
    File {
        lists_families: bool,
    },
    Driver(Box<Probed>),
    /// The driver lists the GPU, but gave too little to judge it by.
    Unreadable,
}

#[derive(Clone, Debug)]
pub(crate) struct Probed {
    pub properties: DeviceProperties,
    pub memory: MemoryProperties,
    pub instance_extensions: InstanceExtensions,
}

impl GpuInfo {
    /// Its place in the loader's list, which is the number that a report prints.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Its name, such as `AMD Radeon RX 5700 XT`.
    pub fn name(&self) -> &str {
        &self.facts.name
    }

    /// The Vulkan version that an app can use: the lower of the instance's and the GPU's.
    pub fn api_version(&self) -> Version {
        self.facts.api_version
    }

    /// Discrete, integrated, virtual or software.
    pub fn device_type(&self) -> Option<PhysicalDeviceType> {
        self.facts.device_type
    }

    /// Its maker's PCI or Khronos ID.
    pub fn vendor_id(&self) -> Option<u32> {
        self.facts.vendor_id
    }

    /// Its driver. Unknown on old drivers, and on those newer than vulkano.
    pub fn driver_id(&self) -> Option<DriverId> {
        self.facts.driver.known_id().or(self.facts.driver_id)
    }

    /// An ID that stays the same between runs: the one to store in an app's settings.
    pub fn uuid(&self) -> Option<[u8; 16]> {
        self.facts.uuid
    }

    /// The size of its largest device-local heap, in bytes.
    pub fn device_memory(&self) -> Option<u64> {
        self.facts.device_memory
    }

    /// The features that it supports.
    pub fn features(&self) -> &DeviceFeatures {
        &self.facts.features
    }

    /// The extensions that it lists.
    pub fn extensions(&self) -> &DeviceExtensions {
        &self.facts.extensions
    }

    /// Its core limits.
    pub fn limits(&self) -> &Limits {
        &self.facts.limits
    }

    /// What it can do with `format`. `None` if its source does not list the format.
    pub fn format_properties(&self, format: Format) -> Option<&FormatProperties> {
        self.facts.formats.listed.get(&format)
    }

    /// Its queue families, by index.
    pub fn queue_families(&self) -> &[QueueFamily] {
        &self.facts.families
    }

    /// All its properties, those of extensions included. Only a driver gives these.
    pub fn properties(&self) -> Option<&DeviceProperties> {
        self.probed().map(|probed| &probed.properties)
    }

    /// Its memory heaps and types. Only a driver gives these.
    pub fn memory_properties(&self) -> Option<&MemoryProperties> {
        self.probed().map(|probed| &probed.memory)
    }

    /// What it offered for the app's surface when that was made. `None` without a surface, or if
    /// the GPU cannot present to it.
    pub fn surface(&self) -> Option<&SurfaceSupport> {
        self.facts.surface.as_ref()
    }

    pub(crate) fn class(&self) -> Option<Class> {
        // Below Vulkan 1.2 Dozen may give no driver ID, but its name always starts like this.
        let is_layered = self.driver_id() == Some(DriverId::MesaDozen)
            || self.name().starts_with("Microsoft Direct3D12");
        Some(match self.device_type()? {
            PhysicalDeviceType::Cpu => Class::Software,
            _ if is_layered => Class::Layered,
            PhysicalDeviceType::DiscreteGpu => Class::Discrete,
            PhysicalDeviceType::IntegratedGpu => Class::Integrated,
            PhysicalDeviceType::VirtualGpu => Class::Virtual,
            _ => Class::Other,
        })
    }

    pub(crate) fn probed(&self) -> Option<&Probed> {
        match &self.facts.source {
            Source::Driver(probed) => Some(probed),
            _ => None,
        }
    }

    /// The UUID in the usual 8-4-4-4-12 form.
    pub(crate) fn uuid_text(&self) -> Option<String> {
        self.uuid().map(uuid_text)
    }

    pub(crate) fn from_facts(facts: Facts) -> Self {
        Self { index: 0, facts: Arc::new(facts) }
    }
}

/// Describing a GPU in a test. See [`Requirements::check`](crate::Requirements::check).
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
        self.edit(|facts| facts.families.push(QueueFamily { index, ..family }))
    }

    pub(crate) fn edit(mut self, change: impl FnOnce(&mut Facts)) -> Self {
        change(Arc::make_mut(&mut self.facts));
        self
    }
}

pub(super) fn uuid_text(uuid: [u8; 16]) -> String {
    let hex = format!("{:032x}", u128::from_be_bytes(uuid));
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

/// Prints as `GeForce RTX 3070 (discrete, 8192 MiB, Vulkan 1.3)`.
impl fmt::Display for GpuInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (", self.name())?;
        if let Some(class) = self.class() {
            write!(f, "{class}, ")?;
        }
        if let Some(bytes) = self.device_memory() {
            write!(f, "{} MiB, ", bytes >> 20)?;
        }
        let (usable, own) = (self.api_version(), self.facts.own_api_version);
        write!(f, "Vulkan {}.{}", usable.major, usable.minor)?;
        if (usable.major, usable.minor) < (own.major, own.minor) {
            write!(f, ", held back from {}.{} by the Vulkan loader", own.major, own.minor)?;
        }
        f.write_str(")")
    }
}

impl fmt::Debug for GpuInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GPU {}: {self}", self.index)
    }
}

const _: () = crate::assert_send_sync::<GpuInfo>();

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dozen_is_known_by_its_driver_id_too() {
        let gpu = GpuInfo::new("GeForce", Default::default())
            .with_device_type(PhysicalDeviceType::DiscreteGpu);
        let dozen = gpu.clone().edit(|facts| facts.driver_id = Some(DriverId::MesaDozen));
        assert_eq!([gpu.class(), dozen.class()], [Some(Class::Discrete), Some(Class::Layered)]);
    }
}
