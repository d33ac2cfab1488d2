//! One image of a swapchain, with all that is made for it.

use super::{kept_values::KeptValues, present_fences::PresentFences};
use crate::{
    CallError,
    driver::{call::During, surface::WindowSurface},
    plan::swapchain::SecondView,
    submit::{Deadline, sync},
};
use ash::vk;
use std::{
    cell::{Cell, RefCell},
    rc::Rc,
    sync::Arc,
};
use vulkano::{
    VulkanObject,
    device::{DeviceOwned, Queue},
    format::NumericFormat,
    image::{
        Image,
        view::{ImageView, ImageViewCreateInfo},
    },
    swapchain::Swapchain,
    sync::semaphore::Semaphore,
};

pub(crate) struct SwapchainImage {
    kept: KeptValues,
    view: Arc<ImageView>,
    second_view: Option<Arc<ImageView>>,
    index: u32,
    was_presented: Cell<bool>,
    shared: Rc<Shared>,
}

/// What a swapchain's images have in common.
struct Shared {
    kept: KeptValues,
    /// It is dropped before the semaphores and fences. A driver finishes a swapchain's presents as it
    /// destroys the swapchain, and those presents use them.
    swapchain: Arc<Swapchain>,
    /// Signalled when an image is drawn. Each image has its own, because only getting the image
    /// back proves that its present has finished with the semaphore.
    drawn: Vec<Arc<Semaphore>>,
    presents: RefCell<PresentFences>,
}

impl SwapchainImage {
    pub fn all(
        swapchain: Arc<Swapchain>,
        images: Vec<Arc<Image>>,
        second_view: Option<SecondView>,
    ) -> Result<Vec<Rc<Self>>, CallError> {
        const CREATE_VIEW: &str = "vkCreateImageView";
        let semaphore = |_| sync::semaphore(swapchain.device(), "vkstage: image drawn");
        let drawn = images.iter().map(semaphore).collect::<Result<_, _>>()?;
        let shared = Rc::new(Shared {
            kept: KeptValues::default(),
            swapchain,
            drawn,
            presents: RefCell::default(),
        });
        let wrap = |(image, index): (Arc<Image>, u32)| {
            let second_view = second_view.map(|SecondView { format, usage }| {
                let info = ImageViewCreateInfo {
                    format,
                    usage,
                    ..ImageViewCreateInfo::from_image(&image)
                };
                ImageView::new(image.clone(), info).during(CREATE_VIEW)
            });
            Ok(Rc::new(Self {
                kept: KeptValues::default(),
                second_view: second_view.transpose()?,
                view: ImageView::new_default(image).during(CREATE_VIEW)?,
                index,
                was_presented: Cell::new(false),
                shared: shared.clone(),
            }))
        };
        images.into_iter().zip(0..).map(wrap).collect()
    }

    pub fn view(&self) -> &Arc<ImageView> {
        &self.view
    }

    pub fn view_as(&self, kind: NumericFormat) -> Option<&Arc<ImageView>> {
        let mut views = [&self.view].into_iter().chain(&self.second_view);
        views.find(|view| view.format().numeric_format_color() == Some(kind))
    }

    pub fn swapchain(&self) -> &Arc<Swapchain> {
        &self.shared.swapchain
    }

    pub fn index(&self) -> u32 {
        self.index
    }

    pub fn drawn(&self) -> &Semaphore {
        &self.shared.drawn[self.index as usize]
    }

    pub fn was_presented(&self) -> bool {
        self.was_presented.get()
    }

    pub fn kept_for_image(&self) -> &KeptValues {
        &self.kept
    }

    pub fn kept_for_swapchain(&self) -> &KeptValues {
        &self.shared.kept
    }

    pub fn drop_kept(&self) {
        self.kept.clear();
        self.shared.kept.clear();
    }

    /// Waits for the presents of all the swapchain's images that have a fence.
    pub fn wait_for_presents(&self, deadline: Deadline) -> Result<(), CallError> {
        self.shared.presents.borrow().wait(deadline)
    }

    /// Returns whether the swapchain is suboptimal.
    ///
    /// # Safety
    ///
    /// The image is acquired and in the present layout, work that signals [`drawn`](Self::drawn) is
    /// submitted, and `queue` presents to the surface. The present must be done before this is
    /// dropped.
    pub unsafe fn present(
        &self,
        queue: &Arc<Queue>,
        window: &WindowSurface,
    ) -> Result<bool, CallError> {
        let fence = self.shared.presents.borrow_mut().next(queue.device())?;
        let fences = fence.as_ref().map(|fence| fence.handle());
        let mut fence_info = vk::SwapchainPresentFenceInfoEXT::default().fences(fences.as_slice());
        let semaphores = [self.drawn().handle()];
        let swapchains = [self.swapchain().handle()];
        let indices = [self.index];
        let mut results = [vk::Result::SUCCESS];
        let mut info = vk::PresentInfoKHR::default()
            .wait_semaphores(&semaphores)
            .swapchains(&swapchains)
            .image_indices(&indices)
            .results(&mut results);
        if fence.is_some() {
            info = info.push_next(&mut fence_info);
        }
        // After this call, winit on Wayland holds redraw events back until a present would not block.
        if let Some(window) = window.winit_window() {
            window.pre_present_notify();
        }
        // The call bypasses vulkano, which has no present fences, and which misses an error that a
        // driver gives only as the call's return code.
        let present = queue.device().fns().khr_swapchain.queue_present_khr;
        // SAFETY: the caller's promise, the fence is unused, and `with` holds the queue's lock.
        let returned = queue.with(|_| unsafe { present(queue.handle(), &info) });
        self.was_presented.set(true);
        let outcome = match if returned == vk::Result::SUCCESS { results[0] } else { returned } {
            vk::Result::SUBOPTIMAL_KHR => Ok(true),
            result => result.during("vkQueuePresentKHR").map(|()| false),
        };
        if let Some(fence) = fence {
            self.shared.presents.borrow_mut().keep(fence, outcome.is_err());
        }
        outcome
    }
}
