//! What is refused, and what is left after a refusal.

use super::*;

#[test]
fn a_guard_stops_any_command_buffer_and_the_refusal_leaves_nothing_behind() {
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
fn a_command_buffer_that_cannot_run_on_its_queue_is_an_error() {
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
