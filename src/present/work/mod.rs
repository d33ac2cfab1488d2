//! Submits an app's futures, with every command buffer checked.
//!
//! Before a submission, vulkano asks a future about each resource. If the future grants it, there
//! is no check; if not, the resource must be wholly free. vulkano's own futures grant whatever they
//! themselves use, even while the CPU holds it. So the presenter answers in their place:
//!
//! 1. It grants what a frame in flight on the same queue already keeps from the CPU ([`access`]).
//! 2. If vulkano still refuses, [`submit`] looks at who holds the resource ([`host_locks`]). The
//!    CPU's hold is an error. Other GPU work is waited for or ordered, and then it tries again.

mod access;
mod batch;
mod host_locks;
mod submission;
mod submit;

pub(super) use batch::Batch;
pub(super) use submission::{EarlierFrames, Submission, drop_without_flushing};
pub(super) use submit::{InFlight, Submitter};
