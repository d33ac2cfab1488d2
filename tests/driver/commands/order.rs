//! The order in which work runs, and what it waits for.

use super::*;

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
