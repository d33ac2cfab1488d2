//! The kinds of window and surface that a presenter can be given, and several at once.

use crate::{frames::check_pixels, support::*};
use insta::assert_snapshot;
use std::sync::Arc;
use testkit::Simulation;
use vkstage::{Builder, Error, vulkano::swapchain::Surface};

#[test]
fn more_windows_open_and_close_at_any_time() {
    let (driver, builder) = simulate(Simulation::new());
    let (ready, mut first) = start(builder);
    let window = testkit::window();
    for _ in 0..3 {
        let mut second = ready.presenter_for(window.clone(), options()).unwrap();
        assert!(matches!(ready.presenter_for(window.clone(), options()), Err(Error::WindowInUse)));
        let frame = second.acquire().unwrap().unwrap();
        assert!(matches!(first.present(work(frame, |_, _| {})), Err(Error::FrameNotInWork)));
        check_pixels(&ready, &mut second, [320, 200]);
        show(&mut first);
    }
    assert_eq!((driver.live()["Surface"], Arc::strong_count(&window)), (1, 1));
    assert!(matches!(
        ready.presenter_for(ready.window().unwrap().clone(), options()),
        Err(Error::WindowInUse)
    ));

    driver.change(0, |gpu| gpu.families[0].2 = false);
    assert_snapshot!(ready.presenter_for(window, options()).unwrap_err(), @"Discrete cannot present to this window: none of the device's queues presents there; the window may be on another GPU's screen");
    finish(ready, first);
}

#[test]
fn the_apps_own_instance_and_surface() {
    let (instance, window) = (with_surface().instance().clone(), testkit::window());
    let surface = Surface::from_window(instance, window.clone()).unwrap();
    let (ready, mut presenter) = start(Builder::from_surface(surface.clone()).unwrap());
    assert!(Arc::ptr_eq(ready.window().unwrap(), &window));
    presenter.suspend().unwrap();
    presenter.resume().unwrap();
    check_pixels(&ready, &mut presenter, [320, 200]);
    assert_eq!(ready.surface(), Some(surface));
}

#[test]
fn a_headless_surface_where_the_driver_has_one() {
    let driver = Simulation::new().start();
    assert_snapshot!(steady(validated().library(driver.library()).headless().unwrap_err()), @"required instance extensions are missing: VK_EXT_headless_surface. Update the GPU's driver and the Vulkan loader");

    let driver = Simulation::new().headless().start();
    let selected = validated().library(driver.library()).headless().unwrap().select().unwrap();
    let (ready, mut presenter) = selected.build_with_presenter(options().size([320, 200])).unwrap();
    assert!(ready.window().is_none());
    check_pixels(&ready, &mut presenter, [320, 200]);
    finish(ready, presenter);
    assert_eq!(driver.live(), [].into());
}

#[cfg(feature = "vulkano-win")]
#[test]
fn vulkano_win_makes_the_surface_and_nothing_leaks() {
    use winit_028::{
        dpi::PhysicalSize, event_loop::EventLoopBuilder, platform::x11::EventLoopBuilderExtX11,
        window::WindowBuilder,
    };
    in_children(
        |run| run(&[]),
        || {
            let event_loop = EventLoopBuilder::new().with_any_thread(true).build();
            let window = Arc::new(
                WindowBuilder::new()
                    .with_inner_size(PhysicalSize::new(64, 48))
                    .build(&event_loop)
                    .unwrap(),
            );
            let driver = Simulation::new().start();
            let builder = || validated().library(driver.library()).vulkano_win(window.clone());
            let (ready, mut presenter) = start(builder().unwrap());
            check_pixels(&ready, &mut presenter, [64, 48]);
            presenter.suspend().unwrap();
            presenter.resume().unwrap();
            check_pixels(&ready, &mut presenter, [64, 48]);
            finish(ready, presenter);

            for call in ["vkCreateXlibSurface", "vkCreateXcbSurface"] {
                driver.fail(testkit::Fault::new(call, ash::vk::Result::ERROR_OUT_OF_HOST_MEMORY));
            }
            assert!(builder().unwrap_err().to_string().contains("OutOfHostMemory"));
            assert_eq!((driver.live(), Arc::strong_count(&window)), ([].into(), 1));
        },
    );
}
