//! Joins the lines that mail or a terminal has broken, between words or inside them.
//!
//! The width cannot be known: tabs, colour codes and prefixes all counted towards it. So pieces are
//! joined when together they make a line that vulkaninfo could have printed, and the longest such
//! line wins. The shapes below are strict enough that two whole lines never make a third. A name
//! has no shape, and takes whatever follows it and is no line of its own.

use super::{
    gaps::GAP,
    pattern::{Pattern, pattern},
    spelling::{self, NAMING, bare},
};
use crate::{profiles::value::named, registry::spellings};

/// The most pieces that a line is looked for in.
const MAX_PIECES: usize = 8;

/// A space in a shape stands for any number of them, since a break may have taken their place.
fn whole(shapes: &[&str]) -> regex::Regex {
    pattern(&format!("^(?:{})$", shapes.join("|").replace(' ', r"\s*")))
}

/// `key = value`, or a heading.
static ENTRY: Pattern = Pattern::new(|| {
    let key = r"[a-z]\w*(?:\[\d+\])?";
    let number = r"-?\d+(?:\.\d+)*(?:e[-+]\d+)?|0x[\da-f]+";
    let uuid = r"[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}";
    let constant = r"[A-Z](?:[A-Z\d_]|\dx)*|UNKNOWN\w+";
    let value = format!(r"true|false|{number}|{uuid}|(?:{constant})(?: \| (?:{constant}))*");
    let titles = spelling::TITLES.join("|");
    whole(&[
        &format!(
            r"(?:{key}|present support|VK_[A-Z]+_[a-z\d_]+) = (?:{value})?(?: \(\d[\w.,\s]*\)?)*"
        ),
        r"Surface type [:=] VK_[A-Z]+_[a-z\d_]+",
        r"VK_[A-Z]+_[a-z\d_]+ : extension revision \d+",
        &format!(r"(?:{key}|Vk\w+(?:\[\d+\])?|GPU\d+|{titles}) :"),
        &format!(r"(?:{titles}) :? count = \d+|[a-z]\w*[a-mo-z]s : count = \d+"),
        // The other lists are short, and their items may be numbers.
        &format!(r"{key} : count = \d"),
        r"GPU\d+",
    ])
});

/// A line as it came, with the empty ones after it.
static PIECE: Pattern = Pattern::new(|| pattern(r"(?u:.)+\n*"));
static NUMBER: Pattern = Pattern::new(|| whole(&[r"-?\d+(?:\.\d+)?"]));
static SURFACE_TYPE: Pattern = Pattern::new(|| whole(&[r"VK_[A-Z]+_[a-z\d_]+_surface"]));
static CONSTANT: Pattern = Pattern::new(|| whole(&[r"[A-Z][A-Z\dx]*_\w+[,:]?"]));

pub(super) fn undo(text: &str) -> String {
    let pieces = PIECE.find_iter(text).map(|piece| piece.as_str());
    let pieces: Vec<_> = pieces.filter(|piece| !piece.trim().is_empty()).collect();
    let mut lines = Vec::new();
    let mut rest = &pieces[..];
    while !rest.is_empty() {
        let (line, after) = rest.split_at(line_length(rest).unwrap_or(1));
        lines.push(line);
        rest = after;
    }
    let is_wrapped = lines.iter().any(|line| line.len() > 1);
    let mut breaks = lines.iter().flat_map(|line| line.windows(2));
    let joint = if breaks.any(keeps_spaces) { "" } else { " " };

    let mut mended = String::with_capacity(text.len());
    let mut lines = lines.into_iter().peekable();
    while let Some(mut line) = lines.next().map(<[_]>::to_vec) {
        if NAMING.is_match(&joined(&line)) {
            while let Some(more) = lines.next_if(|next| goes_on(&line, next, is_wrapped)) {
                line.extend(more);
            }
            let pieces: Vec<_> = line.iter().map(|piece| piece.trim_end_matches('\n')).collect();
            mended += &pieces.join(joint);
        } else {
            mended += &joined(&line);
        }
        mended.push('\n');
    }
    mended
}

/// How many of the first pieces make one line. `None` if no line starts here.
fn line_length(pieces: &[&str]) -> Option<usize> {
    let mut line = String::new();
    let mut length = None;
    for (at, piece) in pieces.iter().enumerate().take(MAX_PIECES) {
        let is_apart = at > 0 && !may_follow(&line, pieces[0], piece);
        line += bare(piece);
        if is_apart || line.matches('=').nth(1).is_some() {
            break;
        }
        if NAMING.is_match(&line) {
            return Some(at + 1);
        }
        let is_number = at > 0 && NUMBER.is_match(&line);
        if (is_number || is_whole(&line)) && !(length.is_some() && starts_a_title(&pieces[at..])) {
            length = Some(at + 1);
        }
    }
    length
}

/// Whether `piece` may go on from `line`, which started with `first`.
fn may_follow(line: &str, first: &str, piece: &str) -> bool {
    if bare(piece) == GAP {
        return false;
    }
    // Only indentation tells two numbers of a list from one that is broken.
    if line.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
        return indent(piece) < indent(first);
    }
    // Most lines are lists of constants, which need not be tried any further.
    if indent(piece) >= indent(first).max(1) && CONSTANT.is_match(bare(piece)) {
        return line.contains('=');
    }
    // A stray word, such as the command's own name, is not the start of the next key.
    let is_word = line.bytes().all(|byte| byte.is_ascii_alphanumeric());
    if !is_word || !bare(piece).starts_with(|c: char| c.is_ascii_alphabetic()) {
        return true;
    }
    let is_plain_word = !line.contains(|c: char| c.is_ascii_uppercase()) && line != "present";
    indent(piece) + usize::from(is_plain_word) <= indent(first) && !bare(piece).starts_with("Vk")
}

/// What could lengthen a constant may be the first letters of the next line.
fn starts_a_title(pieces: &[&str]) -> bool {
    pieces[0].trim_start().starts_with(|c: char| c.is_ascii_uppercase())
        && (1..=pieces.len().min(3)).any(|length| ENTRY.is_match(&joined(&pieces[..length])))
}

fn is_whole(line: &str) -> bool {
    ENTRY.is_match(line) || SURFACE_TYPE.is_match(line) || is_known_constant(line)
}

fn is_known_constant(line: &str) -> bool {
    use spellings::*;
    let lists = [FORMATS, FORMAT_FEATURES, FORMAT_FEATURES_2, HEAP_FLAGS, PROPERTY_CONSTANTS];
    let surfaces = [COMPOSITE_ALPHAS, IMAGE_USAGES, PRESENT_MODES, SURFACE_TRANSFORMS];
    CONSTANT.is_match(line) && {
        let name = spelling::full_name(line.trim_end_matches([',', ':']));
        lists.iter().chain(&surfaces).any(|names| named(&name, names).is_some())
    }
}

/// Whether `next` is more of the name that `line` ends in.
fn goes_on(line: &[&str], next: &[&str], is_wrapped: bool) -> bool {
    /// Mail breaks at 72 columns or more, of which the line's indentation takes 8.
    const NARROWEST: usize = 64;
    let ([next], ..MAX_PIECES) = (next, line.len()) else { return false };
    let (name, more) = (line.concat(), bare(next));
    if more.is_empty() || more == GAP || more.starts_with("Vk") || is_whole(more) {
        return false;
    }
    let is_open = name.matches('(').count() > name.matches(')').count();
    if bare(&name).starts_with("GPU") {
        return is_open || !name.contains('(');
    }
    let is_apart = name.ends_with("\n\n") || indent(next) >= indent(line[0]).max(2);
    let was_full = name.len() + more.find(' ').unwrap_or(more.len()) >= NARROWEST;
    !more.contains([':', '=']) && (is_open || (!is_apart && (is_wrapped || was_full)))
}

/// Whether a break shows that breaks do not take the place of spaces: it has one beside it, or it
/// is inside a word.
fn keeps_spaces(pair: &[&str]) -> bool {
    static WORD_END: Pattern = Pattern::new(|| {
        pattern(r"(?:[[:punct:]--_]|\.\d\d|\b(?:present|extension|revision|GPU|[A-Z][a-z]+))$")
    });
    let (before, after) = (pair[0].trim_end_matches('\n'), pair[1]);
    let is_in_a_word = after.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_');
    before.ends_with(' ') || after.starts_with(' ') || (is_in_a_word && !WORD_END.is_match(before))
}

fn indent(piece: &str) -> usize {
    let width = |c| if c == '\t' { 8 } else { 1 };
    piece.chars().take_while(|c| c.is_whitespace()).map(width).sum()
}

fn joined(pieces: &[&str]) -> String {
    pieces.iter().copied().map(bare).collect()
}
