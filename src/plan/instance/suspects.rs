//! What on the user's machine may be behind a failed start, as lines to follow an error. Pure.

/// Each of these variables takes drivers, layers or GPUs out of what the loader lists.
const LOADER_FILTERS: &[&str] = &[
    "VK_DRIVER_FILES",
    "VK_ICD_FILENAMES",
    "VK_LOADER_DRIVERS_SELECT",
    "VK_LOADER_DRIVERS_DISABLE",
    "VK_LOADER_LAYERS_ENABLE",
    "VK_LOADER_LAYERS_DISABLE",
    "VK_LOADER_LAYERS_ALLOW",
    "VK_LOADER_VENDOR_ID_FILTER",
    "VK_LOADER_DEVICE_ID_FILTER",
    "VK_LOADER_DRIVER_ID_FILTER",
];

/// These variables only put a GPU first, unless the value ends in `!`. Then Mesa's layer hides
/// every other GPU.
const MESA_CHOICES: &[&str] = &["MESA_VK_DEVICE_SELECT", "DRI_PRIME"];

const LAYER_FILTERS: &[&str] = &["VK_LAYER_PATH", "VK_LOADER_LAYERS_DISABLE"];

/// Each of these variables loads layers, even those named in `VK_LOADER_LAYERS_DISABLE`.
const LAYER_LOADERS: &[&str] = &["VK_INSTANCE_LAYERS", "VK_LOADER_LAYERS_ENABLE"];

/// Reads an environment variable. An empty one counts as unset.
pub(super) type Variable<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The layer that a message of the loader's says it has loaded. Older loaders put no quotes.
pub(crate) fn inserted_layer(message: &str) -> Option<&str> {
    let name = message.strip_prefix("Insert instance layer ")?.split(" (").next()?;
    Some(name.trim_matches('"'))
}

/// Names the `layers` that the app did not ask for, and says how to switch them off.
pub(crate) fn layers(layers: &[String], variable: Variable<'_>) -> String {
    let mut lines = String::new();
    let mut implicit: Vec<_> = layers.iter().map(String::as_str).collect();
    for name in LAYER_LOADERS {
        let Some(list) = variable(name) else { continue };
        let forced: Vec<_> = implicit.extract_if(.., |layer| is_in_list(layer, &list)).collect();
        if !forced.is_empty() {
            let forced = forced.join(", ");
            lines += &format!("\n{name} loads {forced}, which may be at fault: try with it unset");
        }
    }
    if !implicit.is_empty() {
        lines += &format!(
            "\nThese implicit layers are loaded, and one may be at fault: {}. To switch them off, \
             set VK_LOADER_LAYERS_DISABLE={}, or with a loader before 1.3.234 the variable under \
             `disable_environment` in each one's manifest",
            implicit.join(", "),
            implicit.join(","),
        );
    }
    lines
}

/// The loader's filters ignore case, and may have a `*` at either end.
fn is_in_list(layer: &str, list: &str) -> bool {
    let layer = layer.to_lowercase();
    list.to_lowercase().split([',', ':', ';']).any(|filter| {
        let part = filter.trim_matches('*');
        match (filter.starts_with('*'), filter.ends_with('*')) {
            (true, true) => layer.contains(part),
            (true, false) => layer.ends_with(part),
            (false, true) => layer.starts_with(part),
            (false, false) => layer == part || part == "~all~",
        }
    })
}

/// Names the variables that are set and could have hidden a driver or a GPU.
pub(crate) fn hiding_gpus(variable: Variable<'_>) -> String {
    let only_choice = |name: &str| variable(name).filter(|value| value.ends_with('!'));
    let set = settings(LOADER_FILTERS, variable) + &settings(MESA_CHOICES, &only_choice);
    with_heading("a driver or a GPU", &set)
}

/// Names the variables that are set and could have hidden a layer.
pub(crate) fn hiding_layers(variable: Variable<'_>) -> String {
    with_heading("a layer", &settings(LAYER_FILTERS, variable))
}

fn settings(names: &[&str], variable: Variable<'_>) -> String {
    names.iter().filter_map(|name| Some(format!("\n  {name}={:?}", variable(name)?))).collect()
}

fn with_heading(hidden: &str, settings: &str) -> String {
    if settings.is_empty() {
        return String::new();
    }
    format!("\nThese variables are set, and can hide {hidden}. Try with them unset:{settings}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use insta::assert_snapshot;

    fn environment(set: &[(&str, &str)]) -> impl Fn(&str) -> Option<String> {
        |name| set.iter().find(|(known, _)| *known == name).map(|(_, value)| value.to_string())
    }

    #[test]
    fn a_layer_is_heard_in_the_words_of_old_and_new_loaders() {
        let heard = [
            "Insert instance layer \"VK_LAYER_A\" (C:\\Program Files (x86)\\a.dll)",
            "Insert instance layer VK_LAYER_A (liba.so)",
            "Inserted device layer \"VK_LAYER_A\" (liba.so)",
        ];
        assert_eq!(heard.map(inserted_layer), [Some("VK_LAYER_A"), Some("VK_LAYER_A"), None]);
    }

    #[test]
    fn a_layer_that_a_variable_loads_is_not_called_implicit() {
        let loaded = ["VK_LAYER_A", "VK_LAYER_AB", "VK_LAYER_dump", "VK_LAYER_C"].map(String::from);
        let set = [("VK_INSTANCE_LAYERS", "x:VK_LAYER_A"), ("VK_LOADER_LAYERS_ENABLE", "y*,*DUMP")];
        assert_snapshot!(layers(&loaded, &environment(&set)).trim(), @"
        VK_INSTANCE_LAYERS loads VK_LAYER_A, which may be at fault: try with it unset
        VK_LOADER_LAYERS_ENABLE loads VK_LAYER_dump, which may be at fault: try with it unset
        These implicit layers are loaded, and one may be at fault: VK_LAYER_AB, VK_LAYER_C. To switch them off, set VK_LOADER_LAYERS_DISABLE=VK_LAYER_AB,VK_LAYER_C, or with a loader before 1.3.234 the variable under `disable_environment` in each one's manifest
        ");
        assert_eq!(layers(&[], &environment(&set)), "");
    }

    #[test]
    fn only_variables_that_can_hide_something_are_named() {
        let harmless = [
            ("VK_ADD_DRIVER_FILES", "extra.json"),
            ("VK_LOADER_DEBUG", "all"),
            ("VK_LOADER_DEVICE_SELECT", "0x10de:0x1f91"),
            ("DRI_PRIME", "1"),
        ];
        assert_eq!(hiding_gpus(&environment(&harmless)), "");
        let hiding = [("VK_LOADER_VENDOR_ID_FILTER", "0x1002"), ("DRI_PRIME", "1!")];
        assert_snapshot!(hiding_gpus(&environment(&hiding)).trim(), @r#"
        These variables are set, and can hide a driver or a GPU. Try with them unset:
          VK_LOADER_VENDOR_ID_FILTER="0x1002"
          DRI_PRIME="1!"
        "#);
        assert_eq!(hiding_layers(&environment(&hiding)), "");
    }
}
