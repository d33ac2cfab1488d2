//! The value of any property as plain numbers, so that one rule can compare all of vulkano's types.

use ash::vk;
use smallvec::{SmallVec, smallvec};
use vulkano::{
    buffer::BufferUsage,
    device::{
        QueueFlags,
        physical::{
            DriverId, LayeredDriverUnderlyingApi, MemoryDecompressionMethods, OpticalFlowGridSizes,
            PhysicalDeviceSchedulingControlsFlags, PhysicalDeviceType,
            PipelineRobustnessBufferBehavior, PipelineRobustnessImageBehavior,
            PointClippingBehavior, RayTracingInvocationReorderMode,
            ShaderFloatControlsIndependence, SubgroupFeatures,
        },
    },
    image::{ImageUsage, SampleCount, SampleCounts, sampler::ycbcr::ChromaLocation},
    memory::DeviceAlignment,
    render_pass::ResolveModes,
    shader::ShaderStages,
};

/// One element of a property. Booleans, flags and constants are whole numbers, as in Vulkan.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Number {
    Whole(i128),
    Real(f32),
}

/// The elements of a property. Most have one.
pub type Numbers = SmallVec<[Number; 3]>;

impl Number {
    pub(crate) fn whole(self) -> Option<i128> {
        match self {
            Self::Whole(whole) => Some(whole),
            Self::Real(_) => None,
        }
    }
}

/// How a file writes an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Unsigned32,
    Unsigned64,
    Signed,
    Real,
    Bool,
    Flags,
    Constant,
}

/// The type of a property that is no array, or of an array's elements.
pub trait Scalar: Copy {
    const KIND: Kind;
    fn to_number(self) -> Number;
    /// Flags that vulkano does not know are dropped, and such a constant gives `None`.
    fn from_number(number: Number) -> Option<Self>;
    fn text(self) -> String;
}

/// A type that `>=` and `<=` make sense for.
#[diagnostic::on_unimplemented(
    message = "a property of type `{Self}` cannot be compared with `>=` or `<=`",
    note = "for flags, write `limit!(name.contains(flags))`; for an array, `limit!(name[0] >= value)`"
)]
pub trait Ordered: Scalar {}

/// A set of flags.
#[diagnostic::on_unimplemented(
    message = "a property of type `{Self}` is not a set of flags",
    note = "for a number, write `limit!(name >= value)` or `limit!(name <= value)`"
)]
pub trait Flags: Scalar {}

/// The type of a field of vulkano's `DeviceProperties`.
#[diagnostic::on_unimplemented(
    message = "a property of type `{Self}` is not a number or a set of flags",
    note = "test it in a closure, with `gpu::custom`"
)]
pub trait Field: Sized {
    /// The type without vulkano's `Option` or `DeviceAlignment` around it.
    type Bare: Field;
    fn to_numbers(&self) -> Option<Numbers>;
    fn from_numbers(numbers: &[Number]) -> Option<Self>;
}

impl<T: Scalar> Field for T {
    type Bare = T;

    fn to_numbers(&self) -> Option<Numbers> {
        Some(smallvec![self.to_number()])
    }

    fn from_numbers(numbers: &[Number]) -> Option<Self> {
        T::from_number(*numbers.first()?)
    }
}

impl<T: Scalar, const N: usize> Field for [T; N] {
    type Bare = Self;

    fn to_numbers(&self) -> Option<Numbers> {
        Some(self.iter().copied().map(T::to_number).collect())
    }

    fn from_numbers(numbers: &[Number]) -> Option<Self> {
        numbers.iter().copied().map(T::from_number).collect::<Option<Vec<_>>>()?.try_into().ok()
    }
}

impl Field for DeviceAlignment {
    type Bare = u64;

    fn to_numbers(&self) -> Option<Numbers> {
        self.as_devicesize().to_numbers()
    }

    fn from_numbers(numbers: &[Number]) -> Option<Self> {
        Self::new(u64::from_numbers(numbers)?)
    }
}

impl<T: Field> Field for Option<T> {
    type Bare = T::Bare;

    fn to_numbers(&self) -> Option<Numbers> {
        self.as_ref()?.to_numbers()
    }

    fn from_numbers(numbers: &[Number]) -> Option<Self> {
        Some(T::from_numbers(numbers))
    }
}

/// Implements [`Scalar`], given the text's format and the ways to and from a whole number.
macro_rules! scalar {
    ($ty:ty, $kind:ident, $format:literal, |$value:ident| $to:expr, |$whole:ident| $from:expr) => {
        impl Scalar for $ty {
            const KIND: Kind = Kind::$kind;

            fn to_number(self) -> Number {
                let $value = self;
                Number::Whole($to as i128)
            }

            fn from_number(number: Number) -> Option<Self> {
                let $whole = number.whole()?;
                $from
            }

            fn text(self) -> String {
                format!($format, self)
            }
        }
    };
}

macro_rules! integers {
    ($($ty:ty: $kind:ident),*) => {$(
        scalar!($ty, $kind, "{}", |value| value, |whole| whole.try_into().ok());
        impl Ordered for $ty {}
    )*};
}

macro_rules! flags {
    ($($ty:ty: $raw:ident,)*) => {$(
        scalar!($ty, Flags, "{:?}", |flags| vk::$raw::from(flags).as_raw(), |whole| {
            Some(vk::$raw::from_raw(whole as _).into())
        });
        impl Flags for $ty {}
    )*};
}

macro_rules! constants {
    ($($ty:ty: $raw:ident,)*) => {$(
        scalar!($ty, Constant, "{:?}", |constant| constant, |whole| {
            vk::$raw::from_raw(whole.try_into().ok()?).try_into().ok()
        });
    )*};
}

integers!(u32: Unsigned32, u64: Unsigned64, usize: Unsigned64, i32: Signed, i64: Signed);
scalar!(bool, Bool, "{}", |value| value, |whole| Some(whole != 0));

flags! {
    BufferUsage: BufferUsageFlags,
    ImageUsage: ImageUsageFlags,
    MemoryDecompressionMethods: MemoryDecompressionMethodFlagsNV,
    OpticalFlowGridSizes: OpticalFlowGridSizeFlagsNV,
    PhysicalDeviceSchedulingControlsFlags: PhysicalDeviceSchedulingControlsFlagsARM,
    QueueFlags: QueueFlags,
    ResolveModes: ResolveModeFlags,
    SampleCounts: SampleCountFlags,
    ShaderStages: ShaderStageFlags,
    SubgroupFeatures: SubgroupFeatureFlags,
}

constants! {
    ChromaLocation: ChromaLocation,
    DriverId: DriverId,
    LayeredDriverUnderlyingApi: LayeredDriverUnderlyingApiMSFT,
    PhysicalDeviceType: PhysicalDeviceType,
    PipelineRobustnessBufferBehavior: PipelineRobustnessBufferBehaviorEXT,
    PipelineRobustnessImageBehavior: PipelineRobustnessImageBehaviorEXT,
    PointClippingBehavior: PointClippingBehavior,
    RayTracingInvocationReorderMode: RayTracingInvocationReorderModeNV,
    SampleCount: SampleCountFlags,
    ShaderFloatControlsIndependence: ShaderFloatControlsIndependence,
}

impl Scalar for f32 {
    const KIND: Kind = Kind::Real;

    fn to_number(self) -> Number {
        Number::Real(self)
    }

    fn from_number(number: Number) -> Option<Self> {
        match number {
            Number::Real(real) => Some(real),
            Number::Whole(_) => None,
        }
    }

    fn text(self) -> String {
        self.to_string()
    }
}

impl Ordered for f32 {}
impl Ordered for bool {}
impl Ordered for SampleCount {}
