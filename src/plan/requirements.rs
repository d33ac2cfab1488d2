//! What an app needs of a GPU, as a value.

use crate::{GpuInfo, Predicate, gpu::Ranking, queue::Request, sealed::Seal};
use vulkano::{
    Version,
    device::{DeviceExtensions, DeviceFeatures},
    format::Format,
    swapchain::ColorSpace,
};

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
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Requirements {
    version: Version,
    required: Names,
    optional: Names,
    predicates: Vec<Predicate<GpuInfo>>,
    surface_formats: Vec<(Format, ColorSpace)>,
    preferences: Vec<Preferred>,
    requests: Vec<Request>,
    all_queues: bool,
}

/// Extensions and features by their Vulkan names, which no two share.
type Names = Vec<&'static str>;

#[derive(Clone, Debug)]
pub(super) enum Preferred {
    Matching(Predicate<GpuInfo>),
    Ranked(Ranking),
}

impl Requirements {
    /// Requires only what presenting always does.
    pub fn new() -> Self {
        Self::default()
    }

    /// Rejects a GPU that lacks `requirement`. See [`Requirement`] for the kinds.
    pub fn require(mut self, requirement: impl Requirement) -> Self {
        requirement.add_to(&mut self, Seal);
        self
    }

    /// Enables each feature or extension in `set` that the GPU has. It never rejects a GPU.
    pub fn enable_if_available(mut self, set: impl CapabilitySet) -> Self {
        merge(&mut self.optional, set.names(Seal));
        self
    }

    /// Orders the fit GPUs. Earlier preferences weigh more. It never rejects a GPU.
    pub fn prefer(mut self, preference: impl Preference) -> Self {
        preference.add_to(&mut self, Seal);
        self
    }

    /// Asks for a queue, by a [selector](crate::queue) or a [`Request`]. Passing one value twice,
    /// or a clone of it, asks once. Each call that refines a selector, such as `exclusive`, makes a
    /// new request.
    pub fn queue(mut self, request: impl Into<Request>) -> Self {
        let request = request.into();
        if !self.requests.iter().any(|known| known.is_clone_of(&request)) {
            self.requests.push(request);
        }
        self
    }

    /// Creates every queue of every family, not only those asked for.
    pub fn all_queues(self) -> Self {
        Self { all_queues: true, ..self }
    }
}

/// What the planner reads.
impl Requirements {
    pub(super) fn version(&self) -> Version {
        self.version
    }

    pub(super) fn required(&self) -> &[&'static str] {
        &self.required
    }

    pub(super) fn optional(&self) -> &[&'static str] {
        &self.optional
    }

    pub(super) fn predicates(&self) -> &[Predicate<GpuInfo>] {
        &self.predicates
    }

    pub(super) fn preferences(&self) -> &[Preferred] {
        &self.preferences
    }

    pub(crate) fn surface_formats(&self) -> &[(Format, ColorSpace)] {
        &self.surface_formats
    }

    pub(crate) fn requests(&self) -> &[Request] {
        &self.requests
    }

    pub(crate) fn wants_all_queues(&self) -> bool {
        self.all_queues
    }
}

/// Keeps the names sorted, which puts extensions (`VK_`) before features, so that a feature can
/// use the extension that the app chose for it.
fn merge(into: &mut Names, names: impl IntoIterator<Item = &'static str>) {
    into.extend(names);
    into.sort_unstable();
    into.dedup();
}

/// What `require` takes once there is a surface.
///
/// | Type | A GPU must |
/// |---|---|
/// | `Version` | have at least this [Vulkan version](GpuInfo::api_version) |
/// | `DeviceFeatures` | have these. They are enabled, with any extension that provides them on this GPU |
/// | `DeviceExtensions` | have these. They are enabled with their dependencies. One promoted to the GPU's Vulkan version counts as present if the GPU can do what it does |
/// | [`Predicate<GpuInfo>`](crate::gpu) | pass this test, such as a [limit](crate::gpu::limit) |
/// | `(Format, ColorSpace)` | offer this surface format. The presenter then uses it, or one of them if several are required |
/// | [`Requirements`] | meet all of these. Their preferences, options and queues are added too |
///
/// vulkano has one field for features of one name, though their APIs differ. `mesh_shader`,
/// `task_shader`, `cooperative_matrix` and `buffer_device_address` mean the standard ones, unless
/// the app also asks for the other extension, such as `nv_mesh_shader`.
///
/// Some features were extensions first. On an older GPU, the extension stands in for
/// `shader_draw_parameters`, `sampler_mirror_clamp_to_edge`, `sampler_filter_minmax` and
/// `descriptor_indexing`. It cannot for `draw_indirect_count`, `shader_output_layer` and
/// `shader_output_viewport_index`, because vulkano would refuse to use it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not something to require of a GPU",
    note = "instance extensions, layers and validation checks go before `.window(..)` or `.surface(..)`"
)]
pub trait Requirement {
    #[doc(hidden)]
    fn add_to(self, requirements: &mut Requirements, seal: Seal);
}

impl Requirement for Version {
    fn add_to(self, requirements: &mut Requirements, _: Seal) {
        requirements.version = requirements.version.max(self);
    }
}

impl Requirement for DeviceFeatures {
    fn add_to(self, requirements: &mut Requirements, seal: Seal) {
        merge(&mut requirements.required, self.names(seal));
    }
}

impl Requirement for DeviceExtensions {
    fn add_to(self, requirements: &mut Requirements, seal: Seal) {
        merge(&mut requirements.required, self.names(seal));
    }
}

impl Requirement for Predicate<GpuInfo> {
    fn add_to(self, requirements: &mut Requirements, _: Seal) {
        requirements.predicates.push(self);
    }
}

impl Requirement for (Format, ColorSpace) {
    fn add_to(self, requirements: &mut Requirements, _: Seal) {
        requirements.surface_formats.push(self);
    }
}

impl Requirement for Requirements {
    fn add_to(self, all: &mut Requirements, _: Seal) {
        all.version = all.version.max(self.version);
        merge(&mut all.required, self.required);
        merge(&mut all.optional, self.optional);
        all.predicates.extend(self.predicates);
        all.surface_formats.extend(self.surface_formats);
        all.preferences.extend(self.preferences);
        all.all_queues |= self.all_queues;
        *all = self.requests.into_iter().fold(std::mem::take(all), Requirements::queue);
    }
}

impl<T: Requirement + Clone> Requirement for &T {
    fn add_to(self, requirements: &mut Requirements, seal: Seal) {
        self.clone().add_to(requirements, seal);
    }
}

/// What `enable_if_available` takes once there is a surface: `DeviceFeatures` or
/// `DeviceExtensions`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a set of device features or device extensions",
    note = "instance extensions, layers and validation checks go before `.window(..)` or `.surface(..)`"
)]
pub trait CapabilitySet {
    #[doc(hidden)]
    fn names(self, seal: Seal) -> impl Iterator<Item = &'static str>;
}

impl CapabilitySet for DeviceFeatures {
    fn names(self, _: Seal) -> impl Iterator<Item = &'static str> {
        crate::registry::names(self)
    }
}

impl CapabilitySet for DeviceExtensions {
    fn names(self, _: Seal) -> impl Iterator<Item = &'static str> {
        crate::registry::names(self)
    }
}

/// What `prefer` takes: a [`Predicate<GpuInfo>`](crate::gpu), which puts the GPUs that pass it
/// first, or a [`Ranking`].
pub trait Preference {
    #[doc(hidden)]
    fn add_to(self, requirements: &mut Requirements, seal: Seal);
}

impl Preference for Predicate<GpuInfo> {
    fn add_to(self, requirements: &mut Requirements, _: Seal) {
        requirements.preferences.push(Preferred::Matching(self));
    }
}

impl Preference for Ranking {
    fn add_to(self, requirements: &mut Requirements, _: Seal) {
        requirements.preferences.push(Preferred::Ranked(self));
    }
}

impl<T: Preference + Clone> Preference for &T {
    fn add_to(self, requirements: &mut Requirements, seal: Seal) {
        self.clone().add_to(requirements, seal);
    }
}

const _: () = crate::assert_send_sync::<Requirements>();
