//! Reads queue families, whose members every format names alike.

use super::{
    ProfileError,
    value::{flags, items, read, unprefixed},
};
use crate::{QueueFamily, registry::spellings};
use ash::vk;
use serde_json::Value;

/// Stands for a kind of queue whose name is newer than vulkano. No real one has this bit.
const NEWER_KIND: u32 = 1 << 31;

pub(super) fn family(index: usize, members: &Value) -> Result<QueueFamily, ProfileError> {
    let damaged =
        || ProfileError::Damaged(format!("queue family {index} lacks its flags or its count"));
    let flags = queue_flags(&members["queueFlags"]).ok_or_else(damaged)?;
    let count = read(&members["queueCount"]).ok_or_else(damaged)?;
    let family = QueueFamily::from_raw(index as u32, flags, count)
        .with_timestamp_bits(read(&members["timestampValidBits"]))
        .with_copy_granularity(extent(&members["minImageTransferGranularity"]));
    Ok(family)
}

/// Gives each family what the file says of its presenting.
///
/// A tool that had no window says that none presents. So that is believed only when
/// `had_a_window` is known from elsewhere.
pub(super) fn with_presenting(
    families: Vec<(QueueFamily, Option<bool>)>,
    had_a_window: bool,
) -> Vec<QueueFamily> {
    let was_measured = had_a_window || families.iter().any(|&(_, presents)| presents == Some(true));
    let families = families.into_iter().map(|(family, presents)| match presents {
        Some(presents) if was_measured => family.with_presents(presents),
        _ => family,
    });
    families.collect()
}

fn queue_flags(value: &Value) -> Option<vk::QueueFlags> {
    let known = flags(value, spellings::QUEUE_FLAGS)? as u32;
    let joined = value.as_str().into_iter().flat_map(|text| text.split('|'));
    let names = joined.chain(items(value).iter().filter_map(Value::as_str));
    let names = names.map(|name| unprefixed(name.trim())).filter(|name| name.starts_with("QUEUE_"));
    Some(vk::QueueFlags::from_raw(names.map(queue_bit).fold(known, |all, bit| all | bit)))
}

/// An old vulkaninfo leaves off each name's last four letters, which are usually `_BIT`.
fn queue_bit(name: &str) -> u32 {
    let row = spellings::QUEUE_FLAGS.iter().find(|(whole, _)| {
        let ending = unprefixed(whole).strip_prefix(name);
        ending.is_some_and(|ending| ending.len() <= "_BIT_KHR".len())
    });
    row.map_or(NEWER_KIND, |&(_, bit)| bit as u32)
}

pub(super) fn extent(value: &Value) -> Option<[u32; 3]> {
    let side = |name| read(&value[name]);
    read(value).or_else(|| Some([side("width")?, side("height")?, side("depth")?]))
}
