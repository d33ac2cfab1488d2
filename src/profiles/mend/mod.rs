//! Undoes what happened to a file on its way here. Each step has one job, and gives whole lines.

mod characters;
mod encoding;
mod gaps;
mod html;
mod messages;
mod pattern;
mod prefixes;
mod spelling;
mod wrapping;

pub(super) use gaps::{GAP, has_gap};
pub(super) use prefixes::strip as without_prefixes;

use super::{ProfileError, limits::Budget};

/// The text that a person would see in the file.
pub(super) fn text(bytes: &[u8]) -> String {
    characters::plain(encoding::decode(bytes))
}

/// The lines of vulkaninfo's output as today's version spells them, but without spaces. Only names
/// keep theirs. [`GAP`] stands where text was left out.
pub(super) fn lines(mut text: String, budget: Budget) -> Result<String, ProfileError> {
    budget.check_lines(&text)?;
    for step in [messages::remove, gaps::mark, html::to_lines, wrapping::undo, spelling::modernise]
    {
        text = step(&text);
        budget.check_lines(&text)?;
    }
    Ok(text)
}
