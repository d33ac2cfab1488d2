//! The work that the made-up GPU has been given and has not finished.
//!
//! A job reaches the real driver only when it ends, so memory is read and written then, and a race
//! changes real values. Each queue runs its jobs in order, and only semaphores order two queues.
//! There is no thread: jobs end inside the Vulkan calls that could tell whether they have.

use crate::simulation::{CHANGED, Simulation, machine};
use ash::vk;
use std::{
    fmt,
    sync::PoisonError,
    time::{Duration, Instant},
};

/// When work ends. Work keeps the pace that was set when it was submitted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pace {
    /// As soon as it is submitted.
    #[default]
    Instant,
    /// After this long for each command buffer that draws, dispatches, copies or clears. Barriers,
    /// semaphores and presents take no time, but keep their turn.
    Takes(Duration),
    /// When something blocks on it, or on work that must follow it. A poll does not block.
    Lazy,
    /// When the test says so. Until then the GPU has hung.
    Held,
}

/// A wait for held work that lasts this long is reported, and ended, so that its test can fail.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Queue {
    pub device: vk::Device,
    pub family: u32,
    pub index: u32,
    pub real: vk::Queue,
}

/// One batch or one present. Objects are given by their raw handles.
pub(crate) struct Job {
    pub queue: Queue,
    pub waits: Vec<u64>,
    /// Semaphores and fences.
    pub signals: Vec<u64>,
    /// Command buffers or swapchains.
    pub uses: Vec<u64>,
    /// Hands it to the real driver.
    pub run: Box<dyn FnOnce(&mut Simulation) + Send>,
}

impl Job {
    fn follows(&self, earlier: &Self) -> bool {
        self.queue == earlier.queue || self.waits.iter().any(|on| earlier.signals.contains(on))
    }
}

pub(crate) struct Pending {
    job: Job,
    pace: Pace,
    ends: Instant,
}

impl fmt::Debug for Pending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} on {:?}", self.pace, self.job.queue)
    }
}

impl Simulation {
    pub(crate) fn submit(&mut self, job: Job) {
        let pace = *self.family_paces.get(&job.queue.family).unwrap_or(&self.pace);
        // From the others' times and not from the clock, so that a late call adds no lasting delay.
        let before = self.pending.iter().filter(|earlier| job.follows(&earlier.job));
        let mut ends = before.map(|earlier| earlier.ends).fold(Instant::now(), Instant::max);
        if let Pace::Takes(time) = pace {
            ends += time * job.uses.iter().filter(|used| self.busy.contains(used)).count() as u32;
        }
        self.pending.push(Pending { job, pace, ends });
        self.advance();
    }

    /// The jobs that have not ended, oldest first.
    pub(crate) fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.pending.iter().map(|pending| &pending.job)
    }

    /// Ends the jobs whose time has come, in the order of their times.
    pub(crate) fn advance(&mut self) {
        let now = Instant::now();
        while let Some((at, _)) = self.next_to_end().filter(|(_, ends)| *ends <= now) {
            let job = self.pending.remove(at).job;
            self.signalled.extend(&job.signals);
            for commands in &job.uses {
                self.hides_writes_from_host |= self.busy.contains(commands);
                self.hides_writes_from_host &= !self.host_barriers.contains(commands);
            }
            (job.run)(self);
            CHANGED.notify_all();
        }
    }

    fn next_to_end(&self) -> Option<(usize, Instant)> {
        let running = self.pending.iter().enumerate().filter(|(at, Pending { pace, .. })| {
            !matches!(pace, Pace::Lazy | Pace::Held) && !self.is_blocked(*at)
        });
        running.map(|(at, pending)| (at, pending.ends)).min_by_key(|(_, ends)| *ends)
    }

    /// Applies `change` to the job at `last`, and to all that must end before it can.
    fn hasten(&mut self, last: usize, change: impl Fn(&mut Pending)) {
        let mut needed = vec![last];
        for at in (0..last).rev() {
            if needed.iter().any(|&later| self.pending[later].job.follows(&self.pending[at].job)) {
                needed.push(at);
            }
        }
        needed.into_iter().for_each(|at| change(&mut self.pending[at]));
        self.advance();
    }

    /// Ends the job at `at` now, whatever its pace, after all that it must follow.
    pub(crate) fn end_job(&mut self, at: usize) {
        let now = Instant::now();
        self.hasten(at, |pending| (pending.pace, pending.ends) = (Pace::Instant, now));
    }

    pub(crate) fn end_jobs(&mut self, is_wanted: impl Fn(&Job) -> bool) {
        while let Some(at) = self.first_job(&is_wanted) {
            self.end_job(at);
        }
    }

    /// Ends the presents that have nothing left to wait for.
    pub(crate) fn end_due_presents(&mut self) {
        let is_present = |machine: &Self, at: usize| {
            machine.pending[at].job.uses.iter().any(|used| machine.swapchains.contains_key(used))
        };
        while let Some(at) =
            (0..self.pending.len()).find(|&at| is_present(self, at) && !self.is_blocked(at))
        {
            self.end_job(at);
        }
    }

    fn is_blocked(&self, at: usize) -> bool {
        self.jobs().take(at).any(|earlier| self.pending[at].job.follows(earlier))
    }

    pub(crate) fn first_job(&self, is_wanted: impl Fn(&Job) -> bool) -> Option<usize> {
        self.jobs().position(is_wanted)
    }

    /// For a call that destroys or resets `object`. The validation layer has not seen the pending
    /// jobs, so their rule is checked here.
    pub(crate) fn expect_unused(&mut self, call: &str, object: u64) {
        let uses = |job: &Job| {
            [&job.waits, &job.signals, &job.uses].iter().any(|list| list.contains(&object))
        };
        if self.first_job(uses).is_some() {
            self.report(&format!("{call} was given {object:#x}, which unfinished work uses"));
            self.end_jobs(uses);
        }
        self.signalled.remove(&object);
        self.late_fences.iter_mut().for_each(|late| _ = late.remove(&object));
        self.busy.remove(&object);
        self.host_barriers.remove(&object);
    }
}

/// Waits for the job that `awaited` names, until it names none. Returns false if the time runs out.
pub(crate) fn wait(nanoseconds: u64, awaited: impl Fn(&Simulation) -> Option<usize>) -> bool {
    let (began, timeout) = (Instant::now(), Duration::from_nanos(nanoseconds));
    let mut machine = machine();
    loop {
        machine.advance();
        let Some(at) = awaited(&machine) else { return true };
        if timeout.is_zero() {
            return false;
        }
        let count = machine.pending.len();
        machine.hasten(at, |pending| {
            if pending.pace == Pace::Lazy {
                pending.pace = Pace::Instant;
            }
        });
        if machine.pending.len() < count {
            continue;
        }
        let Some(left) = timeout.checked_sub(began.elapsed()) else { return false };
        let next = machine.next_to_end().map(|(_, ends)| ends - Instant::now());
        if next.is_none() && began.elapsed() >= PATIENCE {
            machine.report("a wait for a hung GPU did not end");
            machine.end_jobs(|_| true);
            continue;
        }
        let pause = next.unwrap_or(PATIENCE).min(left);
        machine = CHANGED.wait_timeout(machine, pause).unwrap_or_else(PoisonError::into_inner).0;
    }
}
