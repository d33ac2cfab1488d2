//! And, or, not and `Display`, written once for queue families and GPUs.

use std::{borrow::Cow, fmt, ops, sync::Arc};

/// A named test of a `T`, as a value.
///
/// The functions in [`gpu`](crate::gpu) and [`queue`](crate::queue) make the simple ones. Combine
/// them with `&`, `|` and `!`. A predicate is cheap to clone, never changes, and prints as the
/// expression that made it. Two are equal when their expressions are.
///
/// ```
/// use vkstage::{QueueFamily, queue, vulkano::device::QueueFlags};
///
/// let copy_engine = queue::transfer() & !(queue::graphics() | queue::compute());
/// assert_eq!(copy_engine.to_string(), "transfer & !(graphics | compute)");
/// assert_eq!(copy_engine.evaluate(&QueueFamily::new(QueueFlags::TRANSFER, 2)), Some(true));
/// ```
#[must_use]
pub struct Predicate<T>(Arc<Node<T>>);

type Test<T> = Box<dyn Fn(&T) -> Option<bool> + Send + Sync>;
/// Says why a test's answer for this subject, whichever it is, is not the one that was wanted.
type Explain<T> = Box<dyn Fn(&T) -> String + Send + Sync>;

enum Node<T> {
    Leaf(Cow<'static, str>, Test<T>, Option<Explain<T>>),
    Not(Predicate<T>),
    And(Predicate<T>, Predicate<T>),
    Or(Predicate<T>, Predicate<T>),
    /// The same test, with the app's words for when it is to blame.
    Advised(Predicate<T>, String),
}

impl<T> Predicate<T> {
    pub(crate) fn leaf<R: Into<Option<bool>>>(
        name: impl Into<Cow<'static, str>>,
        test: impl Fn(&T) -> R + Send + Sync + 'static,
    ) -> Self {
        let test = Box::new(move |subject: &T| test(subject).into());
        Self(Arc::new(Node::Leaf(name.into(), test, None)))
    }

    pub(crate) fn explained_leaf(
        name: String,
        test: impl Fn(&T) -> Option<bool> + Send + Sync + 'static,
        explain: impl Fn(&T) -> String + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(Node::Leaf(name.into(), Box::new(test), Some(Box::new(explain)))))
    }

    pub(crate) fn with_advice(self, words: String) -> Self {
        Self(Arc::new(Node::Advised(self, words)))
    }

    /// Holds when both do. The same as `self & other`.
    pub fn and(self, other: Self) -> Self {
        Self(Arc::new(Node::And(self, other)))
    }

    /// Holds when either does. The same as `self | other`.
    pub fn or(self, other: Self) -> Self {
        Self(Arc::new(Node::Or(self, other)))
    }

    /// Holds when `self` does not. The same as `!self`.
    #[expect(clippy::should_implement_trait, reason = "it does; this saves the import")]
    pub fn not(self) -> Self {
        Self(Arc::new(Node::Not(self)))
    }

    /// Tests `subject`. Returns `None` when the answer hangs on a fact that is not known, such as
    /// the memory of a GPU that was read from a file. `!` leaves an unknown answer unknown.
    pub fn evaluate(&self, subject: &T) -> Option<bool> {
        let (left, right, decisive) = match &*self.0 {
            Node::Leaf(_, test, _) => return test(subject),
            Node::Not(inner) => return inner.evaluate(subject).map(|holds| !holds),
            Node::Advised(inner, _) => return inner.evaluate(subject),
            Node::And(left, right) => (left, right, Some(false)),
            Node::Or(left, right) => (left, right, Some(true)),
        };
        let first = left.evaluate(subject);
        if first == decisive {
            return decisive;
        }
        let second = right.evaluate(subject);
        if second == decisive { decisive } else { first.and(second) }
    }

    /// Why it does not hold for `subject`, in the words of the leaves that are to blame. `None` if
    /// none of those leaves has words.
    pub(crate) fn explain(&self, subject: &T) -> Option<String> {
        let mut causes = Vec::new();
        self.collect_causes(subject, self.evaluate(subject), &mut causes);
        (!causes.is_empty()).then(|| causes.join("; "))
    }

    /// The parts to blame for an `answer` are those that give it too.
    fn collect_causes(&self, subject: &T, answer: Option<bool>, causes: &mut Vec<String>) {
        let add = |causes: &mut Vec<String>, cause| {
            if !causes.contains(&cause) {
                causes.push(cause);
            }
        };
        match &*self.0 {
            Node::Leaf(_, test, Some(explain)) if test(subject) == answer => {
                add(causes, explain(subject));
            }
            Node::Advised(inner, words) => {
                inner.collect_causes(subject, answer, causes);
                if answer.is_some() && inner.evaluate(subject) == answer {
                    add(causes, words.clone());
                }
            }
            Node::Not(inner) => inner.collect_causes(subject, answer.map(|holds| !holds), causes),
            Node::And(left, right) | Node::Or(left, right) if self.evaluate(subject) == answer => {
                left.collect_causes(subject, answer, causes);
                right.collect_causes(subject, answer, causes);
            }
            _ => {}
        }
    }

    /// Whether its explanation may not name all that it tests: it has an `&`, a `|` or advice.
    pub(crate) fn is_compound(&self) -> bool {
        match &*self.0 {
            Node::Leaf(..) => false,
            Node::Not(inner) => inner.is_compound(),
            Node::And(..) | Node::Or(..) | Node::Advised(..) => true,
        }
    }

    /// Whether one is a clone of the other, rather than just equal.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Whether the leaf `name` appears as something that should be `wanted`.
    pub(crate) fn asks_for(&self, name: &str, wanted: bool) -> bool {
        match &*self.0 {
            Node::Leaf(leaf, ..) => wanted && leaf == name,
            Node::Not(inner) => inner.asks_for(name, !wanted),
            Node::Advised(inner, _) => inner.asks_for(name, wanted),
            Node::And(left, right) | Node::Or(left, right) => {
                left.asks_for(name, wanted) || right.asks_for(name, wanted)
            }
        }
    }

    fn fmt_inside(&self, parent: &Node<T>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&*self.0, parent) {
            (Node::Advised(inner, _), _) => inner.fmt_inside(parent, f),
            (Node::Leaf(..) | Node::Not(_), _)
            | (Node::And(..), Node::And(..))
            | (Node::Or(..), Node::Or(..)) => write!(f, "{self}"),
            _ => write!(f, "({self})"),
        }
    }
}

impl<T> fmt::Display for Predicate<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (left, operator, right) = match &*self.0 {
            Node::Leaf(name, ..) => return f.write_str(name),
            Node::Advised(inner, _) => return inner.fmt(f),
            Node::Not(inner) => (None, "!", inner),
            Node::And(left, right) => (Some(left), " & ", right),
            Node::Or(left, right) => (Some(left), " | ", right),
        };
        if let Some(left) = left {
            left.fmt_inside(&self.0, f)?;
        }
        f.write_str(operator)?;
        right.fmt_inside(&self.0, f)
    }
}

impl<T> fmt::Debug for Predicate<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<T> Clone for Predicate<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> From<&Self> for Predicate<T> {
    fn from(predicate: &Self) -> Self {
        predicate.clone()
    }
}

impl<T> PartialEq for Predicate<T> {
    fn eq(&self, other: &Self) -> bool {
        match (&*self.0, &*other.0) {
            (Node::Advised(inner, _), _) => inner == other,
            (_, Node::Advised(inner, _)) => self == inner,
            (Node::Leaf(a, ..), Node::Leaf(b, ..)) => a == b,
            (Node::Not(a), Node::Not(b)) => a == b,
            (Node::And(a, b), Node::And(c, d)) | (Node::Or(a, b), Node::Or(c, d)) => {
                a == c && b == d
            }
            _ => false,
        }
    }
}

/// Implements the operators for values and for references, so that a predicate can be reused.
macro_rules! operators {
    ($($operand:ty),*) => {$(
        impl<T, R: Into<Predicate<T>>> ops::BitAnd<R> for $operand {
            type Output = Predicate<T>;
            fn bitand(self, other: R) -> Predicate<T> {
                Predicate::and(self.into(), other.into())
            }
        }

        impl<T, R: Into<Predicate<T>>> ops::BitOr<R> for $operand {
            type Output = Predicate<T>;
            fn bitor(self, other: R) -> Predicate<T> {
                Predicate::or(self.into(), other.into())
            }
        }

        impl<T> ops::Not for $operand {
            type Output = Predicate<T>;
            fn not(self) -> Predicate<T> {
                Predicate::not(self.into())
            }
        }
    )*};
}

operators!(Predicate<T>, &Predicate<T>);
