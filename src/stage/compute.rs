//! A device with no surface, for compute tools and tests. **Cargo feature `compute`.**
//!
//! [`Builder::compute_only`] enters this route. It takes the same requirements and selectors, and
//! gives the same report, but needs no display and no graphics family. It ends in a
//! `Ready<ComputeOnly>`, which has no surface, graphics queue, present queue or presenter, and
//! cannot be passed where a [`Ready`] is expected.
//!
//! ```
//! use vkstage::{Builder, queue};
//!
//! let copies = queue::transfer();
//! let ready = Builder::new("Tool").compute_only()?.queue(&copies).select()?.build()?;
//!
//! assert_eq!(ready.compute_queue().device(), ready.queue(&copies)?.device());
//! assert!(!ready.extensions().khr_swapchain);
//! # Ok::<(), vkstage::Error>(())
//! ```

use super::{Builder, NoSurface, Ready, Selected, candidates::Candidates};
use crate::{
    CapabilitySet, GpuInfo, Preference, Requirement, Requirements, Result, plan::Purpose,
    queue::Request,
};
use std::sync::Arc;
use vulkano::{device::Queue, instance::Instance};

/// The stage of a [`Builder`] in which an instance exists, and there will be no surface.
#[derive(Debug)]
pub struct WithInstance {
    candidates: Candidates,
}

/// Marks a [`Selected`] or a [`Ready`] that has no surface.
#[derive(Clone, Debug)]
pub struct ComputeOnly(());

/// # With no surface
impl Builder<NoSurface> {
    /// Creates the instance for an app that will never present. **Cargo feature `compute`.** See
    /// the [`compute`](crate::compute) module.
    ///
    /// # Errors
    ///
    /// As for [`probe`](Self::probe).
    pub fn compute_only(self) -> Result<Builder<WithInstance>> {
        Ok(Builder(WithInstance { candidates: self.0.start()? }))
    }
}

/// # Choosing a GPU for compute only
///
/// **Cargo feature `compute`.** A GPU always needs a compute family. The methods are those of
/// [`Builder<WithSurface>`](#choosing-a-gpu).
impl Builder<WithInstance> {
    /// The instance, with its enabled layers and extensions.
    pub fn instance(&self) -> &Arc<Instance> {
        self.0.candidates.vulkan.instance()
    }

    /// Every GPU, in the loader's order.
    pub fn gpus(&self) -> impl ExactSizeIterator<Item = &GpuInfo> {
        self.0.candidates.gpus.iter().map(|gpu| &gpu.info)
    }

    /// Rejects a GPU that lacks `requirement`.
    pub fn require(self, requirement: impl Requirement) -> Self {
        self.ask(|needs| needs.require(requirement))
    }

    /// Enables each feature or extension in `set` that the GPU has.
    pub fn enable_if_available(self, set: impl CapabilitySet) -> Self {
        self.ask(|needs| needs.enable_if_available(set))
    }

    /// Orders the fit GPUs.
    pub fn prefer(self, preference: impl Preference) -> Self {
        self.ask(|needs| needs.prefer(preference))
    }

    /// Asks for a queue besides the compute queue.
    pub fn queue(self, request: impl Into<Request>) -> Self {
        self.ask(|needs| needs.queue(request))
    }

    /// Creates every queue of every family.
    pub fn all_queues(self) -> Self {
        self.ask(Requirements::all_queues)
    }

    /// Takes no notice of `VKSTAGE_GPU`.
    pub fn ignore_gpu_variable(mut self) -> Self {
        self.0.candidates.reads_gpu_variable = false;
        self
    }

    /// Judges every GPU, plans its queues, and ranks the fit ones.
    ///
    /// # Errors
    ///
    /// As with a surface, or [`InvalidSetting`](crate::Error::InvalidSetting) if a presenting queue
    /// or a surface format was asked for.
    pub fn select(self) -> Result<Builder<Selected<ComputeOnly>>> {
        let mut candidates = self.0.candidates;
        let report = candidates.judge(Purpose::Compute, |_| Ok(()))?;
        Selected::new(candidates, report, ComputeOnly(())).map(Builder)
    }

    fn ask(mut self, verb: impl FnOnce(Requirements) -> Requirements) -> Self {
        self.0.candidates.ask(verb);
        self
    }
}

/// # Computing
impl Ready<ComputeOnly> {
    /// The queue to dispatch on. **Cargo feature `compute`.**
    pub fn compute_queue(&self) -> &Arc<Queue> {
        self.queues.main()
    }
}
