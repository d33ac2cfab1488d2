//! No desktop suspends an app, so these send the events themselves. tests/driver has the rest.

use super::{App, Control, event_loop::Handler};
use crate::{Builder, Error, Frame, PresentOptions, Validation};
use std::cell::{OnceCell, RefCell};
use vulkano::sync::GpuFuture;
use winit::{
    application::ApplicationHandler,
    event::WindowEvent,
    event_loop::{ActiveEventLoop, ControlFlow},
    window::Window,
};

/// Notes whether each frame's images were new.
struct Notes<'a>(&'a RefCell<Vec<bool>>);

impl App for Notes<'_> {
    type Error = Error;

    fn draw(
        &mut self,
        frame: Frame,
        _: &mut Control<'_>,
    ) -> Result<impl GpuFuture + 'static, Error> {
        self.0.borrow_mut().push(frame.images_changed());
        Ok(frame)
    }
}

#[test]
fn it_sleeps_with_no_surface_while_suspended_and_resumes_on_the_same_device() {
    testkit::in_event_loop(|event_loop| {
        let (frames, made) = (RefCell::default(), OnceCell::new());
        let mut handler = Handler::new(|event_loop: &ActiveEventLoop| {
            let (ready, presenter) = Builder::new("Test")
                .validation(Validation::Required)
                .window(event_loop, Window::default_attributes())?
                .select()?
                .build_with_presenter(PresentOptions::new())?;
            made.set(ready).unwrap();
            Ok((Notes(&frames), presenter))
        });
        for _ in 0..3 {
            handler.resumed(event_loop);
            let ready = made.get().unwrap();
            let id = ready.window().unwrap().id();
            for _ in 0..2 {
                handler.window_event(event_loop, id, WindowEvent::RedrawRequested);
            }
            assert_eq!(frames.take(), [true, false]);

            handler.suspended(event_loop);
            assert!(ready.surface().is_none());
            handler.window_event(event_loop, id, WindowEvent::RedrawRequested);
            handler.about_to_wait(event_loop);
            assert!(frames.take().is_empty());
            assert_eq!(event_loop.control_flow(), ControlFlow::Wait);
        }
        handler.exiting(event_loop);
        assert_eq!(made.get().unwrap().messages().error_count(), 0);
        Ok(())
    });
}
