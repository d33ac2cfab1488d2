//! The loop itself: when to set up, draw, sleep and stop.

use super::{App, Control, event_loop_builder};
use crate::{Error, Presenter};
use std::{sync::Arc, time::Instant};
use winit::{
    application::ApplicationHandler,
    event::WindowEvent,
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
    window::{Window, WindowId},
};

/// Runs an [`App`] until its window is closed, it [exits](Control::exit), or anything fails.
///
/// `start` is called once, as soon as a window can be opened, and holds the builder chain. The loop
/// then draws on redraw events, and follows resizes, suspends and resumes. While there is no frame
/// to draw, it sleeps. At the end it waits for the GPU, and drops the presenter and then the app.
///
/// Call it once, on the main thread. For several windows, or more of winit's events, write
/// [your own loop](crate::recipes::own_loop).
///
/// ```
/// use vkstage::{App, Builder, Control, Error, Frame, PresentOptions};
/// use vkstage::{vulkano::sync::GpuFuture, winit::window::Window};
///
/// struct TenFrames(u32);
///
/// impl App for TenFrames {
///     type Error = Error;
///
///     fn draw(&mut self, frame: Frame, control: &mut Control) -> Result<impl GpuFuture + 'static, Error> {
///         self.0 += 1;
///         # assert!(self.0 <= 10);
///         if self.0 == 10 {
///             control.exit();
///         }
///         Ok(frame) // or `frame.then_execute(queue, commands)`
///     }
/// }
///
/// vkstage::run(|event_loop| {
///     let (ready, presenter) = Builder::new("Hello")
///         .window(event_loop, Window::default_attributes())?
///         .select()?
///         .build_with_presenter(PresentOptions::new())?;
///     Ok((TenFrames(0), presenter))
/// })?;
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
///
/// The first error from `start`, the app or the presenter; [`Window`](Error::Window) if the
/// presenter is not for a winit 0.30 window; or [`NoDisplay`](Error::NoDisplay):
///
/// ```standalone_crate
/// # use vkstage::{App, Control, Error, Frame, vulkano::sync::GpuFuture};
/// # struct Hello;
/// # impl App for Hello {
/// #     type Error = Error;
/// #     fn draw(&mut self, frame: Frame, _: &mut Control) -> Result<impl GpuFuture + 'static, Error> {
/// #         Ok(frame)
/// #     }
/// # }
/// # // SAFETY: this process has one thread.
/// # unsafe { std::env::remove_var("DISPLAY"); std::env::remove_var("WAYLAND_DISPLAY") };
/// // With neither X11 nor Wayland:
/// let outcome = vkstage::run::<Hello>(|_| unreachable!());
/// assert!(matches!(outcome, Err(Error::NoDisplay(_))));
/// ```
pub fn run<A: App>(
    start: impl FnOnce(&ActiveEventLoop) -> Result<(A, Presenter), A::Error>,
) -> Result<(), A::Error> {
    run_with(event_loop_builder()?.build().map_err(Error::from)?, start)
}

/// Like [`run`], in an event loop that the app has built. Android needs that, and so does forcing
/// X11 or Wayland.
///
/// # Errors
///
/// As for [`run`].
pub fn run_with<A: App>(
    event_loop: EventLoop<()>,
    start: impl FnOnce(&ActiveEventLoop) -> Result<(A, Presenter), A::Error>,
) -> Result<(), A::Error> {
    let mut handler = Handler::new(start);
    let ended = event_loop.run_app(&mut handler);
    handler.outcome?;
    Ok(ended.map_err(Error::from)?)
}

pub(super) struct Handler<A: App, Start> {
    start: Option<Start>,
    running: Option<Running<A>>,
    outcome: Result<(), A::Error>,
}

impl<A: App, Start> Handler<A, Start> {
    pub fn new(start: Start) -> Self {
        Self { start: Some(start), running: None, outcome: Ok(()) }
    }

    /// winit delivers a few more events after an exit, and the app must not see those.
    fn with_running(
        &mut self,
        event_loop: &ActiveEventLoop,
        step: impl FnOnce(&mut Running<A>) -> Result<(), A::Error>,
    ) {
        if let Some(running) = self.running.as_mut().filter(|_| !event_loop.exiting())
            && let Err(error) = step(running)
        {
            self.fail(event_loop, error);
        }
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: A::Error) {
        self.outcome = Err(error);
        event_loop.exit();
    }
}

impl<A: App, Start> ApplicationHandler for Handler<A, Start>
where
    Start: FnOnce(&ActiveEventLoop) -> Result<(A, Presenter), A::Error>,
{
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(start) = self.start.take() {
            match start(event_loop).and_then(Running::new) {
                Ok(running) => self.running = Some(running),
                Err(error) => self.fail(event_loop, error),
            }
        }
        self.with_running(event_loop, Running::resume);
    }

    fn suspended(&mut self, event_loop: &ActiveEventLoop) {
        self.with_running(event_loop, Running::suspend);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        if self.running.as_ref().is_some_and(|running| running.window.id() == id) {
            self.with_running(event_loop, |running| running.handle(event_loop, &event));
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.with_running(event_loop, |running| running.retry_or_sleep(event_loop));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // A surface must go while the display is still connected.
        self.running = None;
    }
}

struct Running<A> {
    /// Before the app, so that the GPU has finished with the app's things when they are dropped.
    presenter: Presenter,
    app: A,
    window: Arc<Window>,
    /// When to try again a frame that was not shown.
    retry_at: Option<Instant>,
    is_suspended: bool,
}

impl<A: App> Running<A> {
    fn new((app, presenter): (A, Presenter)) -> Result<Self, A::Error> {
        let not_winit = || Error::Window("`run` needs a winit 0.30 window".into());
        let window = presenter.window().ok_or_else(not_winit)?.clone();
        Ok(Self { presenter, app, window, retry_at: None, is_suspended: false })
    }

    fn resume(&mut self) -> Result<(), A::Error> {
        self.is_suspended = false;
        self.window.request_redraw();
        Ok(self.presenter.resume()?)
    }

    fn suspend(&mut self) -> Result<(), A::Error> {
        self.is_suspended = true;
        self.retry_at = None;
        Ok(self.presenter.suspend()?)
    }

    fn handle(
        &mut self,
        event_loop: &ActiveEventLoop,
        event: &WindowEvent,
    ) -> Result<(), A::Error> {
        use WindowEvent::{CloseRequested, Occluded, RedrawRequested, Resized, ScaleFactorChanged};
        self.presenter.handle_event(event);
        self.app.event(event, &mut Control::new(&mut self.presenter, &self.window, event_loop))?;
        if *event == CloseRequested {
            event_loop.exit();
        }
        if self.is_suspended || event_loop.exiting() {
            return Ok(());
        }
        match event {
            RedrawRequested => self.draw(event_loop)?,
            Resized(_) | ScaleFactorChanged { .. } | Occluded(false) => {
                self.window.request_redraw()
            }
            _ => {}
        }
        // From here, because Windows does not call `about_to_wait` while a window is dragged.
        if self.retry_at.is_none() && self.app.is_animating() {
            self.window.request_redraw();
        }
        Ok(())
    }

    fn draw(&mut self, event_loop: &ActiveEventLoop) -> Result<(), A::Error> {
        if let Some(frame) = self.presenter.acquire()? {
            let mut control = Control::new(&mut self.presenter, &self.window, event_loop);
            let work = self.app.draw(frame, &mut control)?;
            self.presenter.present(work)?;
        }
        self.retry_at = self.presenter.retry_at();
        Ok(())
    }

    fn retry_or_sleep(&mut self, event_loop: &ActiveEventLoop) -> Result<(), A::Error> {
        // Not by `request_redraw`: Wayland holds that back after a present that failed.
        if self.retry_at.is_some_and(|at| at <= Instant::now()) {
            self.handle(event_loop, &WindowEvent::RedrawRequested)?;
        }
        event_loop
            .set_control_flow(self.retry_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        Ok(())
    }
}
