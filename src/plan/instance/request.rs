//! What an app asks of the instance.

use crate::sealed::Seal;
use vulkano::{
    Version,
    instance::{InstanceExtensions, debug::ValidationFeatureEnable},
};

/// Whether to load the Khronos validation layer, which reports every misuse of Vulkan.
///
/// The default is `IfAvailable` in debug builds and `Off` in release builds. Unless the app calls
/// [`validation`](crate::Builder::validation), the person running it can change that with
/// `VKSTAGE_VALIDATION=1` or `0`.
///
/// The layer's messages go to `log`. Errors that no logger takes go to standard error, and with
/// `VKSTAGE_VALIDATION=1` so do warnings and the loader's own messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "VK_LAYER_KHRONOS_validation", alias = "VKSTAGE_VALIDATION")]
pub enum Validation {
    /// Do not load it.
    Off,
    /// Load it if it is installed and works.
    IfAvailable,
    /// Fail without it, as a test should.
    Required,
}

impl Default for Validation {
    fn default() -> Self {
        if cfg!(debug_assertions) { Self::IfAvailable } else { Self::Off }
    }
}

/// A Vulkan layer, for `require` and `enable_if_available`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "ppEnabledLayerNames")]
pub struct Layer(String);

impl Layer {
    /// The layer of this name, such as `VK_LAYER_LUNARG_api_dump`.
    pub fn named(name: impl Into<String>) -> Self {
        Self(name.into())
    }
}

/// The layers, extensions and checks that an app asks for.
#[derive(Clone, Debug, Default)]
pub(crate) struct InstanceRequest {
    /// The app's own choice, if it has made one.
    pub validation: Option<Validation>,
    /// The user's choice, from `VKSTAGE_VALIDATION`. It counts only if the app has made none.
    pub users_validation: Option<bool>,
    /// The version that the app requires of a GPU, once that is known.
    pub version: Version,
    pub required: Parts,
    pub optional: Parts,
    /// The extension that makes the surface, if there is to be one.
    pub surface: InstanceExtensions,
}

impl InstanceRequest {
    pub fn validation(&self) -> Validation {
        let users = |is_on| if is_on { Validation::IfAvailable } else { Validation::Off };
        self.validation.or(self.users_validation.map(users)).unwrap_or_default()
    }
}

/// The value of a variable that is on or off.
pub(crate) fn parse_switch(value: &str) -> Option<bool> {
    match &*value.trim().to_lowercase() {
        "1" | "true" | "on" | "yes" => Some(true),
        "0" | "false" | "off" | "no" => Some(false),
        _ => None,
    }
}

/// The required or the optional half of a request. It is `pub` only because a hidden method of
/// [`InstanceRequirement`] takes it, and other crates cannot name it.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    pub(crate) layers: Vec<String>,
    pub(crate) extensions: InstanceExtensions,
    pub(crate) checks: Vec<ValidationFeatureEnable>,
}

/// What `require` and `enable_if_available` take before there is a surface.
///
/// | Type | What it adds |
/// |---|---|
/// | `InstanceExtensions` | these extensions, with their dependencies |
/// | [`Layer`] | this layer |
/// | `ValidationFeatureEnable` | an extra check in the validation layer: synchronisation, best practices, GPU-assisted or debug printf |
///
/// Requiring a check requires the validation layer; an optional one is used only if the layer is.
/// vulkano does not allow the GPU-assisted and debug-printf checks together, so the first one wins
/// if the other is optional.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an instance setting: to ask it of a GPU, call `.window(..)` or `.surface(..)` first",
    label = "expected `InstanceExtensions`, a `Layer` or a `ValidationFeatureEnable`",
    note = "for a layer's name, write `Layer::named(name)`"
)]
pub trait InstanceRequirement {
    #[doc(hidden)]
    fn add_to(self, parts: &mut Parts, seal: Seal);
}

impl InstanceRequirement for InstanceExtensions {
    fn add_to(self, parts: &mut Parts, _: Seal) {
        parts.extensions |= self;
    }
}

impl InstanceRequirement for Layer {
    fn add_to(self, parts: &mut Parts, _: Seal) {
        parts.layers.push(self.0);
    }
}

impl InstanceRequirement for ValidationFeatureEnable {
    fn add_to(self, parts: &mut Parts, _: Seal) {
        parts.checks.push(self);
    }
}
