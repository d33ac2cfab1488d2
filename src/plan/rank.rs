//! Puts the fit GPUs in order. Pure.

use super::{
    judge::unanswered,
    tiers::{Attempt, Solver},
};
use crate::{
    GpuInfo, Report, Requirements, Verdict,
    gpu::class::Class,
    requirements::{Item, Tier},
};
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
    let counting = preferences(requirements, &|tier| solved.on.contains(tier));
    // Every GPU gets a score for every preference, so that the lists line up. A preference inside
    // a tier that is off scores nothing.
    for item in preferences(requirements, &|_| true) {
        let counts = is_among(item, &counting);
        let score = match item {
            Item::PreferredTier(tier) => {
                let can_have = counts && solver.can_have(tier, solved);
                standing.tiers_of_software.push(Reverse(can_have && standing.is_software));
                Some(u64::from(can_have && !standing.is_software))
            }
            _ if counts => score(item, &gpu),
            _ => Some(0),
        };
        if let (None, Item::PreferredMatch(predicate)) = (score, item) {
            solved.findings.could_not_check(unanswered("preference", predicate, &gpu));
        }
        standing.preferences.push(Reverse(score.unwrap_or(0)));
    }
    standing
}

/// The preferences in order of weight, without those inside an optional tier that is not on.
fn preferences<'a>(
    requirements: &'a Requirements,
    is_on: &impl Fn(&Tier) -> bool,
) -> SmallVec<[&'a Item; 4]> {
    let mut all = SmallVec::<[&Item; 4]>::new();
    requirements.walk(is_on, &mut |item| {
        if let Item::Ranking(_) | Item::PreferredMatch(_) | Item::PreferredTier(_) = item {
            all.push(item);
        }
    });
    all.sort_by_key(|item| !matches!(item, Item::Ranking(ranking) if ranking.is_above_all()));
    all
}

fn is_among(item: &Item, items: &[&Item]) -> bool {
    items.iter().any(|other| std::ptr::eq(*other, item))
}

/// What a ranking or a predicate gives `gpu`. `None` if a predicate cannot tell, or `item` is neither.
fn score(item: &Item, gpu: &GpuInfo) -> Option<u64> {
    match item {
        Item::Ranking(ranking) => Some(ranking.score(gpu)),
        Item::PreferredMatch(predicate) => predicate.evaluate(gpu).map(u64::from),
        _ => None,
    }
}

/// For the log: which preference has put a software renderer above a real GPU that fits, if any has.
pub(crate) fn software_warning(requirements: &Requirements, report: &Report) -> Option<String> {
    let is_software = |verdict: &&Verdict| verdict.gpu().class() == Some(Class::Software);
    let mut ranking = report.ranking();
    let software = ranking.find(is_software)?;
    let real = ranking.find(|verdict| !is_software(verdict))?;

    let score_of = |item, verdict: &Verdict| {
        let counts = is_among(item, &preferences(requirements, &|tier| verdict.has(tier)));
        score(item, verdict.gpu()).filter(|_| counts).unwrap_or(0)
    };
    let mut all = preferences(requirements, &|_| true).into_iter();
    let name = match all.find(|item| score_of(item, software) > score_of(item, real))? {
        Item::Ranking(ranking) => format!("{ranking:?}"),
        Item::PreferredMatch(predicate) => predicate.to_string(),
        _ => return None,
    };
    Some(format!(
        "the preference `{name}` puts the software renderer {:?} above {:?}, which also fits. If \
         that is not meant, prefer `gpu::hardware()` first",
        software.gpu(),
        real.gpu(),
    ))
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
