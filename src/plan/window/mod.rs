//! Decisions about an app's window: how it is opened, and when it is drawn.

mod attributes;
mod pacing;

pub(crate) use attributes::prepare;
pub(crate) use pacing::Pacing;
