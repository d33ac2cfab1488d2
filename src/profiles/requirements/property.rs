//! Turns a property in a profile into tests, by the `limittype` that vk.xml gives the property.

use super::draft::{Draft, Problem, invalid};
use crate::{
    GpuInfo, Predicate,
    gpu::{self, bound::Bound},
    profiles::properties::{elements, number},
    registry::{
        number::{Kind, Number},
        properties::{self, Property},
        spellings::PROPERTY_CONSTANTS,
    },
};
use serde_json::Value;

pub(super) fn require(
    draft: &mut Draft,
    struct_name: &str,
    name: &str,
    value: &Value,
) -> Result<(), Problem> {
    let Some(property) = properties::find(name) else {
        draft.unchecked(name, "vulkano does not know it as a number or as flags");
        return Ok(());
    };
    let is_nvidias = |extension: &&str| extension.starts_with("VK_NV_");
    if struct_name.ends_with("NV") && !property.extensions.iter().all(is_nvidias) {
        draft.unchecked(name, "vulkano has one field for this and for the standard property");
        return Ok(());
    }
    let elements = elements(property, value);
    if elements.iter().all(|element| element.is_null()) {
        return Err(invalid(name));
    }
    // A version that is newer than vulkano has the property without its extension.
    let may_be_core = property.core.is_none() && struct_name.starts_with("VkPhysicalDeviceVulkan1");
    for (at, element) in elements.into_iter().enumerate().filter(|(_, json)| !json.is_null()) {
        let Some(wanted) = known_value(draft, property, element)? else { continue };
        for test in property.limit_type.split(',').map(|rule| test(rule, property, at, wanted)) {
            draft.require(if may_be_core { test | unknown_if_lacking(property) } else { test });
        }
    }
    Ok(())
}

/// The value, without what vulkano does not know. `draft` then lists that as unchecked.
fn known_value(
    draft: &mut Draft,
    property: &'static Property,
    json: &Value,
) -> Result<Option<Number>, Problem> {
    let is_known = |number| (property.known_part)(number) == Some(number);
    if property.kind == Kind::Flags && json.is_array() {
        let is_known = |bits: u64| is_known(Number::Whole(bits.into()));
        let bits = draft.known_bits(property.name, json, PROPERTY_CONSTANTS, is_known)?;
        return Ok(Some(Number::Whole(bits.into())));
    }
    let is_a_name = matches!(property.kind, Kind::Flags | Kind::Constant) && json.is_string();
    let kind = if is_a_name { Kind::Constant } else { property.kind };
    match number(kind, json) {
        Some(number) if is_known(number) => return Ok(Some(number)),
        None if !is_a_name => return Err(invalid(property.name)),
        _ => draft.unknown(&format!("{json} as {}", property.name)),
    }
    Ok(None)
}

fn test(rule: &str, property: &'static Property, at: usize, wanted: Number) -> Predicate<GpuInfo> {
    let name = property.name;
    // `pot` and `mul` only add to a bound, and the bound deals with a GPU that gives no value.
    let of_the_value = |words: String, holds: fn(f64, f64) -> bool| {
        gpu::custom(format!("{name} {words}"), move |gpu| {
            gpu.property(property).is_none_or(|found| holds(real(found[at]), real(wanted)))
        })
    };
    match (rule, at) {
        ("max" | "bits", _) | ("range", 1) => Bound::AtLeast.on(property, at, wanted),
        ("min" | "not", _) | ("range", 0) => Bound::AtMost.on(property, at, wanted),
        ("bitmask", _) => Bound::Contains.on(property, at, wanted),
        ("exact", _) => Bound::Exactly.on(property, at, wanted),
        ("pot", _) => of_the_value("is a power of two".into(), |found, _| {
            found == 0.0 || (found as u64).is_power_of_two()
        }),
        ("mul", _) => of_the_value(format!("divides {}", (property.text)(wanted)), divides),
        // For `noauto`, vk.xml does not say which values are better.
        _ => {
            let equal = Bound::Exactly.on(property, at, wanted);
            Predicate::explained_leaf(
                equal.to_string(),
                move |gpu| equal.evaluate(gpu).filter(|&is_equal| is_equal || gpu.lacks(property)),
                move |gpu| match gpu.lacks(property) {
                    true => format!("has no {name}"),
                    false => format!("no rule says which other values of {name} will do"),
                },
            )
        }
    }
}

fn unknown_if_lacking(property: &'static Property) -> Predicate<GpuInfo> {
    gpu::custom("core in a version that vulkano does not know", move |gpu| {
        (!gpu.lacks(property)).then_some(false)
    })
}

fn real(number: Number) -> f64 {
    match number {
        Number::Whole(whole) => whole as f64,
        Number::Real(real) => real.into(),
    }
}

/// A granularity of 0 allows every value. The margin is for steps such as 0.1, which no float is.
fn divides(step: f64, value: f64) -> bool {
    let steps = value / step;
    step == 0.0 || (steps - steps.round()).abs() < 1e-3
}
