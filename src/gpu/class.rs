//! The kinds of GPU, as they are ranked by default.

use std::fmt;

/// The default order, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    Discrete,
    Integrated,
    Virtual,
    Other,
    /// Vulkan on top of another API. It claims the type of the GPU beneath, whose own driver is
    /// usually listed too.
    Layered,
    Software,
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
