//! Takes the place of x11_window.rs on systems that have no X11.

/// It has no values, so none of its methods is ever called.
pub(crate) enum X11Window {}

impl X11Window {
    pub fn of<W>(_: &W) -> Option<Self> {
        None
    }

    pub fn is_destroyed(&self) -> bool {
        match *self {}
    }

    pub fn is_viewable(&self) -> Option<bool> {
        match *self {}
    }

    pub fn size(&self) -> Option<[u32; 2]> {
        match *self {}
    }
}
