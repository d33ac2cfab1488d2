//! Finds the cheapest family for each of a set of jobs.
//!
//! **The problem.** Each queue that a job wants takes a free queue, shares one, or goes without, at
//! the least total cost. Two rules make that hard: a job's queues lie in one family, and a family
//! that is shared has a queue that is not exclusive.
//!
//! **The method** is branch and bound. [`matching`] solves the problem without the two rules. Where
//! its answer breaks one, the search tries that job both with and without the family in question.
//!
//! **The invariant.** No valid answer in a branch costs less than the branch's matching. So a
//! matching that keeps the rules is the best of its branch, and one that costs as much as the best
//! answer so far ends the branch. Each branch leaves `jobs` and `anchors` as it found them.

use super::matching::{self, Cost};
use smallvec::{SmallVec, smallvec};
use std::cmp::Reverse;

// The weights, lightest first. Each weight is more than any sum of the lighter ones.
pub(super) const UNSPECIALISED: Cost = 1 << 20;
pub(super) const FIRST_PREFERENCE_MISSED: Cost = 1 << 52;
const SHARED: Cost = 1 << 66;
pub(super) const UNSERVED: Cost = 1 << 80;
pub(super) const ON_SPECIAL_ENGINE: Cost = 1 << 94;
pub(super) const IMPOSSIBLE: Cost = 1 << 108;

/// How long to look for a better answer once there is one, in queues matched times families.
const EFFORT: usize = 20_000;
/// How many dead ends to meet before concluding that there is no answer.
const DEAD_ENDS: usize = 2_000;

#[derive(Clone, Debug)]
pub(super) struct Job {
    pub queues: usize,
    pub exclusive: bool,
    /// What one queue costs in each family, and last, what it costs to go without.
    pub costs: SmallVec<[Cost; 8]>,
}

/// For each job, an index into its costs.
pub(super) type Choices = SmallVec<[usize; 16]>;

/// `room` is the number of queues in each family.
pub(super) fn best(jobs: &mut [Job], room: &[u32]) -> Option<Choices> {
    // A fixed order, so that where the search stops does not depend on the app's order.
    let mut order: Choices = (0..jobs.len()).collect();
    order.sort_by_key(|&job| {
        let job = &jobs[job];
        (!job.exclusive, Reverse(job.queues), &job.costs[..])
    });
    let items = |&job: &usize| (0..jobs[job].queues).map(move |n| Item { job, is_first: n == 0 });
    let mut search = Search {
        items: order.iter().flat_map(items).collect(),
        anchors: smallvec![None; room.len()],
        jobs,
        room,
        best: None,
        effort: 0,
        dead_ends: 0,
    };
    search.explore();
    search.best.map(|(_, choices)| choices)
}

struct Search<'a> {
    jobs: &'a mut [Job],
    room: &'a [u32],
    items: SmallVec<[Item; 16]>,
    /// For each family, a job whose first queue must be its own, so that others can share it.
    anchors: SmallVec<[Option<usize>; 8]>,
    best: Option<(Cost, Choices)>,
    effort: usize,
    dead_ends: usize,
}

/// One queue that a job wants.
#[derive(Clone, Copy)]
struct Item {
    job: usize,
    is_first: bool,
}

/// What an item does if the matching gives it no queue of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fallback {
    cost: Cost,
    choice: usize,
}

enum Outcome {
    Valid(Choices),
    /// This job breaks a rule, with its first queue at `choice`.
    Disputed {
        job: usize,
        choice: usize,
    },
}

impl Search<'_> {
    fn explore(&mut self) {
        if self.dead_ends > DEAD_ENDS || (self.best.is_some() && self.effort > EFFORT) {
            return;
        }
        self.effort += self.items.len() * self.room.len();
        let (cost, outcome) = self.relax();
        if cost >= self.best.as_ref().map_or(IMPOSSIBLE, |(cost, _)| *cost) {
            self.dead_ends += 1;
            return;
        }
        match outcome {
            Outcome::Valid(choices) => self.best = Some((cost, choices)),
            Outcome::Disputed { job, choice } => self.try_both_ways(job, choice),
        }
    }

    fn try_both_ways(&mut self, job: usize, choice: usize) {
        let costs = self.jobs[job].costs.clone();
        let anchors = self.anchors.clone();

        // With `choice` alone.
        self.jobs[job].costs.fill(IMPOSSIBLE);
        self.jobs[job].costs[choice] = costs[choice];
        if !self.jobs[job].exclusive && choice < self.room.len() {
            self.anchors[choice].get_or_insert(job);
        }
        self.explore();

        // With anything but `choice`.
        self.anchors = anchors;
        self.jobs[job].costs.clone_from(&costs);
        self.jobs[job].costs[choice] = IMPOSSIBLE;
        self.explore();
        self.jobs[job].costs = costs;
    }

    /// Matches without the two rules, so no valid answer costs less.
    fn relax(&self) -> (Cost, Outcome) {
        let families = self.room.len();
        let fallbacks: SmallVec<[_; 16]> = self.jobs.iter().map(Job::fallback).collect();
        let mut costs = Vec::with_capacity(self.items.len() * (families + 1));
        for &Item { job, is_first } in &self.items {
            let is_anchor = is_first && self.anchors.contains(&Some(job));
            costs.extend_from_slice(&self.jobs[job].costs[..families]);
            costs.push(if is_anchor { IMPOSSIBLE } else { fallbacks[job].cost });
        }
        let bins = matching::cheapest(&costs, self.room);
        let total = costs.chunks_exact(families + 1).zip(&bins).map(|(row, &bin)| row[bin]).sum();
        (total, self.check_rules(&bins, &fallbacks))
    }

    /// `bins` has each item's family, or one past the last where the item falls back.
    fn check_rules(&self, bins: &[usize], fallbacks: &[Fallback]) -> Outcome {
        let placed = || self.items.iter().zip(bins);
        let is_shareable =
            |family| placed().any(|(item, &bin)| bin == family && !self.jobs[item.job].exclusive);
        let mut choices: Choices = smallvec![0; self.jobs.len()];
        for (&Item { job, is_first }, &bin) in placed() {
            let choice = if bin < self.room.len() { bin } else { fallbacks[job].choice };
            if is_first {
                choices[job] = choice;
            }
            let is_split = choice != choices[job];
            let shares = choice != bin;
            if is_split || (shares && !is_shareable(choice)) {
                return Outcome::Disputed { job, choice: choices[job] };
            }
        }
        Outcome::Valid(choices)
    }
}

impl Job {
    /// The cheapest way to do without a queue of its own: sharing in some family, or going without.
    fn fallback(&self) -> Fallback {
        let unserved = self.costs.len() - 1;
        let shareable = if self.exclusive { 0..0 } else { 0..unserved };
        let shares =
            shareable.map(|family| Fallback { cost: SHARED + self.costs[family], choice: family });
        shares.fold(Fallback { cost: self.costs[unserved], choice: unserved }, Ord::min)
    }
}
