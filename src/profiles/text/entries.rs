//! Splits vulkaninfo's text into entries, and drops whatever else was pasted with it.
//!
//! Indentation rarely survives a paste, so the entries are a flat list and each line is known by
//! its shape alone.

use serde_json::Value;

/// The key of the entry that stands where someone has left lines out.
pub(super) const GAP: &str = "...";

/// `key = value`, or the heading `key:` with the list that follows it.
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

    /// Whether it is a heading like `name[0]:`.
    pub fn is_element_of(&self, name: &str) -> bool {
        self.key.strip_prefix(name).is_some_and(|index| index.starts_with('['))
    }

    /// Its text or its list. Null if some of that may be missing: `16` may have been `16384`.
    pub fn value(&self) -> Value {
        if self.is_heading() {
            let is_whole = !self.is_last && self.items.len() >= self.count.unwrap_or(1);
            return if is_whole { self.items.as_slice().into() } else { Value::Null };
        }
        let could_go_on = match self.key {
            "queueFlags" => true,
            "driverVersion" => !self.text.ends_with(')'),
            _ => is_number(self.text),
        };
        if self.is_last && could_go_on { Value::Null } else { self.text.into() }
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

/// Each run from one entry that `starts` a group up to the next.
pub(super) fn groups<'e, 'a>(
    entries: &'e [Entry<'a>],
    starts: impl Fn(&Entry<'a>) -> bool + Copy,
) -> impl Iterator<Item = &'e [Entry<'a>]> {
    entries.chunk_by(move |_, next| !starts(next)).filter(move |group| starts(&group[0]))
}

/// Undoes what a browser or a shell has done to the lines.
pub(super) fn tidy(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ");
    text.split_inclusive('\n').map(without_message).collect()
}

/// When both go to one file, a message on standard error can land in the middle of a line, which
/// then goes on after the message's line end.
fn without_message(line: &str) -> &str {
    const STARTS: &[&str] =
        &["[Vulkan Loader]", "WARNING: ", "ERROR: ", "INFO: ", "MESA: ", "MESA-INTEL: ", "[mvk-"];
    let Some(at) = STARTS.iter().filter_map(|start| line.find(start)).min() else { return line };
    let before = &line[..at];
    // What is neither indented nor stopped short is the start of the message itself.
    let is_vulkaninfos = before.starts_with([' ', '\t']) || !before.ends_with(' ');
    if is_vulkaninfos { before } else { "" }
}

pub(super) fn split(text: &str) -> Vec<Entry<'_>> {
    let mut entries: Vec<Entry<'_>> = Vec::new();
    // The last entry that has anything in it.
    let mut latest = None;
    for line in text.lines().chain([GAP]) {
        // Markdown's quotes and code spans.
        let line = line.trim_matches(|c: char| c.is_whitespace() || "`>\u{feff}".contains(c));
        if let Some(item) = item(line) {
            if let Some(heading) = entries.last_mut().filter(|entry| entry.is_heading()) {
                heading.items.push(item);
                latest = Some(entries.len() - 1);
            }
        } else if let Some(entry) = entry(line) {
            if !entry.is_heading() {
                latest = Some(entries.len());
            }
            entries.push(entry);
        } else if is_gap(line) {
            if let Some(at) = latest.take() {
                entries[at].is_last = true;
            }
            entries.push(Entry { key: GAP, ..Entry::default() });
        }
    }
    entries
}

/// An extension, a surface type, a constant or a number.
fn item(line: &str) -> Option<&str> {
    if line.starts_with("VK_") {
        // A name with no colon after it may be the start of a longer one.
        let extension = line.split_once(':').filter(|(_, rest)| rest.contains("extension"));
        let is_surface_type = line.ends_with("_surface") || line == "VK_KHR_display";
        return extension.map(|(name, _)| name.trim_end()).or(is_surface_type.then_some(line));
    }
    let is_constant = line.starts_with(|c: char| c.is_ascii_uppercase())
        && line.contains('_')
        && line.chars().all(is_in_a_name);
    (is_constant || line == "None" || is_number(line)).then_some(line)
}

fn entry(line: &str) -> Option<Entry<'_>> {
    const KEYS_WITH_SPACES: &[&str] = &["GPU id", "Surface type", "present support"];
    let (key, rest) = line.split_at(line.find([':', '='])?);
    let (key, text) = (key.trim_end(), rest[1..].trim_start());
    if rest.starts_with('=') || key == "GPU id" {
        let is_key = key.chars().all(is_in_a_name) || KEYS_WITH_SPACES.contains(&key);
        let is_entry = is_key && !key.is_empty() && !text.is_empty();
        return is_entry.then(|| Entry { key, text, ..Entry::default() });
    }
    let count = match text.split_once('=') {
        Some((word, number)) if word.trim_end() == "count" => Some(number.trim().parse().ok()?),
        _ if text.is_empty() => None,
        _ => return None,
    };
    Some(Entry { key, count, ..Entry::default() })
}

fn is_gap(line: &str) -> bool {
    let inner = line.trim_matches(['[', ']', '(', ')', '<', ' ']);
    inner.starts_with("...") || inner.starts_with('…') || inner.eq_ignore_ascii_case("snip")
}

fn is_in_a_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn is_number(text: &str) -> bool {
    let hex = text.strip_prefix("0x");
    hex.is_some_and(|hex| hex.chars().all(|c| c.is_ascii_hexdigit())) || text.parse::<f64>().is_ok()
}
