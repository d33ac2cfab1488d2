//! An app that has a device: when it draws, ticks and sleeps.

use super::{App, Control, wake::Wakeups};
use crate::{Error, Presenter};
use std::{sync::Arc, time::Instant};
use vulkano::{Validated, VulkanError};
use winit::{
    event::{DeviceEvent, WindowEvent},
    event_loop::ActiveEventLoop,
    window::{Window, WindowId},
};

pub(super) struct Running<A> {
    /// Before the app, so that the GPU has finished with the app's things when they are dropped.
    pub presenter: Presenter,
    app: A,
    window: Arc<Window>,
    wakeups: Wakeups,
    /// When to try again a frame that was not shown.
    retry_at: Option<Instant>,
    tick_at: Option<Instant>,
    /// What the app last said.
    is_animating: bool,
    is_suspended: bool,
    saw_device_lost: bool,
}

impl<A: App> Running<A> {
    pub fn new(app: A, presenter: Presenter, wakeups: Wakeups) -> Result<Self, Error> {
        let not_winit = || Error::Window("`run` needs a winit 0.30 window".into());
        Ok(Self {
            window: presenter.window().ok_or_else(not_winit)?.clone(),
            presenter,
            app,
            wakeups,
            retry_at: None,
            tick_at: Some(Instant::now()),
            is_animating: false,
            is_suspended: false,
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

    /// When the loop must wake, if no event comes first.
    pub fn wake_at(&self) -> Option<Instant> {
        self.retry_at.into_iter().chain(self.tick_at).min()
    }

    pub fn draw_at_once(&mut self) {
        self.retry_at = Some(Instant::now());
    }

    pub fn resume(&mut self) -> Result<(), A::Error> {
        self.is_suspended = false;
        self.window.request_redraw();
        self.presenter.resume().map_err(|error| self.noted(error))
    }

    pub fn suspend(&mut self) -> Result<(), A::Error> {
        self.is_suspended = true;
        self.retry_at = None;
        self.app.release_images();
        self.presenter.suspend().map_err(|error| self.noted(error))
    }

    pub fn window_event(
        &mut self,
        event_loop: &ActiveEventLoop,
        event: &WindowEvent,
    ) -> Result<(), A::Error> {
        use WindowEvent::{CloseRequested, Occluded, RedrawRequested, Resized, ScaleFactorChanged};
        // Windows does not call `about_to_wait` while a window is dragged, so ticks and the next
        // redraw come from here too.
        if is_due(self.tick_at) || self.wakeups.is_pending() {
            self.tick(event_loop)?;
            if event_loop.exiting() {
                return Ok(());
            }
        }
        self.presenter.handle_event(event);
        let (app, mut control) = self.split(event_loop);
        app.event(event, &mut control)?;
        if *event == CloseRequested && !control.keeps_open {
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
        self.is_animating = self.app.is_animating();
        if self.is_animating && self.retry_at.is_none() {
            self.window.request_redraw();
        }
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
        let was_animating = std::mem::replace(&mut self.is_animating, self.app.is_animating());
        if self.is_animating && !was_animating {
            self.window.request_redraw();
        }
        Ok(())
    }

    pub fn retry_if_due(&mut self, event_loop: &ActiveEventLoop) -> Result<(), A::Error> {
        // Not by `request_redraw`: Wayland holds that back after a present that failed.
        if is_due(self.retry_at) {
            self.window_event(event_loop, &WindowEvent::RedrawRequested)?;
        }
        Ok(())
    }

    /// The app's own call may be the first to meet the loss, and its errors cannot be read. So this
    /// also asks the driver, in a way that does not wait for the GPU.
    pub fn has_lost_its_device(&self) -> bool {
        let queue = self.presenter.present_queue();
        // SAFETY: an empty submission uses no resource, semaphore or fence.
        let ask = || queue.with(|mut queue| unsafe { queue.submit(&[], None) });
        self.saw_device_lost || matches!(ask(), Err(Validated::Error(VulkanError::DeviceLost)))
    }

    fn draw(&mut self, event_loop: &ActiveEventLoop) -> Result<(), A::Error> {
        let frame = self.presenter.acquire_releasing(&mut || self.app.release_images());
        if let Some(frame) = frame.map_err(|error| self.noted(error))? {
            let (app, mut control) = self.split(event_loop);
            let work = app.draw(frame, &mut control)?;
            self.presenter.present(work).map_err(|error| self.noted(error))?;
        }
        self.retry_at = self.presenter.retry_at();
        Ok(())
    }

    fn split<'a>(&'a mut self, event_loop: &'a ActiveEventLoop) -> (&'a mut A, Control<'a>) {
        let Self { app, presenter, window, wakeups, .. } = self;
        let waker = &wakeups.waker;
        (app, Control { presenter, window, event_loop, waker, keeps_open: false })
    }

    /// Makes the presenter's error the app's.
    fn noted(&mut self, error: Error) -> A::Error {
        self.saw_device_lost |= matches!(error, Error::DeviceLost(_));
        error.into()
    }
}

fn is_due(time: Option<Instant>) -> bool {
    time.is_some_and(|time| time <= Instant::now())
}
