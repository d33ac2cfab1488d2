//! Adds to an error of start-up what the loader has said, and what on the machine may be behind it.

use super::listener::Listener;
use crate::{
    CallError, Error, Reason, Report, Verdict, call::Quoted, driver::variable,
    plan::instance::suspects,
};

pub(super) fn explain(mut error: Error, listener: &Listener) -> Error {
    match &mut error {
        Error::NoDriver => return Error::no_driver(quoted(listener) + &hiding_gpus(listener)),
        Error::MissingInstanceExtensions { names, loader_errors, details, .. } => {
            *loader_errors = listener.errors();
            // A layer can hide a window system that it does not support. Any other extension is
            // missing because the drivers lack it.
            let lacks_surface = names.iter().any(|name| name.ends_with("_surface"));
            *details = if lacks_surface {
                hiding_gpus(listener)
            } else {
                suspects::hiding_gpus(&variable)
            };
        }
        Error::MissingLayers { details, .. } | Error::BrokenLayers { details, .. } => {
            *details = quoted(listener) + &suspects::hiding_layers(&variable);
        }
        // A report quotes the loader's errors itself.
        Error::NoFitGpu(report) | Error::ChosenGpuUnfit { report, .. } => {
            report.record_suspects(behind_refusal(report, listener));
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

/// A layer can break a call, but it is not why a GPU lacks what the app asks for. A variable can
/// hide a better GPU, but it is not why a GPU that fitted then failed to start.
fn behind_refusal(report: &Report, listener: &Listener) -> String {
    let mut reasons = report.verdicts().iter().flat_map(Verdict::reasons);
    let mut lines = String::new();
    if reasons.any(|reason| matches!(reason, Reason::Call(call) if call.code().is_some())) {
        lines += &layers(listener);
    }
    if !report.verdicts().iter().any(Verdict::failed_to_start) {
        lines += &suspects::hiding_gpus(&variable);
    }
    lines
}

fn quoted(listener: &Listener) -> String {
    Quoted(&listener.errors()).to_string()
}

fn layers(listener: &Listener) -> String {
    suspects::layers(&listener.foreign_layers(), &variable)
}

/// The layers and the variables that could have taken a driver or a GPU out of the loader's list.
pub(super) fn hiding_gpus(listener: &Listener) -> String {
    layers(listener) + &suspects::hiding_gpus(&variable)
}
