//! The text by which an app remembers a GPU and its driver.

use std::fmt;

/// Prints as `vendor:device:driver:uuid`, in hexadecimal. Apps store that, so it cannot change. A
/// part that is not known is zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Key {
    model: [u32; 2],
    driver: u32,
    uuid: u128,
}

/// How well a GPU answers to a saved key. The fields are in order of weight: an update can change
/// the UUID, so it only tells twins apart. MoltenVK's has even changed between boots:
/// <https://github.com/KhronosGroup/MoltenVK/issues/1880>.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Likeness {
    same_driver: bool,
    same_uuid: bool,
    same_model: bool,
}

impl Key {
    pub fn new(vendor: u32, device: u32, driver: u32, uuid: [u8; 16]) -> Self {
        Self { model: [vendor, device], driver, uuid: u128::from_be_bytes(uuid) }
    }

    pub fn parse(text: &str) -> Option<Self> {
        let parts: Vec<_> = text.trim().split(':').collect();
        let [vendor, device, driver, uuid] = parts[..] else { return None };
        let number = |digits| u32::from_str_radix(digits, 16).ok();
        Some(Self {
            model: [number(vendor)?, number(device)?],
            driver: number(driver)?,
            uuid: u128::from_str_radix(uuid, 16).ok()?,
        })
    }

    /// `None` if `now` is another GPU altogether.
    pub fn likeness(&self, now: &Self) -> Option<Likeness> {
        let likeness = Likeness {
            // An update can give an ID to a driver that had none.
            same_driver: self.driver == now.driver || self.driver == 0,
            same_uuid: self.uuid == now.uuid && self.uuid != 0,
            same_model: self.model == now.model,
        };
        (likeness.same_uuid || likeness.same_model).then_some(likeness)
    }
}

impl Likeness {
    pub fn has_same_driver(&self) -> bool {
        self.same_driver
    }

    pub fn score(self) -> u64 {
        4 * u64::from(self.same_driver) + 2 * u64::from(self.same_uuid) + u64::from(self.same_model)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [vendor, device] = self.model;
        write!(f, "{vendor:04x}:{device:04x}:{:x}:{:032x}", self.driver, self.uuid)
    }
}
