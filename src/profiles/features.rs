//! Decides which features vulkano would find, from what a file says of each struct.
//!
//! Several structs may have a member of one name and mean different things by it, as NVIDIA's and
//! Khronos's mesh shaders do. vulkano asks for the most standard one that the GPU has, so only what
//! is said of that one counts.

use super::value::{members, read};
use crate::registry::{self, spellings::FEATURE_STRUCTS};
use serde_json::Value;
use std::collections::{HashMap, HashSet};
use vulkano::{
    Version,
    device::{DeviceExtensions, DeviceFeatures},
};

/// One thing that a file says about one feature.
pub(super) struct Claim<'a> {
    pub place: Place<'a>,
    pub feature: &'a str,
    pub is_supported: bool,
}

impl<'a> Claim<'a> {
    /// A claim for each member of a struct.
    pub fn all_in(name: &'a str, fields: &'a Value) -> impl Iterator<Item = Self> {
        members(fields).filter_map(move |(feature, value)| {
            Some(Self { place: Place::Struct(name), feature, is_supported: read(value)? })
        })
    }
}

/// What a file lists a feature under.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place<'a> {
    Struct(&'a str),
    Extension(&'a str),
    /// An excerpt has lost the struct's heading.
    Unknown,
}

/// Which of two claims to believe, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    /// A `VkPhysicalDeviceVulkan1xFeatures` that vulkano would ask for.
    Version,
    /// The feature's own struct.
    Own,
    /// A struct that repeats the feature's own: that of another version, or its promoted form.
    Repeat,
    /// It is not known which struct this was, but the feature has no namesake.
    Unplaced,
    /// The GPU lists an extension that it could not have without the feature.
    Implied,
}

/// The struct through which vulkano would use a feature.
#[derive(Clone, Copy)]
struct Home {
    names: &'static [&'static str],
    extensions: &'static [&'static str],
    /// False if the file does not say whether the GPU has one of the extensions.
    is_sure: bool,
}

/// The feature structs that one GPU has, or may have.
pub(super) struct Structs {
    version: Version,
    listed: HashSet<&'static str>,
    homes: HashMap<&'static str, Home>,
}

impl Structs {
    pub fn new(version: Version, listed: DeviceExtensions, unchecked: DeviceExtensions) -> Self {
        let possible: HashSet<_> = registry::names(listed | unchecked).collect();
        let listed: HashSet<_> = registry::names(listed).collect();
        let mut homes = HashMap::<_, Home>::new();
        for &(names, core, extensions, members) in FEATURE_STRUCTS {
            let is_core = core.is_some_and(|core| core <= version);
            if !is_core && !extensions.iter().any(|name| possible.contains(name)) {
                continue;
            }
            let is_sure = is_core || extensions.iter().any(|name| listed.contains(name));
            let this = Home { names, extensions, is_sure };
            for &member in members {
                let home = homes.entry(member).or_insert(this);
                // A version's struct repeats others, and is a home only to what it alone has.
                if is_a_versions(home.names[0]) {
                    *home = this;
                }
            }
        }
        Self { version, listed, homes }
    }

    /// The features that are supported, and those that may be although no claim says.
    pub fn weigh(&self, claims: &[Claim<'_>]) -> (DeviceFeatures, DeviceFeatures) {
        let mut believed: HashMap<&str, (Standing, bool)> = HashMap::new();
        for claim in claims {
            let Some(standing) = self.standing(claim) else { continue };
            let (best, is_supported) = believed.entry(claim.feature).or_insert((standing, false));
            // One struct may stand under two names, of which gpuinfo may fill in only one.
            if standing <= *best {
                *is_supported = claim.is_supported || (standing == *best && *is_supported);
                *best = standing;
            }
        }
        for &(extension, feature) in registry::EXTENSION_FEATURES {
            if self.listed.contains(extension) {
                believed.entry(feature).or_insert((Standing::Implied, true));
            }
        }

        let mut supported = DeviceFeatures::empty();
        let mut unclaimed = DeviceFeatures::empty();
        for feature in self.homes.keys().filter_map(|name| registry::find_feature(name)) {
            match believed.get(feature.name) {
                Some(&(_, is_supported)) => *(feature.field)(&mut supported) = is_supported,
                None => *(feature.field)(&mut unclaimed) = true,
            }
        }
        (supported, unclaimed)
    }

    /// `None` if the claim is about something that vulkano would not use.
    fn standing(&self, claim: &Claim<'_>) -> Option<Standing> {
        let home = self.homes.get(claim.feature)?;
        match claim.place {
            Place::Unknown => (!has_namesake(claim.feature)).then_some(Standing::Unplaced),
            Place::Struct(name) if home.names.contains(&name) => Some(Standing::Own),
            Place::Struct(name) => self.standing_of_another(name, claim.feature, home),
            Place::Extension(name) if home.extensions.contains(&name) => Some(Standing::Own),
            Place::Extension(name) => {
                let is_promoted_form = registry::find_extension(name).is_none()
                    && home.extensions.iter().any(|own| subject(own) == subject(name));
                is_promoted_form.then_some(Standing::Repeat)
            }
        }
    }

    fn standing_of_another(&self, name: &str, feature: &str, home: &Home) -> Option<Standing> {
        let known = FEATURE_STRUCTS.iter().find(|(names, ..)| names.contains(&name));
        let Some(&(_, core, _, members)) = known else {
            // A newer writer moves features into structs that vulkano has not heard of.
            let is_promoted_form = home.names.iter().any(|own| stem(own) == stem(name));
            let repeats = is_a_versions(name) || is_promoted_form;
            return (repeats && home.is_sure).then_some(Standing::Repeat);
        };
        let standing =
            if core <= Some(self.version) { Standing::Version } else { Standing::Repeat };
        (is_a_versions(name) && members.contains(&feature)).then_some(standing)
    }
}

fn has_namesake(feature: &str) -> bool {
    let own_structs = FEATURE_STRUCTS.iter().filter(|(names, ..)| !is_a_versions(names[0]));
    own_structs.filter(|(.., members)| members.contains(&feature)).count() > 1
}

fn is_a_versions(struct_name: &str) -> bool {
    struct_name.starts_with("VkPhysicalDeviceVulkan1") && struct_name.ends_with("Features")
}

/// A struct's name without its author's suffix.
fn stem(struct_name: &str) -> &str {
    struct_name.trim_end_matches(|c: char| c.is_ascii_uppercase())
}

/// An extension's name without `VK_` and its author.
fn subject(extension: &str) -> Option<&str> {
    extension.splitn(3, '_').nth(2)
}
