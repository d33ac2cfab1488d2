//! An app that has a device: when it draws, ticks and sleeps.

use super::{App, Control, wake::Wakeups};
use crate::{Error, Presenter, plan::window::Pacing};
use std::{mem, sync::Arc, time::Instant};
use vulkano::{Validated, VulkanError, command_buffer::SubmitInfo};
use winit::{
    event::{DeviceEvent, WindowEvent},
    event_loop::ActiveEventLoop,
    window::{Window, WindowId},
};

pub(super) struct Running<A> {
    /// The presenter is dropped before the app, so the GPU has finished with the app's resources by
    /// the time that they are dropped.
    pub presenter: Presenter,
    pub app: A,
    window: Arc<Window>,
    wakeups: Wakeups,
    pacing: Pacing,
    tick_at: Option<Instant>,
    /// The app's last answer to `is_animating`.
    is_animating: bool,
    is_suspended: bool,
    wants_restart: bool,
    saw_device_lost: bool,
}

impl<A: App> Running<A> {
    pub fn new(
        app: A,
        presenter: Presenter,
        pacing: Pacing,
        wakeups: Wakeups,
    ) -> Result<Self, Error> {
        let not_winit = || Error::Window("`run` needs a winit 0.30 window".into());
        Ok(Self {
            window: presenter.window().ok_or_else(not_winit)?.clone(),
            presenter,
            app,
            wakeups,
            pacing,
            tick_at: Some(Instant::now()),
            is_animating: false,
            is_suspended: false,
            wants_restart: false,
            saw_device_lost: false,
        })
    }

    pub fn into_parts(self) -> (A, Presenter) {
        (self.app, self.presenter)
    }

    pub fn window_id(&self) -> WindowId {
        self.window.id()
    }

    pub fn is_suspended(&self) -> bool {
        self.is_suspended
    }

    pub fn wants_restart(&self) -> bool {
        self.wants_restart
    }

    /// When the loop must wake, if no event comes first.
    pub fn wake_at(&self) -> Option<Instant> {
        self.pacing.draw_at().into_iter().chain(self.tick_at).min()
    }

    pub fn resume(&mut self) -> Result<(), A::Error> {
        self.is_suspended = false;
        self.window.request_redraw();
        self.presenter.resume().map_err(|error| self.app_error(error))
    }

    pub fn suspend(&mut self) -> Result<(), A::Error> {
        self.is_suspended = true;
        self.pacing.suspend();
        self.app.release_images();
        self.presenter.suspend().map_err(|error| self.app_error(error))
    }

    pub fn begin_events(&mut self) {
        self.pacing.begin_events();
    }

    pub fn window_event(
        &mut self,
        event_loop: &ActiveEventLoop,
        event: &WindowEvent,
    ) -> Result<(), A::Error> {
        use WindowEvent::{Destroyed, Occluded, RedrawRequested, Resized, ScaleFactorChanged};
        // A tick might ask a destroyed window for its size, and winit panics at that.
        if *event != Destroyed {
            self.tick_if_due(event_loop)?;
        }
        if event_loop.exiting() {
            return Ok(());
        }
        if *event == RedrawRequested && !self.is_suspended {
            self.pacing.saw_redraw_event(Instant::now());
            return self.redraw(event_loop, Window::request_redraw);
        }
        self.presenter.handle_event(event);
        self.tell_app(event_loop, event)?;
        if *event == Destroyed && !event_loop.exiting() {
            return Err(self.app_error(Error::WindowDestroyed));
        }
        if self.is_suspended || event_loop.exiting() {
            return Ok(());
        }
        self.is_animating = self.app.is_animating();
        if matches!(event, Resized(_) | ScaleFactorChanged { .. } | Occluded(false)) {
            self.window.request_redraw();
        }
        self.keep_animating();
        Ok(())
    }

    pub fn device_event(
        &mut self,
        event_loop: &ActiveEventLoop,
        event: &DeviceEvent,
    ) -> Result<(), A::Error> {
        let (app, mut control) = self.split(event_loop);
        app.device_event(event, &mut control)
    }

    pub fn tick(&mut self, event_loop: &ActiveEventLoop) -> Result<(), A::Error> {
        self.wakeups.clear();
        let (app, mut control) = self.split(event_loop);
        self.tick_at = app.tick(&mut control)?;
        // An animation that is under way asks for its own frames.
        let was_animating = mem::replace(&mut self.is_animating, self.app.is_animating());
        if self.is_animating && !was_animating {
            self.window.request_redraw();
        }
        Ok(())
    }

    /// Draws a frame that [`Pacing`] wants, for which no redraw event may come.
    pub fn draw_if_due(&mut self, event_loop: &ActiveEventLoop) -> Result<(), A::Error> {
        if self.pacing.is_due(Instant::now()) {
            self.tick_if_due(event_loop)?;
            if !event_loop.exiting() {
                // A frame that is put off stays due, so there is no need to ask for it again.
                self.redraw(event_loop, |_| {})?;
            }
        }
        Ok(())
    }

    /// Whether the device is lost, or its GPU has hung.
    ///
    /// The app's own call may be the first to meet the loss, and the loop cannot look inside the
    /// app's errors. So this also asks the driver, in a way that does not wait for the GPU.
    pub fn has_lost_its_device(&self) -> bool {
        let queue = self.presenter.present_queue();
        // MoltenVK looks at the device once for each batch (`MVKQueue::submit`), so it answers a
        // submission of no batches with success even when the device is lost.
        let empty_batch = [SubmitInfo::default()];
        // SAFETY: an empty batch uses no resource or semaphore, and there is no fence.
        let ask = || queue.with(|mut queue| unsafe { queue.submit(&empty_batch, None) });
        self.saw_device_lost
            || self.presenter.has_hung()
            || matches!(ask(), Err(Validated::Error(VulkanError::DeviceLost)))
    }

    /// Windows does not call `about_to_wait` while a window is dragged, so ticks also come from the
    /// window's events.
    fn tick_if_due(&mut self, event_loop: &ActiveEventLoop) -> Result<(), A::Error> {
        if self.tick_at.is_some_and(|at| at <= Instant::now()) || self.wakeups.is_pending() {
            self.tick(event_loop)?;
        }
        Ok(())
    }

    /// Waits for a frame, and has the app draw it. If the wait was long, this calls `ask_again` and
    /// returns instead, so that the app hears the newest input before it draws.
    fn redraw(
        &mut self,
        event_loop: &ActiveEventLoop,
        ask_again: fn(&Window),
    ) -> Result<(), A::Error> {
        let began = Instant::now();
        self.presenter.handle_event(&WindowEvent::RedrawRequested);
        let waited = self.presenter.wait_for_frame_releasing(&mut || self.app.release_images());
        let has_frame = waited.map_err(|error| self.app_error(error))?;
        if has_frame && self.pacing.puts_off(began.elapsed()) {
            ask_again(&self.window);
            return Ok(());
        }

        self.tell_app(event_loop, &WindowEvent::RedrawRequested)?;
        if event_loop.exiting() {
            return Ok(());
        }
        if has_frame {
            self.draw(event_loop)?;
        }
        self.is_animating = self.app.is_animating();
        let (retry_at, mode) = (self.presenter.retry_at(), self.presenter.present_mode());
        self.pacing.drew(retry_at, self.is_animating, mode, Instant::now());
        self.keep_animating();
        Ok(())
    }

    fn draw(&mut self, event_loop: &ActiveEventLoop) -> Result<(), A::Error> {
        let frame = self.presenter.acquire_releasing(&mut || self.app.release_images());
        if let Some(frame) = frame.map_err(|error| self.app_error(error))? {
            let (app, mut control) = self.split(event_loop);
            let work = app.draw(frame, &mut control)?;
            self.presenter.present(work).map_err(|error| self.app_error(error))?;
        }
        Ok(())
    }

    /// While frames are not being shown, the presenter's retries take the place of redraw events.
    fn keep_animating(&self) {
        if self.is_animating && self.presenter.retry_at().is_none() {
            self.window.request_redraw();
        }
    }

    fn tell_app(
        &mut self,
        event_loop: &ActiveEventLoop,
        event: &WindowEvent,
    ) -> Result<(), A::Error> {
        let (app, mut control) = self.split(event_loop);
        app.event(event, &mut control)?;
        if *event == WindowEvent::CloseRequested && !control.keeps_open {
            event_loop.exit();
        }
        Ok(())
    }

    fn split<'a>(&'a mut self, event_loop: &'a ActiveEventLoop) -> (&'a mut A, Control<'a>) {
        let Self { app, presenter, window, wakeups, wants_restart, .. } = self;
        let waker = &wakeups.waker;
        (app, Control { presenter, window, event_loop, waker, keeps_open: false, wants_restart })
    }

    /// Turns one of vkstage's errors into the app's type, after a last look at it.
    fn app_error(&mut self, error: Error) -> A::Error {
        self.saw_device_lost |= matches!(error, Error::DeviceLost(_));
        // Whichever call is the first to meet a destroyed window, the window is the true cause.
        let error =
            if self.presenter.surface().is_destroyed() { Error::WindowDestroyed } else { error };
        if cfg!(target_os = "ios") {
            log::error!("{error:?}");
        }
        error.into()
    }
}
