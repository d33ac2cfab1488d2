//! The planner's answer for one GPU.

use super::{Enabled, Findings, Reason};
use crate::{CallError, GpuInfo, queue::Assignment};
use std::fmt;
use vulkano::device::{DeviceExtensions, DeviceFeatures};

/// Whether one GPU fits: if so with which queues, and if not, every reason why.
#[derive(Clone, Debug)]
pub struct Verdict {
    gpu: GpuInfo,
    findings: Findings,
    device: DevicePlan,
    was_tried: bool,
    dropped_options: Option<DroppedOptions>,
}

/// What a device on one GPU is to be created with.
#[derive(Clone, Debug, Default)]
pub(crate) struct DevicePlan {
    pub queues: Vec<Assignment>,
    pub enabled: Enabled,
    /// `enabled` without what is only optional.
    pub essential: Enabled,
    pub left_out: Vec<(&'static str, Reason)>,
}

#[derive(Clone, Debug)]
struct DroppedOptions {
    names: Vec<&'static str>,
    failure: CallError,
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

    /// The optional features and extensions that it cannot have, each with the reason.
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

    /// How creating its device failed with the optional features and extensions, if `build` went
    /// on to try without them.
    pub fn failure_with_options(&self) -> Option<&CallError> {
        self.dropped_options.as_ref().map(|dropped| &dropped.failure)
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
        Self { gpu, findings, device, was_tried: false, dropped_options: None }
    }

    pub(crate) fn enabled(&self) -> Enabled {
        self.device.enabled
    }

    pub(super) fn record_enabled(&mut self, enabled: Enabled) {
        self.device.enabled = enabled;
    }

    pub(super) fn record_failure(&mut self, reason: Reason) {
        self.was_tried = true;
        self.findings.reject(reason);
    }

    /// Returns a line for the log, or `None` if there was nothing to drop.
    pub(super) fn drop_options(&mut self, failure: &CallError) -> Option<String> {
        let DevicePlan { enabled, essential, .. } = &mut self.device;
        let names: Vec<_> = enabled.sent.without(essential.sent).names().collect();
        if names.is_empty() {
            return None;
        }
        *enabled = *essential;
        let dropped = DroppedOptions { names, failure: failure.clone() };
        Some(self.dropped_options.insert(dropped).to_string())
    }

    /// Writes the lines that stand under its heading in a report.
    pub(super) fn write_details(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for reason in self.reasons() {
            write!(f, "\n  - {reason}")?;
        }
        if let Some(dropped) = &self.dropped_options {
            write!(f, "\n  {dropped}")?;
        }
        if !self.is_fit() {
            return Ok(());
        }
        for assignment in self.queues() {
            write!(f, "\n  {assignment}")?;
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
        let reasons: Vec<_> = self.reasons().iter().map(Reason::to_string).collect();
        let why = if self.is_fit() { "fits, but ranks lower".into() } else { reasons.join("; ") };
        format!("{:?}: {why}", self.gpu)
    }
}

impl fmt::Display for DroppedOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.names.join(", ");
        write!(f, "tried again without the optional {names}, with which {}", self.failure)
    }
}
