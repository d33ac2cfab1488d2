//! The planner's answer, as data and as text.

mod enabled;
mod findings;
mod reason;

pub(crate) use enabled::Enabled;
pub(crate) use findings::Findings;
pub use reason::Reason;

use crate::{GpuInfo, queue::Assignment};
use std::fmt;
use vulkano::device::{DeviceExtensions, DeviceFeatures};

/// A verdict on every GPU, and the order of the fit ones. It prints as text for people.
///
/// ```
/// use vkstage::{GpuInfo, QueueFamily, Requirements};
/// use vkstage::vulkano::{Version, device::QueueFlags};
///
/// let compute_only = QueueFamily::new(QueueFlags::COMPUTE, 8).with_presents(false);
/// let gpu = GpuInfo::new("Instinct", Version::V1_3).with_queue_family(compute_only);
/// let report = Requirements::new().check(&[gpu])?;
///
/// assert!(report.chosen().is_none());
/// assert_eq!(
///     report.to_string(),
///     "GPU 0: Instinct (Vulkan 1.3): unfit
///   - has no queue family for `graphics`
///   - has no queue family for `present`"
/// );
/// # Ok::<(), vkstage::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) verdicts: Vec<Verdict>,
    /// Indices of the fit GPUs, best first.
    pub(crate) ranking: Vec<usize>,
}

/// Whether one GPU fits: if so with which queues, and if not, every reason why.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(crate) gpu: GpuInfo,
    pub(crate) findings: Findings,
    pub(crate) queues: Vec<Assignment>,
    pub(crate) enabled: Enabled,
    pub(crate) was_tried: bool,
}

impl Report {
    /// Every GPU's verdict, by index.
    pub fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    /// The fit GPUs, best first.
    pub fn ranking(&self) -> impl ExactSizeIterator<Item = &Verdict> {
        self.ranking.iter().map(|&index| &self.verdicts[index])
    }

    /// The first of the ranking: the GPU that will be used, or is in use.
    pub fn chosen(&self) -> Option<&Verdict> {
        self.ranking().next()
    }

    /// [`chosen`](Self::chosen), for the stages that prove there is one.
    pub(crate) fn first(&self) -> &Verdict {
        &self.verdicts[self.ranking[0]]
    }

    /// Moves a GPU to the front of the ranking. Returns whether it is in the ranking at all.
    pub(crate) fn promote(&mut self, index: usize) -> bool {
        let place = self.ranking.iter().position(|&fit| fit == index);
        place.map(|place| self.ranking[..=place].rotate_right(1)).is_some()
    }

    /// Takes a GPU that would not start out of the ranking.
    pub(crate) fn record_failure(&mut self, index: usize, reason: Reason) {
        self.ranking.retain(|&fit| fit != index);
        self.verdicts[index].was_tried = true;
        self.verdicts[index].findings.reject(reason);
    }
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
        &self.findings.reasons
    }

    /// Whether it met the requirements, but then failed when `build` tried it.
    pub fn failed_to_start(&self) -> bool {
        self.was_tried
    }

    /// What could not be checked, in words, because a fact about the GPU is unknown. Such a check
    /// never rejects the GPU.
    pub fn unchecked(&self) -> impl ExactSizeIterator<Item = &str> {
        self.findings.unchecked.iter().map(|what| &**what)
    }

    /// Its queue plan: graphics and present, then the app's requests. Empty if it was rejected.
    pub fn queues(&self) -> &[Assignment] {
        &self.queues
    }

    /// The features that it would have enabled.
    pub fn features(&self) -> DeviceFeatures {
        self.enabled.features
    }

    /// The extensions that it would have enabled, and those asked for that it has as core Vulkan.
    pub fn extensions(&self) -> DeviceExtensions {
        self.enabled.extensions | self.enabled.promoted
    }

    /// Its name and reasons on one line, for the log.
    pub(crate) fn summary(&self) -> String {
        let reasons: Vec<_> = self.reasons().iter().map(Reason::to_string).collect();
        let why = if self.is_fit() { "fits, but ranks lower".into() } else { reasons.join("; ") };
        format!("{:?}: {why}", self.gpu)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, verdict) in self.verdicts.iter().enumerate() {
            let status = match self.ranking.iter().position(|&fit| fit == index) {
                Some(place) => format!("fits, ranked {}", place + 1),
                None if verdict.was_tried => "tried, and failed".into(),
                None => "unfit".into(),
            };
            let separator = if index == 0 { "" } else { "\n" };
            write!(f, "{separator}{:?}: {status}", verdict.gpu)?;
            for reason in verdict.reasons() {
                write!(f, "\n  - {reason}")?;
            }
            if !verdict.is_fit() {
                continue;
            }
            for assignment in verdict.queues() {
                write!(f, "\n  {assignment}")?;
            }
            for what in verdict.unchecked() {
                write!(f, "\n  not checked: {what}")?;
            }
            if let Some(uuid) = verdict.gpu.uuid_text() {
                write!(f, "\n  UUID {uuid}")?;
            }
        }
        Ok(())
    }
}

const _: () = crate::assert_send_sync::<Report>();
