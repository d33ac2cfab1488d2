//! The way from the first stage to the second for a winit 0.28 window.

use super::{Builder, NoSurface, WithSurface};
use crate::{Result, driver::surface::vulkano_win::OldWindow};
use std::sync::Arc;
use vulkano::instance::InstanceExtensions;
use winit_028::window::Window;

/// # With winit 0.28
impl Builder<NoSurface> {
    /// Makes the surface for a winit 0.28 window with vulkano-win. **Cargo feature `vulkano-win`.**
    ///
    /// The chain goes on as usual, and gives vulkano 0.35 objects. This is not the default because
    /// vulkano-win is deprecated and tied to vulkano 0.34, which then has to be compiled too.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use vkstage::{Builder, PresentOptions};
    /// # use winit_028 as winit;
    /// use winit::{event_loop::EventLoop, window::Window};
    ///
    /// let event_loop = EventLoop::new();
    /// let window = Arc::new(Window::new(&event_loop)?);
    /// let (ready, presenter) = Builder::new("Hello")
    ///     .vulkano_win(window.clone())?
    ///     .select()?
    ///     .build_with_presenter(PresentOptions::new())?;
    /// assert_eq!(presenter.extent(), <[u32; 2]>::from(window.inner_size()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`surface`](Self::surface).
    pub fn vulkano_win(self, window: Arc<Window>) -> Result<Builder<WithSurface>> {
        // vulkano-win picks among these once it has seen the window.
        let candidates = InstanceExtensions {
            khr_android_surface: true,
            khr_wayland_surface: true,
            khr_win32_surface: true,
            khr_xcb_surface: true,
            khr_xlib_surface: true,
            mvk_ios_surface: true,
            mvk_macos_surface: true,
            ..InstanceExtensions::empty()
        };
        let surface = InstanceExtensions { khr_surface: true, ..InstanceExtensions::empty() };
        self.enable_if_available(candidates).open(surface, || Ok(OldWindow(window)))
    }
}
