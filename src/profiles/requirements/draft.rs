//! The requirements of one block of a profile, while they are being read.

use crate::{
    GpuInfo, Predicate, Requirements,
    profiles::{
        limits::printable,
        value::{Names, constant},
    },
    requirements::Item,
};
use serde_json::Value;

/// What is wrong with a profile, in words.
pub(super) type Problem = String;

#[derive(Default)]
pub(super) struct Draft(Vec<Item>);

impl Draft {
    pub fn push(&mut self, item: Item) {
        self.0.push(item);
    }

    pub fn finish(self) -> Requirements {
        self.0.into_iter().fold(Requirements::new(), Requirements::with)
    }

    pub fn require(&mut self, test: Predicate<GpuInfo>) {
        self.0.push(Item::Predicate(test));
    }

    /// Makes every verdict list `what` as unchecked.
    pub fn unchecked(&mut self, what: &str, why: &'static str) {
        self.require(Predicate::explained_leaf(printable(what), |_| None, move |_| why.into()));
    }

    pub fn unknown(&mut self, what: &str) {
        self.unchecked(what, "vulkano does not know it");
    }

    /// The union of a list of flags. Each that `is_known` denies is left out, and is unchecked.
    pub fn known_bits(
        &mut self,
        of: &str,
        flags: &Value,
        names: Names,
        is_known: impl Fn(u64) -> bool,
    ) -> Result<u64, Problem> {
        let mut all = 0;
        for flag in flags.as_array().ok_or_else(|| invalid(of))? {
            match constant(flag, names).filter(|&bits| is_known(bits)) {
                Some(bits) => all |= bits,
                None => self.unknown(&format!("{} in {of}", flag.as_str().ok_or(invalid(of))?)),
            }
        }
        Ok(all)
    }
}

pub(super) fn invalid(name: &str) -> Problem {
    format!("{} has a value of the wrong kind", printable(name))
}
