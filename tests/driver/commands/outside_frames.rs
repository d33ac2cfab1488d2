//! `Ready::submit`.

use super::*;
use vkstage::vulkano::command_buffer::CopyBufferInfo;

#[test]
fn a_frame_follows_the_upload_that_it_uses_and_no_later_work_on_that_queue() {
    let mut renderer = Renderer::slow();
    let [uploaded, busy, seen] = [(); 3].map(|()| renderer.buffer(1));
    renderer.driver.set_pace(Pace::Held);
    submit(&renderer, &renderer.other_queue, &[Fill(&uploaded, 4)]);
    let baking = submit(&renderer, &renderer.other_queue, &[Fill(&busy, 1)]);
    for _ in 0..2 {
        renderer.draw(&[CopyTo(&uploaded, &seen)]).unwrap();
    }
    run_queue(&renderer, 0);
    drop(renderer.frame());
    assert!(!baking.is_done().unwrap());
    assert_eq!(*seen.read().unwrap(), [4]);
    run_all(&renderer);
    renderer.finish((uploaded, busy, seen));
}

#[test]
fn a_submission_follows_the_frame_that_it_uses_and_no_later_frame() {
    let mut renderer = Renderer::slow();
    let [drawn, later, seen] = [(); 3].map(|()| renderer.buffer(1));
    submit(&renderer, &renderer.other_queue, &[]);
    renderer.driver.set_pace(Pace::Held);
    renderer.draw(&[Fill(&drawn, 4)]).unwrap();
    renderer.draw(&[Fill(&later, 1)]).unwrap();
    let reading = submit(&renderer, &renderer.other_queue, &[CopyTo(&drawn, &seen)]);
    assert!(!reading.is_done().unwrap() && seen.read().is_err());
    run_queue(&renderer, 1);
    assert!(reading.is_done().unwrap() && later.read().is_err());
    assert_eq!([&seen, &drawn].map(|buffer| buffer.write().unwrap()[0]), [4, 4]);
    run_all(&renderer);
    renderer.finish((drawn, later, seen));
}

#[test]
fn a_simulation_on_images_runs_a_step_ahead_of_the_frame_that_draws_it() {
    let mut renderer = Renderer::slow();
    renderer.presenter.set_frames_in_flight(3).unwrap();
    let states = [(); 2].map(|()| image(&renderer, ImageUsage::STORAGE, 1));
    submit_fill(&renderer, &states[0], 0, 7).wait().unwrap();
    renderer.driver.set_pace(Pace::Held);
    let mut seen = Vec::new();
    for n in 0..8 {
        let copy = CopyImageInfo::images(states[n % 2].clone(), states[1 - n % 2].clone());
        let copy = CopyImageInfo { src_image_layout: ImageLayout::General, ..copy };
        renderer
            .ready
            .submit(&renderer.other_queue, |commands| {
                commands.copy_image(copy)?;
                Ok(())
            })
            .unwrap();
        // The step needs the frame before last, which read what it overwrites, and not the last one.
        run_queue(&renderer, 1);
        seen.push(renderer.buffer(1));
        let read = read_layers(&states[1 - n % 2], &seen[n]);
        draw_with(&mut renderer, |commands| _ = commands.copy_image_to_buffer(read).unwrap())
            .unwrap();
        assert!(n < 1 || seen[n - 1].read().is_err(), "{n}");
        assert!(n < 2 || *seen[n - 2].read().unwrap() == [7], "{n}");
    }
    run_all(&renderer);
    renderer.finish((states, seen));
}

#[test]
fn a_simulation_on_mapped_buffers_waits_for_no_frame_that_it_could_overlap() {
    let mut renderer = Renderer::slow();
    let states = [(); 2].map(|()| renderer.buffer(1));
    states[0].write().unwrap()[0] = 7;
    let seen = [(); 8].map(|()| renderer.buffer(1));
    for n in 0..8 {
        let step =
            submit(&renderer, &renderer.other_queue, &[CopyTo(&states[n % 2], &states[1 - n % 2])]);
        step.wait().unwrap();
        assert!(n < 1 || seen[n - 1].read().is_err(), "{n}");
        renderer.draw(&[CopyTo(&states[1 - n % 2], &seen[n])]).unwrap();
    }
    assert!(seen.iter().all(|buffer| renderer.value(buffer) == 7));
    renderer.finish((states, seen));
}

#[test]
fn two_threads_that_read_the_same_buffers_do_not_deadlock() {
    let renderer = Renderer::new(|machine| machine, options());
    let sources: Vec<_> = (0..32).map(|_| renderer.buffer(1)).collect();
    sources.iter().for_each(|source| source.write().unwrap()[0] = 9);
    let ready = &renderer.ready;
    thread::scope(|scope| {
        for queue in [ready.graphics_queue(), &renderer.other_queue] {
            let (sources, seen) = (&sources, renderer.buffer(32));
            scope.spawn(move || {
                for _ in 0..50 {
                    let copying = ready.submit(queue, |commands| {
                        for (at, source) in (0..).zip(sources) {
                            let word = seen.clone().slice(at..=at);
                            commands.copy_buffer(CopyBufferInfo::buffers(source.clone(), word))?;
                        }
                        Ok(())
                    });
                    copying.unwrap().wait().unwrap();
                    assert_eq!(std::mem::take(&mut seen.write().unwrap()[31]), 9);
                }
            });
        }
    });
    renderer.finish(sources);
}

#[cfg(feature = "compute")]
#[test]
fn it_needs_no_window_and_its_handle_may_outlive_the_ready() {
    let driver = Simulation::new().slow().start();
    let builder = validated().library(driver.library()).compute_only().unwrap();
    let ready = builder.select().unwrap().build().unwrap();
    let submission = ready.submit(ready.compute_queue(), |_| Ok(())).unwrap();
    drop(submission.clone());
    assert!(!submission.is_done().unwrap());
    let messages = ready.messages().clone();
    drop(ready);
    assert_eq!(driver.live(), [].into());
    assert!(submission.is_done().unwrap() && submission.wait().is_ok());
    assert_valid(&messages);
}

#[test]
fn a_lost_device_is_an_error_for_every_handle_whichever_sees_it_first() {
    let renderer = Renderer::slow();
    let buffer = renderer.buffer(1);
    let done = submit(&renderer, &renderer.other_queue, &[]);
    done.wait().unwrap();
    let [first, second] =
        [1, 2].map(|n| submit(&renderer, &renderer.other_queue, &[Fill(&buffer, n)]));
    renderer.driver.lose_devices();
    let late = renderer.ready.submit(&renderer.other_queue, |_| Ok(()));
    for outcome in [late.map(drop), second.wait(), first.is_done().map(drop), first.wait()] {
        assert!(matches!(outcome, Err(Error::DeviceLost(_))), "{outcome:?}");
    }
    assert!(done.is_done().unwrap());
    let Renderer { ready, presenter, other_queue, driver } = renderer;
    finish(ready, (presenter, other_queue, buffer));
    assert_eq!(driver.live(), [].into());
}

#[test]
fn a_handle_is_an_error_once_its_ready_has_given_up_on_a_hung_gpu() {
    let (driver, builder) = simulate(Simulation::new());
    let ready = builder.select().unwrap().build().unwrap();
    driver.set_pace(Pace::Held);
    let submission = ready.submit(ready.graphics_queue(), |_| Ok(())).unwrap();
    drop(ready);
    assert!(submission.wait().is_err() && submission.is_done().is_err());
    driver.finish_work();
}

#[test]
fn the_closure_takes_any_error_and_then_nothing_runs() {
    type Sendable = Box<dyn std::error::Error + Send + Sync>;
    let renderer = Renderer::slow();
    let (ready, buffer) = (&renderer.ready, renderer.buffer(1));
    let errors = [0, 1, 2, 3, 4].map(|kind| {
        let submitted = ready.submit(ready.graphics_queue(), |commands| {
            commands.fill_buffer(buffer.clone(), 1)?;
            match kind {
                0 => Err(Box::<dyn std::error::Error>::from("no such level"))?,
                1 => Err(Sendable::from("no such texture"))?,
                2 => _ = "x".parse::<u32>()?,
                3 => _ = ready.queue_at(9, 0)?,
                _ => _ = commands.end_render_pass(Default::default())?,
            }
            Ok(())
        });
        submitted.unwrap_err()
    });
    assert!(matches!(errors[3], Error::NoSuchQueue { .. }));
    let words = ["no such level", "no such texture", "invalid digit", "family 9", "render pass"];
    for (error, words) in errors.iter().zip(words) {
        assert!(error.to_string().contains(words), "{error}");
    }
    ready.wait_idle().unwrap();
    assert_eq!(*buffer.read().unwrap(), [0]);
    renderer.finish(buffer);
}

#[test]
fn it_refuses_a_guard_a_swapchain_image_and_another_devices_queue() {
    let mut renderer = Renderer::slow();
    let (held, frame) = (renderer.buffer(1), renderer.frame());
    let try_submit = |queue, command| {
        let submitted = renderer.ready.submit(queue, |builder| {
            add(builder, &[command]);
            Ok(())
        });
        submitted.map(drop)
    };
    let (graphics, borrowed) = (renderer.ready.graphics_queue(), held.read().unwrap());
    assert_unavailable(try_submit(graphics, Fill(&held, 1)), &["drop the guard"]);
    drop(borrowed);
    assert_unavailable(try_submit(graphics, Clear(frame.image())), &["only in the frame"]);
    let foreign = with_surface().select().unwrap().build().unwrap();
    let refused = try_submit(foreign.graphics_queue(), Fill(&held, 1));
    assert!(matches!(refused, Err(Error::InvalidSetting { .. })), "{refused:?}");
    finish(foreign, ());
    drop(frame);
    renderer.finish(held);
}
