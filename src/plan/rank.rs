//! Puts the fit GPUs in order. Pure.

use super::{
    judge::unanswered,
    tiers::{Attempt, Solver},
};
use crate::{Report, Requirements, gpu::class::Class, requirements::Item};
use smallvec::SmallVec;
use std::cmp::Reverse;

/// What GPUs are sorted by, lowest first. The fields are in order of weight.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Standing {
    preferences: SmallVec<[Reverse<u64>; 4]>,
    is_software: bool,
    /// Preferred tiers count for software only here, where they cannot lift it above a real GPU.
    tiers_of_software: SmallVec<[Reverse<bool>; 8]>,
    is_nonconformant: bool,
    class: Class,
}

pub(super) fn standing(
    requirements: &Requirements,
    solver: &mut Solver<'_>,
    solved: &mut Attempt,
) -> Standing {
    let gpu = solved.gpu.clone();
    let class = gpu.class().unwrap_or(Class::Other);
    let mut standing = Standing {
        preferences: SmallVec::new(),
        is_software: class == Class::Software,
        tiers_of_software: SmallVec::new(),
        is_nonconformant: gpu.is_nonconformant(),
        class,
    };
    let mut counting = Vec::new();
    requirements.walk(&|tier| solved.on.contains(tier), &mut |item| counting.push(item));
    // Every GPU gets a score for every preference, so that the lists line up. A preference inside
    // a tier that is off scores nothing.
    requirements.walk(&|_| true, &mut |item| {
        let counts = || counting.iter().any(|other| std::ptr::eq(*other, item));
        let score = match item {
            Item::Ranking(ranking) if counts() => ranking.score(&gpu),
            Item::PreferredMatch(predicate) if counts() => {
                let answer = predicate.evaluate(&gpu);
                if answer.is_none() {
                    solved.findings.could_not_check(unanswered("preference", predicate, &gpu));
                }
                u64::from(answer == Some(true))
            }
            Item::PreferredTier(tier) => {
                let can_have = counts() && solver.can_have(tier, solved);
                standing.tiers_of_software.push(Reverse(can_have && standing.is_software));
                u64::from(can_have && !standing.is_software)
            }
            Item::Ranking(_) | Item::PreferredMatch(_) => 0,
            _ => return,
        };
        standing.preferences.push(Reverse(score));
    });
    standing
}

/// For the log: why each preference that no fit GPU meets was passed over.
pub(crate) fn unmet_preferences(requirements: &Requirements, report: &Report) -> Vec<String> {
    let mut unmet = Vec::new();
    requirements.walk(&|_| false, &mut |item| {
        let Item::PreferredMatch(predicate) = item else { return };
        let verdicts = report.verdicts().iter();
        let matching = verdicts.filter(|verdict| predicate.evaluate(verdict.gpu()) == Some(true));
        let why = match matching.collect::<Vec<_>>() {
            matching if matching.iter().any(|verdict| verdict.is_fit()) => return,
            matching if matching.is_empty() => "no GPU matches it".into(),
            unfit => unfit.iter().map(|verdict| verdict.summary()).collect::<Vec<_>>().join("; "),
        };
        unmet.push(format!("passing over the preference `{predicate}`: {why}"));
    });
    unmet
}

#[cfg(test)]
mod tests {
    use crate::{GpuInfo, QueueFamily, Requirements, gpu};
    use vulkano::{
        Version,
        device::{QueueFlags, physical::PhysicalDeviceType::*},
    };

    #[test]
    fn a_nonconformant_gpu_ranks_between_the_others_and_software() {
        let kinds = [
            ("unfinished software", Cpu, Some(0)),
            ("software", Cpu, Some(1)),
            ("apple", IntegratedGpu, Some(0)),
            ("radeon", DiscreteGpu, Some(0)),
            ("Microsoft Direct3D12", DiscreteGpu, Some(1)),
            ("virtual", VirtualGpu, Some(1)),
            ("intel, which gives no version", IntegratedGpu, None),
        ];
        let gpus = kinds.map(|(name, kind, major)| {
            GpuInfo::new(name, Version::V1_3)
                .with_device_type(kind)
                .with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS, 1))
                .edit(|facts| facts.conformance = major.map(|major| [major, 0, 0, 0]))
        });
        let order = |needs: Requirements| -> String {
            needs.check(&gpus).unwrap().ranking().map(|fit| &fit.gpu().name()[..1]).collect()
        };
        assert_eq!(order(Requirements::new()), "ivMrasu");
        assert_eq!(order(Requirements::new().prefer(gpu::named("radeon"))), "rivMasu");
        assert_eq!(order(Requirements::new().prefer(gpu::low_power())), "iavMrsu");
        assert_eq!(gpus[3].to_string(), "radeon (discrete, not conformant, Vulkan 1.3)");
    }
}
