//! Finds the JSON object in a file, among whatever was saved with it.

use super::{ProfileError, limits::Budget, mend};
use serde_json::{Deserializer, Value};

/// `None` if the text has no object in it.
pub(super) fn object(text: &str, budget: Budget) -> Result<Option<Value>, ProfileError> {
    let Some(start) = object_start(text) else {
        let start: String = text.chars().take(1024).collect();
        return match parse(&start, budget) {
            Err(ProfileError::TooDeep) => Err(ProfileError::TooDeep),
            _ => Ok(None),
        };
    };
    // Blank lines stand in for what is skipped, so that an error's line number is the file's.
    let (skipped, rest) = text.split_at(start);
    let as_it_is = parse(&("\n".repeat(skipped.matches('\n').count()) + rest), budget);
    let outcome = match as_it_is {
        // Joining lines across a gap could make sound JSON that says something else.
        Err(ProfileError::Damaged(_)) if !mend::has_gap(rest) => {
            parse(&repaired(rest), budget).or(as_it_is)
        }
        outcome => outcome,
    };
    outcome.map(Some)
}

fn parse(text: &str, budget: Budget) -> Result<Value, ProfileError> {
    let affordable = budget.affordable(text);
    let mut values = Deserializer::from_str(affordable).into_iter::<Value>();
    match values.next() {
        Some(Ok(_)) if object_start(&text[values.byte_offset()..]).is_some() => {
            Err(ProfileError::OtherFormat("several JSON files joined together"))
        }
        Some(Ok(value)) => Ok(value),
        Some(Err(error)) if error.to_string().starts_with("recursion limit") => {
            Err(ProfileError::TooDeep)
        }
        Some(Err(error)) if !error.is_eof() => Err(ProfileError::Damaged(error.to_string())),
        _ if affordable.len() < text.len() => Err(ProfileError::TooDense),
        _ => Err(ProfileError::Truncated),
    }
}

/// The first brace that starts a line and opens an object. A loader's warning may hold others.
fn object_start(text: &str) -> Option<usize> {
    text.match_indices('{').map(|(at, _)| at).find(|&at| {
        let before = text[..at].trim_end_matches([' ', '\t']);
        let after = text[at + 1..].trim_start();
        (before.is_empty() || before.ends_with('\n'))
            && (after.is_empty() || after.starts_with(['"', '}']))
    })
}

/// Undoes wrapping, since JSON needs no line ends. Also drops each backslash that follows a
/// character outside ASCII: in code page 932 and its kin, a character's second byte can be that of
/// a backslash.
fn repaired(text: &str) -> String {
    let text: String = text.lines().map(str::trim_start).collect();
    let pieces = text.split_inclusive('\\').map(|piece| match piece.strip_suffix('\\') {
        Some(before) if before.ends_with(|c: char| !c.is_ascii()) => before,
        _ => piece,
    });
    pieces.collect()
}
