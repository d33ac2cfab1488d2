//! Works out everything that must be enabled on one GPU for a feature or extension to work. Pure.

use crate::{
    GpuInfo, Reason,
    registry::{self, Extension, Feature, Level, Need},
    report::Enabled,
};
use vulkano::{
    Version,
    device::{DeviceExtensions, DeviceFeatures},
    instance::InstanceExtensions,
};

pub(super) struct Enabler {
    enabled: Enabled,
    /// The first thing that the attempt in hand has taken on trust.
    assumed: Option<&'static str>,
    features: DeviceFeatures,
    extensions: DeviceExtensions,
    unchecked_features: DeviceFeatures,
    unchecked_extensions: DeviceExtensions,
    version: Version,
    /// Unknown without a driver, and then taken to be there.
    instance_extensions: Option<InstanceExtensions>,
}

/// Why something was not enabled.
pub(super) enum Obstacle {
    Known(Reason),
    /// It hangs on this feature or extension, which the GPU's source is silent about.
    Unchecked(&'static str),
}

impl Enabler {
    pub fn new(gpu: &GpuInfo) -> Self {
        Self {
            enabled: Enabled::default(),
            assumed: None,
            features: *gpu.features(),
            extensions: *gpu.extensions(),
            unchecked_features: gpu.facts.unchecked_features,
            unchecked_extensions: gpu.facts.unchecked_extensions,
            version: gpu.api_version(),
            instance_extensions: gpu.probed().map(|probed| probed.instance_extensions),
        }
    }

    /// Enables a feature or an extension with all that it needs, or changes nothing.
    pub fn enable(&mut self, name: &'static str) -> Result<(), Obstacle> {
        let before = self.enabled;
        let outcome = match (self.add(name), self.assumed.take()) {
            (Ok(()), None) => return Ok(()),
            (Ok(()), Some(assumed)) => Obstacle::Unchecked(assumed),
            (Err(reason), _) => Obstacle::Known(reason),
        };
        self.enabled = before;
        Err(outcome)
    }

    pub fn enabled(&self) -> Enabled {
        self.enabled
    }

    fn add(&mut self, name: &'static str) -> Result<(), Reason> {
        if let Some(extension) = registry::find_extension(name) {
            self.add_extension(extension)?;
        } else if let Some(feature) = registry::find_feature(name) {
            self.add_feature(feature)?;
        }
        let from_1_2 = (self.version >= Version::V1_2).then_some(&registry::CONFLICT_FROM_1_2);
        for pair in registry::CONFLICTS.iter().chain(from_1_2) {
            if pair.contains(&name) && pair.iter().all(|name| self.is_enabled(name)) {
                return Err(Reason::Conflict(pair[0], pair[1]));
            }
        }
        Ok(())
    }

    fn add_extension(&mut self, extension: &Extension) -> Result<(), Reason> {
        let Level::Device(field) = extension.level else { return Ok(()) };
        let is_core = self.has(extension.core);
        let is_listed = *field(&mut self.extensions);
        if is_listed || (!is_core && *field(&mut self.unchecked_extensions)) {
            if !is_listed {
                self.assumed.get_or_insert(extension.name);
            }
            *field(&mut self.enabled.extensions) = true;
            self.add_any(extension.name, extension.needs, |this, way| {
                way.iter().try_for_each(|need| this.add_need(need))
            })?;
        } else if is_core {
            *field(&mut self.enabled.promoted) = true;
        } else {
            return Err(Reason::MissingExtension(extension.name));
        }
        if is_core {
            self.add_companions(extension.name, registry::EXTENSION_FEATURES)?;
        }
        Ok(())
    }

    fn add_feature(&mut self, feature: &Feature) -> Result<(), Reason> {
        if !*(feature.field)(&mut self.features) {
            if !*(feature.field)(&mut self.unchecked_features) {
                return Err(Reason::MissingFeature(feature.name));
            }
            self.assumed.get_or_insert(feature.name);
        }
        *(feature.field)(&mut self.enabled.features) = true;
        if !self.has(feature.core) && !feature.extensions.iter().any(|name| self.is_enabled(name)) {
            if let ([], Some(core)) = (feature.extensions, feature.core) {
                let cause = Box::new(self.too_old_for(core));
                return Err(Reason::Dependency { of: feature.name, cause });
            }
            self.add_any(feature.name, feature.extensions, |this, name| this.add(name))?;
        }
        self.add_companions(feature.name, registry::FEATURE_FEATURES)
    }

    fn add_need(&mut self, need: &Need) -> Result<(), Reason> {
        let name = match *need {
            Need::Api(version) if self.version >= version => return Ok(()),
            Need::Api(version) => return Err(self.too_old_for(version)),
            Need::Ext(name) => name,
        };
        match registry::find_extension(name) {
            Some(extension) if self.has(extension.core) => Ok(()),
            Some(Extension { level: Level::Instance(field), .. }) => {
                match self.instance_extensions.as_mut().map(field) {
                    Some(false) => Err(Reason::MissingInstanceExtension(name)),
                    _ => Ok(()),
                }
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
            match (add(self, way), self.assumed.take()) {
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
        cause.map_or(Ok(()), |cause| Err(Reason::Dependency { of, cause: Box::new(cause) }))
    }

    fn add_companions(
        &mut self,
        of: &'static str,
        rules: &[(&str, &'static str)],
    ) -> Result<(), Reason> {
        let mut companions = rules.iter().filter(|(name, _)| *name == of);
        companions.try_for_each(|rule| self.add_any(of, &[rule.1], |this, name| this.add(name)))
    }

    fn is_enabled(&mut self, name: &str) -> bool {
        match (registry::find_extension(name), registry::find_feature(name)) {
            (Some(Extension { level: Level::Device(field), .. }), _) => {
                *field(&mut self.enabled.extensions)
            }
            (_, Some(feature)) => *(feature.field)(&mut self.enabled.features),
            _ => false,
        }
    }

    fn has(&self, core: Option<Version>) -> bool {
        core.is_some_and(|core| self.version >= core)
    }

    fn too_old_for(&self, required: Version) -> Reason {
        Reason::OldVersion { required, found: self.version }
    }
}
