//! Checks requirements against the GPUs in files, or in whole folders of them, with no driver.
//!
//! It prints a line for each GPU, starting with `fits` or `unfit`, and one starting with `error`
//! for each file that cannot be read, which makes the exit status 1. Every line ends in ` [path]`.
//! It ends, on standard error, with the share that fits and the commonest reasons. That share
//! counts reports, not users. In a folder it skips hidden files and links to folders.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
    env,
    error::Error,
    ffi::OsString,
    fs,
    io::{self, IsTerminal, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};
use vkstage::{Requirements, Verdict, profiles, vulkano::Version};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str =
    "usage: check_gpus [--api X.Y] [--feature NAME]... [--extension NAME]... FILE_OR_FOLDER...";

fn parse_args() -> Result<(Requirements, Vec<PathBuf>)> {
    let mut needs = Requirements::new();
    let mut paths = Vec::new();
    let mut words = env::args_os().skip(1);
    while let Some(word) = words.next() {
        let mut value = || words.next().and_then(|value| value.into_string().ok()).ok_or(USAGE);
        match word.to_str() {
            Some("--api") => {
                let version: Version =
                    value()?.parse().map_err(|_| "--api takes a version like 1.3")?;
                needs = needs.require(version);
            }
            Some("--feature") => needs = needs.require(profiles::feature(&value()?)?),
            Some("--extension") => needs = needs.require(profiles::extension(&value()?)?),
            Some(flag) if flag.starts_with("--") => return Err(USAGE.into()),
            _ => paths.push(word.into()),
        }
    }
    if paths.is_empty() { Err(USAGE.into()) } else { Ok((needs, paths)) }
}

/// Goes through the files one at a time, and keeps only counts.
#[derive(Default)]
struct Survey {
    needs: Requirements,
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
        if path.is_dir() {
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
        let gpus = match profiles::read_all(path) {
            Ok(gpus) => gpus,
            Err(error) => return self.error(path, &error.to_string()),
        };
        for verdict in self.needs.check(&gpus)?.verdicts() {
            let (word, details) = self.count(verdict);
            self.print(&format!("{word} {}: {}", verdict.gpu().name(), details.join("; ")), path)?;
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
        ("fits", queues.chain(unchecked).collect())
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
