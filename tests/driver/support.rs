//! What these tests share.

use std::{
    cell::{Cell, RefCell},
    env,
    ffi::OsStr,
    fs,
    path::PathBuf,
    process::{self, Command},
    sync::Arc,
    thread,
    time::{Duration, Instant},
};
use testkit::{Driver, Simulation};
use vkstage::{
    Builder, Frame, Messages, NoSurface, PresentOptions, Presenter, Ready, Validation, WithSurface,
    vulkano::{
        command_buffer::{
            AutoCommandBufferBuilder, ClearColorImageInfo, CommandBufferUsage,
            PrimaryAutoCommandBuffer,
        },
        image::ImageUsage,
    },
};

pub type Commands = AutoCommandBufferBuilder<PrimaryAutoCommandBuffer>;

pub fn validated() -> Builder<NoSurface> {
    testkit::take_turn();
    Builder::new("Test").validation(Validation::Required)
}

pub fn with_surface() -> Builder<WithSurface> {
    validated().surface(testkit::window()).unwrap()
}

pub fn options() -> PresentOptions {
    PresentOptions::new().require(ImageUsage::TRANSFER_DST | ImageUsage::TRANSFER_SRC)
}

pub fn start(builder: Builder<WithSurface>) -> (Ready, Presenter) {
    builder.select().unwrap().build_with_presenter(options()).unwrap()
}

pub fn simulate(machine: Simulation) -> (Driver, Builder<WithSurface>) {
    let driver = machine.start();
    let builder = on(&driver).unwrap();
    (driver, builder)
}

pub fn on(driver: &Driver) -> vkstage::Result<Builder<WithSurface>> {
    validated().library(driver.library()).surface(testkit::window())
}

pub fn commands(ready: &Ready) -> Commands {
    let (allocator, family) =
        (ready.command_buffer_allocator().clone(), ready.graphics_queue().queue_family_index());
    AutoCommandBufferBuilder::primary(allocator, family, CommandBufferUsage::OneTimeSubmit).unwrap()
}

/// Clears the frame to red, and then records `more`.
pub fn work(frame: Frame, more: impl FnOnce(&mut Commands, &Frame)) -> Frame {
    let red = ClearColorImageInfo {
        clear_value: [1.0, 0.0, 0.0, 1.0].into(),
        ..ClearColorImageInfo::image(frame.image().clone())
    };
    more(frame.record().unwrap().clear_color_image(red).unwrap(), &frame);
    frame
}

/// Shows a frame if there is one, and returns whether its images were new.
pub fn draw(presenter: &mut Presenter) -> vkstage::Result<Option<bool>> {
    let Some(frame) = presenter.acquire()? else { return Ok(None) };
    let images_changed = frame.images_changed();
    presenter.present(work(frame, |_, _| {}))?;
    Ok(Some(images_changed))
}

/// Shows a frame, which must be there, and returns whether its images were new.
#[track_caller]
pub fn show(presenter: &mut Presenter) -> bool {
    draw(presenter).unwrap().expect("there was no frame")
}

/// Takes the record of calls, without those that a debug build adds.
pub fn calls(driver: &Driver) -> Vec<&'static str> {
    let mut calls = driver.take_calls();
    calls.retain(|call| *call != "vkSetDebugUtilsObjectName");
    calls
}

pub fn rebuilds(driver: &Driver) -> usize {
    driver.take_calls().into_iter().filter(|call| *call == "vkCreateSwapchain").count()
}

/// Asks for frames when the presenter says to, until one is shown or there is an error.
pub fn show_in_time(presenter: &mut Presenter) -> vkstage::Result<()> {
    let (before, started) = (presenter.presented_count(), Instant::now());
    while presenter.presented_count() == before {
        assert!(started.elapsed() < Duration::from_secs(60), "there was no frame, and no error");
        if let Some(retry_at) = presenter.retry_at() {
            thread::sleep(retry_at.saturating_duration_since(Instant::now()));
        }
        draw(presenter)?;
    }
    Ok(())
}

#[track_caller]
pub fn assert_valid(messages: &Messages) {
    assert_eq!(messages.error_count(), 0, "{:#?}", messages.take());
}

/// Drops everything, and checks that the validation layer was loaded and found no error.
#[track_caller]
pub fn finish(ready: Ready, rest: impl Sized) {
    assert!(ready.instance().enabled_layers().iter().any(|layer| layer.contains("validation")));
    let (messages, instance) = (ready.messages().clone(), Arc::downgrade(ready.instance()));
    drop((rest, ready));
    assert_eq!(instance.strong_count(), 0, "something still holds the instance");
    assert_valid(&messages);
}

thread_local! {
    static LOG: RefCell<String> = RefCell::default();
    static LEVEL: Cell<log::Level> = const { Cell::new(log::Level::Info) };
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        if record.target().starts_with("vkstage") && record.level() <= LEVEL.get() {
            LOG.with_borrow_mut(|log| *log += &format!("{} {}\n", record.level(), record.args()));
        }
    }

    fn flush(&self) {}
}

/// What vkstage logs on this thread during `work`, from `Info` up.
pub fn logged<T>(work: impl FnOnce() -> T) -> (T, String) {
    logged_from(log::Level::Info, work)
}

pub fn logged_from<T>(level: log::Level, work: impl FnOnce() -> T) -> (T, String) {
    // Another test may have installed it already.
    let _ = log::set_logger(&Logger);
    log::set_max_level(log::LevelFilter::Debug);
    LEVEL.set(level);
    LOG.take();
    (work(), steady(LOG.take()))
}

/// Takes out what differs between machines: lavapipe's version, and the layers and variables that
/// end an error.
pub fn steady(text: impl ToString) -> String {
    let text = text.to_string();
    let lines = text.lines().take_while(|line| !line.starts_with("These "));
    let lines = lines.filter(|line| !line.contains("UUID")).map(|line| {
        let mut parts = line.split(" (");
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |all, part| match part.split_once(')') {
            Some((details, rest)) if details.contains("Vulkan 1.") => all + rest,
            _ => all + " (" + part,
        })
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// An empty folder for this test.
pub fn scratch() -> PathBuf {
    let name = format!("{}-{}", process::id(), thread::current().name().unwrap().replace(':', ""));
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// For tests that need their own environment: `parent` runs first, and each call to its argument
/// runs `child` in a new process with those variables. An empty value removes a variable.
pub fn in_children(parent: impl FnOnce(&dyn Fn(&[(&str, &OsStr)])), child: impl FnOnce()) {
    if env::var_os("IS_CHILD_TEST").is_some() {
        return child();
    }
    parent(&|variables| {
        let mut command = Command::new(env::current_exe().unwrap());
        command.args(["--exact", thread::current().name().unwrap()]).env("IS_CHILD_TEST", "1");
        for (name, value) in variables {
            if value.is_empty() {
                command.env_remove(name)
            } else {
                command.env(name, value)
            };
        }
        let output = command.output().unwrap();
        let text =
            String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && text.contains("1 passed"),
            "{variables:?}: {}\n{text}",
            output.status
        );
    });
}
