//! Sets up again on the same window, after a lost device or because the app has asked to.

use super::lent_loop;
use crate::{
    Builder, Error, NoSurface, Presenter, Result, WithSurface,
    plan::restart::{Losses, next_try},
};
use std::{
    error::Error as StdError,
    iter::successors,
    sync::{Arc, Weak},
    thread,
    time::Instant,
};
use vulkano::swapchain::Swapchain;
use winit::{event_loop::ActiveEventLoop, window::Window};

const IMAGES_HELD: &str = "the app still holds images of the old swapchain, and many drivers allow \
    a window only one. Drop its framebuffers, views and descriptor sets before setting up again";

/// What an app keeps from one device to the next: the window, and a record of any lost devices.
///
/// The closure that [`App::restart`](crate::App::restart) returns is given one, and an app with its
/// own loop calls [`new`](Self::new). The [recipe](crate::recipes::lost_device) shows both, and
/// says which GPU is used next.
#[derive(Debug)]
#[must_use = "nothing is set up until `set_up` is called"]
#[doc(alias = "VK_ERROR_DEVICE_LOST")]
pub struct Restart {
    window: Arc<Window>,
    is_transparent: bool,
    was_shown: bool,
    old_gpu: String,
    has_hung: bool,
    old_swapchain: Weak<Swapchain>,
    cause: Cause,
}

#[derive(Debug)]
enum Cause {
    /// The device was lost, and is the last of these losses.
    Loss(Losses),
    /// The app has asked. Any earlier losses are only handed on to the new presenter.
    Request(Option<Losses>),
}

impl Restart {
    /// Drops a presenter whose device is lost or [has hung](Error::GpuHung), and keeps its window
    /// open.
    ///
    /// # Errors
    ///
    /// - [`CannotRestart`](Error::CannotRestart) at the eighth loss in a row.
    /// - [`Window`](Error::Window) if the presenter is not for a winit 0.30 window.
    pub fn new(mut presenter: Presenter) -> Result<Self> {
        let losses = Losses::after(presenter.losses.take(), presenter.gpu(), Instant::now());
        let reason_to_give_up = losses.reason_to_give_up();
        let restart = Self::leaving(presenter, Cause::Loss(losses))?;
        match reason_to_give_up {
            Some(reason) => Err(restart.giving_up(&reason)),
            None => Ok(restart),
        }
    }

    /// Makes a new instance from `builder` and a new surface on the window, and gives them to
    /// `finish`, which makes the rest of the builder's calls and then the app's resources.
    ///
    /// A GPU is away for a moment while it resets. So if anything fails after a lost device, this
    /// pauses and tries again, and blocks meanwhile. The last try starts after 6 seconds. A restart
    /// that the app has [asked for](crate::Control::restart) is tried only once.
    ///
    /// # Errors
    ///
    /// [`CannotRestart`](Error::CannotRestart), if the app still holds an image of the old
    /// swapchain, if the new devices are lost too, or if every try fails. In the last case it
    /// quotes the last failure.
    pub fn set_up<T, E: Into<Box<dyn StdError>>>(
        mut self,
        builder: Builder<NoSurface>,
        mut finish: impl FnMut(Builder<WithSurface>) -> Result<(T, Presenter), E>,
    ) -> Result<(T, Presenter)> {
        // A GPU that has hung may still be using its swapchain, so the presenter has leaked that.
        if !self.has_hung && self.old_swapchain.strong_count() > 0 {
            return Err(self.giving_up(IMAGES_HELD));
        }
        if let Cause::Loss(_) = self.cause {
            log::warn!("{} on {}; setting up again", self.what_happened(), self.old_gpu);
        }
        let first_try = Instant::now();
        loop {
            let waited = first_try.elapsed();
            let builder = builder.clone().surface(self.window.clone()).map(|builder| {
                let builder = builder.transparent(self.is_transparent);
                match &self.cause {
                    Cause::Loss(losses) => {
                        builder.require(losses.requirements(waited)).with_one_device_for_each_gpu()
                    }
                    Cause::Request(_) => builder,
                }
            });
            let failure: Box<dyn StdError> = match builder.map(&mut finish) {
                Ok(Ok((made, mut presenter))) => {
                    presenter.losses = self.losses();
                    if self.was_shown {
                        presenter.surface().set_was_shown();
                    }
                    return Ok((made, presenter));
                }
                Ok(Err(error)) => error.into(),
                Err(error) => error.into(),
            };
            let causes = || successors(Some(&*failure), |&cause| cause.source());
            let words = causes().map(ToString::to_string).collect::<Vec<_>>().join("\ncaused by: ");
            let Cause::Loss(losses) = &mut self.cause else { return Err(self.giving_up(&words)) };
            if let Some(failure) = causes().find_map(|cause| cause.downcast_ref()) {
                losses.add_those_in(failure);
            }
            if let Some(reason) = losses.reason_to_give_up() {
                return Err(self.giving_up(&reason));
            }
            let Some(next) = next_try(waited) else { return Err(self.giving_up(&words)) };
            log::info!("setting up will be tried again, because {words}");
            thread::sleep(next.saturating_sub(first_try.elapsed()));
        }
    }

    /// Calls `start` with this restart and with winit's event loop, for an app whose set-up needs
    /// the loop, as egui's does. The [recipe](crate::recipes::lost_device#the-event-loop) shows it.
    ///
    /// # Errors
    ///
    /// - The error from `start`.
    /// - [`InvalidSetting`](Error::InvalidSetting) if it is called anywhere but in the closure that
    ///   [`App::restart`](crate::App::restart) returned. An app with its own loop has the loop at
    ///   hand, and has no need of this.
    pub fn with_event_loop<T, E: From<Error>>(
        self,
        start: impl FnOnce(Self, &ActiveEventLoop) -> Result<T, E>,
    ) -> Result<T, E> {
        lent_loop::with(|event_loop| start(self, event_loop)).unwrap_or_else(|| {
            let problem = "only the closure that `App::restart` returns can reach `run`'s loop";
            Err(Error::invalid("the call to `with_event_loop`", problem).into())
        })
    }

    /// Drops a presenter whose device still works, and keeps its window open.
    pub(super) fn requested(mut presenter: Presenter) -> Result<Self> {
        let earlier_losses = presenter.losses.take();
        Self::leaving(presenter, Cause::Request(earlier_losses))
    }

    /// Calls the app's closure. The losses stay counted even if the closure makes its presenter
    /// without `set_up`.
    pub(super) fn run<A, E>(
        self,
        event_loop: &ActiveEventLoop,
        start: impl FnOnce(Self) -> Result<(A, Presenter), E>,
    ) -> Result<(A, Presenter), E> {
        let losses = self.losses();
        let (app, mut presenter) = lent_loop::lend(event_loop, || start(self))?;
        presenter.losses = presenter.losses.take().or(losses);
        Ok((app, presenter))
    }

    fn leaving(presenter: Presenter, cause: Cause) -> Result<Self> {
        let not_winit = || Error::Window("a restart needs a winit 0.30 window".into());
        let surface = presenter.surface();
        let restart = Self {
            window: presenter.window().ok_or_else(not_winit)?.clone(),
            is_transparent: surface.is_transparent(),
            was_shown: surface.was_shown(),
            has_hung: presenter.has_hung(),
            old_gpu: presenter.gpu().name().into(),
            old_swapchain: surface
                .active_swapchain()
                .as_ref()
                .map_or_else(Weak::new, Arc::downgrade),
            cause,
        };
        // Android allows a window one surface, and the app may keep its old `Ready` for a while.
        surface.release();
        Ok(restart)
    }

    fn losses(&self) -> Option<Losses> {
        match &self.cause {
            Cause::Loss(losses) => Some(losses.clone()),
            Cause::Request(earlier_losses) => earlier_losses.clone(),
        }
    }

    fn what_happened(&self) -> &'static str {
        if self.has_hung { "the device hung" } else { "the device was lost" }
    }

    fn giving_up(&self, reason: &str) -> Error {
        let problem = match self.cause {
            Cause::Loss(_) => format!("{}, and {reason}", self.what_happened()),
            Cause::Request(_) => reason.into(),
        };
        Error::CannotRestart { gpu: self.old_gpu.clone(), problem }
    }
}
