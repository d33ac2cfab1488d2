//! The third stage: a ranking, and the creation of a device from it.

use super::{Builder, Ready, Windowed, candidates::Candidates, ready::ForPresenters};
use crate::{
    CallError, Error, GpuInfo, PresentOptions, Presenter, Reason, Report, Result, Verdict,
    adjust::Adjustments,
    call::Quoted,
    driver::{call::guarded, queues::QueueSet, timed, variable},
    gpu::class::Class,
    plan::{self, queues::assign, recovery::TRIES_AT_START, retreat::Retreat},
    report::Enabled,
};
use vulkano::device::{Device, DeviceCreateInfo};

const GPU_VARIABLE: &str = "VKSTAGE_GPU";

const CREATE_DEVICE: &str = "vkCreateDevice";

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
    pub fn choose(mut self, index: usize) -> Result<Self> {
        self.0.candidates.reads_gpu_variable = false;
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
    /// A feature or extension that it adds brings its dependencies, as with `require`. A GPU that
    /// lacks it fails to start. What `build` and `build_with_presenter` enable unasked is in the
    /// create-info too, and clearing it makes the presenter do without.
    ///
    /// ```
    /// # let selected = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?;
    /// let ready = selected
    ///     .adjust_device(|info| info.enabled_features.robust_buffer_access = true)
    ///     .build()?;
    /// assert!(ready.features().robust_buffer_access);
    /// # Ok::<(), vkstage::Error>(())
    /// ```
    #[doc(alias = "VkDeviceCreateInfo")]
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
    /// Creates the logical device and its queues. With a surface, it also enables
    /// `khr_swapchain_mutable_format` wherever the GPU has it.
    ///
    /// If that fails three times, it gives up the optional [tiers](crate::Requirements#tiers) one at
    /// a time, the last first, and a side of `a | b` for the next side. If that does not help, it
    /// does the same without the optional features and extensions. Only then does it try the next
    /// fit GPU, unless the first was chosen explicitly or [fallback is off](Self::without_fallback).
    /// What was given up, and why, is logged and kept in [`Ready::report`].
    ///
    /// # Errors
    ///
    /// - [`NoFitGpu`](Error::NoFitGpu) if every GPU failed, with the call and the code for each.
    /// - [`ChosenGpuUnfit`](Error::ChosenGpuUnfit) if the only GPU that it might try failed.
    /// - [`InvalidSetting`](Error::InvalidSetting) if an adjustment removed a planned queue.
    #[doc(alias = "vkCreateDevice", alias = "vkGetDeviceQueue")]
    pub fn build(self) -> Result<Ready<Kind>> {
        self.0.start(false, |_, _| Ok(())).map(|(ready, ())| ready)
    }
}

impl Builder<Selected> {
    /// Like [`build`](Self::build), and makes the first swapchain too. A GPU that cannot make one,
    /// or cannot give its first image, gets three tries at once and is then passed over in the same
    /// way. A window that is hidden, or has no size yet, is not an error.
    ///
    /// It also enables `swapchain_maintenance1` wherever the GPU has it, so that the presenter can
    /// tell when a present has finished. After a plain `build`, a presenter uses that only if the
    /// app has asked for it.
    ///
    /// # Errors
    ///
    /// As for `build`; [`InvalidSetting`](Error::InvalidSetting) for 0 frames in flight; or
    /// [`WindowInUse`](Error::WindowInUse) if a clone of this stage has a presenter.
    #[doc(alias = "vkCreateDevice", alias = "vkCreateSwapchainKHR")]
    pub fn build_with_presenter(self, options: PresentOptions) -> Result<(Ready, Presenter)> {
        self.0.start(true, |ready, has_fallback| {
            let create = || ready.proven_presenter(options.clone(), has_fallback);
            timed("creating the swapchain", create)
        })
    }
}

impl<Kind> Selected<Kind> {
    pub(super) fn new(candidates: Candidates, report: Report, kind: Kind) -> Result<Self> {
        log::debug!("the verdicts are:\n{report}");
        for unfit in report.verdicts().iter().filter(|verdict| !verdict.is_fit()) {
            log::info!("rejected {}", unfit.summary());
        }
        for passed_over in plan::unmet_preferences(&candidates.requirements, &report) {
            log::info!("{passed_over}");
        }
        if let Some(warning) = plan::software_warning(&candidates.requirements, &report) {
            log::warn!("{warning}");
        }
        let variable = variable(GPU_VARIABLE).filter(|_| candidates.reads_gpu_variable);
        let variable = variable.unwrap_or_default();
        let selected = Self {
            kind,
            report,
            explicit_choice: None,
            may_fall_back: true,
            adjustments: Adjustments::default(),
            candidates,
        };
        if !variable.trim().is_empty() {
            let index = plan::find_chosen(&selected.report, &variable);
            selected.choose(index, format!("{GPU_VARIABLE}={variable:?}"))
        } else if selected.report.chosen().is_none() {
            Err(selected.refusal(None))
        } else {
            Ok(selected)
        }
    }

    fn choose(mut self, index: Option<usize>, choice: String) -> Result<Self> {
        let Some(index) = index.filter(|&index| index < self.report.verdicts().len()) else {
            self.report.record_suspects(self.candidates.vulkan.what_may_hide_a_gpu());
            return Err(Error::ChosenGpuUnfit { choice, report: self.report.into() });
        };
        if !self.report.promote(index) {
            return Err(self.refusal(Some(choice)));
        }
        Ok(Self { explicit_choice: Some(choice), ..self })
    }

    /// The error for when no GPU is left, or the one that `choice` fixed will not do.
    fn refusal(self, choice: Option<String>) -> Error {
        let report = Box::new(self.report);
        self.candidates.vulkan.explain(match choice {
            Some(choice) => Error::ChosenGpuUnfit { choice, report },
            None => Error::NoFitGpu(report),
        })
    }
}

impl<Kind: Clone> Selected<Kind> {
    /// Goes down the ranking until a GPU gets through both device creation and `finish`, which is
    /// told whether there is another GPU to try.
    fn start<T>(
        mut self,
        has_presenter: bool,
        finish: impl Fn(&Ready<Kind>, bool) -> Result<T>,
    ) -> Result<(Ready<Kind>, T)> {
        while let Some(verdict) = self.report.chosen() {
            let gpu = verdict.gpu().clone();
            let has_fallback = self.may_fall_back
                && self.explicit_choice.is_none()
                && self.report.ranking().len() > 1;
            let reason = match self.start_first(has_presenter, |ready| finish(ready, has_fallback))
            {
                Ok((extra, ready)) => {
                    self.announce();
                    return Ok((ready, extra));
                }
                Err(Error::Call(call) | Error::DeviceLost(call)) => Reason::Call(call),
                Err(Error::CannotPresent { reason, .. }) => reason,
                // The app's own mistake, which another GPU would not cure.
                Err(other) => return Err(other),
            };
            log::warn!("{gpu:?} failed to start: {reason}");
            self.report.record_failure(gpu.index(), reason);
            let is_held = !self.may_fall_back && self.report.chosen().is_some();
            let held = is_held.then(|| "the app (with no fallback)".into());
            if let Some(choice) = self.explicit_choice.take().or(held) {
                return Err(self.refusal(Some(choice)));
            }
        }
        Err(self.refusal(None))
    }

    /// Takes the first GPU through device creation and `finish`. A presenter tries its own calls
    /// again, but cannot do so on a device that is lost, so that case gets a new device here.
    fn start_first<T>(
        &mut self,
        has_presenter: bool,
        finish: impl Fn(&Ready<Kind>) -> Result<T>,
    ) -> Result<(T, Ready<Kind>)> {
        let mut tries = 1..self.candidates.devices_to_try;
        loop {
            let ready = self.create(has_presenter)?;
            match finish(&ready) {
                Err(Error::DeviceLost(failure)) if tries.next().is_some() => {
                    log::debug!("trying {:?} again, because {failure}", ready.gpu());
                }
                finished => return Ok((finished?, ready)),
            }
        }
    }

    /// Creates the device on the first GPU, with as much of what is optional as the driver takes.
    fn create(&mut self, has_presenter: bool) -> Result<Ready<Kind>> {
        let gpu = self.report.first().gpu().clone();
        let mut retreat = None;
        loop {
            let outcome = self.create_as_planned(has_presenter, retreat.is_none());
            let Some(failure) = outcome.as_ref().err().and_then(Error::call) else {
                return outcome;
            };
            let Candidates { requirements, purpose, .. } = &self.candidates;
            let retreat = retreat.get_or_insert_with(|| Retreat::new(requirements, &gpu, *purpose));
            let Some(smaller) = retreat.next(self.report.first(), failure) else { return outcome };
            log::warn!("{gpu:?} is {}", smaller.retreat().unwrap_or_default());
            self.report.replan_first(smaller);
        }
    }

    /// Tries the first GPU's plan with the presenter's own options, and then without, so that those
    /// never cost the app one of its own.
    fn create_as_planned(&self, has_presenter: bool, is_first_plan: bool) -> Result<Ready<Kind>> {
        let (gpu, planned) = (self.report.first().gpu(), self.report.first().enabled());
        let with_options = plan::device::with_presenters_options(gpu, planned, has_presenter);
        // A driver can fail once and then work, as when its GPU is waking. So nothing is given up
        // before the fullest device has had its tries.
        let fullest = with_options.unwrap_or(planned);
        let repeats = (1..TRIES_AT_START).filter(|_| is_first_plan).map(|_| fullest);
        for enabled in repeats.chain(with_options) {
            match self.create_with(enabled) {
                Err(Error::Call(failure) | Error::DeviceLost(failure)) => {
                    log::debug!("trying {gpu:?} again, because {failure}");
                }
                outcome => return outcome,
            }
        }
        self.create_with(planned)
    }

    fn create_with(&self, planned: Enabled) -> Result<Ready<Kind>> {
        let Candidates { gpus, requirements, vulkan, .. } = &self.candidates;
        let verdict = self.report.first();
        let (gpu, device_plan) = (verdict.gpu(), verdict.device());
        let assignments = verdict.queues();
        let mut info = self.adjustments.apply(DeviceCreateInfo {
            queue_create_infos: assign::create_infos(
                assignments,
                gpu.queue_families(),
                device_plan.all_queues,
            ),
            enabled_extensions: planned.sent.extensions,
            enabled_features: planned.sent.features,
            ..Default::default()
        });
        let enabled = plan::device::complete(gpu, planned, &mut info);
        let enabled = enabled.map_err(|reason| CallError::refused(CREATE_DEVICE, reason))?;
        let physical = gpus[gpu.index()].physical.clone()?;
        log::debug!(
            "creating the device on {gpu:?}, with the extensions {:?} and the features {:?}",
            info.enabled_extensions,
            info.enabled_features,
        );
        let create = || guarded(CREATE_DEVICE, || Device::new(physical, info));
        let (device, queues) = timed("creating the device", create)?;

        let queues = QueueSet::new(queues, assignments, device_plan.standing_requests)?
            .with_known_requests(requirements.requests());
        let mut report = self.report.clone();
        report.record_enabled(gpu.index(), enabled);
        let for_presenters = ForPresenters {
            required_formats: device_plan.surface_formats.clone(),
            gpu_advice: self.gpu_advice(),
        };
        Ok(Ready::new(self.kind.clone(), device, queues, report, for_presenters, vulkan.clone()))
    }

    /// Names the first GPU, and the next if the person running the app can switch to it.
    fn gpu_advice(&self) -> String {
        let gpu = self.report.first().gpu();
        let other = self.report.ranking().nth(1).map(Verdict::gpu);
        match other.filter(|_| self.candidates.reads_gpu_variable) {
            Some(other) => {
                format!("This was on {gpu:?}. To try {other}, set {GPU_VARIABLE}={}", other.index())
            }
            None => format!("This was on {gpu:?}"),
        }
    }

    fn announce(&self) {
        let verdict = self.report.first();
        let gpu = verdict.gpu();
        for sentence in verdict.tiers().sentences() {
            log::info!("{gpu:?} {sentence}");
        }
        if verdict.unchecked().len() > 0 {
            let unchecked: Vec<_> = verdict.unchecked().collect();
            log::warn!("not checked on {gpu:?}: {}", unchecked.join("; "));
        }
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
        let loader = Quoted(self.report.loader_errors());
        log::warn!("using {gpu:?}, a software renderer, which is slow. {why}{loader}");
    }
}
