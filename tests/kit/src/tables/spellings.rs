//! Writes the table of names that GPU files use.

use super::{
    core, properties,
    registry::{Registry, Struct, version_of},
    table,
};

/// Every spelling that a file may use for a struct or a value.
pub fn spellings(registry: &Registry<'_>) -> String {
    let values = |name, group| {
        let rows = registry.values(group).into_iter();
        table(name, "(&str, u64)", rows.map(|row| format!("{row:?}")))
    };
    let structs = registry.feature_structs();
    let constants = properties::constants(registry).into_iter();
    [
        "use vulkano::Version;\n".into(),
        "/// Its names, the version that has it, the extensions that have it, and its members.\n\
         pub(crate) type FeatureStruct = (Names, Option<Version>, Names, Names);\n\
         type Names = &'static [&'static str];\n"
            .into(),
        table("FEATURE_STRUCTS", "FeatureStruct", structs.iter().map(feature_struct)),
        values("COLOR_SPACES", "VkColorSpaceKHR"),
        values("COMPOSITE_ALPHAS", "VkCompositeAlphaFlagBitsKHR"),
        values("DEVICE_TYPES", "VkPhysicalDeviceType"),
        values("DRIVERS", "VkDriverId"),
        values("FORMATS", "VkFormat"),
        values("FORMAT_FEATURES", "VkFormatFeatureFlagBits"),
        values("FORMAT_FEATURES_2", "VkFormatFeatureFlagBits2"),
        values("HEAP_FLAGS", "VkMemoryHeapFlagBits"),
        values("IMAGE_USAGES", "VkImageUsageFlagBits"),
        values("PRESENT_MODES", "VkPresentModeKHR"),
        table("PROPERTY_CONSTANTS", "(&str, u64)", constants.map(|row| format!("{row:?}"))),
        values("QUEUE_FLAGS", "VkQueueFlagBits"),
        values("SURFACE_TRANSFORMS", "VkSurfaceTransformFlagBitsKHR"),
    ]
    .join("\n")
}

fn feature_struct(Struct { names, members, providers, .. }: &Struct<'_>) -> String {
    let (versions, extensions): (Vec<&str>, Vec<&str>) =
        providers.iter().partition(|provider| version_of(provider).is_some());
    let core = core(versions.into_iter().min());
    format!("(&{names:?}, {core}, &{extensions:?}, &{members:?})")
}
