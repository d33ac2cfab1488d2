//! The three verbs, and what each of them takes.

use super::{Item, Requirements};
use crate::{GpuInfo, Predicate, gpu::Ranking, queue::Request, registry::names, sealed::Seal};
use std::sync::Arc;
use vulkano::{
    Version,
    device::{DeviceExtensions, DeviceFeatures},
    format::Format,
    swapchain::ColorSpace,
};

impl Requirements {
    /// Requires only what presenting always does.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives it a name for reports and the log, as a [tier](Self#tiers) should have.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The name that it was given, if any.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Rejects a GPU that lacks `requirement`. See [`Requirement`] for the kinds.
    pub fn require(mut self, requirement: impl Requirement) -> Self {
        requirement.add_to(&mut self, Seal);
        self
    }

    /// Enables each feature or extension in `set` that the GPU has, or a whole [tier](Self#tiers) if
    /// the GPU has all of it. It never rejects a GPU.
    pub fn enable_if_available(mut self, set: impl CapabilitySet) -> Self {
        set.offer_to(&mut self, Seal);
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
    pub fn queue(self, request: impl Into<Request>) -> Self {
        self.with(Item::Queue(request.into()))
    }

    /// Creates every queue of every family, not only those asked for.
    pub fn all_queues(self) -> Self {
        self.with(Item::AllQueues)
    }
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
/// | [`Requirements`] | meet all of these, or for `a \| b` one of the two. Their preferences, options and queues are added too |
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
    label = "expected a `Version`, `DeviceFeatures`, `DeviceExtensions`, a predicate from `gpu`, or `Requirements`",
    note = "for a format, write `gpu::format(format, features)`, or `(format, color_space)` for the surface's",
    note = "for a queue, write `.queue(selector)`",
    note = "for a ranking such as `gpu::low_power()`, write `.prefer(ranking)`",
    note = "for a `Layer` or another setting of the instance, move this call before `.window(..)` or `.surface(..)`"
)]
pub trait Requirement {
    #[doc(hidden)]
    fn add_to(self, requirements: &mut Requirements, seal: Seal);
}

/// What `enable_if_available` takes once there is a surface.
///
/// | Type | A GPU gets |
/// |---|---|
/// | `DeviceFeatures`, `DeviceExtensions` | each one that it has |
/// | [`Requirements`] | the whole [tier](Requirements#tiers) if it could have been required beside the rest, and otherwise none of it. Tiers are tried in the order given |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not something to enable on a GPU",
    label = "expected `DeviceFeatures`, `DeviceExtensions` or `Requirements`",
    note = "for a `Version` or a predicate, write `Requirements::new().require(..)` around it, and ask `ready.has(..)` later",
    note = "for a queue, write `.queue(selector.optional())`",
    note = "for a `Layer` or another setting of the instance, move this call before `.window(..)` or `.surface(..)`"
)]
pub trait CapabilitySet {
    #[doc(hidden)]
    fn offer_to(self, requirements: &mut Requirements, seal: Seal);
}

/// What `prefer` takes.
///
/// | Type | First come the GPUs that |
/// |---|---|
/// | [`Predicate<GpuInfo>`](crate::gpu) | pass this test |
/// | [`Ranking`] | score highest |
/// | [`Requirements`] | can have this [tier](Requirements#tiers). It never lifts software above a real GPU |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a way to order GPUs",
    label = "expected a predicate or a ranking from `gpu`, or `Requirements`",
    note = "for a `Version`, features or extensions, write `Requirements::new().require(..)` around them",
    note = "for a name or a type of GPU, write `gpu::named(name)` or `gpu::device_type(device_type)`",
    note = "for a format or a present mode, write `PresentOptions::new().prefer(..)`",
    note = "for a queue family, write `.queue(selector.prefer(..))`"
)]
pub trait Preference {
    #[doc(hidden)]
    fn add_to(self, requirements: &mut Requirements, seal: Seal);
}

/// Implements a verb's trait for each type, given the [`Item`] that a value becomes, and for
/// references to those types.
macro_rules! kinds {
    ($kind:ident::$method:ident { $($ty:ty: |$value:pat_param| $item:expr,)* }) => {
        $(impl $kind for $ty {
            fn $method(self, requirements: &mut Requirements, _: Seal) {
                let $value = self;
                requirements.items.push($item);
            }
        })*

        impl<T: $kind + Clone> $kind for &T {
            fn $method(self, requirements: &mut Requirements, seal: Seal) {
                self.clone().$method(requirements, seal);
            }
        }
    };
}

kinds!(Requirement::add_to {
    Version: |version| Item::Version(version),
    DeviceFeatures: |features| Item::Required(names(features).collect()),
    DeviceExtensions: |extensions| Item::Required(names(extensions).collect()),
    Predicate<GpuInfo>: |predicate| Item::Predicate(predicate),
    (Format, ColorSpace): |(format, space)| Item::SurfaceFormat(format, space),
    Requirements: |tier| Item::RequiredTier(Arc::new(tier)),
});

kinds!(CapabilitySet::offer_to {
    DeviceFeatures: |features| Item::Optional(names(features).collect()),
    DeviceExtensions: |extensions| Item::Optional(names(extensions).collect()),
    Requirements: |tier| Item::OptionalTier(Arc::new(tier)),
});

kinds!(Preference::add_to {
    Predicate<GpuInfo>: |predicate| Item::PreferredMatch(predicate),
    Ranking: |ranking| Item::Ranking(ranking),
    Requirements: |tier| Item::PreferredTier(Arc::new(tier)),
});
