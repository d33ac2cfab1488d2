//! Requirements as one flat list, once it is decided which tiers are on. Pure.

use crate::{
    GpuInfo, Predicate, Requirements,
    queue::Request,
    requirements::{Item, Tier},
};
use std::{collections::BTreeSet, sync::Arc};
use vulkano::{Version, format::Format, swapchain::ColorSpace};

/// A set of optional tiers and of sides of `a | b`.
#[derive(Clone, Debug, Default)]
pub(super) struct TierSet(BTreeSet<*const Requirements>);

impl TierSet {
    pub fn contains(&self, tier: &Tier) -> bool {
        self.0.contains(&Arc::as_ptr(tier))
    }

    /// Returns whether the tier is new to the set.
    pub fn insert(&mut self, tier: &Tier) -> bool {
        self.0.insert(Arc::as_ptr(tier))
    }

    pub fn with<'a>(&self, tiers: impl IntoIterator<Item = &'a Tier>) -> Self {
        let mut set = self.clone();
        set.0.extend(tiers.into_iter().map(Arc::as_ptr));
        set
    }
}

/// All that is asked of a GPU. A tier that is on counts just as if it had been required.
#[derive(Default)]
pub(super) struct Needs<'a> {
    pub version: Version,
    pub required: Vec<&'static str>,
    pub optional: Vec<&'static str>,
    pub predicates: Vec<&'a Predicate<GpuInfo>>,
    pub surface_formats: Vec<(Format, ColorSpace)>,
    pub requests: Vec<Request>,
    pub all_queues: bool,
    /// Each `a | b` of which no side is on yet. It asks for nothing so far.
    pub open_choices: Vec<&'a [Tier]>,
}

impl<'a> Needs<'a> {
    pub fn of(requirements: &'a Requirements, on: &TierSet) -> Self {
        let mut needs = Self::default();
        requirements.walk(&|tier| on.contains(tier), &mut |item| needs.add(item, on));
        // Sorting puts extensions (`VK_`) before features, so that a feature can use the extension
        // that the app chose for it.
        for names in [&mut needs.required, &mut needs.optional] {
            names.sort_unstable();
            names.dedup();
        }
        needs
    }

    fn add(&mut self, item: &'a Item, on: &TierSet) {
        match item {
            Item::Version(version) => self.version = self.version.max(*version),
            Item::Required(names) => self.required.extend(names),
            Item::Optional(names) => self.optional.extend(names),
            Item::Predicate(predicate) => self.predicates.push(predicate),
            Item::SurfaceFormat(format, space) => self.surface_formats.push((*format, *space)),
            Item::Queue(request) if !self.requests.iter().any(|r| r.is_clone_of(request)) => {
                self.requests.push(request.clone());
            }
            Item::AllQueues => self.all_queues = true,
            Item::OneOf(sides) if !sides.iter().any(|side| on.contains(side)) => {
                self.open_choices.push(sides);
            }
            _ => {}
        }
    }
}
