//! What an app gives the loop, and what it may do from inside.

use super::Restart;
use crate::{Error, Frame, Presenter};
use std::{task::Waker, time::Instant};
use vulkano::sync::GpuFuture;
use winit::{
    event::{DeviceEvent, WindowEvent},
    event_loop::ActiveEventLoop,
    window::Window,
};

/// An app with one window, for [`run`](crate::run).
///
/// Every app writes [`render`](Self::render). The other hooks are optional, and the `fly` example
/// uses most of them.
///
/// | To | Use |
/// |---|---|
/// | hear the window's events | [`event`](Self::event) |
/// | hear raw mouse motion | [`device_event`](Self::device_event) |
/// | draw only when something changes | [`is_animating`](Self::is_animating) |
/// | run a simulation, a timer or a frame cap | [`tick`](Self::tick) |
/// | hear from another thread | [`Control::waker`] |
/// | ask before closing | [`Control::keep_open`] |
/// | keep framebuffers of your own | [`release_images`](Self::release_images) |
/// | outlive a lost device | [`restart`](Self::restart) |
/// | move to another GPU | [`Control::restart`] |
pub trait App {
    /// The app's own error type. An error ends the loop and comes out of `run`, unless the app
    /// [restarts](Self::restart).
    ///
    /// `Box<dyn std::error::Error>` is the usual choice, because `?` turns both vkstage's errors
    /// and vulkano's into it.
    type Error: From<Error>;

    /// Records one frame's commands in `frame`. The loop then presents the frame.
    ///
    /// It is not called while the window is minimised or the app is suspended. [`run`](crate::run)
    /// says what happens while the window is hidden in other ways.
    ///
    /// # Errors
    ///
    /// The default returns [`NothingToRender`](Error::NothingToRender), so that an app which has
    /// left this hook out is told so.
    fn render(&mut self, frame: &Frame, control: &mut Control<'_>) -> Result<(), Self::Error> {
        let _ = (frame, control);
        Err(Error::NothingToRender.into())
    }

    /// Takes the place of [`render`](Self::render) in an app that presents
    /// [chains of vulkano's futures](crate::chains). The default calls `render`.
    fn draw(
        &mut self,
        frame: Frame,
        control: &mut Control<'_>,
    ) -> Result<impl GpuFuture + 'static, Self::Error> {
        self.render(&frame, control)?;
        Ok(frame)
    }

    /// Sees each of the window's events, after the presenter has seen it and before any drawing
    /// that the event causes. A `RedrawRequested` comes before each frame, even one that winit did
    /// not ask for.
    ///
    /// After `CloseRequested`, the loop ends unless this has called [`Control::keep_open`].
    fn event(&mut self, event: &WindowEvent, control: &mut Control<'_>) -> Result<(), Self::Error> {
        let _ = (event, control);
        Ok(())
    }

    /// Sees raw input that belongs to no window, such as the mouse's motion for a camera. By
    /// winit's default, such input comes only while the window has the focus.
    fn device_event(
        &mut self,
        event: &DeviceEvent,
        control: &mut Control<'_>,
    ) -> Result<(), Self::Error> {
        let _ = (event, control);
        Ok(())
    }

    /// Does work that needs no frame, and returns when it is next due. The default is never.
    ///
    /// It is called before the first frame, at the time that it last returned, after a
    /// [wake-up](Control::waker), and after each batch of events. A call therefore does not mean
    /// that the time has come, so check the clock. Ticks go on while the window is minimised or the
    /// app is suspended. They share a thread with drawing, so a slow frame makes them late.
    ///
    /// This caps the frame rate at 50, and sleeps in between:
    ///
    /// ```
    /// use std::error::Error;
    /// use std::time::{Duration, Instant};
    /// use vkstage::{App, Control, Frame};
    ///
    /// type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
    ///
    /// struct Capped {
    ///     next_frame: Instant,
    /// }
    ///
    /// impl App for Capped {
    ///     type Error = Box<dyn Error>;
    ///
    ///     fn tick(&mut self, control: &mut Control) -> Result<Option<Instant>> {
    ///         let now = Instant::now();
    ///         if now >= self.next_frame {
    ///             self.next_frame = now + Duration::from_millis(20);
    ///             control.window().request_redraw();
    ///         }
    ///         Ok(Some(self.next_frame))
    ///     }
    ///
    ///     fn is_animating(&self) -> bool {
    ///         false
    ///     }
    ///
    ///     fn render(&mut self, frame: &Frame, control: &mut Control) -> Result {
    ///         # if control.presenter().presented_count() == 10 { control.exit() }
    ///         let commands = frame.record()?;
    ///         Ok(())
    ///     }
    /// }
    /// # vkstage::run(|event_loop| {
    /// #     let builder = vkstage::Builder::new("Hello").window(event_loop, Default::default())?;
    /// #     let (_, presenter) = builder.select()?.build_with_presenter(Default::default())?;
    /// #     Ok((Capped { next_frame: Instant::now() }, presenter))
    /// # })?;
    /// # Ok::<(), Box<dyn Error>>(())
    /// ```
    fn tick(&mut self, control: &mut Control<'_>) -> Result<Option<Instant>, Self::Error> {
        let _ = control;
        Ok(None)
    }

    /// Whether to draw all the time, which is the default. The loop asks after each event, tick
    /// and frame.
    ///
    /// While it is false, the loop sleeps until the window needs drawing, or the app calls
    /// [`request_redraw`](Window::request_redraw).
    fn is_animating(&self) -> bool {
        true
    }

    /// Drops whatever holds the surface or a swapchain image: framebuffers, views and descriptor
    /// sets. The presenter drops the values in a [`PerImage`](crate::PerImage) by itself.
    ///
    /// It is called before a suspend, before a lost surface is replaced, and before a
    /// [restart](Self::restart). The next frame has [new images](Frame::images_changed).
    fn release_images(&mut self) {}

    /// Chooses whether to go on after the device is lost or [has hung](Error::GpuHung), or after a
    /// call to [`Control::restart`]. The default gives `error` back, which ends the loop.
    ///
    /// To go on, return a closure that makes the app again with [`Restart::set_up`], and move the
    /// state to keep into that closure. The loop drops the rest of the app before it calls the
    /// closure, so the old swapchain and device are gone before the new ones are made. The
    /// [recipe](crate::recipes::lost_device) has an example.
    ///
    /// After a lost device, `error` is the presenter's error, or whichever error the app returned
    /// once the device was lost. Otherwise it is [`RestartRequested`](Error::RestartRequested).
    #[expect(clippy::type_complexity, reason = "an alias would hide what an app must write")]
    fn restart(
        self,
        error: Self::Error,
    ) -> Result<impl FnOnce(Restart) -> Result<(Self, Presenter), Self::Error>, Self::Error>
    where
        Self: Sized,
    {
        Err::<fn(Restart) -> _, _>(error)
    }
}

/// Gives an [`App`]'s hooks access to the presenter, the window and the loop.
#[derive(Debug)]
pub struct Control<'a> {
    pub(super) presenter: &'a mut Presenter,
    pub(super) window: &'a Window,
    pub(super) event_loop: &'a ActiveEventLoop,
    pub(super) waker: &'a Waker,
    pub(super) keeps_open: bool,
    pub(super) wants_restart: &'a mut bool,
}

impl Control<'_> {
    /// The presenter. Leave `acquire` and `present` to the loop.
    pub fn presenter(&mut self) -> &mut Presenter {
        self.presenter
    }

    /// The window.
    pub fn window(&self) -> &Window {
        self.window
    }

    /// winit's loop, for cursors and monitors. vkstage overwrites the loop's control flow, so to
    /// wake at some time, return that time from [`App::tick`].
    pub fn event_loop(&self) -> &ActiveEventLoop {
        self.event_loop
    }

    /// Wakes the loop from any thread, and has it call [`App::tick`].
    ///
    /// Give a clone to a thread that loads assets, or poll a future with it. Wake-ups that come
    /// close together may share a tick. The waker lasts through restarts, and does nothing once the
    /// loop has ended.
    pub fn waker(&self) -> &Waker {
        self.waker
    }

    /// Refuses the `CloseRequested` that [`App::event`] is handling, and at any other time does
    /// nothing. To close later, call [`exit`](Self::exit).
    pub fn keep_open(&mut self) {
        self.keeps_open = true;
    }

    /// Asks the loop to set the app up again on the same window, as after the player has picked
    /// another GPU.
    ///
    /// A frame that is being drawn is still presented. The loop then calls [`App::restart`] with
    /// [`RestartRequested`](Error::RestartRequested), so an app without that hook ends with that
    /// error. Such a restart does not count as a lost device, and leaves the choice of GPU to the
    /// app. The [GPU menu recipe](crate::recipes::gpu_menu) has an example.
    pub fn restart(&mut self) {
        *self.wants_restart = true;
    }

    /// Ends the loop. A frame that is being drawn is still presented, and is the last.
    pub fn exit(&self) {
        self.event_loop.exit();
    }
}
