//! The properties that are numbers, booleans, flags or constants, by their Vulkan names.

use super::number::{Field, Kind, Number, Numbers, Scalar};
use vulkano::{
    Version,
    buffer::BufferUsage,
    device::{
        DeviceProperties, QueueFlags,
        physical::{
            DriverId, LayeredDriverUnderlyingApi, MemoryDecompressionMethods, OpticalFlowGridSizes,
            PhysicalDeviceSchedulingControlsFlags, PhysicalDeviceType,
            PipelineRobustnessBufferBehavior, PipelineRobustnessImageBehavior,
            PointClippingBehavior, RayTracingInvocationReorderMode,
            ShaderFloatControlsIndependence, SubgroupFeatures,
        },
    },
    image::{ImageUsage, SampleCount, SampleCounts, sampler::ycbcr::ChromaLocation},
    render_pass::ResolveModes,
    shader::ShaderStages,
};

#[cfg_attr(not(feature = "profiles"), expect(dead_code, reason = "only files need some fields"))]
pub(crate) struct Property {
    pub name: &'static str,
    /// Its name in vulkano's `DeviceProperties`.
    pub field: &'static str,
    pub kind: Kind,
    pub length: usize,
    /// How vk.xml says that it compares, such as `max` or `min,pot`.
    pub limit_type: &'static str,
    /// The version from which it needs no extension.
    pub core: Option<Version>,
    /// The extensions that provide it, most standard first.
    pub extensions: &'static [&'static str],
    pub get: fn(&DeviceProperties) -> Option<Numbers>,
    /// Returns `None` if the field cannot hold these numbers.
    pub set: fn(&mut DeviceProperties, &[Number]) -> Option<()>,
    /// An element without the flags that vulkano does not know. `None` for such a constant.
    pub known_part: fn(Number) -> Option<Number>,
    /// An element as vulkano's type prints it.
    pub text: fn(Number) -> String,
}

/// Vulkan 1.2 gave these properties of 1.1 new names. A driver is asked for one of each pair.
const RENAMED: [[&str; 2]; 3] = [
    ["quadOperationsInAllStages", "subgroupQuadOperationsInAllStages"],
    ["supportedOperations", "subgroupSupportedOperations"],
    ["supportedStages", "subgroupSupportedStages"],
];

impl Property {
    /// This property under each of its names, the oldest first.
    pub fn spellings(&'static self) -> impl Iterator<Item = &'static Self> {
        let pair = RENAMED.iter().find(|pair| pair.contains(&self.name));
        let renamed = pair.into_iter().flatten().filter_map(|name| find(name));
        renamed.chain(pair.is_none().then_some(self))
    }
}

pub(crate) fn find(name: &str) -> Option<&'static Property> {
    ALL.binary_search_by_key(&name, |row| row.name).ok().map(|at| &ALL[at])
}

/// Like [`find`], by the name of vulkano's field.
pub(crate) fn find_field(field: &str) -> Option<&'static Property> {
    ALL.iter().find(|row| row.field == field)
}

fn known_part<T: Scalar>(number: Number) -> Option<Number> {
    T::from_number(number).map(T::to_number)
}

fn text<T: Scalar>(number: Number) -> String {
    T::from_number(number).map_or_else(|| "unknown to vulkano".into(), T::text)
}

macro_rules! properties {
    ($($name:literal $field:ident: [$element:ty; $length:literal], $limit_type:literal, $core:expr, $extensions:expr;)*) => {
        pub(crate) static ALL: &[Property] = &[$(Property {
            name: $name,
            field: stringify!($field),
            kind: <$element>::KIND,
            length: $length,
            limit_type: $limit_type,
            core: $core,
            extensions: &$extensions,
            get: |all| all.$field.to_numbers(),
            set: |all, numbers| Field::from_numbers(numbers).map(|value| all.$field = value),
            known_part: known_part::<$element>,
            text: text::<$element>,
        }),*];
    };
}

include!("generated/properties.rs");

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_properties_that_are_no_numbers_are_missing() {
        let printed = format!("{:#?}", DeviceProperties::default());
        let fields = printed.lines().filter_map(|line| line.strip_prefix("    ")?.split_once(':'));
        let fields = fields.map(|(field, _)| field).filter(|field| !field.starts_with([' ', '_']));
        let missing: Vec<_> = fields.filter(|field| find_field(field).is_none()).collect();
        let expected = "api_version conformance_version device_luid device_name device_uuid \
            driver_info driver_name driver_uuid optimal_tiling_layout_uuid copy_dst_layouts \
            copy_src_layouts pipeline_cache_uuid shader_binary_uuid shader_core_features \
            shader_module_identifier_algorithm_uuid";
        assert_eq!(missing.join(" "), expected);
    }

    #[test]
    fn every_row_leads_to_its_own_field() {
        assert!(ALL.is_sorted_by_key(|row| row.name));
        for row in ALL {
            let one = if row.kind == Kind::Real { Number::Real(1.0) } else { Number::Whole(1) };
            let numbers = vec![one; row.length];
            let mut all = DeviceProperties::default();
            assert!((row.set)(&mut all, &numbers).is_some(), "{}", row.name);
            let known: Numbers = numbers.into_iter().filter_map(row.known_part).collect();
            assert_eq!((row.get)(&all), Some(known), "{}", row.name);
        }
    }
}
