//! Finds the marks that people and sites leave where they cut text out.

use super::pattern::{Pattern, pattern};

/// The line that stands for every such mark.
pub(crate) const GAP: &str = "...";

static MARK: Pattern = Pattern::new(|| {
    let dots = r"(?:\.\.\.+|\. \. \.|…|⋮|✂|-- ?8<)";
    let verb = "snip(?:ped)?|cut|truncated|omitted|skipped|removed|trimmed|elided|more lines";
    let words = |letter| format!(r"{letter}{{0,40}}\b(?i:{verb})\b{letter}{{0,40}}");
    let in_brackets = format!(r"[\[(<]\s*(?:{dots}|\.\.|{})\s*[\])>]", words(r"[\w ,.:'-]"));
    let alone = format!(r"^[#/>` \t]*(?:[-=* ]*{dots}|\.\.?$|{}$)", words(r"[\w ,.=*~-]"));
    // Dots that follow a word are more likely some log's "Loading...".
    let trailing = format!(r"[ \t]{dots}$");
    pattern(&format!("(?m){in_brackets}|{alone}|{trailing}"))
});

pub(super) fn mark(text: &str) -> String {
    MARK.replace_all(text, format!("\n{GAP}\n")).into_owned()
}

pub(crate) fn has_gap(text: &str) -> bool {
    MARK.is_match(text)
}
