//! Checks requirements against the GPUs in files, or in whole folders of them, with no driver.
//!
//! It prints a line for each GPU, starting with `fits` or `unfit`, one starting with `note` for
//! each GPU that a file names but does not describe, and one starting with `error` for each file
//! that cannot be read, which makes the exit status 1. Every line ends in ` [path]`. It ends, on
//! standard error, with the share that fits and the commonest reasons. That share counts reports,
//! not users. In a folder it skips hidden files and links to folders.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
    env,
    error::Error,
    ffi::OsString,
    fs,
    io::{self, IsTerminal, Read, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};
use vkstage::{
    GpuInfo, Predicate, QueueFamily, Requirements, Verdict, gpu,
    profiles::{self, ProfileError},
    queue,
    vulkano::Version,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "\
usage: check_gpus [OPTION]... FILE_OR_FOLDER...
  --api X.Y         the least Vulkan version
  --feature NAME    a feature, such as dynamicRendering
  --extension NAME  a device extension, such as VK_KHR_ray_query
  --queue NAME      a queue, by its function in vkstage::queue, such as compute
  --memory SIZE     the least device memory, such as 4GiB or 512MiB; a bare number is MiB
  --dedicated SIZE  the least memory of the card's own, as on its box
  --profile NAME    a Vulkan profile, such as VP_KHR_roadmap_2022
  --profile-file F  a file that holds the profile or one of its parents; give one for each file
  -                 reads standard input";

/// What the command line asks for.
#[derive(Default)]
struct Needs {
    requirements: Requirements,
    /// Every file gives its GPUs' versions, so this is always checked.
    has_version: bool,
    /// The features, the extensions and the amounts of memory.
    others: BTreeSet<String>,
    profiles: Vec<String>,
    profile_files: Vec<PathBuf>,
}

impl Needs {
    fn add(&mut self, option: &str, value: &str) -> Result<()> {
        let so_far = self.requirements.clone();
        self.requirements = match option {
            "--api" => {
                let version = value.parse::<Version>();
                so_far.require(version.map_err(|_| "--api takes a version like 1.3")?)
            }
            "--feature" => so_far.require(profiles::feature(value)?),
            "--extension" => so_far.require(profiles::extension(value)?),
            "--queue" => so_far.queue(selector(value)?),
            "--memory" => so_far.require(gpu::memory_at_least(bytes(value)?)),
            "--dedicated" => so_far.require(gpu::dedicated_memory_at_least(bytes(value)?)),
            _ => return Err(USAGE.into()),
        };
        match option {
            "--api" => self.has_version = true,
            "--queue" => {}
            _ => _ = self.others.insert(value.into()),
        }
        Ok(())
    }

    /// Requires the profiles. Their files may come later on the command line than their names.
    fn add_profiles(&mut self) -> Result<()> {
        if self.profiles.is_empty() != self.profile_files.is_empty() {
            return Err("--profile and --profile-file must be given together".into());
        }
        for name in &self.profiles {
            let profile = profiles::read_requirements(&self.profile_files, name)?;
            self.requirements = self.requirements.clone().require(profile);
            self.has_version = true;
        }
        Ok(())
    }

    /// Whether a GPU fits only because its file is silent on all that was asked.
    fn are_all_unchecked(&self, verdict: &Verdict) -> bool {
        // Every app needs the swapchain extension, and queues.
        let asked = self.others.iter().filter(|name| *name != "VK_KHR_swapchain").count() + 2;
        !self.has_version && verdict.queues().is_empty() && verdict.unchecked().len() >= asked
    }
}

fn selector(name: &str) -> Result<Predicate<QueueFamily>> {
    let all = [
        queue::graphics(),
        queue::compute(),
        queue::transfer(),
        queue::present(),
        queue::sparse_binding(),
        queue::protected(),
        queue::video_decode(),
        queue::video_encode(),
        queue::timestamps(),
        queue::single_texel_copies(),
    ];
    let names = all.each_ref().map(ToString::to_string).join(", ");
    let found = all.into_iter().find(|selector| selector.to_string() == name);
    Ok(found.ok_or(format!("--queue takes one of {names}"))?)
}

fn bytes(size: &str) -> Result<u64> {
    let (number, unit) = match size.strip_suffix("GiB") {
        Some(number) => (number, 1 << 30),
        None => (size.strip_suffix("MiB").unwrap_or(size), 1 << 20),
    };
    let bytes = number.trim().parse().ok().and_then(|number: u64| number.checked_mul(unit));
    Ok(bytes.ok_or("--memory and --dedicated take a size like 4GiB or 512MiB")?)
}

fn parse_args() -> Result<(Needs, Vec<PathBuf>)> {
    let mut needs = Needs::default();
    let mut paths = Vec::new();
    let mut words = env::args_os().skip(1);
    while let Some(word) = words.next() {
        match word.to_str().filter(|word| word.starts_with("--")) {
            Some("--profile-file") => needs.profile_files.push(words.next().ok_or(USAGE)?.into()),
            Some(option) => {
                let value = words.next().and_then(|value| value.into_string().ok()).ok_or(USAGE)?;
                match option {
                    "--profile" => needs.profiles.push(value),
                    _ => needs.add(option, &value)?,
                }
            }
            None => paths.push(word.into()),
        }
    }
    needs.add_profiles()?;
    if paths.is_empty() { Err(USAGE.into()) } else { Ok((needs, paths)) }
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn read(path: &Path) -> std::result::Result<Vec<GpuInfo>, ProfileError> {
    if !is_standard_input(path) {
        return profiles::read_all(path);
    }
    // One byte more than the reader takes, so that endless input is refused.
    let mut bytes = Vec::new();
    io::stdin().take((16 << 20) + 1).read_to_end(&mut bytes).map_err(ProfileError::Io)?;
    profiles::parse_all(bytes)
}

/// Goes through the files one at a time, and keeps only counts.
#[derive(Default)]
struct Survey {
    needs: Needs,
    shows_progress: bool,
    fit: usize,
    unfit: usize,
    errors: usize,
    reasons: Tally,
    /// What the files of fit GPUs could not tell.
    unchecked: Tally,
}

impl Survey {
    fn file_or_folder(&mut self, path: &Path) -> Result<()> {
        let before = self.total();
        if path.is_dir() && !is_standard_input(path) {
            self.folder(path)?
        } else {
            self.file(path)?
        }
        if self.total() == before { self.error(path, "the folder has no files") } else { Ok(()) }
    }

    fn folder(&mut self, folder: &Path) -> Result<()> {
        let names = match visible_names(folder) {
            Ok(names) => names,
            Err(error) => return self.error(folder, &error.to_string()),
        };
        for name in names {
            let path = folder.join(name);
            // A link to a folder could lead in a circle, and a pipe could wait for ever.
            if path.is_dir() && !path.is_symlink() {
                self.folder(&path)?;
            } else if path.is_file() || !path.exists() {
                self.file(&path)?;
            }
        }
        Ok(())
    }

    fn file(&mut self, path: &Path) -> Result<()> {
        let gpus = match read(path) {
            Ok(gpus) => gpus,
            Err(error) => return self.error(path, &error.to_string()),
        };
        let report = self.needs.requirements.check(&gpus)?;
        for verdict in report.verdicts() {
            let (word, details) = self.count(verdict);
            self.print(&format!("{word} {}: {}", verdict.gpu().name(), details.join("; ")), path)?;
        }
        for sentence in report.undescribed() {
            self.print(&format!("note {sentence}"), path)?;
        }
        Ok(())
    }

    /// Returns the line's first word, and the GPU's queue plan or its reasons.
    fn count(&mut self, verdict: &Verdict) -> (&'static str, Vec<String>) {
        if !verdict.is_fit() {
            let reasons: Vec<_> = verdict.reasons().iter().map(ToString::to_string).collect();
            self.unfit += 1;
            self.reasons.add(reasons.iter().map(String::as_str));
            return ("unfit", reasons);
        }
        self.fit += 1;
        self.unchecked.add(verdict.unchecked());
        let queues = verdict.queues().iter().map(ToString::to_string);
        let unchecked = verdict.unchecked().map(|what| format!("not checked: {what}"));
        let warning = self.needs.are_all_unchecked(verdict).then(|| "nothing was checked".into());
        ("fits", warning.into_iter().chain(queues).chain(unchecked).collect())
    }

    fn error(&mut self, path: &Path, problem: &str) -> Result<()> {
        self.errors += 1;
        self.print(&format!("error {}: {problem}", shown(path)), path)
    }

    fn print(&self, line: &str, path: &Path) -> Result<()> {
        self.erase_progress();
        writeln!(io::stdout(), "{line} [{}]", shown(path))?;
        if self.shows_progress {
            eprint!("{} checked, {} fit", self.total(), self.fit);
        }
        Ok(())
    }

    fn erase_progress(&self) {
        if self.shows_progress {
            eprint!("\r{:40}\r", "");
        }
    }

    fn total(&self) -> usize {
        self.fit + self.unfit + self.errors
    }

    fn summarise(&self) {
        let Self { fit, unfit, errors, .. } = self;
        eprintln!("{fit} of {} fit, {unfit} unfit, {errors} not read", self.total());
        if fit + unfit > 0 {
            let share = 100.0 * *fit as f64 / (fit + unfit) as f64;
            eprintln!("{share:.1}% of the GPUs that were read fit; this counts reports, not users");
        }
        self.reasons.print("commonest reasons:");
        self.unchecked.print("not checked on GPUs that fit:");
    }
}

/// How many GPUs each remark was made of.
#[derive(Default)]
struct Tally(BTreeMap<String, usize>);

impl Tally {
    fn add<'a>(&mut self, remarks: impl Iterator<Item = &'a str>) {
        for remark in remarks.collect::<BTreeSet<_>>() {
            *self.0.entry(remark.into()).or_default() += 1;
        }
    }

    fn print(&self, title: &str) {
        let mut rows: Vec<_> = self.0.iter().collect();
        rows.sort_by_key(|&(_, count)| Reverse(count));
        if !rows.is_empty() {
            eprintln!("{title}");
        }
        for (remark, count) in rows.into_iter().take(10) {
            eprintln!("{count:7}  {remark}");
        }
    }
}

/// In order, and without the likes of `.git`.
fn visible_names(folder: &Path) -> io::Result<Vec<OsString>> {
    let names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    names.sort_unstable();
    Ok(names)
}

/// Whoever sent a file may have chosen its name too.
fn shown(path: &Path) -> String {
    path.to_string_lossy().replace(char::is_control, " ")
}

fn run() -> Result<ExitCode> {
    let (needs, paths) = parse_args()?;
    let shows_progress = io::stderr().is_terminal();
    let mut survey = Survey { needs, shows_progress, ..Survey::default() };
    for path in &paths {
        survey.file_or_folder(path)?;
    }
    survey.erase_progress();
    survey.summarise();
    Ok(if survey.errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        eprintln!("check_gpus: {error}");
        ExitCode::FAILURE
    })
}
