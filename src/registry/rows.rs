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
}

pub(crate) struct Extension {
    pub name: &'static str,
    pub level: Level,
    /// The version that it was promoted to.
    pub core: Option<Version>,
    /// What it depends on: all of any one list. The lists with fewest extensions come first.
    pub needs: &'static [&'static [Need]],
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
) -> Feature {
    Feature { name, field, core, extensions }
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
