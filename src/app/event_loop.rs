//! The loop's entry points, and an app's life in the loop: starting, restarting and ending.

use super::{App, Restart, event_loop_builder, running::Running, wake::Wakeups};
use crate::{Error, Presenter, plan::window::Pacing};
use std::time::Instant;
use winit::{
    application::ApplicationHandler,
    error::EventLoopError,
    event::{DeviceEvent, DeviceId, StartCause, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
    raw_window_handle::{HasDisplayHandle, RawDisplayHandle},
    window::WindowId,
};

/// Runs an [`App`] until its window is closed, it [exits](crate::Control::exit), or anything fails.
///
/// `start` is called once, as soon as a window can be opened, and makes the builder's calls. The
/// loop then draws, and follows resizes, suspends and resumes. While there is no frame to draw, it
/// sleeps. At the end it waits for the GPU, and drops the presenter and then the app.
///
/// Call it once, on the main thread. For several windows, write
/// [your own loop](crate::recipes::own_loop).
///
/// ```
/// use std::error::Error;
/// use vkstage::vulkano::{command_buffer::ClearColorImageInfo, image::ImageUsage};
/// use vkstage::{App, Builder, Control, Frame, PresentOptions, Ready, winit::window::Window};
///
/// struct TenFrames {
///     ready: Ready,
///     count: u32,
/// }
///
/// impl App for TenFrames {
///     type Error = Box<dyn Error>;
///
///     fn render(&mut self, frame: &Frame, control: &mut Control) -> Result<(), Self::Error> {
///         frame.record()?.clear_color_image(ClearColorImageInfo::image(frame.image().clone()))?;
///         self.count += 1;
///         # assert!(self.count <= 10);
///         if self.count == 10 {
///             control.exit();
///         }
///         Ok(())
///     }
/// }
///
/// vkstage::run(|event_loop| {
///     let (ready, presenter) = Builder::new("Hello")
///         .window(event_loop, Window::default_attributes())?
///         .select()?
///         .build_with_presenter(PresentOptions::new().require(ImageUsage::TRANSFER_DST))?;
///     Ok((TenFrames { ready, count: 0 }, presenter))
/// })?;
/// # Ok::<(), Box<dyn Error>>(())
/// ```
///
/// # When it draws
///
/// The loop first waits for the GPU and for an image, then delivers the events that have come
/// meanwhile, and only then calls [`render`](App::render). So a frame is drawn from fresh input.
///
/// | The window is | The loop |
/// |---|---|
/// | minimised | sleeps |
/// | hidden again after it was shown | sleeps |
/// | on another workspace | sleeps on macOS, on Wayland, and under X11 window managers that unmap such a window |
/// | covered by other windows | sleeps on macOS, on X11 with no compositing manager, and under Wayland compositors that then stop asking for frames. It draws on under Windows, where winit does not report this |
/// | hidden, and has never been shown | draws |
///
/// So an app that takes a while to load need not show an empty window. Open the window with
/// `with_visible(false)`, and show it from `render`, as the `clear` example does:
///
/// ```
/// # fn render(control: &mut vkstage::Control) {
/// if control.presenter().presented_count() == 0 {
///     control.window().set_visible(true);
/// }
/// # }
/// ```
///
/// With vsync off, an app that [is animating](App::is_animating) draws as fast as it can. On
/// Wayland, an app that asks for each frame with `request_redraw` gets the compositor's rate at
/// most.
///
/// # Errors
///
/// On iOS, `run` never returns. The [recipe](crate::recipes::macos_and_android#ios) says how to see
/// an error there.
///
/// - The first error from `start`, the app or the presenter, unless the app
///   [restarts](App::restart).
/// - [`Window`](Error::Window) if the presenter is not for a winit 0.30 window.
/// - [`WindowDestroyed`](Error::WindowDestroyed) if another program destroys the window.
/// - [`DisplayLost`](Error::DisplayLost) if the Wayland compositor goes away. If an X server does,
///   Xlib or winit ends the process.
/// - [`MissingLibraries`](Error::MissingLibraries), or [`NoDisplay`](Error::NoDisplay):
///
/// ```standalone_crate
/// # use vkstage::{App, Error};
/// # struct Hello;
/// # impl App for Hello {
/// #     type Error = Error;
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

/// Like [`run`], but in an event loop that the app has built, preferably from
/// [`event_loop_builder`]. An app needs this on Android, or to force X11 or Wayland.
///
/// # Errors
///
/// As for [`run`].
pub fn run_with<A: App>(
    event_loop: EventLoop<()>,
    start: impl FnOnce(&ActiveEventLoop) -> Result<(A, Presenter), A::Error>,
) -> Result<(), A::Error> {
    let is_wayland = is_wayland(&event_loop);
    let proxy = event_loop.create_proxy();
    // Sending fails only once the loop has ended.
    let mut handler = Handler::new(start, Wakeups::new(move || _ = proxy.send_event(())));
    let ended = event_loop.run_app(&mut handler);
    handler.outcome?;
    Ok(ended.map_err(|error| match (error, handler.gpu_advice) {
        // When the connection to the compositor breaks, winit gives only an exit code.
        (EventLoopError::ExitFailure(_), Some(gpu_advice)) if is_wayland => {
            Error::DisplayLost { server: "the Wayland compositor", gpu_advice }
        }
        (error, _) => error.into(),
    })?)
}

type Start<'a, A> =
    Box<dyn FnOnce(&ActiveEventLoop) -> Result<(A, Presenter), <A as App>::Error> + 'a>;

pub(super) struct Handler<'a, A: App> {
    /// The first start or a restart. It waits here while the app is suspended and can have no
    /// surface.
    start: Option<Start<'a, A>>,
    pub running: Option<Running<A>>,
    wakeups: Wakeups,
    /// The last presenter's advice on GPUs, kept for an error that comes after the presenter has
    /// gone.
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
            let pacing = Pacing::new(is_wayland(event_loop), Instant::now());
            self.running = Some(Running::new(app, presenter, pacing, self.wakeups.clone())?);
        }
        Ok(())
    }

    /// Runs one step of the app, and then any restart or exit that the step calls for.
    fn with_running(
        &mut self,
        event_loop: &ActiveEventLoop,
        step: impl FnOnce(&mut Running<A>) -> Result<(), A::Error>,
    ) {
        // winit delivers a few more events after an exit, and the app must not see them.
        let Some(running) = self.running.as_mut().filter(|_| !event_loop.exiting()) else { return };
        let outcome = match step(running) {
            Ok(()) if running.wants_restart() && !event_loop.exiting() => {
                self.restart(event_loop, Error::RestartRequested.into(), Restart::requested)
            }
            Err(error) if running.has_lost_its_device() => {
                self.restart(event_loop, error, Restart::new)
            }
            outcome => outcome,
        };
        if let Err(error) = outcome {
            self.fail(event_loop, error);
        }
    }

    /// Takes the app and its presenter apart, and starts the app again if its hook chooses to.
    fn restart(
        &mut self,
        event_loop: &ActiveEventLoop,
        error: A::Error,
        take_window: fn(Presenter) -> Result<Restart, Error>,
    ) -> Result<(), A::Error> {
        let Some(old) = self.running.take() else { return Err(error) };
        let is_suspended = old.is_suspended();
        let (mut app, presenter) = old.into_parts();
        app.release_images();
        let restart = take_window(presenter);
        // If the app does not restart, its error matters more than any from `take_window`.
        let start = app.restart(error)?;
        let restart = restart?;
        self.start = Some(Box::new(|event_loop| restart.run(event_loop, start)));
        if !is_suspended && !event_loop.exiting() {
            self.start(event_loop)?;
        }
        Ok(())
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: A::Error) {
        // iOS ignores an exit, so the app is dropped here to make sure that it stops.
        self.exiting(event_loop);
        if cfg!(target_os = "ios") {
            log::error!("the app has stopped on an error, which `run` cannot return on iOS");
        }
        self.outcome = Err(error);
        event_loop.exit();
    }
}

fn is_wayland(event_loop: &impl HasDisplayHandle) -> bool {
    let display = event_loop.display_handle().map(|display| display.as_raw());
    matches!(display, Ok(RawDisplayHandle::Wayland(_)))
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

    fn new_events(&mut self, _: &ActiveEventLoop, _: StartCause) {
        self.running.iter_mut().for_each(Running::begin_events);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.with_running(event_loop, |running| running.draw_if_due(event_loop));
        self.with_running(event_loop, |running| running.tick(event_loop));
        let wake_at = self.running.as_ref().and_then(Running::wake_at);
        event_loop.set_control_flow(wake_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // A surface or a window must be destroyed while the display is still connected.
        self.running = None;
        self.start = None;
    }
}
