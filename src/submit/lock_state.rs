//! Reads vulkano's record of who holds a resource, and of an image's layouts.
//!
//! vulkano shows that record only through `Debug`, so this is slow, and is used only where our own
//! table of locks cannot settle a case. Callers assume the worst of text that is not understood.

use super::resource_use::{BufferOrImage, ResourceUse};
use crate::plan::{access::Access, time_limits::RECORD_PATIENCE};
use std::{ops::Range, thread, time::Instant};

/// What stands in the way of one access.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct LockState {
    /// Whether a guard from `read` or `write` does.
    pub is_held_by_cpu: bool,
    /// The sum, over each byte or subresource, of the GPU's locks that do.
    pub gpu_weight: u64,
    /// The subresources that no submitted work has taken out of the image's first layout.
    pub in_first_layout: Vec<u64>,
}

impl LockState {
    /// Do not call it while vulkano is asking about an access, as the record is locked then.
    pub fn of(resource_use: &ResourceUse<'_>) -> Option<Self> {
        let deadline = Instant::now() + RECORD_PATIENCE;
        loop {
            let text = match resource_use.of {
                BufferOrImage::Buffer(buffer) => format!("{buffer:?}"),
                BufferOrImage::Image(image, _) => format!("{image:?}"),
            };
            let state = Self::parse(&text, &resource_use.access);
            // With `<locked>` in the text, another thread is taking or giving up a lock just now.
            if state.is_some() || !text.contains("<locked>") || Instant::now() >= deadline {
                return state;
            }
            thread::yield_now();
        }
    }

    /// The text holds a list like `{0..16: BufferRangeState { current_access: CpuExclusive }, ..}`.
    fn parse(text: &str, access: &Access) -> Option<Self> {
        let parts: Vec<_> = text.split("RangeState { current_access: ").collect();
        let (mut state, mut seen) = (Self::default(), 0);
        for (before, holder) in parts.iter().zip(&parts[1..]) {
            let range = last_range(before)?;
            let overlap = access.overlap(&range);
            if overlap == 0 {
                continue;
            }
            seen += overlap;
            let (cpu_reads, gpu_reads, gpu_writes) = match holder.split(' ').next()? {
                "Shared" => (number(holder, "cpu_reads")?, number(holder, "gpu_reads")?, 0),
                "GpuExclusive" => (0, number(holder, "gpu_reads")?, number(holder, "gpu_writes")?),
                _ => return Some(Self { is_held_by_cpu: true, ..state }),
            };
            state.is_held_by_cpu |= access.is_write && cpu_reads > 0;
            state.gpu_weight +=
                overlap * (gpu_writes + if access.is_write { gpu_reads } else { 0 });
            if matches!(field(holder, "layout"), Some("Undefined" | "Preinitialized")) {
                state.in_first_layout.extend(range.filter(|one| access.range.contains(one)));
            }
        }
        (seen == access.range.end - access.range.start).then_some(state)
    }
}

/// The range in text that ends like `{0..16: Buffer`.
fn last_range(text: &str) -> Option<Range<u64>> {
    let (text, _) = text.rsplit_once(": ")?;
    let (start, end) = text.rsplit(['{', ' ']).next()?.split_once("..")?;
    Some(start.parse().ok()?..end.parse().ok()?)
}

/// The value of the first field in `text` that has this name.
fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.split_once(name)?.1.strip_prefix(": ")?.split([',', ' ']).next()
}

fn number(text: &str, name: &str) -> Option<u64> {
    field(text, name)?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::access::Resource;

    const IMAGE: &str = "Image { inner: RawImage { initial_layout: Undefined }, state: Mutex { \
        data: ImageState { ranges: {0..2: ImageRangeState { current_access: GpuExclusive { \
        gpu_reads: 3, gpu_writes: 1 }, layout: General }, 2..4: ImageRangeState { current_access: \
        Shared { cpu_reads: 0, gpu_reads: 2 }, layout: Undefined }} } }, layout: General }";

    fn parse(text: &str, range: Range<u64>, is_write: bool) -> Option<LockState> {
        LockState::parse(text, &Access { resource: Resource::Image(1), range, is_write })
    }

    #[test]
    fn only_what_is_in_the_way_of_the_access_counts() {
        let state = |gpu_weight, in_first_layout| {
            Some(LockState { is_held_by_cpu: false, gpu_weight, in_first_layout })
        };
        assert_eq!(parse(IMAGE, 1..3, true), state(6, vec![2]));
        assert_eq!(parse(IMAGE, 0..4, false), state(2, vec![2, 3]));
        assert_eq!(parse(IMAGE, 0..1, false), state(1, vec![]));
    }

    #[test]
    fn text_that_is_not_understood_gives_no_answer() {
        assert_eq!(parse(IMAGE, 3..5, true), None);
        assert_eq!(parse(&IMAGE.replace("gpu_writes", "writes"), 0..1, true), None);
        assert_eq!(parse("Image { state: Mutex { data: <locked> } }", 0..1, true), None);
    }
}
