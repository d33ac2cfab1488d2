//! The things that a surface can be made from.

use super::X11Window;
use crate::{Error, Result, driver::call::During, plan::instance::stand_in, registry};
use std::{any::Any, fmt, sync::Arc};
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

    /// The window as the X server knows it, if it is an X11 window.
    fn x11_window(&self) -> Option<X11Window> {
        None
    }
}

/// A source that can be given to one instance after another.
#[derive(Clone)]
pub(crate) struct Shared(pub Arc<dyn Source>);

impl Source for Shared {
    fn create(&self, instance: &Arc<Instance>) -> Result<Arc<Surface>> {
        self.0.create(instance)
    }

    fn window(&self) -> Option<Arc<dyn Any + Send + Sync>> {
        self.0.window()
    }

    fn size(&self) -> Option<[u32; 2]> {
        self.0.size()
    }

    fn x11_window(&self) -> Option<X11Window> {
        self.0.x11_window()
    }
}

impl fmt::Debug for Shared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Shared(..)")
    }
}

pub(crate) struct Handles<W>(pub Arc<W>);

impl<W: RawWindow> Source for Handles<W> {
    fn create(&self, instance: &Arc<Instance>) -> Result<Arc<Surface>> {
        let own = extension_for(&self.0)?;
        let usable = own | stand_in(own);
        if !usable.intersects(instance.enabled_extensions()) {
            return Err(Error::missing_instance_extensions(registry::names(usable).collect()));
        }
        let window = self.0.window_handle().map_err(no_handle)?.as_raw();
        let display = self.0.display_handle().map_err(no_handle)?.as_raw();
        let call = creating_call(window, display).ok_or_else(|| {
            Error::Window(format!("Vulkan cannot make a surface from {window:?} on {display:?}"))
        })?;
        #[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
        if let Some(surface) = self.through_other_x11_library(instance, window, display) {
            return surface;
        }
        match Surface::from_window(instance.clone(), self.0.clone()) {
            Ok(surface) => Ok(surface),
            Err(FromWindowError::RetrieveHandle(error)) => Err(no_handle(error)),
            Err(FromWindowError::CreateSurface(error)) => Ok(Err(error).during(call)?),
        }
    }

    fn window(&self) -> Option<Arc<dyn Any + Send + Sync>> {
        Some(self.0.clone())
    }

    fn x11_window(&self) -> Option<X11Window> {
        X11Window::of(&self.0)
    }
}

#[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
impl<W: RawWindow> Handles<W> {
    /// `None` unless this is an X11 window, and the instance lacks the extension for its library.
    fn through_other_x11_library(
        &self,
        instance: &Arc<Instance>,
        window: Handle,
        display: Display,
    ) -> Option<Result<Arc<Surface>>> {
        use crate::driver::x11::{xcb_surface_for_xlib, xlib_surface_for_xcb};

        let enabled = instance.enabled_extensions();
        let owner = self.0.clone();
        match (window, display) {
            (Handle::Xlib(window), Display::Xlib(display)) if !enabled.khr_xlib_surface => {
                // X11's IDs have 29 bits, whatever type Xlib keeps them in.
                let id = window.window as u32;
                // SAFETY: both handles are `owner`'s, and stay valid while it lives.
                Some(unsafe { xcb_surface_for_xlib(instance, display.display?, id, owner) })
            }
            (Handle::Xcb(window), Display::Xcb(display)) if !enabled.khr_xcb_surface => {
                let id = window.window.get();
                // SAFETY: as above.
                Some(unsafe { xlib_surface_for_xcb(instance, display.connection?, id, owner) })
            }
            _ => None,
        }
    }
}

/// The extension that makes a surface on `display`. vulkano's own function panics on a display that
/// it does not know.
pub(crate) fn extension_for(display: &impl HasDisplayHandle) -> Result<InstanceExtensions> {
    let mut set = InstanceExtensions::empty();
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

/// The Vulkan call that makes a surface from these handles. `None` for the handles that vulkano
/// would panic on.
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
