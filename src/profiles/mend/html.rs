//! Turns the page that `vulkaninfo --html` writes into the lines of its text.
//!
//! Each line is a `<summary>`. A heading differs from a value only in that its `</details>` does
//! not follow at once. What is outside a summary is passed on, since issue trackers use the same
//! tags to fold a pasted text away. The tags are too often cut or wrapped for a parser of whole
//! documents.

use super::{
    gaps::GAP,
    pattern::{Pattern, pattern},
};
use regex::Captures;

/// A `>` that wrapping has put at the start of a line may have been stripped as a quote mark.
static TAG: Pattern = Pattern::new(|| {
    pattern(r#"<[\n/a-z][\w\s/='"-]{0,60}>|</?(?:details|summary|span|div)(?: [\w=']+)?\n"#)
});
static BROKEN_TAG: Pattern = Pattern::new(|| pattern("</[a-z]*\n"));
static ENTITY: Pattern = Pattern::new(|| pattern("&(?:lt|gt|amp|nbsp);"));

pub(super) fn to_lines(text: &str) -> String {
    let joint = if BROKEN_TAG.is_match(text) { "" } else { " " };
    let mut lines = String::new();
    // What has been seen of the summary that is open.
    let mut summary: Option<String> = None;
    let mut may_be_heading = false;
    for (before, tag) in tags(text) {
        if std::mem::take(&mut may_be_heading) {
            let is_value = tag == "/details" && before.trim_matches('\n').is_empty();
            lines += if is_value { "\n" } else { ":\n" };
        }
        // A summary that is cut short is dropped. Many lines in one are somebody's paste.
        let is_broken = before.lines().enumerate().any(|(n, line)| line == GAP || n > 8);
        match &mut summary {
            Some(line) if !is_broken => {
                *line += &before.replace(" \n", " ").replace("\n ", " ").replace('\n', joint);
            }
            Some(_) => {
                lines += before.find(GAP).map_or(before, |gap| &before[gap..]);
                summary = None;
            }
            None => lines += before,
        }
        if tag == "summary" || tag.starts_with("br") {
            lines.push('\n');
            summary = (tag == "summary").then(String::new);
        } else if let Some(line) = summary.take_if(|_| tag == "/summary") {
            may_be_heading = !line.contains('=');
            lines.extend([line.as_str(), if may_be_heading { "" } else { "\n" }]);
        }
    }
    ENTITY.replace_all(&lines, character).into_owned()
}

/// What is in each tag, without spaces, and the text before it. The last is empty.
fn tags(text: &str) -> impl Iterator<Item = (&str, String)> {
    let names =
        TAG.find_iter(text).map(|tag| tag.as_str().replace(['<', '>', ' ', '\t', '\n'], ""));
    TAG.split(text).zip(names.chain([String::new()]))
}

fn character(entity: &Captures<'_>) -> &'static str {
    match &entity[0] {
        "&lt;" => "<",
        "&gt;" => ">",
        "&amp;" => "&",
        _ => " ",
    }
}
