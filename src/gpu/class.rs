//! The kinds of GPU, as they are ranked by default.

use std::fmt;

/// The default order, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    Discrete,
    Integrated,
    Virtual,
    Other,
    /// A driver that runs Vulkan on top of another API. It claims the type of the real GPU, which is
    /// usually listed a second time with its own, faster driver.
    Layered,
    Software,
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
