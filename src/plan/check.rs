//! Gives each GPU its verdict, and ranks the fit ones. Pure.

use super::{judge::Purpose, rank::standing, tiers::Solver};
use crate::{GpuInfo, Report, Requirements, Result};

/// # Checking
impl Requirements {
    /// Judges and ranks `gpus` just as `select` would. It calls no driver and reads no environment
    /// variable. A report in which no GPU fits is not an error here.
    ///
    /// # Errors
    ///
    /// [`InvalidSetting`](crate::Error::InvalidSetting) for a queue request that is invalid.
    pub fn check(&self, gpus: &[GpuInfo]) -> Result<Report> {
        plan(self, gpus, Purpose::Presenting)
    }

    /// Like [`check`](Self::check), for an app with [no surface](crate::compute). **Cargo feature
    /// `compute`.**
    ///
    /// # Errors
    ///
    /// Also if the requirements ask for a presenting queue or a surface format.
    #[cfg(feature = "compute")]
    pub fn check_compute_only(&self, gpus: &[GpuInfo]) -> Result<Report> {
        plan(self, gpus, Purpose::Compute)
    }
}

pub(crate) fn plan(
    requirements: &Requirements,
    gpus: &[GpuInfo],
    purpose: Purpose,
) -> Result<Report> {
    requirements.requests().iter().try_for_each(|request| request.validate())?;
    #[cfg(feature = "compute")]
    if purpose == Purpose::Compute {
        refuse_presenting(requirements)?;
    }
    // As a tier, the whole is something that a verdict `has`.
    let whole = Requirements::new().require(requirements);
    let mut verdicts = Vec::with_capacity(gpus.len());
    let mut standings = Vec::with_capacity(gpus.len());
    // The GPUs of one file keep its numbers, which have gaps if it was cut short.
    let keeps_numbers =
        gpus.iter().all(GpuInfo::is_from_file) && gpus.is_sorted_by(|a, b| a.index() < b.index());
    for (index, gpu) in gpus.iter().enumerate() {
        let gpu = gpu.clone().with_index(if keeps_numbers { gpu.index() } else { index });
        let mut solver = Solver::new(&whole, &gpu, purpose, &[]);
        let mut solved = solver.solve();
        if solved.is_fit() {
            standings.push((standing(&whole, &mut solver, &mut solved), index));
        }
        verdicts.push(solver.verdict(*solved));
    }
    // The index comes last, so ties keep the loader's order.
    standings.sort_unstable();
    Ok(Report::new(verdicts, standings.into_iter().map(|(_, index)| index).collect()))
}

/// An optional tier that presents is no mistake: it is merely off.
#[cfg(feature = "compute")]
fn refuse_presenting(requirements: &Requirements) -> Result<()> {
    const PROBLEM: &str = "a compute-only device has no surface to present to";
    let needs = super::needs::Needs::of(requirements, &Default::default());
    match needs.requests.iter().find(|request| request.is_for_presenting()) {
        Some(request) => Err(request.invalid(PROBLEM)),
        None if needs.surface_formats.is_empty() => Ok(()),
        None => Err(crate::Error::invalid("requiring a surface format", PROBLEM)),
    }
}
