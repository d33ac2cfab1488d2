//! A driver call that failed.

use std::fmt;
use vulkano::VulkanError;

/// A Vulkan call that failed: which one, and with what code.
#[derive(Clone, Debug)]
pub struct CallError {
    call: &'static str,
    cause: Cause,
    /// What follows the cause: advice, or the loader's own words.
    remarks: Box<str>,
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
        self.call
    }

    /// What the driver returned. `None` if vulkano refused the call's arguments or its answer.
    pub fn code(&self) -> Option<VulkanError> {
        match self.cause {
            Cause::Driver(code) => Some(code),
            Cause::Refused(_) => None,
        }
    }

    pub(crate) fn returned(call: &'static str, code: VulkanError) -> Self {
        Self { call, cause: Cause::Driver(code), remarks: Box::default() }
    }

    pub(crate) fn refused(call: &'static str, why: impl ToString) -> Self {
        Self { call, cause: Cause::Refused(why.to_string()), remarks: Box::default() }
    }

    pub(crate) fn append(&mut self, lines: &str) {
        self.remarks = format!("{}{lines}", self.remarks).into();
    }

    pub(crate) fn with_advice(self, advice: &str) -> Self {
        Self { remarks: format!("{}. {advice}", self.remarks).into(), ..self }
    }

    pub(crate) fn is_timeout(&self) -> bool {
        matches!(self.code(), Some(VulkanError::Timeout | VulkanError::NotReady))
    }
}

impl fmt::Display for CallError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Cause::Driver(code) => write!(f, "{} returned {code:?}: {code}", self.call)?,
            Cause::Refused(why) => write!(f, "{} failed: {why}", self.call)?,
        }
        f.write_str(&self.remarks)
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
