//! Works out everything that must be enabled on one GPU for a feature or extension to work. Pure.
//!
//! The problem: a name needs others, often by one of several ways, and which ways are open hangs on
//! the GPU's version, its lists and the instance. A GPU from a file may be silent on any of them.
//!
//! The method: a depth-first walk of the registry, which has no cycles. Each `add_*` step switches
//! its name on and walks on to what that needs. At a choice, `add_any` tries the ways in turn and
//! undoes each that fails. Silence is taken as a yes and noted in `assumed`, so that the walk can
//! still find a certain no, or a way that rests on no guess.
//!
//! The invariant: between calls of `enable`, the set is closed under its dependencies, has no
//! conflicting pair, and rests on nothing assumed.

use super::version;
use crate::{
    GpuInfo, Reason,
    registry::{
        self, Extension, Feature, Field, Level, Need,
        rules::{self, Proof},
    },
    report::Enabled,
};
use vulkano::{Version, format::FormatFeatures, instance::InstanceExtensions};

pub(super) struct Enabler<'a> {
    gpu: &'a GpuInfo,
    /// What the app would like besides. A feature may use a namesake's extension from here.
    optional: &'a [&'static str],
    /// The instance extensions that may still be added.
    leeway: InstanceExtensions,
    enabled: Enabled,
    /// The first thing that the attempt in hand has taken on trust.
    assumed: Option<&'static str>,
}

/// Why something was not enabled.
pub(super) enum Obstacle {
    Known(Reason),
    /// It hangs on this feature or extension, which the GPU's source is silent about.
    Unchecked(&'static str),
}

impl<'a> Enabler<'a> {
    pub fn new(gpu: &'a GpuInfo, optional: &'a [&'static str]) -> Self {
        let leeway = InstanceExtensions::empty();
        Self { gpu, optional, leeway, enabled: Enabled::default(), assumed: None }
    }

    /// Counts on the instance being made again, if it can be, with the extensions that it lacks.
    pub fn with_leeway(self) -> Self {
        Self { leeway: self.gpu.leeway().unwrap_or_default(), ..self }
    }

    /// Goes on from a set that an earlier enabler made for this GPU.
    pub fn resume(gpu: &'a GpuInfo, enabled: Enabled) -> Self {
        Self { enabled, ..Self::new(gpu, &[]) }
    }

    /// Enables a feature or an extension with all that it needs, or changes nothing.
    pub fn enable(&mut self, name: &'static str) -> Result<(), Obstacle> {
        let before = self.enabled;
        let outcome = self.add(name);
        let obstacle = match (outcome, self.assumed.take()) {
            (Ok(()), None) => return Ok(()),
            (Ok(()), Some(assumed)) => Obstacle::Unchecked(assumed),
            (Err(reason), _) => Obstacle::Known(reason),
        };
        self.enabled = before;
        Err(obstacle)
    }

    pub fn enabled(&self) -> Enabled {
        self.enabled
    }

    fn add(&mut self, name: &'static str) -> Result<(), Reason> {
        if let Some(extension) = registry::find_extension(name) {
            match extension.level {
                Level::Device(_) => self.add_extension(extension)?,
                Level::Instance(field) => self.add_instance_extension(extension, field)?,
            }
        } else if let Some(feature) = registry::find_feature(name) {
            self.add_feature(feature)?;
        }
        let mut conflicts = conflicts(self.gpu).filter(|pair| pair.contains(&name));
        match conflicts.find(|pair| pair.iter().all(|name| self.is_enabled(name))) {
            Some([one, other]) => Err(Reason::Conflict(one, other)),
            None => Ok(()),
        }
    }

    fn add_extension(&mut self, extension: &Extension) -> Result<(), Reason> {
        let name = extension.name;
        let is_core = self.has(extension.core);
        match self.gpu.lists_extensions(&extension.alone()) {
            Some(true) => self.send_extension(extension)?,
            is_listed if is_core => {
                if let Err(reason) = self.prove_core(name) {
                    self.trust(name, is_listed, || reason)?;
                }
                self.enabled.implied.extensions |= extension.alone();
            }
            is_listed => {
                self.trust(name, is_listed, || Reason::MissingExtension(name))?;
                self.send_extension(extension)?;
            }
        }
        if is_core {
            self.add_companions(name, rules::EXTENSION_FEATURES)?;
        }
        Ok(())
    }

    /// Only a profile names an instance extension at this stage.
    fn add_instance_extension(
        &mut self,
        extension: &Extension,
        field: Field<InstanceExtensions>,
    ) -> Result<(), Reason> {
        let name = extension.name;
        if self.gpu.is_from_driver() || self.has(extension.core) {
            return self.add_need(&Need::Ext(name));
        }
        let is_listed = self.gpu.listed_instance_extensions().map(|mut all| *field(&mut all));
        self.trust(name, is_listed, || Reason::MissingExtension(name))
    }

    fn send_extension(&mut self, extension: &Extension) -> Result<(), Reason> {
        self.enabled.sent.extensions |= extension.alone();
        self.add_any(extension.name, extension.needs, |this, way| {
            way.iter().try_for_each(|need| this.add_need(need))
        })
    }

    /// Checks that the GPU can do what a promoted extension does.
    fn prove_core(&mut self, extension: &'static str) -> Result<(), Reason> {
        match rules::OPTIONAL_IN_CORE.iter().find(|(name, _)| *name == extension) {
            None if self.breaks_its_version(extension) => Err(Reason::MissingExtension(extension)),
            None => Ok(()),
            Some((_, Proof::AnyFeature(names))) => self.add_any(extension, names, |this, name| {
                let feature = registry::find_feature(name).map(Feature::alone).unwrap_or_default();
                let is_supported = this.gpu.lists_features(&feature);
                this.trust(name, is_supported, || Reason::MissingFeature(name))
            }),
            Some((_, Proof::SampledFormat(format))) => {
                let is_sampled = self.gpu.supports_format(*format, FormatFeatures::SAMPLED_IMAGE);
                let is_sampled = is_sampled.or((!self.gpu.is_silent_on_formats()).then_some(false));
                self.trust(extension, is_sampled, || Reason::MissingExtension(extension))
            }
        }
    }

    /// Whether the GPU denies the features of `extension`, though its version demands them, as
    /// MoltenVK does on old GPUs. A file may only have left them out, so its word counts against a
    /// portability driver alone.
    fn breaks_its_version(&self, extension: &str) -> bool {
        let gpu = self.gpu;
        let is_believed = gpu.is_from_driver() || gpu.extensions().khr_portability_subset;
        let mut promoted = registry::features_of(extension).filter(|f| f.core.is_some()).peekable();
        is_believed
            && promoted.peek().is_some()
            && promoted.all(|feature| gpu.lists_features(&feature.alone()) == Some(false))
    }

    fn add_feature(&mut self, feature: &Feature) -> Result<(), Reason> {
        let name = feature.name;
        if let Some(alias) = self.alias_on_offer(name) {
            self.enabled.implied.features |= feature.alone();
            return self.add_any(name, &[alias], |this, alias| this.add(alias));
        }
        let is_supported = self.gpu.lists_features(&feature.alone());
        self.trust(name, is_supported, || Reason::MissingFeature(name))?;
        self.enabled.sent.features |= feature.alone();
        if !self.has(feature.core) {
            self.add_provider(feature)?;
        }
        self.add_companions(name, rules::FEATURE_FEATURES)
    }

    /// From the version that it was promoted to, the GPU answers with the feature itself.
    fn alias_on_offer(&self, feature: &str) -> Option<&'static str> {
        let extension = registry::find_extension(rules::alias_of(feature)?)?;
        let may_be_listed = self.gpu.lists_extensions(&extension.alone()) != Some(false);
        (may_be_listed && !self.has(extension.core)).then_some(extension.name)
    }

    fn add_provider(&mut self, feature: &Feature) -> Result<(), Reason> {
        let mut providers = feature.extensions.iter().chain(feature.namesakes);
        if providers.any(|name| self.is_enabled(name)) {
            return Ok(());
        }
        if let ([], Some(core)) = (feature.extensions, feature.core) {
            let checked = version::check(self.gpu, core);
            return checked.map_err(|cause| Reason::dependency(feature.name, cause));
        }
        let asked_for = feature.namesakes.iter().filter(|name| self.optional.contains(name));
        let ways: Vec<_> = feature.extensions.iter().chain(asked_for).collect();
        self.add_any(feature.name, &ways, |this, name| this.add(name))
    }

    fn add_need(&mut self, need: &Need) -> Result<(), Reason> {
        let name = match *need {
            Need::Api(required) => return version::check(self.gpu, required),
            Need::Ext(name) => name,
        };
        match registry::find_extension(name) {
            Some(extension) if self.has(extension.core) => Ok(()),
            Some(Extension { level: Level::Instance(field), .. }) => {
                // With no driver there is no instance, so its extensions are taken to be there.
                if self.gpu.instance_extensions().is_none_or(|mut enabled| *field(&mut enabled)) {
                    return Ok(());
                }
                *field(&mut self.enabled.instance) = true;
                field(&mut self.leeway).then_some(()).ok_or(Reason::MissingInstanceExtension(name))
            }
            _ => self.add(name),
        }
    }

    /// Takes the first of `ways` that is known to work, or else the first that may. If none does,
    /// blames the last: it asks least of the GPU's version.
    fn add_any<T>(
        &mut self,
        of: &'static str,
        ways: &[T],
        add: impl Fn(&mut Self, &T) -> Result<(), Reason>,
    ) -> Result<(), Reason> {
        let before = self.enabled;
        let assumed_before = self.assumed.take();
        let mut possible = None;
        let mut cause = None;
        for way in ways {
            let outcome = add(self, way);
            match (outcome, self.assumed.take()) {
                (Ok(()), None) => {
                    self.assumed = assumed_before;
                    return Ok(());
                }
                (Ok(()), Some(assumed)) => possible = possible.or(Some((self.enabled, assumed))),
                (Err(reason), _) => cause = Some(reason),
            }
            self.enabled = before;
        }
        self.assumed = assumed_before;
        if let Some((enabled, assumed)) = possible {
            self.enabled = enabled;
            self.assumed.get_or_insert(assumed);
            return Ok(());
        }
        cause.map_or(Ok(()), |cause| Err(Reason::dependency(of, cause)))
    }

    fn add_companions(
        &mut self,
        of: &'static str,
        rules: &[(&str, &'static str)],
    ) -> Result<(), Reason> {
        for (_, companion) in rules.iter().filter(|(name, _)| *name == of) {
            self.add(companion).map_err(|cause| Reason::dependency(of, cause))?;
        }
        Ok(())
    }

    /// Goes on unless `name` is known to be absent.
    fn trust(
        &mut self,
        name: &'static str,
        is_there: Option<bool>,
        absent: impl FnOnce() -> Reason,
    ) -> Result<(), Reason> {
        match is_there {
            Some(true) => {}
            Some(false) => return Err(absent()),
            None => self.assumed = self.assumed.or(Some(name)),
        }
        Ok(())
    }

    fn is_enabled(&self, name: &str) -> bool {
        let sent = &self.enabled.sent;
        registry::find_extension(name).is_some_and(|extension| extension.is_in(&sent.extensions))
            || registry::find_feature(name).is_some_and(|feature| feature.is_in(&sent.features))
    }

    fn has(&self, core: Option<Version>) -> bool {
        core.is_some_and(|core| self.gpu.api_version() >= core)
    }
}

/// The order in which to try options, lowest first, so that the more standard side of a conflict
/// wins: core Vulkan, then KHR, EXT and a vendor's own. What is in no conflict keeps its place.
pub(super) fn precedence(gpu: &GpuInfo, name: &'static str) -> usize {
    if !conflicts(gpu).any(|pair| pair.contains(&name)) {
        return 0;
    }
    let (core, provider) = match registry::find_feature(name) {
        Some(feature) => (feature.core, feature.extensions.first().copied().unwrap_or_default()),
        None => (registry::find_extension(name).and_then(|extension| extension.core), name),
    };
    match provider.split('_').nth(1) {
        _ if core.is_some_and(|core| gpu.api_version() >= core) => 0,
        Some("KHR") => 1,
        Some("EXT") => 2,
        _ => 3,
    }
}

/// The pairs that cannot be enabled together on this GPU.
fn conflicts(gpu: &GpuInfo) -> impl Iterator<Item = &'static [&'static str; 2]> + use<> {
    let by_version = (gpu.api_version() >= Version::V1_2).then_some(&rules::CONFLICT_FROM_1_2);
    let is_fragile = gpu.robust_buffer_access_update_after_bind() == Some(false);
    let by_robustness = if is_fragile { rules::ROBUSTNESS_CONFLICTS } else { &[] };
    rules::CONFLICTS.iter().chain(by_version).chain(by_robustness)
}
