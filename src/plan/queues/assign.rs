//! Turns requests and a GPU's families into a queue for each request. Pure.

use super::{
    matching::Cost,
    search::{
        self, FIRST_PREFERENCE_MISSED, IMPOSSIBLE, Job, ON_SPECIAL_ENGINE, UNSERVED, UNSPECIALISED,
    },
};
use crate::{
    QueueFamily, Reason,
    queue::{self, Assignment, MAX_QUEUES, Request},
    report::Findings,
};
use smallvec::{SmallVec, smallvec};
use std::{cmp::Reverse, sync::LazyLock};
use vulkano::device::{QueueCreateInfo, QueueFlags};

/// An [`Assignment`] while its family's queues are being dealt.
struct Draft<'a> {
    request: &'a Request,
    family: Option<u32>,
    indices: SmallVec<[u32; 4]>,
    is_shared: bool,
}

/// The requests that an app with a surface always makes: graphics first and present last.
pub(crate) fn graphics_and_present(families: &[QueueFamily]) -> &'static [Request] {
    static ONE: LazyLock<[Request; 1]> =
        LazyLock::new(|| [(queue::graphics() & queue::present()).into()]);
    static TWO: LazyLock<[Request; 2]> =
        LazyLock::new(|| [queue::graphics().into(), queue::present().into()]);
    let does_both = |family| ONE[0].matches(family) == Some(true);
    if families.iter().any(does_both) { &*ONE } else { &*TWO }
}

/// Assigns `standing` requests, which the planner always makes, and then the app's. The result
/// means nothing if this adds a reason to `findings`.
pub(crate) fn assign(
    standing: &[Request],
    requests: &[Request],
    families: &[QueueFamily],
    findings: &mut Findings,
) -> Vec<Assignment> {
    let all = || standing.iter().chain(requests);
    let jobs =
        all().enumerate().map(|(n, request)| job(request, n < standing.len(), families, findings));
    let mut jobs: Vec<Job> = jobs.collect();
    let room: SmallVec<[u32; 8]> = families.iter().map(QueueFamily::queue_count).collect();
    let Some(choices) = search::best(&mut jobs, &room) else {
        let exclusive = all().filter(|request| request.is_exclusive() && !request.is_optional());
        findings.reject(Reason::TooFewQueues(exclusive.cloned().collect()));
        return Vec::new();
    };
    let drafts = all().zip(choices).map(|(request, choice)| Draft {
        request,
        family: families.get(choice).map(QueueFamily::index),
        indices: SmallVec::new(),
        is_shared: false,
    });
    let mut drafts: Vec<_> = drafts.collect();
    for family in families {
        deal_queues(family, &mut drafts);
    }
    let finish = |draft: Draft<'_>| {
        Assignment::new(draft.request.clone(), draft.family, draft.indices, draft.is_shared)
    };
    drafts.into_iter().map(finish).collect()
}

fn job(
    request: &Request,
    is_standing: bool,
    families: &[QueueFamily],
    findings: &mut Findings,
) -> Job {
    let answers: SmallVec<[_; 8]> = families.iter().map(|family| request.matches(family)).collect();
    // A family that may match is used only when none is known to, and the verdict says so.
    let accepted = answers.contains(&Some(true)).then_some(true);
    let matching = || families.iter().zip(&answers).filter(|(_, answer)| **answer == accepted);
    let is_matched = matching().next().is_some();
    if is_matched && accepted.is_none() {
        findings.could_not_check(format!("the queue request {}", request.described()));
    }
    if !is_matched && !request.is_optional() {
        findings.reject(Reason::NoQueueFamily(request.clone()));
    }

    let can_avoid_special = matching().any(|(family, _)| !family.is_special_engine());
    let mut costs = smallvec![IMPOSSIBLE; families.len() + 1];
    for (family, _) in matching() {
        if request.is_exclusive() && request.queue_count() > family.queue_count() as usize {
            continue;
        }
        let is_avoidable = can_avoid_special && family.is_special_engine();
        costs[family.index() as usize] = Cost::from(family.index())
            + UNSPECIALISED * breadth(family, is_standing)
            + missed_preferences(request, family, findings)
            + ON_SPECIAL_ENGINE * Cost::from(is_avoidable);
    }
    // An unmatched request is reported already; the others may still have reasons of their own.
    if request.is_optional() || !is_matched {
        costs[families.len()] = UNSERVED;
    }
    Job { queues: request.queue_count(), exclusive: request.is_exclusive(), costs }
}

/// How far a family is from the specialised ideal.
fn breadth(family: &QueueFamily, is_standing: bool) -> Cost {
    let draws = family.has(QueueFlags::GRAPHICS);
    let computes = family.has(QueueFlags::COMPUTE);
    // Apps expect to dispatch on their main graphics queue, so there compute is a merit.
    2 * Cost::from(draws) + Cost::from(computes != (is_standing && draws))
}

fn missed_preferences(request: &Request, family: &QueueFamily, findings: &mut Findings) -> Cost {
    let mut weight = FIRST_PREFERENCE_MISSED;
    let mut total = 0;
    for preference in request.preferences() {
        let answer = preference.evaluate(family);
        if answer.is_none() {
            findings.could_not_check(format!("the queue preference `{preference}`"));
        }
        total += if answer == Some(true) { 0 } else { weight };
        weight /= 2;
    }
    total
}

/// Numbers the queues within one family: those that may be shared first, then the exclusive ones.
fn deal_queues(family: &QueueFamily, drafts: &mut [Draft<'_>]) {
    let here = drafts.iter_mut().filter(|draft| draft.family == Some(family.index()));
    let mut here: SmallVec<[_; 8]> = here.collect();
    let wanted = |is_exclusive| -> usize {
        let requests = here.iter().map(|draft| draft.request);
        let alike = requests.filter(|request| request.is_exclusive() == is_exclusive);
        alike.map(Request::queue_count).sum()
    };
    let shareable = wanted(false).min(family.queue_count() as usize - wanted(true));
    let mut users: SmallVec<[usize; 16]> = smallvec![0; shareable];
    let mut exclusive = shareable as u32..;
    for draft in &mut here {
        for _ in 0..draft.request.queue_count() {
            if draft.request.is_exclusive() {
                draft.indices.extend(exclusive.next());
            } else if let Some(index) = least_used(&users, &draft.indices) {
                users[index] += 1;
                draft.indices.push(index as u32);
            }
        }
    }
    for draft in here {
        let mut indices = draft.indices.iter();
        draft.is_shared = indices.any(|&index| users.get(index as usize) > Some(&1));
    }
}

/// The first free queue, or else the least used that the request does not hold already. The first
/// queue is for graphics, so it is shared last.
fn least_used(users: &[usize], held: &[u32]) -> Option<usize> {
    (0..users.len()).min_by_key(|&index| {
        let is_repeat = held.contains(&(index as u32));
        (is_repeat, users[index], Reverse(if users[index] == 0 { 0 } else { index }))
    })
}

/// One create-info for each family in use. With `all`, every queue of every family is in use.
pub(crate) fn create_infos(
    assignments: &[Assignment],
    families: &[QueueFamily],
    all: bool,
) -> Vec<QueueCreateInfo> {
    let info = |family: &QueueFamily| {
        let mut queues: Vec<f32> = Vec::new();
        for assignment in assignments.iter().filter(|a| a.family() == Some(family.index())) {
            let wanted = assignment.indices().iter().zip(assignment.request().queue_priorities());
            for (&index, &priority) in wanted {
                let index = index as usize;
                queues.resize(queues.len().max(index + 1), 0.0);
                queues[index] = queues[index].max(priority);
            }
        }
        if all {
            queues.resize(MAX_QUEUES.min(family.queue_count() as usize).max(queues.len()), 1.0);
        }
        QueueCreateInfo { queue_family_index: family.index(), queues, ..Default::default() }
    };
    families.iter().map(info).filter(|info| !info.queues.is_empty()).collect()
}
