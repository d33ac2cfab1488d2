//! The facts about vulkano that `src/submit/mod.rs` lists, each checked on vulkano alone.

use crate::{
    renderer::{
        Command::{Clear, CopyTo, Fill},
        Renderer,
    },
    support::*,
};
use std::{
    cell::RefCell,
    hash::{Hash, Hasher},
    ops::Range,
    rc::Rc,
    sync::Arc,
};
use vkstage::Ready;
use vkstage::vulkano::{
    Validated, VulkanError,
    buffer::Buffer,
    command_buffer::{
        ClearColorImageInfo, ClearDepthStencilImageInfo, CommandBufferSubmitInfo,
        PrimaryAutoCommandBuffer, PrimaryCommandBufferAbstract, SemaphoreSubmitInfo, SubmitInfo,
    },
    device::{Device, DeviceFeatures, DeviceOwned, Queue},
    format::Format,
    image::{Image, ImageCreateInfo, ImageLayout, ImageUsage},
    swapchain::Swapchain,
    sync::{
        GpuFuture,
        future::{AccessCheckError, AccessError, FenceSignalFuture, SubmitAnyBuilder},
        semaphore::Semaphore,
    },
};

#[derive(Clone, Debug, PartialEq, Eq)]
enum Call {
    Build,
    /// The address, the range, and whether it is written.
    Buffer(*const Buffer, Range<u64>, bool),
    Image(Range<u64>, ImageLayout),
}

/// Offers one submission, gives one answer to every question, and notes each call.
struct Spy {
    queue: Arc<Queue>,
    info: RefCell<Option<SubmitInfo>>,
    grants: bool,
    calls: Rc<RefCell<Vec<Call>>>,
}

struct Attempt {
    outcome: Result<FenceSignalFuture<Spy>, Validated<VulkanError>>,
    calls: Rc<RefCell<Vec<Call>>>,
}

fn attempt(ready: &Ready, info: SubmitInfo, grants: bool) -> Attempt {
    let (queue, calls) = (ready.graphics_queue().clone(), Rc::<RefCell<_>>::default());
    let spy = Spy { queue, info: Some(info).into(), grants, calls: calls.clone() };
    Attempt { outcome: spy.then_signal_fence_and_flush(), calls }
}

fn info(commands: &Arc<PrimaryAutoCommandBuffer>) -> SubmitInfo {
    let command_buffers = vec![CommandBufferSubmitInfo::new(commands.clone())];
    SubmitInfo { command_buffers, ..Default::default() }
}

/// The questions about a command buffer, from an attempt that an invalid semaphore stops.
fn questions(ready: &Ready, commands: &Arc<PrimaryAutoCommandBuffer>) -> Vec<Call> {
    let semaphore = Semaphore::new(ready.device().clone(), Default::default()).unwrap();
    let invalid = SemaphoreSubmitInfo { value: 1, ..SemaphoreSubmitInfo::new(semaphore.into()) };
    let stopped =
        attempt(ready, SubmitInfo { wait_semaphores: vec![invalid], ..info(commands) }, true);
    assert!(matches!(stopped.outcome, Err(Validated::ValidationError(_))));
    stopped.calls.take().into_iter().filter(|call| *call != Call::Build).collect()
}

fn image(ready: &Ready, info: ImageCreateInfo) -> Arc<Image> {
    let info =
        ImageCreateInfo { extent: [4, 4, 1], usage: info.usage | ImageUsage::TRANSFER_DST, ..info };
    Image::new(ready.memory_allocator().clone(), info, Default::default()).unwrap()
}

#[test]
fn a_fence_future_asks_about_each_access() {
    let renderer = Renderer::slow();
    let buffer = renderer.buffer(2);
    let (from, to) = buffer.clone().split_at(1);
    let commands = renderer.record(renderer.ready.graphics_queue(), &[CopyTo(&from, &to)]);
    let address = Arc::as_ptr(buffer.buffer());
    let [read, write] = [Call::Buffer(address, 0..4, false), Call::Buffer(address, 4..8, true)];
    assert_eq!(questions(&renderer.ready, &commands), [read.clone(), write.clone()]);

    let refused = attempt(&renderer.ready, info(&commands), false);
    assert!(
        matches!(&refused.outcome, Err(Validated::ValidationError(why)) if why.vuids.is_empty())
    );
    assert!(refused.calls.borrow().contains(&read) && !refused.calls.borrow().contains(&write));
}

#[test]
fn a_value_for_a_binary_semaphore_stops_a_submission_after_the_questions() {
    let renderer = Renderer::slow();
    let buffer = renderer.buffer(1);
    let commands = renderer.record(renderer.ready.graphics_queue(), &[Fill(&buffer, 1)]);
    renderer.driver.take_calls();
    assert_eq!(questions(&renderer.ready, &commands).len(), 1);
    assert!(!calls(&renderer.driver).contains(&"vkQueueSubmit") && buffer.write().is_ok());
}

#[test]
fn a_fence_future_is_quiet_once_flushed() {
    let renderer = Renderer::slow();
    let commands =
        renderer.record(renderer.ready.graphics_queue(), &[Fill(&renderer.buffer(1), 1)]);
    let refused = attempt(&renderer.ready, info(&commands), false);
    assert!(matches!(refused.calls.take()[..], [Call::Build, Call::Buffer(..), Call::Build]));

    let Attempt { outcome, calls } = attempt(&renderer.ready, info(&commands), true);
    calls.take();
    outcome.unwrap().wait(None).unwrap();
    assert_eq!(calls.take(), []);
}

#[test]
fn locks_are_counted_and_any_future_gives_them_back() {
    let renderer = Renderer::slow();
    let (queue, buffer) = (renderer.ready.graphics_queue(), renderer.buffer(1));
    let both = [1, 2].map(|value| renderer.record(queue, &[Fill(&buffer, value)]));
    for commands in &both {
        attempt(&renderer.ready, info(commands), true).outcome.unwrap().wait(None).unwrap();
    }
    renderer.driver.take_calls();
    for commands in both {
        assert!(buffer.read().is_err());
        // SAFETY: the command buffer was submitted once, and has finished.
        unsafe { commands.execute(queue.clone()).unwrap().signal_finished() };
    }
    assert_eq!((buffer.write().unwrap()[0], calls(&renderer.driver)), (2, vec![]));
}

#[test]
fn debug_text_shows_locks_and_layouts() {
    let renderer = Renderer::slow();
    let (queue, buffer, depth) =
        (renderer.ready.graphics_queue(), renderer.buffer(3), renderer.depth_image());
    let word = |at| buffer.clone().slice(at..=at);
    let shows = |text: String, state: &str| assert!(text.contains(state), "{text}");
    let image_state = "{0..1: ImageRangeState { current_access: ";
    let unused = "Shared { cpu_reads: 0, gpu_reads: 0 }, layout: Undefined }";
    shows(format!("{depth:?}"), &format!("{image_state}{unused}"));

    let commands = renderer.record(queue, &[CopyTo(&word(0), &word(1)), Clear(&depth)]);
    let running = commands.execute(queue.clone()).unwrap().then_signal_fence_and_flush().unwrap();
    let (first, last) = (word(0), word(2));
    let guards = (first.read().unwrap(), last.write().unwrap());
    let written = "GpuExclusive { gpu_reads: 0, gpu_writes: 1 }";
    shows(format!("{depth:?}"), &format!("{image_state}{written}, layout: DepthStencil"));
    let ranges = [
        ("0..4", "Shared { cpu_reads: 1, gpu_reads: 1 }"),
        ("4..8", written),
        ("8..12", "CpuExclusive"),
    ];
    for (range, holder) in ranges {
        let state = format!("{range}: BufferRangeState {{ current_access: {holder} }}");
        shows(format!("{:?}", buffer.buffer()), &state);
    }
    drop((guards, running));
}

#[test]
fn a_resource_hashes_as_its_serial_number() {
    struct Serials(Vec<u64>);
    impl Hasher for Serials {
        fn write(&mut self, bytes: &[u8]) {
            panic!("it hashes {bytes:?}");
        }
        fn write_u64(&mut self, serial: u64) {
            self.0.push(serial);
        }
        fn finish(&self) -> u64 {
            0
        }
    }
    let renderer = Renderer::slow();
    let [mut buffers, mut images] = [(); 2].map(|()| Serials(Vec::new()));
    // Each is dropped before the next is made, so that handles and addresses may repeat.
    for _ in 0..4 {
        renderer.buffer(1).buffer().hash(&mut buffers);
        renderer.depth_image().hash(&mut images);
    }
    for Serials(serials) in [buffers, images] {
        assert!(serials.len() == 4 && serials.is_sorted_by(|a, b| a < b), "{serials:?}");
    }
}

#[test]
fn subresources_are_numbered_by_aspect_level_and_layer() {
    let features =
        DeviceFeatures { separate_depth_stencil_layouts: true, ..DeviceFeatures::empty() };
    let ready = with_surface().require(features).select().unwrap().build().unwrap();
    let format = Format::D32_SFLOAT_S8_UINT;
    let image = image(
        &ready,
        ImageCreateInfo { format, mip_levels: 2, array_layers: 3, ..Default::default() },
    );
    let clear = |info| {
        let mut builder = commands(&ready);
        builder.clear_depth_stencil_image(info).unwrap();
        builder.build().unwrap()
    };
    let mut part = ClearDepthStencilImageInfo::image(image);
    clear(part.clone());
    (part.regions[0].mip_levels, part.regions[0].array_layers) = (1..2, 1..2);
    let expected = [4..5, 10..11].map(|range| Call::Image(range, ImageLayout::General));
    assert_eq!(questions(&ready, &clear(part)), expected);
}

#[test]
fn only_the_first_command_buffer_built_expects_an_undefined_layout() {
    use ImageUsage as Usage;
    let renderer = Renderer::slow();
    for (usage, resting) in [
        (Usage::empty(), ImageLayout::General),
        (Usage::SAMPLED | Usage::INPUT_ATTACHMENT, ImageLayout::ShaderReadOnlyOptimal),
        (Usage::COLOR_ATTACHMENT, ImageLayout::ColorAttachmentOptimal),
        (Usage::COLOR_ATTACHMENT | Usage::SAMPLED, ImageLayout::General),
    ] {
        let format = Format::R8G8B8A8_UNORM;
        let image = image(&renderer.ready, ImageCreateInfo { format, usage, ..Default::default() });
        let [recorded_first, built_first] = [(); 2].map(|()| {
            let mut builder = commands(&renderer.ready);
            builder.clear_color_image(ClearColorImageInfo::image(image.clone())).unwrap();
            builder
        });
        for (builder, layout) in [(built_first, ImageLayout::Undefined), (recorded_first, resting)]
        {
            assert_eq!(
                questions(&renderer.ready, &builder.build().unwrap()),
                [Call::Image(0..1, layout)]
            );
        }
    }
}

impl Spy {
    fn answer(&self, call: Call) -> Result<(), AccessCheckError> {
        self.calls.borrow_mut().push(call);
        if self.grants { Ok(()) } else { Err(AccessError::AlreadyInUse.into()) }
    }
}

// SAFETY: these tests use one queue, and hold no guard on what they grant.
unsafe impl GpuFuture for Spy {
    fn cleanup_finished(&mut self) {}

    unsafe fn build_submission(&self) -> Result<SubmitAnyBuilder, Validated<VulkanError>> {
        self.calls.borrow_mut().push(Call::Build);
        Ok(SubmitAnyBuilder::CommandBuffer(self.info.take().ok_or(VulkanError::Unknown)?, None))
    }

    fn flush(&self) -> Result<(), Validated<VulkanError>> {
        Ok(())
    }

    unsafe fn signal_finished(&self) {}

    fn queue(&self) -> Option<Arc<Queue>> {
        Some(self.queue.clone())
    }

    fn queue_change_allowed(&self) -> bool {
        false
    }

    fn check_buffer_access(
        &self,
        buffer: &Buffer,
        range: Range<u64>,
        is_write: bool,
        _: &Queue,
    ) -> Result<(), AccessCheckError> {
        self.answer(Call::Buffer(buffer, range, is_write))
    }

    fn check_image_access(
        &self,
        _: &Image,
        range: Range<u64>,
        _: bool,
        layout: ImageLayout,
        _: &Queue,
    ) -> Result<(), AccessCheckError> {
        self.answer(Call::Image(range, layout))
    }

    fn check_swapchain_image_acquired(
        &self,
        _: &Swapchain,
        _: u32,
        _: bool,
    ) -> Result<(), AccessCheckError> {
        Err(AccessCheckError::Unknown)
    }
}

// SAFETY: all that it submits is its queue's device's.
unsafe impl DeviceOwned for Spy {
    fn device(&self) -> &Arc<Device> {
        self.queue.device()
    }
}
