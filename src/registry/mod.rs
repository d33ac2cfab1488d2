//! What Vulkan says about its features, extensions and formats, by their Vulkan names.

mod generated;
mod rows;

#[cfg(feature = "profiles")]
pub(crate) use generated::spellings;
pub(crate) use rows::{Extension, Feature, Level, Need};

use generated::capabilities as table;
use vulkano::format::Format;

/// From Vulkan's valid-usage rules, which vk.xml does not hold: an extension, and the core feature
/// that must be enabled with it from the version that it was promoted to.
pub(crate) const EXTENSION_FEATURES: &[(&str, &str)] = &[
    ("VK_EXT_descriptor_indexing", "descriptorIndexing"),
    ("VK_EXT_sampler_filter_minmax", "samplerFilterMinmax"),
    ("VK_EXT_shader_viewport_index_layer", "shaderOutputLayer"),
    ("VK_EXT_shader_viewport_index_layer", "shaderOutputViewportIndex"),
    ("VK_KHR_draw_indirect_count", "drawIndirectCount"),
    ("VK_KHR_sampler_mirror_clamp_to_edge", "samplerMirrorClampToEdge"),
    ("VK_KHR_shader_draw_parameters", "shaderDrawParameters"),
];

/// Likewise: a feature, and another that must be enabled with it.
pub(crate) const FEATURE_FEATURES: &[(&str, &str)] = &[
    ("multiviewGeometryShader", "multiview"),
    ("multiviewMeshShader", "multiview"),
    ("multiviewTessellationShader", "multiview"),
    ("primitiveFragmentShadingRateMeshShader", "primitiveFragmentShadingRate"),
    (
        "rayTracingPipelineShaderGroupHandleCaptureReplayMixed",
        "rayTracingPipelineShaderGroupHandleCaptureReplay",
    ),
    ("robustBufferAccess2", "robustBufferAccess"),
    ("sparseImageFloat32AtomicAdd", "shaderImageFloat32AtomicAdd"),
    ("sparseImageFloat32AtomicMinMax", "shaderImageFloat32AtomicMinMax"),
    ("sparseImageFloat32Atomics", "shaderImageFloat32Atomics"),
    ("sparseImageInt64Atomics", "shaderImageInt64Atomics"),
    ("variablePointers", "variablePointersStorageBuffer"),
];

/// Likewise: pairs of features or extensions that must not be enabled together.
pub(crate) const CONFLICTS: &[[&str; 2]] = &[
    ["VK_EXT_buffer_device_address", "VK_KHR_buffer_device_address"],
    ["descriptorBuffer", "VK_AMD_shader_fragment_mask"],
    ["fragmentDensityMap", "attachmentFragmentShadingRate"],
    ["fragmentDensityMap", "pipelineFragmentShadingRate"],
    ["fragmentDensityMap", "primitiveFragmentShadingRate"],
    ["shadingRateImage", "attachmentFragmentShadingRate"],
    ["shadingRateImage", "pipelineFragmentShadingRate"],
    ["shadingRateImage", "primitiveFragmentShadingRate"],
];

/// One more pair, which conflicts only from Vulkan 1.2: before that, one provides the other.
pub(crate) const CONFLICT_FROM_1_2: [&str; 2] =
    ["VK_EXT_buffer_device_address", "bufferDeviceAddress"];

pub(crate) fn find_feature(name: &str) -> Option<&'static Feature> {
    let at = table::FEATURES.binary_search_by_key(&name, |row| row.name).ok()?;
    Some(&table::FEATURES[at])
}

pub(crate) fn find_extension(name: &str) -> Option<&'static Extension> {
    let at = table::EXTENSIONS.binary_search_by_key(&name, |row| row.name).ok()?;
    Some(&table::EXTENSIONS[at])
}

/// The features that `extension` provides.
pub(crate) fn features_of(extension: &str) -> impl Iterator<Item = &'static Feature> {
    table::FEATURES.iter().filter(move |row| row.extensions.contains(&extension))
}

/// The names of what is in one of vulkano's sets.
pub(crate) fn names(
    set: impl IntoIterator<Item = (&'static str, bool)>,
) -> impl Iterator<Item = &'static str> {
    set.into_iter().filter_map(|(name, is_in)| is_in.then_some(name))
}

pub(crate) fn formats() -> impl Iterator<Item = Format> {
    table::FORMATS.iter().filter_map(|&raw| ash::vk::Format::from_raw(raw).try_into().ok())
}

/// Whether Vulkan 1.0 has the format. Extensions number theirs from a thousand million.
pub(crate) fn is_original_format(format: Format) -> bool {
    (format as i32) < 1_000_000_000
}

#[cfg(test)]
mod tests {
    use super::*;
    use vulkano::{
        device::{DeviceExtensions, DeviceFeatures},
        instance::InstanceExtensions,
    };

    #[test]
    fn every_name_in_vulkano_leads_to_its_own_field() {
        for (name, _) in DeviceFeatures::empty() {
            let mut set = DeviceFeatures::empty();
            *(find_feature(name).unwrap().field)(&mut set) = true;
            assert!(names(set).eq([name]));
        }
        let all = DeviceExtensions::empty().into_iter().chain(InstanceExtensions::empty());
        for (name, _) in all {
            let (mut device, mut instance) = Default::default();
            match find_extension(name).unwrap().level {
                Level::Device(field) => *field(&mut device) = true,
                Level::Instance(field) => *field(&mut instance) = true,
            }
            assert!(names(device).chain(names(instance)).eq([name]));
        }
    }

    #[test]
    fn the_written_rules_name_real_things() {
        let pairs = EXTENSION_FEATURES.iter().chain(FEATURE_FEATURES).map(|&(a, b)| [a, b]);
        for name in pairs.chain(CONFLICTS.iter().copied()).chain([CONFLICT_FROM_1_2]).flatten() {
            assert!(find_feature(name).is_some() || find_extension(name).is_some(), "{name}");
        }
    }
}
