//! The windows that one device presents to.

use crate::{
    Error, RawWindow, Result,
    driver::surface::{Handles, WindowSurface},
};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use vulkano::instance::Instance;

/// Marks a [`Selected`](crate::Selected) or a [`Ready`](crate::Ready) that has a surface. It is
/// the default for their type parameter.
#[derive(Clone, Debug)]
pub struct Windowed {
    first: Option<Arc<WindowSurface>>,
    /// Every window that is in use, so that none gets a second surface.
    all: Arc<Mutex<Vec<Weak<WindowSurface>>>>,
}

impl Windowed {
    pub(super) fn new(first: Arc<WindowSurface>) -> Self {
        Self { all: Arc::new(Mutex::new(vec![Arc::downgrade(&first)])), first: Some(first) }
    }

    pub(super) fn first(&self) -> Result<&Arc<WindowSurface>> {
        const RELEASED: &str = "it has been released; pass a window to `presenter_for`";
        self.first.as_ref().ok_or_else(|| Error::Window(RELEASED.into()))
    }

    pub(super) fn release_first(&mut self) {
        self.first = None;
    }

    pub(super) fn surface_for(
        &self,
        instance: &Arc<Instance>,
        window: Arc<impl RawWindow>,
    ) -> Arc<WindowSurface> {
        let mut all = self.all.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|surface| surface.strong_count() > 0);
        let known = all.iter().filter_map(Weak::upgrade).find(|surface| surface.is_for(&*window));
        known.unwrap_or_else(|| {
            let surface = WindowSurface::new(instance.clone(), Handles(window));
            all.push(Arc::downgrade(&surface));
            surface
        })
    }
}
