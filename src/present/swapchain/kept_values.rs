//! The app's values that go when a swapchain does.

use std::{
    any::Any,
    cell::RefCell,
    sync::{Arc, Weak},
};

/// Its address names the owner of a value.
pub(crate) type Key = Arc<()>;

#[derive(Default)]
pub(crate) struct KeptValues(RefCell<Vec<Kept>>);

struct Kept {
    owner: Weak<()>,
    value: Box<dyn Any>,
}

impl KeptValues {
    /// Making a value also drops those whose owners have gone.
    pub fn get_or_make<T: Clone + 'static, E>(
        &self,
        key: &Key,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        if let Some(value) = self.get(key) {
            return Ok(value);
        }
        // The list is not borrowed while the app's code runs, as that code may ask for other values.
        let value = make()?;
        let mut values = self.0.take();
        values.retain(|kept| kept.owner.strong_count() > 0);
        values.push(Kept { owner: Arc::downgrade(key), value: Box::new(value.clone()) });
        self.0.replace(values);
        Ok(value)
    }

    pub fn clear(&self) {
        self.0.take();
    }

    fn get<T: Clone + 'static>(&self, key: &Key) -> Option<T> {
        let values = self.0.borrow();
        let kept = values.iter().find(|kept| kept.owner.as_ptr() == Arc::as_ptr(key))?;
        kept.value.downcast_ref().cloned()
    }
}
