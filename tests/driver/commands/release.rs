//! When finished work lets go of its resources, and what the CPU may then do with them.

use super::*;

#[test]
fn either_wait_idle_unlocks_what_frames_and_submissions_used() {
    let mut renderer = Renderer::slow();
    let [drawn, submitted] = [(); 2].map(|()| renderer.buffer(1));
    renderer.draw(&[Fill(&drawn, 1)]).unwrap();
    submit(&renderer, &renderer.other_queue, &[Fill(&submitted, 2)]);
    renderer.ready.wait_idle().unwrap();
    assert_eq!([&drawn, &submitted].map(|buffer| buffer.write().unwrap()[0]), [1, 2]);

    submit(&renderer, &renderer.other_queue, &[Fill(&submitted, 3)]);
    renderer.draw(&[CopyTo(&submitted, &drawn)]).unwrap();
    renderer.presenter.wait_idle().unwrap();
    assert_eq!([&drawn, &submitted].map(|buffer| buffer.write().unwrap()[0]), [3, 3]);
    renderer.finish((drawn, submitted));
}

#[test]
fn dropped_frames_and_dropped_submissions_keep_no_texture_alive() {
    let mut renderer = Renderer::new(|machine| machine, options());
    for n in 0..200 {
        let texture = image(&renderer, ImageUsage::SAMPLED, 1);
        if n < 100 {
            let frame = renderer.frame();
            frame.execute(
                &renderer.other_queue,
                renderer.record(&renderer.other_queue, &[Clear(&texture)]),
            );
        } else {
            submit(&renderer, &renderer.other_queue, &[Clear(&texture)]);
        }
        assert_eq!(renderer.driver.live()["Image"], 1, "{n}");
    }
    drop(renderer.frame());
    assert!(!renderer.driver.live().contains_key("Image"));
    renderer.finish(());
}

#[test]
fn steady_work_on_two_queues_makes_no_more_semaphores_or_fences() {
    let mut renderer = Renderer::slow();
    let [uploaded, seen, unrelated] = [(); 3].map(|()| renderer.buffer(1));
    for n in 0..40 {
        if n == 30 {
            renderer.driver.take_calls();
        }
        submit(&renderer, &renderer.other_queue, &[Fill(&unrelated, n)]);
        submit(&renderer, &renderer.other_queue, &[Fill(&uploaded, n)]);
        renderer.draw(&[CopyTo(&uploaded, &seen)]).unwrap();
    }
    let calls = calls(&renderer.driver);
    assert!(
        !calls.contains(&"vkCreateSemaphore") && !calls.contains(&"vkCreateFence"),
        "{calls:?}"
    );
    renderer.finish((uploaded, seen, unrelated));
}

#[test]
fn a_barrier_to_host_reads_follows_work_that_writes_mapped_memory() {
    let mut renderer = Renderer::slow();
    let buffer = renderer.buffer(1);
    for way in 0..4 {
        renderer.draw(&[]).unwrap();
        show(&mut renderer.presenter);
        renderer.ready.wait_idle().unwrap();
        assert!(!renderer.driver.are_writes_visible_to_host());
        match way {
            0 => renderer.draw(&[Fill(&buffer, 1)]).unwrap(),
            1 => renderer.show(&[Fill(&buffer, 1)]).unwrap(),
            2 => drop(submit(&renderer, &renderer.other_queue, &[Fill(&buffer, 1)])),
            _ => {
                let frame = renderer.frame();
                renderer.other_pass(&frame, &[Fill(&buffer, 1)]);
                renderer.presenter.present(work(frame, |_, _| {})).unwrap();
            }
        }
        renderer.ready.wait_idle().unwrap();
        assert!(renderer.driver.are_writes_visible_to_host(), "{way}");
    }
    renderer.finish(buffer);
}

#[test]
fn a_failure_to_make_any_object_for_a_submission_is_an_error_that_leaves_nothing_locked() {
    for call in ["vkCreateFence", "vkCreateSemaphore", "vkCreateCommandPool"] {
        let mut renderer = Renderer::slow();
        let [first, second] = [(); 2].map(|()| renderer.buffer(1));
        renderer.draw(&[]).unwrap();
        renderer.presenter.wait_idle().unwrap();
        // The app's own futures take the fences that vulkano has pooled.
        let queue = renderer.other_queue.clone();
        let own = [(); 4].map(|()| {
            let future = renderer.record(&queue, &[]).execute(queue.clone()).unwrap();
            future.then_signal_fence_and_flush().unwrap()
        });
        let frame = renderer.frame();
        renderer.other_pass(&frame, &[Fill(&first, 1)]);
        renderer.pass(&frame, &[Fill(&second, 1)]);
        renderer.driver.fail(Fault::new(call, vk::Result::ERROR_OUT_OF_HOST_MEMORY));
        let presented = renderer.presenter.present(frame);
        assert!(
            matches!(&presented, Err(Error::Call(error)) if error.call() == call),
            "{presented:?}"
        );
        assert!(first.write().is_ok() && second.write().is_ok(), "{call}");
        renderer.driver.heal();
        drop(own);
        renderer.finish((first, second, queue));
    }
}

#[test]
fn a_thread_that_waits_for_the_gpu_does_not_keep_another_from_submitting() {
    for waits_after_failure in [true, false] {
        let renderer = Renderer::slow();
        let Renderer { ready, driver, other_queue, .. } = &renderer;
        driver.set_pace(Pace::Held);
        ready.submit(ready.graphics_queue(), |_| Ok(())).unwrap();
        let mut awaited = "vkWaitForFences";
        if waits_after_failure {
            // The second call is the one with the fence.
            let fault = Fault::new("vkQueueSubmit", vk::Result::ERROR_OUT_OF_HOST_MEMORY);
            driver.fail(fault.once_after(1));
            awaited = "vkQueueWaitIdle";
        }
        driver.take_calls();
        thread::scope(|scope| {
            let waiting = scope.spawn(|| match waits_after_failure {
                true => assert!(ready.submit(ready.graphics_queue(), |_| Ok(())).is_err()),
                false => ready.wait_idle().unwrap(),
            });
            while !driver.take_calls().contains(&awaited) {
                thread::sleep(Duration::from_millis(1));
            }
            let queue = if waits_after_failure { other_queue } else { ready.graphics_queue() };
            ready.submit(queue, |_| Ok(())).unwrap();
            assert!(!waiting.is_finished());
            run_all(&renderer);
        });
        renderer.finish(());
    }
}
