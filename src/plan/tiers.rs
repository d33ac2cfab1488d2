//! Decides which optional tiers one GPU gets, and which side of each `a | b`. Pure.
//!
//! There is one rule: a tier is on if the GPU is still fit with the tier required. So every question
//! is put to [`judge`], and this file only chooses what to ask.
//!
//! Asking once for each tier would cost the square of their number, because each question includes
//! all the tiers before it. So a tier is first judged alone, which is cheap and rules most out. The
//! rest are judged together, and are split in half only if they do not all fit.

use super::{
    judge::{Purpose, judge},
    needs::{Needs, TierSet},
    version,
};
use crate::{
    CallError, GpuInfo, Reason, Requirements, Verdict, registry,
    report::{DevicePlan, Findings, Tiers},
    requirements::{Item, Tier},
};
use std::{collections::BTreeMap, sync::Arc};

/// How many combinations of sides one search judges before it gives up. Only dozens of `a | b` that
/// all depend on each other get near this, and trying every combination of those would never end.
const MAX_TRIES: usize = 1000;

/// The search on one GPU.
pub(super) struct Solver<'a> {
    requirements: &'a Requirements,
    gpu: &'a GpuInfo,
    purpose: Purpose,
    /// The tiers with which creating the device has failed.
    given_up: &'a [(Tier, CallError)],
    /// The optional tiers that are on so far, and the sides that hold any of them.
    kept: TierSet,
    lacks_alone: BTreeMap<*const Requirements, Vec<Reason>>,
    /// Why a tier that fits alone does not fit beside the rest.
    lacks_together: BTreeMap<*const Requirements, Vec<Reason>>,
    tries_left: usize,
}

/// How the GPU was judged with some tiers on.
pub(super) struct Attempt {
    pub on: TierSet,
    pub gpu: GpuInfo,
    pub findings: Findings,
    device: DevicePlan,
}

impl Attempt {
    pub fn is_fit(&self) -> bool {
        self.findings.reasons().is_empty()
    }
}

impl<'a> Solver<'a> {
    pub fn new(
        requirements: &'a Requirements,
        gpu: &'a GpuInfo,
        purpose: Purpose,
        given_up: &'a [(Tier, CallError)],
    ) -> Self {
        Self {
            requirements,
            gpu,
            purpose,
            given_up,
            kept: TierSet::default(),
            lacks_alone: BTreeMap::new(),
            lacks_together: BTreeMap::new(),
            tries_left: MAX_TRIES,
        }
    }

    /// Judges the GPU with every optional tier that it can have, in the app's order.
    pub fn solve(&mut self) -> Box<Attempt> {
        let mut best = self.search(&TierSet::default());
        let mut seen = TierSet::default();
        while best.is_fit() {
            let mut tiers = self.next_optional_tiers(&best.on, &mut seen);
            if tiers.is_empty() {
                break;
            }
            tiers.retain(|tier| self.lacks_alone(tier).is_empty());
            self.keep_what_fits(&tiers, &mut best);
        }
        best
    }

    /// Whether the GPU has `tier` in `solved`, or could have it too.
    pub fn can_have(&mut self, tier: &Tier, solved: &Attempt) -> bool {
        self.tiers_on(&solved.on).has(tier)
            || (self.lacks_alone(tier).is_empty() && self.search(&self.kept.with([tier])).is_fit())
    }

    pub fn verdict(&mut self, solved: Attempt) -> Verdict {
        let mut tiers = self.tiers_on(&solved.on);
        let mut off = Vec::new();
        self.requirements.walk(&|tier| solved.on.contains(tier), &mut |item| {
            if let Item::OptionalTier(_) | Item::OneOf(_) = item {
                // The sides after the one that was taken were never tried.
                off.extend(item.tiers().iter().take_while(|tier| !solved.on.contains(tier)));
            }
        });
        off.retain(|tier| !tiers.has(tier));
        tiers.left_out = off.into_iter().map(|tier| (tier.clone(), self.lacks(tier))).collect();
        Verdict::new(solved.gpu, solved.findings, DevicePlan { tiers, ..solved.device })
    }

    fn tiers_on(&self, on: &TierSet) -> Tiers {
        let mut tiers = Tiers::default();
        self.requirements.walk(&|tier| on.contains(tier), &mut |item| match item {
            Item::RequiredTier(tier) => tiers.required.push(tier.clone()),
            _ => tiers.chosen.extend(item.tiers().iter().filter(|t| on.contains(t)).cloned()),
        });
        tiers
    }

    /// The optional tiers that have not been `seen`, up to the first that has optional tiers of its
    /// own. If that tier fits, the tiers inside it must come next, as they would if it were required.
    fn next_optional_tiers(&self, on: &TierSet, seen: &mut TierSet) -> Vec<&'a Tier> {
        let mut tiers = Vec::new();
        let mut is_complete = false;
        self.requirements.walk(&|tier| on.contains(tier), &mut |item| {
            if let Item::OptionalTier(tier) = item
                && !is_complete
                && seen.insert(tier)
            {
                tiers.push(tier);
                is_complete = holds_optional_tier(tier, |_| true);
            }
        });
        tiers
    }

    fn keep_what_fits(&mut self, tiers: &[&'a Tier], best: &mut Box<Attempt>) {
        if tiers.is_empty() {
            return;
        }
        let mut wanted = self.kept.with(tiers.iter().copied());
        // An optional tier inside a side must not push that side out, so the side is fixed too.
        self.requirements.walk(&|tier| best.on.contains(tier), &mut |item| {
            if let Item::OneOf(sides) = item
                && let Some(side) = sides.iter().find(|side| best.on.contains(side))
                && holds_optional_tier(side, |tier| wanted.contains(tier))
            {
                wanted.insert(side);
            }
        });
        let attempt = self.search(&wanted);
        if attempt.is_fit() {
            (self.kept, *best) = (wanted, attempt);
        } else if let [tier] = tiers {
            self.lacks_together.insert(Arc::as_ptr(tier), attempt.findings.reasons().to_vec());
        } else {
            let (first, second) = tiers.split_at(tiers.len() / 2);
            self.keep_what_fits(first, best);
            self.keep_what_fits(second, best);
        }
    }

    /// Judges the GPU with these tiers on, and with the first sides that fit beside them.
    fn search(&mut self, on: &TierSet) -> Box<Attempt> {
        self.tries_left = MAX_TRIES;
        self.choose_sides(on)
    }

    fn choose_sides(&mut self, on: &TierSet) -> Box<Attempt> {
        let needs = Needs::of(self.requirements, on);
        let Some(&sides) = needs.open_choices.first() else { return self.attempt(&needs, on) };
        if let Some(guess) = self.with_first_possible_sides(on) {
            let attempt = self.attempt(&Needs::of(self.requirements, &guess), &guess);
            self.tries_left = self.tries_left.saturating_sub(1);
            if attempt.is_fit() || self.tries_left == 0 {
                return attempt;
            }
        }
        let mut attempt = self.attempt_with_open_choices(&needs, on);
        if !attempt.is_fit() {
            return attempt;
        }
        for side in sides {
            if self.lacks_alone(side).is_empty() {
                let with_side = self.choose_sides(&on.with([side]));
                if with_side.is_fit() {
                    return with_side;
                }
                self.lacks_together
                    .insert(Arc::as_ptr(side), with_side.findings.reasons().to_vec());
            }
        }
        self.reject_choice(sides, &mut attempt.findings);
        attempt
    }

    /// Takes the first side of each open choice that fits alone. `None` if one has no such side.
    fn with_first_possible_sides(&mut self, on: &TierSet) -> Option<TierSet> {
        let open = Needs::of(self.requirements, on).open_choices;
        if open.is_empty() {
            return Some(on.clone());
        }
        let sides = open.into_iter().map(|sides| self.first_possible(sides));
        let on = on.with(sides.collect::<Option<Vec<_>>>()?);
        self.with_first_possible_sides(&on)
    }

    fn first_possible<'t>(&mut self, sides: &'t [Tier]) -> Option<&'t Tier> {
        sides.iter().find(|side| self.lacks_alone(side).is_empty())
    }

    fn attempt(&self, needs: &Needs<'_>, on: &TierSet) -> Box<Attempt> {
        let gpu = version::raised(self.gpu.clone(), needs.version);
        let mut findings = Findings::default();
        let device = judge(needs, &gpu, self.purpose, &mut findings);
        Box::new(Attempt { on: on.clone(), gpu, findings, device })
    }

    /// Also rejects the GPU for each open choice of which no side fits, even alone.
    fn attempt_with_open_choices(&mut self, needs: &Needs<'_>, on: &TierSet) -> Box<Attempt> {
        let mut attempt = self.attempt(needs, on);
        for sides in &needs.open_choices {
            if self.first_possible(sides).is_none() {
                self.reject_choice(sides, &mut attempt.findings);
            }
        }
        attempt
    }

    /// Gives what each side lacks, apart from what stands against the GPU already.
    fn reject_choice(&mut self, sides: &[Tier], findings: &mut Findings) {
        let known: Vec<_> = findings.reasons().iter().map(Reason::to_string).collect();
        let sides = sides.iter().map(|side| {
            let mut lacks = self.lacks(side);
            lacks.retain(|reason| !known.contains(&reason.to_string()));
            (!lacks.is_empty()).then(|| (Requirements::clone(side), lacks))
        });
        if let Some(sides) = sides.collect() {
            findings.reject(Reason::NoneOf { sides });
        }
    }

    fn lacks(&mut self, tier: &Tier) -> Vec<Reason> {
        let together = self.lacks_together.get(&Arc::as_ptr(tier)).cloned();
        together.unwrap_or_else(|| self.lacks_alone(tier).to_vec())
    }

    /// What stands against `tier` whatever else is asked for.
    fn lacks_alone(&mut self, tier: &Tier) -> &[Reason] {
        let key = Arc::as_ptr(tier);
        if !self.lacks_alone.contains_key(&key) {
            let reasons = self.judge_alone(tier);
            self.lacks_alone.insert(key, reasons);
        }
        &self.lacks_alone[&key]
    }

    fn judge_alone(&mut self, tier: &Tier) -> Vec<Reason> {
        if let Some((_, failure)) = self.given_up.iter().find(|(other, _)| other.is_same_as(tier)) {
            return vec![Reason::Call(failure.clone())];
        }
        let none = TierSet::default();
        // Asking for more can help in one way only: a feature may use a namesake's extension that
        // the app names elsewhere. So those extensions are all offered here.
        let needs = Needs { optional: registry::namesakes().collect(), ..Needs::of(tier, &none) };
        self.attempt_with_open_choices(&needs, &none).findings.reasons().to_vec()
    }
}

fn holds_optional_tier(tier: &Tier, is_meant: impl Fn(&Tier) -> bool) -> bool {
    let mut holds = false;
    tier.walk(&|_| true, &mut |item| {
        holds |= matches!(item, Item::OptionalTier(inner) if is_meant(inner));
    });
    holds
}
