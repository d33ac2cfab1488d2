//! What a driver, a file or a test says about one GPU.

use super::{Limits, SurfaceSupport, driver::Driver, formats::Formats};
use crate::{
    CallError, QueueFamily,
    registry::{number::Numbers, properties::Property},
};
use smallvec::SmallVec;
use std::{collections::BTreeMap, sync::Arc};
use vulkano::{
    Version,
    device::{DeviceExtensions, DeviceFeatures, DeviceProperties, physical::PhysicalDeviceType},
    instance::InstanceExtensions,
    memory::MemoryProperties,
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    pub name: String,
    /// Its own version, unless the instance holds it back.
    pub api_version: Version,
    pub own_api_version: Version,
    /// The loader's version, if that and not the app decided the instance's `max_api_version`.
    pub limiting_loader: Option<Version>,
    /// While the instance can still be made again: the instance extensions on offer.
    pub leeway: Option<InstanceExtensions>,
    pub device_type: Option<PhysicalDeviceType>,
    pub vendor_id: Option<u32>,
    pub device_id: Option<u32>,
    pub driver: Driver,
    /// The driver's `conformanceVersion`: major, minor, subminor and patch.
    pub conformance: Option<[u8; 4]>,
    pub uuid: Option<[u8; 16]>,
    pub device_memory: Option<u64>,
    pub features: DeviceFeatures,
    pub extensions: DeviceExtensions,
    /// What its source is silent about, as a paste that was cut short is. It is in neither set above.
    pub unchecked_features: DeviceFeatures,
    pub unchecked_extensions: DeviceExtensions,
    /// The instance extensions that its file lists for the machine, if it has such a list.
    pub listed_instance_extensions: Option<InstanceExtensions>,
    pub robust_buffer_access_update_after_bind: Option<bool>,
    pub limits: Limits,
    pub properties: Properties,
    pub formats: Formats,
    pub families: SmallVec<[QueueFamily; 6]>,
    /// Whether `families` may be only the start of the list.
    pub may_have_more_families: bool,
    pub source: Source,
    pub surface: Option<SurfaceSupport>,
    /// The queries that failed.
    pub failures: Vec<CallError>,
    /// What the loader gave as errors while it found this GPU and the others.
    pub loader_errors: Arc<[String]>,
    /// A sentence for each GPU that its file names or counts, but does not describe.
    pub undescribed: Arc<[String]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Source {
    #[default]
    Test,
    #[cfg_attr(not(feature = "profiles"), expect(dead_code))]
    File {
        lists_families: bool,
    },
    Driver(Box<Probed>),
    /// The driver lists the GPU, but gave too little to judge it by.
    Unreadable,
}

#[derive(Clone, Debug)]
pub(crate) struct Probed {
    pub memory: MemoryProperties,
    pub instance_extensions: InstanceExtensions,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Properties {
    /// vulkano's own struct, which has no way to leave a core limit out.
    pub whole: Option<Arc<DeviceProperties>>,
    /// The values that a file gives, by their Vulkan names.
    pub listed: BTreeMap<&'static str, Numbers>,
}

impl Properties {
    pub fn of(whole: DeviceProperties) -> Self {
        Self { whole: Some(Arc::new(whole)), listed: BTreeMap::new() }
    }

    pub fn get(&self, property: &'static Property) -> Option<Numbers> {
        property.spellings().find_map(|spelling| {
            let listed = self.listed.get(spelling.name).cloned();
            listed.or_else(|| (spelling.get)(self.whole.as_ref()?))
        })
    }
}
