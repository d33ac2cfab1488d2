//! `PerSwapchain`, and how it and `PerImage` stand to `images_changed`.

use crate::{rebuilds::switch_mode, renderer::Renderer, support::*};
use std::{convert::Infallible, rc::Rc};
use vkstage::{Frame, PerImage, PerSwapchain};

fn value(kept: &PerSwapchain<Rc<u32>>, frame: &Frame, new: u32) -> Rc<u32> {
    kept.get_or_make(frame, || Ok::<_, Infallible>(Rc::new(new))).unwrap()
}

#[test]
fn a_value_for_each_swapchain_is_made_once_and_goes_with_it() {
    let mut renderer = Renderer::slow();
    let mut second = renderer.ready.presenter_for(testkit::window(), options()).unwrap();
    let kept = PerSwapchain::new();
    for ending in 0..3 {
        let mut alive = None;
        for n in 0..6 {
            let frame = renderer.frame();
            if n == 0 {
                assert_eq!(kept.get_or_make(&frame, || Err("no memory")), Err("no memory"));
            }
            let value = value(&kept, &frame, 10 * ending + n);
            assert_eq!(*value, 10 * ending);
            alive = Some(Rc::downgrade(&value));
            renderer.presenter.present(frame).unwrap();
        }
        let frame = second.acquire().unwrap().unwrap();
        assert_eq!(*value(&kept, &frame, 100 + ending), 100);
        second.present(frame).unwrap();
        if ending == 0 {
            switch_mode(&mut renderer.presenter);
            drop(renderer.frame());
        } else {
            renderer.presenter.suspend().unwrap();
            renderer.presenter.resume().unwrap();
        }
        assert!(alive.unwrap().upgrade().is_none());
    }
    renderer.finish(second);
}

#[test]
fn kept_values_are_gone_exactly_when_images_changed_is_true() {
    let mut renderer = Renderer::slow();
    let (depths, framebuffers) = (PerSwapchain::new(), PerImage::new());
    let mut own_depth = 0;
    for n in 0..24 {
        if n % 8 == 7 {
            switch_mode(&mut renderer.presenter);
        }
        let frame = renderer.frame();
        if frame.images_changed() {
            own_depth = n;
        }
        let framebuffer = framebuffers.get_or_make(&frame, || Ok::<_, Infallible>(own_depth));
        assert_eq!((framebuffer, *value(&depths, &frame, n)), (Ok(own_depth), own_depth));
        if n % 4 == 2 {
            renderer.presenter.present(frame).unwrap();
        }
    }
    renderer.finish(());
}
