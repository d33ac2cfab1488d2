//! The way into the loop, and an app's life in it: starting, restarting and ending.

use super::{App, Restart, event_loop_builder, running::Running, wake::Wakeups};
use crate::{Error, Presenter};
use winit::{
    application::ApplicationHandler,
    error::EventLoopError,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
    raw_window_handle::{HasDisplayHandle, RawDisplayHandle},
    window::WindowId,
};

/// Runs an [`App`] until its window is closed, it [exits](crate::Control::exit), or anything fails.
///
/// `start` is called once, as soon as a window can be opened, and holds the builder chain. The loop
/// then draws on redraw events, and follows resizes, suspends and resumes. While there is no frame
/// to draw, it sleeps. At the end it waits for the GPU, and drops the presenter and then the app.
///
/// Call it once, on the main thread. For several windows, write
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
///         Ok(frame) // after `frame.record()`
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
/// - The first error from `start`, the app or the presenter, unless the app
///   [restarts](App::restart).
/// - [`Window`](Error::Window) if the presenter is not for a winit 0.30 window.
/// - [`DisplayLost`](Error::DisplayLost) if the Wayland compositor goes away. If an X server does,
///   Xlib or winit ends the process.
/// - [`MissingLibraries`](Error::MissingLibraries), or [`NoDisplay`](Error::NoDisplay):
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

/// Like [`run`], in an event loop that the app has built, best from [`event_loop_builder`]. Android
/// needs that, and so does forcing X11 or Wayland.
///
/// # Errors
///
/// As for [`run`].
pub fn run_with<A: App>(
    event_loop: EventLoop<()>,
    start: impl FnOnce(&ActiveEventLoop) -> Result<(A, Presenter), A::Error>,
) -> Result<(), A::Error> {
    let display = event_loop.display_handle().map(|display| display.as_raw());
    let is_wayland = matches!(display, Ok(RawDisplayHandle::Wayland(_)));
    let proxy = event_loop.create_proxy();
    // Sending fails only once the loop has ended.
    let mut handler = Handler::new(start, Wakeups::new(move || _ = proxy.send_event(())));
    let ended = event_loop.run_app(&mut handler);
    handler.outcome?;
    Ok(ended.map_err(|error| match (error, handler.gpu_advice) {
        // That is all that winit says of a broken connection.
        (EventLoopError::ExitFailure(_), Some(gpu_advice)) if is_wayland => {
            Error::DisplayLost { server: "the Wayland compositor", gpu_advice }
        }
        (error, _) => error.into(),
    })?)
}

type Start<'a, A> =
    Box<dyn FnOnce(&ActiveEventLoop) -> Result<(A, Presenter), <A as App>::Error> + 'a>;

pub(super) struct Handler<'a, A: App> {
    /// The first start or a restart, which waits here while there can be no surface.
    start: Option<Start<'a, A>>,
    pub running: Option<Running<A>>,
    wakeups: Wakeups,
    /// The last presenter's, for an error that comes after it has gone.
    gpu_advice: Option<String>,
    pub outcome: Result<(), A::Error>,
}

impl<'a, A: App + 'a> Handler<'a, A> {
    pub fn new(
        start: impl FnOnce(&ActiveEventLoop) -> Result<(A, Presenter), A::Error> + 'a,
        wakeups: Wakeups,
    ) -> Self {
        let start = Some(Box::new(start) as _);
        Self { start, running: None, wakeups, gpu_advice: None, outcome: Ok(()) }
    }

    fn start(&mut self, event_loop: &ActiveEventLoop) -> Result<(), A::Error> {
        if let Some(start) = self.start.take() {
            let (app, presenter) = start(event_loop)?;
            self.gpu_advice = Some(presenter.gpu_advice().into());
            self.running = Some(Running::new(app, presenter, self.wakeups.clone())?);
        }
        Ok(())
    }

    /// Gives `error` back, unless the device is lost and the app chooses to start again.
    fn restart(&mut self, event_loop: &ActiveEventLoop, error: A::Error) -> Result<(), A::Error> {
        let Some(lost) = self.running.take_if(|running| running.has_lost_its_device()) else {
            return Err(error);
        };
        let is_suspended = lost.is_suspended();
        let (mut app, presenter) = lost.into_parts();
        app.release_images();
        let restart = Restart::new(presenter);
        // The app's own error comes first, if it does not restart.
        let start = app.restart(error)?;
        let restart = restart?;
        self.start = Some(Box::new(|_| restart.run(start)));
        if !is_suspended && !event_loop.exiting() {
            self.start(event_loop)?;
            self.running.iter_mut().for_each(Running::draw_at_once);
        }
        Ok(())
    }

    /// winit delivers a few more events after an exit, and the app must not see those.
    fn with_running(
        &mut self,
        event_loop: &ActiveEventLoop,
        step: impl FnOnce(&mut Running<A>) -> Result<(), A::Error>,
    ) {
        if let Some(running) = self.running.as_mut().filter(|_| !event_loop.exiting())
            && let Err(error) = step(running).or_else(|error| self.restart(event_loop, error))
        {
            self.fail(event_loop, error);
        }
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: A::Error) {
        self.outcome = Err(error);
        event_loop.exit();
    }
}

impl<'a, A: App + 'a> ApplicationHandler for Handler<'a, A> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        match self.start(event_loop) {
            Ok(()) => self.with_running(event_loop, Running::resume),
            Err(error) => self.fail(event_loop, error),
        }
    }

    fn suspended(&mut self, event_loop: &ActiveEventLoop) {
        self.with_running(event_loop, Running::suspend);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        if self.running.as_ref().is_some_and(|running| running.window_id() == id) {
            self.with_running(event_loop, |running| running.window_event(event_loop, &event));
        }
    }

    fn device_event(&mut self, event_loop: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        self.with_running(event_loop, |running| running.device_event(event_loop, &event));
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.with_running(event_loop, |running| running.retry_if_due(event_loop));
        self.with_running(event_loop, |running| running.tick(event_loop));
        let wake_at = self.running.as_ref().and_then(Running::wake_at);
        event_loop.set_control_flow(wake_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // A surface or a window must go while the display is still connected.
        self.running = None;
        self.start = None;
    }
}
