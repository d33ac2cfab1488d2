//! A device's queues, and which request each serves.

use super::call::During;
use crate::{
    Error, Result,
    queue::{Assignment, Request},
};
use std::sync::Arc;
use vulkano::device::{DeviceOwnedVulkanObject, Queue};

#[derive(Debug)]
pub(crate) struct QueueSet {
    all: Vec<Arc<Queue>>,
    /// The standing requests, then the app's.
    served: Vec<Served>,
    standing: usize,
    /// The requests of the tiers that are off.
    unserved: Vec<Request>,
}

#[derive(Debug)]
pub(crate) struct Served {
    pub assignment: Assignment,
    pub queues: Vec<Arc<Queue>>,
}

impl Served {
    fn request(&self) -> &Request {
        self.assignment.request()
    }
}

impl QueueSet {
    /// # Errors
    ///
    /// If a planned queue is not among `all`, which only an app's own adjustment can cause.
    pub fn new(
        all: impl Iterator<Item = Arc<Queue>>,
        assignments: &[Assignment],
        standing: usize,
    ) -> Result<Self> {
        let all = all.inspect(|queue| label(queue, assignments)).collect();
        let mut set = Self { all, served: Vec::new(), standing, unserved: Vec::new() };
        for assignment in assignments {
            let family = assignment.family().unwrap_or_default();
            let queues = assignment.indices().iter().map(|&index| set.at(family, index).cloned());
            let queues = queues.collect::<Result<_>>().map_err(|_| {
                assignment.request().invalid("`adjust_device` removed a queue planned for it")
            })?;
            set.served.push(Served { assignment: assignment.clone(), queues });
        }
        Ok(set)
    }

    /// Takes every request that the app made, to tell one whose tier is off from one never made.
    pub fn with_known_requests(self, mut requests: Vec<Request>) -> Self {
        requests.retain(|request| !self.served.iter().any(|s| s.request().is_clone_of(request)));
        Self { unserved: requests, ..self }
    }

    /// The graphics queue, or without a surface the compute queue.
    pub fn main(&self) -> &Arc<Queue> {
        &self.served[0].queues[0]
    }

    pub fn present(&self) -> &Arc<Queue> {
        &self.served[self.standing - 1].queues[0]
    }

    pub fn at(&self, family: u32, index: u32) -> Result<&Arc<Queue>> {
        let mut all = self.all.iter();
        all.find(|queue| (queue.queue_family_index(), queue.queue_index()) == (family, index))
            .ok_or_else(|| Error::NoSuchQueue {
                request: format!("family {family}, index {index}"),
                problem: "it was not created; request it, or call `all_queues` before `select`",
            })
    }

    pub fn all(&self) -> &[Arc<Queue>] {
        &self.all
    }

    /// What serves `request`. It has at least one queue.
    pub fn serving(&self, request: &Request) -> Result<&Served> {
        let problem = match self.find(request)? {
            Some(served) if !served.queues.is_empty() => return Ok(served),
            Some(_) => "it is optional, and this GPU could not serve it",
            None => "its tier is off on this GPU; ask `Ready::has` first",
        };
        Err(Error::NoSuchQueue { request: request.described(), problem })
    }

    /// `None` for an optional request that was not served, and for one whose tier is off.
    pub fn family_serving(&self, request: &Request) -> Result<Option<u32>> {
        Ok(self.find(request)?.and_then(|served| served.assignment.family()))
    }

    /// The value that asked, or a clone of it; failing that, the one request that equals it. Equal
    /// requests that were made from its own selector come before the others. `None` if the request
    /// belongs to a tier that is off.
    fn find(&self, request: &Request) -> Result<Option<&Served>> {
        let requested = &self.served[self.standing..];
        if let Some(same) = requested.iter().find(|s| s.request().is_clone_of(request)) {
            return Ok(Some(same));
        }
        if self.unserved.iter().any(|unserved| unserved.is_clone_of(request)) {
            return Ok(None);
        }
        let equal = requested.iter().filter(|s| s.request() == request);
        let (related, others): (Vec<_>, Vec<_>) =
            equal.partition(|s| s.request().has_selector_of(request));
        let problem = match (&related[..], &others[..]) {
            ([served], _) | ([], [served]) => return Ok(Some(served)),
            // None of the equal requests is exclusive, so the queues of any one will do.
            ([served, ..], _) if !request.is_exclusive() => return Ok(Some(served)),
            ([], []) if self.unserved.contains(request) => return Ok(None),
            ([], []) => "it was never requested; pass it to `queue` before `select`",
            _ => "several requests equal it; pass the value that asked",
        };
        Err(Error::NoSuchQueue { request: request.described(), problem })
    }

    /// The queues that a presenter may use, best first.
    pub fn not_exclusive(&self) -> impl Iterator<Item = &Arc<Queue>> {
        let exclusive = self.served.iter().filter(|served| served.request().is_exclusive());
        let exclusive = exclusive.flat_map(|served| &served.queues);
        let all = [self.main(), self.present()].into_iter().chain(&self.all);
        all.filter(move |queue| !exclusive.clone().any(|taken| taken == *queue))
    }

    /// Waits for every queue, even after one fails.
    pub fn wait_idle(&self) -> Result<()> {
        // The queues are locked one at a time. `Device::wait_idle` takes no lock at all, and holding
        // several could deadlock.
        let waits = self.all.iter().map(|queue| queue.with(|mut queue| queue.wait_idle()));
        Ok(waits.fold(Ok(()), Result::and).during("vkQueueWaitIdle")?)
    }
}

/// Shows debuggers the names of the requests that `queue` serves, if debug utils are on.
fn label(queue: &Queue, assignments: &[Assignment]) {
    let users = assignments.iter().filter(|assignment| {
        assignment.family() == Some(queue.queue_family_index())
            && assignment.indices().contains(&queue.queue_index())
    });
    let names: Vec<_> = users.filter_map(|user| user.request().name()).collect();
    if !names.is_empty()
        && queue.device().instance().enabled_extensions().ext_debug_utils
        && let Err(error) = queue.set_debug_utils_object_name(Some(&names.join(", ")))
    {
        log::warn!("could not name the queue for {names:?}: {error}");
    }
}
