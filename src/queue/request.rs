//! What an app asks of a queue.

use crate::{Predicate, QueueFamily};
use smallvec::{SmallVec, smallvec};
use std::{fmt, sync::Arc};

/// The most queues in one request or one family. Real families have at most a few dozen.
pub(crate) const MAX_QUEUES: usize = 256;

/// The names of the two selectors that can single out a family which does no known work.
pub(super) const PRESENT: &str = "present";

pub(super) fn family_name(index: u32) -> String {
    format!("family({index})")
}

/// A selector, with the details of how the app wants its queues.
///
/// A selector has the same methods, so a request starts from one. By default a request is for one
/// queue of priority 1, rejects a GPU that has no matching family, and shares if it must.
///
/// ```
/// use vkstage::queue;
///
/// let workers = queue::compute()
///     .prefer(queue::timestamps())
///     .priorities([1.0, 0.5])
///     .exclusive()
///     .optional()
///     .named("workers");
/// assert_eq!(workers.to_string(), "workers");
/// ```
///
/// Each of these methods makes a new request, and a clone is the same request. So
/// `c.clone().exclusive()` and `c.exclusive()` ask for two queues, and each value fetches its own.
/// A value that never asked can still fetch the queues of the one request that equals it.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias = "VkDeviceQueueCreateInfo")]
pub struct Request {
    /// Only its clones share this, so the address tells equal requests apart.
    terms: Arc<Terms>,
    /// A bare selector is converted anew at each use, so there the selector's address counts.
    is_bare: bool,
}

#[derive(Clone, Debug, PartialEq)]
struct Terms {
    selector: Predicate<QueueFamily>,
    preferences: Vec<Predicate<QueueFamily>>,
    name: Option<String>,
    priorities: SmallVec<[f32; 4]>,
    optional: bool,
    exclusive: bool,
}

impl Request {
    /// Takes a family that matches `selector` too, if it can. Earlier preferences weigh more.
    pub fn prefer(self, selector: impl Into<Predicate<QueueFamily>>) -> Self {
        self.edit(|terms| terms.preferences.push(selector.into()))
    }

    /// Names the request in reports and errors, and its queues in debuggers.
    pub fn named(self, name: impl Into<String>) -> Self {
        self.edit(|terms| terms.name = Some(name.into()))
    }

    /// Asks for one queue for each priority, all in one family.
    ///
    /// If the family has too few, queues repeat, unless the request is exclusive. A shared queue
    /// gets the highest of its priorities. `select` fails if the list is empty or longer than 256,
    /// or if a priority is not in `0.0..=1.0`.
    #[doc(alias = "pQueuePriorities")]
    pub fn priorities(self, priorities: impl IntoIterator<Item = f32>) -> Self {
        self.edit(|terms| terms.priorities = priorities.into_iter().collect())
    }

    /// Goes without the queue, rather than reject a GPU that cannot give it.
    pub fn optional(self) -> Self {
        self.edit(|terms| terms.optional = true)
    }

    /// Never shares its queues. A GPU with too few to spare cannot serve it.
    pub fn exclusive(self) -> Self {
        self.edit(|terms| terms.exclusive = true)
    }

    fn edit(mut self, change: impl FnOnce(&mut Terms)) -> Self {
        change(Arc::make_mut(&mut self.terms));
        Self { is_bare: false, ..self }
    }
}

/// What the planner asks of it.
impl Request {
    fn selector(&self) -> &Predicate<QueueFamily> {
        &self.terms.selector
    }

    pub(crate) fn preferences(&self) -> &[Predicate<QueueFamily>] {
        &self.terms.preferences
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.terms.name.as_deref()
    }

    pub(crate) fn queue_priorities(&self) -> &[f32] {
        &self.terms.priorities
    }

    pub(crate) fn queue_count(&self) -> usize {
        self.queue_priorities().len()
    }

    pub(crate) fn is_optional(&self) -> bool {
        self.terms.optional
    }

    pub(crate) fn is_exclusive(&self) -> bool {
        self.terms.exclusive
    }

    pub(crate) fn is_for_presenting(&self) -> bool {
        self.selector().asks_for(PRESENT, true)
    }

    /// Whether both come from one value. Two that were written out separately are two requests.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.terms, &other.terms)
            || (self.is_bare && other.is_bare && self.has_selector_of(other))
    }

    /// Whether both were made from one selector, or from its clones.
    pub(crate) fn has_selector_of(&self, other: &Self) -> bool {
        self.selector().is_clone_of(other.selector())
    }

    /// Whether `family` can serve it. `None` if that hangs on an unknown fact.
    pub(crate) fn matches(&self, family: &QueueFamily) -> Option<bool> {
        if family.queue_count() == 0 || (family.is_unknown_engine() && !self.singles_out(family)) {
            return Some(false);
        }
        self.selector().evaluate(family)
    }

    fn singles_out(&self, family: &QueueFamily) -> bool {
        let name = family_name(family.index());
        let mut tests = self.preferences().iter().chain([self.selector()]);
        tests.any(|test| test.asks_for(&name, true))
            || (self.is_for_presenting() && family.presents() != Some(false))
    }

    /// Its name, if it has one, and its selector.
    pub(crate) fn described(&self) -> String {
        match self.name() {
            Some(name) => format!("{name:?} (`{}`)", self.selector()),
            None => format!("`{}`", self.selector()),
        }
    }
}

/// Refining a selector into a [`Request`].
impl Predicate<QueueFamily> {
    /// See [`Request::prefer`].
    pub fn prefer(self, selector: impl Into<Self>) -> Request {
        Request::from(self).prefer(selector)
    }

    /// See [`Request::named`].
    pub fn named(self, name: impl Into<String>) -> Request {
        Request::from(self).named(name)
    }

    /// See [`Request::priorities`].
    pub fn priorities(self, priorities: impl IntoIterator<Item = f32>) -> Request {
        Request::from(self).priorities(priorities)
    }

    /// See [`Request::optional`].
    pub fn optional(self) -> Request {
        Request::from(self).optional()
    }

    /// See [`Request::exclusive`].
    pub fn exclusive(self) -> Request {
        Request::from(self).exclusive()
    }
}

impl From<Predicate<QueueFamily>> for Request {
    fn from(selector: Predicate<QueueFamily>) -> Self {
        let terms = Terms {
            selector,
            preferences: Vec::new(),
            name: None,
            priorities: smallvec![1.0],
            optional: false,
            exclusive: false,
        };
        Self { terms: Arc::new(terms), is_bare: true }
    }
}

impl From<&Predicate<QueueFamily>> for Request {
    fn from(selector: &Predicate<QueueFamily>) -> Self {
        selector.clone().into()
    }
}

impl From<&Self> for Request {
    fn from(request: &Self) -> Self {
        request.clone()
    }
}

/// Two are equal when they ask for the same, even if each asks for queues of its own.
impl PartialEq for Request {
    fn eq(&self, other: &Self) -> bool {
        self.terms == other.terms
    }
}

/// Prints its name, or else its selector.
impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.write_str(name),
            None => self.selector().fmt(f),
        }
    }
}

const _: () = crate::assert_send_sync::<Request>();
