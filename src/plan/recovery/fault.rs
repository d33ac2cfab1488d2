//! Which of a driver's codes can pass.

use vulkano::VulkanError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// Asking the surface, or making it or a swapchain.
    Create,
    Acquire,
    Present,
    /// A submission, whose commands are lost, or a repair whose failure is not the driver's.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    OutOfDate,
    SurfaceLost,
    /// A new swapchain may work, now or in a moment.
    MayPass,
    Final,
}

impl Fault {
    /// With no `code`, it was vulkano that refused the call.
    pub fn of(operation: Operation, code: Option<VulkanError>) -> Self {
        use VulkanError::{
            DeviceLost, FullScreenExclusiveModeLost, OutOfDate, OutOfHostMemory, SurfaceLost,
            ValidationFailed,
        };
        match (operation, code) {
            (_, Some(OutOfDate | FullScreenExclusiveModeLost)) => Self::OutOfDate,
            (Operation::Other, _) => Self::Final,
            (_, Some(SurfaceLost)) => Self::SurfaceLost,
            (_, Some(DeviceLost | OutOfHostMemory | ValidationFailed)) => Self::Final,
            // Drivers give all sorts of codes while a window changes or a screen is unplugged, and
            // the GPU's memory comes back when another app lets go of it.
            (_, Some(_)) => Self::MayPass,
            // vulkano asks the surface again, and may hear of a change in between.
            (Operation::Create, None) => Self::MayPass,
            (_, None) => Self::Final,
        }
    }
}
