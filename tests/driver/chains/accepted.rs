//! Which chains the presenter takes, and what it waits for.

use super::*;

#[test]
fn any_command_buffer_of_a_frame_may_use_what_all_frames_share() {
    let mut renderer = Renderer::slow();
    let depth = renderer.depth_image();
    for n in 0..18 {
        if n == 9 {
            renderer.driver.take_calls();
        }
        let frame = renderer.frame();
        let image = frame.image().clone();
        let mut work = frame.boxed();
        for pass in 0..3 {
            work = renderer.then(work, &[Clear(if pass == n % 3 { &depth } else { &image })]);
        }
        renderer.presenter.present(work).unwrap();
    }
    assert!(!renderer.driver.take_calls().contains(&"vkQueueWaitIdle"));
    renderer.finish(depth);
}

#[test]
fn work_that_the_app_flushes_may_use_what_all_frames_share() {
    let mut renderer = Renderer::slow();
    let (depth, buffer) = (renderer.depth_image(), renderer.buffer(1));
    for n in 0..12 {
        let frame = renderer.frame();
        let work = renderer.then(frame, &[Clear(&depth), Fill(&buffer, n)]);
        if n % 3 != 0 {
            work.flush().unwrap();
        }
        renderer.presenter.present(work).unwrap();
    }
    renderer.finish((depth, buffer));
}

#[test]
fn a_command_buffer_can_be_recorded_once_for_each_image() {
    let mut renderer = Renderer::slow();
    let queue = renderer.ready.graphics_queue().clone();
    let views = renderer.presenter.views().iter().rev();
    let mut recorded: Vec<_> =
        views.map(|view| renderer.record(&queue, &[Clear(view.image())])).collect();
    recorded.reverse();
    for _ in 0..12 {
        let frame = renderer.frame();
        let commands = recorded[frame.index()].clone();
        renderer.presenter.present(frame.then_execute(queue.clone(), commands).unwrap()).unwrap();
    }
    renderer.finish((recorded, queue));
}

#[test]
fn work_on_another_queue_that_is_not_joined_is_waited_for_once() {
    let mut renderer = Renderer::slow();
    let [first, second, seen] = [(); 3].map(|()| renderer.buffer(1));
    for _ in 0..4 {
        renderer.show(&[]).unwrap();
    }
    let queue = renderer.other_queue.clone();
    let upload =
        renderer.record(&queue, &[Fill(&first, 1), Fill(&second, 2)]).execute(queue).unwrap();
    upload.flush().unwrap();
    let frame = renderer.frame();
    let work = renderer.then(frame, &[CopyTo(&first, &seen), CopyTo(&second, &seen)]);
    renderer.driver.take_calls();
    renderer.presenter.present(work).unwrap();
    let calls = renderer.driver.take_calls();
    assert_eq!(calls.iter().filter(|call| call.contains("Wait")).count(), 1, "{calls:?}");
    assert_eq!(renderer.value(&seen), 2);
    renderer.finish((upload, first, second, seen));
}

#[test]
fn a_part_that_vulkano_submits_may_write_what_the_last_frame_reads() {
    let mut renderer = Renderer::slow();
    let [shared, seen, uploaded] = [(); 3].map(|()| renderer.buffer(1));
    renderer.show(&[CopyTo(&shared, &seen)]).unwrap();
    let frame = renderer.frame();
    let joined = renderer.then(frame, &[Fill(&shared, 1)]).join(renderer.upload(&uploaded, 2));
    let work = renderer.then(joined, &[CopyTo(&uploaded, &seen)]);
    renderer.presenter.present(work).unwrap();
    renderer.presenter.wait_idle().unwrap();
    assert_eq!([&shared, &seen].map(|buffer| buffer.read().unwrap()[0]), [1, 2]);
    renderer.finish((shared, seen, uploaded));
}

#[test]
fn work_that_never_touches_the_image_is_presented_validly() {
    let mut renderer = Renderer::slow();
    let buffer = renderer.buffer(1);
    for _ in 0..4 {
        let frame = renderer.frame();
        renderer.presenter.present(frame).unwrap();
        renderer.show(&[Fill(&buffer, 1)]).unwrap();
    }
    assert_eq!(renderer.presenter.presented_count(), 8);
    renderer.finish(buffer);
}

#[test]
fn sharing_needs_a_request_and_ignores_one_that_was_not_served() {
    let absent = queue::family(9).optional();
    let ready = with_surface().queue(&absent).select().unwrap().build().unwrap();
    let unknown = ready.presenter(options().shared_with(queue::compute()));
    assert!(matches!(unknown, Err(Error::NoSuchQueue { .. })));
    let presenter = ready.presenter(options().shared_with(&absent)).unwrap();
    assert_eq!(*presenter.swapchain().unwrap().image_sharing(), Sharing::Exclusive);
    finish(ready, presenter);
}

#[test]
fn a_frame_that_writes_what_the_last_one_reads_does_not_wait_for_it() {
    let mut renderer = Renderer::slow();
    let pair = [(); 2].map(|()| renderer.buffer(1));
    for n in 0..12 {
        let frame = renderer.frame();
        let work = renderer.then(frame, &[CopyTo(&pair[n % 2], &pair[1 - n % 2])]);
        renderer.driver.take_calls();
        renderer.presenter.present(work).unwrap();
        assert!(!renderer.driver.take_calls().iter().any(|call| call.contains("Wait")), "{n}");
    }
    renderer.finish(pair);
}

#[test]
#[expect(clippy::arc_with_non_send_sync, reason = "vulkano shares a fence only through an `Arc`")]
fn fences_that_the_app_keeps_hold_nothing_of_a_finished_frame() {
    let mut renderer = Renderer::new(|machine| machine.slow().with_one_swapchain(), options());
    let mut fences = Vec::new();
    for n in 0..16 {
        if n == 10 {
            renderer.driver.take_calls();
        }
        let frame = renderer.frame();
        let fence = Arc::new(renderer.then(frame, &[]).then_signal_fence_and_flush().unwrap());
        renderer.presenter.present(fence.clone()).unwrap();
        fences.push(fence);
    }
    let calls = renderer.driver.take_calls();
    renderer.presenter.suspend().unwrap();
    renderer.presenter.resume().unwrap();
    assert!(!calls.contains(&"vkCreateSemaphore"), "{calls:?}");
    renderer.finish(fences);
}

#[test]
#[expect(clippy::arc_with_non_send_sync, reason = "vulkano shares a fence only through an `Arc`")]
fn one_chain_may_draw_to_two_windows() {
    let mut renderer = Renderer::slow();
    let mut second = renderer.ready.presenter_for(testkit::window(), options()).unwrap();
    let depth = renderer.depth_image();
    for n in 0..12 {
        let frames = (renderer.frame(), second.acquire().unwrap().unwrap());
        let images = [&frames.0, &frames.1].map(|frame| frame.image().clone());
        let commands = [Clear(&depth), Clear(&images[0]), Clear(&images[1])];
        let work = Arc::new(renderer.then(frames.0.join(frames.1), &commands).then_signal_fence());
        renderer.presenter.present(work.clone()).unwrap();
        if n % 4 == 3 {
            renderer.presenter.wait_idle().unwrap();
        }
        second.present(work).unwrap();
    }
    assert_eq!([&renderer.presenter, &second].map(|one| one.presented_count()), [12; 2]);
    renderer.finish((second, depth));
}

#[test]
fn a_frames_own_commands_run_before_its_chain() {
    let mut renderer = Renderer::slow();
    let [uploaded, drawn, seen] = [(); 3].map(|()| renderer.buffer(1));
    for n in 1..10 {
        let frame = renderer.frame();
        renderer.other_pass(&frame, &[Fill(&uploaded, n)]);
        renderer.pass(&frame, &[CopyTo(&uploaded, &drawn)]);
        let work = renderer.then(frame, &[CopyTo(&drawn, &seen)]);
        if n % 3 == 0 {
            work.flush().unwrap();
        }
        renderer.presenter.present(work).unwrap();
        assert_eq!(renderer.value(&seen), n);
    }
    renderer.finish((uploaded, drawn, seen));
}

#[test]
fn work_that_the_app_has_flushed_waited_for_or_dropped_costs_no_rebuild() {
    let mut renderer = Renderer::slow();
    renderer.show(&[]).unwrap();
    for n in 0..12 {
        let frame = renderer.frame();
        assert!(!frame.images_changed());
        let image = frame.image().clone();
        let work = renderer.then(frame, &[Clear(&image)]);
        match n % 3 {
            0 => {
                renderer.presenter.present(work.then_signal_semaphore_and_flush().unwrap()).unwrap()
            }
            1 => {
                let done = work.then_signal_fence_and_flush().unwrap();
                done.wait(None).unwrap();
                renderer.presenter.present(done).unwrap();
            }
            _ => drop(work),
        }
    }
    renderer.finish(());
}

#[test]
fn two_windows_share_an_image_without_waiting_for_another_queue() {
    let mut renderer = Renderer::slow();
    let mut second = renderer.ready.presenter_for(testkit::window(), options()).unwrap();
    let (depth, busy) = (renderer.depth_image(), renderer.buffer(1));
    renderer.driver.set_family_pace(1, Pace::Held);
    let background = renderer.upload(&busy, 1);
    background.flush().unwrap();
    for _ in 0..8 {
        renderer.show(&[Clear(&depth)]).unwrap();
        let frame = second.acquire().unwrap().unwrap();
        second.present(renderer.then(frame, &[Clear(&depth)])).unwrap();
    }
    assert!(renderer.driver.finish_next(1, 0));
    renderer.driver.set_pace(Pace::Lazy);
    drop(background);
    renderer.finish((second, depth, busy));
}
