//! Reads a Vulkan profile as requirements: its parents, and which of its blocks must hold.

mod block;
mod draft;
mod property;

use super::{
    ProfileError, json,
    limits::{Budget, count_values, printable},
    mend, read_bytes,
    value::{items, members},
};
use crate::Requirements;
use draft::Problem;
use serde_json::Value;
use std::{collections::HashSet, path::Path};
use vulkano::Version;

/// For a profile and all its parents. The largest published one has about 3,000.
const MAX_VALUES: usize = 40_000;
/// The most parents, and the most "one of" lists. Published profiles have under five of each.
const MAX_BRANCHES: usize = 64;

/// Reads the profile called `name` from Vulkan Profiles files, as [requirements](crate::profiles#profiles).
/// Give every file that holds the profile or one of its parents, in any order.
///
/// # Errors
///
/// [`Requirements`](ProfileError::Requirements) if a file cannot be read, or as for
/// [`parse_requirements`].
pub fn read_requirements(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    name: &str,
) -> Result<Requirements, ProfileError> {
    let files = paths.into_iter().map(|path| {
        let file = read_bytes(path.as_ref()).and_then(|bytes| parse_file(&bytes));
        file.map_err(|error| in_file(&printable(&path.as_ref().to_string_lossy()), error))
    });
    from_files(files, name)
}

/// Like [`read_requirements`], from the contents of the files, as `include_str!` gives them.
///
/// ```
/// use vkstage::{Builder, profiles};
///
/// let file = r#"{
///     "capabilities": { "base": {
///         "features": { "VkPhysicalDeviceFeatures": { "depthClamp": true } },
///         "properties": { "VkPhysicalDeviceProperties": { "limits": { "maxViewports": 2 } } }
///     } },
///     "profiles": { "VP_GAME_base": { "api-version": "1.1.0", "capabilities": ["base"] } }
/// }"#;
/// let base = profiles::parse_requirements([file], "VP_GAME_base")?;
///
/// # let window = testkit::window();
/// let ready = Builder::new("Game").surface(window)?.require(&base).select()?.build()?;
/// assert!(ready.has(&base) && ready.features().depth_clamp);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Requirements`](ProfileError::Requirements) if a file is damaged or too large, if no file has
/// the profile or one of its parents, or if its parents form a cycle.
pub fn parse_requirements(
    files: impl IntoIterator<Item = impl AsRef<[u8]>>,
    name: &str,
) -> Result<Requirements, ProfileError> {
    let files = files.into_iter().zip(1..).map(|(contents, number): (_, usize)| {
        parse_file(contents.as_ref()).map_err(|error| in_file(&format!("file {number}"), error))
    });
    from_files(files, name)
}

fn from_files(
    files: impl Iterator<Item = Result<Value, Problem>>,
    name: &str,
) -> Result<Requirements, ProfileError> {
    let read = files
        .collect::<Result<Vec<_>, _>>()
        .and_then(|files| Reader { files: &files, ..Reader::default() }.profile(name));
    read.map_err(|problem| ProfileError::Requirements { profile: printable(name), problem })
}

fn parse_file(bytes: &[u8]) -> Result<Value, ProfileError> {
    let budget = Budget::for_file(bytes)?;
    let file = json::object(&mend::text(bytes), budget)?;
    file.filter(super::profile::is_one).ok_or(ProfileError::OtherFormat("not a profile"))
}

/// The errors' own words ask for a GPU's file, which is the wrong advice here.
fn in_file(file: &str, error: ProfileError) -> Problem {
    let problem = match error {
        ProfileError::Io(error) => format!("cannot be read: {error}"),
        ProfileError::TooLarge => "is over 16 MiB, far more than any profile".into(),
        ProfileError::TooDeep => "is nested far deeper than any profile".into(),
        ProfileError::TooDense => "has far more values than any profile".into(),
        ProfileError::Truncated => "is truncated; get a whole copy".into(),
        ProfileError::Damaged(problem) => format!("is damaged: {problem}"),
        _ => "is not Vulkan Profiles JSON, which has `capabilities` and `profiles`".into(),
    };
    format!("{file} {problem}")
}

#[derive(Default)]
struct Reader<'a> {
    files: &'a [Value],
    /// The profiles that are being read, each a parent of the one before.
    lineage: Vec<&'a str>,
    /// A parent that is reached in two ways is read once.
    seen: HashSet<&'a str>,
    values: usize,
    lists: usize,
}

impl<'a> Reader<'a> {
    fn profile(&mut self, name: &'a str) -> Result<Requirements, Problem> {
        let file = self.files.iter().find(|file| file["profiles"].get(name).is_some());
        let file = file.ok_or_else(|| self.absent(name))?;
        let profile = &file["profiles"][name];
        // Khronos's library ignores the patch number too.
        let version = profile["api-version"].as_str().and_then(|text| text.parse().ok());
        let Version { major, minor, .. } =
            version.ok_or_else(|| format!("{} has no valid `api-version`", printable(name)))?;
        let mut all =
            Requirements::new().named(printable(name)).require(Version::major_minor(major, minor));

        self.lineage.push(name);
        for parent in list(profile, "profiles")? {
            let parent = parent.as_str().ok_or("a parent's name is not a string")?;
            if self.lineage.contains(&parent) {
                let cycle = self.lineage.iter().chain([&parent]).map(|name| printable(name));
                let cycle = cycle.collect::<Vec<_>>().join(" -> ");
                return Err(format!("its parents form a cycle: {cycle}"));
            }
            if self.seen.insert(parent) {
                at_most(self.seen.len(), MAX_BRANCHES, "parents")?;
                all = all.require(self.profile(parent)?);
            }
        }
        self.lineage.pop();

        if profile.get("capabilities").is_none() {
            return Err(format!("{} lists no `capabilities`", printable(name)));
        }
        for entry in list(profile, "capabilities")? {
            all = all.require(self.entry(file, entry)?);
        }
        for entry in list(profile, "optionals")? {
            all = all.enable_if_available(self.entry(file, entry)?);
        }
        Ok(all)
    }

    /// A block's name, or a list of names of which one must hold.
    fn entry(&mut self, file: &Value, entry: &Value) -> Result<Requirements, Problem> {
        let Some(names) = entry.as_array() else { return self.block(file, entry) };
        self.lists += 1;
        at_most(self.lists, MAX_BRANCHES, "\"one of\" lists")?;
        at_most(names.len(), MAX_BRANCHES, "blocks in a \"one of\" list")?;
        let sides = names.iter().map(|name| self.block(file, name));
        let sides = sides.collect::<Result<Vec<_>, _>>()?;
        Ok(sides.into_iter().reduce(|a, b| a | b).ok_or("a \"one of\" list is empty")?)
    }

    fn block(&mut self, file: &Value, name: &Value) -> Result<Requirements, Problem> {
        let name = name.as_str().ok_or("a block's name is not a string")?;
        let shown = printable(name);
        let block = file["capabilities"].get(name);
        let block = block.ok_or_else(|| format!("its file has no block {shown:?}"))?;
        // Even an empty block takes some planning.
        self.values += count_values(block).max(32);
        at_most(self.values, MAX_VALUES, "values")?;
        let read =
            block::read(block).map_err(|problem| format!("in the block {shown:?}, {problem}"));
        Ok(read?.named(shown))
    }

    fn absent(&self, name: &str) -> Problem {
        if let Some(child) = self.lineage.last() {
            let (parent, child) = (printable(name), printable(child));
            return format!("no file has {parent}, the parent of {child}; add the file that does");
        }
        let known = self.files.iter().flat_map(|file| members(&file["profiles"]));
        match known.take(16).map(|(name, _)| printable(name)).collect::<Vec<_>>() {
            known if known.is_empty() => "no file with a profile was given".into(),
            known => format!("no file has it. The files have {}", known.join(", ")),
        }
    }
}

/// The items under `key`, which may be left out.
fn list<'a>(object: &'a Value, key: &str) -> Result<&'a [Value], Problem> {
    match object.get(key) {
        Some(value) if !value.is_array() => Err(format!("`{key}` is not a list")),
        _ => Ok(items(&object[key])),
    }
}

fn at_most(count: usize, limit: usize, what: &str) -> Result<(), Problem> {
    if count <= limit { Ok(()) } else { Err(format!("it has more than {limit} {what}")) }
}
