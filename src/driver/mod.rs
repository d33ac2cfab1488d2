//! Asks the driver and tells it: the instance, probing, surfaces and live queues.

pub(crate) mod call;
pub(crate) mod instance;
pub(crate) mod probe;
pub(crate) mod queues;
pub(crate) mod surface;
