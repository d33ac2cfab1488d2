//! Reads one of a GPU's properties, which may be absent or unknown.

use crate::{
    GpuInfo,
    registry::{
        self,
        number::Field,
        properties::{self, Property},
    },
};
use vulkano::device::DeviceProperties;

impl GpuInfo {
    /// Whether it is known to have neither the version nor an extension that brings `property`.
    pub(crate) fn lacks(&self, property: &'static Property) -> bool {
        property.spellings().all(|spelling| {
            let mut extensions = spelling.extensions.iter().copied();
            spelling.core.is_none_or(|core| self.api_version() < core)
                && extensions.all(|name| self.lists_extension(name) == Some(false))
        })
    }

    fn lists_extension(&self, name: &str) -> Option<bool> {
        registry::find_extension(name).map_or(Some(false), |e| self.lists_extensions(&e.alone()))
    }
}

/// Reads one numeric property of a GPU, by its name in vulkano's `DeviceProperties`.
///
/// It gives `None` if the GPU lacks the property, or its file does not say. Unlike
/// [`GpuInfo::properties`], it also works on a file that gives only some of the core limits.
///
/// ```
/// use vkstage::{GpuInfo, gpu, vulkano::{Version, device::DeviceProperties}};
///
/// let whole_waves = gpu::custom("whole waves", |gpu| {
///     Some(256 % gpu::property!(gpu, subgroup_size)?.max(1) == 0)
/// });
/// let properties = DeviceProperties { subgroup_size: Some(64), ..Default::default() };
/// let radeon = GpuInfo::new("Radeon", Version::V1_3).with_properties(properties);
/// assert_eq!(whole_waves.evaluate(&radeon), Some(true));
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __property {
    ($gpu:expr, $name:ident) => {
        $crate::gpu::__read(&$gpu, ::core::stringify!($name), |all| &all.$name)
    };
}

/// What `property!` expands to. The closure is never called: it makes the compiler check the
/// field's name, and gives its type.
pub fn read<F: Field>(
    gpu: &GpuInfo,
    field: &str,
    _: fn(&DeviceProperties) -> &F,
) -> Option<F::Bare> {
    F::Bare::from_numbers(&gpu.property(properties::find_field(field)?)?)
}
