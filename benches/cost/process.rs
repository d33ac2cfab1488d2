//! Runs other processes.

use crate::Result;
use std::{
    env,
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

/// Whether all of `programs` are installed. If not, says that `part` is skipped and what to do.
/// Each comes with the name of its package.
pub fn has_programs(part: &str, programs: &[(&str, &str)]) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let is_installed = |name| env::split_paths(&path).any(|folder| folder.join(name).is_file());
    let missing = programs.iter().filter(|(name, _)| !is_installed(*name));
    let packages = missing.map(|(_, package)| *package).collect::<Vec<_>>().join(" ");
    if !packages.is_empty() {
        println!("{part}: skipped. Install {packages}, as with `sudo apt-get install {packages}`.");
    }
    packages.is_empty()
}

/// Runs `command` to its end, and returns what it printed.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} ended with {}\n{errors}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// The numbers in a child's line of output.
pub fn figures<const N: usize>(line: &str) -> Result<[f64; N]> {
    let figures: Vec<f64> = line.split_whitespace().flat_map(str::parse).collect();
    Ok(figures.try_into().map_err(|_| format!("expected {N} numbers, not {line:?}"))?)
}

/// A process that runs until this is dropped.
pub struct Background(Child);

impl Background {
    pub fn start(command: &mut Command) -> Result<Self> {
        Ok(Self(command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?))
    }

    /// Waits for the first line that it prints. `None` if it ends without one.
    pub fn first_line(&mut self) -> Option<String> {
        BufReader::new(self.0.stdout.as_mut()?).lines().next()?.ok()
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        // `Child::kill` would not let a display server remove its socket.
        let asked = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
        if !asked.is_ok_and(|status| status.success()) {
            let _ = self.0.kill();
        }
        let _ = self.0.wait();
    }
}
