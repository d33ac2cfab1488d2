//! All that exists only for chains of vulkano's futures. It can go when vulkano drops `GpuFuture`.
//! The rest of the crate uses only [`seam`].
//!
//! A chain is opaque. vulkano submits its early parts itself, and the presenter submits the last part
//! much as it does a frame's own command buffers. But a chain may be joined to work that the presenter
//! has never seen, so when vulkano refuses an access, [`last_part`] has to guess who holds the resource.

mod future;
mod in_flight;
mod last_part;
mod progress;
mod relation;
pub(super) mod seam;
