//! What vkstage costs beside hand-written vulkano and vulkano-util.
//!
//! Each run of a program is a process of its own, and the programs take turns. A ratio is the
//! median of the ratios within each round, so slow drift in the machine cancels out.

mod planning;
mod programs;

use programs::Result;
use std::{env, process::Command, time::Instant};

const PROGRAMS: [&str; 3] = ["vkstage", "hand-written", "vulkano-util"];
const START_UP_ROUNDS: usize = 301;
const FRAME_ROUNDS: usize = 51;
const FRAMES: u32 = 1000;

// The columns that a run prints.
const START_UP_MS: usize = 0;
const FRAMES_MS: usize = 1;
const PEAK_MIB: usize = 2;

type Round = [Vec<f64>; 3];

fn main() -> Result {
    let began = Instant::now();
    if let [_, flag, program, frames] = &env::args().collect::<Vec<_>>()[..]
        && flag == "--run"
    {
        return programs::run(program, frames.parse()?, began);
    }

    let (start_ups, long_runs) = (rounds(START_UP_ROUNDS, 0)?, rounds(FRAME_ROUNDS, FRAMES)?);
    let start_up = row("start-up to first frame, ms", &start_ups, START_UP_MS);
    row("1,000 cleared frames, ms", &long_runs, FRAMES_MS);
    row("peak memory, MiB", &long_runs, PEAK_MIB);
    planning::report(start_up);
    Ok(())
}

fn rounds(count: usize, frames: u32) -> Result<Vec<Round>> {
    let round = |number: usize| {
        let mut round = Round::default();
        for program in (0..3).map(|turn| (number + turn) % 3) {
            let mut command = Command::new(env::current_exe()?);
            let output =
                command.args(["--run", PROGRAMS[program], &frames.to_string()]).output()?;
            if !output.status.success() {
                return Err(String::from_utf8_lossy(&output.stderr).into());
            }
            let figures = str::from_utf8(&output.stdout)?.split_whitespace();
            round[program] = figures.map(str::parse).collect::<std::result::Result<_, _>>()?;
        }
        Ok(round)
    };
    (0..count).map(round).collect()
}

/// Prints one measure of the three programs, and returns vkstage's.
fn row(title: &str, rounds: &[Round], column: usize) -> f64 {
    let of = |program: usize| median(rounds.iter().map(|round| round[program][column]));
    println!("{title}\n  {:14}{:8.1}", PROGRAMS[0], of(0));
    for (other, name) in PROGRAMS.iter().enumerate().skip(1) {
        let ratios = sorted(rounds.iter().map(|round| round[0][column] / round[other][column]));
        // The true median lies within this many places of the middle, 95 times in 100.
        let (middle, reach) = (ratios.len() / 2, ratios.len().isqrt() + 1);
        let [low, ratio, high] = [middle - reach, middle, middle + reach].map(|n| ratios[n]);
        println!(
            "  {name:14}{:8.1}   vkstage takes {ratio:.3}x ({low:.3} to {high:.3})",
            of(other)
        );
    }
    of(0)
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = sorted(values);
    values[values.len() / 2]
}

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values
}
