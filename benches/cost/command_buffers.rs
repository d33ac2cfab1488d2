//! How a frame's cost grows with its command buffers, when they take turns on two queues.

use crate::{
    Result,
    scenes::{Scene, Way},
    statistics::median,
};
use std::{
    num::NonZeroUsize,
    time::{Duration, Instant},
};

const COUNTS: [usize; 2] = [200, 4000];
const ROUNDS: usize = 5;
const WARM_UP: u32 = 2;
const FRAMES: u32 = 4;

pub fn report(rounds: Option<NonZeroUsize>) -> Result {
    let [few, many] = COUNTS;
    let rounds = (0..rounds.map_or(ROUNDS, usize::from))
        .map(|_| Ok([frame_ms(few)?, frame_ms(many)?]))
        .collect::<Result<Vec<_>>>()?;
    let [few_ms, many_ms] = [0, 1].map(|at| median(rounds.iter().map(|round| round[at])));
    let growth = median(rounds.iter().map(|[few_ms, many_ms]| many_ms / few_ms));
    println!("a frame whose command buffers take turns on two queues, ms");
    println!("  {few:5} of them{few_ms:10.1}\n  {many:5} of them{many_ms:10.1}");
    println!("  {} times as many take {growth:.1} times as long", many / few);
    Ok(())
}

fn frame_ms(count: usize) -> Result<f64> {
    let (_, mut draw) = Scene::CommandBuffers(count).set_up(Way::Recorded, Duration::ZERO)?;
    testkit::without_events(|| {
        (0..WARM_UP).try_for_each(|_| draw())?;
        let began = Instant::now();
        (0..FRAMES).try_for_each(|_| draw())?;
        Ok(began.elapsed().as_secs_f64() * 1e3 / f64::from(FRAMES))
    })
}
