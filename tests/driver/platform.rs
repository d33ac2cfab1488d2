//! What only some drivers have. `scripts/on-platform` runs these on several.

use crate::{frames::check_pixels, support::*};
use vkstage::{
    Error, Ready,
    vulkano::{device::physical::DriverId, swapchain::SurfaceApi},
};

fn own_size(ready: &Ready) -> Option<[u32; 2]> {
    let surface = ready.surface().unwrap();
    let capabilities = ready.physical_device().surface_capabilities(&surface, Default::default());
    capabilities.unwrap().current_extent
}

#[test]
fn a_real_headless_surface_shows_the_right_pixels_or_is_named_as_missing() {
    let system = validated().probe().unwrap();
    if !system.extensions().ext_headless_surface {
        // This driver has one, so that a run on it cannot end here.
        assert_ne!(system.gpus()[0].driver_id(), Some(DriverId::GoogleSwiftshader));
        let error = validated().headless().unwrap_err();
        assert!(matches!(error, Error::MissingInstanceExtensions { .. }), "{error}");
        assert!(error.to_string().contains("VK_EXT_headless_surface"), "{error}");
        return;
    }

    let selected = validated().headless().unwrap().select().unwrap();
    let (ready, mut presenter) = selected.build_with_presenter(options().size([320, 200])).unwrap();
    assert_eq!(ready.surface().unwrap().api(), SurfaceApi::Headless);
    // SwiftShader's has a size of its own. Mesa's takes the app's.
    let own_size = own_size(&ready);
    check_pixels(&ready, &mut presenter, own_size.unwrap_or([320, 200]));
    presenter.resize([90, 150]);
    check_pixels(&ready, &mut presenter, own_size.unwrap_or([90, 150]));
    presenter.suspend().unwrap();
    presenter.resume().unwrap();
    // More frames than there are images, so that each must have come back.
    for _ in 0..20 {
        show(&ready, &mut presenter);
    }
    finish(ready, presenter);
}
