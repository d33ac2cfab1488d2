//! Real windows for tests. winit allows a process one event loop, so all tests share one thread's.

use std::{
    error::Error,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{Arc, LazyLock, mpsc},
    thread,
    time::{Duration, Instant},
};
use winit::{
    application::ApplicationHandler,
    dpi::PhysicalSize,
    event::WindowEvent,
    event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy},
    platform::x11::EventLoopBuilderExtX11,
    window::{Window, WindowId},
};

type Job = Box<dyn FnOnce(&ActiveEventLoop) + Send>;

struct Worker;

impl ApplicationHandler<Job> for Worker {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}

    fn user_event(&mut self, event_loop: &ActiveEventLoop, job: Job) {
        job(event_loop);
    }
}

static JOBS: LazyLock<Result<EventLoopProxy<Job>, String>> = LazyLock::new(|| {
    let (sender, receiver) = mpsc::channel();
    // X11's `with_any_thread` applies to Wayland too.
    thread::spawn(move || match EventLoop::with_user_event().with_any_thread(true).build() {
        Ok(event_loop) => {
            crate::turns::need_no_turn();
            sender.send(Ok(event_loop.create_proxy())).unwrap();
            event_loop.run_app(&mut Worker).unwrap();
        }
        Err(error) => sender.send(Err(error.to_string())).unwrap(),
    });
    receiver.recv().unwrap()
});

/// Runs `job` inside the event loop. Panics if it fails, or if there is no display.
pub fn in_event_loop<T: Send + 'static>(
    job: impl FnOnce(&ActiveEventLoop) -> Result<T, Box<dyn Error>> + Send + 'static,
) -> T {
    let (sender, receiver) = mpsc::channel();
    send(Box::new(move |event_loop| {
        sender.send(catch_unwind(AssertUnwindSafe(|| job(event_loop).unwrap()))).unwrap();
    }));
    receiver.recv().unwrap().unwrap_or_else(|panic| resume_unwind(panic))
}

/// Runs `work` while the event loop stands still, as an app's does while it draws. Otherwise the
/// loop's thread wakes at each of the X server's replies, and competes with the one that asked.
pub fn without_events<T>(work: impl FnOnce() -> T) -> T {
    let (_until_done, pause) = mpsc::channel::<()>();
    send(Box::new(move |_| _ = pause.recv()));
    work()
}

fn send(job: Job) {
    crate::take_turn();
    let jobs = JOBS.as_ref().unwrap_or_else(|error| {
        panic!("this test needs a display: run it under scripts/with-vulkan ({error})")
    });
    assert!(jobs.send_event(job).is_ok(), "the event loop has ended");
}

/// Opens a window of 320×200 pixels.
pub fn window() -> Arc<Window> {
    let attributes = Window::default_attributes().with_inner_size(PhysicalSize::new(320, 200));
    in_event_loop(|event_loop| Ok(Arc::new(event_loop.create_window(attributes)?)))
}

/// Resizes `window`, and waits for the window system to have done so.
pub fn resize(window: &Window, size: [u32; 2]) {
    let size = PhysicalSize::<u32>::from(size);
    let _ = window.request_inner_size(size);
    let deadline = Instant::now() + Duration::from_secs(20);
    while window.inner_size() != size {
        assert!(Instant::now() < deadline, "the window manager does not allow a size of {size:?}");
        thread::sleep(Duration::from_millis(1));
    }
}
