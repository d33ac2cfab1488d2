//! Images that no work has used yet.

use super::*;

#[test]
fn a_new_image_is_usable_after_its_first_frame_has_failed_in_any_way() {
    use ImageUsage as Usage;
    let mut renderer = Renderer::slow();
    let held = renderer.buffer(1);
    let borrowed = held.read().unwrap();
    let usages = [
        Usage::empty(),
        Usage::SAMPLED,
        Usage::SAMPLED | Usage::INPUT_ATTACHMENT,
        Usage::COLOR_ATTACHMENT,
        Usage::COLOR_ATTACHMENT | Usage::SAMPLED,
        Usage::STORAGE,
    ];
    for (usage, failure) in usages.into_iter().flat_map(|usage| (0..4).map(move |n| (usage, n))) {
        let (image, depth) = (image(&renderer, usage, 1), renderer.depth_image());
        let frame = renderer.frame();
        if failure == 0 {
            renderer.other_pass(&frame, &[Fill(&held, 1)]);
        }
        let mut first_use = commands(&renderer.ready);
        add(first_use.clear_color_image(fill_layer(&image, 0, 1)).unwrap(), &[Clear(&depth)]);
        frame.execute(renderer.ready.graphics_queue(), first_use.build().unwrap());
        match failure {
            1 => renderer.pass(&frame, &[Fill(&held, 1)]),
            2 => frame.execute(&renderer.other_queue, commands(&renderer.ready).build().unwrap()),
            _ => {}
        }
        if failure == 3 {
            drop(frame)
        } else {
            drop(renderer.presenter.present(frame).unwrap_err())
        }

        // Reading first, which leaves vulkano's record of the layout as it is.
        layers(&mut renderer, &image);
        let frame = renderer.frame();
        add(
            frame.record().unwrap().clear_color_image(fill_layer(&image, 0, 2)).unwrap(),
            &[Clear(&depth)],
        );
        renderer.presenter.present(frame).unwrap();
        assert_eq!(layers(&mut renderer, &image), [2]);
    }
    assert_eq!(*borrowed, [0]);
    drop(borrowed);
    renderer.finish(held);
}

#[test]
fn a_frames_passes_can_share_new_images_with_its_chain() {
    let mut renderer = Renderer::slow();
    let (colour, depth) = (image(&renderer, ImageUsage::SAMPLED, 1), renderer.depth_image());
    let seen = renderer.buffer(1);
    for value in 1..=3 {
        let frame = renderer.frame();
        frame.record().unwrap().clear_color_image(fill_layer(&colour, 0, value)).unwrap();
        renderer.pass(&frame, &[Clear(&depth)]);

        let queue = renderer.ready.graphics_queue().clone();
        let allocator = renderer.ready.command_buffer_allocator().clone();
        let mut overlay =
            Commands::primary(allocator, 0, CommandBufferUsage::OneTimeSubmit).unwrap();
        let copy = CopyImageToBufferInfo::image_buffer(colour.clone(), seen.clone());
        add(overlay.copy_image_to_buffer(copy).unwrap(), &[Clear(&depth)]);
        let chain = frame.then_execute(queue, overlay.build().unwrap()).unwrap();

        let (_, log) = logged_from(log::Level::Warn, || renderer.presenter.present(chain).unwrap());
        assert_eq!(log.contains("may not see"), value == 1, "{log}");
        assert!(renderer.value(&seen) == value || value == 1);
    }
    renderer.finish((colour, depth, seen));
}

#[test]
fn a_new_image_can_be_filled_a_layer_at_a_time() {
    let mut renderer = Renderer::slow();
    let image = image(&renderer, ImageUsage::SAMPLED, 4);
    for layers in [0..2, 2..3, 3..4] {
        let frame = renderer.frame();
        for layer in layers {
            frame
                .record()
                .unwrap()
                .clear_color_image(fill_layer(&image, layer, layer + 1))
                .unwrap();
        }
        renderer.presenter.present(frame).unwrap();
    }
    assert_eq!(layers(&mut renderer, &image), [1, 2, 3, 4]);
    renderer.finish(image);
}
