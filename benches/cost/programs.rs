//! One program three ways: an 800×600 window with three FIFO images, cleared in every frame.

use crate::Result;
use std::sync::Arc;
use vkstage::{Builder, PresentOptions, Presenter, Ready, Validation};
use vulkano::{
    VulkanLibrary,
    command_buffer::{
        AutoCommandBufferBuilder, ClearColorImageInfo, CommandBufferUsage,
        PrimaryAutoCommandBuffer, allocator::StandardCommandBufferAllocator,
    },
    device::{
        Device, DeviceCreateInfo, DeviceExtensions, Queue, QueueCreateInfo, QueueFlags,
        physical::PhysicalDeviceType,
    },
    format::Format,
    image::{Image, ImageUsage, view::ImageView},
    instance::{Instance, InstanceCreateFlags, InstanceCreateInfo},
    swapchain::{self, Surface, Swapchain, SwapchainCreateInfo, SwapchainPresentInfo},
    sync::{self, GpuFuture},
};
use vulkano_util::{
    context::VulkanoContext,
    window::{VulkanoWindows, WindowDescriptor},
};
use winit::{
    application::ApplicationHandler,
    dpi::PhysicalSize,
    event::WindowEvent,
    event_loop::{ActiveEventLoop, EventLoop},
    window::{Window, WindowAttributes, WindowId},
};

pub const PROGRAMS: [&str; 3] = ["vkstage", "hand-written", "vulkano-util"];

/// vkstage again, with each frame presented as a chain of futures.
pub const CHAIN: &str = "as a chain";

/// Shows one frame, and if its argument is true, waits for the GPU to finish it.
pub type Draw = Box<dyn FnMut(bool) -> Result>;

const USAGE: ImageUsage = ImageUsage::COLOR_ATTACHMENT.union(ImageUsage::TRANSFER_DST);

fn attributes() -> WindowAttributes {
    Window::default_attributes().with_inner_size(PhysicalSize::new(800, 600))
}

fn allocator(queue: &Queue) -> Arc<StandardCommandBufferAllocator> {
    Arc::new(StandardCommandBufferAllocator::new(queue.device().clone(), Default::default()))
}

fn clear(
    allocator: &Arc<StandardCommandBufferAllocator>,
    queue: &Queue,
    image: &Arc<Image>,
) -> Result<Arc<PrimaryAutoCommandBuffer>> {
    let (family, usage) = (queue.queue_family_index(), CommandBufferUsage::OneTimeSubmit);
    let mut commands = AutoCommandBufferBuilder::primary(allocator.clone(), family, usage)?;
    commands.clear_color_image(ClearColorImageInfo::image(image.clone()))?;
    Ok(commands.build()?)
}

pub fn set_up_vkstage(event_loop: &ActiveEventLoop) -> Result<(Ready, Presenter)> {
    Ok(Builder::new("Bench")
        .validation(Validation::Off)
        .window(event_loop, attributes())?
        .select()?
        .build_with_presenter(PresentOptions::new().require(USAGE))?)
}

fn with_vkstage(event_loop: &ActiveEventLoop) -> Result<Draw> {
    let (ready, mut presenter) = set_up_vkstage(event_loop)?;
    Ok(Box::new(move |wait| {
        // Dropping it is no part of start-up.
        let _kept = &ready;
        let frame = presenter.acquire()?.ok_or("no frame")?;
        frame.record()?.clear_color_image(ClearColorImageInfo::image(frame.image().clone()))?;
        presenter.present(frame)?;
        Ok(if wait { presenter.wait_idle() } else { Ok(()) }?)
    }))
}

fn with_a_chain(event_loop: &ActiveEventLoop) -> Result<Draw> {
    let (ready, mut presenter) = set_up_vkstage(event_loop)?;
    Ok(Box::new(move |wait| {
        let (frame, queue) = (presenter.acquire()?.ok_or("no frame")?, ready.graphics_queue());
        let commands = clear(ready.command_buffer_allocator(), queue, frame.image())?;
        presenter.present(frame.then_execute(queue.clone(), commands)?)?;
        Ok(if wait { presenter.wait_idle() } else { Ok(()) }?)
    }))
}

/// The usual steps and the usual loop, with no error recovery and no semaphore before the present.
fn by_hand(event_loop: &ActiveEventLoop) -> Result<Draw> {
    let info = InstanceCreateInfo {
        flags: InstanceCreateFlags::ENUMERATE_PORTABILITY,
        enabled_extensions: Surface::required_extensions(event_loop)?,
        ..Default::default()
    };
    let instance = Instance::new(VulkanLibrary::new()?, info)?;
    let window = Arc::new(event_loop.create_window(attributes())?);
    let surface = Surface::from_window(instance.clone(), window.clone())?;
    let (physical, queue_family_index) = (instance.enumerate_physical_devices()?)
        .filter(|gpu| gpu.supported_extensions().khr_swapchain)
        .filter_map(|gpu| {
            let (_, index) =
                gpu.queue_family_properties().iter().zip(0..).find(|(family, index)| {
                    family.queue_flags.contains(QueueFlags::GRAPHICS)
                        && gpu.surface_support(*index, &surface).unwrap_or(false)
                })?;
            Some((gpu, index))
        })
        .min_by_key(|(gpu, _)| gpu.properties().device_type != PhysicalDeviceType::DiscreteGpu)
        .ok_or("no GPU")?;
    let info = DeviceCreateInfo {
        queue_create_infos: vec![QueueCreateInfo { queue_family_index, ..Default::default() }],
        enabled_extensions: DeviceExtensions { khr_swapchain: true, ..Default::default() },
        ..Default::default()
    };
    let (device, mut queues) = Device::new(physical.clone(), info)?;
    let queue = queues.next().ok_or("no queue")?;
    let formats = physical.surface_formats(&surface, Default::default())?;
    let format = formats.iter().find(|(format, _)| *format == Format::B8G8R8A8_SRGB);
    let info = SwapchainCreateInfo {
        min_image_count: physical
            .surface_capabilities(&surface, Default::default())?
            .min_image_count
            .max(3),
        image_format: format.unwrap_or(&formats[0]).0,
        image_extent: window.inner_size().into(),
        image_usage: USAGE,
        ..Default::default()
    };
    let (swapchain, images) = Swapchain::new(device.clone(), surface, info)?;
    let views: Vec<_> =
        images.into_iter().map(ImageView::new_default).collect::<std::result::Result<_, _>>()?;

    let (allocator, mut previous) = (allocator(&queue), None::<Box<dyn GpuFuture>>);
    Ok(Box::new(move |wait| {
        let mut before = previous.take().unwrap_or_else(|| sync::now(device.clone()).boxed());
        before.cleanup_finished();
        let (index, _, acquired) = swapchain::acquire_next_image(swapchain.clone(), None)?;
        let image = SwapchainPresentInfo::swapchain_image_index(swapchain.clone(), index);
        let done = (before.join(acquired))
            .then_execute(queue.clone(), clear(&allocator, &queue, views[index as usize].image())?)?
            .then_swapchain_present(queue.clone(), image)
            .then_signal_fence_and_flush()?;
        if wait {
            done.wait(None)?;
        }
        previous = Some(done.boxed());
        Ok(())
    }))
}

fn with_vulkano_util(event_loop: &ActiveEventLoop) -> Draw {
    let (context, mut windows) =
        (VulkanoContext::new(Default::default()), VulkanoWindows::default());
    let window = WindowDescriptor {
        width: 800.0,
        height: 600.0,
        scale_factor_override: Some(1.0),
        ..Default::default()
    };
    windows.create_window(event_loop, &context, &window, |info| info.image_usage = USAGE);
    let allocator = allocator(context.graphics_queue());
    Box::new(move |wait| {
        let renderer = windows.get_primary_renderer_mut().ok_or("no window")?;
        let (before, queue) = (renderer.acquire(None, |_| {})?, context.graphics_queue());
        let commands = clear(&allocator, queue, renderer.swapchain_image_view().image())?;
        renderer.present(before.then_execute(queue.clone(), commands)?.boxed(), wait);
        Ok(())
    })
}

struct Run<'a, Measure> {
    program: &'a str,
    measure: Measure,
    outcome: Result,
}

impl<Measure: FnMut(Draw) -> Result> ApplicationHandler for Run<'_, Measure> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let draw = match self.program {
            "vkstage" => with_vkstage(event_loop),
            CHAIN => with_a_chain(event_loop),
            "hand-written" => by_hand(event_loop),
            _ => Ok(with_vulkano_util(event_loop)),
        };
        self.outcome = draw.and_then(&mut self.measure);
        event_loop.exit();
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
}

/// Sets one of the [`PROGRAMS`] or [`CHAIN`] up, and lets `measure` draw with it.
pub fn run(program: &str, measure: impl FnMut(Draw) -> Result) -> Result {
    let mut run = Run { program, measure, outcome: Ok(()) };
    EventLoop::new()?.run_app(&mut run)?;
    run.outcome
}
