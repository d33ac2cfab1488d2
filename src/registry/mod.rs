//! What Vulkan says about its features, extensions, properties and formats, by their Vulkan names.

mod generated;
pub(crate) mod number;
pub(crate) mod properties;
mod rows;
pub(crate) mod rules;

#[cfg(feature = "profiles")]
pub(crate) use generated::spellings;
pub(crate) use rows::{Extension, Feature, Field, Level, Need};
#[cfg(feature = "profiles")]
pub(crate) use rules::EXTENSION_FEATURES;

use generated::capabilities as table;
use vulkano::format::Format;

pub(crate) fn find_feature(name: &str) -> Option<&'static Feature> {
    let at = table::FEATURES.binary_search_by_key(&name, |row| row.name).ok()?;
    Some(&table::FEATURES[at])
}

pub(crate) fn find_extension(name: &str) -> Option<&'static Extension> {
    let at = table::EXTENSIONS.binary_search_by_key(&name, |row| row.name).ok()?;
    Some(&table::EXTENSIONS[at])
}

#[cfg(feature = "profiles")]
pub(crate) fn feature_names() -> impl Iterator<Item = &'static str> {
    table::FEATURES.iter().map(|row| row.name)
}

/// The features that `extension` provides.
pub(crate) fn features_of(extension: &str) -> impl Iterator<Item = &'static Feature> {
    table::FEATURES.iter().filter(move |row| row.extensions.contains(&extension))
}

/// The extensions that have a feature of the same name as a more standard extension's.
pub(crate) fn namesakes() -> impl Iterator<Item = &'static str> {
    table::FEATURES.iter().flat_map(|row| row.namesakes).copied()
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

/// Whether Vulkan 1.0 has the format. The formats of extensions are numbered from 1,000,000,000.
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
        use rules::*;
        let pairs = EXTENSION_FEATURES.iter().chain(FEATURE_FEATURES).map(|&(a, b)| [a, b]);
        let conflicts = CONFLICTS.iter().chain(ROBUSTNESS_CONFLICTS).chain([&CONFLICT_FROM_1_2]);
        for name in pairs.chain(conflicts.copied()).flatten() {
            assert!(find_feature(name).is_some() || find_extension(name).is_some(), "{name}");
        }
        for (extension, proof) in OPTIONAL_IN_CORE {
            assert!(find_extension(extension).unwrap().core.is_some(), "{extension}");
            if let Proof::AnyFeature(names) = proof {
                assert!(names.iter().all(|name| features_of(extension).any(|f| f.name == *name)));
            }
        }
    }
}
