//! A driver call that failed.

use std::fmt;
use vulkano::VulkanError;

/// A Vulkan call that failed: which one, and with what code.
#[derive(Clone, Debug)]
pub struct CallError(Box<Failure>);

/// Boxed, so that the results of a frame's many calls are one word each.
#[derive(Clone, Debug)]
struct Failure {
    call: &'static str,
    cause: Cause,
    /// What follows the cause: advice, or the loader's own words.
    remarks: String,
}

#[derive(Clone, Debug)]
enum Cause {
    Driver(VulkanError),
    /// vulkano would not make the call, or could not use the answer.
    Refused(String),
}

impl CallError {
    /// The call's name in Vulkan, such as `vkCreateDevice`.
    pub fn call(&self) -> &'static str {
        self.0.call
    }

    /// What the driver returned. `None` if vulkano refused the call's arguments or its answer.
    pub fn code(&self) -> Option<VulkanError> {
        match self.0.cause {
            Cause::Driver(code) => Some(code),
            Cause::Refused(_) => None,
        }
    }

    pub(crate) fn returned(call: &'static str, code: VulkanError) -> Self {
        Self::new(call, Cause::Driver(code))
    }

    pub(crate) fn refused(call: &'static str, why: impl ToString) -> Self {
        Self::new(call, Cause::Refused(why.to_string()))
    }

    #[cold]
    fn new(call: &'static str, cause: Cause) -> Self {
        Self(Box::new(Failure { call, cause, remarks: String::new() }))
    }

    pub(crate) fn append(&mut self, lines: &str) {
        self.0.remarks += lines;
    }

    pub(crate) fn with_advice(mut self, advice: &str) -> Self {
        self.append(&format!(". {advice}"));
        self
    }

    pub(crate) fn is_timeout(&self) -> bool {
        matches!(self.code(), Some(VulkanError::Timeout | VulkanError::NotReady))
    }
}

impl fmt::Display for CallError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Failure { call, cause, remarks } = &*self.0;
        match cause {
            Cause::Driver(code) => write!(f, "{call} returned {code:?}: {code}{remarks}"),
            Cause::Refused(why) => write!(f, "{call} failed: {why}{remarks}"),
        }
    }
}

impl std::error::Error for CallError {}

/// The loader's errors, as lines to follow another message. It prints nothing if there are none.
pub(crate) struct Quoted<'a>(pub &'a [String]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.is_empty() {
            f.write_str("\nThe Vulkan loader said:")?;
        }
        self.0.iter().try_for_each(|error| write!(f, "\n  {error}"))
    }
}
