//! A bound on one of a GPU's limits, as a predicate that gives the numbers when it fails.

use super::Limits;
use crate::{GpuInfo, Predicate};
use std::fmt::Display;

/// One of its numeric [`Limits`] is at least (`>=`) or at most (`<=`) a value.
///
/// The value has the limit's own type. A limit that is an array takes the index of one element.
///
/// ```
/// use vkstage::{Builder, gpu};
///
/// # let window = testkit::window();
/// let error = Builder::new("Hello")
///     .surface(window)?
///     .require(gpu::limit!(max_compute_work_group_size[0] >= 128))
///     .require(gpu::limit!(min_texel_offset <= -8))
///     .prefer(gpu::limit!(max_sampler_anisotropy >= 16.0))
///     .require(gpu::limit!(max_push_constants_size >= 65536))
///     .select()
///     .unwrap_err();
/// // - maxPushConstantsSize is 128, and 65536 is required
/// assert!(error.to_string().contains("and 65536 is required"));
/// # Ok::<(), vkstage::Error>(())
/// ```
///
/// If a GPU's file does not give the limit, the answer is unknown, and the verdict lists it as
/// [unchecked](crate::Verdict::unchecked). A misspelt limit does not compile:
///
/// ```compile_fail,E0599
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
        $crate::__limit!(@AtLeast $name $([$index])?, $value)
    };
    ($name:ident $([$index:literal])? <= $value:expr) => {
        $crate::__limit!(@AtMost $name $([$index])?, $value)
    };
    (@$bound:ident $name:ident $([$index:literal])?, $value:expr) => {
        $crate::gpu::__Bound::$bound.on(
            ::core::stringify!($name),
            ::core::concat!($("[", $index, "]")?),
            |limits| limits.$name()$(.map($crate::gpu::__Element::<$index>::of))?,
            $value,
        )
    };
}

/// Indexes a limit so that a wrong index does not compile, where `array[AT]` would panic.
#[derive(Debug)]
pub struct Element<const AT: usize>;

impl<const AT: usize> Element<AT> {
    /// That element of `array`.
    pub fn of<T: Copy, const N: usize>(array: [T; N]) -> T {
        const { assert!(AT < N, "this limit has no such element") };
        array[AT]
    }
}

/// What `limit!` expands to.
#[derive(Clone, Copy, Debug)]
pub enum Bound {
    /// `>=`
    AtLeast,
    /// `<=`
    AtMost,
}

impl Bound {
    /// Bounds what `read` gives, which is `element` of the limit that vulkano calls `field`.
    pub fn on<T: Copy + PartialOrd + Display + Send + Sync + 'static>(
        self,
        field: &str,
        element: &str,
        read: fn(&Limits) -> Option<T>,
        value: T,
    ) -> Predicate<GpuInfo> {
        let name = format!("{}{element}", Limits::vulkan_name(field));
        let (operator, within, beyond) = match self {
            Self::AtLeast => (">=", "", "less than "),
            Self::AtMost => ("<=", "at most ", "more than "),
        };
        let allows = move |found: T| match self {
            Self::AtLeast => found >= value,
            Self::AtMost => found <= value,
        };
        Predicate::explained_leaf(
            format!("limit({name} {operator} {value})"),
            move |gpu: &GpuInfo| read(gpu.limits()).map(allows),
            move |gpu| match read(gpu.limits()) {
                Some(found) => {
                    // A bound that holds is at fault only under a `!`.
                    let wanted = if allows(found) { beyond } else { within };
                    format!("{name} is {found}, and {wanted}{value} is required")
                }
                None if gpu.is_from_file() => format!("the file does not say what {name} is"),
                None => format!("{name} is not known"),
            },
        )
    }
}
