//! What puts one fit GPU before another.

use super::{
    class::Class,
    key::{Key, Likeness},
};
use crate::GpuInfo;
use std::{fmt, sync::Arc};

/// A way to order GPUs, for `prefer`. Made by [`low_power`], [`system_order`], [`saved`] and
/// [`score`].
#[derive(Clone)]
#[must_use]
pub struct Ranking {
    name: String,
    score: Arc<dyn Fn(&GpuInfo) -> u64 + Send + Sync>,
    is_above_all: bool,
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

/// The order that the loader lists GPUs in. On most systems that follows the user's GPU settings.
///
/// Where nothing sorts the list, as in a Flatpak, a software renderer can come first. So prefer
/// [`hardware`](super::hardware) before this.
///
/// ```
/// # use vkstage::{GpuInfo, QueueFamily, Requirements, gpu};
/// # use vkstage::vulkano::{Version, device::{QueueFlags, physical::PhysicalDeviceType::*}};
/// # let new = |name| GpuInfo::new(name, Version::V1_3).with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS, 1));
/// let gpus = [
///     new("llvmpipe").with_device_type(Cpu),
///     new("Iris").with_device_type(IntegratedGpu),
///     new("Arc").with_device_type(DiscreteGpu),
/// ];
/// let needs = Requirements::new().prefer(gpu::hardware()).prefer(gpu::system_order());
/// assert_eq!(needs.check(&gpus)?.chosen().unwrap().gpu().name(), "Iris");
/// # Ok::<(), vkstage::Error>(())
/// ```
pub fn system_order() -> Ranking {
    score("system order", |gpu| u64::MAX - gpu.index() as u64)
}

/// The GPU whose [`key`](GpuInfo::key) this was, on the same driver.
///
/// If that is gone, a GPU of the same model on that driver comes first, and then the same GPU on
/// another driver. Text that is no key changes nothing.
///
/// Like any preference, it weighs less than those added before it. To let the user's choice win
/// over those too, add [`above_all`](Ranking::above_all).
///
/// ```
/// use vkstage::{Builder, Requirements, gpu};
///
/// let system = Builder::new("Hello").probe()?;
/// let key = system.gpus().last().unwrap().key().unwrap();
/// let report = Requirements::new().prefer(gpu::saved(&key)).check(system.gpus())?;
/// assert_eq!(report.chosen().unwrap().gpu().key(), Some(key));
/// # Ok::<(), vkstage::Error>(())
/// ```
pub fn saved(key: impl AsRef<str>) -> Ranking {
    let text = key.as_ref();
    let key = Key::parse(text);
    score(format!("saved({text:?})"), move |gpu| {
        key.and_then(|key| gpu.likeness_to(&key)).map_or(0, Likeness::score)
    })
}

/// The highest score first. Ties go to the next preference.
///
/// A score weighs more than the type of GPU, so a software renderer that scores best is chosen.
/// For memory, score [`dedicated_memory`](GpuInfo::dedicated_memory) and not `device_memory`, in
/// which integrated and software GPUs count the system's. Before a score of features or limits,
/// prefer [`hardware`](super::hardware).
///
/// ```
/// # use vkstage::{GpuInfo, QueueFamily, Requirements, gpu};
/// # use vkstage::vulkano::{Version, device::{QueueFlags, physical::PhysicalDeviceType::*}};
/// # let new = |name| GpuInfo::new(name, Version::V1_3).with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS, 1));
/// let most_memory = gpu::score("most memory", |gpu| gpu.dedicated_memory().unwrap_or(0));
/// let gpus = [
///     new("software").with_device_type(Cpu).with_device_memory(64 << 30),
///     new("small").with_device_type(DiscreteGpu).with_device_memory(4 << 30),
///     new("big").with_device_type(DiscreteGpu).with_device_memory(24 << 30),
/// ];
/// let report = Requirements::new().prefer(most_memory).check(&gpus)?;
/// assert_eq!(report.chosen().unwrap().gpu().name(), "big");
/// # Ok::<(), vkstage::Error>(())
/// ```
pub fn score(
    name: impl Into<String>,
    score: impl Fn(&GpuInfo) -> u64 + Send + Sync + 'static,
) -> Ranking {
    Ranking { name: name.into(), score: Arc::new(score), is_above_all: false }
}

impl Ranking {
    /// Makes it weigh more than every preference without this mark, even one that was added earlier.
    /// Among marked rankings, the earlier weighs more.
    ///
    /// This is for the user's own choice, which should beat what an engine or a plug-in prefers.
    ///
    /// ```
    /// use vkstage::{Builder, Requirements, gpu};
    ///
    /// # let gpus = [testkit::Gpu::integrated(), testkit::Gpu { uuid: Some([1; 16]), ..testkit::Gpu::discrete() }];
    /// # let driver = testkit::Simulation::with(gpus).start();
    /// # let builder = Builder::new("Hello").library(driver.library()).surface(testkit::window())?;
    /// # let key = builder.gpus().last().unwrap().key().unwrap();
    /// let plug_in = Requirements::new().prefer(gpu::low_power());
    /// let selected = builder.require(plug_in).prefer(gpu::saved(&key).above_all()).select()?;
    /// assert_eq!(selected.gpu().key(), Some(key));
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn above_all(self) -> Self {
        Self { is_above_all: true, ..self }
    }

    pub(crate) fn is_above_all(&self) -> bool {
        self.is_above_all
    }

    pub(crate) fn score(&self, gpu: &GpuInfo) -> u64 {
        (self.score)(gpu)
    }
}

impl fmt::Debug for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
