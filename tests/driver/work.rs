//! Which chains the presenter takes, which it refuses, and what is left after a refusal.

use crate::{
    renderer::{
        Command::{Clear, CopyTo, Fill},
        Renderer,
    },
    support::*,
};
use std::{sync::Arc, thread, time::Duration};
use testkit::{Pace, Simulation};
use vkstage::{
    Error, queue,
    vulkano::{
        command_buffer::PrimaryCommandBufferAbstract,
        swapchain::{PresentMode, SwapchainPresentInfo},
        sync::{self, GpuFuture, Sharing},
    },
};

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
fn a_frames_own_passes_run_before_its_chain() {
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
fn a_refusal_of_a_frames_own_passes_is_heard_through_any_chain() {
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
