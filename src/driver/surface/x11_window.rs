//! What the X server knows of a window, and winit does not tell.

use crate::driver::x11::connection_of;
use std::sync::Arc;
use winit::raw_window_handle::{
    HasDisplayHandle, HasWindowHandle, RawDisplayHandle as Display, RawWindowHandle as Handle,
};
use x11rb::{
    errors::ReplyError,
    protocol::xproto::{ConnectionExt, MapState},
    xcb_ffi::XCBConnection,
};

/// Each question costs a round trip to the server. Its errors come back as replies, so they never
/// reach winit's error handler.
pub(crate) struct X11Window {
    connection: XCBConnection,
    id: u32,
    /// The window keeps the connection open.
    _owner: Arc<dyn Send + Sync>,
}

impl X11Window {
    /// `None` unless `window` is an X11 window.
    pub fn of<W>(window: &Arc<W>) -> Option<Self>
    where
        W: HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    {
        let handles = (window.window_handle().ok()?, window.display_handle().ok()?);
        let (connection, id) = match (handles.0.as_raw(), handles.1.as_raw()) {
            (Handle::Xlib(window), Display::Xlib(display)) => {
                // SAFETY: the display is `window`'s, and is valid while `window` lives.
                (unsafe { connection_of(display.display?) }.ok()?, window.window as u32)
            }
            (Handle::Xcb(window), Display::Xcb(display)) => {
                (display.connection?.as_ptr(), window.window.get())
            }
            _ => return None,
        };
        // SAFETY: the connection is valid while `window` lives, and the result holds `window`. With
        // `false`, dropping the wrapper leaves the connection open.
        let connection = unsafe { XCBConnection::from_raw_xcb_connection(connection, false) };
        Some(Self { connection: connection.ok()?, id, _owner: window.clone() })
    }

    pub fn is_destroyed(&self) -> bool {
        matches!(self.map_state(), Err(ReplyError::X11Error(_)))
    }

    /// Whether the window and all its ancestors are mapped. `None` if the window is gone.
    pub fn is_viewable(&self) -> Option<bool> {
        Some(self.map_state().ok()? == MapState::VIEWABLE)
    }

    /// `None` if the window is gone, where winit's `inner_size` would panic.
    pub fn size(&self) -> Option<[u32; 2]> {
        let geometry = self.connection.get_geometry(self.id).ok()?.reply().ok()?;
        Some([geometry.width.into(), geometry.height.into()])
    }

    fn map_state(&self) -> Result<MapState, ReplyError> {
        Ok(self.connection.get_window_attributes(self.id)?.reply()?.map_state)
    }
}
