//! What only some drivers have. `scripts/on-platform` runs these on several.

use crate::support::*;
use vkstage::{
    Error, Presenter, Ready,
    vulkano::{
        buffer::{Buffer, BufferCreateInfo, BufferUsage},
        command_buffer::CopyImageToBufferInfo,
        device::physical::DriverId,
        format::Format,
        memory::allocator::{AllocationCreateInfo, MemoryTypeFilter},
        swapchain::SurfaceApi,
    },
};

/// Shows a red frame and checks every pixel of it, in whichever format the driver has.
fn check_red(ready: &Ready, presenter: &mut Presenter, extent: [u32; 2]) {
    let frame = presenter.acquire().unwrap().unwrap();
    assert_eq!(frame.extent(), extent);
    let red: [u8; 4] = match presenter.format() {
        Format::B8G8R8A8_SRGB | Format::B8G8R8A8_UNORM => [0, 0, 255, 255],
        _ => [255, 0, 0, 255],
    };
    let buffer = BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() };
    let memory_type_filter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
    let memory = AllocationCreateInfo { memory_type_filter, ..Default::default() };
    let blank = vec![[0_u8; 4]; (extent[0] * extent[1]) as usize];
    let pixels =
        Buffer::from_iter(ready.memory_allocator().clone(), buffer, memory, blank).unwrap();

    let work = work(frame, |commands, frame| {
        let copy = CopyImageToBufferInfo::image_buffer(frame.image().clone(), pixels.clone());
        commands.copy_image_to_buffer(copy).unwrap();
    });
    presenter.present(work).unwrap();
    presenter.wait_idle().unwrap();
    assert!(pixels.read().unwrap().iter().all(|pixel| *pixel == red));
}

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
    check_red(&ready, &mut presenter, own_size.unwrap_or([320, 200]));
    presenter.resize([90, 150]);
    check_red(&ready, &mut presenter, own_size.unwrap_or([90, 150]));
    presenter.suspend().unwrap();
    presenter.resume().unwrap();
    // More frames than there are images, so that each must have come back.
    for _ in 0..20 {
        show(&mut presenter);
    }
    finish(ready, presenter);
}

/// SwiftShader raises an X error here, and winit panics if that reaches its connection.
#[test]
fn a_presenter_that_never_presents_leaves_the_event_loop_working() {
    for _ in 0..10 {
        let (ready, presenter) = start(with_surface());
        finish(ready, presenter);
    }
    let (ready, mut presenter) = start(with_surface());
    show(&mut presenter);
    finish(ready, presenter);
}
