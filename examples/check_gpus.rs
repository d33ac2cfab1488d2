//! Checks requirements against GPUs in Vulkan Profiles JSON files, with no driver.
//!
//! It prints a line for each file, starting with `fits`, `unfit` or `error`. A file that cannot be
//! read makes the exit status 1.

use std::{
    env,
    error::Error,
    io::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};
use vkstage::{Requirements, profiles, vulkano::Version};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str =
    "usage: check_gpus [--api X.Y] [--feature NAME]... [--extension NAME]... FILE...";

fn parse_args() -> Result<(Requirements, Vec<PathBuf>)> {
    let (mut needs, mut files) = (Requirements::new(), Vec::new());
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
            _ => files.push(word.into()),
        }
    }
    if files.is_empty() { Err(USAGE.into()) } else { Ok((needs, files)) }
}

/// Returns whether the GPU fits, and its name with its queue plan or its reasons.
fn check(needs: &Requirements, file: &Path) -> Result<(bool, String)> {
    let report = needs.check(&[profiles::read(file)?])?;
    let verdict = &report.verdicts()[0];
    let reasons = verdict.reasons().iter().map(ToString::to_string);
    let queues = verdict.queues().iter().map(ToString::to_string);
    let unchecked = verdict.unchecked().filter(|_| verdict.is_fit());
    let unchecked = unchecked.map(|what| format!("not checked: {what}"));
    let details: Vec<_> = reasons.chain(queues).chain(unchecked).collect();
    Ok((verdict.is_fit(), format!("{}: {}", verdict.gpu().name(), details.join("; "))))
}

fn run() -> Result<ExitCode> {
    let (needs, files) = parse_args()?;
    let (mut fit, mut unfit, mut errors) = (0, 0, 0);
    for file in &files {
        let (count, word, text) = match check(&needs, file) {
            Ok((true, text)) => (&mut fit, "fits", text),
            Ok((false, text)) => (&mut unfit, "unfit", text),
            Err(error) => (&mut errors, "error", format!("{}: {error}", file.display())),
        };
        *count += 1;
        writeln!(io::stdout(), "{word} {text}")?;
    }
    eprintln!("{fit} of {} fit, {unfit} unfit, {errors} not read", files.len());
    Ok(if errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        eprintln!("check_gpus: {error}");
        ExitCode::FAILURE
    })
}
