//! A window's surface, which can be dropped and made again while the device lives.

mod source;
#[cfg(feature = "vulkano-win")]
pub(crate) mod vulkano_win;

pub use source::RawWindow;
pub(crate) use source::{Adopted, Handles, Headless, Source, extensions_for};

use crate::{Error, Result};
use std::{
    fmt,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
};
use vulkano::{instance::Instance, swapchain::Surface};

/// The one owner of a window's surface. Everything else borrows it from here, so nothing pins an
/// old one.
pub(crate) struct Target {
    surface: Mutex<Option<Arc<Surface>>>,
    instance: Arc<Instance>,
    is_claimed: AtomicBool,
    pub source: Box<dyn Source>,
}

impl Target {
    pub fn new(instance: Arc<Instance>, source: impl Source + 'static) -> Arc<Self> {
        Arc::new(Self {
            surface: Mutex::default(),
            instance,
            is_claimed: AtomicBool::new(false),
            source: Box::new(source),
        })
    }

    pub fn current(&self) -> Option<Arc<Surface>> {
        self.slot().clone()
    }

    /// The surface, made anew if it was released.
    pub fn surface(&self) -> Result<Arc<Surface>> {
        let mut slot = self.slot();
        match &*slot {
            Some(surface) => Ok(surface.clone()),
            None => Ok(slot.insert(self.source.create(&self.instance)?).clone()),
        }
    }

    pub fn release(&self) {
        *self.slot() = None;
    }

    /// Reserves the window for one presenter. A second swapchain would be an error on some
    /// platforms, and end the connection on others.
    pub fn claim(self: &Arc<Self>) -> Result<Claim> {
        if self.is_claimed.swap(true, Ordering::AcqRel) {
            return Err(Error::WindowInUse);
        }
        Ok(Claim(self.clone()))
    }

    fn slot(&self) -> MutexGuard<'_, Option<Arc<Surface>>> {
        self.surface.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Target").field("surface", &self.current()).finish_non_exhaustive()
    }
}

#[derive(Debug)]
pub(crate) struct Claim(Arc<Target>);

impl std::ops::Deref for Claim {
    type Target = Target;

    fn deref(&self) -> &Target {
        &self.0
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.0.is_claimed.store(false, Ordering::Release);
    }
}
