//! An app that follows a script.

use super::user::{Record, User};
use crate::support::*;
use std::{
    cell::Cell,
    rc::Rc,
    sync::{Arc, Mutex},
    thread,
    time::Instant,
};
use testkit::Driver;
use vkstage::{
    App, Builder, Control, Error, Frame, NoSurface, PresentOptions, Ready,
    vulkano::command_buffer::ClearColorImageInfo,
    winit::{
        dpi::{PhysicalPosition, PhysicalSize},
        event::{DeviceEvent, WindowEvent},
        event_loop::EventLoop,
        platform::x11::EventLoopBuilderExtX11,
        window::{Window, WindowAttributes},
    },
};

pub const SMALL: [u32; 2] = [320, 200];

pub fn small() -> WindowAttributes {
    Window::default_attributes()
        .with_position(PhysicalPosition::new(0, 0))
        .with_inner_size(PhysicalSize::<u32>::from(SMALL))
        // weston 10's software renderer can crash when winit's title bar grows.
        .with_decorations(false)
}

pub fn event_loop() -> EventLoop<()> {
    // X11's `with_any_thread` applies to Wayland too.
    vkstage::event_loop_builder().unwrap().with_any_thread(true).build().unwrap()
}

#[derive(Debug)]
pub enum Failure {
    Own(&'static str),
    Vkstage(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Vkstage(error)
    }
}

type Step = Result<(), Failure>;
/// It is given the number of the frame, from 1.
type OnDraw<'a> = Box<dyn FnMut(usize, &mut Control<'_>) -> Step + 'a>;
type OnEvent<'a> = Box<dyn FnMut(&WindowEvent, &mut Control<'_>) -> Step + 'a>;
type OnTick<'a> = Box<dyn FnMut(&mut Control<'_>) -> Result<Option<Instant>, Failure> + 'a>;

/// What an app does besides clearing its window, and what its user does.
pub struct Script<'a> {
    driver: Option<&'a Driver>,
    on_draw: OnDraw<'a>,
    on_event: OnEvent<'a>,
    on_tick: OnTick<'a>,
    pub is_animating: Rc<Cell<bool>>,
    window: WindowAttributes,
    options: PresentOptions,
    other_window: Option<WindowAttributes>,
    user: fn(&User),
    record: Arc<Mutex<Record>>,
}

impl<'a> Script<'a> {
    pub fn new() -> Self {
        Self {
            driver: None,
            on_draw: Box::new(|_, _| Ok(())),
            on_event: Box::new(|_, _| Ok(())),
            on_tick: Box::new(|_| Ok(None)),
            is_animating: Rc::new(Cell::new(true)),
            window: small(),
            options: options(),
            other_window: None,
            user: |_| {},
            record: Arc::default(),
        }
    }

    pub fn on(driver: &'a Driver) -> Self {
        Self { driver: Some(driver), ..Self::new() }
    }

    pub fn on_draw(self, hook: impl FnMut(usize, &mut Control<'_>) -> Step + 'a) -> Self {
        Self { on_draw: Box::new(hook), ..self }
    }

    pub fn on_event(self, hook: impl FnMut(&WindowEvent, &mut Control<'_>) -> Step + 'a) -> Self {
        Self { on_event: Box::new(hook), ..self }
    }

    pub fn on_tick(
        self,
        hook: impl FnMut(&mut Control<'_>) -> Result<Option<Instant>, Failure> + 'a,
    ) -> Self {
        Self { on_tick: Box::new(hook), ..self }
    }

    pub fn on_request(self) -> Self {
        self.is_animating.set(false);
        self
    }

    pub fn with_window(self, window: WindowAttributes) -> Self {
        Self { window, ..self }
    }

    pub fn with_options(self, options: PresentOptions) -> Self {
        Self { options, ..self }
    }

    pub fn with_other_window(self, attributes: WindowAttributes) -> Self {
        Self { other_window: Some(attributes), ..self }
    }

    pub fn with_user(self, user: fn(&User)) -> Self {
        Self { user, ..self }
    }

    fn builder(&self) -> Builder<NoSurface> {
        match self.driver {
            Some(driver) => validated().library(driver.library()),
            None => validated(),
        }
    }

    /// Also checks that the user got to the end, with no validation error and nothing left alive.
    pub fn run(mut self) -> Result<Record, Failure> {
        let (builder, record) = (self.builder(), self.record.clone());
        let messages = builder.messages().clone();
        let mut started = None;
        let outcome = vkstage::run_with(event_loop(), |event_loop| {
            let selected = builder.window(event_loop, self.window.clone())?.select()?;
            let (ready, presenter) = selected.build_with_presenter(self.options.clone())?;
            let other = self.other_window.take().map(|a| event_loop.create_window(a).unwrap());
            let window = Arc::downgrade(presenter.window().unwrap());
            let user = User { window, other, record: record.clone() };
            let play = self.user;
            started = Some((thread::spawn(move || play(&user)), Arc::downgrade(ready.instance())));
            Ok((Scripted { _ready: ready, script: self }, presenter))
        });
        let (user, instance) = started.unwrap();
        user.join().unwrap();
        assert_eq!(instance.strong_count(), 0, "something still holds the instance");
        assert_valid(&messages);
        outcome.map(|()| record.lock().unwrap().clone())
    }
}

pub struct Scripted<'a> {
    pub _ready: Ready,
    pub script: Script<'a>,
}

impl App for Scripted<'_> {
    type Error = Failure;

    fn render(&mut self, frame: &Frame, control: &mut Control<'_>) -> Step {
        let mut record = self.script.record.lock().unwrap();
        assert_eq!(record.events.last(), Some(&WindowEvent::RedrawRequested));
        record.extents.push(frame.extent());
        (self.script.on_draw)(record.frames(), control)?;
        frame
            .record()?
            .clear_color_image(ClearColorImageInfo::image(frame.image().clone()))
            .unwrap();
        Ok(())
    }

    fn event(&mut self, event: &WindowEvent, control: &mut Control<'_>) -> Step {
        self.script.record.lock().unwrap().events.push(event.clone());
        (self.script.on_event)(event, control)
    }

    fn device_event(&mut self, event: &DeviceEvent, _: &mut Control<'_>) -> Step {
        self.script.record.lock().unwrap().device_events.push(event.clone());
        Ok(())
    }

    fn tick(&mut self, control: &mut Control<'_>) -> Result<Option<Instant>, Failure> {
        let mut record = self.script.record.lock().unwrap();
        record.ticks += 1;
        record.waker.get_or_insert_with(|| control.waker().clone());
        if record.must_exit {
            control.exit();
        }
        (self.script.on_tick)(control)
    }

    fn is_animating(&self) -> bool {
        self.script.is_animating.get()
    }
}
