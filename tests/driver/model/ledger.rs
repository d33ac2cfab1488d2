//! The model: what happened, in the order in which the app asked for it, replayed on plain numbers.

use super::script::{Command, LAYERS, Place};
use std::collections::BTreeMap;
use vkstage::vulkano::buffer::Subbuffer;

/// Whether a pass has been promised to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Runs,
    /// It came before a pass that was refused.
    MayRun,
    DoesNotRun,
}

/// A pass as it was recorded.
pub struct Written {
    /// Each with the new number that it was given.
    pub commands: Vec<(Command, u32)>,
    /// [`LAYERS`] words for what each command shows, and then one that is set to 1. A kept pass has none.
    pub receipt: Option<Subbuffer<[u32]>>,
}

pub enum Entry {
    Frame(Vec<(Written, Fate)>),
    CpuRead(Place, u32),
    CpuWrote(Place, u32),
    Undefined(Place),
}

#[derive(Default)]
pub struct Ledger {
    entries: Vec<Entry>,
    /// A place that is missing may hold anything.
    values: BTreeMap<Place, u32>,
}

impl Ledger {
    pub fn note(&mut self, entry: Entry) {
        self.entries.push(entry);
    }

    /// Checks the entries since the last time. Their work must have finished.
    pub fn audit(&mut self) {
        for entry in std::mem::take(&mut self.entries) {
            match entry {
                Entry::Frame(passes) => self.replay_frame(&passes),
                Entry::CpuRead(place, value) => self.expect(place, value, "a guard"),
                Entry::CpuWrote(place, value) => self.set(place, Some(value)),
                Entry::Undefined(place) => self.set(place, None),
            }
        }
    }

    fn replay_frame(&mut self, passes: &[(Written, Fate)]) {
        self.set(Place::Screen, None);
        let mut has_stopped = false;
        for (Written { commands, receipt }, fate) in passes {
            let receipt = receipt.as_ref().map(|it| it.write().expect("a receipt is still locked"));
            let ran = match (&receipt, fate) {
                (Some(receipt), _) => receipt[LAYERS * commands.len()] == 1,
                (None, Fate::MayRun) => {
                    let targets = commands.iter().filter_map(|(command, _)| command.target());
                    targets.for_each(|place| self.set(place, None));
                    continue;
                }
                (None, _) => *fate == Fate::Runs,
            };
            let forbidden = if ran { Fate::DoesNotRun } else { Fate::Runs };
            assert_ne!(*fate, forbidden, "{commands:?} ran: {ran}");
            assert!(!(ran && has_stopped), "{commands:?} ran, and the pass before it did not");
            has_stopped |= !ran;
            for (at, &(command, number)) in commands.iter().enumerate().filter(|_| ran) {
                match command {
                    Command::Set(to) | Command::Upload(to) => self.set(to, Some(number)),
                    Command::Copy(from, to) => self.set(to, self.values.get(&from).copied()),
                    Command::Show(_) | Command::ShowLayers(_) => {
                        let shown = &receipt.as_ref().unwrap()[LAYERS * at..];
                        for (from, &seen) in command.sources().into_iter().zip(shown) {
                            self.expect(from, seen, &format!("{commands:?}"));
                        }
                    }
                }
            }
        }
    }

    fn set(&mut self, place: Place, value: Option<u32>) {
        self.values.remove(&place);
        self.values.extend(value.map(|value| (place, value)));
    }

    fn expect(&self, place: Place, seen: u32, reader: &str) {
        if let Some(&value) = self.values.get(&place) {
            assert_eq!(seen, value, "{reader} saw the wrong number in {place:?}");
        }
    }
}
