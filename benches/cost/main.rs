//! What vkstage costs beside hand-written vulkano and vulkano-util.
//!
//! `cargo bench -- [PART]... [--rounds N]` runs the parts that are named, or all of them. All but
//! `slow-gpu` and `command-buffers` measure processes of their own, which are this program with
//! `--child`.

mod callgrind;
mod command_buffers;
mod desktop;
mod input;
mod instructions;
mod minimised;
mod planning;
mod process;
mod programs;
mod scenes;
mod slow_gpu;
mod statistics;
mod symbols;
mod wall_clock;

use std::{env, error::Error, num::NonZeroUsize, process::ExitCode, time::Instant};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// It is given the number of rounds that was asked for. A part that has no rounds ignores it.
type Part = fn(Option<NonZeroUsize>) -> Result;

const PARTS: [(&str, Part); 8] = [
    ("instructions", |_| instructions::report()),
    ("resources", |_| instructions::report_growth()),
    ("slow-gpu", slow_gpu::report),
    ("command-buffers", command_buffers::report),
    ("input", |_| input::report()),
    ("minimised", |_| minimised::report()),
    ("start-up", wall_clock::report_start_up),
    ("frames", wall_clock::report_frames),
];

fn main() -> ExitCode {
    let began = Instant::now();
    let arguments: Vec<_> = env::args().skip(1).collect();
    let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    if let Err(error) = run(&arguments, began) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run(arguments: &[&str], began: Instant) -> Result {
    match *arguments {
        ["--child", "count", program, frames] => instructions::child(program, frames.parse()?),
        ["--child", "fill", way, buffers, frames] => {
            instructions::filling_child(way.parse()?, buffers.parse()?, frames.parse()?)
        }
        ["--child", "input", name] => input::child(name),
        ["--child", "minimise", has_vsync] => minimised::child(has_vsync.parse()?),
        ["--child", "time", program, frames] => wall_clock::child(program, frames.parse()?, began),
        _ => report(arguments),
    }
}

fn report(arguments: &[&str]) -> Result {
    let (mut chosen, mut rounds) = (Vec::new(), None);
    // Cargo adds `--bench`.
    let mut arguments = arguments.iter().filter(|argument| **argument != "--bench");
    while let Some(&argument) = arguments.next() {
        if argument == "--rounds" {
            let count = arguments.next().and_then(|count| count.parse().ok());
            rounds = Some(count.ok_or("--rounds takes a number above 0")?);
        } else if let Some(part) = PARTS.iter().find(|(name, _)| *name == argument) {
            chosen.push(*part);
        } else {
            let names = PARTS.map(|(name, _)| name).join(", ");
            return Err(format!("there is no part `{argument}`; choose from {names}").into());
        }
    }
    let parts = if chosen.is_empty() { &PARTS[..] } else { &chosen };
    parts.iter().try_for_each(|(_, part)| part(rounds))
}
