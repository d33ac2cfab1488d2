//! What the stages carry from listing the GPUs to creating a device.

use crate::{
    Report, Requirements, Result,
    driver::{
        instance::{Settings, Vulkan},
        probe::{self, Gpu},
        timed, variable,
    },
    plan::{
        self, Purpose,
        instance::{mixed, system_choice},
        recovery::TRIES_AT_START,
    },
};
use std::sync::Arc;
use vulkano::{instance::Instance, swapchain::Surface};

/// The GPUs, and what is asked of them.
#[derive(Clone, Debug)]
pub(super) struct Candidates {
    pub gpus: Vec<Gpu>,
    pub requirements: Requirements,
    pub purpose: Purpose,
    pub reads_gpu_variable: bool,
    /// How many devices a GPU may lose before its first image, until the next GPU is tried.
    pub devices_to_try: u32,
    pub vulkan: Vulkan,
    /// What the instance was made from, unless it is the app's own.
    settings: Option<Settings>,
    /// How many of the [`references`](Self::references) this crate holds. Any more are the app's.
    own_references: usize,
}

impl Candidates {
    pub fn start(mut settings: Settings) -> Result<Self> {
        let (vulkan, gpus) = Vulkan::start(&settings)?;
        // Which drivers the machine has is known only once an instance has listed their GPUs.
        if settings.request.surface.khr_xlib_surface
            && vulkan.instance().enabled_extensions().khr_xlib_surface
            && mixed::needs_xcb(gpus.iter().map(|gpu| &gpu.info))
        {
            log::debug!("starting again with XCB, because one of the drivers may lack Xlib");
            settings.request.surface = plan::instance::stand_in(settings.request.surface);
            settings.library = Some(vulkan.instance().library().clone());
            drop((gpus, vulkan));
            return Self::start(settings);
        }
        Ok(Self::new((vulkan, gpus), Some(settings)))
    }

    pub fn adopt(instance: Arc<Instance>) -> Result<Self> {
        Ok(Self::new(Vulkan::adopt(instance)?, None))
    }

    fn new((vulkan, gpus): (Vulkan, Vec<Gpu>), settings: Option<Settings>) -> Self {
        let requirements = Requirements::new();
        let new = Self {
            gpus,
            requirements,
            purpose: Purpose::Presenting,
            reads_gpu_variable: true,
            devices_to_try: TRIES_AT_START,
            vulkan,
            settings,
            own_references: 0,
        };
        Self { own_references: new.references(), ..new }
    }

    pub fn add_surface(&mut self, surface: &Surface) {
        timed("asking the GPUs about the surface", || probe::add_surface(&mut self.gpus, surface));
        self.own_references = self.references();
    }

    pub fn ask(&mut self, verb: impl FnOnce(Requirements) -> Requirements) {
        self.requirements = verb(std::mem::take(&mut self.requirements));
    }

    /// Judges the GPUs.
    ///
    /// The instance was made before the requirements were known. If they need an instance extension
    /// or a version that it lacks, this makes a new instance, and calls `move_surface` to make the
    /// surface again on that one.
    pub fn judge(
        &mut self,
        purpose: Purpose,
        move_surface: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Report> {
        for choice in system_choice::preferences(&variable, |name| self.vulkan.has_layer(name)) {
            log::info!("preferring the GPU that {choice} asks for");
            self.ask(|needs| needs.prefer(choice));
        }
        self.purpose = purpose;
        let report = self.plan()?;
        let Some(mut settings) = self.settings.take() else { return Ok(report) };
        let limit = self.vulkan.instance().max_api_version();
        if !plan::instance::widen(&mut settings.request, &report, limit) {
            return Ok(report);
        }
        if self.references() > self.own_references {
            log::warn!("the requirements need another instance, but the app holds on to this one");
        } else {
            log::debug!("starting again, because the requirements need more of the instance");
            settings.library = Some(self.vulkan.instance().library().clone());
            match Vulkan::start(&settings) {
                Ok(started) => {
                    (self.vulkan, self.gpus) = started;
                    move_surface(self)?;
                }
                Err(error) => log::warn!("going on with the first instance: {error}"),
            }
        }
        self.gpus.iter_mut().for_each(|gpu| gpu.edit(|facts| facts.leeway = None));
        self.plan()
    }

    fn plan(&self) -> Result<Report> {
        let gpus: Vec<_> = self.gpus.iter().map(|gpu| gpu.info.clone()).collect();
        timed("judging the GPUs", || plan::plan(&self.requirements, &gpus, self.purpose))
    }

    /// Counts the references to the instance and to its GPUs. Every object that is made from the
    /// instance holds one of them, so the count shows whether the app has made any.
    fn references(&self) -> usize {
        let gpus = self.gpus.iter().flat_map(|gpu| &gpu.physical);
        Arc::strong_count(self.vulkan.instance()) + gpus.map(Arc::strong_count).sum::<usize>()
    }
}
