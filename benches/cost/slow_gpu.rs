//! The time of a frame on a GPU that takes time, where a needless wait shows.

use crate::{
    Result,
    scenes::{Job, OTHER_FAMILY, Scene, Way},
    statistics::median,
};
use std::{
    num::NonZeroUsize,
    time::{Duration, Instant},
};
use testkit::Pace;

/// How long the CPU takes to record a window's frame, and the GPU to run each command buffer.
const WORK: Duration = Duration::from_millis(20);
const BACKGROUND_JOB: Duration = Duration::from_millis(100);

const ROUNDS: usize = 5;
const WARM_UP: u32 = 6;
const FRAMES: u32 = 30;

const ROWS: [(&str, Scene, Way); 11] = [
    ("plain frames", Scene::Plain, Way::Recorded),
    ("an upload in each", Scene::Upload, Way::Recorded),
    ("two windows", Scene::TwoWindows, Way::Recorded),
    ("shared depth, background compute", Scene::SharedDepth, Way::Recorded),
    ("the same, as chains", Scene::SharedDepth, Way::Chain),
    ("a rebuild in each", Scene::Rebuild, Way::Recorded),
    ("a simulation that ping-pongs", Scene::Beside(Job::PingPong), Way::Recorded),
    ("the same, with the step first", Scene::Beside(Job::PingPong), Way::JobFirst),
    ("the same, drawing the newest", Scene::Beside(Job::PingPongNewest), Way::JobFirst),
    ("independent compute", Scene::Beside(Job::Independent), Way::Recorded),
    ("streaming uploads", Scene::Beside(Job::Streaming), Way::Recorded),
];

pub fn report(rounds: Option<NonZeroUsize>) -> Result {
    println!("{:36}{:>8}{:>14}", "a frame on a slow GPU, ms", "vkstage", "hand-written");
    for (title, scene, way) in ROWS {
        let rounds = (0..rounds.map_or(ROUNDS, usize::from))
            .map(|_| Ok([frame_ms(scene, way)?, frame_ms(scene, Way::ByHand)?]))
            .collect::<Result<Vec<_>>>()?;
        let [own, by_hand] = [0, 1].map(|at| median(rounds.iter().map(|round| round[at])));
        let ratios = || rounds.iter().map(|[own, by_hand]| own / by_hand);
        let (least, most) = (ratios().fold(f64::MAX, f64::min), ratios().fold(0.0, f64::max));
        print!("  {title:34}{own:8.1}{by_hand:14.1}");
        println!("   vkstage takes {:.3}x ({least:.3} to {most:.3})", median(ratios()));
    }
    Ok(())
}

fn frame_ms(scene: Scene, way: Way) -> Result<f64> {
    let (driver, mut draw) = scene.set_up(way, WORK)?;
    driver.set_pace(Pace::Takes(WORK));
    if scene == Scene::SharedDepth {
        driver.set_family_pace(OTHER_FAMILY, Pace::Takes(BACKGROUND_JOB));
    }
    let elapsed = testkit::without_events(|| {
        (0..WARM_UP).try_for_each(|_| draw())?;
        driver.take_calls();
        let began = Instant::now();
        (0..FRAMES).try_for_each(|_| draw()).map(|()| began.elapsed())
    })?;

    // A program that left something out would seem fast.
    let calls = driver.take_calls();
    let count = |name| calls.iter().filter(|call| **call == name).count();
    let done = [count("vkQueuePresent"), count("vkCreateSwapchain")];
    let due = [scene.windows(), (scene == Scene::Rebuild).into()].map(|n| n * FRAMES as usize);
    if done != due {
        return Err(format!("{way:?} made {done:?} presents and swapchains, not {due:?}").into());
    }
    Ok(elapsed.as_secs_f64() * 1e3 / f64::from(FRAMES))
}
