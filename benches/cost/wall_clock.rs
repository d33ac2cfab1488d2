//! Time and memory of the three programs.
//!
//! The programs take turns. A ratio is the median of the ratios within each round, so slow drift in
//! the machine cancels out.

use crate::{
    Result,
    planning::Planner,
    process,
    programs::{self, PROGRAMS},
    statistics::{interval, median},
};
use std::{env, fs, num::NonZeroUsize, process::Command, time::Instant};

const START_UP_ROUNDS: usize = 301;
const FRAME_ROUNDS: usize = 31;
const FRAMES: u32 = 300;

// The columns that a child prints.
const START_UP_MS: usize = 0;
const FRAMES_MS: usize = 1;
const PEAK_MIB: usize = 2;

/// The columns of each program.
type Round = [[f64; 3]; PROGRAMS.len()];

pub fn report_start_up(count: Option<NonZeroUsize>) -> Result {
    let (mut rounds, mut planner) = (Vec::new(), Planner::new());
    for number in 0..count.map_or(START_UP_ROUNDS, usize::from) {
        rounds.push(round(number, 0)?);
        planner.sample();
    }
    planner.report(row("start-up to the first frame, ms", &rounds, START_UP_MS));
    Ok(())
}

/// A count of instructions cannot show a needless wait. This can.
pub fn report_frames(count: Option<NonZeroUsize>) -> Result {
    let numbers = 0..count.map_or(FRAME_ROUNDS, usize::from);
    let rounds = numbers.map(|number| round(number, FRAMES)).collect::<Result<Vec<_>>>()?;
    row(&format!("{FRAMES} cleared frames, ms"), &rounds, FRAMES_MS);
    row("peak memory, MiB", &rounds, PEAK_MIB);
    Ok(())
}

/// Prints the time to the first frame, the time for `frames` more, and the peak memory.
pub fn child(program: &str, frames: u32, began: Instant) -> Result {
    programs::run(program, |mut draw| {
        draw(true)?;
        let start_up = began.elapsed();
        (1..=frames).try_for_each(|frame| draw(frame == frames))?;
        let frames = began.elapsed() - start_up;

        let status = fs::read_to_string("/proc/self/status")?;
        let peak = status.split_whitespace().skip_while(|word| *word != "VmHWM:").nth(1);
        let peak_mib = peak.ok_or("no peak memory")?.parse::<f64>()? / 1024.0;
        println!("{} {} {peak_mib}", start_up.as_secs_f64() * 1e3, frames.as_secs_f64() * 1e3);
        Ok(())
    })
}

/// Runs each program once. `number` decides which goes first.
fn round(number: usize, frames: u32) -> Result<Round> {
    let mut round = Round::default();
    for program in (0..PROGRAMS.len()).map(|turn| (number + turn) % PROGRAMS.len()) {
        let mut command = Command::new(env::current_exe()?);
        command.args(["--child", "time", PROGRAMS[program], &frames.to_string()]);
        round[program] = process::figures(&process::output(&mut command)?)?;
    }
    Ok(round)
}

/// Prints one measure of the three programs, and returns vkstage's.
fn row(title: &str, rounds: &[Round], column: usize) -> f64 {
    let of = |program: usize| median(rounds.iter().map(|round| round[program][column]));
    println!("{title}\n  {:14}{:8.1}", PROGRAMS[0], of(0));
    for (other, name) in PROGRAMS.iter().enumerate().skip(1) {
        let ratios = || rounds.iter().map(|round| round[0][column] / round[other][column]);
        let spread = match interval(ratios()) {
            Some([low, high]) => format!("{low:.3} to {high:.3}"),
            None => "too few rounds to trust".to_owned(),
        };
        println!(
            "  {name:14}{:8.1}   vkstage takes {:.3}x ({spread})",
            of(other),
            median(ratios())
        );
    }
    of(0)
}
