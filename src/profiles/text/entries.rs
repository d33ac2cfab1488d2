//! Splits the mended lines into entries, and drops whatever else was pasted with them.
//!
//! Indentation rarely survives a paste, so the entries are a flat list and each line is known by
//! its shape alone.

use crate::profiles::mend::GAP;
use serde_json::Value;

/// `key=value`, or the heading `key:` with the list that follows it.
#[derive(Default)]
pub(super) struct Entry<'a> {
    pub key: &'a str,
    /// Empty for a heading.
    pub text: &'a str,
    /// How many things a heading says are under it.
    pub count: Option<usize>,
    pub items: Vec<&'a str>,
    /// Whether the paste stops here, perhaps in the middle of a line.
    pub is_last: bool,
}

impl Entry<'_> {
    pub fn is_heading(&self) -> bool {
        self.text.is_empty()
    }

    pub fn is_gap(&self) -> bool {
        self.key == GAP
    }

    /// Whether it is a heading like `name[0]:`.
    pub fn is_element_of(&self, name: &str) -> bool {
        self.key.strip_prefix(name).is_some_and(|index| index.starts_with('['))
    }

    /// The number in a heading like `GPU0:`.
    pub fn gpu_number(&self) -> Option<usize> {
        number(self.key.strip_prefix("GPU")?).filter(|_| self.is_heading())
    }

    /// The number and the name in `GPU id = 0 (NAME)`.
    pub fn named_gpu(&self) -> Option<(usize, Option<&str>)> {
        let text = Some(self.text).filter(|_| self.key == "GPUid")?;
        let (digits, rest) = text.split_once('(')?;
        let name = rest.rsplit_once(')').map(|(name, _)| name.trim());
        let is_whole = |name: &&str| name.matches('(').count() == name.matches(')').count();
        Some((number(digits.trim())?, name.filter(is_whole)))
    }

    /// Its text or its list. Null if some of that may be missing: `16` may have been `16384`.
    pub fn value(&self) -> Value {
        if self.is_heading() {
            let is_whole = !self.is_last && self.items.len() >= self.count.unwrap_or(1);
            let is_whole = is_whole || self.items == ["None"];
            return if is_whole { self.items.as_slice().into() } else { Value::Null };
        }
        let could_go_on = match self.key {
            "queueFlags" => true,
            "driverVersion" => !self.text.ends_with(')'),
            _ => is_number(self.text),
        };
        let is_cut = (self.is_last && could_go_on) || self.text.ends_with('|');
        if is_cut { Value::Null } else { self.text.into() }
    }
}

/// The value of the first entry with this key, or null.
pub(super) fn value_of(entries: &[Entry<'_>], key: &str) -> Value {
    find(entries, key).map_or(Value::Null, Entry::value)
}

/// The first entry with each of these keys, as the members of an object.
pub(super) fn object(entries: &[Entry<'_>], keys: &[&str]) -> Value {
    keys.iter().map(|&key| (key, value_of(entries, key))).collect()
}

pub(super) fn find<'e, 'a>(entries: &'e [Entry<'a>], key: &str) -> Option<&'e Entry<'a>> {
    entries.iter().find(|entry| entry.key == key)
}

/// The entries from the first with this key onwards.
pub(super) fn starting_at<'e, 'a>(entries: &'e [Entry<'a>], key: &str) -> &'e [Entry<'a>] {
    entries.iter().position(|entry| entry.key == key).map_or(&[], |at| &entries[at..])
}

/// The entries before the first that `ends` them.
pub(super) fn until<'e, 'a>(
    entries: &'e [Entry<'a>],
    ends: impl FnMut(&Entry<'a>) -> bool,
) -> &'e [Entry<'a>] {
    &entries[..entries.iter().position(ends).unwrap_or(entries.len())]
}

/// The entries from each one that `starts` a group up to the next. A gap ends a group too, since
/// what follows it may be another's.
pub(super) fn groups<'e, 'a>(
    entries: &'e [Entry<'a>],
    starts: impl Fn(&Entry<'a>) -> bool + Copy,
) -> impl Iterator<Item = &'e [Entry<'a>]> {
    let groups = entries.chunk_by(move |_, next| !starts(next) && !next.is_gap());
    groups.filter(move |group| starts(&group[0]))
}

/// The last entry is always a gap: nothing shows whether a text is whole.
pub(super) fn split(text: &str) -> Vec<Entry<'_>> {
    let mut entries: Vec<Entry<'_>> = Vec::with_capacity(text.lines().count() + 1);
    // The entry that the text may have stopped in.
    let mut latest: Option<usize> = None;
    for line in text.lines().chain([GAP]) {
        if line == GAP {
            if let Some(at) = latest.take() {
                entries[at].is_last = true;
            }
            entries.push(Entry { key: GAP, ..Entry::default() });
        } else if let Some(item) = item(line) {
            // A number among names is the end of a wrapped name.
            let takes = |entry: &&mut Entry<'_>| {
                let is_stray =
                    is_number(item) && entry.items.first().is_some_and(|i| !is_number(i));
                entry.is_heading() && !is_stray
            };
            if let Some(heading) = entries.last_mut().filter(takes) {
                heading.items.push(item);
                latest = Some(entries.len() - 1);
            }
        } else if let Some(entry) = entry(line) {
            // A layered driver also names the device that it runs on.
            if entry.key == "deviceName" && entries.last().is_some_and(|e| e.key == "layeredAPI") {
                continue;
            }
            // Other headings may be the prose that follows a paste.
            if !entry.is_heading() || entry.key.starts_with("Vk") || entry.gpu_number().is_some() {
                latest = Some(entries.len());
            }
            entries.push(entry);
        }
    }
    entries
}

/// An extension, a surface type, a constant or a number.
fn item(line: &str) -> Option<&str> {
    let is_name = line.chars().all(is_in_a_name);
    if line.starts_with("VK_") && line.contains(|c: char| c.is_ascii_lowercase()) {
        // A name with no colon after it may be the start of a longer one.
        let extension = line.split_once(":extension").map(|(name, _)| name);
        let is_surface_type = line.ends_with("_surface") || line == "VK_KHR_display";
        return extension.or((is_name && is_surface_type).then_some(line));
    }
    let is_constant =
        is_name && line.starts_with(|c: char| c.is_ascii_uppercase()) && line.contains('_');
    (is_constant || line == "None" || is_number(line)).then_some(line)
}

fn entry(line: &str) -> Option<Entry<'_>> {
    let (key, rest) = line.split_at(line.find([':', '='])?);
    if let Some(text) = rest.strip_prefix('=').map(str::trim_start) {
        let is_entry = key.chars().all(is_in_a_name) && !key.is_empty() && !text.is_empty();
        return is_entry.then(|| Entry { key, text, ..Entry::default() });
    }
    let count = match rest {
        ":" => None,
        _ => Some(rest.strip_prefix(":count=")?.parse().ok()?),
    };
    Some(Entry { key, count, ..Entry::default() })
}

/// No machine has more GPUs than a byte can number.
fn number(digits: &str) -> Option<usize> {
    digits.parse::<u8>().ok().map(usize::from)
}

fn is_in_a_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn is_number(text: &str) -> bool {
    let hex = text.strip_prefix("0x");
    hex.is_some_and(|hex| hex.chars().all(|c| c.is_ascii_hexdigit())) || text.parse::<f64>().is_ok()
}
