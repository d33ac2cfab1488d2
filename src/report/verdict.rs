//! The planner's answer for one GPU.

use super::{Enabled, Findings, Reason, Tiers};
use crate::{CallError, GpuInfo, Requirements, queue::Assignment};
use std::{collections::BTreeSet, fmt};
use vulkano::{
    device::{DeviceExtensions, DeviceFeatures},
    format::Format,
    swapchain::ColorSpace,
};

/// Whether one GPU fits: if so with which queues, and if not, every reason why.
#[derive(Clone, Debug)]
pub struct Verdict {
    gpu: GpuInfo,
    findings: Findings,
    device: DevicePlan,
    was_tried: bool,
    /// How the device failed with all its options, if it was then planned with fewer.
    first_failure: Option<CallError>,
}

/// What a device on one GPU is to be created with.
#[derive(Clone, Debug, Default)]
pub(crate) struct DevicePlan {
    pub queues: Vec<Assignment>,
    /// How many of `queues` the planner asked for itself. They come before the app's.
    pub standing_requests: usize,
    pub all_queues: bool,
    pub surface_formats: Vec<(Format, ColorSpace)>,
    pub tiers: Tiers,
    pub enabled: Enabled,
    /// `enabled` without what is only optional.
    pub essential: Enabled,
    pub left_out: Vec<(&'static str, Reason)>,
}

impl Verdict {
    /// The GPU.
    pub fn gpu(&self) -> &GpuInfo {
        &self.gpu
    }

    /// Whether nothing is known to stand against it. See [`unchecked`](Self::unchecked) too.
    pub fn is_fit(&self) -> bool {
        self.reasons().is_empty()
    }

    /// Everything that stands against it.
    pub fn reasons(&self) -> &[Reason] {
        self.findings.reasons()
    }

    /// Whether it met the requirements, but then failed when `build` tried it.
    pub fn failed_to_start(&self) -> bool {
        self.was_tried
    }

    /// Whether it fits and gets `tier`: one that was required, an optional one that it can have, or
    /// the side of `a | b` that was taken. Pass the value that was asked for, or one that was built
    /// in the same way.
    pub fn has(&self, tier: &Requirements) -> bool {
        self.is_fit() && self.device.tiers.has(tier)
    }

    /// The optional tiers that it does not get, and the sides of `a | b` that were passed over, each
    /// with what keeps it out.
    pub fn tiers_left_out(&self) -> impl ExactSizeIterator<Item = (&Requirements, &[Reason])> {
        self.device.tiers.left_out.iter().map(|(tier, reasons)| (&**tier, &reasons[..]))
    }

    /// The optional features and extensions that it cannot have, each with the reason. If its device
    /// failed with them and started without, that failure is the reason.
    ///
    /// ```
    /// use vkstage::{GpuInfo, QueueFamily, Requirements};
    /// use vkstage::vulkano::{Version, device::{DeviceFeatures, QueueFlags}};
    ///
    /// let family = QueueFamily::new(QueueFlags::GRAPHICS, 1);
    /// let gpu = GpuInfo::new("Mali", Version::V1_1).with_queue_family(family);
    /// let lines = DeviceFeatures { wide_lines: true, ..Default::default() };
    /// let report = Requirements::new().enable_if_available(lines).check(&[gpu])?;
    ///
    /// let (name, why) = report.verdicts()[0].left_out().next().unwrap();
    /// assert_eq!(name, "wideLines");
    /// assert_eq!(why.to_string(), "feature wideLines is not listed as supported");
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn left_out(&self) -> impl ExactSizeIterator<Item = (&'static str, &Reason)> {
        self.device.left_out.iter().map(|(name, reason)| (*name, reason))
    }

    /// How creating its device failed with all its optional tiers, features and extensions, if
    /// `build` went on to try with fewer.
    pub fn failure_with_options(&self) -> Option<&CallError> {
        self.first_failure.as_ref()
    }

    /// What could not be checked, in words, because a fact about the GPU is unknown. Such a check
    /// never rejects the GPU.
    pub fn unchecked(&self) -> impl ExactSizeIterator<Item = &str> {
        self.findings.unchecked()
    }

    /// Its queue plan: graphics and present, then the app's requests. Empty if it was rejected.
    pub fn queues(&self) -> &[Assignment] {
        &self.device.queues
    }

    /// The features that it would have enabled, and those asked for that it has as an extension.
    pub fn features(&self) -> DeviceFeatures {
        let Enabled { sent, implied, .. } = self.enabled();
        sent.features | implied.features
    }

    /// The extensions that it would have enabled, and those asked for that it has as core Vulkan.
    pub fn extensions(&self) -> DeviceExtensions {
        let Enabled { sent, implied, .. } = self.enabled();
        sent.extensions | implied.extensions
    }

    /// A GPU that `findings` reject has no plan.
    pub(crate) fn new(gpu: GpuInfo, findings: Findings, device: DevicePlan) -> Self {
        let device = if findings.reasons().is_empty() { device } else { DevicePlan::default() };
        Self { gpu, findings, device, was_tried: false, first_failure: None }
    }

    pub(crate) fn enabled(&self) -> Enabled {
        self.device.enabled
    }

    pub(crate) fn device(&self) -> &DevicePlan {
        &self.device
    }

    pub(crate) fn tiers(&self) -> &Tiers {
        &self.device.tiers
    }

    /// Whether the driver would be asked for the same features, extensions and queues.
    pub(crate) fn has_same_device_as(&self, other: &Self) -> bool {
        let request = |verdict: &Self| {
            let DevicePlan { enabled, queues, all_queues, .. } = &verdict.device;
            let queues = queues.iter().flat_map(|a| a.indices().iter().map(|&i| (a.family(), i)));
            (enabled.sent, queues.collect::<BTreeSet<_>>(), *all_queues)
        };
        request(self) == request(other)
    }

    pub(crate) fn record_first_failure(&mut self, failure: &CallError) {
        self.first_failure = Some(failure.clone());
    }

    pub(super) fn record_enabled(&mut self, enabled: Enabled) {
        self.device.enabled = enabled;
    }

    pub(super) fn record_failure(&mut self, reason: Reason) {
        self.was_tried = true;
        self.findings.reject(reason);
    }

    /// Leaves out those of `options` that nothing essential needs, because of `failure`.
    pub(crate) fn drop_options(&mut self, options: &[&'static str], failure: &CallError) {
        let DevicePlan { enabled, essential, left_out, .. } = &mut self.device;
        let lost = enabled.sent.without(essential.sent).names();
        let lost = lost.chain(enabled.implied.without(essential.implied).names());
        let lost = lost.filter(|name| options.contains(name));
        left_out.extend(lost.map(|name| (name, Reason::Call(failure.clone()))));
        *enabled = *essential;
    }

    /// Says what has been given up since its device first failed, if it has.
    pub(crate) fn retreat(&self) -> Option<String> {
        let failure = self.first_failure.as_ref()?;
        let is_a_failure = |reason: &Reason| matches!(reason, Reason::Call(_));
        let tiers = self.tiers_left_out().filter(|(_, reasons)| reasons.iter().any(is_a_failure));
        let options = self.left_out().filter(|(_, reason)| is_a_failure(reason));
        let tiers = tiers.map(|(tier, _)| format!("tier {}", tier.label()));
        let lost: Vec<_> = tiers.chain(options.map(|(name, _)| name.into())).collect();
        Some(format!("tried again without the optional {}, with which {failure}", lost.join(", ")))
    }

    /// Writes the lines that stand under its heading in a report.
    pub(super) fn write_details(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for reason in self.reasons() {
            write!(f, "\n  - {reason}")?;
        }
        if let Some(retreat) = self.retreat() {
            write!(f, "\n  {retreat}")?;
        }
        if !self.is_fit() {
            return Ok(());
        }
        for assignment in self.queues() {
            write!(f, "\n  {assignment}")?;
        }
        for sentence in self.tiers().sentences() {
            write!(f, "\n  {sentence}")?;
        }
        for (name, reason) in self.left_out() {
            write!(f, "\n  left out {name}: {reason}")?;
        }
        for what in self.unchecked() {
            write!(f, "\n  not checked: {what}")?;
        }
        // A key is of use only on the machine that has the GPU.
        let key = self.gpu.key().filter(|_| self.gpu.is_from_driver());
        match (self.gpu.uuid_text(), key) {
            (Some(uuid), Some(key)) => write!(f, "\n  UUID {uuid}, key {key}"),
            (Some(uuid), None) => write!(f, "\n  UUID {uuid}"),
            (None, Some(key)) => write!(f, "\n  no UUID, key {key}"),
            (None, None) => Ok(()),
        }
    }

    /// Its name and reasons on one line, for the log.
    pub(crate) fn summary(&self) -> String {
        let why = match self.reasons() {
            [] => "fits, but ranks lower".into(),
            reasons => Reason::joined(reasons),
        };
        format!("{:?}: {why}", self.gpu)
    }
}
