//! X11 has two client libraries, Xlib and XCB, and a driver may support only one. This file makes a
//! surface through one library for a window that was opened with the other. That works because a
//! window's ID belongs to the server.

use super::call::During;
use crate::{Error, Result};
use std::{
    any::Any,
    ffi::c_void,
    fmt,
    ptr::{self, NonNull},
    sync::{Arc, Mutex, PoisonError},
};
use vulkano::{instance::Instance, swapchain::Surface};
use x11_dl::{xlib::Xlib, xlib_xcb::Xlib_xcb};
use x11rb::{protocol::xproto::ConnectionExt, xcb_ffi::XCBConnection};

/// # Safety
///
/// `display` is an Xlib display, and `window` a window on it. `owner` keeps both alive.
pub(super) unsafe fn xcb_surface_for_xlib(
    instance: &Arc<Instance>,
    display: NonNull<c_void>,
    window: u32,
    owner: Arc<dyn Any + Send + Sync>,
) -> Result<Arc<Surface>> {
    // SAFETY: the caller's promise. Either connection lives at least as long as `owner`.
    let surface = unsafe {
        let own = connection_of(display)?;
        // SwiftShader 5.0 raises X errors when a swapchain is destroyed before its first present,
        // and winit 0.30 panics on any error that reaches its connection. So the driver is given
        // another connection where that is possible.
        let other = default_display_with(own, window).and_then(|other| connection_of(other));
        Surface::from_xcb(instance.clone(), other.unwrap_or(own).cast(), window, Some(owner))
    };
    Ok(surface.during("vkCreateXcbSurfaceKHR")?)
}

/// Xlib cannot adopt an XCB connection, so this goes through the default display.
///
/// # Safety
///
/// `connection` is an XCB connection, and `window` a window on it. `owner` keeps both alive.
pub(super) unsafe fn xlib_surface_for_xcb(
    instance: &Arc<Instance>,
    connection: NonNull<c_void>,
    window: u32,
    owner: Arc<dyn Any + Send + Sync>,
) -> Result<Arc<Surface>> {
    // SAFETY: the caller's promise.
    let display = unsafe { default_display_with(connection.as_ptr(), window) }?;
    // SAFETY: the window is on `display`, which is never closed, and `owner` keeps it alive.
    let surface = unsafe {
        Surface::from_xlib(instance.clone(), display.as_ptr().cast(), window.into(), Some(owner))
    };
    Ok(surface.during("vkCreateXlibSurfaceKHR")?)
}

/// The default display, if `window` is on it.
///
/// # Safety
///
/// `connection` is a live XCB connection, and `window` a window on it.
unsafe fn default_display_with(connection: *mut c_void, window: u32) -> Result<NonNull<c_void>> {
    let display = default_display()?;
    // The first round trip also makes sure that the server has heard of the window.
    // SAFETY: the caller's promise, and `display` is never closed.
    let is_same_window = unsafe {
        root_and_depth(connection, window)? == root_and_depth(connection_of(display)?, window)?
    };
    if !is_same_window {
        return Err(unusable("the window is not on the default display"));
    }
    Ok(display)
}

/// The display is opened once and never closed. Drivers register code to run when a display closes,
/// and may have been unloaded by then.
fn default_display() -> Result<NonNull<c_void>> {
    struct Display(NonNull<c_void>);
    // SAFETY: it is opened after `XInitThreads`, so Xlib locks it.
    unsafe impl Send for Display {}
    static DISPLAY: Mutex<Option<Display>> = Mutex::new(None);

    let mut slot = DISPLAY.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(Display(display)) = *slot {
        return Ok(display);
    }
    let xlib = Xlib::open().map_err(unusable)?;
    // SAFETY: `XInitThreads` may be called more than once, and a null name means the default
    // display.
    let display = unsafe {
        (xlib.XInitThreads)();
        (xlib.XOpenDisplay)(ptr::null())
    };
    let display = NonNull::new(display.cast()).ok_or_else(|| unusable("DISPLAY does not open"))?;
    *slot = Some(Display(display));
    Ok(display)
}

/// # Safety
///
/// `display` is a live Xlib display.
pub(super) unsafe fn connection_of(display: NonNull<c_void>) -> Result<*mut c_void> {
    let library = Xlib_xcb::open().map_err(unusable)?;
    // SAFETY: the caller's promise.
    Ok(unsafe { (library.XGetXCBConnection)(display.as_ptr().cast()) })
}

/// # Safety
///
/// `connection` is a live XCB connection.
unsafe fn root_and_depth(connection: *mut c_void, window: u32) -> Result<(u32, u8)> {
    // SAFETY: the caller's promise. With `false`, dropping the wrapper leaves the connection open.
    let connection = unsafe { XCBConnection::from_raw_xcb_connection(connection, false) };
    let connection = connection.map_err(unusable)?;
    let geometry = connection.get_geometry(window).map_err(unusable)?.reply().map_err(unusable)?;
    Ok((geometry.root, geometry.depth))
}

fn unusable(cause: impl fmt::Display) -> Error {
    Error::Window(format!(
        "the instance has only one of VK_KHR_xlib_surface and VK_KHR_xcb_surface, and the window \
         cannot be reached through it: {cause}. If the driver has both, ask for both with \
         `enable_if_available`"
    ))
}
