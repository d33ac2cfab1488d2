//! All that an instance is made from.

use super::Messages;
use crate::{adjust::Adjustments, plan::instance::InstanceRequest};
use log::LevelFilter;
use std::sync::Arc;
use vulkano::{Version, VulkanLibrary, instance::InstanceCreateInfo};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub app_name: String,
    pub app_version: Version,
    pub library: Option<Arc<VulkanLibrary>>,
    pub request: InstanceRequest,
    pub message_level: Option<LevelFilter>,
    pub messages: Messages,
    pub adjustments: Adjustments<InstanceCreateInfo>,
}

impl Settings {
    pub fn new(app_name: String) -> Self {
        Self {
            app_name,
            app_version: Version::major_minor(0, 0),
            library: None,
            request: InstanceRequest::default(),
            message_level: None,
            messages: Messages::new(),
            adjustments: Adjustments::default(),
        }
    }
}
