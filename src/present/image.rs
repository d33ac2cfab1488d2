//! One image of a swapchain, with all that is made for it.

use crate::{
    CallError,
    driver::{call::During, surface::WindowSurface},
};
use ash::vk;
use std::{
    any::Any,
    cell::{Cell, RefCell},
    sync::{Arc, Weak},
};
use vulkano::{
    VulkanObject,
    device::{DeviceOwned, Queue},
    image::{Image, view::ImageView},
    swapchain::Swapchain,
    sync::semaphore::Semaphore,
};

/// Its address names the owner of a kept value.
pub(super) type Key = Arc<()>;

/// A value of the app's.
struct Kept {
    owner: Weak<()>,
    value: Box<dyn Any>,
}

pub(super) struct SwapchainImage {
    kept: RefCell<Vec<Kept>>,
    view: Arc<ImageView>,
    swapchain: Arc<Swapchain>,
    index: u32,
    /// Signalled when the image is drawn. Each image has its own, because only getting the image
    /// back proves that its present has finished with the semaphore.
    drawn: Arc<Semaphore>,
    was_presented: Cell<bool>,
}

impl SwapchainImage {
    pub fn new(
        swapchain: Arc<Swapchain>,
        index: u32,
        image: Arc<Image>,
    ) -> Result<Self, CallError> {
        let view = ImageView::new_default(image).during("vkCreateImageView")?;
        let drawn = Semaphore::new(swapchain.device().clone(), Default::default());
        Ok(Self {
            kept: RefCell::default(),
            view,
            swapchain,
            index,
            drawn: Arc::new(drawn.during("vkCreateSemaphore")?),
            was_presented: Cell::new(false),
        })
    }

    pub fn view(&self) -> &Arc<ImageView> {
        &self.view
    }

    pub fn swapchain(&self) -> &Arc<Swapchain> {
        &self.swapchain
    }

    pub fn index(&self) -> u32 {
        self.index
    }

    pub fn drawn(&self) -> &Arc<Semaphore> {
        &self.drawn
    }

    pub fn was_presented(&self) -> bool {
        self.was_presented.get()
    }

    pub fn kept<T: Clone + 'static>(&self, key: &Key) -> Option<T> {
        let kept = self.kept.borrow();
        let found = kept.iter().find(|kept| kept.owner.as_ptr() == Arc::as_ptr(key))?;
        found.value.downcast_ref().cloned()
    }

    /// Also drops the values whose owners have gone.
    pub fn keep(&self, key: &Key, value: impl Any) {
        let mut kept = self.kept.take();
        kept.retain(|kept| kept.owner.strong_count() > 0);
        kept.push(Kept { owner: Arc::downgrade(key), value: Box::new(value) });
        self.kept.replace(kept);
    }

    /// Returns whether the swapchain is suboptimal.
    ///
    /// # Safety
    ///
    /// The image is acquired and in the present layout, work that signals [`drawn`](Self::drawn) is
    /// submitted, and `queue` presents to the surface. The queue must be idle before this is dropped.
    pub unsafe fn present(
        &self,
        queue: &Arc<Queue>,
        window: &WindowSurface,
    ) -> Result<bool, CallError> {
        let semaphores = [self.drawn.handle()];
        let swapchains = [self.swapchain.handle()];
        let indices = [self.index];
        let mut results = [vk::Result::SUCCESS];
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&semaphores)
            .swapchains(&swapchains)
            .image_indices(&indices)
            .results(&mut results);
        // On Wayland, winit then holds redraw events back until a present would not block.
        if let Some(window) = window.winit_window() {
            window.pre_present_notify();
        }
        // Not through vulkano, which trusts `results` alone. Some drivers never write it.
        let present = queue.device().fns().khr_swapchain.queue_present_khr;
        // SAFETY: the caller's promise, and `with` holds the queue's lock.
        let returned = queue.with(|_| unsafe { present(queue.handle(), &info) });
        self.was_presented.set(true);
        match if returned == vk::Result::SUCCESS { results[0] } else { returned } {
            vk::Result::SUBOPTIMAL_KHR => Ok(true),
            result => result.during("vkQueuePresentKHR").map(|()| false),
        }
    }
}
