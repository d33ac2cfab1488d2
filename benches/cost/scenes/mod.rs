//! Frames with more in them, on the tests' simulated GPU, which can hold work back.

mod by_hand;
mod jobs;
mod work;

pub use jobs::Job;

use crate::Result;
use ash::vk::QueueFlags;
use jobs::Jobs;
use std::{rc::Rc, time::Duration};
use testkit::{Driver, Gpu, Simulation};
use vkstage::{Builder, PresentOptions, Presenter, Submission, Validation, queue};
use vulkano::{command_buffer::CopyBufferInfo, image::ImageUsage, sync::GpuFuture};
use work::Work;

const FRAMES_IN_FLIGHT: usize = 2;

/// The family of the queue for uploads and background compute.
pub const OTHER_FAMILY: u32 = 1;

/// What a frame does besides clearing its image.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scene {
    Plain,
    /// Reads a buffer that another queue has just filled.
    Upload,
    TwoWindows,
    /// Two windows clear one depth image, while another queue is kept busy.
    SharedDepth,
    /// Has a new size.
    Rebuild,
    /// Fills this many buffers, the same in every frame.
    Buffers(usize),
    /// Has this many command buffers, which take turns on two queues. Each copies what the last wrote.
    CommandBuffers(usize),
    /// Has a job on the other queue, which is no part of the frame.
    Beside(Job),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Recorded,
    /// Like `Recorded`, but a job is submitted before its frame is recorded, and not after.
    JobFirst,
    Chain,
    ByHand,
}

/// Shows one frame in each window.
pub type Draw = Box<dyn FnMut() -> Result>;

impl Scene {
    pub fn windows(self) -> usize {
        if matches!(self, Self::TwoWindows | Self::SharedDepth) { 2 } else { 1 }
    }

    /// Each frame takes `cpu_time` to record.
    pub fn set_up(self, way: Way, cpu_time: Duration) -> Result<(Driver, Draw)> {
        let mut gpu = Gpu::discrete();
        gpu.families.push((QueueFlags::COMPUTE, 1, false));
        let driver = Simulation::with([gpu]).start();
        let windows: Vec<_> = (0..self.windows()).map(|_| testkit::window()).collect();
        let ready = Builder::new("Bench")
            .validation(Validation::Off)
            .library(driver.library())
            .surface(windows[0].clone())?
            .queue(queue::family(OTHER_FAMILY))
            .select()?
            .build()?;
        let options = PresentOptions::new()
            .require(ImageUsage::TRANSFER_DST)
            .frames_in_flight(FRAMES_IN_FLIGHT);
        let work = Rc::new(Work::new(self, ready, cpu_time)?);

        let mut draws = Vec::<Draw>::new();
        if way == Way::ByHand {
            draws = by_hand::draws(&work, windows, &options)?;
        } else {
            let mut presenters = vec![work.ready.presenter(options.clone())?];
            for window in &windows[1..] {
                presenters.push(work.ready.presenter_for(window.clone(), options.clone())?);
            }
            for mut presenter in presenters {
                let work = work.clone();
                let mut last_job = None;
                draws.push(Box::new(move || {
                    with_vkstage(&work, &mut presenter, &mut last_job, way)
                }));
            }
        }
        let draw = move || {
            work.keep_other_queue_busy()?;
            work.jobs.iter().for_each(Jobs::advance);
            draws.iter_mut().try_for_each(|draw| draw())
        };
        Ok((driver, Box::new(draw)))
    }
}

/// Submits the frame's job, if the scene has one. vkstage orders the jobs and the frames.
fn submit_job(work: &Work, last_job: &mut Option<Submission>) -> Result {
    let Some(jobs) = &work.jobs else { return Ok(()) };
    let Work { ready, other_queue, .. } = work;
    let job = ready.submit(other_queue, |commands| {
        jobs.record_job(commands, ready, other_queue)?;
        Ok(())
    })?;
    // No frame ever waits for these jobs, so without this they could pile up.
    if jobs.job == Job::Independent
        && let Some(last_job) = last_job.replace(job)
    {
        last_job.wait()?;
    }
    Ok(())
}

fn with_vkstage(
    work: &Work,
    presenter: &mut Presenter,
    last_job: &mut Option<Submission>,
    way: Way,
) -> Result {
    if let Some(size) = work.resize(presenter.window().ok_or("no window")?) {
        presenter.resize(size);
    }
    let frame = presenter.acquire()?.ok_or("no frame")?;
    let slot = frame.slot();
    if way == Way::Chain {
        let commands = work.build_frame(frame.image(), slot)?;
        let chain = frame.then_execute(work.ready.graphics_queue().clone(), commands)?;
        return Ok(presenter.present(chain)?);
    }
    if work.scene == Scene::Upload {
        work.record_upload(frame.record_on(&work.other_queue)?, slot)?;
    }
    for (pair, queue) in work.relay.windows(2).zip(work.queues().into_iter().cycle()) {
        let copy = CopyBufferInfo::buffers(pair[0].clone(), pair[1].clone());
        frame.record_on(queue)?.copy_buffer(copy)?;
    }
    if way == Way::JobFirst {
        submit_job(work, last_job)?;
    }
    work.record_frame(frame.record()?, frame.image(), slot)?;
    if way == Way::Recorded {
        submit_job(work, last_job)?;
    }
    Ok(presenter.present(frame)?)
}
