//! The things that a surface can be made from.

use crate::{Error, Result, driver::call::During, registry};
use std::{any::Any, sync::Arc};
use vulkano::{
    instance::{Instance, InstanceExtensions},
    swapchain::{FromWindowError, Surface},
};
use winit::{
    raw_window_handle::{
        HandleError, HasDisplayHandle, HasWindowHandle, RawDisplayHandle as Display,
        RawWindowHandle as Handle,
    },
    window::Window,
};

/// A window from any library that gives `raw-window-handle` 0.6 handles.
pub trait RawWindow: HasWindowHandle + HasDisplayHandle + Any + Send + Sync {}

impl<W: HasWindowHandle + HasDisplayHandle + Any + Send + Sync> RawWindow for W {}

pub(crate) trait Source: Send + Sync {
    fn create(&self, instance: &Arc<Instance>) -> Result<Arc<Surface>>;

    /// The window, of whatever type.
    fn window(&self) -> Option<Arc<dyn Any + Send + Sync>>;

    /// The window's size in pixels, if it can be asked.
    fn size(&self) -> Option<[u32; 2]> {
        Some(self.window()?.downcast_ref::<Window>()?.inner_size().into())
    }
}

pub(crate) struct Handles<W>(pub Arc<W>);

impl<W: RawWindow> Source for Handles<W> {
    fn create(&self, instance: &Arc<Instance>) -> Result<Arc<Surface>> {
        let missing = extensions_for(&self.0)? - *instance.enabled_extensions();
        if !missing.is_empty() {
            return Err(Error::MissingInstanceExtensions {
                names: registry::names(missing).collect(),
            });
        }
        let window = self.0.window_handle().map_err(no_handle)?.as_raw();
        let display = self.0.display_handle().map_err(no_handle)?.as_raw();
        let call = creating_call(window, display).ok_or_else(|| {
            Error::Window(format!("Vulkan cannot make a surface from {window:?} on {display:?}"))
        })?;
        match Surface::from_window(instance.clone(), self.0.clone()) {
            Ok(surface) => Ok(surface),
            Err(FromWindowError::RetrieveHandle(error)) => Err(no_handle(error)),
            Err(FromWindowError::CreateSurface(error)) => Ok(Err(error).during(call)?),
        }
    }

    fn window(&self) -> Option<Arc<dyn Any + Send + Sync>> {
        Some(self.0.clone())
    }
}

/// vulkano has this too, but panics on a display that it does not know.
pub(crate) fn extensions_for(display: &impl HasDisplayHandle) -> Result<InstanceExtensions> {
    let mut set = InstanceExtensions { khr_surface: true, ..InstanceExtensions::empty() };
    match display.display_handle().map_err(no_handle)?.as_raw() {
        Display::Android(_) => set.khr_android_surface = true,
        Display::AppKit(_) | Display::UiKit(_) => set.ext_metal_surface = true,
        Display::Wayland(_) => set.khr_wayland_surface = true,
        Display::Windows(_) => set.khr_win32_surface = true,
        Display::Xcb(_) => set.khr_xcb_surface = true,
        Display::Xlib(_) => set.khr_xlib_surface = true,
        other => return Err(Error::Window(format!("Vulkan cannot present to {other:?}"))),
    }
    Ok(set)
}

/// `None` for the handles that vulkano would panic on.
fn creating_call(window: Handle, display: Display) -> Option<&'static str> {
    match (window, display) {
        (Handle::AndroidNdk(_), Display::Android(_)) => Some("vkCreateAndroidSurfaceKHR"),
        (Handle::AppKit(_) | Handle::UiKit(_), _) if cfg!(target_vendor = "apple") => {
            Some("vkCreateMetalSurfaceEXT")
        }
        (Handle::Wayland(_), Display::Wayland(_)) => Some("vkCreateWaylandSurfaceKHR"),
        (Handle::Win32(w), Display::Windows(_)) => w.hinstance.and(Some("vkCreateWin32SurfaceKHR")),
        (Handle::Xcb(_), Display::Xcb(d)) => d.connection.and(Some("vkCreateXcbSurfaceKHR")),
        (Handle::Xlib(_), Display::Xlib(d)) => d.display.and(Some("vkCreateXlibSurfaceKHR")),
        _ => None,
    }
}

fn no_handle(error: HandleError) -> Error {
    Error::Window(error.to_string())
}

pub(crate) struct Headless;

impl Source for Headless {
    fn create(&self, instance: &Arc<Instance>) -> Result<Arc<Surface>> {
        Ok(Surface::headless(instance.clone(), None).during("vkCreateHeadlessSurfaceEXT")?)
    }

    fn window(&self) -> Option<Arc<dyn Any + Send + Sync>> {
        None
    }
}

/// The app's own surface. It cannot be made again, so once lost it stays lost.
pub(crate) struct Adopted(pub Arc<Surface>);

impl Source for Adopted {
    fn create(&self, _: &Arc<Instance>) -> Result<Arc<Surface>> {
        Ok(self.0.clone())
    }

    fn window(&self) -> Option<Arc<dyn Any + Send + Sync>> {
        self.0.object().cloned()
    }
}
