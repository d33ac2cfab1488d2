//! A GPU as plain data.

use super::{
    Limits, SurfaceSupport,
    class::Class,
    facts::{Facts, Probed, Source},
    formats::Tiling,
    key::{Key, Likeness},
};
use crate::{
    CallError, QueueFamily,
    registry::{number::Numbers, properties::Property},
};
use ash::vk;
use std::{fmt, sync::Arc};
use vulkano::{
    Version,
    device::{
        DeviceExtensions, DeviceFeatures, DeviceProperties,
        physical::{DriverId, PhysicalDeviceType},
    },
    format::{Format, FormatFeatures, FormatProperties},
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
#[doc(alias = "VkPhysicalDevice")]
pub struct GpuInfo {
    index: usize,
    facts: Arc<Facts>,
}

impl GpuInfo {
    /// Its place in the loader's list, or its number in its file. A report prints it.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Its name, such as `AMD Radeon RX 5700 XT`.
    #[doc(alias = "deviceName")]
    pub fn name(&self) -> &str {
        &self.facts.name
    }

    /// The Vulkan version that an app can use: the GPU's own, unless the instance's
    /// `max_api_version` is lower. By default that is 1.3, or the loader's version if it is newer.
    /// An app that requires more gets it in `select`, unless the loader has only Vulkan 1.0.
    #[doc(alias = "apiVersion")]
    pub fn api_version(&self) -> Version {
        self.facts.api_version
    }

    /// Discrete, integrated, virtual or software.
    #[doc(alias = "deviceType")]
    pub fn device_type(&self) -> Option<PhysicalDeviceType> {
        self.facts.device_type
    }

    /// Its maker's PCI or Khronos ID.
    #[doc(alias = "vendorID")]
    pub fn vendor_id(&self) -> Option<u32> {
        self.facts.vendor_id
    }

    /// Its driver. Unknown on old drivers, and on those newer than vulkano.
    #[doc(alias = "driverID")]
    pub fn driver_id(&self) -> Option<DriverId> {
        self.raw_driver_id()?.try_into().ok()
    }

    /// Its driver's name, such as `radv`. Old drivers give none.
    #[doc(alias = "driverName")]
    pub fn driver_name(&self) -> Option<&str> {
        self.facts.driver.name()
    }

    /// Its driver's version as the driver's maker writes it, such as NVIDIA's `551.61`.
    #[doc(alias = "driverVersion")]
    pub fn driver_version(&self) -> Option<String> {
        self.facts.driver.version_text(self.vendor_id())
    }

    /// The text to store in an app's settings, for [`gpu::saved`](crate::gpu::saved) or
    /// `VKSTAGE_GPU`. It tells two drivers of one GPU apart, and finds the GPU again after a driver
    /// update. So do not compare keys yourself: an update may change one. A driver's GPU has a key
    /// unless it cannot be read at all.
    pub fn key(&self) -> Option<String> {
        self.identity().map(|key| key.to_string())
    }

    /// An ID that stays the same between runs. Two drivers of one GPU may share it, so store the
    /// [`key`](Self::key).
    #[doc(alias = "deviceUUID")]
    pub fn uuid(&self) -> Option<[u8; 16]> {
        self.facts.uuid
    }

    /// The size of its largest device-local heap, in bytes.
    ///
    /// Integrated and software GPUs give part of the system's memory as that heap, so they often
    /// seem to have more than a graphics card. To compare GPUs, use
    /// [`dedicated_memory`](Self::dedicated_memory).
    pub fn device_memory(&self) -> Option<u64> {
        self.facts.device_memory
    }

    /// The memory that it does not share with the system, in bytes. That is 0 for an integrated or
    /// software GPU. `None` if its file does not say.
    ///
    /// A driver keeps a little of a card's memory for itself. So this is the largest device-local
    /// heap rounded up to 512 MiB, which for nearly every card is the size that it is sold as.
    ///
    /// ```
    /// use vkstage::GpuInfo;
    /// use vkstage::vulkano::{Version, device::physical::PhysicalDeviceType::*};
    ///
    /// let gpu = GpuInfo::new("GPU", Version::V1_3).with_device_memory(8018 << 20);
    /// assert_eq!(gpu.clone().with_device_type(DiscreteGpu).dedicated_memory(), Some(8 << 30));
    /// assert_eq!(gpu.with_device_type(IntegratedGpu).dedicated_memory(), Some(0));
    /// ```
    #[doc(alias = "VRAM")]
    pub fn dedicated_memory(&self) -> Option<u64> {
        const STEP: u64 = 512 << 20;
        match self.device_type() {
            Some(PhysicalDeviceType::IntegratedGpu | PhysicalDeviceType::Cpu) => Some(0),
            None if self.is_from_file() => None,
            _ => Some(self.device_memory()?.div_ceil(STEP).saturating_mul(STEP)),
        }
    }

    /// The features that it supports.
    #[doc(alias = "vkGetPhysicalDeviceFeatures")]
    pub fn features(&self) -> &DeviceFeatures {
        &self.facts.features
    }

    /// The extensions that it lists.
    #[doc(alias = "vkEnumerateDeviceExtensionProperties")]
    pub fn extensions(&self) -> &DeviceExtensions {
        &self.facts.extensions
    }

    /// Its core limits.
    pub fn limits(&self) -> &Limits {
        &self.facts.limits
    }

    /// What it can do with `format`. `None` if its source does not list the format.
    #[doc(alias = "vkGetPhysicalDeviceFormatProperties")]
    pub fn format_properties(&self, format: Format) -> Option<&FormatProperties> {
        self.facts.formats.listed.get(&format)
    }

    /// The first of `formats` that is known to have all of `features`: image features with optimal
    /// tiling, and buffer features in a buffer. To reject a GPU that has none of them, require
    /// [`gpu::format`](crate::gpu::format) for each, joined with `|`.
    ///
    /// ```
    /// use vkstage::vulkano::format::{Format, FormatFeatures};
    ///
    /// # let window = testkit::window();
    /// let ready = vkstage::Builder::new("Hello").surface(window)?.select()?.build()?;
    /// let formats = [Format::D24_UNORM_S8_UINT, Format::D32_SFLOAT_S8_UINT];
    /// let depth = ready.gpu().first_format(formats, FormatFeatures::DEPTH_STENCIL_ATTACHMENT);
    /// assert!(depth.is_some(), "Vulkan promises one of the two");
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    #[doc(alias = "vkGetPhysicalDeviceFormatProperties")]
    pub fn first_format(
        &self,
        formats: impl IntoIterator<Item = Format>,
        features: FormatFeatures,
    ) -> Option<Format> {
        formats.into_iter().find(|&format| self.supports_format(format, features) == Some(true))
    }

    /// Its queue families, by index.
    #[doc(alias = "vkGetPhysicalDeviceQueueFamilyProperties")]
    pub fn queue_families(&self) -> &[QueueFamily] {
        &self.facts.families
    }

    /// All its properties, those of extensions included.
    ///
    /// A file gives these only if it has every core property and limit, as a whole `vulkaninfo` text
    /// or Caps Viewer report does. [`gpu::property!`](crate::gpu::property) reads one from any file.
    #[doc(alias = "vkGetPhysicalDeviceProperties", alias = "conformanceVersion")]
    pub fn properties(&self) -> Option<&DeviceProperties> {
        self.facts.properties.whole.as_deref()
    }

    /// Its memory heaps and types. Only a driver gives these.
    #[doc(alias = "vkGetPhysicalDeviceMemoryProperties")]
    pub fn memory_properties(&self) -> Option<&MemoryProperties> {
        self.probed().map(|probed| &probed.memory)
    }

    /// What it offered for the app's surface when that was made. `None` without a surface, or if
    /// the GPU cannot present to it.
    pub fn surface(&self) -> Option<&SurfaceSupport> {
        self.facts.surface.as_ref()
    }
}

/// What the planner asks besides.
impl GpuInfo {
    pub(crate) fn own_api_version(&self) -> Version {
        self.facts.own_api_version
    }

    /// Whether it lists all of `features`, whatever they depend on. `None` if its file does not say.
    pub(crate) fn lists_features(&self, features: &DeviceFeatures) -> Option<bool> {
        let missing = *features - self.facts.features;
        known(missing == DeviceFeatures::empty(), || {
            self.facts.unchecked_features.contains(&missing)
        })
    }

    pub(crate) fn lists_extensions(&self, extensions: &DeviceExtensions) -> Option<bool> {
        let missing = *extensions - self.facts.extensions;
        known(missing.is_empty(), || self.facts.unchecked_extensions.contains(&missing))
    }

    pub(crate) fn property(&self, property: &'static Property) -> Option<Numbers> {
        self.facts.properties.get(property)
    }

    pub(super) fn facts(&self) -> &Facts {
        &self.facts
    }

    pub(crate) fn listed_instance_extensions(&self) -> Option<InstanceExtensions> {
        self.facts.listed_instance_extensions
    }

    pub(crate) fn is_from_driver(&self) -> bool {
        self.probed().is_some()
    }

    pub(crate) fn is_from_file(&self) -> bool {
        matches!(self.facts.source, Source::File { .. })
    }

    pub(crate) fn limiting_loader(&self) -> Option<Version> {
        self.facts.limiting_loader
    }

    pub(crate) fn leeway(&self) -> Option<InstanceExtensions> {
        self.facts.leeway
    }

    /// The major version of Mesa, such as 22 for Mesa 22.3. `None` if the driver is not Mesa's.
    pub(crate) fn mesa_release(&self) -> Option<u32> {
        self.facts.driver.info.as_ref()?.strip_prefix("Mesa ")?.split('.').next()?.parse().ok()
    }

    pub(crate) fn instance_extensions(&self) -> Option<InstanceExtensions> {
        self.probed().map(|probed| probed.instance_extensions)
    }

    pub(crate) fn device_id(&self) -> Option<u32> {
        self.facts.device_id
    }

    pub(crate) fn raw_driver_id(&self) -> Option<vk::DriverId> {
        self.facts.driver.id()
    }

    /// Whether its driver says that it has not passed Khronos's conformance tests. Versions of those
    /// tests start at 1, so a `conformanceVersion` of 0 says so.
    pub(crate) fn is_nonconformant(&self) -> bool {
        matches!(self.facts.conformance, Some([0, ..]))
    }

    pub(crate) fn robust_buffer_access_update_after_bind(&self) -> Option<bool> {
        self.facts.robust_buffer_access_update_after_bind
    }

    pub(crate) fn supports_format(&self, format: Format, wanted: FormatFeatures) -> Option<bool> {
        self.facts.formats.supports(format, Tiling::OptimalOrBuffer, wanted)
    }

    pub(crate) fn is_silent_on_formats(&self) -> bool {
        self.is_from_file() && self.facts.formats.covers_nothing()
    }

    pub(crate) fn is_silent_on_families(&self) -> bool {
        matches!(self.facts.source, Source::File { lists_families: false })
    }

    pub(crate) fn may_have_more_families(&self) -> bool {
        self.facts.may_have_more_families
    }

    pub(crate) fn is_unreadable(&self) -> bool {
        matches!(self.facts.source, Source::Unreadable)
    }

    pub(crate) fn failures(&self) -> &[CallError] {
        &self.facts.failures
    }

    pub(crate) fn loader_errors(&self) -> &[String] {
        &self.facts.loader_errors
    }

    pub(crate) fn undescribed(&self) -> &[String] {
        &self.facts.undescribed
    }

    pub(crate) fn likeness_to(&self, saved: &Key) -> Option<Likeness> {
        saved.likeness(&self.identity()?)
    }

    fn identity(&self) -> Option<Key> {
        let driver = self.raw_driver_id().map_or(0, |id| id.as_raw().cast_unsigned());
        let uuid = self.uuid().unwrap_or_default();
        Some(Key::new(self.vendor_id()?, self.device_id()?, driver, uuid))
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

    fn probed(&self) -> Option<&Probed> {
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

    pub(crate) fn with_index(self, index: usize) -> Self {
        Self { index, ..self }
    }

    pub(crate) fn edit(mut self, change: impl FnOnce(&mut Facts)) -> Self {
        change(self.facts_mut());
        self
    }

    pub(crate) fn facts_mut(&mut self) -> &mut Facts {
        Arc::make_mut(&mut self.facts)
    }
}

fn known(is_listed: bool, is_unchecked: impl FnOnce() -> bool) -> Option<bool> {
    (is_listed || !is_unchecked()).then_some(is_listed)
}

pub(super) fn uuid_text(uuid: [u8; 16]) -> String {
    let hex = format!("{:032x}", u128::from_be_bytes(uuid));
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

/// Prints as `GeForce RTX 3070 (discrete, 8192 MiB, Vulkan 1.3, NVIDIA 551.61)`.
impl fmt::Display for GpuInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (", self.name())?;
        if let Some(class) = self.class() {
            write!(f, "{class}, ")?;
        }
        if self.is_nonconformant() {
            f.write_str("not conformant, ")?;
        }
        if let Some(bytes) = self.device_memory() {
            write!(f, "{} MiB, ", bytes >> 20)?;
        }
        let usable = self.api_version();
        let own = self.own_api_version();
        write!(f, "Vulkan {}.{}", usable.major, usable.minor)?;
        if (usable.major, usable.minor) < (own.major, own.minor) {
            let limit = self.limiting_loader().map_or("max_api_version", |_| "the Vulkan loader");
            write!(f, ", held back from {}.{} by {limit}", own.major, own.minor)?;
        }
        if let Some(driver) = self.facts.driver.summary(self.vendor_id()) {
            write!(f, ", {driver}")?;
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
        let dozen = gpu.clone().edit(|facts| facts.driver.id = Some(vk::DriverId::MESA_DOZEN));
        assert_eq!([gpu.class(), dozen.class()], [Some(Class::Discrete), Some(Class::Layered)]);
    }
}
