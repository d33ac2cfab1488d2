//! Decides which entries are whose.
//!
//! A GPU starts at its heading or, in an excerpt that has lost that, at its API version or its
//! name. A gap may have swallowed the start of the next GPU. So what follows a gap is kept only
//! where the text shows that no other GPU can have started in it.

use super::{
    entries::{Entry, find, until},
    roster::Roster,
};

/// The headings that end whatever came before them.
const SECTIONS: &[&str] = &[
    "InstanceExtensions",
    "Layers",
    "PresentableSurfaces",
    "Groups",
    "DeviceGroups",
    "DevicePropertiesandExtensions",
];

/// What each GPU has once, in order.
const LANDMARKS: [&str; 5] = [
    "deviceName",
    "DeviceExtensions",
    "queueProperties[0]",
    "VkPhysicalDeviceMemoryProperties",
    "VkPhysicalDeviceFeatures",
];

/// What is surely one GPU's.
pub(super) struct Part<'a> {
    pub entries: &'a [Entry<'a>],
    pub name: &'a str,
    pub number: usize,
    /// Without a heading or a name to go by, `number` is only the lowest that it can have.
    pub is_number_sure: bool,
}

pub(super) fn starts_section(entry: &Entry<'_>) -> bool {
    SECTIONS.contains(&entry.key) || entry.gpu_number().is_some()
}

pub(super) fn split<'a>(run: &'a [Entry<'a>], roster: &Roster<'a>) -> Vec<Part<'a>> {
    /// Far more than the GPUs that a file may have.
    const MOST: usize = 1024;
    let candidates: Vec<_> =
        run.chunk_by(|_, next| !starts_section(next)).flat_map(candidates).take(MOST).collect();
    let mut parts: Vec<Part<'_>> = Vec::new();
    for (at, &entries) in candidates.iter().enumerate() {
        let lowest = parts.last().map_or(0, |previous| previous.number + 1);
        let next = candidates.get(at + 1).map(|next| next[0].gpu_number());
        let part = part(entries, roster, lowest, next);
        parts.extend(part.filter(|part| find(part.entries, "apiVersion").is_some()));
    }
    parts
}

/// Splits a section wherever another GPU starts without a heading.
fn candidates<'a>(section: &'a [Entry<'a>]) -> Vec<&'a [Entry<'a>]> {
    let has_heading = section[0].gpu_number().is_some();
    let key = if !has_heading && has_names_first(section) { "deviceName" } else { "apiVersion" };
    let mut is_first = has_heading;
    let pieces = section.chunk_by(|_, next| next.key != key || std::mem::take(&mut is_first));
    let mut candidates = Vec::new();
    for piece in pieces.filter(|piece| has_heading || piece[0].key == key) {
        // After a gap, the first version may be a later GPU's.
        let heading = until(piece, |entry| entry.key == key);
        let (heading, rest) = piece.split_at(heading.len());
        if heading.iter().any(Entry::is_gap) && !rest.is_empty() {
            candidates.extend([heading, rest]);
        } else {
            candidates.push(piece);
        }
    }
    // All the versions and then all the names, as from one `grep` for each, cannot be paired.
    let count = |piece: &[Entry<'_>]| piece.iter().filter(|e| e.key == "deviceName").count();
    if let [.., nameless, last] = candidates[..]
        && !has_heading
        && count(nameless) == 0
        && count(until(last, Entry::is_gap)) > 1
    {
        candidates.pop();
    }
    candidates
}

/// Whether someone has picked lines out, and put each name before its version.
fn has_names_first(section: &[Entry<'_>]) -> bool {
    let keys = section.iter().map(|entry| entry.key);
    let keys: Vec<_> = keys.filter(|key| ["deviceName", "apiVersion"].contains(key)).collect();
    let start = section.iter().skip_while(|entry| entry.key != "deviceName");
    keys.chunks(2).all(|pair| pair == ["deviceName", "apiVersion"])
        && !start.take_while(|entry| entry.key != "apiVersion").any(Entry::is_gap)
}

/// `next` is whether another candidate follows, and the number in its heading.
fn part<'a>(
    entries: &'a [Entry<'a>],
    roster: &Roster<'a>,
    lowest: usize,
    next: Option<Option<usize>>,
) -> Option<Part<'a>> {
    let entries = until_a_repeat(entries);
    let unbroken = until(entries, Entry::is_gap);
    let heading = entries[0].gpu_number();
    let name = find(unbroken, "deviceName").map(|entry| entry.text);
    let namesakes = name.into_iter().flat_map(|name| roster.numbers_of(name));
    let namesakes: Vec<_> = namesakes.filter(|&number| number >= lowest).collect();
    let before_next = next.flatten().filter(|_| unbroken.len() == entries.len());
    let sure = heading
        .or(before_next.and_then(|next| next.checked_sub(1)))
        .or(namesakes.first().copied().filter(|_| namesakes.len() == 1));
    let number = sure.or(namesakes.first().copied()).unwrap_or(lowest);

    let is_last = sure.and_then(|number| roster.is_last(number));
    let own = match next {
        Some(next) if sure.is_some() && next == Some(number + 1) => entries,
        None if is_last == Some(true) => entries,
        // The next GPU's heading is lost, perhaps where nobody marked the gap.
        _ if heading.is_some() && is_last == Some(false) => until_a_leap(unbroken),
        _ => unbroken,
    };

    let listed = sure.and_then(|number| roster.name(number));
    let name = match find(own, "deviceName") {
        Some(name) if name.is_last => {
            listed.filter(|l| l.starts_with(name.text)).or(Some(name.text))
        }
        Some(name) => Some(name.text),
        None => listed.or(heading.map(|_| entries[0].key)),
    };
    let name = name.or(find(entries, "deviceName").map(|_| "unnamed"))?;
    Some(Part { entries: own, name, number, is_number_sure: sure.is_some() })
}

fn landmark(entry: &Entry<'_>) -> Option<usize> {
    LANDMARKS.iter().position(|key| *key == entry.key)
}

/// A landmark that comes again is another GPU's.
fn until_a_repeat<'a>(entries: &'a [Entry<'a>]) -> &'a [Entry<'a>] {
    let mut is_seen = [false; LANDMARKS.len()];
    until(entries, |entry| {
        landmark(entry).is_some_and(|at| std::mem::replace(&mut is_seen[at], true))
    })
}

/// Where a landmark is missing, so is the text around it.
fn until_a_leap<'a>(entries: &'a [Entry<'a>]) -> &'a [Entry<'a>] {
    let mut expected = 0..;
    until(entries, |entry| landmark(entry).is_some_and(|at| Some(at) != expected.next()))
}
