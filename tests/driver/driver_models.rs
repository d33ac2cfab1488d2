//! Models of real drivers that no test here can run on.

use crate::{
    frames::running_on,
    rebuilds::switch_mode,
    renderer::{Command::Fill, Renderer},
    support::*,
};
use testkit::{Pace, Simulation};

#[test]
fn on_molten_vk_no_frame_is_one_pixel_after_a_rebuild_even_if_the_old_views_are_held() {
    let (driver, ready, mut presenter) = running_on(Simulation::new().like_molten_vk());
    let mut held = Vec::new();
    for _ in 0..4 {
        held.extend_from_slice(presenter.views());
        switch_mode(&mut presenter);
        driver.take_calls();
        assert_eq!([(); 5].map(|()| show(&mut presenter)), [true, false, false, false, false]);
        assert_eq!((driver.one_pixel_presents(), rebuilds(&driver)), (0, 2));
    }
    finish(ready, (presenter, held));
    assert_eq!(driver.live(), [].into());
}

#[test]
fn where_an_acquires_fence_waits_for_an_idle_gpu_frames_still_overlap_and_fences_do_not_pile_up() {
    let (driver, ready, mut presenter) = running_on(Simulation::new().with_late_acquire_fences());
    driver.set_pace(Pace::Lazy);
    let mut fences_after = |frames| {
        for _ in 0..frames {
            show(&mut presenter);
            let frame = presenter.acquire().unwrap().unwrap();
            assert!(driver.unfinished() > 0, "the acquire has waited for the frame before it");
            presenter.present(work(frame, |_, _| {})).unwrap();
        }
        driver.live()["Fence"]
    };
    assert_eq!(fences_after(5), fences_after(30));

    // This image has no fence and no work, and a rebuild gives it up.
    assert!(presenter.wait_for_frame().unwrap());
    switch_mode(&mut presenter);
    assert!(show(&mut presenter));
    finish(ready, presenter);
    assert_eq!(driver.live(), [].into());
}

#[test]
fn an_image_with_no_fence_is_given_up_validly_after_a_chain_has_waited_for_it() {
    let mut renderer =
        Renderer::new(|machine| machine.slow().with_late_acquire_fences(), options());
    let held = renderer.buffer(1);
    for is_refused in [true, false] {
        (0..12).for_each(|_| _ = show(&mut renderer.presenter));
        if is_refused {
            let _borrowed = held.read().unwrap();
            assert!(renderer.show(&[Fill(&held, 1)]).is_err());
        } else {
            let frame = renderer.frame();
            drop(renderer.then(frame, &[]));
            renderer.presenter.suspend().unwrap();
            renderer.presenter.resume().unwrap();
        }
        renderer.ready.wait_idle().unwrap();
        assert_valid(renderer.ready.messages());
    }
    renderer.finish(held);
}
