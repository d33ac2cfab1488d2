//! Reads the mended lines of `vulkaninfo`'s output, whole or in part.

mod device;
mod entries;
mod formats;
mod parts;
mod roster;
mod surfaces;

use super::{ProfileError, limits::check_gpu_count};
use crate::GpuInfo;
use entries::Entry;
use roster::Roster;
use surfaces::Surfaces;

#[derive(Default)]
pub(super) struct Found {
    /// Every GPU whose API version the text gives, in order.
    pub gpus: Vec<GpuInfo>,
    /// A sentence for each of the others.
    pub undescribed: Vec<String>,
}

pub(super) fn read(lines: &str) -> Result<Found, ProfileError> {
    let entries = entries::split(lines);
    let mut found = Found::default();
    for run in runs(&entries) {
        let mut roster = Roster::read(run);
        let surfaces = Surfaces::read(run);
        for part in parts::split(run, &roster) {
            if let Some(facts) = device::read(&part, &surfaces)? {
                check_gpu_count(found.gpus.len() + 1)?;
                roster.tick_off(part.number, part.name);
                found.gpus.push(GpuInfo::from_facts(facts).with_index(part.number));
            }
        }
        found.undescribed.extend(roster.undescribed());
        check_gpu_count(found.undescribed.len())?;
    }
    Ok(found)
}

/// A report may hold the output of several runs, each of which numbers its GPUs from 0.
fn runs<'e, 'a>(entries: &'e [Entry<'a>]) -> impl Iterator<Item = &'e [Entry<'a>]> {
    let mut latest = None;
    entries.chunk_by(move |previous, next| {
        latest = previous.gpu_number().or(latest);
        let counts_again = next.gpu_number().is_some_and(|number| Some(number) <= latest);
        let starts_run = counts_again || next.key == "InstanceExtensions";
        latest = latest.filter(|_| !starts_run);
        !starts_run
    })
}
