//! The answers to vulkano's questions about one submission.

use super::{
    batch::Answer,
    job::{Job, QueueIndex},
    layouts::{ImageId, Unrecorded, first_use, subresources},
    ledger::Entry,
    question::{Question, Subject},
    refusal::Denial,
};
use crate::plan::access::{Access, Resource, Rivals, Uses, Verdict, judge};
use std::{collections::BTreeSet, sync::Arc};
use vulkano::device::Queue;

/// What a submitter knows of a resource, beyond what the ledger does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::present) enum Claim {
    /// It is the acquired image, and the work comes after its semaphore.
    Own,
    Forbidden,
    Unknown,
    /// The submitter vouches that it has no more rivals than these.
    Has(Rivals),
}

/// What has to happen before the submission is tried again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Need {
    After(QueueIndex),
    /// It is the first to use an image, and may not touch all of it.
    NewImagesPrepared,
}

pub(super) struct Checks<'a> {
    pub queues: &'a [Arc<Queue>],
    pub queue: QueueIndex,
    /// The other queues whose work so far comes before the submission.
    pub ordered: &'a [QueueIndex],
    pub in_ledger: &'a [Entry],
    /// The submission's own job, all of which comes before it.
    pub own: &'a Job,
    pub unrecorded: &'a Unrecorded,
    pub may_prepare_images: bool,
    pub found: &'a mut Found,
}

/// What the questions so far have shown.
#[derive(Default)]
pub(super) struct Found {
    pub accesses: Vec<Access>,
    /// The unrecorded images that are written, each with an access to all of it.
    pub unrecorded_writes: Vec<(ImageId, Access)>,
    pub need: Option<Need>,
    /// vulkano stops at the first access that it refuses, so that is the last.
    pub last: Option<Denial>,
    /// Images whose first use is in the submission. vulkano notes that only afterwards.
    initialised: BTreeSet<Resource>,
}

impl Checks<'_> {
    pub fn answer(&mut self, question: &Question<'_>, claim: Claim) -> Answer {
        if claim == Claim::Own {
            return Answer::Grant;
        }
        self.found.last = Some(Denial::new(question, claim == Claim::Forbidden));
        self.found.accesses.push(question.access.clone());
        if claim == Claim::Forbidden {
            return Answer::Deny;
        }
        self.decide(question, claim).unwrap_or_else(|need| {
            self.found.need = Some(need);
            Answer::Deny
        })
    }

    fn decide(&mut self, question: &Question<'_>, claim: Claim) -> Result<Answer, Need> {
        let rivals = match claim {
            _ if self.answers_for_layout(question)? => Rivals::None,
            Claim::Has(rivals) => rivals,
            _ if question.is_host_visible() || self.sharing(question).next().is_some() => {
                Rivals::Readers
            }
            _ => Rivals::Writers,
        };
        match judge(&question.access, rivals, self.earlier()) {
            Verdict::Check => Ok(Answer::Check),
            Verdict::Grant => Ok(Answer::Grant),
            Verdict::After(queue) => Err(Need::After(queue)),
        }
    }

    /// Each with its queue, where it does not come before the submission.
    fn earlier(&self) -> impl Iterator<Item = (&Uses, Option<QueueIndex>)> {
        let unordered = |on| (on != self.queue && !self.ordered.contains(&on)).then_some(on);
        let in_ledger = self.in_ledger.iter().flat_map(|entry| &entry.job.uses);
        let own = self.own.uses.iter().map(|(_, uses)| (&**uses, None));
        in_ledger.map(move |(on, uses)| (&**uses, unordered(*on))).chain(own)
    }

    /// Whether this is an image that vulkano would refuse only because its record is behind.
    fn answers_for_layout(&mut self, question: &Question<'_>) -> Result<bool, Need> {
        let Subject::Image(image, _) = question.subject else { return Ok(false) };
        let whole = || Access { range: 0..subresources(image), ..question.access.clone() };
        let id = (!self.unrecorded.is_empty()).then(|| ImageId::of(image));
        if let Some(id) = id.filter(|id| self.unrecorded.contains(id)) {
            // With vulkano's check left out, the app's own work on it has to be waited for unseen.
            if let Some(queue) = self.sharing(question).find(|queue| !self.ordered.contains(queue))
            {
                return Err(Need::After(queue));
            }
            self.found.unrecorded_writes.extend(question.access.is_write.then(|| (id, whole())));
            return Ok(true);
        }
        if first_use(question).is_none() {
            return Ok(self.found.initialised.contains(&question.access.resource));
        }
        if self.may_prepare_images && question.access != whole() {
            return Err(Need::NewImagesPrepared);
        }
        self.found.initialised.insert(question.access.resource);
        Ok(false)
    }

    /// The other queues that may use the resource.
    fn sharing(&self, question: &Question<'_>) -> impl Iterator<Item = QueueIndex> {
        let family = |queue: QueueIndex| self.queues[queue].queue_family_index();
        (0..self.queues.len()).filter(move |&other| {
            other != self.queue && question.is_open_to(family(other), family(self.queue))
        })
    }
}
