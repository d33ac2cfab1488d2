//! Whether new work may use a resource that earlier work is still using.
//!
//! vulkano locks each range that submitted work uses, and refuses new work that conflicts with a
//! lock, without saying who holds it. The holder may be a guard from `read` or `write`, the app's own
//! futures, or work that vkstage has submitted. Only in the last case can the new work go ahead.
//!
//! So vkstage keeps a [`LockTable`] of the locks that its own submissions hold, and overrules vulkano
//! only where those locks prove that there is no other holder.

use std::{
    collections::HashMap,
    hash::{BuildHasherDefault, Hasher},
    ops::Range,
};

/// A buffer or an image, by a number that never comes to mean another one, as a handle can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Resource {
    Buffer(u64),
    Image(u64),
}

pub(crate) type ResourceMap<T> = HashMap<Resource, T, BuildHasherDefault<SerialHasher>>;

/// Hashes a value that ends in a serial number. No two serial numbers get the same hash.
#[derive(Default)]
pub(crate) struct SerialHasher(u64);

impl Hasher for SerialHasher {
    fn write(&mut self, _: &[u8]) {}

    fn write_u64(&mut self, serial: u64) {
        self.0 = serial;
    }

    fn finish(&self) -> u64 {
        // An odd factor maps one to one, and spreads small numbers over the high bits.
        self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    pub resource: Resource,
    /// A buffer's bytes, or an image's subresources as vulkano numbers them.
    pub range: Range<u64>,
    /// A change of layout counts as a write.
    pub is_write: bool,
}

impl Access {
    /// How many bytes or subresources of `range` the access touches.
    pub fn overlap(&self, range: &Range<u64>) -> u64 {
        self.range.end.min(range.end).saturating_sub(self.range.start.max(range.start))
    }
}

/// A device's submissions are numbered in the order in which they were made.
pub(crate) type SubmissionId = u64;

/// A queue's place among the device's.
pub(crate) type QueueIndex = usize;

/// The submission that uses a range, and the queue on which it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Holder {
    pub submission: SubmissionId,
    pub queue: QueueIndex,
}

/// Who could be using a resource without vkstage's knowledge, and out of order with new work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OtherUsers {
    /// The memory is mapped, so any thread can take a guard at any moment.
    Cpu,
    /// The app's own submissions, on another queue.
    OtherQueues,
    /// The app's own submissions, on the device's only queue.
    SameQueue,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// None of our locks is in the way, so vulkano's own check gives the right answer.
    Free,
    /// Our locks are in the way, and they prove that nobody else's are.
    OnlyOurs,
    /// Our locks are in the way, and somebody else's may be too.
    InDoubt,
}

/// The ranges that vkstage's unfinished submissions use, by resource.
#[derive(Debug, Default)]
pub(crate) struct LockTable(ResourceMap<ResourceLocks>);

#[derive(Debug, Default)]
struct ResourceLocks {
    /// In the order of their starts.
    locks: Vec<Lock>,
    /// No range is longer, which bounds how far before an access a lock in its way can start.
    longest: u64,
}

#[derive(Debug)]
struct Lock {
    range: Range<u64>,
    is_write: bool,
    holder: Holder,
    /// How many of vulkano's locks this stands for. It is 0 for work that vulkano has not seen.
    count: u64,
}

impl LockTable {
    /// Notes that `holder` uses a range, and that vulkano has taken `count` locks for that.
    pub fn add(&mut self, access: &Access, holder: Holder, count: u64) {
        let Access { resource, range, is_write } = access.clone();
        let ResourceLocks { locks, longest } = self.0.entry(resource).or_default();
        *longest = (range.end - range.start).max(*longest);
        let at = locks.partition_point(|lock| lock.range.start <= range.start);
        // A submission that uses one range a thousand times must not slow each later look-up.
        let same = (locks[..at].iter_mut().rev())
            .take_while(|lock| {
                lock.holder.submission == holder.submission && lock.range.start == range.start
            })
            .find(|lock| (&lock.range, lock.is_write, lock.holder) == (&range, is_write, holder));
        match same {
            Some(lock) => lock.count += count,
            None => locks.insert(at, Lock { range, is_write, holder, count }),
        }
    }

    pub fn remove(&mut self, resource: Resource, submission: SubmissionId) {
        let Some(ResourceLocks { locks, .. }) = self.0.get_mut(&resource) else { return };
        locks.retain(|lock| lock.holder.submission != submission);
        if locks.is_empty() {
            self.0.remove(&resource);
        }
    }

    /// The work that `access` has to come after.
    pub fn holders_in_the_way(&self, access: &Access) -> impl Iterator<Item = Holder> {
        self.in_the_way(access).map(|lock| lock.holder)
    }

    /// The sum, over each byte or subresource of `access`, of our locks that are in its way. If the
    /// same sum over vulkano's record is no greater, nobody else holds a lock that is in the way.
    pub fn weight_in_the_way(&self, access: &Access) -> u64 {
        self.in_the_way(access).map(|lock| lock.count * access.overlap(&lock.range)).sum()
    }

    pub fn is_used_by(&self, resource: Resource, submission: SubmissionId) -> bool {
        let mut locks = self.0.get(&resource).into_iter().flat_map(|all| &all.locks);
        locks.any(|lock| lock.holder.submission == submission)
    }

    pub fn judge(&self, access: &Access, others: OtherUsers) -> Verdict {
        if !self.in_the_way(access).any(|lock| lock.count > 0) {
            return Verdict::Free;
        }
        // Any lock of ours keeps other writers out, but only a write lock keeps readers out.
        let fears_readers = access.is_write && others != OtherUsers::SameQueue;
        let proofs = (self.overlapping(access))
            .filter(|lock| lock.count > 0 && (lock.is_write || !fears_readers));
        let mut proven_to = access.range.start;
        for lock in proofs {
            if lock.range.start > proven_to || proven_to >= access.range.end {
                break;
            }
            proven_to = proven_to.max(lock.range.end);
        }
        if proven_to >= access.range.end { Verdict::OnlyOurs } else { Verdict::InDoubt }
    }

    fn in_the_way(&self, access: &Access) -> impl Iterator<Item = &Lock> {
        self.overlapping(access).filter(|lock| lock.is_write || access.is_write)
    }

    fn overlapping(&self, access: &Access) -> impl Iterator<Item = &Lock> {
        let candidates = self.0.get(&access.resource).map_or(&[][..], |all| {
            let ends_before = |lock: &Lock| lock.range.start + all.longest <= access.range.start;
            &all.locks[all.locks.partition_point(ends_before)..]
        });
        (candidates.iter())
            .take_while(|lock| lock.range.start < access.range.end)
            .filter(|lock| access.range.start < lock.range.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
    use std::collections::BTreeSet;

    const RESOURCES: [Resource; 2] = [Resource::Buffer(1), Resource::Image(1)];

    fn access() -> impl Strategy<Value = Access> {
        (select(&RESOURCES), 0..8_u64, 1..5_u64, any::<bool>()).prop_map(
            |(resource, start, len, is_write)| Access {
                resource,
                range: start..start + len,
                is_write,
            },
        )
    }

    fn holder() -> impl Strategy<Value = Holder> {
        (0..3_u64, 0..2_usize).prop_map(|(submission, queue)| Holder { submission, queue })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 5000,
            rng_seed: RngSeed::Fixed(17),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_table_agrees_with_a_look_at_each_byte(
            new in access(),
            others in select(&[OtherUsers::Cpu, OtherUsers::OtherQueues, OtherUsers::SameQueue]),
            mut locks in vec((access(), holder(), select(&[0, 1, 1, 1_u64])), 0..20),
            finished in 0..4_u64,
        ) {
            let mut table = LockTable::default();
            locks.iter().for_each(|(access, holder, count)| table.add(access, *holder, *count));
            RESOURCES.into_iter().for_each(|resource| table.remove(resource, finished));
            locks.retain(|(old, holder, _)| {
                holder.submission != finished && old.resource == new.resource
            });

            let on = |byte: u64, only_writes: bool| {
                locks.iter().filter(move |(old, ..)| {
                    old.range.contains(&byte) && (old.is_write || !only_writes)
                })
            };
            let in_the_way = || new.range.clone().flat_map(|byte| on(byte, !new.is_write));
            let holders: BTreeSet<_> = in_the_way().map(|(_, holder, _)| *holder).collect();
            prop_assert_eq!(table.holders_in_the_way(&new).collect::<BTreeSet<_>>(), holders);
            let weight = in_the_way().map(|(.., count)| count).sum::<u64>();
            prop_assert_eq!(table.weight_in_the_way(&new), weight);

            let fears_readers = new.is_write && others != OtherUsers::SameQueue;
            let is_proven = |byte| on(byte, fears_readers).any(|(.., count)| *count > 0);
            let expected = match weight {
                0 => Verdict::Free,
                _ if new.range.clone().all(is_proven) => Verdict::OnlyOurs,
                _ => Verdict::InDoubt,
            };
            prop_assert_eq!(table.judge(&new, others), expected);
        }
    }
}
