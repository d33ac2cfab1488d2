//! A frame's own passes: their order, what is refused, and what is left after a refusal.

use crate::{
    renderer::{
        Command::{Clear, CopyTo, Fill},
        Renderer, add,
    },
    support::*,
};
use std::{sync::Arc, thread, time::Duration};
use testkit::{Pace, Simulation};
use vkstage::{
    Error, queue,
    vulkano::{
        buffer::{
            BufferUsage,
            allocator::{SubbufferAllocator, SubbufferAllocatorCreateInfo},
        },
        command_buffer::{
            ClearColorImageInfo, CommandBufferUsage, CopyImageInfo, CopyImageToBufferInfo,
            PrimaryCommandBufferAbstract,
        },
        format::Format,
        image::{Image, ImageCreateInfo, ImageUsage},
        memory::allocator::MemoryTypeFilter,
        sync::GpuFuture,
    },
};

#[track_caller]
fn assert_unavailable(outcome: vkstage::Result<()>, parts: &[&str]) {
    let error = outcome.unwrap_err();
    let text = error.to_string();
    assert!(matches!(error, Error::ResourceUnavailable { .. }), "{text}");
    assert!(parts.iter().all(|part| text.contains(part)), "{text}");
}

/// Of one pixel.
fn image(renderer: &Renderer, usage: ImageUsage, array_layers: u32) -> Arc<Image> {
    let usage = usage | ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST;
    let (format, extent) = (Format::R32_UINT, [1; 3]);
    let info = ImageCreateInfo { format, extent, array_layers, usage, ..Default::default() };
    Image::new(renderer.ready.memory_allocator().clone(), info, Default::default()).unwrap()
}

fn fill_layer(image: &Arc<Image>, layer: u32, value: u32) -> ClearColorImageInfo {
    let mut info = ClearColorImageInfo::image(image.clone());
    (info.clear_value, info.regions[0].array_layers) = ([value; 4].into(), layer..layer + 1);
    info
}

/// The value in each layer, by way of a frame.
fn layers(renderer: &mut Renderer, image: &Arc<Image>) -> Vec<u32> {
    let values = renderer.buffer(image.array_layers().into());
    let frame = renderer.frame();
    let copy = CopyImageToBufferInfo::image_buffer(image.clone(), values.clone());
    frame.record().unwrap().copy_image_to_buffer(copy).unwrap();
    renderer.presenter.present(frame).unwrap();
    renderer.presenter.wait_idle().unwrap();
    values.read().unwrap().to_vec()
}

#[test]
fn passes_run_in_the_order_they_were_started_in_on_any_queue_with_no_wait() {
    let mut renderer = Renderer::slow();
    let buffers = [(); 4].map(|()| renderer.buffer(1));
    renderer.driver.set_pace(Pace::Held);
    for value in [1, 2] {
        let frame = renderer.frame();
        let other = &renderer.other_queue;
        let passes = [frame.record_on(other), frame.record(), frame.record_on(other)];
        let [first, second, third] = passes.map(Result::unwrap);
        let last =
            renderer.record(renderer.ready.graphics_queue(), &[CopyTo(&buffers[2], &buffers[3])]);
        frame.execute(renderer.ready.graphics_queue(), last);
        add(third, &[CopyTo(&buffers[1], &buffers[2])]);
        add(second, &[CopyTo(&buffers[0], &buffers[1]), Clear(frame.image())]);
        add(first, &[Fill(&buffers[0], value)]);
        renderer.presenter.present(frame).unwrap();
    }
    // Whichever queue the GPU favours.
    while renderer.driver.finish_next(1, 0) || renderer.driver.finish_next(0, 0) {}
    renderer.driver.set_pace(Pace::Lazy);
    assert_eq!(renderer.value(&buffers[3]), 2);
    renderer.finish(buffers);
}

#[test]
fn frames_and_windows_share_resources_on_one_queue_with_no_wait() {
    let mut renderer = Renderer::slow();
    let mut second = renderer.ready.presenter_for(testkit::window(), options()).unwrap();
    let (depth, buffer) = (renderer.depth_image(), renderer.buffer(1));
    let history = [(); 2].map(|()| image(&renderer, ImageUsage::SAMPLED, 1));
    renderer.draw(&[Clear(&depth)]).unwrap();
    let frame = renderer.frame();
    frame.record().unwrap().clear_color_image(fill_layer(&history[0], 0, 5)).unwrap();
    renderer.presenter.present(frame).unwrap();
    for n in 0..12 {
        let presenter = if n % 3 == 0 { &mut second } else { &mut renderer.presenter };
        let frame = presenter.acquire().unwrap().unwrap();
        let copy = CopyImageInfo::images(history[n % 2].clone(), history[1 - n % 2].clone());
        add(frame.record().unwrap().copy_image(copy).unwrap(), &[Clear(&depth), Fill(&buffer, 1)]);
        renderer.driver.take_calls();
        presenter.present(frame).unwrap();
        let calls = calls(&renderer.driver);
        assert_eq!(calls.iter().filter(|call| call.contains("Wait")).count(), 0, "{calls:?}");
    }
    assert_eq!(layers(&mut renderer, &history[1]), [5]);
    renderer.finish((second, depth, buffer, history));
}

#[test]
fn a_guard_stops_any_pass_and_the_refusal_leaves_nothing_behind() {
    let mut renderer = Renderer::slow();
    let [held, before, after] = [(); 3].map(|()| renderer.buffer(1));
    renderer.draw(&[]).unwrap();
    renderer.driver.take_calls();
    for n in 1..5 {
        let borrowed = held.read().unwrap();
        // The GPU may read what the CPU reads. That must not vouch for a later write.
        renderer.draw(&[CopyTo(&held, &after)]).unwrap();
        let frame = renderer.frame();
        let is_on_one_queue = n % 2 == 0;
        let pass = if is_on_one_queue { Renderer::pass } else { Renderer::other_pass };
        pass(&renderer, &frame, &[Fill(&before, n)]);
        renderer.pass(&frame, &[Fill(&held, 7)]);
        renderer.other_pass(&frame, &[Fill(&after, 7)]);
        let parts = ["bytes 0..4 of the buffer", "in `fill_buffer`", "drop the guard"];
        assert_unavailable(renderer.presenter.present(frame), &parts);
        assert_eq!(before.write().unwrap()[0] == n, !is_on_one_queue);
        assert_eq!((borrowed[0], renderer.value(&after)), (0, 0));
    }
    let borrowed = held.write().unwrap();
    assert_unavailable(renderer.draw(&[CopyTo(&held, &after)]), &[]);
    drop(borrowed);
    renderer.draw(&[Fill(&held, 7)]).unwrap();
    assert_eq!((renderer.value(&held), rebuilds(&renderer.driver)), (7, 0));
    renderer.finish((held, before, after));
}

#[test]
fn a_guard_that_is_taken_while_present_waits_for_a_reader_is_seen() {
    let mut renderer = Renderer::slow();
    let [shared, seen] = [(); 2].map(|()| renderer.buffer(1));
    renderer.driver.set_pace(Pace::Held);
    renderer.draw(&[CopyTo(&shared, &seen)]).unwrap();
    let frame = renderer.frame();
    renderer.pass(&frame, &[Fill(&shared, 7)]);
    renderer.driver.take_calls();
    let (driver, buffer) = (&renderer.driver, &shared);
    let (borrowed, presented) = thread::scope(|scope| {
        let borrower = scope.spawn(move || {
            while !driver.take_calls().contains(&"vkWaitForFences") {
                thread::sleep(Duration::from_millis(1));
            }
            let borrowed = buffer.read().unwrap();
            driver.set_pace(Pace::Instant);
            driver.finish_work();
            borrowed
        });
        let presented = renderer.presenter.present(frame);
        (borrower.join().unwrap(), presented)
    });
    assert_unavailable(presented, &["the CPU holds it"]);
    assert_eq!(*borrowed, [0]);
    drop(borrowed);
    renderer.finish((shared, seen));
}

#[test]
fn work_that_the_app_submitted_itself_must_have_been_waited_for() {
    let mut renderer = Renderer::slow();
    let [uploaded, seen] = [(); 2].map(|()| renderer.buffer(1));
    let queue = renderer.other_queue.clone();
    let upload = renderer.record(&queue, &[Fill(&uploaded, 3)]).execute(queue).unwrap();
    let upload = upload.then_signal_fence_and_flush().unwrap();
    assert_unavailable(renderer.draw(&[CopyTo(&uploaded, &seen)]), &["wait for that work"]);
    upload.wait(None).unwrap();
    renderer.draw(&[CopyTo(&uploaded, &seen)]).unwrap();
    assert_eq!(renderer.value(&seen), 3);
    renderer.finish((upload, uploaded, seen));
}

#[test]
fn a_subbuffer_allocator_goes_on_working_after_refused_and_dropped_frames() {
    let mut renderer = Renderer::slow();
    let info = SubbufferAllocatorCreateInfo {
        arena_size: 64,
        buffer_usage: BufferUsage::TRANSFER_SRC,
        memory_type_filter: MemoryTypeFilter::HOST_SEQUENTIAL_WRITE,
        ..Default::default()
    };
    let allocator = SubbufferAllocator::new(renderer.ready.memory_allocator().clone(), info);
    let [held, seen] = [(); 2].map(|()| renderer.buffer(1));
    let borrowed = held.read().unwrap();
    for n in 0..90 {
        let frame = renderer.frame();
        let staged = allocator.allocate_slice::<u32>(1).unwrap();
        staged.write().unwrap()[0] = n;
        renderer.other_pass(&frame, &[CopyTo(&staged, &seen)]);
        drop(staged);
        match n % 3 {
            0 => drop(frame),
            1 => {
                renderer.pass(&frame, &[Fill(&held, 1)]);
                assert_unavailable(renderer.presenter.present(frame), &[]);
            }
            _ => renderer.presenter.present(frame).unwrap(),
        }
    }
    assert_eq!(renderer.value(&seen), 89);
    drop(borrowed);
    renderer.finish((allocator, held, seen));
}

#[test]
fn a_dropped_frame_runs_nothing_and_the_next_takes_its_place() {
    let mut renderer = Renderer::slow();
    let buffer = renderer.buffer(1);
    renderer.driver.take_calls();
    for n in 0..20 {
        let frame = renderer.frame();
        let place = (frame.index(), frame.slot(), frame.images_changed());
        renderer.pass(&frame, &[Fill(&buffer, 1)]);
        drop(frame);
        let frame = renderer.frame();
        assert_eq!((frame.index(), frame.slot(), n == 0), place);
        assert_eq!(frame.images_changed(), n == 0);
        renderer.presenter.present(frame).unwrap();
    }
    assert_eq!((renderer.value(&buffer), rebuilds(&renderer.driver)), (0, 0));
    renderer.finish(buffer);
}

#[test]
fn a_new_image_is_usable_after_its_first_frame_has_failed_in_any_way() {
    use ImageUsage as Usage;
    let mut renderer = Renderer::slow();
    let held = renderer.buffer(1);
    let borrowed = held.read().unwrap();
    let usages = [
        Usage::empty(),
        Usage::SAMPLED,
        Usage::SAMPLED | Usage::INPUT_ATTACHMENT,
        Usage::COLOR_ATTACHMENT,
        Usage::COLOR_ATTACHMENT | Usage::SAMPLED,
        Usage::STORAGE,
    ];
    for (usage, failure) in usages.into_iter().flat_map(|usage| (0..4).map(move |n| (usage, n))) {
        let (image, depth) = (image(&renderer, usage, 1), renderer.depth_image());
        let frame = renderer.frame();
        if failure == 0 {
            renderer.other_pass(&frame, &[Fill(&held, 1)]);
        }
        let mut first_use = commands(&renderer.ready);
        add(first_use.clear_color_image(fill_layer(&image, 0, 1)).unwrap(), &[Clear(&depth)]);
        frame.execute(renderer.ready.graphics_queue(), first_use.build().unwrap());
        match failure {
            1 => renderer.pass(&frame, &[Fill(&held, 1)]),
            2 => frame.execute(&renderer.other_queue, commands(&renderer.ready).build().unwrap()),
            _ => {}
        }
        if failure == 3 {
            drop(frame)
        } else {
            drop(renderer.presenter.present(frame).unwrap_err())
        }

        // Reading first, which leaves vulkano's record of the layout as it is.
        layers(&mut renderer, &image);
        let frame = renderer.frame();
        add(
            frame.record().unwrap().clear_color_image(fill_layer(&image, 0, 2)).unwrap(),
            &[Clear(&depth)],
        );
        renderer.presenter.present(frame).unwrap();
        assert_eq!(layers(&mut renderer, &image), [2]);
    }
    assert_eq!(*borrowed, [0]);
    drop(borrowed);
    renderer.finish(held);
}

#[test]
fn a_frames_passes_can_share_new_images_with_its_chain() {
    let mut renderer = Renderer::slow();
    let (colour, depth) = (image(&renderer, ImageUsage::SAMPLED, 1), renderer.depth_image());
    let seen = renderer.buffer(1);
    for value in 1..=3 {
        let frame = renderer.frame();
        frame.record().unwrap().clear_color_image(fill_layer(&colour, 0, value)).unwrap();
        renderer.pass(&frame, &[Clear(&depth)]);

        let queue = renderer.ready.graphics_queue().clone();
        let allocator = renderer.ready.command_buffer_allocator().clone();
        let mut overlay =
            Commands::primary(allocator, 0, CommandBufferUsage::OneTimeSubmit).unwrap();
        let copy = CopyImageToBufferInfo::image_buffer(colour.clone(), seen.clone());
        add(overlay.copy_image_to_buffer(copy).unwrap(), &[Clear(&depth)]);
        let chain = frame.then_execute(queue, overlay.build().unwrap()).unwrap();

        let (_, log) = logged_from(log::Level::Warn, || renderer.presenter.present(chain).unwrap());
        assert_eq!(log.contains("may not see"), value == 1, "{log}");
        assert!(renderer.value(&seen) == value || value == 1);
    }
    renderer.finish((colour, depth, seen));
}

#[test]
fn a_new_image_can_be_filled_a_layer_at_a_time() {
    let mut renderer = Renderer::slow();
    let image = image(&renderer, ImageUsage::SAMPLED, 4);
    for layers in [0..2, 2..3, 3..4] {
        let frame = renderer.frame();
        for layer in layers {
            frame
                .record()
                .unwrap()
                .clear_color_image(fill_layer(&image, layer, layer + 1))
                .unwrap();
        }
        renderer.presenter.present(frame).unwrap();
    }
    assert_eq!(layers(&mut renderer, &image), [1, 2, 3, 4]);
    renderer.finish(image);
}

#[test]
fn the_image_may_be_used_only_on_a_family_that_shares_it() {
    for is_shared in [false, true] {
        let options = if is_shared { options().shared_with(queue::family(1)) } else { options() };
        let mut renderer = Renderer::new(Simulation::slow, options);
        for position in [0, 1, 2, 0, 1, 2] {
            let frame = renderer.frame();
            for at in 0..3 {
                let pass = if at == position { Renderer::other_pass } else { Renderer::pass };
                pass(&renderer, &frame, &[Clear(frame.image())]);
            }
            match renderer.presenter.present(frame) {
                Ok(()) => assert!(is_shared),
                Err(Error::ImageNotShared { family: 1, .. }) => assert!(!is_shared),
                Err(error) => panic!("{error}"),
            }
        }
        renderer.finish(());
    }
}

#[test]
fn no_other_swapchain_image_may_be_used() {
    let mut renderer = Renderer::slow();
    let mut second = renderer.ready.presenter_for(testkit::window(), options()).unwrap();
    let others_frame = second.acquire().unwrap().unwrap();
    let next = (renderer.frame().index() + 1) % renderer.presenter.views().len();
    for image in [renderer.presenter.views()[next].image().clone(), others_frame.image().clone()] {
        assert_unavailable(renderer.draw(&[Clear(&image)]), &["it is not this frame's image"]);
    }
    assert!(matches!(renderer.presenter.present(others_frame), Err(Error::FrameNotInWork)));
    show(&mut second);
    renderer.finish(second);
}

#[test]
fn a_built_command_buffer_runs_as_often_as_its_usage_allows() {
    let mut renderer = Renderer::slow();
    let queue = renderer.ready.graphics_queue().clone();
    let buffers = [(); 3].map(|()| renderer.buffer(1));
    let shift = renderer
        .record(&queue, &[CopyTo(&buffers[1], &buffers[2]), CopyTo(&buffers[0], &buffers[1])]);
    for n in 1..4 {
        let frame = renderer.frame();
        renderer.pass(&frame, &[Fill(&buffers[0], n)]);
        frame.execute(&queue, shift.clone());
        frame.execute(&queue, shift.clone());
        renderer.presenter.present(frame).unwrap();
    }
    assert_eq!(renderer.value(&buffers[2]), 3);

    let once = commands(&renderer.ready).build().unwrap();
    let frame = renderer.frame();
    frame.execute(&queue, once.clone());
    frame.execute(&queue, once);
    let error = renderer.presenter.present(frame).unwrap_err().to_string();
    assert!(error.contains("OneTimeSubmit"), "{error}");
    renderer.finish((buffers, shift, queue));
}

#[test]
fn a_pass_that_cannot_run_on_its_queue_is_an_error() {
    let mut renderer = Renderer::slow();
    let foreign = with_surface().select().unwrap().build().unwrap();
    let own_queue = renderer.ready.graphics_queue().clone();
    let mut errors = Vec::new();
    for case in 0..4 {
        let frame = renderer.frame();
        match case {
            0 => frame.execute(foreign.graphics_queue(), commands(&foreign).build().unwrap()),
            1 => frame.execute(&own_queue, commands(&foreign).build().unwrap()),
            2 => *frame.record().unwrap() = commands(&foreign),
            _ => *frame.record_on(&renderer.other_queue).unwrap() = commands(&renderer.ready),
        }
        errors.push(renderer.presenter.present(frame).unwrap_err().to_string());
    }
    errors.extend(
        renderer.frame().record_on(foreign.graphics_queue()).err().map(|error| error.to_string()),
    );
    insta::assert_snapshot!(errors.join("\n"), @"
    the queue is invalid: it belongs to another device
    the command buffer is invalid: it belongs to another device
    the command buffer is invalid: it belongs to another device
    the command buffer is invalid: it was made for queue family 0, and its queue is in 1
    the queue is invalid: it belongs to another device
    ");
    finish(foreign, ());
    renderer.finish(own_queue);
}
