//! Writes the table of the properties that are numbers, booleans, flags or constants.

use super::{
    core, extensions_of,
    registry::{Member, Registry, Struct, version_of},
};
use heck::ToSnakeCase;
use std::collections::BTreeMap;

/// Each type in vk.xml that is a set of flags or a constant, and vulkano's name for it.
const NAMED_TYPES: &[(&str, &str)] = &[
    ("VkBufferUsageFlags", "BufferUsage"),
    ("VkChromaLocation", "ChromaLocation"),
    ("VkDriverId", "DriverId"),
    ("VkImageUsageFlags", "ImageUsage"),
    ("VkLayeredDriverUnderlyingApiMSFT", "LayeredDriverUnderlyingApi"),
    ("VkMemoryDecompressionMethodFlagsNV", "MemoryDecompressionMethods"),
    ("VkOpticalFlowGridSizeFlagsNV", "OpticalFlowGridSizes"),
    ("VkPhysicalDeviceSchedulingControlsFlagsARM", "PhysicalDeviceSchedulingControlsFlags"),
    ("VkPhysicalDeviceType", "PhysicalDeviceType"),
    ("VkPipelineRobustnessBufferBehaviorEXT", "PipelineRobustnessBufferBehavior"),
    ("VkPipelineRobustnessImageBehaviorEXT", "PipelineRobustnessImageBehavior"),
    ("VkPointClippingBehavior", "PointClippingBehavior"),
    ("VkQueueFlags", "QueueFlags"),
    ("VkRayTracingInvocationReorderModeNV", "RayTracingInvocationReorderMode"),
    ("VkResolveModeFlags", "ResolveModes"),
    ("VkSampleCountFlagBits", "SampleCount"),
    ("VkSampleCountFlags", "SampleCounts"),
    ("VkShaderFloatControlsIndependence", "ShaderFloatControlsIndependence"),
    ("VkShaderStageFlags", "ShaderStages"),
    ("VkSubgroupFeatureFlags", "SubgroupFeatures"),
];

/// Members that vulkano has no numeric field for.
const LEFT_OUT: &[&str] = &["apiVersion", "copySrcLayoutCount", "copyDstLayoutCount"];

/// The type of a member, or of each of its elements. `None` for names, UUIDs and lists.
pub fn rust_type(c_type: &str) -> Option<&'static str> {
    Some(match c_type {
        "uint32_t" | "VkExtent2D" => "u32",
        "int32_t" => "i32",
        "uint64_t" | "VkDeviceSize" => "u64",
        "int64_t" => "i64",
        "size_t" => "usize",
        "float" => "f32",
        "VkBool32" => "bool",
        other => NAMED_TYPES.iter().find(|(name, _)| *name == other)?.1,
    })
}

pub fn properties(registry: &Registry<'_>) -> String {
    let structs = registry.property_structs();
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    for home in &structs {
        for member in registry.members(home.names[0]) {
            if rust_type(member.c_type).is_some() && !LEFT_OUT.contains(&member.name) {
                by_name.entry(member.name).or_default().push((member, home));
            }
        }
    }
    format!("properties! {{\n{}}}\n", by_name.values().map(|homes| row(homes)).collect::<String>())
}

fn row(homes: &[(Member<'_>, &Struct<'_>)]) -> String {
    let Member { name, c_type, length, .. } = homes[0].0;
    let length = if c_type == "VkExtent2D" { "2" } else { length.unwrap_or("1") };
    let mut limit_types = homes.iter().filter_map(|(member, _)| member.limit_type);
    let limit_type = match name {
        // vulkano's vk.xml has this one the wrong way round. Later versions correct it.
        "minMemoryMapAlignment" => "max,pot",
        _ => limit_types.find(|limit_type| *limit_type != "noauto").unwrap_or("noauto"),
    };
    let providers = homes.iter().flat_map(|(_, home)| &home.providers);
    let core = core(providers.filter(|provider| version_of(provider).is_some()).min().copied());
    let extensions: Vec<_> = homes.iter().flat_map(|(_, home)| extensions_of(home)).collect();
    let (field, element) = (name.to_snake_case(), rust_type(c_type).unwrap());
    format!(
        "    {name:?} {field}: [{element}; {length}], {limit_type:?}, {core}, {extensions:?};\n"
    )
}

/// The value of every flag and constant that a property can have, by name.
pub fn constants<'a>(registry: &Registry<'a>) -> BTreeMap<&'a str, u64> {
    let groups = NAMED_TYPES.iter().map(|(name, _)| name.replace("Flags", "FlagBits"));
    groups.flat_map(|group| registry.values(&group)).collect()
}
