//! Surfaces as real desktops and phones have them: changing, turned, transparent and exclusive.

use crate::{
    frames::{running, running_on},
    support::*,
};
use ash::vk;
use std::sync::Arc;
use testkit::{Fault, Gpu, Simulation};
use vkstage::{
    Error, PerImage, PresentOptions, Presenter,
    vulkano::{
        format::Format,
        image::view::ImageView,
        swapchain::{ColorSpace, CompositeAlpha, PresentMode, SurfaceTransform, Swapchain},
    },
    winit::window::Window,
};

fn offer(gpu: &mut Gpu, format: vk::Format, mode: vk::PresentModeKHR) {
    gpu.formats = Some(vec![(format, vk::ColorSpaceKHR::SRGB_NONLINEAR)]);
    gpu.present_modes = Some(vec![vk::PresentModeKHR::FIFO, mode]);
}

#[test]
fn each_rebuild_asks_for_the_formats_and_present_modes_again() {
    let mut gpu = Gpu::discrete();
    offer(&mut gpu, vk::Format::B8G8R8A8_SRGB, vk::PresentModeKHR::IMMEDIATE);
    let (driver, ready, mut presenter) = running_on(Simulation::with([gpu]));
    presenter.set_present_modes([PresentMode::Mailbox, PresentMode::Immediate]);
    show(&mut presenter);
    assert_eq!(presenter.present_mode(), PresentMode::Immediate);

    for (format, expected) in [
        (vk::Format::B8G8R8A8_SRGB, Format::B8G8R8A8_SRGB),
        (vk::Format::B8G8R8A8_UNORM, Format::B8G8R8A8_UNORM),
    ] {
        driver.change(0, |gpu| offer(gpu, format, vk::PresentModeKHR::MAILBOX));
        driver.fail(
            Fault::new("vkAcquireNextImage", vk::Result::ERROR_OUT_OF_DATE_KHR).once_after(0),
        );
        assert!(show(&mut presenter));
        assert_eq!(
            (presenter.format(), presenter.present_mode()),
            (expected, PresentMode::Mailbox)
        );
    }
    finish(ready, presenter);
}

/// vulkano's checks are skipped for a format that it has not heard of, and this is what is left.
#[test]
fn a_bad_adjustment_is_still_refused_after_the_formats_have_changed() {
    let spoilers: [fn(&mut vkstage::vulkano::swapchain::SwapchainCreateInfo); 4] = [
        |info| info.min_image_count = 0,
        |info| info.image_extent = [0, 0],
        |info| info.pre_transform = SurfaceTransform::Rotate180,
        |info| info.composite_alpha = CompositeAlpha::PostMultiplied,
    ];
    for spoil in spoilers {
        let mut gpu = Gpu::discrete();
        offer(&mut gpu, vk::Format::B8G8R8A8_SRGB, vk::PresentModeKHR::MAILBOX);
        let (driver, ready, presenter) = running_on(Simulation::with([gpu]));
        drop(presenter);
        driver.change(0, |gpu| offer(gpu, vk::Format::B8G8R8A8_UNORM, vk::PresentModeKHR::MAILBOX));
        assert!(ready.presenter(options().adjust_swapchain(spoil)).is_err());
        assert!(!driver.take_calls().contains(&"vkCreateSwapchain"));
        finish(ready, ());
    }
}

#[test]
fn a_turned_screen_is_drawn_upright_unless_the_app_pre_rotates() {
    let capabilities = |caps: &mut vk::SurfaceCapabilitiesKHR| {
        caps.current_transform = vk::SurfaceTransformFlagsKHR::ROTATE_90;
        caps.supported_transforms |= caps.current_transform;
        caps.min_image_extent = vk::Extent2D { width: 1, height: 1 };
        caps.max_image_extent = vk::Extent2D { width: 4096, height: 4096 };
    };
    let (_driver, ready, upright) =
        running_on(Simulation::with([Gpu { capabilities, ..Gpu::discrete() }]));
    assert_eq!((upright.transform(), upright.extent()), (SurfaceTransform::Identity, [320, 200]));
    drop(upright);
    let mut turned = ready.presenter(options().pre_rotate()).unwrap();
    show(&mut turned);
    assert_eq!((turned.transform(), turned.extent()), (SurfaceTransform::Rotate90, [200, 320]));
    finish(ready, turned);
}

#[test]
fn a_window_is_as_transparent_as_it_was_opened() {
    use CompositeAlpha::{Opaque, PreMultiplied};
    for (is_transparent, expected) in [(false, Opaque), (true, PreMultiplied)] {
        testkit::in_event_loop(move |event_loop| {
            let capabilities = |caps: &mut vk::SurfaceCapabilitiesKHR| {
                caps.supported_composite_alpha =
                    vk::CompositeAlphaFlagsKHR::OPAQUE | vk::CompositeAlphaFlagsKHR::PRE_MULTIPLIED;
            };
            let driver = Simulation::with([Gpu { capabilities, ..Gpu::discrete() }]).start();
            let attributes = Window::default_attributes().with_transparent(is_transparent);
            let builder = validated().library(driver.library()).window(event_loop, attributes)?;
            let (ready, presenter) = start(builder);
            assert_eq!(presenter.composite_alpha(), expected);
            finish(ready, presenter);
            Ok(())
        });
    }
}

/// Draws a frame, with its view kept as a framebuffer would keep it.
fn draw_keeping(presenter: &mut Presenter, views: &PerImage<Arc<ImageView>>) {
    let frame = presenter.acquire().unwrap().unwrap();
    views.get_or_make(&frame, || Ok::<_, ()>(frame.view().clone())).unwrap();
    presenter.present(frame).unwrap();
}

const LOST: vk::Result = vk::Result::ERROR_SURFACE_LOST_KHR;

#[test]
fn what_the_presenter_keeps_never_holds_the_window() {
    let (driver, ready, mut presenter) = running_on(Simulation::new().slow().with_one_swapchain());
    let views = PerImage::new();
    draw_keeping(&mut presenter, &views);
    driver.fail(Fault::new("vkAcquireNextImage", LOST).once_after(0));
    draw_keeping(&mut presenter, &views);

    presenter.suspend().unwrap();
    assert!(!driver.live().contains_key("Surface"));
    presenter.resume().unwrap();
    draw_keeping(&mut presenter, &views);

    drop(presenter);
    let mut second = ready.presenter(options()).unwrap();
    draw_keeping(&mut second, &views);
    finish(ready, second);
}

#[test]
fn an_app_that_holds_images_itself_is_told_what_to_drop() {
    let (driver, ready, mut presenter) = running_on(Simulation::new().with_one_swapchain());
    let held = presenter.views().to_vec();
    driver.fail(Fault::new("vkAcquireNextImage", LOST).once_after(0));
    let error = presenter.acquire().unwrap_err().to_string();
    assert!(error.contains("drop its framebuffers") && error.contains("`PerImage`"), "{error}");
    drop(held);
    assert!(show(&mut presenter));

    let held = presenter.views().to_vec();
    let (suspended, log) = logged(|| presenter.suspend());
    assert!(suspended.is_ok() && log.contains("WARN the surface outlives the suspend"), "{log}");
    assert!(presenter.resume().unwrap_err().to_string().contains("drop its framebuffers"));
    drop(held);
    assert!(show(&mut presenter));

    // The same surface: the old swapchain can be retired, so nothing has to be dropped.
    let held = presenter.views().to_vec();
    drop(presenter);
    let mut second = ready.presenter(options()).unwrap();
    assert!(show(&mut second));
    finish(ready, (second, held));
}

#[test]
fn an_app_can_make_the_swapchain_that_a_presenter_would() {
    let (driver, ready, presenter) = running();
    drop(presenter);
    let options = || {
        let options = PresentOptions::new().prefer(Format::B8G8R8A8_UNORM);
        options.adjust_swapchain(|info| info.clipped = false)
    };
    testkit::resize(ready.window().unwrap(), [100, 50]);
    let info = ready.swapchain_create_info(options()).unwrap().unwrap();
    let (own, images) =
        Swapchain::new(ready.device().clone(), ready.surface().unwrap(), info).unwrap();
    assert_eq!(
        (own.image_format(), own.image_color_space()),
        (Format::B8G8R8A8_UNORM, ColorSpace::SrgbNonLinear)
    );
    assert_eq!((own.image_extent(), own.clipped()), ([100, 50], false));

    driver.change(0, |gpu| gpu.capabilities = |caps| caps.current_extent = vk::Extent2D::default());
    assert!(ready.swapchain_create_info(options()).unwrap().is_none());
    finish(ready, (own, images));
}

#[test]
fn the_first_window_closes_while_another_lives() {
    let (_driver, mut ready, first) = running();
    let first_window = Arc::downgrade(first.window().unwrap());
    let mut second = ready.presenter_for(testkit::window(), options()).unwrap();
    ready.release_window();
    drop(first);
    assert!(first_window.upgrade().is_none() && ready.surface().is_none());
    assert!(matches!(ready.presenter(options()), Err(Error::Window(_))));
    assert!(matches!(ready.swapchain_create_info(options()), Err(Error::Window(_))));
    assert!(show(&mut second));
    finish(ready, second);
}
