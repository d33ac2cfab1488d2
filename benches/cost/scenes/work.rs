//! A scene's commands, which are the same whichever way they are presented.

use super::{FRAMES_IN_FLIGHT, OTHER_FAMILY, Scene, jobs::Jobs};
use crate::Result;
use std::{cell::RefCell, sync::Arc, thread, time::Duration};
use vkstage::{Ready, queue};
use vulkano::{
    buffer::{Buffer, BufferCreateInfo, BufferUsage, Subbuffer},
    command_buffer::{
        AutoCommandBufferBuilder, ClearColorImageInfo, ClearDepthStencilImageInfo,
        CommandBufferExecFuture, CommandBufferUsage, CopyBufferInfo, PrimaryAutoCommandBuffer,
        PrimaryCommandBufferAbstract,
    },
    device::Queue,
    format::Format,
    image::{Image, ImageCreateInfo, ImageUsage},
    sync::{
        GpuFuture,
        future::{FenceSignalFuture, NowFuture},
    },
};
use winit::window::Window;

pub type Commands = AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>;

pub struct Work {
    background: RefCell<Option<FenceSignalFuture<CommandBufferExecFuture<NowFuture>>>>,
    /// For each frame in flight, what the other queue fills and where the frame copies it.
    uploads: Vec<[Subbuffer<[u32]>; 2]>,
    buffers: Vec<Subbuffer<[u32]>>,
    /// Each of a frame's many command buffers copies one of these to the next.
    pub relay: Vec<Subbuffer<[u32]>>,
    pub jobs: Option<Jobs>,
    depth: Arc<Image>,
    cpu_time: Duration,
    pub scene: Scene,
    pub other_queue: Arc<Queue>,
    pub ready: Ready,
}

/// A small buffer that the graphics queue and `other_queue` may both use.
pub fn buffer(ready: &Ready, other_queue: &Arc<Queue>) -> Result<Subbuffer<[u32]>> {
    let info = BufferCreateInfo {
        usage: BufferUsage::TRANSFER_SRC | BufferUsage::TRANSFER_DST,
        sharing: vkstage::sharing_between([ready.graphics_queue(), other_queue]),
        ..Default::default()
    };
    Ok(Buffer::new_slice(ready.memory_allocator().clone(), info, Default::default(), 16)?)
}

impl Work {
    pub fn new(scene: Scene, ready: Ready, cpu_time: Duration) -> Result<Self> {
        let memory = ready.memory_allocator();
        let other_queue = ready.queue(queue::family(OTHER_FAMILY))?.clone();
        let buffer = || buffer(&ready, &other_queue);
        let buffers = |count| (0..count).map(|_| buffer()).collect::<Result<_>>();
        let uploads = (0..FRAMES_IN_FLIGHT).map(|_| Ok([buffer()?, buffer()?]));
        let buffer_count = if let Scene::Buffers(count) = scene { count } else { 0 };
        let relay_count = if let Scene::CommandBuffers(count) = scene { count + 1 } else { 0 };
        let job = if let Scene::Beside(job) = scene { Some(job) } else { None };
        let depth = ImageCreateInfo {
            format: Format::D16_UNORM,
            extent: [64, 64, 1],
            usage: ImageUsage::TRANSFER_DST | ImageUsage::DEPTH_STENCIL_ATTACHMENT,
            ..Default::default()
        };
        Ok(Self {
            background: RefCell::default(),
            uploads: uploads.collect::<Result<_>>()?,
            buffers: buffers(buffer_count)?,
            relay: buffers(relay_count)?,
            jobs: job.map(|job| Jobs::new(job, &ready, &other_queue)).transpose()?,
            depth: Image::new(memory.clone(), depth, Default::default())?,
            cpu_time,
            scene,
            other_queue,
            ready,
        })
    }

    pub fn queues(&self) -> [&Arc<Queue>; 2] {
        [self.ready.graphics_queue(), &self.other_queue]
    }

    /// Gives `window` a new size, if the scene does.
    pub fn resize(&self, window: &Window) -> Option<[u32; 2]> {
        let size = (self.scene == Scene::Rebuild).then(|| [window.inner_size().width + 1, 200]);
        size.inspect(|&size| testkit::resize(window, size))
    }

    /// Starts the next job in the background once the last has finished, if the scene has them.
    pub fn keep_other_queue_busy(&self) -> Result {
        let mut job = self.background.borrow_mut();
        if self.scene == Scene::SharedDepth && job.as_ref().map_or(Ok(true), |j| j.is_signaled())? {
            *job = None;
            let started = self.build_upload(0)?.execute(self.other_queue.clone())?;
            *job = Some(started.then_signal_fence_and_flush()?);
        }
        Ok(())
    }

    pub fn record_upload(&self, commands: &mut Commands, slot: usize) -> Result {
        commands.fill_buffer(self.uploads[slot][0].clone(), 1)?;
        Ok(())
    }

    pub fn record_frame(&self, commands: &mut Commands, image: &Arc<Image>, slot: usize) -> Result {
        // The CPU's work is a sleep, so that other programs on the machine hardly affect it.
        thread::sleep(self.cpu_time);
        if self.scene == Scene::Upload {
            let [from, to] = self.uploads[slot].clone();
            commands.copy_buffer(CopyBufferInfo::buffers(from, to))?;
        }
        if self.scene == Scene::SharedDepth {
            let clear = ClearDepthStencilImageInfo::image(self.depth.clone());
            commands.clear_depth_stencil_image(clear)?;
        }
        if let Some(jobs) = &self.jobs {
            jobs.record_use(commands)?;
        }
        for buffer in &self.buffers {
            commands.fill_buffer(buffer.clone(), 1)?;
        }
        commands.clear_color_image(ClearColorImageInfo::image(image.clone()))?;
        Ok(())
    }

    pub fn build_upload(&self, slot: usize) -> Result<Arc<PrimaryAutoCommandBuffer>> {
        self.build(&self.other_queue, |commands| self.record_upload(commands, slot))
    }

    /// `None` unless the scene has a job beside each frame.
    pub fn build_job(&self) -> Result<Option<Arc<PrimaryAutoCommandBuffer>>> {
        let Self { ready, other_queue, .. } = self;
        let build = |jobs: &Jobs| {
            self.build(other_queue, |commands| jobs.record_job(commands, ready, other_queue))
        };
        self.jobs.as_ref().map(build).transpose()
    }

    pub fn build_frame(
        &self,
        image: &Arc<Image>,
        slot: usize,
    ) -> Result<Arc<PrimaryAutoCommandBuffer>> {
        self.build(self.ready.graphics_queue(), |commands| self.record_frame(commands, image, slot))
    }

    fn build(
        &self,
        queue: &Queue,
        record: impl FnOnce(&mut Commands) -> Result,
    ) -> Result<Arc<PrimaryAutoCommandBuffer>> {
        let allocator = self.ready.command_buffer_allocator().clone();
        let usage = CommandBufferUsage::OneTimeSubmit;
        let mut commands = Commands::primary(allocator, queue.queue_family_index(), usage)?;
        record(&mut commands)?;
        Ok(commands.build()?)
    }
}
