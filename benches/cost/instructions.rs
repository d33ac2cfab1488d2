//! What a steady frame costs outside the driver: instructions, and calls into the driver.

use crate::{
    Result, callgrind, process,
    programs::{self, Draw, PROGRAMS},
    symbols::{self, Place},
};
use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    hint::black_box,
    path::Path,
    thread,
    time::Duration,
};

/// The two runs differ by steady frames alone: a multiple of 32, as vulkano resets its command pool
/// that often.
const SHORT_RUN: u32 = 72;
const LONG_RUN: u32 = 200;

/// Stands for the display's refresh, so that every program finds its last frame finished. Otherwise
/// the count depends on how valgrind schedules the driver's threads.
const PAUSE: Duration = Duration::from_millis(16);

const PROFILES: &str = env!("CARGO_TARGET_TMPDIR");

#[derive(Default)]
struct Cost {
    instructions: f64,
    calls: BTreeMap<String, f64>,
}

pub fn report() -> Result {
    if !process::has_programs("instructions", &[("valgrind", "valgrind")]) {
        return Ok(());
    }
    let commands = symbols::vulkan_commands()?;
    let costs = PROGRAMS.iter().map(|program| cost_of_a_frame(program, &commands));
    let costs = costs.collect::<Result<Vec<_>>>()?;

    let own = costs[0].instructions;
    println!("instructions in a frame, outside the driver\n  {:14}{own:8.0}", PROGRAMS[0]);
    for (name, Cost { instructions, .. }) in PROGRAMS.iter().zip(&costs).skip(1) {
        println!("  {name:14}{instructions:8.0}   vkstage takes {:.3}x", own / instructions);
    }

    let heads = PROGRAMS.map(|name| format!("{name:>14}")).concat();
    println!("{:34}{heads}", "driver calls in a frame");
    let row = |title: &str, count: &dyn Fn(&Cost) -> f64| {
        let counts: String = costs.iter().map(|cost| format!("{:14.2}", count(cost))).collect();
        println!("  {title:32}{counts}");
    };
    for name in costs.iter().flat_map(|cost| cost.calls.keys()).collect::<BTreeSet<_>>() {
        row(name, &|cost| cost.calls.get(name).copied().unwrap_or(0.0));
    }
    row("all", &|cost| cost.calls.values().sum());
    println!("  the profiles are in {PROFILES}");
    Ok(())
}

pub fn child(program: &str, frames: u32) -> Result {
    programs::run(program, |mut draw| {
        for _ in 0..frames {
            counted_frame(&mut draw)?;
            thread::sleep(PAUSE);
        }
        Ok(())
    })
}

/// Callgrind finds this by its name.
#[inline(never)]
fn counted_frame(draw: &mut Draw) -> Result {
    // Keeps the call from becoming a jump.
    black_box(draw(false))
}

fn cost_of_a_frame(program: &str, commands: &HashMap<Place, String>) -> Result<Cost> {
    let short = cost_of_a_run(program, SHORT_RUN, commands)?;
    let mut cost = cost_of_a_run(program, LONG_RUN, commands)?;
    let frames = f64::from(LONG_RUN - SHORT_RUN);
    cost.instructions = (cost.instructions - short.instructions) / frames;
    for (name, count) in &mut cost.calls {
        *count = (*count - short.calls.get(name).unwrap_or(&0.0)) / frames;
    }
    cost.calls.retain(|_, count| *count != 0.0);
    // Otherwise the driver's instructions could pass for the program's.
    if cost.calls.get("vkQueuePresentKHR") != Some(&1.0) {
        return Err(format!("{program} should present once a frame: {:?}", cost.calls).into());
    }
    Ok(cost)
}

fn cost_of_a_run(program: &str, frames: u32, commands: &HashMap<Place, String>) -> Result<Cost> {
    let file = Path::new(PROFILES).join(format!("callgrind.{program}.{frames}"));
    let arguments = ["--child", "count", program, &frames.to_string()];
    let profile = callgrind::profile("counted_frame", &arguments, &file)?;

    let mut cost = Cost { instructions: profile.instructions as f64, ..Default::default() };
    let vulkan_libraries: BTreeSet<_> = commands.keys().map(|(library, _)| library).collect();
    for call in profile.calls.iter().filter(|call| vulkan_libraries.contains(&call.target.0)) {
        let name = commands.get(&call.target).unwrap_or(&call.symbol);
        *cost.calls.entry(name.clone()).or_default() += call.count as f64;
        cost.instructions -= call.instructions as f64;
    }
    Ok(cost)
}
