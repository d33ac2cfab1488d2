//! Surfaces on a machine with several drivers. Pure.
//!
//! The loader offers a surface extension if any driver has it, and no call tells which do. Asked
//! about a kind of surface that a GPU's own driver lacks, loader 1.3.239 crashes, and a 1.4 loader
//! says that it cannot present: <https://github.com/KhronosGroup/Vulkan-Loader/issues/1567>. So what
//! is known of each driver is listed here.

use crate::GpuInfo;
use ash::vk::DriverId;
use vulkano::swapchain::SurfaceApi;

/// Whether an X11 surface should come from XCB, which every X11 driver has, and not from Xlib.
pub(crate) fn needs_xcb<'a>(mut all: impl Iterator<Item = &'a GpuInfo> + Clone) -> bool {
    const WITH_XLIB: [DriverId; 3] =
        [DriverId::AMD_OPEN_SOURCE, DriverId::AMD_PROPRIETARY, DriverId::NVIDIA_PROPRIETARY];
    let has_xlib = |gpu: &GpuInfo| {
        gpu.mesa_release().is_some()
            || gpu.raw_driver_id().is_some_and(|id| WITH_XLIB.contains(&id))
    };
    let mut drivers = all.clone().map(GpuInfo::raw_driver_id);
    let first = drivers.next();
    drivers.any(|driver| Some(driver) != first) && !all.all(has_xlib)
}

/// The surface extension for `api`, if `gpu`'s own driver lacks it and the driver of another GPU in
/// `all` may have it. The loader then offers the extension, though `gpu` cannot use it.
pub(crate) fn borrowed_extension<'a>(
    gpu: &GpuInfo,
    mut all: impl Iterator<Item = &'a GpuInfo>,
    api: SurfaceApi,
) -> Option<&'static str> {
    gap(gpu, api).filter(|_| all.any(|other| gap(other, api).is_none()))
}

/// The surface extension for `api`, if `gpu`'s driver is known to lack it.
fn gap(gpu: &GpuInfo, api: SurfaceApi) -> Option<&'static str> {
    match api {
        SurfaceApi::Xlib if gpu.raw_driver_id()? == DriverId::GOOGLE_SWIFTSHADER => {
            Some("VK_KHR_xlib_surface")
        }
        SurfaceApi::Headless if gpu.mesa_release()? < 24 => Some("VK_EXT_headless_surface"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on(id: DriverId, info: &str) -> GpuInfo {
        GpuInfo::new("GPU", Default::default()).edit(|facts| {
            facts.driver.id = Some(id);
            facts.driver.info = Some(info.into());
        })
    }

    #[test]
    fn xlib_is_kept_for_one_driver_and_for_those_known_to_have_it() {
        let lavapipe = on(DriverId::MESA_LLVMPIPE, "Mesa 22.3.6");
        let nvidia = on(DriverId::NVIDIA_PROPRIETARY, "550.54");
        let unknown = on(DriverId::from_raw(99), "1.0");
        assert!(!needs_xcb([&lavapipe, &nvidia].into_iter()));
        assert!(!needs_xcb([&unknown, &unknown].into_iter()));
        assert!(needs_xcb([&lavapipe, &nvidia, &unknown].into_iter()));
    }

    #[test]
    fn a_gap_counts_only_beside_a_driver_that_fills_it() {
        let all = [
            on(DriverId::GOOGLE_SWIFTSHADER, ""),
            on(DriverId::MESA_LLVMPIPE, "Mesa 22.3.6 (LLVM 15.0.6)"),
            on(DriverId::MESA_RADV, "Mesa 25.0.7-2"),
        ];
        let lacks =
            |api| all.each_ref().map(|gpu| borrowed_extension(gpu, all.iter(), api).is_some());
        assert_eq!(lacks(SurfaceApi::Xlib), [true, false, false]);
        assert_eq!(lacks(SurfaceApi::Headless), [false, true, false]);
        assert_eq!(lacks(SurfaceApi::Xcb), [false; 3]);
        assert_eq!(borrowed_extension(&all[0], all[..1].iter(), SurfaceApi::Xlib), None);
    }
}
