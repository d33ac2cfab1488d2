//! What vkstage costs beside hand-written vulkano and vulkano-util.
//!
//! Each run of a program is a process of its own, and the programs take turns. A ratio is the
//! median of the ratios within each round, so slow drift in the machine cancels out.

mod planning;
mod programs;

use planning::Planner;
use programs::Result;
use std::{env, process::Command, time::Instant};

const PROGRAMS: [&str; 3] = ["vkstage", "hand-written", "vulkano-util"];
const SHORT_ROUNDS: usize = 301;
const LONG_ROUNDS: usize = 21;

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

    let (mut short, mut planner) = (Vec::new(), Planner::new());
    for number in 0..SHORT_ROUNDS {
        short.push(round(number, 100)?);
        planner.sample();
    }
    let long = (0..LONG_ROUNDS).map(|number| round(number, 1000)).collect::<Result<Vec<_>>>()?;

    let start_up = row("start-up to first frame, ms", &short, START_UP_MS);
    row("100 cleared frames, ms", &short, FRAMES_MS);
    row("1,000 cleared frames, ms", &long, FRAMES_MS);
    row("peak memory, MiB", &long, PEAK_MIB);
    planner.report(start_up);
    Ok(())
}

/// Runs each program once. `number` decides which goes first.
fn round(number: usize, frames: u32) -> Result<Round> {
    let mut round = Round::default();
    for program in (0..3).map(|turn| (number + turn) % 3) {
        let mut command = Command::new(env::current_exe()?);
        let output = command.args(["--run", PROGRAMS[program], &frames.to_string()]).output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        for figure in str::from_utf8(&output.stdout)?.split_whitespace() {
            round[program].push(figure.parse()?);
        }
    }
    Ok(round)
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
