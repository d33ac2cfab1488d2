//! Tests of a GPU, and ways to order GPUs, for `require` and `prefer`.
//!
//! ```
//! use vkstage::{Builder, gpu, vulkano::format::{Format, FormatFeatures}};
//!
//! # let window = testkit::window();
//! let depth = gpu::format(Format::D16_UNORM, FormatFeatures::DEPTH_STENCIL_ATTACHMENT);
//! let selected = Builder::new("Hello")
//!     .surface(window)?
//!     .require(depth & gpu::limit!(max_image_dimension2_d >= 8192))
//!     .prefer(gpu::dedicated_memory_at_least(4 << 30))
//!     .select()?;
//! assert!(selected.gpu().limits().max_image_dimension2_d() >= Some(8192));
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! # What to prefer
//!
//! Most apps need no preference: by default discrete GPUs come first, and software last. A
//! preference weighs more than that order, so think of what else it matches. A software renderer
//! has nearly every feature, high limits and all of the system's memory, and an integrated GPU can
//! have the same brand as a card.
//!
//! | To get | Write |
//! |---|---|
//! | the card with the most memory | [`score`] on [`dedicated_memory`](GpuInfo::dedicated_memory) |
//! | a card with enough memory | [`dedicated_memory_at_least`] |
//! | a feature or a limit, but never at the price of software | `prefer(gpu::hardware())`, and then the preference |
//! | a GPU that can have a [tier](crate::Requirements#tiers) | `prefer(&tier)`, which never puts software first |
//! | a longer battery life | [`low_power`] |
//! | the GPU that the user picked in a menu | [`saved`] |

pub(crate) mod bound;
pub(crate) mod class;
pub(crate) mod driver;
pub(crate) mod facts;
pub(crate) mod formats;
pub(crate) mod info;
pub(crate) mod key;
pub(crate) mod limits;
mod made_up;
mod order;
mod properties;
mod surface;

#[doc(inline)]
pub use crate::{__limit as limit, __property as property};
pub use limits::Limits;
pub use order::{Ranking, low_power, saved, score, system_order};
pub use surface::SurfaceSupport;
#[doc(hidden)]
pub use {bound::Subject as __Subject, properties::read as __read};

use crate::{GpuInfo, Predicate};
use formats::Tiling;
use vulkano::{
    device::physical::{DriverId, PhysicalDeviceType},
    format::{Format, FormatFeatures},
};

/// It is a real or a virtual GPU, and not a software renderer such as llvmpipe or SwiftShader.
///
/// Require it in an app that would be too slow in software. Or prefer it before the app's other
/// preferences, so that none of them can put software first:
///
/// ```
/// use vkstage::{Requirements, gpu};
///
/// let needs = Requirements::new()
///     .prefer(gpu::hardware())
///     .prefer(gpu::limit!(max_sampler_anisotropy >= 16.0));
/// ```
pub fn hardware() -> Predicate<GpuInfo> {
    custom("hardware", |gpu| Some(gpu.device_type()? != PhysicalDeviceType::Cpu))
}

/// Its name contains `part`, in any case.
///
/// This suits a name that the user has typed. A brand makes a poor preference in a shipped app:
/// `"radeon"` also matches the integrated GPU of a laptop whose card is a GeForce.
pub fn named(part: impl AsRef<str>) -> Predicate<GpuInfo> {
    let part = part.as_ref().to_lowercase();
    custom(format!("named({part:?})"), move |gpu| gpu.name().to_lowercase().contains(&part))
}

/// It is of this type.
#[doc(alias = "VkPhysicalDeviceType")]
pub fn device_type(wanted: PhysicalDeviceType) -> Predicate<GpuInfo> {
    custom(format!("device_type({wanted:?})"), move |gpu| Some(gpu.device_type()? == wanted))
}

/// Its maker has this ID: `0x1002` for AMD, `0x10de` for NVIDIA, `0x8086` for Intel.
#[doc(alias = "vendorID")]
pub fn vendor(id: u32) -> Predicate<GpuInfo> {
    custom(format!("vendor({id:#06x})"), move |gpu| Some(gpu.vendor_id()? == id))
}

/// Its maker has given its model this ID. IDs are each maker's own, so join it with [`vendor`].
#[doc(alias = "deviceID")]
pub fn device_id(id: u32) -> Predicate<GpuInfo> {
    custom(format!("device_id({id:#06x})"), move |gpu| Some(gpu.facts().device_id? == id))
}

/// Its [driver's version](GpuInfo::driver_version) is this one or later. Write the version as the
/// driver's maker does, with as many parts as matter: `[535]` or `[535, 104]` for NVIDIA,
/// `[101, 4644]` for Intel on Windows, `[24, 1]` for Mesa.
///
/// Each driver has its own numbers, so join this with [`driver`].
///
/// ```
/// use vkstage::{GpuInfo, gpu};
/// use vkstage::vulkano::{Version, device::physical::DriverId::*};
///
/// let too_old = gpu::driver(NvidiaProprietary) & !gpu::driver_version_at_least([535]);
/// let card = GpuInfo::new("GeForce", Version::V1_3);
/// assert_eq!(too_old.evaluate(&card.clone().with_driver(NvidiaProprietary, [470, 199])), Some(true));
/// assert_eq!(too_old.evaluate(&card.with_driver(MesaRADV, [24, 3, 4])), Some(false));
/// ```
#[doc(alias = "driverVersion")]
pub fn driver_version_at_least(version: impl IntoIterator<Item = u32>) -> Predicate<GpuInfo> {
    let mut wanted: Vec<_> = version.into_iter().collect();
    let name = format!("driver_version_at_least({})", driver::dotted(&wanted));
    // Lists compare part by part, and 535.0.0 must not count as later than 535.0.
    while wanted.pop_if(|part| *part == 0).is_some() {}
    custom(name, move |gpu| Some(gpu.facts().driver.version_parts(gpu.vendor_id())? >= wanted))
}

/// It runs on this driver. A driver that is newer than vulkano is known to be none of these.
#[doc(alias = "VkDriverId")]
pub fn driver(id: DriverId) -> Predicate<GpuInfo> {
    custom(format!("driver({id:?})"), move |gpu| Some(gpu.raw_driver_id()? == id.into()))
}

/// It has this [`uuid`](GpuInfo::uuid), on whichever driver. To tell drivers apart, see [`saved`].
#[doc(alias = "deviceUUID")]
pub fn uuid(uuid: [u8; 16]) -> Predicate<GpuInfo> {
    custom(format!("uuid({})", info::uuid_text(uuid)), move |gpu| Some(gpu.uuid()? == uuid))
}

/// It has this [`index`](GpuInfo::index), which can change between runs.
pub fn index(index: usize) -> Predicate<GpuInfo> {
    custom(format!("index({index})"), move |gpu| gpu.index() == index)
}

/// It has at least this many bytes of [memory of its own](GpuInfo::dedicated_memory). A card that
/// is sold as 8 GB passes `dedicated_memory_at_least(8 << 30)`.
///
/// Integrated GPUs have no such memory, so requiring this rejects them all, Apple's included. To
/// let them in, add `| gpu::device_type(IntegratedGpu)`.
pub fn dedicated_memory_at_least(bytes: u64) -> Predicate<GpuInfo> {
    let name = format!("dedicated_memory_at_least({})", size_text(bytes));
    custom(name, move |gpu| Some(gpu.dedicated_memory()? >= bytes))
}

/// Its largest device-local heap holds at least this many bytes.
///
/// Most apps want [`dedicated_memory_at_least`] instead, because the heap misleads in two ways.
/// Integrated and software GPUs count the system's memory, so preferring this can put them above a
/// card. And a card's heap is a little smaller than the size that it is sold as, so most cards of
/// 8 GB fail `memory_at_least(8 << 30)`.
pub fn memory_at_least(bytes: u64) -> Predicate<GpuInfo> {
    let name = format!("memory_at_least({})", size_text(bytes));
    custom(name, move |gpu| Some(gpu.device_memory()? >= bytes))
}

fn size_text(bytes: u64) -> String {
    match bytes % (1 << 20) {
        0 => format!("{} MiB", bytes >> 20),
        _ => format!("{bytes} bytes"),
    }
}

/// It supports `features` for `format`: image features with optimal tiling, and buffer features in
/// a buffer. To choose among several formats, see [`GpuInfo::first_format`].
#[doc(alias = "VkFormatFeatureFlags")]
pub fn format(format: Format, features: FormatFeatures) -> Predicate<GpuInfo> {
    Tiling::OptimalOrBuffer.supports(format, features)
}

/// It supports `features` for images of `format` with linear tiling.
#[doc(alias = "linearTilingFeatures")]
pub fn linear_format(format: Format, features: FormatFeatures) -> Predicate<GpuInfo> {
    Tiling::Linear.supports(format, features)
}

impl Tiling {
    pub fn supports(self, format: Format, features: FormatFeatures) -> Predicate<GpuInfo> {
        let function = match self {
            Self::Linear => "linear_format",
            Self::Optimal | Self::Buffer | Self::OptimalOrBuffer => "format",
        };
        Predicate::leaf(format!("{function}({format:?}, {features:?})"), move |gpu: &GpuInfo| {
            gpu.facts().formats.supports(format, self, features)
        })
    }
}

/// The app's own test, with a name for reports. It returns a `bool`, or an `Option<bool>` in which
/// `None` means that it cannot tell. `None` rejects no GPU, not even a live one: the report lists
/// the test as [unchecked](crate::Verdict::unchecked), and `build` logs a warning.
///
/// ```
/// use vkstage::{GpuInfo, gpu, vulkano::Version};
///
/// let fine_timer = gpu::custom("a fine timer", |gpu| Some(gpu.limits().timestamp_period()? < 2.0));
/// assert_eq!(fine_timer.evaluate(&GpuInfo::new("no limits given", Version::V1_0)), None);
/// ```
pub fn custom<R: Into<Option<bool>>>(
    name: impl Into<String>,
    test: impl Fn(&GpuInfo) -> R + Send + Sync + 'static,
) -> Predicate<GpuInfo> {
    Predicate::leaf(name.into(), test)
}

/// Telling a person what to do.
impl Predicate<GpuInfo> {
    /// Adds the app's own words for the person running it. A refusal prints them when this test is
    /// what the GPU fails. The test itself does not change.
    ///
    /// ```
    /// use vkstage::{GpuInfo, Requirements, gpu};
    /// use vkstage::vulkano::{Version, device::physical::DriverId::NvidiaProprietary};
    ///
    /// let too_old = gpu::driver(NvidiaProprietary) & !gpu::driver_version_at_least([535]);
    /// let needs = Requirements::new().require((!too_old).because("update your driver to 535 or later"));
    ///
    /// let card = GpuInfo::new("GeForce", Version::V1_3).with_driver(NvidiaProprietary, [470, 199]);
    /// assert!(needs.check(&[card])?.to_string().contains("update your driver to 535 or later"));
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn because(self, words: impl Into<String>) -> Self {
        self.with_advice(words.into())
    }
}
