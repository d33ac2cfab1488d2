//! The simulated GPU does what the tests of the presenter rest on.

use crate::{
    renderer::{
        Command::{Clear, CopyTo, Fill},
        Renderer,
    },
    support::*,
};
use ash::vk;
use std::{
    sync::Arc,
    thread,
    time::{Duration, Instant},
};
use testkit::{Fault, Pace, Simulation};
use vkstage::vulkano::{
    VulkanError,
    command_buffer::{
        CommandBufferSubmitInfo, CopyImageToBufferInfo, SemaphoreSubmitInfo, SubmitInfo,
    },
    device::{DeviceOwned, Queue},
    sync::{fence::Fence, semaphore::Semaphore},
};

const MOMENT: Duration = Duration::from_millis(30);

/// Submits with none of vulkano's checks. The caller keeps all that `info` holds until it has run.
fn submit(queue: &Arc<Queue>, info: &SubmitInfo) -> Arc<Fence> {
    let fence = Arc::new(Fence::new(queue.device().clone(), Default::default()).unwrap());
    let infos = std::slice::from_ref(info);
    // SAFETY: the fence is new, and the simulated GPU runs one batch at a time.
    queue.with(|mut queue| unsafe { queue.submit_unchecked(infos, Some(&fence)) }).unwrap();
    fence
}

#[test]
fn only_a_semaphore_makes_one_queue_wait_for_another() {
    for has_semaphore in [true, false] {
        let renderer = Renderer::slow();
        let (graphics, other) = (renderer.ready.graphics_queue(), &renderer.other_queue);
        let [filled, seen] = [(); 2].map(|()| renderer.buffer(1));
        let batch = |queue, command| SubmitInfo {
            command_buffers: vec![CommandBufferSubmitInfo::new(renderer.record(queue, &[command]))],
            ..Default::default()
        };
        let mut fill = batch(other, Fill(&filled, 7));
        let mut copy = batch(graphics, CopyTo(&filled, &seen));
        if has_semaphore {
            let semaphore = Semaphore::new(other.device().clone(), Default::default()).unwrap();
            fill.signal_semaphores.push(SemaphoreSubmitInfo::new(Arc::new(semaphore)));
            copy.wait_semaphores.clone_from(&fill.signal_semaphores);
        }
        let fences = [submit(other, &fill), submit(graphics, &copy)];
        assert!(!fences[1].is_signaled().unwrap());
        fences[1].wait(None).unwrap();
        assert_eq!(*seen.read().unwrap(), [if has_semaphore { 7 } else { 0 }]);
        assert_eq!(fences[0].is_signaled().unwrap(), has_semaphore);
        fences[0].wait(None).unwrap();
    }
}

#[test]
fn timed_work_takes_its_time_and_holds_up_no_other_queue() {
    let renderer = Renderer::new(|machine| machine, options());
    renderer.driver.set_pace(Pace::Takes(MOMENT));
    renderer.driver.set_family_pace(1, Pace::Takes(Duration::from_secs(3600)));
    let queues = [&renderer.other_queue, renderer.ready.graphics_queue()];
    let batches = queues.map(|queue| {
        let fill = || renderer.record(queue, &[Fill(&renderer.buffer(1), 1)]);
        let command_buffers = [fill(), fill()].map(|one| CommandBufferSubmitInfo::new(one)).into();
        SubmitInfo { command_buffers, ..Default::default() }
    });
    let began = Instant::now();
    let [long, short] = [0, 1].map(|at| submit(queues[at], &batches[at]));
    short.wait(None).unwrap();
    assert!(began.elapsed() >= 2 * MOMENT && !long.is_signaled().unwrap());
    renderer.driver.finish_work();
    assert!(long.is_signaled().unwrap());
}

#[test]
fn a_wait_for_held_work_lasts_until_it_is_finished_or_the_device_is_lost() {
    for outcome in [Ok(()), Err(VulkanError::DeviceLost)] {
        let Renderer { driver, ready, .. } = &Renderer::slow();
        driver.set_pace(Pace::Held);
        let fence = submit(ready.graphics_queue(), &SubmitInfo::default());
        assert_eq!(fence.wait(Some(MOMENT)), Err(VulkanError::Timeout));
        thread::scope(|scope| {
            let waiting = scope.spawn(|| fence.wait(None));
            thread::sleep(MOMENT);
            assert!(!waiting.is_finished());
            driver.set_pace(Pace::Instant);
            if outcome.is_ok() {
                driver.finish_work()
            } else {
                driver.lose_devices()
            }
            assert_eq!(waiting.join().unwrap(), outcome);
        });

        let (next, mut presenter) = start(on(driver).unwrap());
        show(&mut presenter);
        finish(next, presenter);
        assert_eq!(fence.wait(None), outcome);
    }
}

#[test]
fn destroying_what_unfinished_work_uses_is_a_validation_error() {
    let Renderer { ready, .. } = &Renderer::slow();
    drop(submit(ready.graphics_queue(), &SubmitInfo::default()));
    let messages = format!("{:?}", ready.messages().take());
    assert!(messages.contains("simulated driver found that vkDestroyFence"), "{messages}");
}

#[test]
fn a_change_of_layout_from_undefined_wipes_an_image() {
    let renderer = Renderer::slow();
    let (queue, depth) = (renderer.ready.graphics_queue(), renderer.depth_image());
    let seen = renderer.buffer(32);
    let mut read = commands(&renderer.ready);
    read.copy_image_to_buffer(CopyImageToBufferInfo::image_buffer(depth.clone(), seen.clone()))
        .unwrap();
    let read = read.build().unwrap();
    for commands in [renderer.record(queue, &[Clear(&depth)]), read] {
        let command_buffers = vec![CommandBufferSubmitInfo::new(commands)];
        submit(queue, &SubmitInfo { command_buffers, ..Default::default() }).wait(None).unwrap();
    }
    assert_ne!(seen.read().unwrap()[0], 0);
}

#[test]
fn a_fault_can_pass_with_time() {
    let Renderer { driver, ready, .. } = &Renderer::slow();
    let make = || Fence::new(ready.device().clone(), Default::default()).is_ok();
    let fault = Fault::new("vkCreateFence", vk::Result::ERROR_OUT_OF_HOST_MEMORY);
    driver.fail(fault.lasting(MOMENT));
    assert!(!make());
    thread::sleep(MOMENT);
    assert!(make());
}

#[test]
fn a_device_extension_can_be_hidden() {
    let has_it = |machine| {
        let selected = simulate(machine).1.select().unwrap().build().unwrap();
        selected.physical_device().supported_extensions().khr_maintenance2
    };
    assert!(has_it(Simulation::new()));
    assert!(!has_it(Simulation::new().without(vk::KHR_MAINTENANCE2_NAME)));
}
