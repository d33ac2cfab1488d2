//! Whether work may use a resource that earlier frames are still using.
//!
//! vulkano locks each range that submitted work uses, and refuses new work that conflicts with a
//! lock, without saying who holds it. The holder may be a guard from `read` or `write`, the app's
//! own futures, or an earlier frame. Only in the last case can the work go ahead.
//!
//! So a presenter keeps the [`Uses`] of its work for as long as that holds its locks, and grants an
//! access only where those locks prove that there is no other holder. In any doubt the check is
//! left to vulkano, which makes it and submits in one step that no other thread can come between.

use std::ops::Range;

/// A buffer or an image, by its handle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Resource {
    Buffer(u64),
    Image(u64),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    pub resource: Resource,
    /// A buffer's bytes, or an image's subresources as vulkano numbers them.
    pub range: Range<u64>,
    pub is_write: bool,
}

/// Who could hold a range, apart from the presenters' own work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rivals {
    /// The CPU or another queue could be reading it, even while a frame does.
    Readers,
    /// Nothing can share it with a frame that uses it.
    Writers,
    /// The caller has made sure that there are none.
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict<Queue> {
    /// vulkano decides, and allows it only if no lock is in the way.
    Check,
    Grant,
    /// It can be granted once it is ordered after the work on this queue.
    After(Queue),
}

/// `earlier` is all the presenters' work that still holds its locks. Each part comes with its queue,
/// unless the new work is ordered after it already.
pub(crate) fn judge<'a, Queue>(
    access: &Access,
    rivals: Rivals,
    earlier: impl Iterator<Item = (&'a Uses, Option<Queue>)>,
) -> Verdict<Queue> {
    let mut has_no_rival = rivals == Rivals::None;
    let mut unordered = None;
    for (uses, queue) in earlier.filter(|(uses, _)| uses.conflicts_with(access)) {
        let exclusive = if rivals == Rivals::Readers { &uses.written } else { &uses.all };
        has_no_rival |= exclusive.cover(access);
        unordered = unordered.or(queue);
    }
    match unordered {
        _ if !has_no_rival => Verdict::Check,
        Some(queue) => Verdict::After(queue),
        None => Verdict::Grant,
    }
}

/// All that one submission reads and writes.
#[derive(Debug)]
pub(crate) struct Uses {
    all: Ranges,
    written: Ranges,
}

impl Uses {
    pub fn new(mut accesses: Vec<Access>) -> Self {
        accesses.sort_unstable_by_key(|access| (access.resource, access.range.start));
        Self {
            written: Ranges::merge(accesses.iter().filter(|access| access.is_write)),
            all: Ranges::merge(accesses.iter()),
        }
    }

    /// Whether `later` has to come after these.
    pub fn conflicts_with(&self, later: &Access) -> bool {
        let rivals = if later.is_write { &self.all } else { &self.written };
        rivals.first_overlap(later).is_some()
    }

    pub fn touch(&self, resource: Resource) -> bool {
        self.conflicts_with(&Access { resource, range: 0..u64::MAX, is_write: true })
    }

    /// Whether these write every part of `access`'s range.
    pub fn write_all_of(&self, access: &Access) -> bool {
        self.written.cover(access)
    }
}

/// In order, with a gap between any two of one resource, so that a lookup is a binary search.
#[derive(Debug)]
struct Ranges(Vec<(Resource, Range<u64>)>);

impl Ranges {
    fn merge<'a>(sorted: impl Iterator<Item = &'a Access>) -> Self {
        let mut merged: Vec<(Resource, Range<u64>)> = Vec::new();
        for Access { resource, range, .. } in sorted {
            match merged.last_mut() {
                Some((same, last)) if same == resource && range.start <= last.end => {
                    last.end = last.end.max(range.end);
                }
                _ => merged.push((*resource, range.clone())),
            }
        }
        Self(merged)
    }

    fn first_overlap(&self, access: &Access) -> Option<&Range<u64>> {
        let start = (access.resource, access.range.start);
        let at = self.0.partition_point(|(resource, range)| (*resource, range.end) <= start);
        let (resource, range) = self.0.get(at)?;
        (*resource == access.resource && range.start < access.range.end).then_some(range)
    }

    fn cover(&self, access: &Access) -> bool {
        self.first_overlap(access)
            .is_some_and(|range| range.start <= access.range.start && access.range.end <= range.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::{collection::vec, option, prelude::*, sample::select, test_runner::RngSeed};

    fn access() -> impl Strategy<Value = Access> {
        let resource = select(vec![Resource::Buffer(1), Resource::Buffer(2), Resource::Image(1)]);
        (resource, 0..8_u64, 1..5_u64, any::<bool>()).prop_map(
            |(resource, start, len, is_write)| Access {
                resource,
                range: start..start + len,
                is_write,
            },
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 5000,
            rng_seed: RngSeed::Fixed(17),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn verdicts_agree_with_a_look_at_each_byte(
            new in access(),
            rivals in select(vec![Rivals::Readers, Rivals::Writers, Rivals::None]),
            earlier in vec((vec(access(), 0..8), option::of(0..3_u8)), 0..4),
        ) {
            let locks = |work: &[Access], byte: u64, only_writes: bool| {
                work.iter().any(|old| {
                    old.resource == new.resource
                        && old.range.contains(&byte)
                        && (old.is_write || !only_writes)
                })
            };
            let in_the_way: Vec<_> = earlier
                .iter()
                .filter(|(work, _)| new.range.clone().any(|byte| locks(work, byte, !new.is_write)))
                .collect();
            let is_ours = rivals == Rivals::None
                || in_the_way.iter().any(|(work, _)| {
                    new.range.clone().all(|byte| locks(work, byte, rivals == Rivals::Readers))
                });
            let expected = match in_the_way.iter().find_map(|(_, queue)| *queue) {
                _ if !is_ours => Verdict::Check,
                Some(queue) => Verdict::After(queue),
                None => Verdict::Grant,
            };

            let uses: Vec<_> =
                earlier.iter().map(|(work, queue)| (Uses::new(work.clone()), *queue)).collect();
            let verdict = judge(&new, rivals, uses.iter().map(|(uses, queue)| (uses, *queue)));
            prop_assert_eq!(verdict, expected);
        }
    }
}
