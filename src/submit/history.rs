//! What is remembered of resources after the work on them has finished.
//!
//! vulkano leaves an image's change from `UNDEFINED` to the first command buffer that is *built* with
//! it, and all later ones expect that change done. It is missing if the first has not run, or touches
//! only some levels or layers. vkstage then makes the change itself. vulkano's record cannot be put
//! right from outside, so the history says which subresources need no second change.

use super::resource_use::ResourceUse;
use crate::plan::access::{Access, Resource, ResourceMap};
use std::{collections::BTreeSet, mem};

/// How many other resources must be noted before one is forgotten. Nothing tells us that a resource
/// has been dropped, so without a bound the history would grow for ever.
const REMEMBERED: usize = 4096;

#[derive(Default)]
pub(super) struct History {
    prepared: Recent<BTreeSet<u64>>,
    /// The queue family that last wrote each resource with exclusive sharing.
    writers: Recent<Option<u32>>,
    has_warned_of_sharing: bool,
    has_warned_of_first_use: bool,
}

impl History {
    /// The subresources that vkstage has taken out of the image's first layout. Forgetting one that
    /// vulkano still takes for new loses nothing, since no work has written to it.
    pub fn prepared(&mut self, image: Resource) -> &mut BTreeSet<u64> {
        self.prepared.entry(image)
    }

    pub fn has_prepared_any_of(&self, access: &Access) -> bool {
        let prepared = self.prepared.get(access.resource);
        prepared.is_some_and(|all| all.range(access.range.clone()).next().is_some())
    }

    /// Warns, once for the device, if a submitted command buffer discards what others have written.
    pub fn check_first_use(&mut self, resource_use: &ResourceUse<'_>) {
        if resource_use.is_first_use()
            && self.has_prepared_any_of(&resource_use.access)
            && !mem::replace(&mut self.has_warned_of_first_use, true)
        {
            log::warn!(
                "a command buffer may not see what earlier work wrote to {resource_use}: it was the \
                 first to be built with that image, so vulkano has it discard the contents. Clear a \
                 new image with `Ready::submit` before building command buffers with it"
            );
        }
    }

    /// Warns, once for the device, if a resource passes between families that do not share it.
    pub fn check_sharing(&mut self, resource_use: &ResourceUse<'_>, family: u32) {
        if self.has_warned_of_sharing || !resource_use.has_exclusive_sharing() {
            return;
        }
        let writer = self.writers.entry(resource_use.access.resource);
        if let Some(other) = writer.filter(|&other| other != family && !resource_use.is_first_use())
        {
            self.has_warned_of_sharing = true;
            log::warn!(
                "queue family {family} uses {resource_use}, which family {other} wrote. Its sharing \
                 is exclusive, so Vulkan leaves the contents undefined: create it with `sharing: \
                 vkstage::sharing_between([..])` and both queues"
            );
        }
        if resource_use.access.is_write {
            *writer = Some(family);
        }
    }
}

/// A value for each of the resources that were noted last.
#[derive(Default)]
struct Recent<T> {
    newer: ResourceMap<T>,
    older: ResourceMap<T>,
}

impl<T: Default> Recent<T> {
    fn get(&self, resource: Resource) -> Option<&T> {
        self.newer.get(&resource).or_else(|| self.older.get(&resource))
    }

    fn entry(&mut self, resource: Resource) -> &mut T {
        if self.newer.len() > REMEMBERED {
            self.older = mem::take(&mut self.newer);
        }
        self.newer
            .entry(resource)
            .or_insert_with(|| self.older.remove(&resource).unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_history_is_bounded_and_keeps_what_is_in_use() {
        let mut recent = Recent::<u32>::default();
        for serial in 0..5 * REMEMBERED as u64 {
            *recent.entry(Resource::Buffer(serial)) = 1;
            *recent.entry(Resource::Image(0)) += 1;
            assert!(recent.newer.len() + recent.older.len() <= 2 * (REMEMBERED + 1));
        }
        assert_eq!(recent.get(Resource::Image(0)), Some(&(5 * REMEMBERED as u32)));
        assert_eq!(recent.get(Resource::Buffer(0)), None);
    }
}
