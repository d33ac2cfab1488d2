//! A file's path under `src/` tells what it may use, and whether it may touch the driver.

mod imports;

use imports::Uses;
use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    fs,
    path::Path,
};

/// Each may use only itself and those in the rows before it. Apart from its re-exports, `lib.rs`
/// holds only what all the others share.
const LAYERS: &[&[&str]] = &[
    &["lib.rs"],
    &["registry"],
    &["adjust.rs", "call.rs", "predicate.rs"],
    &["queue"],
    &["gpu"],
    &["requirements"],
    &["report"],
    &["error.rs"],
    &["plan"],
    &["profiles"],
    &["driver"],
    &["submit"],
    &["present"],
    &["stage"],
    &["app"],
];

const FIRST_WITH_A_DRIVER: &str = "driver";

/// Chains can be deleted when vulkano drops its futures, as the rest of the crate uses only the seam.
const CHAINS: &str = "present/chain/";
const SEAM: &str = "present/chain/seam.rs";
/// It knows of neither frames nor chains.
const SWAPCHAIN: &str = "present/swapchain/";

/// The words in a path into vulkano or ash that give a live object or a way to call the driver.
const LIVE: &[&str] = &[
    "*",
    "Device",
    "DeviceOwned",
    "Entry",
    "Fence",
    "GpuFuture",
    "Image",
    "ImageView",
    "Instance",
    "PhysicalDevice",
    "Queue",
    "Semaphore",
    "Surface",
    "Swapchain",
    "VulkanLibrary",
    "VulkanObject",
    "acquire_next_image",
];

fn top(file: &str) -> &str {
    file.split('/').next().unwrap()
}

fn layer(file: &str) -> Option<usize> {
    LAYERS.iter().position(|row| row.contains(&top(file)))
}

fn is_live(path: &str) -> bool {
    let mut words = path.split("::");
    matches!(words.next(), Some("vulkano" | "ash")) && words.any(|word| LIVE.contains(&word))
}

fn faults(sources: &BTreeMap<String, String>) -> Vec<String> {
    let all = imports::by_file(sources);
    let mut faults = Vec::new();
    for (file, uses) in &all {
        if layer(file).is_none() {
            faults.push(format!("{file} is in no layer"));
            continue;
        }
        for used in &uses.files {
            if top(used) != top(file) && layer(used) >= layer(file) {
                faults.push(format!("{file} uses {used}, which is not below it"));
            }
            if used.starts_with(CHAINS) && !file.starts_with(CHAINS) && used != SEAM {
                faults.push(format!("{file} uses {used}, and not the seam"));
            }
            if file.starts_with(SWAPCHAIN) && top(used) == top(file) && !used.starts_with(SWAPCHAIN)
            {
                faults.push(format!("{file} uses {used}, which is not below it"));
            }
        }
        if layer(file) < layer(FIRST_WITH_A_DRIVER) {
            let live = uses.foreign.iter().map(String::as_str).filter(|path| is_live(path));
            for what in live.chain(uses.has_unsafe.then_some("unsafe")) {
                faults.push(format!("{file} must not touch the driver, and has {what}"));
            }
        }
        // The first of a cycle's files reports it.
        if let Some(cycle) = shortest_cycle(&all, file)
            && cycle.iter().min() == Some(&file.as_str())
        {
            faults.push(format!("a cycle: {}", cycle.join(" -> ")));
        }
    }
    faults
}

fn shortest_cycle<'a>(all: &'a BTreeMap<String, Uses>, start: &'a str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::new();
    let mut routes = VecDeque::from([vec![start]]);
    while let Some(route) = routes.pop_front() {
        for next in all[*route.last()?].files.iter().filter(|next| seen.insert(*next)) {
            let route = [&route[..], &[next.as_str()]].concat();
            if next == start {
                return Some(route);
            }
            routes.push_back(route);
        }
    }
    None
}

fn read_folder(folder: &Path, prefix: &str, sources: &mut BTreeMap<String, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = format!("{prefix}{}", path.file_name().unwrap().to_string_lossy());
        if path.is_dir() {
            read_folder(&path, &format!("{name}/"), sources);
        } else if name.ends_with(".rs") {
            sources.insert(name, fs::read_to_string(path).unwrap());
        }
    }
}

#[test]
fn the_crate_keeps_to_its_layers() {
    let mut sources = BTreeMap::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut sources);
    let faults = faults(&sources);
    assert!(faults.is_empty(), "{}", faults.join("\n"));

    for (file, code, fault) in [
        ("gpu/info.rs", "use crate::Builder;", "stage/mod.rs, which is not below it"),
        ("submit/work.rs", "use crate::Frame;", "present/frame.rs, which is not below it"),
        (
            "present/swapchain/draw.rs",
            "use crate::Frame;",
            "present/frame.rs, which is not below it",
        ),
        (
            "present/frame.rs",
            "use super::chain::progress::Progress;",
            "present/chain/progress.rs, and not the seam",
        ),
    ] {
        let mut sources = sources.clone();
        sources.get_mut(file).unwrap().push_str(code);
        let fault = format!("{file} uses {fault}");
        assert!(self::faults(&sources).contains(&fault), "the check is blind to: {fault}");
    }
}

/// The faults of a small, sound crate once `additions` are appended to its files.
fn faults_with(additions: &[(&str, &str)]) -> Vec<String> {
    let sound = [
        ("lib.rs", "mod adjust; mod call; mod driver; mod plan; pub use driver::Live;"),
        ("adjust.rs", ""),
        ("call.rs", "pub struct Failure;"),
        ("plan/mod.rs", "mod a; mod b; mod c; pub use a::A; pub(crate) use b::b; struct Shared;"),
        ("plan/a.rs", "use super::Shared; use crate::call::Failure; pub struct A;"),
        ("plan/b.rs", "use super::A; use vulkano::device::QueueFlags; pub fn b() {}"),
        ("plan/c.rs", "pub(super) fn c() { super::b() }"),
        ("driver/mod.rs", "use {crate::plan::A, vulkano::device::Device}; pub struct Live;"),
    ];
    let mut sources = BTreeMap::<String, String>::new();
    for (file, text) in sound.iter().chain(additions) {
        *sources.entry(file.to_string()).or_default() += &format!("{text}\n");
    }
    faults(&sources)
}

#[test]
fn a_use_of_a_higher_layer_is_found_however_it_is_written() {
    for code in [
        "use crate::driver::Live;",
        "use crate::Live;",
        "use crate::{call, driver::{self, Live as Other}};",
        "use crate::driver;",
        "use crate::driver::*;",
        "pub use crate::Live;",
        "fn f() -> impl Sized + use<> { vec![super::super::Live::new()] }",
        "mod inner { use super::super::super::Live; }",
        "#[cfg(test)] mod tests {} #[cfg(not(test))] use crate::Live;",
    ] {
        let expected = "plan/c.rs uses driver/mod.rs, which is not below it";
        assert_eq!(faults_with(&[("plan/c.rs", code)]), [expected], "{code}");
    }
    assert_eq!(
        faults_with(&[("adjust.rs", "use crate::call::Failure;")]),
        ["adjust.rs uses call.rs, which is not below it"]
    );
    assert_eq!(faults_with(&[("lib.rs", "mod new;"), ("new.rs", "")]), ["new.rs is in no layer"]);
}

#[test]
fn a_way_to_the_driver_is_found() {
    for (code, what) in [
        ("use vulkano::{Version, device::{Queue as Q}};", "vulkano::device::Queue"),
        ("use vulkano::device; fn f(_: &device::Device) {}", "vulkano::device::Device"),
        ("use vulkano::swapchain::*;", "vulkano::swapchain::*"),
        ("fn f() { ash::Entry::linked(); }", "ash::Entry::linked"),
        ("fn f() { unsafe { g() } }", "unsafe"),
    ] {
        let expected = format!("plan/c.rs must not touch the driver, and has {what}");
        assert_eq!(faults_with(&[("plan/c.rs", code)]), [expected]);
        assert_eq!(faults_with(&[("driver/mod.rs", code)]), [""; 0]);
    }
}

#[test]
fn a_cycle_is_found_through_re_exports_and_parents() {
    for (file, code, cycle) in [
        ("plan/a.rs", "use crate::plan::b;", "plan/a.rs -> plan/b.rs -> plan/a.rs"),
        ("plan/a.rs", "use super::c;", "plan/a.rs -> plan/c.rs -> plan/b.rs -> plan/a.rs"),
        ("plan/mod.rs", "fn f(_: A) {}", "plan/a.rs -> plan/mod.rs -> plan/a.rs"),
    ] {
        assert_eq!(faults_with(&[(file, code)]), [format!("a cycle: {cycle}")]);
    }
}

#[test]
fn docs_strings_and_tests_use_nothing() {
    let harmless = r#"
        /// See [`crate::Live`].
        const TEXT: &str = "use crate::Live;"; // unsafe
        const _: () = crate::assert_send_sync::<crate::Live>();
        #[cfg(doc)]
        use crate::Live;
        #[cfg(test)]
        mod inline { use {crate::Live, vulkano::device::Device}; }
        #[cfg(test)]
        mod tests;
    "#;
    let additions = [("plan/a.rs", harmless), ("plan/a/tests.rs", "use crate::Live;")];
    assert_eq!(faults_with(&additions), [""; 0]);
}
