//! The limits that the manual's page on chains states, most of which are vulkano's.

use super::*;
use std::{
    mem,
    panic::{AssertUnwindSafe, catch_unwind},
};

#[test]
fn the_last_command_buffer_before_a_signal_is_not_checked() {
    let mut renderer = Renderer::slow();
    let contested = renderer.buffer(1);
    let not_joined = renderer.upload(&contested, 1);
    not_joined.flush().unwrap();
    let frame = renderer.frame();
    let racing =
        renderer.then(frame, &[Fill(&contested, 2)]).then_signal_fence_and_flush().unwrap();
    renderer.presenter.present(racing).unwrap();
    renderer.presenter.wait_idle().unwrap();
    drop(not_joined);
    assert_eq!(*contested.read().unwrap(), [1]);
    renderer.finish(contested);
}

#[test]
fn the_family_of_an_early_part_is_not_checked() {
    let mut renderer = Renderer::slow();
    let (frame, queue) = (renderer.frame(), renderer.other_queue.clone());
    let clear = renderer.record(&queue, &[Clear(frame.image())]);
    let early = frame.then_execute(queue, clear).unwrap().then_signal_semaphore();
    renderer.presenter.present(renderer.then(early, &[])).unwrap();
    renderer.finish(());
}

#[test]
fn a_dropped_chain_is_run_with_the_frames_own_commands_and_waited_for() {
    let mut renderer = Renderer::slow();
    let [drawn, seen] = [(); 2].map(|()| renderer.buffer(1));
    let frame = renderer.frame();
    renderer.pass(&frame, &[Fill(&drawn, 3)]);
    renderer.driver.take_calls();
    drop(renderer.then(frame, &[CopyTo(&drawn, &seen)]));
    // That call has no time-out.
    assert!(calls(&renderer.driver).contains(&"vkQueueWaitIdle"));
    assert_eq!(*seen.read().unwrap(), [3]);
    renderer.finish((drawn, seen));
}

#[test]
fn a_flush_panics_if_vulkano_refuses_an_access() {
    let mut renderer = Renderer::slow();
    let [shared, seen] = [(); 2].map(|()| renderer.buffer(1));
    renderer.show(&[CopyTo(&shared, &seen)]).unwrap();
    let frame = renderer.frame();
    let work = renderer.then(frame, &[Fill(&shared, 1)]);
    assert!(catch_unwind(AssertUnwindSafe(move || work.flush())).is_err());
    renderer.finish((shared, seen));
}

#[test]
fn dropping_a_frame_that_is_joined_to_a_semaphore_spoils_the_semaphore() {
    let mut renderer = Renderer::slow();
    let buffer = renderer.buffer(1);
    let upload = renderer.upload(&buffer, 1);
    drop(renderer.frame().join(upload));
    assert_valid(renderer.ready.messages());
    drop(renderer.upload(&buffer, 2));
    let messages = format!("{:?}", renderer.ready.messages().take());
    assert!(messages.contains("VkSemaphore"), "{messages}");
}

#[test]
fn a_fence_straight_after_a_semaphore_is_never_signalled() {
    let renderer = Renderer::slow();
    let fence = renderer.upload(&renderer.buffer(1), 1).then_signal_fence_and_flush().unwrap();
    renderer.ready.wait_idle().unwrap();
    let is_signalled = fence.is_signaled();
    // Dropping it would never end.
    mem::forget(fence);
    assert_eq!(is_signalled, Ok(false));
}

#[test]
fn a_refused_chain_costs_a_new_swapchain() {
    let mut renderer = Renderer::slow();
    let held = renderer.buffer(1);
    renderer.show(&[]).unwrap();
    let borrowed = held.read().unwrap();
    assert!(renderer.show(&[Fill(&held, 1)]).is_err());
    drop(borrowed);
    assert!(renderer.frame().images_changed());
    renderer.finish(held);
}

#[test]
fn only_its_own_presenter_unlocks_a_chain() {
    let mut renderer = Renderer::slow();
    let [shared, seen] = [(); 2].map(|()| renderer.buffer(1));
    renderer.show(&[CopyTo(&shared, &seen)]).unwrap();
    renderer.ready.wait_idle().unwrap();
    assert!(seen.read().is_err());
    let fill = |renderer: &Renderer| {
        renderer.ready.submit(renderer.ready.graphics_queue(), |commands| {
            commands.fill_buffer(shared.clone(), 1)?;
            Ok(())
        })
    };
    assert!(matches!(fill(&renderer), Err(Error::ResourceUnavailable { .. })));
    drop(renderer.frame());
    assert!(seen.read().is_ok() && fill(&renderer).is_ok());
    renderer.finish((shared, seen));
}
