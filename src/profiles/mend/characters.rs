//! Removes what cannot be seen, such as colour codes, and leaves one kind of space and line end.

use super::pattern::{Pattern, pattern};
use regex::Captures;

/// Colours, erasing to the line's end, switches of mode, and window titles. A log or a web page may
/// have spelt the escape character out, and wrapping may have broken a code.
static CODE: Pattern = Pattern::new(|| {
    let escape = r"(?:\x1b|\^\[|\\e|\\033|#033|\\x1b|\\u001b|␛|←|\u{fffd})";
    pattern(&format!(r"{escape}\n?\[[\d;:?\n]*[mKhl]|\x1b\(B|\x1b\][ -~]*(?:\x07|\x1b\\)"))
});

pub(super) fn plain(mut text: String) -> String {
    const REPLACEMENTS: &[(&str, &str)] = &[
        ("\r\n", "\n"),
        ("\r", "\n"),
        ("\u{a0}", " "),
        ("\u{200b}", ""),
        ("\u{feff}", ""),
        // How rsyslog writes a tab.
        ("#011", "\t"),
    ];
    for (from, to) in REPLACEMENTS {
        if text.contains(from) {
            text = text.replace(from, to);
        }
    }
    let line_end = |code: &Captures<'_>| if code[0].contains('\n') { "\n" } else { "" };
    CODE.replace_all(&text, line_end).into_owned()
}
