//! What an app gives the loop, and what it may do from inside.

use crate::{Error, Frame, Presenter};
use vulkano::sync::GpuFuture;
use winit::{event::WindowEvent, event_loop::ActiveEventLoop, window::Window};

/// An app with one window, for [`run`](crate::run).
pub trait App {
    /// The app's own error type. Any error ends the loop, and comes out of `run`.
    type Error: From<Error>;

    /// Chains one frame's work onto `frame`. The loop presents the result.
    ///
    /// It is not called while the window is minimised or covered, or the app is suspended.
    fn draw(
        &mut self,
        frame: Frame,
        control: &mut Control<'_>,
    ) -> Result<impl GpuFuture + 'static, Self::Error>;

    /// Sees each of the window's events, after the presenter and before any drawing that it causes.
    /// After `CloseRequested`, the loop ends.
    fn event(&mut self, event: &WindowEvent, control: &mut Control<'_>) -> Result<(), Self::Error> {
        let _ = (event, control);
        Ok(())
    }

    /// Whether to draw all the time, which is the default. It is asked after each event and frame.
    ///
    /// Otherwise the loop sleeps until the window needs drawing, or the app calls
    /// [`request_redraw`](Window::request_redraw).
    fn is_animating(&self) -> bool {
        true
    }
}

/// An [`App`]'s way to its presenter, its window and the loop.
#[derive(Debug)]
pub struct Control<'a> {
    presenter: &'a mut Presenter,
    window: &'a Window,
    event_loop: &'a ActiveEventLoop,
}

impl<'a> Control<'a> {
    /// The presenter. Leave `acquire` and `present` to the loop.
    pub fn presenter(&mut self) -> &mut Presenter {
        self.presenter
    }

    /// The window.
    pub fn window(&self) -> &Window {
        self.window
    }

    /// Ends the loop. A frame that is being drawn is still presented, and is the last.
    pub fn exit(&self) {
        self.event_loop.exit();
    }

    pub(super) fn new(
        presenter: &'a mut Presenter,
        window: &'a Window,
        event_loop: &'a ActiveEventLoop,
    ) -> Self {
        Self { presenter, window, event_loop }
    }
}
