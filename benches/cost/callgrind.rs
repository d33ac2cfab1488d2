//! Runs this program under callgrind, and reads the profile.

use crate::{Result, process, symbols::Place};
use std::{env, fs, path::Path, process::Command};

pub struct Profile {
    pub instructions: u64,
    /// The calls that the program's own executable makes into libraries.
    pub calls: Vec<Call>,
}

/// All the calls from one instruction to one function.
pub struct Call {
    pub target: Place,
    /// The function's symbol, or its address if it has none.
    pub symbol: String,
    pub count: u64,
    /// With those of everything that it calls.
    pub instructions: u64,
}

/// Counts what runs inside `function`, on the thread that calls it. Leaves the profile in `file`.
pub fn profile(function: &str, arguments: &[&str], file: &Path) -> Result<Profile> {
    let executable = env::current_exe()?;
    process::output(
        Command::new("valgrind")
            .args(["--tool=callgrind", "--quiet", "--dump-instr=yes", "--dump-line=no"])
            .args(["--compress-strings=no", "--compress-pos=no"])
            .arg(format!("--toggle-collect=*{function}*"))
            .arg(format!("--callgrind-out-file={}", file.display()))
            .arg(&executable)
            .args(arguments),
    )?;
    let profile = parse(&fs::read_to_string(file)?, &executable);
    Ok(profile.ok_or_else(|| format!("cannot understand {}", file.display()))?)
}

fn parse(text: &str, executable: &Path) -> Option<Profile> {
    let (mut instructions, mut calls) = (None, Vec::new());
    let (mut caller, mut library, mut symbol) = ("", None, "");
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        match line.split_once(['=', ':']) {
            Some(("totals", total)) => instructions = total.trim().parse().ok(),
            Some(("ob", object)) => caller = object,
            Some(("cob", object)) => library = Some(object),
            Some(("cfn", function)) => symbol = function,
            // `calls=COUNT TARGET`, and on the next line `SOURCE INSTRUCTIONS`. A call within one
            // object has no `cob` before it.
            Some(("calls", call)) => {
                let Some(library) = library.take().filter(|_| Path::new(caller) == executable)
                else {
                    continue;
                };
                let (count, target) = call.trim().split_once(' ')?;
                let offset = u64::from_str_radix(target.trim_start_matches("0x"), 16).ok()?;
                let cost = lines.next()?.split_whitespace().nth(1).unwrap_or("0");
                calls.push(Call {
                    target: (library.to_owned(), offset),
                    symbol: symbol.to_owned(),
                    count: count.parse().ok()?,
                    instructions: cost.parse().ok()?,
                });
            }
            _ => {}
        }
    }
    Some(Profile { instructions: instructions?, calls })
}
