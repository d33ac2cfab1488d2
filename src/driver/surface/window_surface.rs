//! A window's surface, which can be dropped and made again while the device lives.

use super::{Source, X11Window};
use crate::{Error, Result};
use std::{
    any::Any,
    fmt,
    ops::Deref,
    ptr,
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak},
};
use vulkano::{
    instance::Instance,
    swapchain::{Surface, Swapchain},
};
use winit::window::Window;

/// The one owner of a window's surface. Everything else borrows the surface from here, so nothing
/// keeps an old surface alive.
pub(crate) struct WindowSurface {
    state: Mutex<State>,
    instance: Arc<Instance>,
    winit_window: Option<Arc<Window>>,
    /// It is looked up on first use, which a start-up that goes well never makes.
    x11_window: OnceLock<Option<X11Window>>,
    source: Box<dyn Source>,
}

#[derive(Default)]
struct State {
    surface: Option<Arc<Surface>>,
    /// The swapchain that has the window: the last one made, unless it was retired since.
    swapchain: Weak<Swapchain>,
    is_reserved: bool,
    is_transparent: bool,
    /// Whether the window has ever been seen on the screen.
    was_shown: bool,
    had_surface: bool,
}

impl WindowSurface {
    pub fn new(instance: Arc<Instance>, source: impl Source + 'static) -> Arc<Self> {
        Arc::new(Self {
            state: Mutex::default(),
            instance,
            winit_window: source.window().and_then(|window| window.downcast().ok()),
            x11_window: OnceLock::new(),
            source: Box::new(source),
        })
    }

    pub fn current(&self) -> Option<Arc<Surface>> {
        self.state().surface.clone()
    }

    /// The surface, made anew if it was released.
    pub fn get_or_create(&self) -> Result<Arc<Surface>> {
        let mut state = self.state();
        if let Some(surface) = &state.surface {
            return Ok(surface.clone());
        }
        // A window that is destroyed loses its surface. A driver would make a new surface for it,
        // and then say that no queue presents there.
        if state.had_surface && self.is_destroyed() {
            return Err(Error::WindowDestroyed);
        }
        let surface = self.source.create(&self.instance)?;
        (state.surface, state.had_surface) = (Some(surface.clone()), true);
        Ok(surface)
    }

    pub fn release(&self) {
        self.state().surface = None;
    }

    pub fn winit_window(&self) -> Option<&Arc<Window>> {
        self.winit_window.as_ref()
    }

    pub fn is_for(&self, window: &dyn Any) -> bool {
        self.source.window().is_some_and(|own| ptr::addr_eq(&*own, window))
    }

    /// The window's size in pixels, if it can be asked.
    pub fn window_size(&self) -> Option<[u32; 2]> {
        // Only winit's windows are asked. An app with another kind tells the presenter the size.
        match self.winit_window.as_ref().and_then(|_| self.x11_window()) {
            Some(window) => window.size(),
            None => self.source.size(),
        }
    }

    /// Whether a winit window is minimised, or has been taken off the screen after it was shown.
    ///
    /// winit has no event for either on X11. A window that has never been shown does not count,
    /// because apps draw to such a window before they show it.
    pub fn is_out_of_sight(&self) -> bool {
        // Apple's systems report both as occlusion, and asking would wait for the main thread.
        let Some(window) = self.winit_window().filter(|_| !cfg!(target_vendor = "apple")) else {
            return false;
        };
        let is_shown = match self.x11_window() {
            Some(window) => window.is_viewable(),
            None => window.is_visible(),
        };
        match is_shown {
            Some(true) => self.set_was_shown(),
            Some(false) if self.was_shown() => return true,
            _ => {}
        }
        window.is_minimized() == Some(true)
    }

    pub fn was_shown(&self) -> bool {
        self.state().was_shown
    }

    pub fn set_was_shown(&self) {
        self.state().was_shown = true;
    }

    /// Whether another program has destroyed the window, which only X11 allows.
    pub fn is_destroyed(&self) -> bool {
        self.x11_window().is_some_and(X11Window::is_destroyed)
    }

    pub fn is_transparent(&self) -> bool {
        self.state().is_transparent
    }

    pub fn set_transparent(&self, is_transparent: bool) {
        self.state().is_transparent = is_transparent;
    }

    /// Reserves the window for one presenter. A second swapchain would be an error on some
    /// platforms, and end the connection on others.
    pub fn reserve(self: &Arc<Self>) -> Result<ReservedSurface> {
        if std::mem::replace(&mut self.state().is_reserved, true) {
            return Err(Error::WindowInUse);
        }
        Ok(ReservedSurface(self.clone()))
    }

    fn x11_window(&self) -> Option<&X11Window> {
        self.x11_window.get_or_init(|| self.source.x11_window()).as_ref()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for WindowSurface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WindowSurface").field("surface", &self.current()).finish_non_exhaustive()
    }
}

/// The sole right to make swapchains for a window.
#[derive(Debug)]
pub(crate) struct ReservedSurface(Arc<WindowSurface>);

impl ReservedSurface {
    /// The swapchain that has the window. It outlives its presenter while the app holds an image.
    pub fn active_swapchain(&self) -> Option<Arc<Swapchain>> {
        self.state().swapchain.upgrade()
    }

    pub fn set_active_swapchain(&self, swapchain: Option<&Arc<Swapchain>>) {
        self.state().swapchain = swapchain.map(Arc::downgrade).unwrap_or_default();
    }
}

impl Deref for ReservedSurface {
    type Target = WindowSurface;

    fn deref(&self) -> &WindowSurface {
        &self.0
    }
}

impl Drop for ReservedSurface {
    fn drop(&mut self) {
        self.state().is_reserved = false;
    }
}
