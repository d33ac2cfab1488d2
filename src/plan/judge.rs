//! Judges one GPU against one flat list of needs, and plans its device. Pure.

use super::{device, needs::Needs, queues::assign, swapchain::usable_formats, version};
use crate::{
    GpuInfo, Predicate, Reason,
    queue::Assignment,
    report::{DevicePlan, Findings},
};
use vulkano::{device::QueueFlags, image::ImageUsage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Presenting,
    #[cfg(feature = "compute")]
    Compute,
}

pub(super) fn judge(
    needs: &Needs<'_>,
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
    if let Err(reason) = version::check(gpu, needs.version) {
        findings.reject(reason);
    }
    let swapchain = Some("VK_KHR_swapchain")
        .filter(|name| purpose == Purpose::Presenting && !needs.required.contains(name));
    let required = swapchain.into_iter().chain(needs.required.iter().copied());
    let device = device::choose(gpu, required, &needs.optional, findings);
    check_predicates(needs, gpu, findings);
    let queues = plan_queues(needs, gpu, purpose, findings);
    match purpose {
        Purpose::Presenting => check_surface(needs, gpu, findings),
        #[cfg(feature = "compute")]
        Purpose::Compute => {
            for &(format, space) in &needs.surface_formats {
                findings.reject(Reason::MissingSurfaceFormat(format, space));
            }
        }
    }
    DevicePlan {
        standing_requests: queues.len().saturating_sub(needs.requests.len()),
        queues,
        all_queues: needs.all_queues,
        surface_formats: needs.surface_formats.clone(),
        ..device
    }
}

fn check_predicates(needs: &Needs<'_>, gpu: &GpuInfo, findings: &mut Findings) {
    for &predicate in &needs.predicates {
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

pub(super) fn unanswered(kind: &str, predicate: &Predicate<GpuInfo>, gpu: &GpuInfo) -> String {
    match predicate.explain(gpu) {
        Some(explanation) => format!("the {kind} `{predicate}` ({explanation})"),
        None => format!("the {kind} `{predicate}`"),
    }
}

fn plan_queues(
    needs: &Needs<'_>,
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
    // More families could only help, so a plan that works on the listed families is a real one.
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
    needs: &Needs<'_>,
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
            assign::assign(standing, &needs.requests, families, findings)
        }
        #[cfg(feature = "compute")]
        Purpose::Compute => {
            let families: Vec<_> = families.iter().map(|f| f.with_presents(false)).collect();
            let standing = [crate::queue::compute().into()];
            assign::assign(&standing, &needs.requests, &families, findings)
        }
    }
}

fn check_surface(needs: &Needs<'_>, gpu: &GpuInfo, findings: &mut Findings) {
    let Some(surface) = gpu.surface() else {
        for (format, space) in &needs.surface_formats {
            findings.could_not_check(format!("the surface format {format:?} in {space:?}"));
        }
        return;
    };
    let usable = || usable_formats(gpu, surface, ImageUsage::COLOR_ATTACHMENT);
    if usable().next().is_none() {
        findings.reject(Reason::NoSurfaceFormat(ImageUsage::COLOR_ATTACHMENT));
    }
    for &(format, space) in &needs.surface_formats {
        if !usable().any(|offered| offered == (format, space)) {
            findings.reject(Reason::MissingSurfaceFormat(format, space));
        }
    }
    if surface.present_modes().is_empty() {
        findings.reject(Reason::NoPresentMode);
    }
}
