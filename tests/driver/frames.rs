//! The presenter, while all goes well.

use crate::{renderer::Renderer, support::*};
use ash::vk;
use std::{rc::Rc, sync::Arc};
use testkit::{Driver, Fault, Gpu, Simulation};
use vkstage::{
    Frame, PerImage, Presenter, Ready, queue,
    vulkano::{
        buffer::{Buffer, BufferCreateInfo, BufferUsage, Subbuffer},
        command_buffer::{
            AutoCommandBufferBuilder, BlitImageInfo, ClearColorImageInfo, CommandBufferUsage,
            CopyBufferInfo, CopyImageToBufferInfo, PrimaryCommandBufferAbstract,
            RenderPassBeginInfo,
        },
        format::Format,
        image::{Image, ImageCreateInfo, ImageUsage, view::ImageView},
        instance::debug::ValidationFeatureEnable,
        memory::allocator::{AllocationCreateInfo, MemoryTypeFilter},
        render_pass::{Framebuffer, FramebufferCreateInfo},
        single_pass_renderpass,
        swapchain::ColorSpace,
        sync::{self, GpuFuture},
    },
    winit::{dpi::PhysicalSize, window::Window},
};

pub fn running() -> (Driver, Ready, Presenter) {
    running_on(Simulation::new())
}

pub fn running_on(machine: Simulation) -> (Driver, Ready, Presenter) {
    let (driver, builder) = simulate(machine);
    let (ready, mut presenter) = start(builder);
    assert!(show(&mut presenter));
    driver.take_calls();
    (driver, ready, presenter)
}

fn pixel_buffer(ready: &Ready, [width, height]: [u32; 2]) -> Subbuffer<[[u8; 4]]> {
    Buffer::new_slice(
        ready.memory_allocator().clone(),
        BufferCreateInfo {
            usage: BufferUsage::TRANSFER_SRC | BufferUsage::TRANSFER_DST,
            ..Default::default()
        },
        AllocationCreateInfo {
            memory_type_filter: MemoryTypeFilter::HOST_RANDOM_ACCESS,
            ..Default::default()
        },
        (width * height).into(),
    )
    .unwrap()
}

/// Shows a frame that is red on the left and blue on the right, and checks every pixel of it.
pub fn check_pixels(ready: &Ready, presenter: &mut Presenter, extent: [u32; 2]) {
    let frame = presenter.acquire().unwrap().unwrap();
    assert_eq!((frame.extent(), presenter.format()), (extent, Format::B8G8R8A8_SRGB));
    let usage = ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST;
    let info =
        ImageCreateInfo { format: presenter.format(), extent: [1; 3], usage, ..Default::default() };
    let blue = Image::new(ready.memory_allocator().clone(), info, Default::default()).unwrap();
    let pixels = pixel_buffer(ready, extent);
    let work = work(frame, |commands, frame| {
        let clear = ClearColorImageInfo {
            clear_value: [0.0, 0.0, 1.0, 1.0].into(),
            ..ClearColorImageInfo::image(blue.clone())
        };
        let mut blit = BlitImageInfo::images(blue, frame.image().clone());
        blit.regions[0].dst_offsets[0][0] = extent[0] / 2;
        let copy = CopyImageToBufferInfo::image_buffer(frame.image().clone(), pixels.clone());
        commands
            .clear_color_image(clear)
            .unwrap()
            .blit_image(blit)
            .unwrap()
            .copy_image_to_buffer(copy)
            .unwrap();
    });
    presenter.present(work).unwrap();
    presenter.wait_idle().unwrap();
    for (pixel, n) in pixels.read().unwrap().iter().zip(0..) {
        let expected =
            if n % extent[0] < extent[0] / 2 { [0, 0, 255, 255] } else { [255, 0, 0, 255] };
        assert_eq!(*pixel, expected, "pixel {n}");
    }
}

#[test]
fn a_real_window_shows_the_right_pixels_before_and_after_a_resize() {
    let ready = testkit::in_event_loop(|event_loop| {
        let attributes = Window::default_attributes().with_inner_size(PhysicalSize::new(200, 100));
        Ok(validated().window(event_loop, attributes)?.select()?.build()?)
    });
    let mut presenter = ready.presenter(options()).unwrap();
    check_pixels(&ready, &mut presenter, [200, 100]);
    testkit::resize(ready.window().unwrap(), [90, 150]);
    presenter.resize([90, 150]);
    check_pixels(&ready, &mut presenter, [90, 150]);
    finish(ready, presenter);
}

#[test]
fn steady_frames_ask_nothing_and_never_idle() {
    let (driver, ready, mut presenter) = running();
    // Each image is made presentable the first time that it comes.
    for _ in 0..10 {
        show(&mut presenter);
    }
    driver.take_calls();
    assert!(!show(&mut presenter));
    let mut calls = calls(&driver);
    calls.retain(|call| *call != "vkWaitForFences");
    assert_eq!(calls, ["vkAcquireNextImage", "vkQueueSubmit", "vkQueueSubmit", "vkQueuePresent"]);
    assert_eq!(driver.presents_without_wait(), 0);
    finish(ready, presenter);
}

#[test]
fn frames_in_flight_share_resources_and_take_turns_at_slots() {
    let driver = Simulation::new().slow().start();
    let builder = validated().library(driver.library());
    let builder = builder.require(ValidationFeatureEnable::SynchronizationValidation);
    let (ready, mut presenter) = start(builder.surface(testkit::window()).unwrap());
    let shared = pixel_buffer(&ready, presenter.extent());
    for count in [3, 1, 2] {
        presenter.set_frames_in_flight(count).unwrap();
        let own: Vec<_> = (0..count).map(|_| pixel_buffer(&ready, presenter.extent())).collect();
        for n in 0..9 {
            let frame = presenter.acquire().unwrap().unwrap();
            let free: Vec<_> = own.iter().map(|buffer| buffer.write().is_ok()).collect();
            assert_eq!(frame.slot(), n % count);
            assert!(free[frame.slot()]);
            assert!(n < count || free.iter().filter(|free| **free).count() == 1);
            let work = work(frame, |commands, frame| {
                for buffer in [&shared, &own[frame.slot()]] {
                    let copy =
                        CopyImageToBufferInfo::image_buffer(frame.image().clone(), buffer.clone());
                    commands.copy_image_to_buffer(copy).unwrap();
                }
            });
            presenter.present(work).unwrap();
        }
    }
    finish(ready, (presenter, shared));
}

#[test]
fn a_frame_can_wait_for_work_on_another_queue() {
    let mut gpu = Gpu::discrete();
    gpu.families[0].1 = 2;
    let (_driver, builder) = simulate(Simulation::with([gpu]));
    let (ready, mut presenter) = start(builder.queue(queue::transfer()));
    let upload = ready.queue(queue::transfer()).unwrap().clone();
    assert_ne!(&upload, ready.graphics_queue());
    for value in 1..5 {
        let [source, seen] = [(); 2].map(|()| pixel_buffer(&ready, [1, 1]));
        let (mut fill, mut copy) = (commands(&ready), commands(&ready));
        fill.fill_buffer(source.clone().reinterpret(), u32::from_ne_bytes([value; 4])).unwrap();
        copy.copy_buffer(CopyBufferInfo::buffers(source, seen.clone())).unwrap();
        let filled = fill.build().unwrap().execute(upload.clone()).unwrap();
        let frame = presenter.acquire().unwrap().unwrap();
        copy.clear_color_image(ClearColorImageInfo::image(frame.image().clone())).unwrap();
        let both = frame.join(filled.then_signal_semaphore_and_flush().unwrap());
        let work = both.then_execute(ready.graphics_queue().clone(), copy.build().unwrap());
        presenter.present(work.unwrap()).unwrap();
        presenter.wait_idle().unwrap();
        assert_eq!(seen.read().unwrap()[0], [value; 4]);
    }
    finish(ready, (presenter, upload));
}

#[test]
fn the_same_clear_reads_differently_through_the_srgb_and_the_unorm_view() {
    let srgb_first = options().srgb_and_unorm_views();
    let unorm_first = srgb_first.clone().prefer(Format::B8G8R8A8_UNORM);
    let (_driver, builder) = simulate(Simulation::new());
    let ready = builder.select().unwrap().build().unwrap();
    for options in [srgb_first, unorm_first] {
        let mut presenter = ready.presenter(options).unwrap();
        let formats = [presenter.srgb_format(), presenter.unorm_format()];
        assert_eq!(formats, [Format::B8G8R8A8_SRGB, Format::B8G8R8A8_UNORM].map(Some));
        assert_eq!(grey_through(&ready, &mut presenter, Frame::srgb_view), 188);
        assert!(matches!(grey_through(&ready, &mut presenter, Frame::unorm_view), 127 | 128));
    }
    finish(ready, ());
}

/// Clears a view to one half, and reads a byte of the image back.
fn grey_through(
    ready: &Ready,
    presenter: &mut Presenter,
    view: fn(&Frame) -> Option<&Arc<ImageView>>,
) -> u8 {
    let frame = presenter.acquire().unwrap().unwrap();
    let view = view(&frame).unwrap().clone();
    let pass = single_pass_renderpass!(
        ready.device().clone(),
        attachments: { c: { format: view.format(), samples: 1, load_op: Clear, store_op: Store } },
        pass: { color: [c], depth_stencil: {} },
    );
    let info = FramebufferCreateInfo { attachments: vec![view], ..Default::default() };
    let begin = RenderPassBeginInfo {
        clear_values: vec![Some([0.5; 4].into())],
        ..RenderPassBeginInfo::framebuffer(Framebuffer::new(pass.unwrap(), info).unwrap())
    };
    let pixels = pixel_buffer(ready, frame.extent());
    let copy = CopyImageToBufferInfo::image_buffer(frame.image().clone(), pixels.clone());
    let commands = frame.record().unwrap().begin_render_pass(begin, Default::default()).unwrap();
    commands.end_render_pass(Default::default()).unwrap().copy_image_to_buffer(copy).unwrap();
    presenter.present(frame).unwrap();
    presenter.wait_idle().unwrap();
    pixels.read().unwrap()[0][0]
}

#[test]
fn there_is_one_view_unless_the_app_asks_and_the_gpu_can() {
    let lacking = Simulation::new().without(c"VK_KHR_swapchain_mutable_format");
    for (machine, options) in
        [(lacking, options().srgb_and_unorm_views()), (Simulation::new(), options())]
    {
        let (_driver, builder) = simulate(machine);
        let (ready, mut presenter) =
            builder.select().unwrap().build_with_presenter(options).unwrap();
        assert_eq!(
            (presenter.srgb_format(), presenter.unorm_format()),
            (Some(presenter.format()), None)
        );
        let frame = presenter.acquire().unwrap().unwrap();
        assert!(frame.srgb_view() == Some(frame.view()) && frame.unorm_view().is_none());
        finish(ready, (frame, presenter));
    }
}

#[test]
fn the_format_can_change_while_running_but_not_from_a_required_one() {
    let unorm = (Format::B8G8R8A8_UNORM, ColorSpace::SrgbNonLinear);
    let absent = (Format::R16G16B16A16_SFLOAT, ColorSpace::Hdr10Hlg);
    let (_driver, ready, mut presenter) = running();
    presenter.set_formats([absent, unorm]);
    assert!(show(&mut presenter) && presenter.format() == unorm.0);
    presenter.set_formats([unorm]);
    assert!(!show(&mut presenter));
    presenter.set_formats([absent]);
    check_pixels(&ready, &mut presenter, [320, 200]);
    finish(ready, presenter);

    let required = (Format::B8G8R8A8_SRGB, ColorSpace::SrgbNonLinear);
    let (ready, mut presenter) = start(with_surface().require(required));
    presenter.set_formats([unorm]);
    check_pixels(&ready, &mut presenter, [320, 200]);
    finish(ready, presenter);
}

#[test]
fn every_present_mode_can_be_started_in_and_changed_to() {
    let selected = with_surface().select().unwrap();
    let modes = selected.gpu().surface().unwrap().present_modes().to_vec();
    for &first in &modes {
        let least = *selected.gpu().surface().unwrap().image_count().start();
        let adjusted = options().adjust_swapchain(move |info| {
            (info.present_mode, info.min_image_count) = (first, least);
        });
        let (_, mut presenter) = selected.clone().build_with_presenter(adjusted).unwrap();
        assert!(show(&mut presenter) && presenter.present_mode() == first);
    }
    let (ready, mut presenter) = selected.build_with_presenter(options()).unwrap();
    for mode in modes {
        presenter.set_present_modes([mode]);
        show(&mut presenter);
        assert_eq!(presenter.present_mode(), mode);
    }
    finish(ready, presenter);
}

#[test]
fn the_log_tells_of_the_offer_the_choice_and_each_rebuild_and_of_no_steady_frame() {
    let (driver, builder) = simulate(Simulation::new());
    let ((ready, mut presenter), log) = logged_from(log::Level::Debug, || start(builder));
    for part in
        ["the surface offers", "Mailbox", "images of 320x200, B8G8R8A8_SRGB in SrgbNonLinear, Fifo"]
    {
        assert!(log.contains(part), "{log}");
    }
    let log_of_frames = |presenter: &mut Presenter| {
        logged_from(log::Level::Debug, || (0..20).for_each(|_| _ = show(presenter))).1
    };
    assert_eq!(log_of_frames(&mut presenter), "");
    presenter.set_formats([(Format::B8G8R8A8_UNORM, ColorSpace::SrgbNonLinear)]);
    let log = log_of_frames(&mut presenter);
    assert!(log.contains("because the window or an option") && log.contains("_UNORM"), "{log}");
    let causes = [
        (vk::Result::ERROR_OUT_OF_DATE_KHR, "because the last one is out of date"),
        (vk::Result::SUBOPTIMAL_KHR, "because the driver calls the last one suboptimal"),
        (vk::Result::ERROR_SURFACE_LOST_KHR, "because the surface was lost"),
    ];
    for (code, cause) in causes {
        driver.fail(Fault::new("vkQueuePresent", code).once_after(0));
        let log = log_of_frames(&mut presenter);
        assert_eq!(log.matches(&format!("making a swapchain, {cause}")).count(), 1, "{log}");
    }
    finish(ready, presenter);
}

#[test]
fn each_semaphore_and_fence_has_a_name() {
    let mut renderer = Renderer::slow();
    for _ in 0..4 {
        let frame = renderer.frame();
        renderer.other_pass(&frame, &[]);
        renderer.pass(&frame, &[]);
        renderer.presenter.present(frame).unwrap();
    }
    for (kind, name) in [(vk::ObjectType::SEMAPHORE, "Semaphore"), (vk::ObjectType::FENCE, "Fence")]
    {
        let names = renderer.driver.labels_of(kind);
        assert_eq!(renderer.driver.live()[name] as usize, names.len(), "{names:?}");
    }
    renderer.finish(());
}

#[test]
fn a_separate_present_family_works() {
    let families = vec![(vk::QueueFlags::GRAPHICS, 1, false), (vk::QueueFlags::COMPUTE, 1, true)];
    let (driver, builder) = simulate(Simulation::with([Gpu { families, ..Gpu::discrete() }]));
    let (ready, mut presenter) = start(builder);
    assert!(
        ready.has_separate_present_queue() && presenter.present_queue() == ready.present_queue()
    );
    assert!(
        matches!(presenter.swapchain().unwrap().image_sharing(), sync::Sharing::Concurrent(both) if both[..] == [0, 1])
    );
    check_pixels(&ready, &mut presenter, [320, 200]);
    assert_eq!(driver.presents_without_wait(), 0);
    finish(ready, presenter);
}

#[test]
fn acquire_releases_every_frame_that_has_finished() {
    let (_driver, ready, mut presenter) = running_on(Simulation::new().slow());
    presenter.set_frames_in_flight(3).unwrap();
    let buffers = [(); 2].map(|()| pixel_buffer(&ready, [1, 1]));
    for buffer in &buffers {
        let frame = presenter.acquire().unwrap().unwrap();
        let fill = |commands: &mut Commands, _: &_| {
            commands.fill_buffer(buffer.clone().reinterpret(), 1).unwrap();
        };
        presenter.present(work(frame, fill)).unwrap();
    }
    assert!(buffers.iter().all(|buffer| buffer.write().is_err()));
    ready.wait_idle().unwrap();
    let frame = presenter.acquire().unwrap().unwrap();
    assert!(buffers.iter().all(|buffer| buffer.write().is_ok()));
    finish(ready, (frame, presenter, buffers));
}

#[test]
fn the_allocator_gives_secondary_command_buffers() {
    let (_driver, ready, mut presenter) = running();
    let filled = pixel_buffer(&ready, [1, 1]);
    let mut secondary = AutoCommandBufferBuilder::secondary(
        ready.command_buffer_allocator().clone(),
        ready.graphics_queue().queue_family_index(),
        CommandBufferUsage::OneTimeSubmit,
        Default::default(),
    )
    .unwrap();
    secondary.fill_buffer(filled.clone().reinterpret(), u32::MAX).unwrap();
    let frame = presenter.acquire().unwrap().unwrap();
    let work = work(frame, |commands, _| {
        commands.execute_commands(secondary.build().unwrap()).unwrap();
    });
    presenter.present(work).unwrap();
    presenter.wait_idle().unwrap();
    assert_eq!(filled.read().unwrap()[0], [255; 4]);
    finish(ready, (presenter, filled));
}

#[test]
fn a_value_for_each_image_is_made_once_and_goes_with_its_image() {
    let (_driver, ready, mut presenter) = running();
    let mut values = PerImage::new();
    let alive = Rc::new(());
    let mut made = 0;
    let mut draw = |presenter: &mut Presenter, values: &PerImage<_>| {
        let frame = presenter.acquire().unwrap().unwrap();
        let make = || {
            made += 1;
            Ok::<_, ()>((frame.index(), alive.clone()))
        };
        assert_eq!(values.get_or_make(&frame, make).unwrap().0, frame.index());
        presenter.present(frame).unwrap();
        (made, Rc::strong_count(&alive) - 1)
    };
    let mut after_many = |presenter: &mut Presenter, values: &_| {
        (0..20).map(|_| draw(presenter, values)).max().unwrap()
    };
    let (made, kept) = after_many(&mut presenter, &values);
    assert!(made == kept && made <= presenter.views().len());

    values = PerImage::new();
    let (made_in_all, kept) = after_many(&mut presenter, &values);
    assert!(made_in_all > made && kept <= presenter.views().len());

    let frame = presenter.acquire().unwrap().unwrap();
    let failing = PerImage::new();
    assert_eq!(failing.get_or_make(&frame, || Err("no")), Err("no"));
    assert_eq!(failing.get_or_make(&frame, || Ok::<_, ()>(1)), Ok(1));
    presenter.present(frame).unwrap();
    presenter.suspend().unwrap();
    assert_eq!(Rc::strong_count(&alive), 1);
    finish(ready, presenter);
}
