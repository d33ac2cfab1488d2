//! What an app needs of a GPU, as a value.

mod verbs;

pub use verbs::{CapabilitySet, Preference, Requirement};

use crate::{GpuInfo, Predicate, gpu::Ranking, queue::Request};
use std::{ops::BitOr, slice, sync::Arc};
use vulkano::{Version, format::Format, swapchain::ColorSpace};

/// What an app needs of a GPU, as a value that can be stored, and checked without a driver.
///
/// It has the same verbs as [`Builder<WithSurface>`](crate::Builder#choosing-a-gpu), and that
/// stage's `require` takes it whole. So an app and its unit tests can share one.
///
/// ```
/// use vkstage::{GpuInfo, QueueFamily, Requirements, queue};
/// use vkstage::vulkano::{Version, device::QueueFlags};
///
/// let needs = Requirements::new().require(Version::V1_2).queue(queue::transfer());
///
/// let phone = GpuInfo::new("Adreno 640", Version::V1_1)
///     .with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS | QueueFlags::COMPUTE, 3));
/// let report = needs.check(&[phone])?;
/// assert_eq!(report.verdicts()[0].reasons()[0].to_string(), "has Vulkan 1.1, and 1.2 is required");
/// # Ok::<(), vkstage::Error>(())
/// ```
///
/// # Tiers
///
/// A tier is a `Requirements` with a [name](Self::named). It holds all that one optional path of an
/// app needs, such as ray tracing, and each verb takes it whole.
///
/// | Call | Meaning |
/// |---|---|
/// | `require(&tier)` | A GPU must have all of it. |
/// | `enable_if_available(&tier)` | A GPU gets all of it or none, and is never rejected for it. |
/// | `prefer(&tier)` | The GPUs that can have it come first. This enables nothing. |
/// | `a \| b`, with any verb | The first of the two that fits. |
///
/// [`Ready::has`](crate::Ready::has) then says which tiers are on. The
/// [recipe for tiers](crate::recipes::tiers) has a whole example.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Requirements {
    name: Option<String>,
    /// In the order that the app gave them.
    items: Vec<Item>,
}

/// A `Requirements` at one place inside another. Its address tells it from an equal one elsewhere.
pub(crate) type Tier = Arc<Requirements>;

/// One thing that the app has asked for. Features and extensions go by their Vulkan names, which no
/// two share.
#[derive(Clone, Debug)]
pub(crate) enum Item {
    Version(Version),
    Required(Vec<&'static str>),
    Optional(Vec<&'static str>),
    Predicate(Predicate<GpuInfo>),
    SurfaceFormat(Format, ColorSpace),
    Queue(Request),
    AllQueues,
    RequiredTier(Tier),
    OptionalTier(Tier),
    OneOf(Vec<Tier>),
    PreferredTier(Tier),
    PreferredMatch(Predicate<GpuInfo>),
    Ranking(Ranking),
}

/// What the planner reads.
impl Requirements {
    pub(crate) fn with(mut self, item: Item) -> Self {
        self.items.push(item);
        self
    }

    /// Visits each item in the app's order, with the items of every required tier and of every
    /// other tier that `is_on`.
    pub(crate) fn walk<'a>(
        &'a self,
        is_on: &impl Fn(&Tier) -> bool,
        visit: &mut impl FnMut(&'a Item),
    ) {
        for item in &self.items {
            visit(item);
            let is_required = matches!(item, Item::RequiredTier(_));
            for tier in item.tiers().iter().filter(|tier| is_required || is_on(tier)) {
                tier.walk(is_on, visit);
            }
        }
    }

    /// Every request for a queue, whether its tier is on or not.
    pub(crate) fn requests(&self) -> Vec<Request> {
        let mut requests = Vec::new();
        self.walk(&|_| true, &mut |item| {
            if let Item::Queue(request) = item {
                requests.push(request.clone());
            }
        });
        requests
    }

    /// The alternatives, if it is no more than an unnamed `a | b`.
    pub(crate) fn alternatives(&self) -> Option<&[Tier]> {
        match (&self.name, &self.items[..]) {
            (None, [Item::OneOf(sides)]) => Some(sides),
            _ => None,
        }
    }

    /// Whether both ask for the same under the same name, even if they were written out separately.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        self.name == other.name && pairwise(&self.items, &other.items, Item::is_same_as)
    }

    /// What a report calls it, such as `"bindless"` or `"bindless" | "classic"`.
    pub(crate) fn label(&self) -> String {
        match (&self.name, self.alternatives()) {
            (Some(name), _) => format!("{name:?}"),
            (None, Some(sides)) => {
                sides.iter().map(|side| side.label()).collect::<Vec<_>>().join(" | ")
            }
            (None, None) => "<unnamed>".into(),
        }
    }

    fn into_sides(self) -> Vec<Tier> {
        match self.alternatives() {
            Some(sides) => sides.iter().map(|side| Arc::new(Self::clone(side))).collect(),
            None => vec![Arc::new(self)],
        }
    }
}

impl Item {
    /// The tiers that it holds directly.
    pub fn tiers(&self) -> &[Tier] {
        match self {
            Self::RequiredTier(tier) | Self::OptionalTier(tier) | Self::PreferredTier(tier) => {
                slice::from_ref(tier)
            }
            Self::OneOf(sides) => sides,
            _ => &[],
        }
    }

    fn is_same_as(&self, other: &Self) -> bool {
        use Item::*;
        match (self, other) {
            (Version(a), Version(b)) => a == b,
            (Required(a), Required(b)) | (Optional(a), Optional(b)) => a == b,
            (Predicate(a), Predicate(b)) | (PreferredMatch(a), PreferredMatch(b)) => a == b,
            (SurfaceFormat(a, b), SurfaceFormat(c, d)) => (a, b) == (c, d),
            (Queue(a), Queue(b)) => a == b,
            (Ranking(a), Ranking(b)) => format!("{a:?}") == format!("{b:?}"),
            _ => {
                std::mem::discriminant(self) == std::mem::discriminant(other)
                    && pairwise(self.tiers(), other.tiers(), |a, b| a.is_same_as(b))
            }
        }
    }
}

fn pairwise<T>(these: &[T], those: &[T], is_same: impl Fn(&T, &T) -> bool) -> bool {
    these.len() == those.len() && these.iter().zip(those).all(|(a, b)| is_same(a, b))
}

impl From<&Self> for Requirements {
    fn from(requirements: &Self) -> Self {
        requirements.clone()
    }
}

/// The first of the two that fits a GPU, beside all else that is required of it.
impl<Other: Into<Requirements>> BitOr<Other> for Requirements {
    type Output = Self;

    fn bitor(self, other: Other) -> Self {
        let sides = [self, other.into()].into_iter().flat_map(Self::into_sides);
        Self::new().with(Item::OneOf(sides.collect()))
    }
}

impl<Other: Into<Requirements>> BitOr<Other> for &Requirements {
    type Output = Requirements;

    fn bitor(self, other: Other) -> Requirements {
        self.clone() | other
    }
}

const _: () = crate::assert_send_sync::<Requirements>();
