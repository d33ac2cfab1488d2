//! Sets up again on the same window, after a lost device.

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
use winit::window::Window;

const IMAGES_HELD: &str = "it still holds images of the old swapchain, and many drivers allow a \
    window only one. Drop its framebuffers, views and descriptor sets before setting up again";

/// What is left after a lost device: the window, and a record of the losses so far.
///
/// [`App::restart`](crate::App::restart) leads to one, and an app with its own loop calls
/// [`new`](Self::new). The [recipe](crate::recipes::lost_device) shows both, and says which GPU is
/// used next.
#[derive(Debug)]
#[must_use = "nothing is set up until `set_up` is called"]
#[doc(alias = "VK_ERROR_DEVICE_LOST")]
pub struct Restart {
    window: Arc<Window>,
    is_transparent: bool,
    old_swapchain: Weak<Swapchain>,
    losses: Losses,
}

impl Restart {
    /// Drops a presenter whose device is lost, and keeps its window open.
    ///
    /// # Errors
    ///
    /// - [`CannotRestart`](Error::CannotRestart) at the eighth loss in a row.
    /// - [`Window`](Error::Window) if the presenter is not for a winit 0.30 window.
    pub fn new(mut presenter: Presenter) -> Result<Self> {
        let not_winit = || Error::Window("a restart needs a winit 0.30 window".into());
        let losses = Losses::after(presenter.losses.take(), presenter.gpu(), Instant::now());
        let surface = presenter.surface();
        let restart = Self {
            window: presenter.window().ok_or_else(not_winit)?.clone(),
            is_transparent: surface.is_transparent(),
            old_swapchain: surface
                .active_swapchain()
                .as_ref()
                .map_or_else(Weak::new, Arc::downgrade),
            losses,
        };
        // Android allows a window one surface, and the app may keep its old `Ready` for a while.
        surface.release();
        restart.check_losses()?;
        Ok(restart)
    }

    /// Makes a new instance from `builder` and a new surface on the window, and gives them to
    /// `finish`, which holds the rest of the chain and makes the app's resources.
    ///
    /// A GPU is away for a moment while it resets. So if anything fails, this pauses and tries again,
    /// and blocks meanwhile. The last try starts after 6 seconds.
    ///
    /// # Errors
    ///
    /// [`CannotRestart`](Error::CannotRestart), if the app still holds an image of the old
    /// swapchain, if the new devices are lost too, or if every try fails. Then it quotes the last
    /// failure.
    pub fn set_up<T, E: Into<Box<dyn StdError>>>(
        mut self,
        builder: Builder<NoSurface>,
        mut finish: impl FnMut(Builder<WithSurface>) -> Result<(T, Presenter), E>,
    ) -> Result<(T, Presenter)> {
        if self.old_swapchain.strong_count() > 0 {
            return Err(self.giving_up(IMAGES_HELD.into()));
        }
        log::warn!("the device was lost on {:?}; setting up again", self.losses.last_gpu());
        let first_try = Instant::now();
        loop {
            let waited = first_try.elapsed();
            let builder = builder.clone().surface(self.window.clone()).map(|builder| {
                builder.transparent(self.is_transparent).require(self.losses.requirements(waited))
            });
            let failure: Box<dyn StdError> = match builder.map(&mut finish) {
                Ok(Ok((made, mut presenter))) => {
                    presenter.losses = Some(self.losses);
                    return Ok((made, presenter));
                }
                Ok(Err(error)) => error.into(),
                Err(error) => error.into(),
            };
            let causes = || successors(Some(&*failure), |&cause| cause.source());
            if let Some(failure) = causes().find_map(|cause| cause.downcast_ref()) {
                self.losses.add_those_in(failure);
            }
            self.check_losses()?;
            let words = causes().map(ToString::to_string).collect::<Vec<_>>().join("\ncaused by: ");
            let Some(next) = next_try(waited) else { return Err(self.giving_up(words)) };
            log::info!("setting up will be tried again, because {words}");
            thread::sleep(next.saturating_sub(first_try.elapsed()));
        }
    }

    /// Keeps the losses counted, even if `start` makes its presenter without `set_up`.
    pub(super) fn run<A, E>(
        self,
        start: impl FnOnce(Self) -> Result<(A, Presenter), E>,
    ) -> Result<(A, Presenter), E> {
        let losses = self.losses.clone();
        let (app, mut presenter) = start(self)?;
        presenter.losses.get_or_insert(losses);
        Ok((app, presenter))
    }

    fn check_losses(&self) -> Result<()> {
        self.losses.reason_to_give_up().map_or(Ok(()), |problem| Err(self.giving_up(problem)))
    }

    fn giving_up(&self, problem: String) -> Error {
        Error::CannotRestart { gpu: self.losses.last_gpu().name().into(), problem }
    }
}
