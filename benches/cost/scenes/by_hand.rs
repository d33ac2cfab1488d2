//! The usual vulkano loop, with a fence for each frame in flight and for each job. It waits only
//! where the frames or the jobs need it to.

use super::{Draw, FRAMES_IN_FLIGHT, Job, Scene, work::Work};
use crate::Result;
use std::{cell::RefCell, rc::Rc, sync::Arc};
use vkstage::PresentOptions;
use vulkano::{
    command_buffer::{PrimaryAutoCommandBuffer, PrimaryCommandBufferAbstract},
    image::{Image, view::ImageView},
    swapchain::{self, Surface, Swapchain, SwapchainCreateInfo, SwapchainPresentInfo},
    sync::{GpuFuture, future::FenceSignalFuture},
};
use winit::window::Window;

type Done = Arc<FenceSignalFuture<Box<dyn GpuFuture>>>;

struct Target {
    in_flight: [Option<Done>; FRAMES_IN_FLIGHT],
    slot: usize,
    /// The last frame of any window. vulkano lets a frame share resources only with a frame that it
    /// follows.
    last: Rc<RefCell<Option<Done>>>,
    last_job: Option<Done>,
    views: Vec<Arc<ImageView>>,
    swapchain: Arc<Swapchain>,
    window: Arc<Window>,
    work: Rc<Work>,
}

/// One for each window. The swapchains are like those that a presenter makes.
pub fn draws(
    work: &Rc<Work>,
    windows: Vec<Arc<Window>>,
    options: &PresentOptions,
) -> Result<Vec<Draw>> {
    let (ready, last) = (&work.ready, Rc::default());
    let info = ready.swapchain_create_info(options.clone())?.ok_or("no size")?;
    let mut first_surface = ready.surface();
    let draws = windows.into_iter().map(|window| -> Result<Draw> {
        let surface = match first_surface.take() {
            Some(surface) => surface,
            None => Surface::from_window(ready.instance().clone(), window.clone())?,
        };
        let (swapchain, images) = Swapchain::new(ready.device().clone(), surface, info.clone())?;
        let mut target = Target {
            in_flight: Default::default(),
            slot: 0,
            last: Rc::clone(&last),
            last_job: None,
            views: views(images)?,
            swapchain,
            window,
            work: work.clone(),
        };
        Ok(Box::new(move || target.draw()))
    });
    draws.collect()
}

fn views(images: Vec<Arc<Image>>) -> Result<Vec<Arc<ImageView>>> {
    images.into_iter().map(|image| Ok(ImageView::new_default(image)?)).collect()
}

#[expect(clippy::arc_with_non_send_sync, reason = "vulkano shares a fence only in an `Arc`")]
fn start(job: Arc<PrimaryAutoCommandBuffer>, work: &Work) -> Result<Done> {
    let started = job.execute(work.other_queue.clone())?.boxed();
    Ok(Arc::new(started.then_signal_fence_and_flush()?))
}

impl Target {
    #[expect(clippy::arc_with_non_send_sync, reason = "vulkano shares a fence only in an `Arc`")]
    fn draw(&mut self) -> Result {
        let Self { work, slot, .. } = self;
        if let Some(image_extent) = work.resize(&self.window) {
            let info = SwapchainCreateInfo { image_extent, ..self.swapchain.create_info() };
            let (swapchain, images) = self.swapchain.recreate(info)?;
            (self.swapchain, self.views) = (swapchain, views(images)?);
        }
        if let Some(done) = self.in_flight[*slot].take() {
            done.wait(None)?;
        }
        let (index, _, acquired) = swapchain::acquire_next_image(self.swapchain.clone(), None)?;
        let mut job = work.build_job()?;
        // This frame reads what its job writes, so the job runs while the frame is recorded.
        if let Some(job) = job.take_if(|_| work.scene == Scene::Beside(Job::PingPongNewest)) {
            self.last_job = Some(start(job, work)?);
        }
        let commands = work.build_frame(self.views[index as usize].image(), *slot)?;

        // A vulkano future cannot lead to both a job and a frame, so the CPU orders the two. It has
        // recorded the frame by now, so these waits cost next to nothing.
        if let Some(last_job) = self.last_job.take() {
            last_job.wait(None)?;
        }
        if let Some(job) = job {
            // This job overwrites the state that the last frame reads.
            if work.scene == Scene::Beside(Job::PingPong)
                && let Some(last_frame) = self.last.take()
            {
                last_frame.wait(None)?;
            }
            self.last_job = Some(start(job, work)?);
        }
        let mut before = match self.last.take() {
            Some(last) => last.join(acquired).boxed(),
            None => acquired.boxed(),
        };
        if work.scene == Scene::Upload {
            let upload = work.build_upload(*slot)?.execute(work.other_queue.clone())?;
            before = before.join(upload.then_signal_semaphore_and_flush()?).boxed();
        }
        let queue = work.ready.graphics_queue();
        let image = SwapchainPresentInfo::swapchain_image_index(self.swapchain.clone(), index);
        let drawn = before.then_execute(queue.clone(), commands)?;
        let shown = drawn.then_swapchain_present(queue.clone(), image).boxed();
        let done = Arc::new(shown.then_signal_fence_and_flush()?);
        self.last.replace(Some(done.clone()));
        self.in_flight[*slot] = Some(done);
        *slot = (*slot + 1) % FRAMES_IN_FLIGHT;
        Ok(())
    }
}
