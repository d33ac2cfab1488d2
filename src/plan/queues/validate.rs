//! Refuses a request that Vulkan cannot take.

use crate::{
    Error, Result,
    queue::{MAX_QUEUES, Request},
};

impl Request {
    pub(crate) fn validate(&self) -> Result<()> {
        Error::refuse_nul("the queue name", self.name().unwrap_or_default())?;
        let priorities = self.queue_priorities();
        match priorities.iter().find(|priority| !(0.0..=1.0).contains(*priority)) {
            Some(priority) => Err(self.invalid(format!("priority {priority} is not in 0..=1"))),
            None if priorities.is_empty() => Err(self.invalid("its list of priorities is empty")),
            None if priorities.len() > MAX_QUEUES => {
                Err(self.invalid(format!("it asks for more than {MAX_QUEUES} queues")))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn invalid(&self, problem: impl Into<String>) -> Error {
        Error::invalid(format!("the queue request {}", self.described()), problem)
    }
}
