//! A window's surface, which can be dropped and made again while the device lives.

use super::Source;
use crate::{Error, Result};
use std::{
    any::Any,
    fmt,
    ops::Deref,
    ptr,
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
};
use vulkano::{
    instance::Instance,
    swapchain::{Surface, Swapchain},
};
use winit::window::Window;

/// The one owner of a window's surface. Everything else borrows it from here, so nothing pins an
/// old one.
pub(crate) struct WindowSurface {
    state: Mutex<State>,
    instance: Arc<Instance>,
    winit_window: Option<Arc<Window>>,
    source: Box<dyn Source>,
}

#[derive(Default)]
struct State {
    surface: Option<Arc<Surface>>,
    /// The swapchain that has the window: the last one made, unless it was retired since.
    swapchain: Weak<Swapchain>,
    is_reserved: bool,
    is_transparent: bool,
}

impl WindowSurface {
    pub fn new(instance: Arc<Instance>, source: impl Source + 'static) -> Arc<Self> {
        Arc::new(Self {
            state: Mutex::default(),
            instance,
            winit_window: source.window().and_then(|window| window.downcast().ok()),
            source: Box::new(source),
        })
    }

    pub fn current(&self) -> Option<Arc<Surface>> {
        self.state().surface.clone()
    }

    /// The surface, made anew if it was released.
    pub fn get_or_create(&self) -> Result<Arc<Surface>> {
        let surface = &mut self.state().surface;
        match surface {
            Some(surface) => Ok(surface.clone()),
            None => Ok(surface.insert(self.source.create(&self.instance)?).clone()),
        }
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
        self.source.size()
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
