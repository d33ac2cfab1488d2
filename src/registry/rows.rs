//! The rows of the generated tables.

use vulkano::{
    Version,
    device::{DeviceExtensions, DeviceFeatures},
    instance::InstanceExtensions,
};

/// vulkano's sets cannot be indexed by name, so each row carries a way to its field.
pub(crate) type Field<Set> = fn(&mut Set) -> &mut bool;

pub(crate) struct Feature {
    pub name: &'static str,
    pub field: Field<DeviceFeatures>,
    /// The version from which it needs no extension.
    pub core: Option<Version>,
    /// The extensions that provide it, most standard first.
    pub extensions: &'static [&'static str],
    /// Extensions with a feature of the same name and another API. vulkano has one field for both.
    pub namesakes: &'static [&'static str],
}

impl Feature {
    pub fn is_in(&self, set: &DeviceFeatures) -> bool {
        *(self.field)(&mut { *set })
    }

    pub fn alone(&self) -> DeviceFeatures {
        let mut set = DeviceFeatures::empty();
        *(self.field)(&mut set) = true;
        set
    }
}

pub(crate) struct Extension {
    pub name: &'static str,
    pub level: Level,
    /// The version that it was promoted to.
    pub core: Option<Version>,
    /// What it depends on: all of any one list. The lists with fewest extensions come first.
    pub needs: &'static [&'static [Need]],
}

impl Extension {
    /// The set of just this, which is empty for an instance extension.
    pub fn alone(&self) -> DeviceExtensions {
        let mut set = DeviceExtensions::empty();
        if let Level::Device(field) = self.level {
            *field(&mut set) = true;
        }
        set
    }

    pub fn is_in(&self, set: &DeviceExtensions) -> bool {
        matches!(self.level, Level::Device(field) if *field(&mut { *set }))
    }
}

pub(crate) enum Level {
    Instance(Field<InstanceExtensions>),
    Device(Field<DeviceExtensions>),
}

pub(crate) enum Need {
    Api(Version),
    Ext(&'static str),
}

pub(super) const fn feature(
    name: &'static str,
    field: Field<DeviceFeatures>,
    core: Option<Version>,
    extensions: &'static [&'static str],
    namesakes: &'static [&'static str],
) -> Feature {
    Feature { name, field, core, extensions, namesakes }
}

pub(super) const fn device(
    name: &'static str,
    field: Field<DeviceExtensions>,
    core: Option<Version>,
    needs: &'static [&'static [Need]],
) -> Extension {
    Extension { name, level: Level::Device(field), core, needs }
}

pub(super) const fn instance(
    name: &'static str,
    field: Field<InstanceExtensions>,
    core: Option<Version>,
    needs: &'static [&'static [Need]],
) -> Extension {
    Extension { name, level: Level::Instance(field), core, needs }
}
