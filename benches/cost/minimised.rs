//! The share of a core that an app on the crate's loop uses, shown and minimised.

use crate::{
    Result,
    desktop::Desktop,
    process::{self, Background},
    programs,
};
use std::{
    env,
    error::Error,
    fs,
    process::Command,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering},
    },
    thread,
    time::{Duration, Instant},
};
use vkstage::{App, Control, Frame};
use vulkano::{command_buffer::ClearColorImageInfo, swapchain::PresentMode};
use winit::window::Window;

/// How long the window is given to appear or to go.
const SETTLING: Duration = Duration::from_secs(1);
const SHOWN: Duration = Duration::from_secs(3);
const MINIMISED: Duration = Duration::from_secs(10);

static FRAMES: AtomicU32 = AtomicU32::new(0);

pub fn report() -> Result {
    println!("an app that draws all the time: share of a core, and frames a second");
    if process::has_programs("  X11", &[("Xvfb", "xvfb"), ("openbox", "openbox")]) {
        row("X11", &Desktop::openbox()?, true)?;
    }
    if process::has_programs("  Wayland", &[("weston", "weston")]) {
        let weston = Desktop::weston()?;
        row("Wayland", &weston, true)?;
        row("Wayland, vsync off", &weston, false)?;
    }
    Ok(())
}

fn row(title: &str, desktop: &Desktop, has_vsync: bool) -> Result {
    let mut command = Command::new(env::current_exe()?);
    desktop.host(command.args(["--child", "minimise", &has_vsync.to_string()]));
    let line = Background::start(&mut command)?.first_line().ok_or("the app ended early")?;
    let [shown, shown_rate, minimised, minimised_rate] = process::figures(&line)?;
    print!("  {title:20}shown {shown:6.2}% {shown_rate:6.1}");
    println!("     minimised {minimised:6.3}% {minimised_rate:6.1}");
    Ok(())
}

/// Prints the share and the frame rate while shown and while minimised, and runs on.
pub fn child(has_vsync: bool) -> Result {
    vkstage::run(|event_loop| {
        let (_, mut presenter) = programs::set_up_vkstage(event_loop)?;
        if !has_vsync {
            presenter.set_present_modes([PresentMode::Mailbox]);
        }
        let window = presenter.window().ok_or("no window")?.clone();
        // Another thread measures, so that measuring never wakes the loop.
        thread::spawn(|| println!("{}", watch(window).unwrap_or_else(|error| error.to_string())));
        Ok((Clear, presenter))
    })
}

struct Clear;

impl App for Clear {
    type Error = Box<dyn Error>;

    fn render(&mut self, frame: &Frame, _: &mut Control<'_>) -> Result {
        FRAMES.fetch_add(1, Ordering::Relaxed);
        frame.record()?.clear_color_image(ClearColorImageInfo::image(frame.image().clone()))?;
        Ok(())
    }
}

fn watch(window: Arc<Window>) -> Result<String> {
    let shown = sample(SHOWN)?;
    window.set_minimized(true);
    Ok(format!("{shown} {}", sample(MINIMISED)?))
}

/// The percentage of a core and the frames a second, over `time`.
fn sample(time: Duration) -> Result<String> {
    thread::sleep(SETTLING);
    let (began, cpu_before) = (Instant::now(), cpu_time()?);
    FRAMES.store(0, Ordering::Relaxed);
    thread::sleep(time);
    let (used, frames) = (cpu_time()? - cpu_before, FRAMES.load(Ordering::Relaxed));
    let seconds = began.elapsed().as_secs_f64();
    Ok(format!("{} {}", 100.0 * used.as_secs_f64() / seconds, f64::from(frames) / seconds))
}

/// The CPU time of all threads, the driver's too. `/proc/self/stat` would round it to 10 ms.
fn cpu_time() -> Result<Duration> {
    let mut nanoseconds = 0;
    for thread in fs::read_dir("/proc/self/task")? {
        let [running, _, _] =
            process::figures(&fs::read_to_string(thread?.path().join("schedstat"))?)?;
        nanoseconds += running as u64;
    }
    Ok(Duration::from_nanos(nanoseconds))
}
