//! Swapchains. An image is free once its present has had its turn on the queue.

use super::{
    Ptr,
    queues::{self, REAL_TIME, raw},
    stand_in::{array, chained, stand_ins},
};
use crate::{
    Simulation,
    schedule::{Job, wait},
    simulation::machine,
};
use ash::vk::{self, Handle};

#[derive(Debug, Default)]
pub struct Swapchain {
    images: u32,
    /// The images that the real driver has given out and not got back.
    taken: u32,
    /// What the last present to end has returned. A later present passes it on.
    status: vk::Result,
    extent: vk::Extent2D,
    has_presented: bool,
}

impl Simulation {
    fn swapchain(&mut self, handle: vk::SwapchainKHR) -> &mut Swapchain {
        self.swapchains.entry(handle.as_raw()).or_default()
    }

    /// On the model of MoltenVK, whether the window's drawable has another size than `swapchain`.
    fn has_wrong_drawable(&mut self, swapchain: vk::SwapchainKHR) -> bool {
        self.drawable.is_some_and(|drawable| drawable != self.swapchain(swapchain).extent)
    }

    /// Checks the extent against what only the made-up GPU forbids.
    fn check_extent(&self, extent: vk::Extent2D) {
        let mut limits =
            vk::PhysicalDeviceLimits { max_image_dimension2_d: u32::MAX, ..Default::default() };
        (self.gpus[self.device_gpu].limits)(&mut limits);
        if extent.width.max(extent.height) > limits.max_image_dimension2_d {
            self.report(&format!("a swapchain of {extent:?} is larger than the largest image"));
        }
        if let Some([least, most]) = self.made_up_extents()
            && !((least.width..=most.width).contains(&extent.width)
                && (least.height..=most.height).contains(&extent.height))
        {
            self.report(&format!("a swapchain of {extent:?} is outside the surface's range"));
        }
    }

    fn made_up_extents(&self) -> Option<[vk::Extent2D; 2]> {
        let [real, told] = self.offered.map(|one| [one.min_image_extent, one.max_image_extent]);
        (told != real).then_some(told)
    }

    /// Takes out what only the made-up GPU offers.
    fn undress(&self, info: &mut vk::SwapchainCreateInfoKHR<'_>) {
        let [real, _] = self.offered;
        info.image_sharing_mode = vk::SharingMode::EXCLUSIVE;
        // A discarded image is cleared to rubbish.
        info.image_usage |= vk::ImageUsageFlags::TRANSFER_DST;
        if self.gpus[self.device_gpu].present_modes.is_some() {
            info.present_mode = vk::PresentModeKHR::FIFO;
        }
        if !real.supported_composite_alpha.contains(info.composite_alpha) {
            info.composite_alpha = vk::CompositeAlphaFlagsKHR::OPAQUE;
        }
        if info.pre_transform == vk::SurfaceTransformFlagsKHR::ROTATE_90 {
            info.pre_transform = vk::SurfaceTransformFlagsKHR::IDENTITY;
            std::mem::swap(&mut info.image_extent.width, &mut info.image_extent.height);
        }
        if self.made_up_extents().is_some() && real.current_extent.width != u32::MAX {
            info.image_extent = real.current_extent;
        }
    }
}

/// Waits for a free image, and then calls `real` with a time-out.
fn acquire(
    info: &vk::AcquireNextImageInfoKHR<'_>,
    real: impl FnOnce(u64) -> vk::Result,
) -> vk::Result {
    machine().acquire_timeouts.push(info.timeout);
    let handle = info.swapchain.as_raw();
    let first_present = |machine: &Simulation| machine.first_job(|job| job.uses.contains(&handle));
    let is_free = wait(info.timeout, |machine| {
        let swapchain = machine.swapchains.get(&handle)?;
        first_present(machine).filter(|_| swapchain.taken >= swapchain.images)
    });
    if !is_free {
        return if info.timeout == 0 { vk::Result::NOT_READY } else { vk::Result::TIMEOUT };
    }
    let mut machine = machine();
    // Layer 1.4.309 looks at a present's acquire semaphore, which this call may signal again.
    machine.end_due_presents();
    // To the validation layer, the app still holds what is pending, and so may not wait for ever.
    let result = real(first_present(&machine).map_or(info.timeout, |_| REAL_TIME));
    if matches!(result, vk::Result::SUCCESS | vk::Result::SUBOPTIMAL_KHR) {
        machine.swapchain(info.swapchain).taken += 1;
        machine.signalled.insert(info.fence.as_raw());
        machine.late_fences.iter_mut().for_each(|late| _ = late.insert(info.fence.as_raw()));
        if machine.has_wrong_drawable(info.swapchain) {
            return vk::Result::SUBOPTIMAL_KHR;
        }
    }
    result
}

stand_ins! {
    fn vkCreateSwapchainKHR(device: Ptr, info: *const vk::SwapchainCreateInfoKHR<'_>, allocator: Ptr, out: *mut u64) -> vk::Result = |real| {
        let (mut info, mut machine) = (*info, machine());
        if machine.sole_swapchain.is_some_and(|sole| sole != info.old_swapchain.as_raw()) {
            return vk::Result::ERROR_NATIVE_WINDOW_IN_USE_KHR;
        }
        machine.check_extent(info.image_extent);
        machine.undress(&mut info);
        let result = real(device, &info, allocator, out);
        machine.sole_swapchain = machine.sole_swapchain.and(Some(*out));
        if result == vk::Result::SUCCESS {
            // The old swapchain's last present never reaches the screen, so it is always pending.
            let is_spoilt = machine.swapchains.get(&info.old_swapchain.as_raw()).is_some_and(|old| old.has_presented);
            let drawable = if is_spoilt { vk::Extent2D { width: 1, height: 1 } } else { info.image_extent };
            machine.drawable = machine.drawable.and(Some(drawable));
            machine.swapchain(Handle::from_raw(*out)).extent = info.image_extent;
        }
        result
    };
    fn vkDestroySwapchainKHR(device: Ptr, swapchain: u64, allocator: Ptr) = |real| {
        let mut machine = machine();
        machine.expect_unused("vkDestroySwapchainKHR", swapchain);
        machine.swapchains.remove(&swapchain);
        machine.sole_swapchain = machine.sole_swapchain.map(|sole| if sole == swapchain { 0 } else { sole });
        real(device, swapchain, allocator);
    };
    fn vkGetSwapchainImagesKHR(device: Ptr, swapchain: vk::SwapchainKHR, count: *mut u32, out: *mut u64) -> vk::Result = |real| {
        let result = real(device, swapchain, count, out);
        machine().clearable_images.extend(array(out, if out.is_null() { 0 } else { *count }));
        machine().swapchain(swapchain).images = *count;
        result
    };

    #[on(device)]
    fn vkAcquireNextImageKHR(device: vk::Device, swapchain: vk::SwapchainKHR, timeout: u64, semaphore: u64, fence: vk::Fence, out: Ptr) -> vk::Result = |real| {
        let info = vk::AcquireNextImageInfoKHR { swapchain, timeout, fence, ..Default::default() };
        acquire(&info, |timeout| real(device, swapchain, timeout, semaphore, fence, out))
    };
    #[on(device)]
    fn vkAcquireNextImage2KHR(device: vk::Device, info: *const vk::AcquireNextImageInfoKHR<'_>, out: Ptr) -> vk::Result = |real| {
        acquire(&*info, |timeout| real(device, &(*info).timeout(timeout), out))
    };
    fn vkReleaseSwapchainImagesEXT(device: Ptr, info: *const vk::ReleaseSwapchainImagesInfoEXT<'_>) -> vk::Result = |real| {
        let mut machine = machine();
        machine.swapchain((*info).swapchain).taken -= (*info).image_index_count;
        real(device, info)
    };

    #[on(queues::of(queue).device)]
    fn vkQueuePresentKHR(queue: vk::Queue, info: *const vk::PresentInfoKHR<'_>) -> vk::Result = |real| {
        let (queue, info, mut machine) = (queues::of(queue), *info, machine());
        assert_eq!(info.swapchain_count, 1, "the simulated driver presents one image at a time");
        let (swapchain, index) = (*info.p_swapchains, *info.p_image_indices);
        let semaphores = array(info.p_wait_semaphores, info.wait_semaphore_count);
        machine.presents_without_wait += usize::from(semaphores.is_empty());
        let fault = machine.last_fault;
        let skips_fence = machine.skips_failed_present_fences && fault.is_some_and(|code| code.as_raw() < 0);
        let fence = chained::<vk::SwapchainPresentFenceInfoEXT<'_>>(info.p_next).map(|info| *info.p_fences);
        let fence = fence.filter(|fence| !fence.is_null() && !skips_fence);

        let (waits, signals) = (raw(&semaphores), raw(fence.as_slice()));
        let run = move |machine: &mut Simulation| {
            let (swapchains, indices) = ([swapchain], [index]);
            let mut fences = vk::SwapchainPresentFenceInfoEXT::default().fences(fence.as_slice());
            let info = vk::PresentInfoKHR::default().wait_semaphores(&semaphores).swapchains(&swapchains).image_indices(&indices);
            let info = if fence.is_some() { info.push_next(&mut fences) } else { info };
            let swapchain = machine.swapchain(swapchain);
            swapchain.status = real(queue.real, &info);
            swapchain.taken = swapchain.taken.saturating_sub(1);
        };
        machine.submit(Job { queue, waits, signals, uses: raw(&[swapchain]), run: Box::new(run) });
        if machine.lost.contains(&queue.device) {
            machine.lose(queue.device);
        }

        machine.swapchain(swapchain).has_presented = true;
        let is_one_pixel = machine.has_wrong_drawable(swapchain);
        machine.one_pixel_presents += usize::from(is_one_pixel);
        let status = if is_one_pixel { vk::Result::SUBOPTIMAL_KHR } else { machine.swapchain(swapchain).status };
        if let Some(result) = info.p_results.as_mut().filter(|_| !machine.skips_present_results) {
            *result = fault.unwrap_or(status);
        }
        status
    };
}
