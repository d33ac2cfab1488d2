//! The swapchain's format, colour space, usage and present mode.

use crate::support::*;
use ash::vk;
use insta::assert_snapshot;
use testkit::{Gpu, Simulation};
use vkstage::{
    Builder, PresentOptions, Validation,
    vulkano::{
        format::Format,
        image::ImageUsage,
        swapchain::{ColorSpace, PresentMode},
    },
};

#[test]
fn a_required_format_rejects_gpus_and_binds_the_presenter() {
    let unorm = (Format::B8G8R8A8_UNORM, ColorSpace::SrgbNonLinear);
    let srgb_only = Gpu {
        formats: Some(vec![(vk::Format::B8G8R8A8_SRGB, Default::default())]),
        ..Gpu::discrete()
    };
    let (_driver, builder) = simulate(Simulation::with([srgb_only, Gpu::integrated()]));
    let (ready, presenter) = start(builder.require(unorm));
    assert_eq!((presenter.format(), presenter.color_space()), unorm);
    assert_snapshot!(steady(ready.report()), @"
    GPU 0: Discrete: unfit
      - does not offer the surface format B8G8R8A8_UNORM in SrgbNonLinear
    GPU 1: Integrated: fits, ranked 1
      graphics & present: family 0, queue 0
    ");
    finish(ready, presenter);
}

#[test]
fn hdr_is_taken_only_when_asked_for() {
    let formats = [vk::ColorSpaceKHR::HDR10_ST2084_EXT, vk::ColorSpaceKHR::SRGB_NONLINEAR];
    let formats = Some(formats.map(|space| (vk::Format::B8G8R8A8_UNORM, space)).to_vec());
    let hdr = (Format::B8G8R8A8_UNORM, ColorSpace::Hdr10St2084);
    for has_extension in [true, false] {
        let machine = Simulation::with([Gpu { formats: formats.clone(), ..Gpu::discrete() }]);
        let driver = machine.color_spaces(has_extension).start();
        // The layer sits below the simulation, and knows that lavapipe has no HDR.
        let builder = Builder::new("Test").validation(Validation::Off).library(driver.library());
        let ready = builder.surface(testkit::window()).unwrap().select().unwrap().build().unwrap();
        assert_eq!(ready.presenter(options()).unwrap().color_space(), ColorSpace::SrgbNonLinear);
        assert_eq!(
            ready.presenter(options().prefer(hdr)).unwrap().color_space() == hdr.1,
            has_extension
        );
    }
}

#[test]
fn the_presenter_tells_what_it_got_and_switches_vsync() {
    let options = options()
        .prefer(PresentMode::Mailbox)
        .image_count(5)
        .enable_if_available(ImageUsage::STORAGE | ImageUsage::SAMPLED);
    let (ready, mut presenter) =
        with_surface().select().unwrap().build_with_presenter(options).unwrap();
    assert_eq!((presenter.present_mode(), presenter.views().len()), (PresentMode::Mailbox, 5));
    assert_eq!(
        presenter.usage() & (ImageUsage::STORAGE | ImageUsage::SAMPLED),
        ImageUsage::SAMPLED
    );
    show(&mut presenter);
    presenter.set_present_modes([]);
    assert!(show(&mut presenter) && presenter.present_mode() == PresentMode::Fifo);
    presenter.set_present_modes([PresentMode::Fifo]);
    assert!(!show(&mut presenter));
    drop(presenter);
    let error = ready
        .presenter(PresentOptions::new().require(ImageUsage::DEPTH_STENCIL_ATTACHMENT))
        .unwrap_err();
    assert!(
        error.to_string().ends_with("does not allow swapchain images for DEPTH_STENCIL_ATTACHMENT"),
        "{error}"
    );
    finish(ready, ());
}
