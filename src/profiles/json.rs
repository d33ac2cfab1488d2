//! Finds the JSON object in a file, among whatever was saved with it.

use super::ProfileError;
use serde_json::{Deserializer, Value};

/// `None` if the text has no object in it.
pub(super) fn object(text: &str) -> Result<Option<Value>, ProfileError> {
    parse(text).or_else(|error| {
        // In code page 932 and its kin, a character's second byte can be that of a backslash.
        let repaired = without_trailing_backslashes(text);
        if repaired.len() == text.len() { Err(error) } else { parse(&repaired).or(Err(error)) }
    })
}

fn parse(text: &str) -> Result<Option<Value>, ProfileError> {
    let start = object_start(text);
    // Blank lines stand in for what is skipped, so that an error's line number is the file's.
    let (skipped, rest) = text.split_at(start.unwrap_or(0));
    let padded = "\n".repeat(skipped.matches('\n').count()) + rest;
    let mut values = Deserializer::from_str(&padded).into_iter::<Value>();
    match values.next() {
        Some(Err(error)) if error.to_string().starts_with("recursion limit") => {
            Err(ProfileError::TooDeep)
        }
        _ if start.is_none() => Ok(None),
        Some(Ok(_)) if object_start(&padded[values.byte_offset()..]).is_some() => {
            Err(ProfileError::OtherFormat("several JSON files joined together"))
        }
        Some(Err(error)) if error.is_eof() => Err(ProfileError::Truncated),
        value => value.transpose().map_err(|error| ProfileError::Damaged(error.to_string())),
    }
}

/// The first brace that starts a line and opens an object. A loader's warning may hold others.
fn object_start(text: &str) -> Option<usize> {
    text.match_indices('{').map(|(at, _)| at).find(|&at| {
        let before = text[..at].trim_end_matches([' ', '\t', '\u{feff}']);
        let after = text[at + 1..].trim_start();
        (before.is_empty() || before.ends_with(['\n', '\r']))
            && (after.is_empty() || after.starts_with(['"', '}']))
    })
}

/// Drops each backslash that follows a character outside ASCII.
fn without_trailing_backslashes(text: &str) -> String {
    let pieces = text.split_inclusive('\\').map(|piece| match piece.strip_suffix('\\') {
        Some(before) if before.ends_with(|c: char| !c.is_ascii()) => before,
        _ => piece,
    });
    pieces.collect()
}
