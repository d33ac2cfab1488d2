//! Decodes UTF-8 and UTF-16, in any mixture.
//!
//! Windows PowerShell writes UTF-16, even when it appends to a file that is not. vulkaninfo prints
//! ASCII, so UTF-16 shows by its zero bytes. Only names hold anything else, and what does not
//! decode is replaced.

const LITTLE_MARK: &[u8] = b"\xff\xfe";
const BIG_MARK: &[u8] = b"\xfe\xff";

/// After this many characters in a row outside Latin-1, the bytes are no longer taken for UTF-16.
const LONGEST_FOREIGN_RUN: usize = 100;

pub(super) fn decode(mut bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    let mut is_big_endian = bytes.first() == Some(&0);
    let mut was_wide = false;
    while let Some(zero) = bytes.iter().position(|&byte| byte == 0) {
        let is_mark = |pair: &[u8]| pair == LITTLE_MARK || pair == BIG_MARK;
        let (narrow, wide) = if let Some(mark) = bytes[..zero].windows(2).position(is_mark) {
            is_big_endian = bytes[mark..].starts_with(BIG_MARK);
            (&bytes[..mark], &bytes[mark + 2..])
        } else {
            let start = if is_big_endian { zero } else { zero.saturating_sub(1) };
            // A line may start with characters that have no zero byte.
            let goes_on = was_wide && start % 2 == 0 && !bytes[..start].contains(&b'\n');
            bytes.split_at(if goes_on { 0 } else { start })
        };
        text += &String::from_utf8_lossy(narrow);

        let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        let units = wide.as_chunks().0.iter().copied().map(unit);
        let length = line_length(units.clone());
        let line = char::decode_utf16(units.take(length).filter(|&unit| unit != 0));
        text.extend(line.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
        was_wide = length > 0;
        bytes = &bytes[(bytes.len() - wide.len() + 2 * length).max(zero + 1)..];
    }
    text + &String::from_utf8_lossy(bytes)
}

/// How many units are surely UTF-16, up to the end of the line.
fn line_length(units: impl Iterator<Item = u16>) -> usize {
    let mut length = 0;
    for (at, unit) in units.enumerate() {
        if unit < 0x100 {
            length = at + 1;
        }
        if unit == u16::from(b'\n') || at >= length + LONGEST_FOREIGN_RUN {
            break;
        }
    }
    length
}
