//! Semaphores and fences, with names that debuggers and validation show.

use super::deadline::Deadline;
use crate::{CallError, driver::call::During};
use std::sync::Arc;
use vulkano::{
    VulkanError, VulkanObject,
    device::{Device, DeviceOwned, DeviceOwnedVulkanObject},
    sync::{fence::Fence, semaphore::Semaphore},
};

pub(crate) fn semaphore(device: &Arc<Device>, name: &str) -> Result<Arc<Semaphore>, CallError> {
    let semaphore = Semaphore::new(device.clone(), Default::default());
    Ok(Arc::new(named(semaphore.during("vkCreateSemaphore")?, name)))
}

pub(crate) fn fence(device: &Arc<Device>, name: &str) -> Result<Arc<Fence>, CallError> {
    let fence = Fence::new(device.clone(), Default::default());
    Ok(Arc::new(named(fence.during("vkCreateFence")?, name)))
}

pub(crate) fn named<T: DeviceOwned + VulkanObject>(object: T, name: &str) -> T {
    if object.device().instance().enabled_extensions().ext_debug_utils
        && let Err(error) = object.set_debug_utils_object_name(Some(name))
    {
        log::debug!("could not name {name:?}: {error}");
    }
    object
}

pub(crate) fn wait(fence: &Fence, deadline: Deadline) -> Result<(), CallError> {
    fence.wait(deadline.left()).during("vkWaitForFences")
}

/// Like a wait that times out at once.
pub(crate) fn poll(fence: &Fence) -> Result<(), CallError> {
    let is_signalled = fence.is_signaled();
    is_signalled
        .and_then(|it| it.then_some(()).ok_or(VulkanError::NotReady))
        .during("vkGetFenceStatus")
}
