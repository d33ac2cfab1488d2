//! Finds out whether it is the CPU that holds a buffer.
//!
//! vulkano says "already in use" of the CPU and the GPU alike, and shows its locks only through
//! `Debug`. Text that is not understood counts as a CPU lock, so a change there cannot let a race in.

use crate::plan::access::Access;
use std::{
    ops::Range,
    thread,
    time::{Duration, Instant},
};
use vulkano::{DeviceSize, buffer::Buffer};

/// Whether a guard from `read` or `write` stands in the way of `access` to `buffer`.
pub(super) fn block(buffer: &Buffer, access: &Access) -> bool {
    let deadline = Instant::now() + Duration::from_secs(1);
    let mut text = format!("{buffer:?}");
    // Another thread is taking or giving up a lock just now.
    while text.contains("<locked>") && Instant::now() < deadline {
        thread::yield_now();
        text = format!("{buffer:?}");
    }
    !leave_free(&text, access).unwrap_or(false)
}

/// The text ends like `ranges: {0..16: BufferRangeState { current_access: CpuExclusive }, ...`.
fn leave_free(text: &str, access: &Access) -> Option<bool> {
    const SEPARATOR: &str = ": BufferRangeState { current_access: ";
    let (_, ranges) = text.rsplit_once("BufferState { ranges: ")?;
    let mut is_free = None;
    for (at, _) in ranges.match_indices(SEPARATOR) {
        let range = last_range(&ranges[..at])?;
        if range.start < access.range.end && access.range.start < range.end {
            let holder = &ranges[at + SEPARATOR.len()..];
            let allows = holder.starts_with("GpuExclusive")
                || holder.starts_with("Shared { cpu_reads: 0,")
                || (holder.starts_with("Shared") && !access.is_write);
            is_free = Some(is_free.unwrap_or(true) && allows);
        }
    }
    is_free
}

fn last_range(text: &str) -> Option<Range<DeviceSize>> {
    let (start, end) = text.rsplit(['{', ' ']).next()?.split_once("..")?;
    Some(start.parse().ok()?..end.parse().ok()?)
}
