//! Asks the driver and tells it: the instance, probing, surfaces and live queues.

pub(crate) mod call;
mod enumerate;
pub(crate) mod instance;
pub(crate) mod probe;
pub(crate) mod queues;
pub(crate) mod surface;
#[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
mod x11;

use std::{env, time::Instant};

/// Runs a step of start-up, and logs how long it took.
pub(crate) fn timed<T>(step: &str, run: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let outcome = run();
    log::debug!("{step} took {:.1} ms", start.elapsed().as_secs_f64() * 1e3);
    outcome
}

/// An environment variable. An empty one counts as unset.
pub(crate) fn variable(name: &str) -> Option<String> {
    let value = env::var_os(name).filter(|value| !value.is_empty())?;
    Some(value.to_string_lossy().into_owned())
}
