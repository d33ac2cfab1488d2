//! An app's own changes to what the crate passes to vulkano.

use crate::support::*;
use vkstage::vulkano::{format::Format, swapchain::PresentMode};

#[test]
fn create_infos_can_be_adjusted_but_not_broken() {
    let builder =
        validated().adjust_instance(|info| info.enabled_extensions.khr_xcb_surface = true);
    let selected = builder.surface(testkit::window()).unwrap().select().unwrap();
    let error =
        selected.clone().adjust_device(|info| info.queue_create_infos.clear()).build().unwrap_err();
    assert!(error.to_string().contains("queue_create_infos: is empty"), "{error}");

    let selected = selected.adjust_device(|info| info.enabled_features.fill_mode_non_solid = true);
    let options = options().adjust_swapchain(|info| info.image_format = Format::B8G8R8A8_UNORM);
    let (ready, mut presenter) = selected.build_with_presenter(options).unwrap();
    assert!(
        ready.instance().enabled_extensions().khr_xcb_surface
            && ready.features().fill_mode_non_solid
    );
    show(&mut presenter);
    presenter.resize([320, 200]);
    assert!(!show(&mut presenter));
    presenter.set_present_modes([PresentMode::Mailbox]);
    assert!(show(&mut presenter) && presenter.format() == Format::B8G8R8A8_UNORM);
    finish(ready, presenter);
}
