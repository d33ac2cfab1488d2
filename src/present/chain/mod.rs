//! All that exists only for chains of vulkano's futures. It can go when vulkano drops `GpuFuture`.
//!
//! A chain is opaque. vulkano submits its early parts itself, and the presenter submits the last
//! part as it does a frame's passes. But a chain may be joined to work that the presenter has never
//! seen, so when vulkano refuses an access, [`submit`](mod@submit) has to guess who holds the
//! resource, from vulkano's words and its `Debug` output ([`host_locks`]).

mod future;
mod host_locks;
mod last_part;
pub(super) mod new_images;
mod relation;
mod state;
mod submission;
mod submit;

pub(super) use relation::{Relation, take_back};
pub(super) use state::ChainState;
pub(super) use submission::{EarlierFrames, Submission, drop_unrelated};
pub(super) use submit::{InFlight, submit};
