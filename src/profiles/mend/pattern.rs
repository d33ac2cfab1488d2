//! The regular expressions that the steps are written in.

use regex::{Regex, RegexBuilder};
use std::sync::LazyLock;

/// Compiled when it is first used.
pub(super) type Pattern = LazyLock<Regex>;

/// Classes such as `\w` are ASCII. `(?u:.)` is any character.
pub(super) fn pattern(source: &str) -> Regex {
    RegexBuilder::new(source).unicode(false).build().expect("the reader's own patterns are valid")
}
