//! The planner's answer, as data and as text.

mod enabled;
mod findings;
mod reason;
mod tiers;
mod verdict;

pub(crate) use enabled::{Capabilities, Enabled};
pub(crate) use findings::Findings;
pub use reason::Reason;
pub(crate) use tiers::Tiers;
pub(crate) use verdict::DevicePlan;
pub use verdict::Verdict;

use crate::call::Quoted;
use std::fmt;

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
    verdicts: Vec<Verdict>,
    /// Indices of the fit GPUs, best first.
    ranking: Vec<usize>,
    /// For an error to end with: the layers and variables that may be why no GPU starts.
    suspects: String,
}

impl Report {
    /// Every GPU's verdict, in order.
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

    /// The errors that the Vulkan loader gave as it found these GPUs. If a driver is installed and
    /// its GPU is missing here, they say why. They can also be about a driver or a layer that this
    /// machine has no use for.
    pub fn loader_errors(&self) -> &[String] {
        self.verdicts.first().map_or(&[], |verdict| verdict.gpu().loader_errors())
    }

    /// A sentence for each GPU that the first GPU's file names but does not describe, as when a
    /// paste was cut short.
    pub fn undescribed(&self) -> &[String] {
        self.verdicts.first().map_or(&[], |verdict| verdict.gpu().undescribed())
    }

    /// `ranking` holds the indices of the fit ones, best first.
    pub(crate) fn new(verdicts: Vec<Verdict>, ranking: Vec<usize>) -> Self {
        Self { verdicts, ranking, suspects: String::new() }
    }

    pub(crate) fn suspects(&self) -> &str {
        &self.suspects
    }

    pub(crate) fn record_suspects(&mut self, suspects: String) {
        self.suspects = suspects;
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
        self.verdicts[index].record_failure(reason);
    }

    /// Notes what a GPU's device was really created with.
    pub(crate) fn record_enabled(&mut self, index: usize, enabled: Enabled) {
        self.verdicts[index].record_enabled(enabled);
    }

    /// Gives the first GPU a smaller plan, after its device has failed.
    pub(crate) fn replan_first(&mut self, verdict: Verdict) {
        self.verdicts[self.ranking[0]] = verdict;
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, verdict) in self.verdicts.iter().enumerate() {
            let status = match self.ranking.iter().position(|&fit| fit == index) {
                Some(place) => format!("fits, ranked {}", place + 1),
                None if verdict.failed_to_start() => "tried, and failed".into(),
                None => "unfit".into(),
            };
            let separator = if index == 0 { "" } else { "\n" };
            write!(f, "{separator}{:?}: {status}", verdict.gpu())?;
            verdict.write_details(f)?;
        }
        self.undescribed().iter().try_for_each(|sentence| write!(f, "\n{sentence}"))?;
        write!(f, "{}", Quoted(self.loader_errors()))
    }
}

const _: () = crate::assert_send_sync::<Report>();
