//! Which tiers one GPU gets, and what keeps the others out.

use super::Reason;
use crate::{Requirements, requirements::Tier};

#[derive(Clone, Debug, Default)]
pub(crate) struct Tiers {
    pub required: Vec<Tier>,
    /// The optional tiers and the sides of `a | b` that are on, in the app's order.
    pub chosen: Vec<Tier>,
    pub left_out: Vec<(Tier, Vec<Reason>)>,
}

impl Tiers {
    pub fn has(&self, tier: &Requirements) -> bool {
        self.required.iter().chain(&self.chosen).any(|on| on.is_same_as(tier))
            || tier.alternatives().is_some_and(|sides| sides.iter().any(|side| self.has(side)))
    }

    /// A sentence for each tier that the GPU has by choice, and for each that it is without.
    pub fn sentences(&self) -> impl Iterator<Item = String> {
        let named = self.chosen.iter().filter(|tier| tier.name().is_some());
        let on = named.map(|tier| format!("has the tier {}", tier.label()));
        on.chain(self.left_out.iter().map(|(tier, reasons)| {
            format!("left out the tier {}: {}", tier.label(), Reason::joined(reasons))
        }))
    }
}
