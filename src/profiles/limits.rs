//! Keeps a crafted file from taking much time or memory, or from steering a terminal.

use super::{
    ProfileError,
    value::{items, members},
};
use serde_json::Value;

/// The HTML of five GPUs takes 3.4 MB.
pub(super) const MAX_BYTES: usize = 16 << 20;
/// A server may list each of its GPUs once for each driver.
const MAX_GPUS: usize = 256;
/// For one GPU's profile, with room for several times what real ones have.
const MAX_VALUES: usize = 40_000;
/// Vulkan's own limit for the names of GPUs and drivers.
const MAX_NAME: usize = 255;

/// The memory that a file's lines or values may take, in bytes. With the copies of its text, the
/// total stays within 20 times its size.
#[derive(Clone, Copy)]
pub(super) struct Budget(usize);

impl Budget {
    pub fn for_file(bytes: &[u8]) -> Result<Self, ProfileError> {
        if bytes.len() > MAX_BYTES {
            return Err(ProfileError::TooLarge);
        }
        Ok(Self((10 * bytes.len()).max(8 << 20)))
    }

    pub fn check_lines(self, text: &str) -> Result<(), ProfileError> {
        const LINE: usize = 160;
        let mut lines = text.lines().filter(|line| !line.is_empty());
        lines.nth(self.0 / LINE).map_or(Ok(()), |_| Err(ProfileError::TooDense))
    }

    /// As much of the start of some JSON as may be parsed.
    pub fn affordable(self, json: &str) -> &str {
        let mut cost = 0;
        let end = json.bytes().position(|byte| {
            cost += match byte {
                // A node of a B-tree.
                b'{' => 800,
                b'[' | b',' => 180,
                _ => 0,
            };
            cost > self.0
        });
        &json[..end.unwrap_or(json.len())]
    }
}

pub(super) fn check_gpu_count(count: usize) -> Result<(), ProfileError> {
    if count <= MAX_GPUS {
        return Ok(());
    }
    Err(ProfileError::Damaged(format!("it lists more than {MAX_GPUS} GPUs")))
}

/// Many profiles can share one block of capabilities, and each would read it again.
pub(super) fn check_size_of_a_gpu(blocks: &[&Value]) -> Result<(), ProfileError> {
    if blocks.iter().copied().map(count_values).sum::<usize>() <= MAX_VALUES {
        return Ok(());
    }
    Err(ProfileError::Damaged(format!("one GPU has more than {MAX_VALUES} values")))
}

pub(super) fn count_values(value: &Value) -> usize {
    let inside = members(value).map(|(_, member)| member).chain(items(value));
    1 + inside.map(count_values).sum::<usize>()
}

/// A name from a file, without anything that could move a terminal's cursor or reorder its text.
pub(super) fn printable(text: &str) -> String {
    let steers = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let start = text.trim().char_indices().take_while(|(at, c)| at + c.len_utf8() <= MAX_NAME);
    start.map(|(_, c)| if c.is_control() || steers(c) { ' ' } else { c }).collect()
}
