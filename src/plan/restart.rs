//! After a lost device: whether to start again, on which GPU, and how long to keep trying.
//!
//! A reset takes a GPU away for a moment. So a restart first waits for the GPU that was lost, then
//! takes any real GPU, and settles for software only on its last try. A GPU that comes back only to be
//! lost again gives way to the next. Losses add up while they follow each other closely.

use crate::Requirements;
use crate::{Error, GpuInfo, Reason, gpu};
use std::{
    mem,
    time::{Duration, Instant},
};
use vulkano::VulkanError;

/// A loss this long after the last one counts as the first.
const FORGOTTEN_AFTER: Duration = Duration::from_secs(60);
const LOSSES_BEFORE_GIVING_WAY: usize = 3;
const LOSSES_BEFORE_GIVING_UP: usize = 8;

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const WAIT_FOR_SAME_GPU: Duration = Duration::from_secs(3);
const LAST_TRY: Duration = Duration::from_secs(6);

/// A run of lost devices.
#[derive(Clone, Debug)]
pub(crate) struct Losses {
    earlier: Vec<GpuInfo>,
    last: GpuInfo,
    last_at: Instant,
}

impl Losses {
    pub fn after(before: Option<Self>, gpu: &GpuInfo, now: Instant) -> Self {
        let before = before.filter(|before| now - before.last_at < FORGOTTEN_AFTER);
        let earlier = before.iter().flat_map(Self::all).cloned().collect();
        Self { earlier, last: gpu.clone(), last_at: now }
    }

    /// Counts the devices that a failed set-up made and then lost. A GPU on which `vkCreateDevice`
    /// itself fails is not counted, because that GPU may still be resetting.
    pub fn add_those_in(&mut self, failure: &Error) {
        let (Error::NoFitGpu(report) | Error::ChosenGpuUnfit { report, .. }) = failure else {
            return;
        };
        let is_loss = |reason: &Reason| {
            matches!(reason, Reason::Call(call)
                if call.code() == Some(VulkanError::DeviceLost) && call.call() != "vkCreateDevice")
        };
        for lost in report.verdicts().iter().filter(|verdict| verdict.reasons().iter().any(is_loss))
        {
            self.earlier.push(mem::replace(&mut self.last, lost.gpu().clone()));
        }
    }

    /// Why not to start again, if too many devices have been lost.
    pub fn reason_to_give_up(&self) -> Option<String> {
        let count = self.all().count();
        (count >= LOSSES_BEFORE_GIVING_UP).then(|| {
            let mut names: Vec<_> = self.all().map(GpuInfo::name).collect();
            names.dedup();
            format!("{count} devices were lost in a row, on {}", names.join(", then on "))
        })
    }

    /// Which GPU to use, once set-up has been tried for `waited`.
    pub fn requirements(&self, waited: Duration) -> Requirements {
        let losses = self.clone();
        let fewer_losses = gpu::score("fewer lost devices", move |gpu| {
            u64::MAX - (losses.count_on(gpu) / LOSSES_BEFORE_GIVING_WAY) as u64
        });
        // A GPU that keeps losing its device gives way even if it is the user's saved choice.
        let needs = Requirements::new().prefer(fewer_losses.above_all());
        // A GPU that gives way is not waited for, so the next GPU starts at once, whatever its kind.
        if self.count_on(&self.last).is_multiple_of(LOSSES_BEFORE_GIVING_WAY) {
            return needs;
        }
        if waited < WAIT_FOR_SAME_GPU {
            let last = self.last.clone();
            needs.require(gpu::custom("the GPU that was in use", move |gpu| is_same(gpu, &last)))
        } else if waited < LAST_TRY && gpu::hardware().evaluate(&self.last) != Some(false) {
            needs.require(gpu::hardware())
        } else {
            needs
        }
    }

    fn all(&self) -> impl Iterator<Item = &GpuInfo> {
        self.earlier.iter().chain([&self.last])
    }

    fn count_on(&self, gpu: &GpuInfo) -> usize {
        self.all().filter(|lost| is_same(lost, gpu)).count()
    }
}

/// When to try set-up again, after a try that began at `began` failed. Both times count from the
/// start of the first try. `None` means giving up.
pub(crate) fn next_try(began: Duration) -> Option<Duration> {
    let limit = [WAIT_FOR_SAME_GPU, LAST_TRY].into_iter().find(|&limit| began < limit)?;
    Some(limit.min(2 * began + FIRST_PAUSE))
}

/// The GPUs' indices cannot tell, because they shift while a GPU is away.
fn is_same(a: &GpuInfo, b: &GpuInfo) -> bool {
    a.name() == b.name() && a.key() == b.key()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::QueueFamily;
    use std::iter::successors;
    use vulkano::{
        Version,
        device::{QueueFlags, physical::PhysicalDeviceType},
    };

    fn gpus<const N: usize>(names: [&str; N]) -> [GpuInfo; N] {
        let family = || QueueFamily::new(QueueFlags::GRAPHICS, 1);
        names.map(|name| GpuInfo::new(name, Version::V1_3).with_queue_family(family()))
    }

    fn choice(losses: &Losses, waited: Duration, gpus: &[GpuInfo]) -> Option<GpuInfo> {
        losses
            .requirements(waited)
            .check(gpus)
            .unwrap()
            .chosen()
            .map(|verdict| verdict.gpu().clone())
    }

    /// The names of the GPUs in use, when each device lasts for `life`, and why that ends.
    fn career(gpus: &[GpuInfo], life: Duration) -> (String, Option<String>) {
        let (mut names, mut gpu, mut now) = (String::new(), gpus[0].clone(), Instant::now());
        let mut before = None;
        for _ in 0..20 {
            names += gpu.name();
            now += life;
            let losses = Losses::after(before, &gpu, now);
            if let Some(reason) = losses.reason_to_give_up() {
                return (names, Some(reason));
            }
            gpu = choice(&losses, Duration::ZERO, gpus).unwrap();
            before = Some(losses);
        }
        (names, None)
    }

    #[test]
    fn a_gpu_gives_way_at_its_third_loss_and_the_eighth_is_the_end() {
        let life = Duration::from_secs(59);
        assert_eq!(career(&gpus(["A"]), life).0, "AAAAAAAA");
        assert_eq!(career(&gpus(["A", "B", "C"]), life).0, "AAABBBCC");
        let (names, reason) = career(&gpus(["A", "B"]), life);
        assert_eq!(names, "AAABBBAA");
        assert_eq!(reason.unwrap(), "8 devices were lost in a row, on A, then on B, then on A");
    }

    #[test]
    fn even_the_users_own_choice_gives_way() {
        let (gpus, now) = (gpus(["A", "B"]), Instant::now());
        let losses = (0..3).fold(None, |before, _| Some(Losses::after(before, &gpus[0], now)));
        let chosen = gpu::score("chosen", |gpu| (gpu.name() == "A").into()).above_all();
        let report = losses.unwrap().requirements(Duration::ZERO).prefer(chosen).check(&gpus);
        assert_eq!(report.unwrap().chosen().unwrap().gpu().name(), "B");
    }

    #[test]
    fn rare_losses_do_not_add_up() {
        assert_eq!(career(&gpus(["A", "B"]), Duration::from_secs(60)), ("A".repeat(20), None));
    }

    #[test]
    fn the_lost_gpu_is_waited_for_wherever_it_is_listed_and_then_another_will_do() {
        let losses = Losses::after(None, &gpus(["A"])[0], Instant::now());
        let name = |millis, gpus: &[GpuInfo]| {
            choice(&losses, Duration::from_millis(millis), gpus).map(|gpu| gpu.name().to_owned())
        };
        assert_eq!(name(2999, &gpus(["B"])), None);
        assert_eq!(name(2999, &gpus(["B", "A"])).unwrap(), "A");
        assert_eq!(name(3000, &gpus(["B"])).unwrap(), "B");
    }

    #[test]
    fn software_is_taken_only_on_the_last_try_unless_it_was_in_use() {
        let [card, software, other] = gpus(["card", "software", "other software"]);
        let [software, other] =
            [software, other].map(|gpu| gpu.with_device_type(PhysicalDeviceType::Cpu));
        let first_taken_at = |lost: &GpuInfo, listed: GpuInfo| {
            let (losses, listed) = (Losses::after(None, lost, Instant::now()), [listed]);
            let mut tries = successors(Some(Duration::ZERO), |&began| next_try(began));
            tries.find(|&began| choice(&losses, began, &listed).is_some()).unwrap().as_secs()
        };
        assert_eq!(first_taken_at(&card, software.clone()), 6);
        assert_eq!(first_taken_at(&software, software.clone()), 0);
        assert_eq!(first_taken_at(&software, other), 3);
    }

    #[test]
    fn tries_thin_out_and_end() {
        let tries = successors(Some(Duration::ZERO), |&began| next_try(began));
        let millis: Vec<_> = tries.map(|began| began.as_millis()).collect();
        assert_eq!(millis, [0, 100, 300, 700, 1500, 3000, 6000]);
    }
}
