//! The ways to mend a swapchain.

/// What must happen before the next frame, least drastic first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Repair {
    /// Ask the surface again, and rebuild if the settings differ.
    Check,
    Rebuild,
    ReleaseSurface,
}
