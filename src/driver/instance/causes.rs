//! Adds to an error of start-up what the loader has said, and what on the machine may be behind it.

use super::listener::Listener;
use crate::{CallError, Error, Verdict, call::Quoted, driver::variable, plan::instance::suspects};

pub(super) fn explain(mut error: Error, listener: &Listener) -> Error {
    match &mut error {
        Error::NoDriver => return Error::no_driver(quoted(listener) + &hiding_gpus(listener)),
        Error::MissingInstanceExtensions { loader_errors, details, .. } => {
            *loader_errors = listener.errors();
            *details = hiding_gpus(listener);
        }
        Error::MissingLayers { details, .. } | Error::BrokenLayers { details, .. } => {
            *details = quoted(listener) + &suspects::hiding_layers(&variable);
        }
        // A report quotes the loader's errors itself.
        Error::NoFitGpu(report) | Error::ChosenGpuUnfit { report, .. } => {
            // No variable can be why a GPU that was found, and fitted, then failed.
            let has_failed = report.verdicts().iter().any(Verdict::failed_to_start);
            report.record_suspects(if has_failed {
                layers(listener)
            } else {
                hiding_gpus(listener)
            });
        }
        Error::Call(call) | Error::DeviceLost(call) => {
            call.append(&(quoted(listener) + &layers(listener)));
        }
        _ => {}
    }
    error
}

/// `failure` is the loader's answer, if that was not simply an empty list.
pub(super) fn no_gpu(failure: Option<CallError>, listener: &Listener) -> Error {
    let failure = failure.map(|call| format!("\n{call}")).unwrap_or_default();
    Error::no_gpu(failure + &quoted(listener) + &hiding_gpus(listener))
}

fn quoted(listener: &Listener) -> String {
    Quoted(&listener.errors()).to_string()
}

fn layers(listener: &Listener) -> String {
    suspects::layers(&listener.foreign_layers(), &variable)
}

fn hiding_gpus(listener: &Listener) -> String {
    layers(listener) + &suspects::hiding_gpus(&variable)
}
