//! What to try next on a GPU whose device could not be created. Pure.
//!
//! An option must not cost the GPU, and a driver can list a feature and then refuse it. NVIDIA's
//! 590.48 does so with ray tracing: <https://github.com/kvark/blade/issues/295>.
//!
//! The failure does not say what is at fault. So tiers are given up one at a time, the last first.
//! If that does not help, the tiers come back, the features and extensions that are optional by
//! themselves go, and the tiers are given up again.

use super::{judge::Purpose, needs::Needs, tiers::Solver};
use crate::{CallError, GpuInfo, Requirements, Verdict, requirements::Tier};

pub(crate) struct Retreat {
    requirements: Requirements,
    gpu: GpuInfo,
    purpose: Purpose,
    /// Each tier that has gone, with the failure that made it go.
    given_up: Vec<(Tier, CallError)>,
    /// Once the optional features and extensions have gone, the failure that made them go.
    without_options: Option<CallError>,
    failed: Vec<(Verdict, CallError)>,
}

impl Retreat {
    pub fn new(requirements: &Requirements, gpu: &GpuInfo, purpose: Purpose) -> Self {
        Self {
            requirements: Requirements::new().require(requirements),
            // It is too late to make the instance again.
            gpu: gpu.clone().edit(|facts| facts.leeway = None),
            purpose,
            given_up: Vec::new(),
            without_options: None,
            failed: Vec::new(),
        }
    }

    /// The plan to try after `verdict` has met `failure`. `None` when nothing is left to give up.
    pub fn next(&mut self, verdict: &Verdict, failure: &CallError) -> Option<Verdict> {
        self.failed.push((verdict.clone(), failure.clone()));
        loop {
            if !self.give_up_last_tier(failure) {
                if self.without_options.replace(failure.clone()).is_some() {
                    return None;
                }
                self.given_up.clear();
            }
            let plan = self.plan(&self.given_up);
            if !self.failed.iter().any(|(failed, _)| failed.has_same_device_as(&plan)) {
                let mut plan = self.with_harmless_tiers(plan);
                plan.record_first_failure(&self.failed[0].1);
                return Some(plan);
            }
        }
    }

    /// Returns whether there was a tier that the GPU is fit without.
    fn give_up_last_tier(&mut self, failure: &CallError) -> bool {
        for tier in self.plan(&self.given_up).tiers().chosen.iter().rev() {
            self.given_up.push((tier.clone(), failure.clone()));
            if self.plan(&self.given_up).is_fit() {
                return true;
            }
            self.given_up.pop();
        }
        false
    }

    /// Takes back each tier that adds nothing to the device, such as one that only tests limits.
    fn with_harmless_tiers(&self, mut plan: Verdict) -> Verdict {
        let mut given_up = self.given_up.clone();
        for at in (0..given_up.len()).rev() {
            let tier = given_up.remove(at);
            let with_tier = self.plan(&given_up);
            if with_tier.has_same_device_as(&plan) {
                plan = with_tier;
            } else {
                given_up.insert(at, tier);
            }
        }
        plan
    }

    fn plan(&self, given_up: &[(Tier, CallError)]) -> Verdict {
        let mut solver = Solver::new(&self.requirements, &self.gpu, self.purpose, given_up);
        let solved = solver.solve();
        let options = Needs::of(&self.requirements, &solved.on).optional;
        let mut verdict = solver.verdict(*solved);
        if let Some(failure) = &self.without_options {
            verdict.drop_options(&options, failure);
        }
        verdict
    }
}
