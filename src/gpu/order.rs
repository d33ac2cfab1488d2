//! What puts one fit GPU before another.

use crate::GpuInfo;
use std::{fmt, sync::Arc};
use vulkano::device::physical::{DriverId, PhysicalDeviceType};

/// A way to order GPUs, for `prefer`. Made by [`low_power`], [`system_order`] and [`score`].
#[derive(Clone)]
#[must_use]
pub struct Ranking {
    name: String,
    score: Arc<dyn Fn(&GpuInfo) -> u64 + Send + Sync>,
}

/// Integrated GPUs first, to save the battery. The others keep their order.
///
/// ```
/// # use vkstage::{GpuInfo, QueueFamily, Requirements, gpu};
/// # use vkstage::vulkano::{Version, device::{QueueFlags, physical::PhysicalDeviceType::*}};
/// # let new = |name| GpuInfo::new(name, Version::V1_3).with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS, 1));
/// let laptop = [
///     new("GeForce").with_device_type(DiscreteGpu),
///     new("Iris").with_device_type(IntegratedGpu),
/// ];
/// let report = Requirements::new().prefer(gpu::low_power()).check(&laptop)?;
/// assert_eq!(report.chosen().unwrap().gpu().name(), "Iris");
/// # Ok::<(), vkstage::Error>(())
/// ```
pub fn low_power() -> Ranking {
    score("low power", |gpu| (gpu.class() == Some(Class::Integrated)).into())
}

/// The order that the loader lists GPUs in, which follows the system's own GPU settings.
///
/// ```
/// # use vkstage::{GpuInfo, QueueFamily, Requirements, gpu};
/// # use vkstage::vulkano::{Version, device::{QueueFlags, physical::PhysicalDeviceType::*}};
/// # let new = |name| GpuInfo::new(name, Version::V1_3).with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS, 1));
/// let gpus = [new("llvmpipe").with_device_type(Cpu), new("Arc").with_device_type(DiscreteGpu)];
/// let report = Requirements::new().prefer(gpu::system_order()).check(&gpus)?;
/// assert_eq!(report.chosen().unwrap().gpu().name(), "llvmpipe");
/// # Ok::<(), vkstage::Error>(())
/// ```
pub fn system_order() -> Ranking {
    score("system order", |gpu| u64::MAX - gpu.index() as u64)
}

/// The highest score first. Ties go to the next preference.
///
/// ```
/// # use vkstage::{GpuInfo, QueueFamily, Requirements, gpu};
/// # use vkstage::vulkano::{Version, device::QueueFlags};
/// # let new = |name| GpuInfo::new(name, Version::V1_3).with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS, 1));
/// let most_memory = gpu::score("most memory", |gpu| gpu.device_memory().unwrap_or(0));
/// let gpus = [new("small").with_device_memory(4 << 30), new("big").with_device_memory(24 << 30)];
/// let report = Requirements::new().prefer(most_memory).check(&gpus)?;
/// assert_eq!(report.chosen().unwrap().gpu().name(), "big");
/// # Ok::<(), vkstage::Error>(())
/// ```
pub fn score(
    name: impl Into<String>,
    score: impl Fn(&GpuInfo) -> u64 + Send + Sync + 'static,
) -> Ranking {
    Ranking { name: name.into(), score: Arc::new(score) }
}

impl Ranking {
    pub(crate) fn score(&self, gpu: &GpuInfo) -> u64 {
        (self.score)(gpu)
    }
}

impl fmt::Debug for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// The default order, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    Discrete,
    Integrated,
    Virtual,
    Other,
    /// Vulkan on top of another API. It claims the type of the GPU beneath, whose own driver is
    /// usually listed too.
    Layered,
    Software,
}

impl GpuInfo {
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
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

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
