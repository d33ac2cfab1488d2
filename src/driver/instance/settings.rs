//! All that an instance is made from.

use super::Messages;
use crate::{
    adjust::Adjustments,
    driver::variable,
    plan::instance::{InstanceRequest, parse_switch},
};
use log::LevelFilter;
use std::sync::Arc;
use vulkano::{Version, VulkanLibrary, instance::InstanceCreateInfo};

pub(super) const VALIDATION_VARIABLE: &str = "VKSTAGE_VALIDATION";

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

    /// Reads `VKSTAGE_VALIDATION`, unless the app has made its own choice of validation.
    pub(super) fn with_users_validation(&self) -> Self {
        let mut settings = self.clone();
        if self.request.validation.is_none()
            && let Some(value) = variable(VALIDATION_VARIABLE)
        {
            settings.request.users_validation = parse_switch(&value);
            if settings.request.users_validation.is_none() {
                log::warn!("ignoring {VALIDATION_VARIABLE}={value:?}: it takes 1 or 0");
            }
        }
        settings
    }
}
