//! Decides about each use of a resource in one batch.

use super::{batch::Answer, resource_use::ResourceUse, sequence::Sequence};
use crate::plan::access::{
    Access, Holder, LockTable, OtherUsers, QueueIndex, Resource, ResourceMap, Verdict,
};
use std::{collections::HashMap, ops::Range};

/// What the maker of a submission knows about a use, beyond what the tracker does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Permission {
    /// The use is safe, and needs no tracking: it is of the image that the frame has acquired.
    Granted,
    Denied,
    /// It may go ahead if nobody else holds the resource.
    IfFree,
    /// The caller has made sure that the CPU does not hold the resource, and that any of the app's
    /// own work on it comes first.
    DespiteOtherHolders,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decision {
    LetVulkanoCheck,
    Grant,
    /// The batch must first be ordered after this work on another queue.
    Follow(Holder),
    /// vulkano's record of the resource must first be read.
    Inspect,
    Forbid,
    /// The command buffer would discard what an earlier one of this submission writes.
    BuiltTooEarly,
}

impl Decision {
    pub fn answer(self) -> Answer {
        match self {
            Self::LetVulkanoCheck => Answer::LetVulkanoCheck,
            Self::Grant => Answer::Grant,
            Self::Follow(_) | Self::Inspect | Self::Forbid | Self::BuiltTooEarly => Answer::Deny,
        }
    }
}

/// What has been found out about one batch.
#[derive(Default)]
pub(super) struct Findings {
    /// What is to be done about each use that our own locks could not settle.
    pub settled: HashMap<Access, Decision>,
    /// Whether the batch has been ordered after everything on the other queues.
    pub follows_all_queues: bool,
    /// The subresources that the command buffers so far take out of their first layout. vulkano notes
    /// that only after the whole batch.
    pub first_uses: ResourceMap<Vec<Range<u64>>>,
}

impl Findings {
    pub fn note(&mut self, resource_use: &ResourceUse<'_>) {
        if resource_use.is_first_use() {
            let Access { resource, range, .. } = &resource_use.access;
            self.first_uses.entry(*resource).or_default().push(range.clone());
        }
    }

    pub fn has_first_use_of(&self, image: Resource, subresource: u64) -> bool {
        let ranges = self.first_uses.get(&image);
        ranges.is_some_and(|ranges| ranges.iter().any(|range| range.contains(&subresource)))
    }
}

/// All that a decision rests on.
pub(super) struct Checks<'a> {
    pub sequence: &'a Sequence<'a>,
    /// The batch's queue.
    pub queue: QueueIndex,
    /// The images that the submission has taken out of their first layout itself.
    pub prepared_images: &'a [Resource],
}

impl Checks<'_> {
    pub fn decide(
        &self,
        resource_use: &ResourceUse<'_>,
        permission: Permission,
        findings: &Findings,
    ) -> Decision {
        let access = &resource_use.access;
        let decision = match permission {
            Permission::Granted => return Decision::Grant,
            Permission::Denied => return Decision::Forbid,
            _ if self.is_built_too_early(resource_use) => return Decision::BuiltTooEarly,
            Permission::DespiteOtherHolders => Decision::Grant,
            Permission::IfFree => match findings.settled.get(access) {
                Some(&settled) => settled,
                None => self.decide_from_locks(resource_use, findings),
            },
        };
        // vulkano lets a buffer through only if no work holds it, so there would be nothing to follow.
        if decision == Decision::LetVulkanoCheck && resource_use.image().is_none() {
            return decision;
        }
        // The newest comes first, as following it may cover the others.
        let locks = self.sequence.tracker.locks();
        let unordered = locks.holders_in_the_way(access).filter(|&it| !self.follows(it)).max();
        unordered.map_or(decision, Decision::Follow)
    }

    fn decide_from_locks(&self, resource_use: &ResourceUse<'_>, findings: &Findings) -> Decision {
        let access = &resource_use.access;
        // vulkano has checked the earlier use, which is a write.
        if access.range.clone().all(|one| findings.has_first_use_of(access.resource, one)) {
            return Decision::Grant;
        }
        let others = match self.sequence.tracker.queues() {
            _ if resource_use.is_mapped() => OtherUsers::Cpu,
            [_] => OtherUsers::SameQueue,
            _ => OtherUsers::OtherQueues,
        };
        let locks = self.sequence.tracker.locks();
        match locks.judge(access, others) {
            Verdict::Free => Decision::LetVulkanoCheck,
            // vulkano checks nothing in the last command buffer before a fence. So the app can have put
            // a read behind our work on that work's queue, and this write must follow that read too.
            Verdict::OnlyOurs if access.is_write && self.changes_queue(access, &locks) => {
                Decision::Inspect
            }
            Verdict::OnlyOurs => Decision::Grant,
            // Another thread could take a guard just after a look at the record. So vulkano is left
            // to refuse the batch, which is tried again once our own work has let go.
            Verdict::InDoubt if others == OtherUsers::Cpu => Decision::LetVulkanoCheck,
            Verdict::InDoubt => Decision::Inspect,
        }
    }

    /// Whether earlier work on another queue is in the way, and this submission has not yet passed it.
    fn changes_queue(&self, access: &Access, locks: &LockTable) -> bool {
        let holders = || locks.holders_in_the_way(access);
        holders().any(|holder| holder.queue != self.queue)
            && holders().all(|holder| holder.submission != self.sequence.ticket.id)
    }

    fn is_built_too_early(&self, resource_use: &ResourceUse<'_>) -> bool {
        resource_use.is_first_use()
            && self.prepared_images.contains(&resource_use.access.resource)
            && self.sequence.state.history.has_prepared_any_of(&resource_use.access)
    }

    /// Whether the batch already comes after the work of `holder`.
    fn follows(&self, holder: Holder) -> bool {
        let Holder { submission, queue } = holder;
        let follows_on = |queue| queue == self.queue || submission < self.sequence.horizon[queue];
        submission == self.sequence.ticket.id
            || follows_on(queue)
            || self.sequence.state.in_flight.get(&submission).is_some_and(|it| follows_on(it.queue))
    }
}
