//! Calls that are made to fail.

use ash::vk;
use std::{
    ops::Range,
    time::{Duration, Instant},
};

/// Makes a call return a code. Calls are named without their `2`, `KHR` or `EXT`.
///
/// `ERROR_DEVICE_LOST` from a submit, an acquire, a present or a wait loses that device for good.
#[derive(Clone, Debug)]
pub struct Fault {
    call: &'static str,
    code: vk::Result,
    gpu: Option<usize>,
    times: Range<usize>,
    seen: usize,
    span: Duration,
    began: Option<Instant>,
}

impl Fault {
    /// Every time, on every GPU.
    pub fn new(call: &'static str, code: vk::Result) -> Self {
        let (times, span) = (0..usize::MAX, Duration::MAX);
        Self { call, code, gpu: None, times, seen: 0, span, began: None }
    }

    /// Only on this GPU.
    pub fn on(self, gpu: usize) -> Self {
        Self { gpu: Some(gpu), ..self }
    }

    /// Only once, after this many good calls.
    pub fn once_after(self, calls: usize) -> Self {
        Self { times: calls..calls + 1, ..self }
    }

    /// Only for this long, from the first call that it fails.
    pub fn lasting(self, span: Duration) -> Self {
        Self { span, ..self }
    }

    /// Sees a call, and returns the code to give in place of the real one.
    pub(crate) fn strikes(&mut self, call: &str, gpu: usize) -> Option<vk::Result> {
        if call != self.call || self.gpu.is_some_and(|on| on != gpu) {
            return None;
        }
        self.seen += 1;
        let is_on = self.times.contains(&(self.seen - 1))
            && self.began.get_or_insert_with(Instant::now).elapsed() < self.span;
        is_on.then_some(self.code)
    }
}
