//! The third stage: a ranking, and the creation of a device from it.

use super::{Builder, Ready, Windowed, candidates::Candidates};
use crate::{
    Error, GpuInfo, PresentOptions, Presenter, Reason, Report, Result, Verdict,
    adjust::Adjustments,
    driver::{call::guarded, queues::QueueSet},
    gpu::class::Class,
    plan::{self, Purpose, queues::assign},
};
use std::env;
use vulkano::device::{Device, DeviceCreateInfo};

const GPU_VARIABLE: &str = "VKSTAGE_GPU";

/// The third stage of a [`Builder`]: a GPU meets every requirement, and its queues are planned.
///
/// `Kind` differs from its default only on the compute-only route.
#[derive(Clone, Debug)]
pub struct Selected<Kind = Windowed> {
    kind: Kind,
    /// Its ranking is never empty.
    report: Report,
    /// How the first GPU was asked for, if it was.
    explicit_choice: Option<String>,
    may_fall_back: bool,
    adjustments: Adjustments<DeviceCreateInfo>,
    candidates: Candidates,
}

/// # After selecting
///
/// To make two logical devices from one selection, `clone` this stage.
impl<Kind> Builder<Selected<Kind>> {
    /// The GPU that will be tried first.
    pub fn gpu(&self) -> &GpuInfo {
        self.0.report.first().gpu()
    }

    /// The ranking, each fit GPU's queue plan, and every reason against the others.
    pub fn report(&self) -> &Report {
        &self.0.report
    }

    /// Uses the fit GPU with this [`index`](GpuInfo::index), and never another, as a settings menu
    /// would. It is the last word, even over `VKSTAGE_GPU`.
    ///
    /// ```
    /// # let window = testkit::window();
    /// let selected = vkstage::Builder::new("Hello").surface(window)?.select()?;
    /// let last = selected.report().ranking().last().unwrap().gpu().index();
    /// assert_eq!(selected.choose(last)?.build()?.gpu().index(), last);
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ChosenGpuUnfit`](Error::ChosenGpuUnfit) if there is no such GPU, or it is unfit.
    pub fn choose(self, index: usize) -> Result<Self> {
        self.0.choose(Some(index), format!("the app (index {index})")).map(Self)
    }

    /// Fails if the first GPU does not start. By default, the next fit one is tried.
    pub fn without_fallback(mut self) -> Self {
        self.0.may_fall_back = false;
        self
    }

    /// Changes the device's create-info just before each use. vulkano checks the result. It must
    /// keep the planned queues, and may add to them.
    ///
    /// ```
    /// # let selected = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?;
    /// let ready = selected
    ///     .adjust_device(|info| info.enabled_features.robust_buffer_access = true)
    ///     .build()?;
    /// assert!(ready.features().robust_buffer_access);
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    pub fn adjust_device(
        mut self,
        change: impl Fn(&mut DeviceCreateInfo) + Send + Sync + 'static,
    ) -> Self {
        self.0.adjustments.push(change);
        self
    }
}

/// # Building
impl<Kind: Clone> Builder<Selected<Kind>> {
    /// Creates the logical device and its queues.
    ///
    /// If that fails, it tries the next fit GPU, unless the first was chosen explicitly or
    /// [fallback is off](Self::without_fallback). Each failure is logged, and kept in
    /// [`Ready::report`].
    ///
    /// # Errors
    ///
    /// - [`NoFitGpu`](Error::NoFitGpu) if every GPU failed, with the call and the code for each.
    /// - [`ChosenGpuUnfit`](Error::ChosenGpuUnfit) if the only GPU that it might try failed.
    /// - [`InvalidSetting`](Error::InvalidSetting) if an adjustment removed a planned queue.
    pub fn build(self) -> Result<Ready<Kind>> {
        self.0.start(|_| Ok(())).map(|(ready, ())| ready)
    }
}

impl Builder<Selected> {
    /// Like [`build`](Self::build), and makes the first swapchain too. A GPU that cannot make one
    /// is passed over in the same way. A window with no size yet is not an error.
    ///
    /// # Errors
    ///
    /// As for `build`; [`InvalidSetting`](Error::InvalidSetting) for 0 frames in flight; or
    /// [`WindowInUse`](Error::WindowInUse) if a clone of this stage has a presenter.
    pub fn build_with_presenter(self, options: PresentOptions) -> Result<(Ready, Presenter)> {
        self.0.start(|ready| ready.presenter(options.clone()))
    }
}

impl<Kind> Selected<Kind> {
    pub(super) fn new(candidates: Candidates, purpose: Purpose, kind: Kind) -> Result<Self> {
        let gpus: Vec<_> = candidates.gpus.iter().map(|gpu| gpu.info.clone()).collect();
        let report = plan::plan(&candidates.requirements, &gpus, purpose)?;
        for unfit in report.verdicts().iter().filter(|verdict| !verdict.is_fit()) {
            log::info!("rejected {}", unfit.summary());
        }
        for passed_over in plan::unmet_preferences(&candidates.requirements, &report) {
            log::info!("{passed_over}");
        }
        let variable = env::var_os(GPU_VARIABLE).filter(|_| candidates.reads_gpu_variable);
        let variable = variable.unwrap_or_default().to_string_lossy().into_owned();
        let selected = Self {
            kind,
            report,
            explicit_choice: None,
            may_fall_back: true,
            adjustments: Adjustments::default(),
            candidates,
        };
        if !variable.trim().is_empty() {
            let index = selected.report.find_fit(&variable);
            selected.choose(index, format!("{GPU_VARIABLE}={variable:?}"))
        } else if selected.report.chosen().is_none() {
            Err(Error::NoFitGpu(Box::new(selected.report)))
        } else {
            Ok(selected)
        }
    }

    fn choose(mut self, index: Option<usize>, choice: String) -> Result<Self> {
        if !index.is_some_and(|index| self.report.promote(index)) {
            return Err(Error::ChosenGpuUnfit { choice, report: Box::new(self.report) });
        }
        Ok(Self { explicit_choice: Some(choice), ..self })
    }
}

impl<Kind: Clone> Selected<Kind> {
    /// Goes down the ranking until a GPU gets through both device creation and `finish`.
    fn start<T>(mut self, finish: impl Fn(&Ready<Kind>) -> Result<T>) -> Result<(Ready<Kind>, T)> {
        while let Some(verdict) = self.report.chosen() {
            let reason = match self.create(verdict).and_then(|ready| Ok((finish(&ready)?, ready))) {
                Ok((extra, ready)) => {
                    self.announce();
                    return Ok((ready, extra));
                }
                Err(Error::Call(call) | Error::DeviceLost(call)) => Reason::Call(call),
                Err(Error::CannotPresent { reason, .. }) => reason,
                // The app's own mistake, which another GPU would not cure.
                Err(other) => return Err(other),
            };
            let gpu = verdict.gpu().clone();
            log::warn!("{gpu:?} failed to start: {reason}");
            self.report.record_failure(gpu.index(), reason);
            let is_held = !self.may_fall_back && self.report.chosen().is_some();
            let held = is_held.then(|| "the app (with no fallback)".into());
            if let Some(choice) = self.explicit_choice.take().or(held) {
                return Err(Error::ChosenGpuUnfit { choice, report: Box::new(self.report) });
            }
        }
        Err(Error::NoFitGpu(Box::new(self.report)))
    }

    fn create(&self, verdict: &Verdict) -> Result<Ready<Kind>> {
        let Candidates { gpus, requirements, vulkan, .. } = &self.candidates;
        let (gpu, plan) = (verdict.gpu(), verdict.queues());
        let physical = gpus[gpu.index()].physical.clone()?;
        let info = self.adjustments.apply(DeviceCreateInfo {
            queue_create_infos: assign::create_infos(
                plan,
                gpu.queue_families(),
                requirements.all_queues,
            ),
            enabled_extensions: verdict.enabled.extensions,
            enabled_features: verdict.enabled.features,
            ..Default::default()
        });
        let (device, queues) = guarded("vkCreateDevice", || Device::new(physical, info))?;
        let queues = QueueSet::new(queues, plan, plan.len() - requirements.requests.len())?;
        let formats = requirements.surface_formats.clone();
        Ok(Ready::new(
            self.kind.clone(),
            device,
            queues,
            self.report.clone(),
            formats,
            vulkan.clone(),
        ))
    }

    fn announce(&self) {
        let gpu = self.report.first().gpu();
        if gpu.class() != Some(Class::Software) {
            return log::info!("using {gpu:?}");
        }
        let others =
            self.report.verdicts().iter().filter(|other| other.gpu().index() != gpu.index());
        let why: Vec<_> = others.map(Verdict::summary).collect();
        let why = match &self.explicit_choice {
            Some(choice) => format!("It was chosen by {choice}"),
            None if why.is_empty() => "There is no other GPU: is its driver installed?".into(),
            None => format!("Passed over: {}", why.join(". ")),
        };
        log::warn!("using {gpu:?}, a software renderer, which is slow. {why}");
    }
}
