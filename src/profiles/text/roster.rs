//! The GPUs that one run of vulkaninfo mentions anywhere, described or not.

use super::entries::Entry;
use crate::profiles::limits::printable;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Roster<'a> {
    /// Each layer and each surface names its GPUs.
    names: BTreeMap<usize, &'a str>,
    /// Each layer says how many there are.
    count: Option<usize>,
    /// One more than the highest number seen.
    at_least: usize,
    described: BTreeSet<usize>,
    /// The `deviceName`s that no described GPU has.
    strays: BTreeSet<&'a str>,
}

impl<'a> Roster<'a> {
    pub fn read(run: &'a [Entry<'_>]) -> Self {
        let mut roster = Self::default();
        for entry in run {
            let named = entry.named_gpu();
            if let Some((number, Some(name))) = named {
                roster.names.entry(number).or_insert(name);
            }
            if let Some(number) = entry.gpu_number().or(named.map(|(number, _)| number)) {
                roster.at_least = roster.at_least.max(number + 1);
            }
            match entry.key {
                "Devices" => roster.count = roster.count.max(entry.count.filter(|&n| n <= 256)),
                "deviceName" if !entry.is_heading() => _ = roster.strays.insert(entry.text),
                _ => {}
            }
        }
        roster.at_least = roster.at_least.max(roster.count.unwrap_or(0));
        roster
    }

    pub fn name(&self, number: usize) -> Option<&'a str> {
        self.names.get(&number).copied()
    }

    pub fn numbers_of(&self, name: &str) -> impl Iterator<Item = usize> {
        self.names.iter().filter(move |(_, known)| **known == name).map(|(&number, _)| number)
    }

    /// Whether a GPU is known to be the machine's last, or known not to be.
    pub fn is_last(&self, number: usize) -> Option<bool> {
        if number + 1 < self.at_least { Some(false) } else { self.count.map(|_| true) }
    }

    pub fn tick_off(&mut self, number: usize, name: &str) {
        self.described.insert(number);
        // A name that the text stops in is the start of the whole one.
        self.strays.retain(|stray| !name.starts_with(stray));
    }

    pub fn undescribed(&self) -> impl Iterator<Item = String> {
        let missing = (0..self.at_least).filter(|number| !self.described.contains(number));
        let numbered = missing.map(|number| {
            let name = self.name(number).map(|name| format!(" ({})", printable(name)));
            let is_earlier = self.described.first().is_some_and(|&first| number < first);
            let why = if is_earlier { ": an earlier GPU is missing from" } else { " in" };
            format!("GPU {number}{} is not described{why} the file", name.unwrap_or_default())
        });
        let is_numbered = |stray: &str| self.names.values().any(|name| name.starts_with(stray));
        let strays = self.strays.iter().take(256).filter(move |stray| !is_numbered(stray));
        numbered
            .chain(strays.map(|name| format!("{} is not described in the file", printable(name))))
    }
}
