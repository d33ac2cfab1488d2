//! Tests of a GPU, and ways to order GPUs, for `require` and `prefer`.
//!
//! ```
//! use vkstage::{Builder, gpu, vulkano::format::{Format, FormatFeatures}};
//!
//! # let window = testkit::window();
//! let depth = gpu::format(Format::D16_UNORM, FormatFeatures::DEPTH_STENCIL_ATTACHMENT);
//! let selected = Builder::new("Hello")
//!     .surface(window)?
//!     .require(depth & gpu::memory_at_least(256 << 20))
//!     .require(gpu::limit!(max_image_dimension2_d >= 8192))
//!     .prefer(gpu::named("radeon") | gpu::vendor(0x10de))
//!     .select()?;
//! assert!(selected.gpu().device_memory() >= Some(256 << 20));
//! # Ok::<(), vkstage::Error>(())
//! ```

mod bound;
pub(crate) mod class;
pub(crate) mod driver;
pub(crate) mod facts;
pub(crate) mod formats;
pub(crate) mod info;
pub(crate) mod key;
pub(crate) mod limits;
mod order;
mod surface;

#[doc(inline)]
pub use crate::__limit as limit;
#[doc(hidden)]
pub use bound::{Bound as __Bound, Element as __Element};
pub use limits::Limits;
pub use order::{Ranking, low_power, saved, score, system_order};
pub use surface::SurfaceSupport;

use crate::{GpuInfo, Predicate};
use vulkano::{
    device::physical::{DriverId, PhysicalDeviceType},
    format::{Format, FormatFeatures},
};

/// Its name contains `part`, in any case.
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

/// Its largest device-local heap holds at least this many bytes.
pub fn memory_at_least(bytes: u64) -> Predicate<GpuInfo> {
    let name = match bytes % (1 << 20) {
        0 => format!("memory_at_least({} MiB)", bytes >> 20),
        _ => format!("memory_at_least({bytes} bytes)"),
    };
    custom(name, move |gpu| Some(gpu.device_memory()? >= bytes))
}

/// It supports `features` for `format`: image features with optimal tiling, and buffer features in
/// a buffer. To choose among several formats, see [`GpuInfo::first_format`].
#[doc(alias = "VkFormatFeatureFlags")]
pub fn format(format: Format, features: FormatFeatures) -> Predicate<GpuInfo> {
    let name = format!("format({format:?}, {features:?})");
    custom(name, move |gpu| gpu.supports_format(format, features))
}

/// The app's own test, with a name for reports. It returns a `bool`, or an `Option<bool>` in which
/// `None` means that it cannot tell.
///
/// ```
/// use vkstage::{GpuInfo, gpu, vulkano::{Version, image::SampleCounts}};
///
/// let msaa = gpu::custom("8x MSAA", |gpu| {
///     Some(gpu.limits().framebuffer_color_sample_counts()?.contains(SampleCounts::SAMPLE_8))
/// });
/// assert_eq!(msaa.evaluate(&GpuInfo::new("no limits given", Version::V1_0)), None);
/// ```
pub fn custom<R: Into<Option<bool>>>(
    name: impl Into<String>,
    test: impl Fn(&GpuInfo) -> R + Send + Sync + 'static,
) -> Predicate<GpuInfo> {
    Predicate::leaf(name.into(), test)
}
