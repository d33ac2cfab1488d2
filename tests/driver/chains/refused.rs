//! Which chains the presenter refuses, and what is left after a refusal.

use super::*;

#[test]
fn work_that_would_race_with_the_cpu_is_refused_in_any_command_buffer() {
    let mut renderer = Renderer::slow();
    let [held, free] = [(); 2].map(|()| renderer.buffer(1));
    for position in 0..3 {
        let borrowed = held.read().unwrap();
        // The GPU may read what the CPU reads. That must not vouch for a later write.
        renderer.show(&[CopyTo(&held, &free)]).unwrap();
        let mut work = renderer.frame().boxed();
        for pass in 0..3 {
            let command = if pass == position { Fill(&held, 7) } else { CopyTo(&held, &free) };
            work = renderer.then(work, &[command]);
        }
        let error = renderer.presenter.present(work).unwrap_err();
        renderer.ready.wait_idle().unwrap();
        assert_eq!(*borrowed, [0]);
        let text = error.to_string();
        assert!(matches!(error, Error::ResourceUnavailable { .. }), "{text}");
        for part in ["bytes 0..4 of the buffer", "in `fill_buffer`", "drop the guard"] {
            assert!(text.contains(part), "{text}");
        }
    }

    renderer.presenter.wait_idle().unwrap();
    let borrowed = held.write().unwrap();
    let refused = renderer.show(&[CopyTo(&held, &free)]);
    assert!(matches!(refused, Err(Error::ResourceUnavailable { .. })), "{refused:?}");
    drop(borrowed);

    renderer.show(&[Fill(&held, 7)]).unwrap();
    renderer.presenter.wait_idle().unwrap();
    assert_eq!(*held.read().unwrap(), [7]);
    renderer.finish((held, free));
}

#[test]
fn the_cpu_and_the_gpu_may_hold_different_parts_of_a_buffer() {
    let mut renderer = Renderer::slow();
    let whole = renderer.buffer(64);
    let (front, back) = whole.clone().split_at(32);
    let borrowed = back.read().unwrap();
    for value in 1..4 {
        renderer.show(&[Fill(&front, value)]).unwrap();
    }
    assert!(matches!(renderer.show(&[Fill(&whole, 9)]), Err(Error::ResourceUnavailable { .. })));
    renderer.presenter.wait_idle().unwrap();
    assert_eq!((front.read().unwrap()[0], borrowed[0]), (3, 0));
    drop(borrowed);
    renderer.finish((whole, front, back));
}

#[test]
fn frames_are_valid_after_refusing_one_that_was_joined_to_an_upload() {
    let mut renderer = Renderer::slow();
    let [held, seen] = [(); 2].map(|()| renderer.buffer(1));
    for n in 0..8 {
        let is_refused = n % 2 == 0;
        let uploaded = renderer.buffer(1);
        let upload = renderer.upload(&uploaded, n);
        if n < 4 {
            upload.flush().unwrap();
        }
        let joined = renderer.frame().join(upload);
        let work = renderer.then(joined, &[CopyTo(&uploaded, &seen), Fill(&held, 1)]);
        drop(uploaded);
        let borrowed = is_refused.then(|| held.read().unwrap());
        assert_eq!(renderer.presenter.present(work).is_err(), is_refused);
        drop(borrowed);
        renderer.presenter.wait_idle().unwrap();
        assert!(is_refused || *seen.read().unwrap() == [n]);
    }
    renderer.finish((held, seen));
}

#[test]
fn a_refusal_unlocks_the_parts_that_end_in_a_fence_and_no_others() {
    let mut renderer = Renderer::slow();
    let [held, fenced, uploaded] = [(); 3].map(|()| renderer.buffer(1));
    let frame = renderer.frame();
    let first = renderer.then(frame, &[Fill(&fenced, 1)]).then_signal_fence();
    let work = renderer.then(first.join(renderer.upload(&uploaded, 2)), &[Fill(&held, 3)]);
    let borrowed = held.read().unwrap();
    assert!(renderer.presenter.present(work).is_err());
    drop(borrowed);
    assert!(*fenced.read().unwrap() == [1] && uploaded.read().is_err());

    renderer.show(&[CopyTo(&uploaded, &held)]).unwrap();
    renderer.presenter.wait_idle().unwrap();
    assert_eq!(*held.read().unwrap(), [2]);
    renderer.finish((held, fenced, uploaded));
}

#[test]
fn an_image_whose_first_use_was_refused_can_be_used_later() {
    let mut renderer = Renderer::slow();
    let depth = renderer.depth_image();
    let held = renderer.buffer(1);
    let borrowed = held.read().unwrap();
    assert!(renderer.show(&[Clear(&depth), Fill(&held, 1)]).is_err());
    drop(borrowed);
    for _ in 0..3 {
        renderer.show(&[Clear(&depth)]).unwrap();
    }
    renderer.finish((depth, held));
}

#[test]
fn work_on_an_image_that_is_not_acquired_is_refused() {
    let mut renderer = Renderer::slow();
    let frame = renderer.frame();
    let views = renderer.presenter.views();
    let other = views[(frame.index() + 1) % views.len()].image().clone();
    let work = renderer.then(frame, &[Clear(&other)]);
    let error = renderer.presenter.present(work).unwrap_err();
    assert!(error.to_string().contains("it is not this frame's image"), "{error}");
    renderer.finish(other);
}

#[test]
fn work_that_presents_the_frame_itself_is_refused() {
    let mut renderer = Renderer::slow();
    for ending in 0..3 {
        let frame = renderer.frame();
        let swapchain = renderer.presenter.swapchain().unwrap().clone();
        let info = SwapchainPresentInfo::swapchain_image_index(swapchain, frame.index() as u32);
        let image = frame.image().clone();
        let drawn = renderer.then(frame, &[Clear(&image)]).then_signal_semaphore();
        let presented = drawn.then_swapchain_present(renderer.ready.graphics_queue().clone(), info);
        let work = match ending {
            0 => presented.boxed(),
            1 => presented.then_signal_fence().boxed(),
            _ => presented.then_signal_fence_and_flush().unwrap().boxed(),
        };
        renderer.driver.take_calls();
        let refused = renderer.presenter.present(work);
        assert!(matches!(refused, Err(Error::PresentInWork)), "{ending}: {refused:?}");
        let calls = renderer.driver.take_calls();
        assert_eq!(calls.contains(&"vkQueuePresent"), ending == 1);
    }
    renderer.finish(());
}

#[test]
fn an_unrelated_future_is_refused_after_the_frames_work_is_flushed() {
    let mut renderer = Renderer::slow();
    let frame = renderer.frame();
    let image = frame.image().clone();
    let work = renderer.then(frame, &[Clear(&image)]).then_signal_semaphore_and_flush().unwrap();
    let unrelated = renderer.presenter.present(sync::now(renderer.ready.device().clone()));
    assert!(matches!(unrelated, Err(Error::FrameNotInWork)));
    renderer.presenter.present(work).unwrap();
    renderer.finish(image);
}

#[test]
fn work_may_end_on_another_family_only_if_it_shares_the_images() {
    for is_shared in [false, true] {
        let options = if is_shared { options().shared_with(queue::family(1)) } else { options() };
        let mut renderer = Renderer::new(Simulation::slow, options);
        let queue = renderer.other_queue.clone();
        for _ in 0..4 {
            let frame = renderer.frame();
            let clear = renderer.record(&queue, &[Clear(frame.image())]);
            match renderer.presenter.present(frame.then_execute(queue.clone(), clear).unwrap()) {
                Ok(()) => assert!(is_shared),
                Err(Error::ImageNotShared { family: 1, .. }) => assert!(!is_shared),
                Err(error) => panic!("{error}"),
            }
        }
        let sharing = renderer.presenter.swapchain().unwrap().image_sharing();
        assert_eq!(matches!(sharing, Sharing::Concurrent(both) if both[..] == [0, 1]), is_shared);
        renderer.finish(queue);
    }
}

#[test]
fn work_that_vulkano_drops_as_it_fails_is_not_taken_for_done() {
    let mut renderer = Renderer::slow();
    let (depth, seen) = (renderer.depth_image(), renderer.buffer(1));
    for _ in 0..8 {
        renderer.show(&[Clear(&depth)]).unwrap();
    }
    let frame = renderer.frame();
    let first = renderer.then(renderer.then(frame, &[Clear(&depth)]), &[]).then_signal_semaphore();
    let work = renderer.then(first, &[Fill(&seen, 1)]).then_signal_fence();
    let presented = renderer.presenter.present(work);
    renderer.presenter.wait_idle().unwrap();
    assert_eq!(presented.is_ok(), *seen.read().unwrap() == [1], "{presented:?}");
    renderer.finish((depth, seen));
}

#[test]
fn work_on_an_image_of_an_earlier_swapchain_is_refused() {
    let mut renderer = Renderer::slow();
    let frame = renderer.frame();
    let stale = frame.image().clone();
    renderer.presenter.present(renderer.then(frame, &[Clear(&stale)])).unwrap();
    renderer.presenter.set_present_modes([PresentMode::Mailbox]);
    let error = renderer.show(&[Clear(&stale)]).unwrap_err();
    assert!(error.to_string().contains("it is not this frame's image"), "{error}");
    renderer.finish(stale);
}

#[test]
fn a_refusal_of_a_frames_own_commands_is_heard_through_any_chain() {
    let mut renderer = Renderer::slow();
    let held = renderer.buffer(1);
    let borrowed = held.read().unwrap();
    for form in 0..3 {
        let frame = renderer.frame();
        renderer.pass(&frame, &[Fill(&held, 7)]);
        let work = if form == 0 { frame.boxed() } else { renderer.then(frame, &[]) };
        if form == 2 {
            work.flush().unwrap();
        }
        let refused = renderer.presenter.present(work);
        assert!(matches!(refused, Err(Error::ResourceUnavailable { .. })), "{form}: {refused:?}");
    }
    assert_eq!(*borrowed, [0]);
    drop(borrowed);
    renderer.finish(held);
}

#[test]
fn a_guard_that_is_taken_while_present_waits_is_seen() {
    let mut renderer = Renderer::slow();
    let [shared, seen] = [(); 2].map(|()| renderer.buffer(1));
    renderer.driver.set_family_pace(1, Pace::Held);
    let queue = renderer.other_queue.clone();
    let reader = renderer.record(&queue, &[CopyTo(&shared, &seen)]).execute(queue).unwrap();
    reader.flush().unwrap();
    let frame = renderer.frame();
    let work = renderer.then(frame, &[Fill(&shared, 7)]);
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
        let presented = renderer.presenter.present(work);
        (borrower.join().unwrap(), presented)
    });
    assert!(matches!(presented, Err(Error::ResourceUnavailable { .. })), "{presented:?}");
    assert_eq!(*borrowed, [0]);
    drop((borrowed, reader));
    renderer.finish((shared, seen));
}
