//! A bound on one of a GPU's properties, as a predicate that gives the numbers when it fails.

use crate::{
    GpuInfo, Predicate,
    registry::{
        number::{Field, Flags, Number, Ordered, Scalar},
        properties::{self, Property},
    },
};
use std::marker::PhantomData;
use vulkano::device::DeviceProperties;

/// One of its properties is at least (`>=`) or at most (`<=`) a value, or `contains` some flags.
///
/// It takes any numeric field of vulkano's `DeviceProperties`: a core [limit](crate::gpu::Limits),
/// or a property of a later version or an extension. The value has the field's own type. A field
/// that is an array takes the index of one element.
///
/// ```
/// use vkstage::{Builder, gpu, vulkano::image::SampleCounts};
///
/// # let window = testkit::window();
/// let error = Builder::new("Hello")
///     .surface(window)?
///     .require(gpu::limit!(max_compute_work_group_size[0] >= 128))
///     .require(gpu::limit!(min_texel_offset <= -8))
///     .require(gpu::limit!(subgroup_size >= 4))
///     .require(gpu::limit!(framebuffer_color_sample_counts.contains(SampleCounts::SAMPLE_4)))
///     .require(gpu::limit!(max_push_constants_size >= 65536))
///     .select()
///     .unwrap_err();
/// // - maxPushConstantsSize is 128, and 65536 is required
/// assert!(error.to_string().contains("and 65536 is required"));
/// # Ok::<(), vkstage::Error>(())
/// ```
///
/// The answer is false on a GPU that lacks the version or the extension that the property belongs
/// to. Requiring a property does not enable its extension. If a GPU's file does not give the value,
/// the answer is unknown, and the verdict lists it as [unchecked](crate::Verdict::unchecked).
///
/// A misspelt name does not compile:
///
/// ```compile_fail,E0609
/// let misspelt = vkstage::gpu::limit!(max_push_constant_size >= 256);
/// ```
///
/// Nor does an element that is not there:
///
/// ```compile_fail,E0080
/// let depth = vkstage::gpu::limit!(max_viewport_dimensions[2] >= 256);
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __limit {
    ($name:ident $([$index:literal])? >= $value:expr) => {
        $crate::__limit!(@subject $name $([$index])?).at_least($value)
    };
    ($name:ident $([$index:literal])? <= $value:expr) => {
        $crate::__limit!(@subject $name $([$index])?).at_most($value)
    };
    ($name:ident.contains($flags:expr $(,)?)) => {
        $crate::__limit!(@subject $name).contains($flags)
    };
    (@subject $name:ident $([$index:literal])?) => {
        $crate::gpu::__Subject::of(::core::stringify!($name), |all| &all.$name)
            $(.element::<$index>())?
    };
    ($($other:tt)*) => {
        ::core::compile_error!(
            "write `limit!(name >= value)`, `limit!(name <= value)` or \
             `limit!(name.contains(flags))`: for `name > 1`, write `name >= 2`"
        )
    };
}

/// What `limit!` expands to: a property, or one element of it, whose type is `T`.
#[derive(Debug)]
pub struct Subject<T> {
    field: &'static str,
    element: usize,
    of_type: PhantomData<T>,
}

impl<T> Subject<T> {
    /// The closure is never called: it makes the compiler check the field's name, and gives its type.
    pub fn of<F: Field<Bare = T>>(field: &'static str, _: fn(&DeviceProperties) -> &F) -> Self {
        Self { field, element: 0, of_type: PhantomData }
    }

    /// `>=`
    pub fn at_least(self, value: T) -> Predicate<GpuInfo>
    where
        T: Ordered,
    {
        self.bounded(Bound::AtLeast, value)
    }

    /// `<=`
    pub fn at_most(self, value: T) -> Predicate<GpuInfo>
    where
        T: Ordered,
    {
        self.bounded(Bound::AtMost, value)
    }

    /// `.contains(..)`
    pub fn contains(self, flags: T) -> Predicate<GpuInfo>
    where
        T: Flags,
    {
        self.bounded(Bound::Contains, flags)
    }

    fn bounded(self, bound: Bound, value: impl Scalar) -> Predicate<GpuInfo> {
        match properties::find_field(self.field) {
            Some(property) => bound.on(property, self.element, value.to_number()),
            None => Predicate::leaf(self.field, |_| None),
        }
    }
}

impl<T, const N: usize> Subject<[T; N]> {
    /// `[AT]`. A wrong index does not compile.
    pub fn element<const AT: usize>(self) -> Subject<T> {
        const { assert!(AT < N, "this limit has no such element") };
        Subject { field: self.field, element: AT, of_type: PhantomData }
    }
}

/// How a GPU's value must compare with a given one.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "profiles"), expect(dead_code, reason = "only profiles use some"))]
pub(crate) enum Bound {
    AtLeast,
    AtMost,
    Contains,
    Exactly,
}

impl Bound {
    /// Bounds one `element` of `property`.
    pub fn on(
        self,
        property: &'static Property,
        element: usize,
        value: Number,
    ) -> Predicate<GpuInfo> {
        let name = match property.length {
            1 => property.name.to_owned(),
            _ => format!("{}[{element}]", property.name),
        };
        let read = move |gpu: &GpuInfo| gpu.property(property)?.get(element).copied();
        let text = property.text;
        let (operator, within, beyond) = match self {
            Self::AtLeast => (">=", "", "less than "),
            Self::AtMost => ("<=", "at most ", "more than "),
            Self::Contains => ("contains", "", "a set without "),
            Self::Exactly => ("==", "exactly ", "anything but "),
        };
        Predicate::explained_leaf(
            format!("limit({name} {operator} {})", text(value)),
            move |gpu: &GpuInfo| match read(gpu) {
                Some(found) => Some(self.allows(found, value)),
                None => gpu.lacks(property).then_some(false),
            },
            move |gpu| match read(gpu) {
                Some(found) => {
                    // A bound that holds is at fault only under a `!`.
                    let wanted = if self.allows(found, value) { beyond } else { within };
                    format!("{name} is {}, and {wanted}{} is required", text(found), text(value))
                }
                None if gpu.lacks(property) => {
                    format!("has no {name}, which comes with {}", providers(property))
                }
                None if gpu.is_from_file() => format!("the file does not say what {name} is"),
                None => format!("{name} is not known"),
            },
        )
    }

    fn allows(self, found: Number, value: Number) -> bool {
        match (self, found, value) {
            (Self::AtLeast, ..) => found >= value,
            (Self::AtMost, ..) => found <= value,
            (Self::Contains, Number::Whole(found), Number::Whole(flags)) => found & flags == flags,
            (Self::Contains | Self::Exactly, ..) => found == value,
        }
    }
}

/// Such as `Vulkan 1.3 or VK_EXT_subgroup_size_control`.
fn providers(property: &'static Property) -> String {
    let core = property.spellings().filter_map(|spelling| spelling.core).min();
    let version = core.map(|core| format!("Vulkan {}.{}", core.major, core.minor));
    let extensions = property.extensions.iter().map(ToString::to_string);
    version.into_iter().chain(extensions).collect::<Vec<_>>().join(" or ")
}
