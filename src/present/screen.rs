//! Keeps a swapchain in step with its surface.

use super::chain::{Chain, Queues};
use crate::{
    CallError, Error, GpuInfo, PresentOptions, Reason, Result,
    driver::{call::During, probe, queues::QueueSet, surface::Claim},
    plan::swapchain::{self, Settings},
};
use std::sync::Arc;
use vulkano::{
    VulkanError,
    device::{DeviceOwned, Queue},
    swapchain::Surface,
};

/// What must happen before the next frame, least drastic first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Repair {
    None,
    /// Ask the surface again, and rebuild if the answer differs.
    Check,
    Rebuild,
    NewSurface,
}

impl Repair {
    /// The cure for an error that is part of a swapchain's normal life.
    pub fn after(code: Option<VulkanError>) -> Option<Self> {
        match code? {
            VulkanError::OutOfDate | VulkanError::FullScreenExclusiveModeLost => {
                Some(Self::Rebuild)
            }
            VulkanError::SurfaceLost => Some(Self::NewSurface),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(super) struct Screen {
    pub chain: Option<Chain>,
    pub queues: Queues,
    pub options: PresentOptions,
    /// What was last chosen. The app's adjustments may make the chain differ.
    pub chosen: Settings,
    pub repair: Repair,
    /// The window's size at the last look, if the surface has none of its own.
    followed_size: Option<[u32; 2]>,
    gpu: GpuInfo,
    pub target: Claim,
}

impl Screen {
    /// Makes no swapchain yet.
    pub fn new(
        gpu: GpuInfo,
        queues: &QueueSet,
        target: Claim,
        options: PresentOptions,
    ) -> Result<Self> {
        let surface = target.surface()?;
        let present = presenting_queue(&gpu, queues.not_exclusive(), &surface)?;
        let queues = Queues { graphics: queues.main().clone(), present };
        let (chosen, followed_size) = choose(&gpu, &queues, &target, &options)?;
        Ok(Self {
            chain: None,
            queues,
            options,
            chosen,
            repair: Repair::Rebuild,
            followed_size,
            gpu,
            target,
        })
    }

    pub fn needs(&mut self, repair: Repair) {
        self.repair = self.repair.max(repair);
    }

    /// Carries out the pending repair, and returns whether there is now a new swapchain. After an
    /// error, or while the window has no size, the repair stays pending.
    ///
    /// `finish_frames` is called before anything that frames in flight use is dropped.
    pub fn update(
        &mut self,
        finish_frames: impl FnOnce() -> Result<(), CallError>,
    ) -> Result<bool> {
        // Such a surface never goes out of date, so watch the window. Asking it is cheap there.
        if self.followed_size.is_some_and(|size| size != window_size(&self.target, &self.options)) {
            self.needs(Repair::Check);
        }
        match self.repair {
            Repair::None => return Ok(false),
            Repair::NewSurface => {
                self.release(finish_frames)?;
                self.look_again()?;
            }
            Repair::Check | Repair::Rebuild => {
                self.look_again()?;
                if self.repair == Repair::Check {
                    self.repair = Repair::None;
                    return Ok(false);
                }
                finish_frames().and(self.finish_presents())?;
            }
        }
        self.rebuild()
    }

    /// Builds a swapchain from what was last chosen, unless that has no size.
    pub fn rebuild(&mut self) -> Result<bool> {
        if self.chosen.extent.contains(&0) {
            return Ok(false);
        }
        let surface = self.target.surface()?;
        let Self { queues, chosen, options, chain, .. } = self;
        let mut build = || Chain::new(queues, surface.clone(), chosen, options, chain);
        let built = match build() {
            // vulkano asks about the surface again, and hides the code if that fails.
            Err(refusal) if refusal.code().is_none() => {
                probe::surface_support(queues.present.device().physical_device(), &surface)?;
                build()
            }
            built => built,
        };
        self.chain = Some(built?);
        self.repair = Repair::None;
        Ok(true)
    }

    /// Drops the swapchain and the surface, even if waiting fails.
    pub fn release(&mut self, finish_frames: impl FnOnce() -> Result<(), CallError>) -> Result<()> {
        let finished = finish_frames().and(self.finish_presents());
        self.chain = None;
        self.target.release();
        self.repair = Repair::Rebuild;
        Ok(finished?)
    }

    /// Presents signal no fence, so only an idle queue shows that they are done.
    pub fn finish_presents(&self) -> Result<(), CallError> {
        self.queues.present.with(|mut queue| queue.wait_idle()).during("vkQueueWaitIdle")
    }

    fn look_again(&mut self) -> Result<()> {
        // vulkano remembers the answer, so this asks the driver only about a new surface.
        presenting_queue(&self.gpu, [&self.queues.present], &*self.target.surface()?)?;
        let before = self.chosen;
        (self.chosen, self.followed_size) =
            choose(&self.gpu, &self.queues, &self.target, &self.options)?;
        if self.chosen != before {
            self.needs(Repair::Rebuild);
        }
        Ok(())
    }
}

fn window_size(target: &Claim, options: &PresentOptions) -> [u32; 2] {
    target.source.size().unwrap_or(options.size)
}

/// Also returns the window's size, if that was needed.
fn choose(
    gpu: &GpuInfo,
    queues: &Queues,
    target: &Claim,
    options: &PresentOptions,
) -> Result<(Settings, Option<[u32; 2]>)> {
    let physical = queues.present.device().physical_device();
    let support = probe::surface_support(physical, &*target.surface()?)?;
    let size = support.current_extent.is_none().then(|| window_size(target, options));
    let settings = swapchain::choose(options, gpu, &support, size.unwrap_or_default());
    Ok((settings.map_err(|reason| cannot_present(gpu, reason))?, size))
}

fn presenting_queue<'a>(
    gpu: &GpuInfo,
    candidates: impl IntoIterator<Item = &'a Arc<Queue>>,
    surface: &Surface,
) -> Result<Arc<Queue>> {
    for queue in candidates {
        if probe::presents(queue.device().physical_device(), queue.queue_family_index(), surface)? {
            return Ok(queue.clone());
        }
    }
    Err(cannot_present(gpu, Reason::NoPresentQueue))
}

fn cannot_present(gpu: &GpuInfo, reason: Reason) -> Error {
    Error::CannotPresent { gpu: gpu.name().into(), reason }
}
