//! Strips what stands before each line: a time stamp, a service's name, a line number, a quote
//! mark.
//!
//! There is no list of logs' formats. The prefix is learnt from the lines whose own start is
//! unmistakable, and its numbers and dates may then vary.

use super::pattern::{Pattern, pattern};
use regex::{Captures, RegexBuilder};
use std::{cmp::Reverse, collections::BTreeMap};

/// How a line of the text, the HTML or the JSON starts.
static OWN_START: Pattern = Pattern::new(|| {
    pattern(
        r#"(?x) \b[a-z]+[A-Z]\w*\s+=\s | \bVk[A-Z]\w+:\s*$ | \bGPU\d+:?\s*$ | ={10,}\s*$
            | <details(?:\sopen)?><summary> | [{\[\s]*"[\w$-]+"\s?:"#,
    )
});

/// What shows that a prefix is only the end of a wrapped line of HTML or JSON.
static REMNANT: Pattern =
    Pattern::new(|| pattern(r#"(?:^|[\s:|>/])[a-z]+>|<(?:details|summary|span)|['"]>|":|,$"#));

static PART: Pattern = Pattern::new(|| {
    pattern(
        r"(?x) (?<hash>\b[\da-f]{7,}\b) | (?<number>\d+) | (?<date>\b(?:[A-Z][a-z]{2}|[AP]M)\b)
            | (?<space>\s+) | (?<joint>[:-]) | (?u:.)",
    )
});

const LINES_TO_LEARN_FROM: usize = 500;
const MOST_PREFIXES: usize = 8;
const LONGEST_PREFIX: usize = 200;

/// `None` if the lines have no prefix.
pub(crate) fn strip(text: &str) -> Option<String> {
    let shapes = Some(learn(text)).filter(|shapes| !shapes.is_empty())?;
    let source = format!(r"^\s*(?:{}) ?", shapes.join("|"));
    let prefix = RegexBuilder::new(&source).unicode(false).build().ok()?;
    let mut stripped = String::with_capacity(text.len());
    for line in text.lines() {
        // Digits alone are the end of a wrapped number, and not a line's number.
        let found = prefix.find(line).filter(|_| !line.bytes().all(|byte| byte.is_ascii_digit()));
        stripped.extend([&line[found.map_or(0, |found| found.end())..], "\n"]);
    }
    Some(stripped)
}

/// A pattern for each common prefix, the longest first.
fn learn(text: &str) -> Vec<String> {
    let prefixes =
        text.lines().filter_map(|line| Some(line[..OWN_START.find(line)?.start()].trim()));
    let prefixes: Vec<_> = prefixes.take(LINES_TO_LEARN_FROM).collect();
    let mut counts = BTreeMap::<_, (usize, &str)>::new();
    let is_likely =
        |prefix: &str| (1..=LONGEST_PREFIX).contains(&prefix.len()) && !REMNANT.is_match(prefix);
    for prefix in prefixes.iter().filter(|prefix| is_likely(prefix)) {
        counts.entry(shape(prefix)).or_insert((0, prefix)).0 += 1;
    }
    let most = counts.values().map(|&(count, _)| count).max().unwrap_or(0);
    let least = (most / 4).max(2).min(prefixes.len());
    let common = counts.into_iter().filter(|(_, (count, _))| *count >= least);
    let mut shapes = Vec::new();
    for (whole, (_, example)) in common.take(MOST_PREFIXES) {
        // A log that was wrapped and then quoted has lines with only the quote marks.
        let quotes = example.split(|c| !"> ".contains(c)).next().filter(|marks| !marks.is_empty());
        shapes.extend(quotes.map(|marks| shape(marks.trim_end())).into_iter().chain([whole]));
    }
    shapes.sort_by_key(|shape| Reverse(shape.len()));
    shapes
}

fn shape(prefix: &str) -> String {
    const VARYING: &[(&str, &str)] = &[
        ("hash", r"\s*[\da-f]+"),
        ("number", r"\s*\d+"),
        ("date", "[A-Z][A-Za-z]{1,2}"),
        ("space", r"\s+"),
        // grep puts a colon before a line that matches, and a hyphen before its neighbours.
        ("joint", "[:-]"),
    ];
    let shape = PART.replace_all(prefix, |part: &Captures<'_>| {
        let varying = VARYING.iter().find(|(name, _)| part.name(name).is_some());
        varying.map_or_else(|| regex::escape(&part[0]), |&(_, shape)| shape.into())
    });
    let ends_in_a_word = prefix.ends_with(|c: char| c.is_ascii_alphanumeric());
    format!("{shape}{}", if ends_in_a_word { r"(?:\s|$)" } else { "" })
}
