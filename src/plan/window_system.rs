//! Whether to run on Wayland or on X11, and which library to blame when neither will do.

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WindowSystem {
    Wayland,
    X11,
}

/// A library that does not load.
#[derive(Clone, Debug)]
pub(crate) struct MissingLibrary {
    pub name: &'static str,
    /// The package that has it on Debian and Ubuntu.
    pub package: &'static str,
    /// Why it does not load, in the dynamic linker's words.
    pub cause: String,
}

/// The first of the `offered` systems whose libraries load, or `None` if none is offered.
pub(crate) fn choose(
    offered: impl IntoIterator<Item = (WindowSystem, Vec<MissingLibrary>)>,
) -> Result<Option<WindowSystem>> {
    let mut blamed = Vec::<MissingLibrary>::new();
    for (system, missing) in offered {
        if missing.is_empty() {
            for MissingLibrary { name, cause, .. } in blamed {
                log::warn!("using {system:?}, because {name} does not load: {cause}");
            }
            return Ok(Some(system));
        }
        for library in missing {
            // A library that fails only because an earlier one is missing has the same cause.
            if blamed.iter().all(|earlier| earlier.cause != library.cause) {
                blamed.push(library);
            }
        }
    }
    if blamed.is_empty() {
        return Ok(None);
    }
    let line = |MissingLibrary { name, package, cause }: &MissingLibrary| {
        format!("\n  {name} (in {package} on Debian and Ubuntu): {cause}")
    };
    Err(Error::MissingLibraries {
        names: blamed.iter().map(|library| library.name).collect(),
        details: blamed.iter().map(line).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::{WindowSystem::*, *};

    fn missing(name: &'static str, cause: &str) -> MissingLibrary {
        MissingLibrary { name, package: "a package", cause: cause.into() }
    }

    #[test]
    fn the_first_system_with_its_libraries_is_chosen() {
        assert_eq!(choose([]).unwrap(), None);
        assert_eq!(choose([(Wayland, vec![]), (X11, vec![])]).unwrap(), Some(Wayland));
        let broken = vec![missing("a", "no a")];
        assert_eq!(choose([(Wayland, broken), (X11, vec![])]).unwrap(), Some(X11));
    }

    #[test]
    fn each_cause_is_blamed_once() {
        let wayland = vec![missing("a", "no a")];
        let x11 = vec![missing("a", "no a"), missing("needs a", "no a"), missing("b", "no b")];
        let error = choose([(Wayland, wayland), (X11, x11)]).unwrap_err();
        assert!(matches!(error, Error::MissingLibraries { names, .. } if names == ["a", "b"]));
    }
}
