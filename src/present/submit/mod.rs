//! Gets command buffers onto a device's queues, with every access checked.
//!
//! A [`Run`] submits one piece of work, on any number of queues, and closes it with a fence. It
//! then stands in the device's [`Ledger`] until it has finished and its resources are unlocked.
//! `plan::access` has the rule by which later work may use those resources meanwhile.

mod batch;
mod checks;
mod job;
mod layouts;
mod ledger;
mod question;
mod refusal;
mod run;
mod transition;

pub(super) use checks::Claim;
pub(super) use job::Tag;
pub(super) use layouts::NewImage;
pub(crate) use ledger::Ledger;
pub(super) use ledger::Locks;
pub(super) use question::{Question, Subject};
pub(super) use refusal::{Denial, Refusal};
pub(super) use run::Run;
