//! Hears the loader during set-up. Only the loader knows why a driver does not load, and which
//! layers it has put between the app and the driver.

use super::messenger::{Heard, Messenger};
use crate::plan::instance::suspects;
use ash::vk::DebugUtilsMessageTypeFlagsEXT as Kind;
use log::Level;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const KEPT: usize = 32;

#[derive(Clone, Debug, Default)]
pub(super) struct Listener(Arc<Mutex<Notes>>);

#[derive(Debug, Default)]
struct Notes {
    errors: Vec<String>,
    inserted_layers: Vec<String>,
    own_layers: Vec<String>,
}

impl Listener {
    /// Each error once, oldest first.
    pub fn errors(&self) -> Vec<String> {
        self.notes().errors.clone()
    }

    /// The layers that were loaded though the app did not ask for them.
    pub fn foreign_layers(&self) -> Vec<String> {
        let Notes { inserted_layers, own_layers, .. } = &*self.notes();
        inserted_layers.iter().filter(|name| !own_layers.contains(name)).cloned().collect()
    }

    pub fn has_layer(&self, name: &str) -> bool {
        self.notes().inserted_layers.iter().any(|inserted| inserted == name)
    }

    /// Notes the layers that the app asks for, so that they are not taken for foreign ones.
    pub fn expect_layers(&self, names: &[String]) {
        self.notes().own_layers.extend_from_slice(names);
    }

    pub fn messenger(&self) -> Arc<Messenger> {
        let listener = self.clone();
        let is_wanted = |level| matches!(level, Level::Error | Level::Info);
        Messenger::new(Kind::GENERAL, is_wanted, move |heard| listener.hear(&heard))
    }

    fn hear(&self, heard: &Heard<'_>) {
        if heard.level == Level::Error {
            note(&mut self.notes().errors, heard.text.trim());
        } else if let Some(name) = suspects::inserted_layer(&heard.text) {
            note(&mut self.notes().inserted_layers, name);
        }
    }

    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn note(list: &mut Vec<String>, text: &str) {
    let line = text.replace(char::is_control, " ");
    if list.len() < KEPT && !list.contains(&line) {
        list.push(line);
    }
}
