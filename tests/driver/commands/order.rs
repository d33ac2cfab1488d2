//! The order in which work runs, and what it waits for.

use super::*;

#[test]
fn command_buffers_run_in_the_order_they_were_started_in_on_any_queue_with_no_wait() {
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
fn a_frame_reads_an_array_without_a_wait_for_the_frame_that_writes_one_layer() {
    for family in [0, 1] {
        let mut renderer = Renderer::slow();
        let (array, seen) = (image(&renderer, ImageUsage::STORAGE, 2), renderer.buffer(2));
        submit_fill(&renderer, &array, 0, 1);
        submit_fill(&renderer, &array, 1, 1).wait().unwrap();
        renderer.driver.set_pace(Pace::Held);
        let frame = renderer.frame();
        let writing = frame.record_on(renderer.ready.queue_at(family, 0).unwrap());
        writing.unwrap().clear_color_image(fill_layer(&array, 1, 2)).unwrap();
        renderer.presenter.present(frame).unwrap();
        draw_with(&mut renderer, |it| {
            _ = it.copy_image_to_buffer(read_layers(&array, &seen)).unwrap()
        })
        .unwrap();
        run_queue(&renderer, 0);
        run_all(&renderer);
        renderer.presenter.wait_idle().unwrap();
        assert_eq!(*seen.read().unwrap(), [1, 2]);
        renderer.finish((array, seen));
    }
}

#[test]
fn nothing_overwrites_what_the_apps_own_work_on_another_queue_has_yet_to_read() {
    let mut renderer = Renderer::slow();
    let queues = [renderer.ready.graphics_queue().clone(), renderer.other_queue.clone()];
    // The app's read is on `reader`, and the write that must not overtake it is on the other family.
    for (earlier_frame_writes, has_finished, reader) in
        [(false, false, 1), (false, true, 1), (true, true, 1), (true, false, 0)]
    {
        let shared = image(&renderer, ImageUsage::STORAGE, 1);
        let [seen_by_frame, seen_by_app] = [(); 2].map(|()| renderer.buffer(1));
        submit_fill(&renderer, &shared, 0, 1);
        submit(&renderer, &queues[1], &[]);
        renderer.ready.wait_idle().unwrap();
        renderer.driver.set_pace(Pace::Held);
        let earlier = draw_with(&mut renderer, |commands| match earlier_frame_writes {
            true => _ = commands.clear_color_image(fill_layer(&shared, 0, 1)).unwrap(),
            false => {
                _ = commands.copy_image_to_buffer(read_layers(&shared, &seen_by_frame)).unwrap()
            }
        });
        earlier.unwrap();
        let frame = renderer.frame();
        if has_finished {
            run_queue(&renderer, 0);
        }

        let allocator = renderer.ready.command_buffer_allocator().clone();
        let mut own =
            Commands::primary(allocator, reader, CommandBufferUsage::OneTimeSubmit).unwrap();
        own.copy_image_to_buffer(read_layers(&shared, &seen_by_app)).unwrap();
        let own = own.build().unwrap().execute(queues[reader as usize].clone()).unwrap();
        let own = own.then_signal_fence_and_flush().unwrap();

        let writing = frame.record_on(&queues[1 - reader as usize]).unwrap();
        writing.clear_color_image(fill_layer(&shared, 0, 2)).unwrap();
        let presented = renderer.presenter.present(frame);
        run_queue(&renderer, 1 - reader);
        run_all(&renderer);
        own.wait(None).unwrap();
        assert_eq!(renderer.value(&seen_by_app), 1);
        if has_finished {
            assert_unavailable(presented, &["wait for that work"]);
        } else {
            assert_eq!(layers(&mut renderer, &shared), [2], "{presented:?}");
        }
    }
    renderer.finish(queues);
}

#[test]
fn frames_that_take_turns_at_two_images_do_not_wait_for_work_in_the_background() {
    let mut renderer = Renderer::slow();
    let history = [(); 2].map(|()| image(&renderer, ImageUsage::STORAGE, 1));
    submit_fill(&renderer, &history[0], 0, 5).wait().unwrap();
    let [tracked, untracked] = [(); 2].map(|()| renderer.buffer(1));
    renderer.driver.set_family_pace(1, Pace::Held);
    let background = submit(&renderer, &renderer.other_queue, &[Fill(&tracked, 1)]);
    let own = renderer.upload(&untracked, 1);
    own.flush().unwrap();
    for n in 0..8 {
        let copy = CopyImageInfo::images(history[n % 2].clone(), history[1 - n % 2].clone());
        let copy = CopyImageInfo { src_image_layout: ImageLayout::General, ..copy };
        draw_with(&mut renderer, |commands| _ = commands.copy_image(copy).unwrap()).unwrap();
    }
    assert_eq!(layers(&mut renderer, &history[0]), [5]);
    assert!(!background.is_done().unwrap());
    run_all(&renderer);
    drop(own);
    renderer.finish((history, tracked, untracked));
}

#[test]
fn the_cpu_waits_only_for_the_work_that_holds_part_of_a_mapped_buffer() {
    let mut renderer = Renderer::slow();
    let [whole, seen, busy] = [2, 2, 1].map(|length| renderer.buffer(length));
    let part = submit(&renderer, &renderer.other_queue, &[Fill(&whole.clone().slice(0..1), 3)]);
    let later = submit(&renderer, &renderer.other_queue, &[Fill(&busy, 1)]);
    renderer.draw(&[CopyTo(&whole, &seen)]).unwrap();
    assert!(part.is_done().unwrap() && !later.is_done().unwrap());
    assert_eq!(renderer.value(&seen), 3);
    renderer.finish((whole, seen, busy));
}

#[test]
fn a_wait_for_earlier_work_is_an_error_after_ten_seconds() {
    let mut renderer = Renderer::slow();
    let [shared, seen] = [(); 2].map(|()| renderer.buffer(1));
    renderer.driver.set_pace(Pace::Held);
    let reading = submit(&renderer, &renderer.other_queue, &[CopyTo(&shared, &seen)]);
    let frame = renderer.frame();
    renderer.pass(&frame, &[Fill(&shared, 1)]);
    assert!(!reading.is_done().unwrap());
    let (began, errors) = (
        Instant::now(),
        thread::scope(|scope| {
            let waiting = scope.spawn(|| reading.wait());
            [renderer.presenter.present(frame), waiting.join().unwrap()].map(Result::unwrap_err)
        }),
    );
    assert!((10..13).contains(&began.elapsed().as_secs()), "{:?}", began.elapsed());
    for error in errors.into_iter().chain([reading.is_done().unwrap_err()]) {
        assert!(error.to_string().contains("finished nothing for 10 seconds"), "{error}");
    }
    run_all(&renderer);
    reading.wait().unwrap();
    renderer.finish((shared, seen));
}
