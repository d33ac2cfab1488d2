//! Reads values in each of the spellings that real files use. What cannot be read is unknown.

use serde_json::Value;

pub(crate) fn read<T: FromJson>(value: &Value) -> Option<T> {
    T::from_json(value)
}

pub(crate) trait FromJson: Sized {
    fn from_json(value: &Value) -> Option<Self>;
}

fn float(value: &Value) -> Option<f64> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    number.filter(|number| number.is_finite())
}

fn integer(value: &Value) -> Option<i128> {
    let exact = match value {
        Value::Number(number) => number.as_i128(),
        Value::String(text) => match text.trim().strip_prefix("0x") {
            Some(hex) => i128::from_str_radix(hex, 16).ok(),
            None => text.trim().parse().ok(),
        },
        _ => None,
    };
    exact.or_else(|| float(value).filter(|number| number.fract() == 0.0).map(|whole| whole as i128))
}

macro_rules! unsigned {
    ($($ty:ty, written as $signed:ty;)*) => {$(
        impl FromJson for $ty {
            /// gpuinfo writes some unsigned numbers as if they were signed, so that the largest is `"-1"`.
            fn from_json(value: &Value) -> Option<Self> {
                let number = integer(value)?;
                number.try_into().or_else(|_| number.try_into().map(<$signed>::cast_unsigned)).ok()
            }
        }
    )*};
}

unsigned! {
    u8, written as i8;
    u32, written as i32;
    u64, written as i64;
}

impl FromJson for i64 {
    fn from_json(value: &Value) -> Option<Self> {
        integer(value)?.try_into().ok()
    }
}

impl FromJson for f32 {
    fn from_json(value: &Value) -> Option<Self> {
        float(value).map(|number| number as f32)
    }
}

impl FromJson for bool {
    fn from_json(value: &Value) -> Option<Self> {
        match value.as_str().map(|text| text.trim().to_lowercase()).as_deref() {
            Some("true" | "vk_true") => Some(true),
            Some("false" | "vk_false") => Some(false),
            _ => value.as_bool().or_else(|| Some(integer(value)? != 0)),
        }
    }
}

impl<T: FromJson, const N: usize> FromJson for [T; N] {
    fn from_json(value: &Value) -> Option<Self> {
        value.as_array()?.iter().map(read).collect::<Option<Vec<T>>>()?.try_into().ok()
    }
}

/// The number behind a version like `1.3.224`. How many parts it has shows how it was unpacked.
pub(super) fn pack_version(dotted: &str) -> Option<u32> {
    let parts: Vec<u32> = dotted.split('.').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let widths: &[u32] = match parts.len() {
        // Intel's drivers for Windows.
        2 => &[18, 14],
        3 => &[10, 10, 12],
        // NVIDIA's.
        4 => &[10, 8, 8, 6],
        _ => return None,
    };
    let mut fields = parts.into_iter().zip(widths);
    fields.try_fold(0, |all, (part, width)| (part >> width == 0).then_some(all << width | part))
}

/// The first readable value of this name.
pub(super) fn first<T>(
    members: &[(&str, &Value)],
    name: &str,
    read: impl Fn(&Value) -> Option<T>,
) -> Option<T> {
    members.iter().filter(|(key, _)| *key == name).find_map(|(_, value)| read(value))
}

/// An object's members, or none.
pub(super) fn members(object: &Value) -> impl Iterator<Item = (&str, &Value)> {
    object.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value))
}

/// An array's items, or none.
pub(super) fn items(array: &Value) -> &[Value] {
    array.as_array().map_or(&[], Vec::as_slice)
}

/// A table of spellings, sorted by name.
pub(super) type Names = &'static [(&'static str, u64)];

/// vulkaninfo's text leaves out the `VK_` that every name starts with.
pub(super) fn unprefixed(name: &str) -> &str {
    name.strip_prefix("VK_").unwrap_or(name)
}

pub(super) fn named(name: &str, names: Names) -> Option<u64> {
    let at = names.binary_search_by_key(&unprefixed(name), |row| unprefixed(row.0)).ok()?;
    Some(names[at].1)
}

/// An enum's value, by name or by number. gpuinfo adds `_KHR` to names that never had it, and
/// Vulkan 1.4 took it off some that had.
pub(super) fn constant(value: &Value, names: Names) -> Option<u64> {
    let by_name = |name: &str| {
        named(name, names).or_else(|| match name.strip_suffix("_KHR") {
            Some(stem) => named(stem, names),
            None => named(&format!("{name}_KHR"), names),
        })
    };
    value.as_str().and_then(|name| by_name(name.trim())).or_else(|| read(value))
}

/// An enum's value as vulkano's type, if vulkano knows it.
pub(super) fn enumerant<Raw, T: TryFrom<Raw>>(
    value: &Value,
    names: Names,
    from_raw: fn(i32) -> Raw,
) -> Option<T> {
    from_raw(constant(value, names)?.try_into().ok()?).try_into().ok()
}

/// A set of bits: a list of names, names joined by `|`, or a number. Unknown names are ignored.
pub(super) fn flags(value: &Value, names: Names) -> Option<u64> {
    let union = |bits: &mut dyn Iterator<Item = u64>| Some(bits.fold(0, |all, bit| all | bit));
    // A negative number is a 32-bit set whose top bit is on.
    let number = read::<u32>(value).map(u64::from).or_else(|| read(value));
    number.or_else(|| match value {
        Value::Array(items) => union(&mut items.iter().filter_map(|item| constant(item, names))),
        Value::String(text) => {
            union(&mut text.split('|').filter_map(|name| named(name.trim(), names)))
        }
        _ => None,
    })
}
