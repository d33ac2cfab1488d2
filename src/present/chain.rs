//! One swapchain, with what is made for each of its images.

use crate::{
    CallError, PresentOptions,
    driver::call::{During, guarded},
    plan::swapchain::Settings,
};
use std::sync::Arc;
use vulkano::{
    VulkanError,
    device::{DeviceOwned, Queue},
    image::view::ImageView,
    swapchain::{
        PresentInfo, SemaphorePresentInfo, Surface, Swapchain, SwapchainCreateInfo,
        SwapchainPresentInfo,
    },
    sync::{Sharing, semaphore::Semaphore},
};

#[derive(Debug)]
pub(super) struct Queues {
    pub graphics: Arc<Queue>,
    pub present: Arc<Queue>,
}

#[derive(Debug)]
pub(super) struct Chain {
    pub swapchain: Arc<Swapchain>,
    pub views: Vec<Arc<ImageView>>,
    /// Signalled when an image is drawn. There is one for each image, because only getting the
    /// image back proves that its present has finished with the semaphore.
    pub drawn: Vec<Arc<Semaphore>>,
}

impl Chain {
    /// Takes `old` if it was retired, which happens even if this fails.
    pub fn new(
        queues: &Queues,
        surface: Arc<Surface>,
        settings: &Settings,
        options: &PresentOptions,
        old: &mut Option<Self>,
    ) -> Result<Self, CallError> {
        let device = queues.graphics.device();
        let families = [&queues.graphics, &queues.present].map(|queue| queue.queue_family_index());
        let info = options.adjustments.apply(SwapchainCreateInfo {
            min_image_count: settings.image_count,
            image_format: settings.format,
            image_color_space: settings.color_space,
            image_extent: settings.extent,
            image_usage: settings.usage,
            image_sharing: if families[0] == families[1] {
                Sharing::Exclusive
            } else {
                Sharing::Concurrent(families.into_iter().collect())
            },
            pre_transform: settings.transform,
            composite_alpha: settings.composite_alpha,
            present_mode: settings.present_mode,
            ..Default::default()
        });
        let made = guarded("vkCreateSwapchainKHR", || match old {
            Some(old) => old.swapchain.recreate(info),
            None => Swapchain::new(device.clone(), surface, info),
        });
        let reached_driver = made.as_ref().err().is_none_or(|error| error.code().is_some());
        old.take_if(|_| reached_driver);
        let (swapchain, images) = made?;

        let semaphore = |_| Semaphore::new(device.clone(), Default::default()).map(Arc::new);
        let drawn: Result<_, _> = images.iter().map(semaphore).collect();
        let views: Result<_, _> = images.into_iter().map(ImageView::new_default).collect();
        Ok(Self {
            swapchain,
            views: views.during("vkCreateImageView")?,
            drawn: drawn.during("vkCreateSemaphore")?,
        })
    }

    /// What the swapchain really has, after the app's adjustments.
    pub fn settings(&self) -> Settings {
        Settings {
            format: self.swapchain.image_format(),
            color_space: self.swapchain.image_color_space(),
            present_mode: self.swapchain.present_mode(),
            image_count: self.swapchain.image_count(),
            extent: self.swapchain.image_extent(),
            usage: self.swapchain.image_usage(),
            composite_alpha: self.swapchain.composite_alpha(),
            transform: self.swapchain.pre_transform(),
        }
    }

    /// Returns whether the swapchain is suboptimal, which vulkano's present future does not tell.
    ///
    /// # Safety
    ///
    /// Image `index` must be acquired, and work that signals `drawn[index]` must be submitted.
    pub unsafe fn present(&self, queue: &Arc<Queue>, index: u32) -> Result<bool, CallError> {
        const CALL: &str = "vkQueuePresentKHR";
        let image = SwapchainPresentInfo::swapchain_image_index(self.swapchain.clone(), index);
        let info = PresentInfo {
            wait_semaphores: vec![SemaphorePresentInfo::new(self.drawn[index as usize].clone())],
            swapchain_infos: vec![image],
            ..Default::default()
        };
        // SAFETY: the caller vouches for the image and the semaphore. The presenter waits for this
        // queue before it drops a chain.
        let mut results = queue.with(|mut queue| unsafe { queue.present(&info) }).during(CALL)?;
        results.next().unwrap_or(Err(VulkanError::Unknown)).during(CALL)
    }
}
