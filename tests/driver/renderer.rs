//! A small renderer, for the tests of what a frame's work may be.

use crate::{frames::check_pixels, support::*};
use ash::vk::QueueFlags;
use std::sync::Arc;
use testkit::{Driver, Gpu, Simulation};
use vkstage::{
    Frame, PresentOptions, Presenter, Ready, queue,
    vulkano::{
        buffer::{Buffer, BufferCreateInfo, BufferUsage, Subbuffer},
        command_buffer::{
            AutoCommandBufferBuilder, ClearColorImageInfo, ClearDepthStencilImageInfo,
            CommandBufferUsage, CopyBufferInfo, PrimaryAutoCommandBuffer,
            PrimaryCommandBufferAbstract,
        },
        device::Queue,
        format::Format,
        image::{Image, ImageCreateInfo, ImageUsage},
        instance::debug::ValidationFeatureEnable::SynchronizationValidation,
        memory::allocator::{AllocationCreateInfo, MemoryTypeFilter},
        sync::GpuFuture,
    },
};

/// A running presenter with synchronisation validation, and a queue of a second family.
pub struct Renderer {
    pub presenter: Presenter,
    pub ready: Ready,
    pub other_queue: Arc<Queue>,
    pub driver: Driver,
}

impl Renderer {
    pub fn new(machine: fn(Simulation) -> Simulation, options: PresentOptions) -> Self {
        let mut gpu = Gpu::discrete();
        gpu.families.push((QueueFlags::COMPUTE, 1, false));
        let driver = machine(Simulation::with([gpu])).start();
        let builder = validated().library(driver.library()).require(SynchronizationValidation);
        let builder = builder.surface(testkit::window()).unwrap().queue(queue::family(1));
        let (ready, presenter) = builder.select().unwrap().build_with_presenter(options).unwrap();
        let other_queue = ready.queue(queue::family(1)).unwrap().clone();
        Self { presenter, ready, other_queue, driver }
    }

    pub fn slow() -> Self {
        Self::new(Simulation::slow, options())
    }

    pub fn frame(&mut self) -> Frame {
        self.presenter.acquire().unwrap().unwrap()
    }

    pub fn buffer(&self, length: u64) -> Subbuffer<[u32]> {
        let usage = BufferUsage::TRANSFER_SRC | BufferUsage::TRANSFER_DST;
        let memory_type_filter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
        Buffer::from_iter(
            self.ready.memory_allocator().clone(),
            BufferCreateInfo { usage, ..Default::default() },
            AllocationCreateInfo { memory_type_filter, ..Default::default() },
            vec![0; length as usize],
        )
        .unwrap()
    }

    pub fn depth_image(&self) -> Arc<Image> {
        let usage = ImageUsage::TRANSFER_SRC
            | ImageUsage::TRANSFER_DST
            | ImageUsage::DEPTH_STENCIL_ATTACHMENT;
        let info = ImageCreateInfo {
            format: Format::D16_UNORM,
            extent: [8, 8, 1],
            usage,
            ..Default::default()
        };
        Image::new(self.ready.memory_allocator().clone(), info, Default::default()).unwrap()
    }

    pub fn record(&self, queue: &Queue, commands: &[Command<'_>]) -> Arc<PrimaryAutoCommandBuffer> {
        let allocator = self.ready.command_buffer_allocator().clone();
        let usage = CommandBufferUsage::MultipleSubmit;
        let mut builder =
            AutoCommandBufferBuilder::primary(allocator, queue.queue_family_index(), usage)
                .unwrap();
        add(&mut builder, commands);
        builder.build().unwrap()
    }

    /// Records a pass in `frame`, on the graphics queue.
    pub fn pass(&self, frame: &Frame, commands: &[Command<'_>]) {
        add(frame.record().unwrap(), commands);
    }

    /// Records a pass in `frame`, on the other queue.
    pub fn other_pass(&self, frame: &Frame, commands: &[Command<'_>]) {
        add(frame.record_on(&self.other_queue).unwrap(), commands);
    }

    /// Presents a frame of one pass.
    pub fn draw(&mut self, commands: &[Command<'_>]) -> vkstage::Result<()> {
        let frame = self.frame();
        self.pass(&frame, commands);
        self.presenter.present(frame)
    }

    /// What a buffer of one number holds, once the frames have finished.
    pub fn value(&mut self, buffer: &Subbuffer<[u32]>) -> u32 {
        self.presenter.wait_idle().unwrap();
        buffer.read().unwrap()[0]
    }

    /// Adds a command buffer to a chain, on the graphics queue.
    pub fn then(
        &self,
        work: impl GpuFuture + 'static,
        commands: &[Command<'_>],
    ) -> Box<dyn GpuFuture> {
        let queue = self.ready.graphics_queue();
        work.then_execute(queue.clone(), self.record(queue, commands)).unwrap().boxed()
    }

    /// Fills `buffer` on the other queue, and then signals a semaphore. It is not flushed.
    pub fn upload(&self, buffer: &Subbuffer<[u32]>, value: u32) -> Box<dyn GpuFuture> {
        let fill = self.record(&self.other_queue, &[Fill(buffer, value)]);
        fill.execute(self.other_queue.clone()).unwrap().then_signal_semaphore().boxed()
    }

    /// Presents a chain of one command buffer.
    pub fn show(&mut self, commands: &[Command<'_>]) -> vkstage::Result<()> {
        let frame = self.frame();
        self.presenter.present(self.then(frame, commands))
    }

    /// Checks that frames are still right, and that nothing was invalid or is left.
    pub fn finish(mut self, resources: impl Sized) {
        for _ in 0..4 {
            check_pixels(&self.ready, &mut self.presenter, [320, 200]);
        }
        finish(self.ready, (self.presenter, self.other_queue, resources));
        assert_eq!(self.driver.live(), [].into());
    }
}

pub fn add(builder: &mut Commands, commands: &[Command<'_>]) {
    for command in commands {
        match *command {
            Clear(image) if image.format() == Format::D16_UNORM => {
                builder.clear_depth_stencil_image(ClearDepthStencilImageInfo::image(image.clone()))
            }
            Clear(image) => builder.clear_color_image(ClearColorImageInfo::image(image.clone())),
            Fill(buffer, value) => builder.fill_buffer(buffer.clone(), value),
            CopyTo(from, to) => {
                builder.copy_buffer(CopyBufferInfo::buffers(from.clone(), to.clone()))
            }
        }
        .unwrap();
    }
}

#[derive(Clone, Copy)]
pub enum Command<'a> {
    Clear(&'a Arc<Image>),
    Fill(&'a Subbuffer<[u32]>, u32),
    CopyTo(&'a Subbuffer<[u32]>, &'a Subbuffer<[u32]>),
}
use Command::{Clear, CopyTo, Fill};
