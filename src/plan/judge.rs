//! Judges each GPU against the requirements, and ranks the fit ones.

use super::{device, queues::assign, requirements::Preferred, swapchain::usable_formats, version};
use crate::{
    GpuInfo, Predicate, Reason, Report, Requirements, Result, Verdict,
    gpu::class::Class,
    queue::Assignment,
    report::{DevicePlan, Findings},
};
use smallvec::SmallVec;
use std::cmp::Reverse;
use vulkano::{device::QueueFlags, image::ImageUsage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Presenting,
    #[cfg(feature = "compute")]
    Compute,
}

/// # Checking
impl Requirements {
    /// Judges and ranks `gpus` just as `select` would. It calls no driver and reads no environment
    /// variable. A report in which no GPU fits is not an error here.
    ///
    /// # Errors
    ///
    /// [`InvalidSetting`](crate::Error::InvalidSetting) for a queue request that is invalid.
    pub fn check(&self, gpus: &[GpuInfo]) -> Result<Report> {
        plan(self, gpus, Purpose::Presenting)
    }

    /// Like [`check`](Self::check), for an app with [no surface](crate::compute). **Cargo feature
    /// `compute`.**
    ///
    /// # Errors
    ///
    /// Also if the requirements ask for a presenting queue or a surface format.
    #[cfg(feature = "compute")]
    pub fn check_compute_only(&self, gpus: &[GpuInfo]) -> Result<Report> {
        plan(self, gpus, Purpose::Compute)
    }
}

pub(crate) fn plan(needs: &Requirements, gpus: &[GpuInfo], purpose: Purpose) -> Result<Report> {
    needs.requests().iter().try_for_each(|request| request.validate())?;
    #[cfg(feature = "compute")]
    if purpose == Purpose::Compute {
        refuse_presenting(needs)?;
    }
    let mut verdicts = Vec::with_capacity(gpus.len());
    let mut standings = Vec::with_capacity(gpus.len());
    // The GPUs of one file keep its numbers, which have gaps if it was cut short.
    let keeps_numbers =
        gpus.iter().all(GpuInfo::is_from_file) && gpus.is_sorted_by(|a, b| a.index() < b.index());
    for (index, gpu) in gpus.iter().enumerate() {
        let gpu = gpu.clone().with_index(if keeps_numbers { gpu.index() } else { index });
        let gpu = version::raised(gpu, needs.version());
        let mut findings = Findings::default();
        let device = judge(needs, &gpu, purpose, &mut findings);
        if findings.reasons().is_empty() {
            standings.push((standing(needs, &gpu, &mut findings), index));
        }
        verdicts.push(Verdict::new(gpu, findings, device));
    }
    // The index comes last, so ties keep the loader's order.
    standings.sort_unstable();
    Ok(Report::new(verdicts, standings.into_iter().map(|(_, index)| index).collect()))
}

#[cfg(feature = "compute")]
fn refuse_presenting(needs: &Requirements) -> Result<()> {
    const PROBLEM: &str = "a compute-only device has no surface to present to";
    let mut requests = needs.requests().iter();
    match requests.find(|request| request.is_for_presenting()) {
        Some(request) => Err(request.invalid(PROBLEM)),
        None if needs.surface_formats().is_empty() => Ok(()),
        None => Err(crate::Error::invalid("requiring a surface format", PROBLEM)),
    }
}

fn judge(
    needs: &Requirements,
    gpu: &GpuInfo,
    purpose: Purpose,
    findings: &mut Findings,
) -> DevicePlan {
    for failure in gpu.failures() {
        findings.reject(Reason::Call(failure.clone()));
    }
    if gpu.is_unreadable() {
        return DevicePlan::default();
    }
    if let Err(reason) = version::check(gpu, needs.version()) {
        findings.reject(reason);
    }
    let swapchain = Some("VK_KHR_swapchain")
        .filter(|name| purpose == Purpose::Presenting && !needs.required().contains(name));
    let required = swapchain.into_iter().chain(needs.required().iter().copied());
    let device = device::choose(gpu, required, needs.optional(), findings);
    check_predicates(needs, gpu, findings);
    let queues = plan_queues(needs, gpu, purpose, findings);
    if purpose == Purpose::Presenting {
        check_surface(needs, gpu, findings);
    }
    DevicePlan { queues, ..device }
}

fn check_predicates(needs: &Requirements, gpu: &GpuInfo, findings: &mut Findings) {
    for predicate in needs.predicates() {
        match predicate.evaluate(gpu) {
            Some(true) => {}
            Some(false) => findings.reject(match predicate.explain(gpu) {
                Some(explanation) => Reason::Limit { requirement: predicate.clone(), explanation },
                None => Reason::Predicate(predicate.clone()),
            }),
            None => findings.could_not_check(unanswered("requirement", predicate, gpu)),
        }
    }
}

fn unanswered(kind: &str, predicate: &Predicate<GpuInfo>, gpu: &GpuInfo) -> String {
    match predicate.explain(gpu) {
        Some(explanation) => format!("the {kind} `{predicate}` ({explanation})"),
        None => format!("the {kind} `{predicate}`"),
    }
}

fn plan_queues(
    needs: &Requirements,
    gpu: &GpuInfo,
    purpose: Purpose,
    findings: &mut Findings,
) -> Vec<Assignment> {
    if gpu.is_silent_on_families() {
        findings.could_not_check("queues (the file lists no families)");
        return Vec::new();
    }
    if !gpu.may_have_more_families() {
        return assign_queues(needs, gpu, purpose, findings);
    }
    // More families could only help, so a plan that works on these is a real one.
    let mut trial = findings.clone();
    let queues = assign_queues(needs, gpu, purpose, &mut trial);
    if trial.reasons().len() > findings.reasons().len() {
        findings.could_not_check("queues (the file may not list every family)");
        return Vec::new();
    }
    *findings = trial;
    queues
}

fn assign_queues(
    needs: &Requirements,
    gpu: &GpuInfo,
    purpose: Purpose,
    findings: &mut Findings,
) -> Vec<Assignment> {
    let families = gpu.queue_families();
    match purpose {
        Purpose::Presenting => {
            if families.iter().any(|f| f.has(QueueFlags::GRAPHICS) && f.presents().is_none()) {
                findings.could_not_check("presenting (graphics families are taken to present)");
            }
            let standing = assign::graphics_and_present(families);
            assign::assign(standing, needs.requests(), families, findings)
        }
        #[cfg(feature = "compute")]
        Purpose::Compute => {
            let families: Vec<_> = families.iter().map(|f| f.with_presents(false)).collect();
            let standing = [crate::queue::compute().into()];
            assign::assign(&standing, needs.requests(), &families, findings)
        }
    }
}

fn check_surface(needs: &Requirements, gpu: &GpuInfo, findings: &mut Findings) {
    let Some(surface) = gpu.surface() else {
        for (format, space) in needs.surface_formats() {
            findings.could_not_check(format!("the surface format {format:?} in {space:?}"));
        }
        return;
    };
    let usable = || usable_formats(gpu, surface, ImageUsage::COLOR_ATTACHMENT);
    if usable().next().is_none() {
        findings.reject(Reason::NoSurfaceFormat(ImageUsage::COLOR_ATTACHMENT));
    }
    for &(format, space) in needs.surface_formats() {
        if !usable().any(|offered| offered == (format, space)) {
            findings.reject(Reason::MissingSurfaceFormat(format, space));
        }
    }
    if surface.present_modes().is_empty() {
        findings.reject(Reason::NoPresentMode);
    }
}

/// What GPUs are sorted by, lowest first. The fields are in order of weight.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Standing {
    preferences: SmallVec<[Reverse<u64>; 4]>,
    is_software: bool,
    is_nonconformant: bool,
    class: Class,
}

fn standing(needs: &Requirements, gpu: &GpuInfo, findings: &mut Findings) -> Standing {
    let scores = needs.preferences().iter().map(|preference| match preference {
        Preferred::Ranked(ranking) => ranking.score(gpu),
        Preferred::Matching(predicate) => predicate.evaluate(gpu).map_or_else(
            || {
                findings.could_not_check(unanswered("preference", predicate, gpu));
                0
            },
            u64::from,
        ),
    });
    let class = gpu.class().unwrap_or(Class::Other);
    Standing {
        preferences: scores.map(Reverse).collect(),
        is_software: class == Class::Software,
        is_nonconformant: gpu.is_nonconformant(),
        class,
    }
}

/// For the log: why each preference that no fit GPU meets was passed over.
pub(crate) fn unmet_preferences(needs: &Requirements, report: &Report) -> Vec<String> {
    let unmet = needs.preferences().iter().filter_map(|preference| {
        let Preferred::Matching(predicate) = preference else { return None };
        let verdicts = report.verdicts().iter();
        let matching = verdicts.filter(|verdict| predicate.evaluate(verdict.gpu()) == Some(true));
        let why = match matching.collect::<Vec<_>>() {
            matching if matching.iter().any(|verdict| verdict.is_fit()) => return None,
            matching if matching.is_empty() => "no GPU matches it".into(),
            unfit => unfit.iter().map(|verdict| verdict.summary()).collect::<Vec<_>>().join("; "),
        };
        Some(format!("passing over the preference `{predicate}`: {why}"))
    });
    unmet.collect()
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
