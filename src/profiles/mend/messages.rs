//! Removes the messages of the loader and the drivers.

use super::pattern::{Pattern, pattern};

static START: Pattern =
    Pattern::new(|| pattern(r"\[Vulkan Loader\]|\[mvk-|(?:WARNING|ERROR|INFO|MESA|MESA-INTEL): "));

pub(super) fn remove(text: &str) -> String {
    text.split_inclusive('\n').map(without_message).collect()
}

/// When both go to one file, a message on standard error can land in the middle of a line, which
/// then goes on after the message's line end.
fn without_message(line: &str) -> &str {
    let Some(message) = START.find(line) else { return line };
    let before = &line[..message.start()];
    // What is neither indented nor stopped short is the start of the message itself.
    let is_vulkaninfos = before.starts_with([' ', '\t']) || !before.ends_with(' ');
    if is_vulkaninfos { before } else { "" }
}
