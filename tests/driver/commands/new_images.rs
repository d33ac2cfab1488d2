//! Images that no work has used yet.

use super::*;
use crate::rebuilds::switch_mode;
use vkstage::vulkano::{
    command_buffer::{BlitImageInfo, ClearDepthStencilImageInfo},
    image::ImageCreateFlags,
};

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
fn a_frames_own_commands_can_share_new_images_with_its_chain() {
    let mut renderer = Renderer::slow();
    let (colour, depth) = (image(&renderer, ImageUsage::SAMPLED, 2), renderer.depth_image());
    let seen = renderer.buffer(2);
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

#[test]
fn an_overlay_that_is_built_first_does_not_wipe_the_scene_from_a_new_swapchain_image() {
    let mut renderer = Renderer::slow();
    let queue = renderer.ready.graphics_queue().clone();
    let pixel = renderer.buffer(1);
    for n in 0..16 {
        if n % 4 == 0 {
            switch_mode(&mut renderer.presenter);
        }
        let frame = work(renderer.frame(), |_, _| {});
        let mut copy = CopyImageToBufferInfo::image_buffer(frame.image().clone(), pixel.clone());
        copy.regions[0].image_extent = [1; 3];
        let mut overlay = commands(&renderer.ready);
        overlay.copy_image_to_buffer(copy).unwrap();
        let overlay = overlay.build().unwrap();
        if n < 8 {
            frame.execute(&queue, overlay);
            renderer.presenter.present(frame).unwrap();
        } else {
            renderer
                .presenter
                .present(frame.then_execute(queue.clone(), overlay).unwrap())
                .unwrap();
        }
        assert_eq!(renderer.value(&pixel).to_le_bytes(), [0, 0, 255, 255], "frame {n}");
    }
    renderer.finish((queue, pixel));
}

#[test]
fn command_buffers_that_are_built_for_each_slot_with_one_new_image_run_in_any_order() {
    let mut renderer = Renderer::slow();
    let queue = renderer.ready.graphics_queue().clone();
    let seen = renderer.buffer(1);
    // With an odd number of frames in a round, each slot has a turn to be first.
    for first_slot in [0, 1] {
        let target = image(&renderer, ImageUsage::STORAGE, 1);
        let by_slot = [0, 1].map(|slot| {
            let allocator = renderer.ready.command_buffer_allocator().clone();
            let mut builder =
                Commands::primary(allocator, 0, CommandBufferUsage::MultipleSubmit).unwrap();
            builder.clear_color_image(fill_layer(&target, 0, 10 + slot)).unwrap();
            builder.copy_image_to_buffer(read_layers(&target, &seen)).unwrap();
            builder.build().unwrap()
        });
        for n in 0..5 {
            let frame = renderer.frame();
            let slot = frame.slot();
            frame.execute(&queue, by_slot[slot].clone());
            let ((), log) = logged(|| renderer.presenter.present(frame).unwrap());
            assert_eq!(log.contains("discard the contents"), (first_slot, n) == (1, 1), "{log}");
            assert_eq!(renderer.value(&seen), 10 + slot as u32);
        }
    }
    renderer.finish((queue, seen));
}

#[test]
fn a_command_buffer_that_would_wipe_an_earlier_one_is_refused_with_advice_that_works() {
    let mut renderer = Renderer::slow();
    let seen = renderer.buffer(1);
    for (takes_advice, is_on_one_queue) in
        [(false, true), (false, false), (true, true), (true, false)]
    {
        let target = image(&renderer, ImageUsage::STORAGE, 1);
        if takes_advice {
            submit_fill(&renderer, &target, 0, 0);
        }
        let frame = renderer.frame();
        let graphics = renderer.ready.graphics_queue();
        let scene = frame.record_on(if is_on_one_queue { graphics } else { &renderer.other_queue });
        scene.unwrap().clear_color_image(fill_layer(&target, 0, 5)).unwrap();
        let mut overlay = commands(&renderer.ready);
        overlay.copy_image_to_buffer(read_layers(&target, &seen)).unwrap();
        frame.execute(graphics, overlay.build().unwrap());
        let presented = renderer.presenter.present(frame);
        if takes_advice {
            presented.unwrap();
            assert_eq!(renderer.value(&seen), 5);
        } else {
            assert_unavailable(presented, &["was built with it before", "`Ready::submit`"]);
        }
    }
    renderer.finish(seen);
}

#[test]
fn two_threads_may_start_on_the_same_new_image_at_once() {
    let renderer = Renderer::new(|machine| machine, options());
    let images: Vec<_> = (0..100).map(|_| image(&renderer, ImageUsage::STORAGE, 2)).collect();
    let (ready, together) = (&renderer.ready, Barrier::new(2));
    let failures = thread::scope(|scope| {
        let threads = [0, 1].map(|layer| {
            let (window, images, together) = (testkit::window(), &images, &together);
            scope.spawn(move || {
                let mut presenter =
                    ready.presenter_for(window, options().acquire_timeout(None)).unwrap();
                let mut draw = |image| {
                    let frame = presenter.acquire().unwrap().unwrap();
                    frame
                        .record()
                        .unwrap()
                        .clear_color_image(fill_layer(image, layer, layer + 1))
                        .unwrap();
                    together.wait();
                    presenter.present(frame).err()
                };
                images.iter().filter_map(&mut draw).collect::<Vec<_>>()
            })
        });
        threads.map(|thread| thread.join().unwrap())
    });
    assert!(failures.iter().all(Vec::is_empty), "{failures:?}");
    let mut renderer = renderer;
    images.iter().for_each(|image| assert_eq!(layers(&mut renderer, image), [1, 2]));
    renderer.finish(images);
}

#[test]
fn frames_that_read_an_atlas_do_not_wait_for_other_queues_after_a_refused_upload() {
    let mut renderer = Renderer::slow();
    let atlas = image(&renderer, ImageUsage::STORAGE, 3);
    let [held, busy, seen] = [1, 1, 3].map(|length| renderer.buffer(length));
    let borrowed = held.read().unwrap();
    let refused = draw_with(&mut renderer, |commands| {
        add(commands.clear_color_image(fill_layer(&atlas, 0, 1)).unwrap(), &[Fill(&held, 1)]);
    });
    assert_unavailable(refused, &[]);
    drop(borrowed);

    renderer.driver.set_family_pace(1, Pace::Held);
    let background = submit(&renderer, &renderer.other_queue, &[Fill(&busy, 1)]);
    submit_fill(&renderer, &atlas, 1, 2);
    for _ in 0..3 {
        draw_with(&mut renderer, |it| {
            _ = it.copy_image_to_buffer(read_layers(&atlas, &seen)).unwrap()
        })
        .unwrap();
        run_queue(&renderer, 0);
        assert!(!background.is_done().unwrap());
    }
    run_all(&renderer);
    renderer.presenter.wait_idle().unwrap();
    assert_eq!(seen.read().unwrap()[1], 2);
    renderer.finish((atlas, held, busy, seen));
}

#[test]
fn levels_and_layers_can_be_filled_one_at_a_time_if_the_first_command_uses_whole_levels() {
    let mut renderer = Renderer::slow();
    let info = ImageCreateInfo {
        format: Format::R32_UINT,
        extent: [4, 4, 1],
        mip_levels: 3,
        array_layers: 2,
        usage: ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST | ImageUsage::SAMPLED,
        ..Default::default()
    };
    let seen = renderer.buffer(1);
    let parts = [(1, 1), (2, 0), (0, 1), (1, 0), (0, 0), (2, 1)];
    // With no first levels, the first command buffer is built and never runs.
    for first_levels in [Some(0..3), Some(0..1), None] {
        let memory = renderer.ready.memory_allocator().clone();
        let image = Image::new(memory, info.clone(), Default::default()).unwrap();
        let mut first = ClearColorImageInfo {
            clear_value: [0_u32; 4].into(),
            ..ClearColorImageInfo::image(image.clone())
        };
        match first_levels {
            Some(levels) => {
                first.regions[0].mip_levels = levels;
                draw_with(&mut renderer, |it| _ = it.clear_color_image(first).unwrap()).unwrap();
            }
            None => drop(renderer.record(renderer.ready.graphics_queue(), &[Clear(&image)])),
        }
        for (level, layer) in parts {
            let mut fill = fill_layer(&image, layer, 10 * level + layer);
            fill.regions[0].mip_levels = level..level + 1;
            draw_with(&mut renderer, |it| _ = it.clear_color_image(fill).unwrap()).unwrap();
        }
        for (level, layer) in parts {
            let mut copy = CopyImageToBufferInfo::image_buffer(image.clone(), seen.clone());
            let region = &mut copy.regions[0];
            region.image_extent = [1; 3];
            region.image_subresource.mip_level = level;
            region.image_subresource.array_layers = layer..layer + 1;
            draw_with(&mut renderer, |it| _ = it.copy_image_to_buffer(copy).unwrap()).unwrap();
            assert_eq!(renderer.value(&seen), 10 * level + layer);
        }
    }
    renderer.finish(seen);
}

#[test]
fn a_cube_map_that_is_cleared_first_can_be_filled_face_by_face_and_then_given_levels() {
    let mut renderer = Renderer::slow();
    let info = ImageCreateInfo {
        flags: ImageCreateFlags::CUBE_COMPATIBLE,
        format: Format::R32_UINT,
        extent: [4, 4, 1],
        mip_levels: 3,
        array_layers: 6,
        usage: ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST | ImageUsage::SAMPLED,
        ..Default::default()
    };
    let memory = renderer.ready.memory_allocator().clone();
    let (cube, seen) = (Image::new(memory, info, Default::default()).unwrap(), renderer.buffer(6));
    submit(&renderer, renderer.ready.graphics_queue(), &[Clear(&cube)]);
    let frame = renderer.frame();
    for face in 0..6 {
        let mut fill = fill_layer(&cube, face, face + 1);
        fill.regions[0].mip_levels = 0..1;
        frame.record().unwrap().clear_color_image(fill).unwrap();
    }
    let commands = frame.record().unwrap();
    for level in 1..3 {
        let mut blit = BlitImageInfo::images(cube.clone(), cube.clone());
        let region = &mut blit.regions[0];
        (region.src_subresource.mip_level, region.dst_subresource.mip_level) = (level - 1, level);
        region.src_offsets[1] = [8 >> level, 8 >> level, 1];
        region.dst_offsets[1] = [4 >> level, 4 >> level, 1];
        commands.blit_image(blit).unwrap();
    }
    let mut copy = CopyImageToBufferInfo::image_buffer(cube.clone(), seen.clone());
    (copy.regions[0].image_subresource.mip_level, copy.regions[0].image_extent) = (2, [1; 3]);
    commands.copy_image_to_buffer(copy).unwrap();
    renderer.presenter.present(frame).unwrap();
    renderer.presenter.wait_idle().unwrap();
    assert_eq!(*seen.read().unwrap(), [1, 2, 3, 4, 5, 6]);
    renderer.finish((cube, seen));
}

#[test]
fn a_new_image_with_depth_and_stencil_is_usable_after_its_first_command_buffer_is_dropped() {
    let mut renderer = Renderer::slow();
    let info = ImageCreateInfo {
        format: Format::D32_SFLOAT_S8_UINT,
        extent: [4, 4, 1],
        array_layers: 2,
        usage: ImageUsage::TRANSFER_DST | ImageUsage::DEPTH_STENCIL_ATTACHMENT,
        ..Default::default()
    };
    let image =
        Image::new(renderer.ready.memory_allocator().clone(), info, Default::default()).unwrap();
    let clear = |commands: &mut Commands| {
        commands
            .clear_depth_stencil_image(ClearDepthStencilImageInfo::image(image.clone()))
            .unwrap();
    };
    let mut dropped = commands(&renderer.ready);
    clear(&mut dropped);
    drop(dropped.build().unwrap());
    draw_with(&mut renderer, clear).unwrap();
    renderer.finish(image);
}
