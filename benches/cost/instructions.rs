//! What a steady frame costs outside the driver: instructions, and calls into the driver.

use crate::{
    Result, callgrind, process,
    programs::{self, CHAIN, PROGRAMS},
    scenes::{Scene, Way},
    symbols::{self, Place},
};
use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    hint::black_box,
    path::Path,
    thread,
    time::Duration,
};
use testkit::Pace;

/// The numbers of frames in two runs, which differ by steady frames alone. The difference is a
/// multiple of 32, because vulkano resets its command pool that often.
const RUNS: [u32; 2] = [72, 200];
const FILLING_RUNS: [u32; 2] = [8, 40];

const BUFFERS: [usize; 2] = [100, 1000];
const WAYS: [(&str, Way); 3] =
    [("vkstage", Way::Recorded), (CHAIN, Way::Chain), ("hand-written", Way::ByHand)];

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
    let names = [PROGRAMS[0], CHAIN, PROGRAMS[1], PROGRAMS[2]];
    let costs = names.iter().map(|name| cost_of_a_frame(&["count", name], RUNS, &commands));
    let costs = costs.collect::<Result<Vec<_>>>()?;

    println!("instructions in a frame, outside the driver");
    for (name, Cost { instructions, .. }) in names.iter().zip(&costs) {
        let ratio = instructions / costs[2].instructions;
        println!("  {name:14}{instructions:8.0}   {ratio:.3}x hand-written");
    }

    let heads = names.map(|name| format!("{name:>14}")).concat();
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

/// How a frame's cost grows with its resources, while earlier frames still use them all.
pub fn report_growth() -> Result {
    if !process::has_programs("resources", &[("valgrind", "valgrind")]) {
        return Ok(());
    }
    let commands = symbols::vulkan_commands()?;
    let mut costs = Vec::new();
    for way in 0..WAYS.len() {
        let [few, many] = BUFFERS.map(|buffers| {
            let child = ["fill", &way.to_string(), &buffers.to_string()];
            cost_of_a_frame(&child, FILLING_RUNS, &commands).map(|cost| cost.instructions)
        });
        costs.push([few?, many?]);
    }
    println!("{:32}{:19}{:19}", "instructions with this many buffers", BUFFERS[0], BUFFERS[1]);
    let by_hand = costs[WAYS.len() - 1];
    for ((name, _), cost) in WAYS.iter().zip(costs) {
        let [few, many] =
            [0, 1].map(|at| format!("{:10.0} ({:.3}x)", cost[at], cost[at] / by_hand[at]));
        println!("  {name:33}{few}{many}   grows {:.1} times", cost[1] / cost[0]);
    }
    Ok(())
}

pub fn child(program: &str, frames: u32) -> Result {
    programs::run(program, |mut draw| {
        for _ in 0..frames {
            counted_frame(&mut || draw(false))?;
            thread::sleep(PAUSE);
        }
        Ok(())
    })
}

/// `way` is an index into [`WAYS`].
pub fn filling_child(way: usize, buffers: usize, frames: u32) -> Result {
    let (driver, mut draw) = Scene::Buffers(buffers).set_up(WAYS[way].1, Duration::ZERO)?;
    driver.set_pace(Pace::Lazy);
    (0..frames).try_for_each(|_| counted_frame(&mut draw))
}

/// Callgrind finds this by its name.
#[inline(never)]
fn counted_frame(draw: &mut dyn FnMut() -> Result) -> Result {
    // Keeps the call from becoming a jump.
    black_box(draw())
}

/// `child` is the child's arguments, without its number of frames.
fn cost_of_a_frame(
    child: &[&str],
    [short_run, long_run]: [u32; 2],
    commands: &HashMap<Place, String>,
) -> Result<Cost> {
    let short = cost_of_a_run(child, short_run, commands)?;
    let mut cost = cost_of_a_run(child, long_run, commands)?;
    let frames = f64::from(long_run - short_run);
    cost.instructions = (cost.instructions - short.instructions) / frames;
    for (name, count) in &mut cost.calls {
        *count = (*count - short.calls.get(name).unwrap_or(&0.0)) / frames;
    }
    cost.calls.retain(|_, count| *count != 0.0);
    // Otherwise the driver's instructions could pass for the program's.
    if cost.calls.get("vkQueuePresentKHR") != Some(&1.0) {
        return Err(format!("{child:?} should present once a frame: {:?}", cost.calls).into());
    }
    Ok(cost)
}

fn cost_of_a_run(child: &[&str], frames: u32, commands: &HashMap<Place, String>) -> Result<Cost> {
    let file = Path::new(PROFILES).join(format!("callgrind.{}.{frames}", child.join(".")));
    let frames = frames.to_string();
    let arguments = [&["--child"], child, &[&frames]].concat();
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
