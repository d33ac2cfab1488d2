//! Writes the table of names that GPU files use.

use super::{registry::Registry, table};

/// Every spelling that a profile may use for a struct or a value.
pub fn spellings(registry: &Registry<'_>) -> String {
    let structs = registry.feature_structs().into_iter();
    let structs = structs.map(|s| format!("(&{:?}, &{:?})", s.names, s.members));
    let values = |name, group| {
        let rows = registry.values(group).into_iter();
        table(name, "(&str, u64)", rows.map(|row| format!("{row:?}")))
    };
    [
        table("FEATURE_STRUCTS", "(&[&str], &[&str])", structs),
        values("DEVICE_TYPES", "VkPhysicalDeviceType"),
        values("DRIVERS", "VkDriverId"),
        values("FORMATS", "VkFormat"),
        values("FORMAT_FEATURES", "VkFormatFeatureFlagBits"),
        values("FORMAT_FEATURES_2", "VkFormatFeatureFlagBits2"),
        values("QUEUE_FLAGS", "VkQueueFlagBits"),
        values("SAMPLE_COUNTS", "VkSampleCountFlagBits"),
    ]
    .join("\n")
}
