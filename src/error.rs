//! The one error type.

use crate::{CallError, Reason, Report, call::Quoted};
use std::{
    error::Error as _,
    fmt,
    sync::{Mutex, PoisonError},
    time::Duration,
};
use vulkano::{LoadingError, VulkanError};
use winit::error::EventLoopError;

/// A result whose error is vkstage's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a step failed.
///
/// Where the machine is at fault, as when no GPU fits, the message is meant for the person running the
/// app. Where the app has misused the crate, it is meant for the programmer.
///
/// When start-up fails, the message also names what on the machine may be behind it: the implicit
/// layers that are loaded, such as overlays, and the loader's variables that are set.
///
/// `Debug` prints the message and its causes, so returning it from `main` reads well. winit's
/// `EventLoopError` converts into it, so `EventLoop::new()?` explains a missing display.
///
/// ```
/// use vkstage::{Builder, Error, Layer};
///
/// let error = Builder::new("Hello").require(Layer::named("VK_LAYER_absent")).probe().unwrap_err();
/// assert!(matches!(&error, Error::MissingLayers { names, .. } if names == &["VK_LAYER_absent"]));
/// ```
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system's Vulkan library could not be loaded.
    ///
    /// The message lists the places that were tried, with the system's answer for each.
    #[error(
        "the Vulkan loader was not found: install it (libvulkan1 on Debian and Ubuntu, the GPU's \
         driver on Windows, the Vulkan SDK or MoltenVK on macOS){}",
        NO_LOADER_CAUSE
    )]
    NoLoader(#[source] Box<dyn std::error::Error + Send + Sync>),

    /// There is a loader, but no driver that loads.
    ///
    /// The message quotes the loader's errors, and names the variables that can hide a driver, from
    /// the last set-up in this process that ended so.
    #[error(
        "no Vulkan driver was found: install the GPU's driver (mesa-vulkan-drivers on Debian and \
         Ubuntu){}",
        NO_DRIVER_CAUSE
    )]
    NoDriver,

    /// There is a driver, but it reports no GPU. The GPU's own driver may be another, which does
    /// not load.
    ///
    /// The message quotes the loader's errors and its code, and names the layers and variables that
    /// can hide a GPU, from the last set-up in this process that ended so.
    #[error(
        "a Vulkan driver is installed, but it found no GPU: check that the driver is the one for \
         this GPU, and that this user or container may open the GPU (/dev/dri on Linux){}",
        NO_GPU_CAUSE
    )]
    NoGpu,

    /// winit could not reach a display.
    #[error(
        "no display was found: run in a desktop session, and on Linux check DISPLAY or \
         WAYLAND_DISPLAY"
    )]
    NoDisplay(#[source] EventLoopError),

    /// Libraries that winit loads for X11 or Wayland are missing or broken.
    #[error("the window system's libraries do not load: install {}{details}", names.join(", "))]
    #[non_exhaustive]
    MissingLibraries {
        /// The libraries' file names.
        names: Vec<&'static str>,
        /// A line for each, with its package and the system's own words.
        details: String,
    },

    /// The Wayland compositor went away while [`run`](crate::run) was running.
    #[error(
        "the connection to {server} was lost: it has ended, or has refused something that the app \
         or the GPU's driver sent. If this happens again, try another GPU with VKSTAGE_GPU. \
         {gpu_advice}"
    )]
    #[non_exhaustive]
    DisplayLost {
        /// Which kind of server it was.
        server: &'static str,
        /// The GPU that was in use, and another to try if there is one.
        gpu_advice: String,
    },

    /// winit's event loop failed for another reason.
    #[error("the event loop failed")]
    EventLoop(#[source] EventLoopError),

    /// The window could not be opened, or Vulkan cannot draw to its kind of window.
    #[error("the window cannot be used: {0}")]
    Window(String),

    /// Another program destroyed the window while the app was drawing to it.
    #[error("the window was destroyed by another program or by the window system")]
    WindowDestroyed,

    /// The [`App`](crate::App) that was given to [`run`](crate::run) has no code that draws.
    #[error("the app draws nothing: add the method `render` to its `impl App`")]
    NothingToRender,

    /// Required layers are not installed.
    #[error(
        "required Vulkan layers are not installed: {}. Install them (the Khronos ones come with \
         the Vulkan SDK, or vulkan-validationlayers on Debian and Ubuntu){details}",
        names.join(", ")
    )]
    #[non_exhaustive]
    MissingLayers {
        /// The layers' names.
        names: Vec<String>,
        /// A line for each thing on this machine that may have hidden them.
        details: String,
    },

    /// Required layers are listed as installed, but do not load.
    #[error(
        "required Vulkan layers are listed but do not load: {}. Reinstall them{details}",
        names.join(", ")
    )]
    #[non_exhaustive]
    BrokenLayers {
        /// The layers' names.
        names: Vec<String>,
        /// The call that failed.
        source: CallError,
        /// A line for each of the loader's errors, and each variable that may be behind them.
        details: String,
    },

    /// Instance extensions that the app or its window needs are not offered.
    #[error(
        "required instance extensions are missing: {}. Update the GPU's driver and the Vulkan \
         loader{}{}{details}",
        names.join(", "),
        if names.contains(&"VK_KHR_wayland_surface") { TRY_X11 } else { "" },
        Quoted(loader_errors)
    )]
    #[non_exhaustive]
    MissingInstanceExtensions {
        /// The extensions' names, as Vulkan spells them.
        names: Vec<&'static str>,
        /// What the loader gave as errors, such as why the driver that has them does not load.
        loader_errors: Vec<String>,
        /// A line for each thing on this machine that may have hidden them.
        details: String,
    },

    /// The app passed a value that Vulkan cannot take.
    #[error("{setting} is invalid: {problem}")]
    #[non_exhaustive]
    InvalidSetting {
        /// Which value.
        setting: String,
        /// What is wrong with it.
        problem: String,
    },

    /// Every GPU was rejected, or was tried and failed. The report says why for each.
    #[error("no GPU can run this app:\n{}{}", .0, .0.suspects())]
    NoFitGpu(Box<Report>),

    /// The one GPU that may be used is absent or unfit, or failed to start. It was fixed by
    /// `VKSTAGE_GPU`, [`choose`](crate::Builder::choose) or
    /// [`without_fallback`](crate::Builder::without_fallback).
    #[error("the GPU chosen by {choice} is absent or cannot run this app:\n{report}{}", report.suspects())]
    #[non_exhaustive]
    ChosenGpuUnfit {
        /// Who chose it, such as `VKSTAGE_GPU="voodoo"`.
        choice: String,
        /// Every GPU, with its reasons.
        report: Box<Report>,
    },

    /// [`Ready`](crate::Ready) has no such queue.
    #[error("there is no queue for {request}: {problem}")]
    #[non_exhaustive]
    NoSuchQueue {
        /// The request's name, or its selector.
        request: String,
        /// Why not.
        problem: &'static str,
    },

    /// The device cannot present to this window in the way asked for.
    #[error("{gpu} cannot present to this window: {reason}")]
    #[non_exhaustive]
    CannotPresent {
        /// The GPU's name.
        gpu: String,
        /// What it lacks.
        reason: Reason,
    },

    /// The window has a presenter already. Vulkan allows a window one swapchain.
    #[error("this window already has a presenter: drop that one first")]
    WindowInUse,

    /// [`acquire`](crate::Presenter::acquire) was called while the last frame is still held.
    #[error("the last frame is still held: present it or drop it before acquiring another")]
    FrameInProgress,

    /// [`present`](crate::Presenter::present) was given work that does not include its frame.
    #[error(
        "the work to present must be the frame that this presenter last acquired, or a chain from it"
    )]
    FrameNotInWork,

    /// [`present`](crate::Presenter::present) was given work that presents the frame itself.
    #[error("the work presents the frame itself: leave `then_swapchain_present` out")]
    PresentInWork,

    /// The closure given to [`Ready::submit`](crate::Ready::submit) failed. Nothing was submitted.
    #[error("recording the commands failed: {message}")]
    #[non_exhaustive]
    Recording {
        /// What the closure's error said.
        message: String,
    },

    /// [`present`](crate::Presenter::present) or [`submit`](crate::Ready::submit) was given commands
    /// that may not use one of their resources now. Those commands were not submitted.
    #[error("the commands cannot use {resource}: {problem}")]
    #[non_exhaustive]
    ResourceUnavailable {
        /// The buffer or image, and the command that first uses it.
        resource: String,
        /// Why not, and what to do.
        problem: &'static str,
    },

    /// [`present`](crate::Presenter::present) was given commands that use the image, or a chain that
    /// ends, on a queue family which does not share the swapchain's images.
    #[error(
        "the work is on queue family {family}, which may not use the swapchain's images: put it \
         on the graphics queue, or name its queue in `PresentOptions::shared_with`"
    )]
    #[non_exhaustive]
    ImageNotShared {
        /// The family's index.
        family: u32,
    },

    /// The GPU was reset or removed. Everything can still be dropped.
    #[error("the device was lost: drop everything made from it and set up again")]
    DeviceLost(#[source] CallError),

    /// The app called [`Control::restart`](crate::Control::restart).
    /// [`App::restart`](crate::App::restart) is given this, and it
    /// comes out of [`run`](crate::run) only if that hook gives it back.
    #[error("the app asked for a restart, and its `App::restart` did not set it up again")]
    RestartRequested,

    /// A restart has given up.
    #[error("the app was running on {gpu}, and cannot start again: {problem}")]
    #[non_exhaustive]
    CannotRestart {
        /// The GPU's name.
        gpu: String,
        /// Why not.
        problem: String,
    },

    /// The GPU has finished no work for the app's [`hang_limit`](crate::PresentOptions::hang_limit),
    /// though its device is not lost. Everything can still be dropped.
    #[error(
        "the GPU has hung: {gpu} has finished no work for {} seconds. Start the app again, and if \
         this keeps happening, update the GPU's driver",
        limit.as_secs_f32()
    )]
    #[non_exhaustive]
    GpuHung {
        /// The GPU's name, with its driver.
        gpu: String,
        /// The app's limit.
        limit: Duration,
    },

    /// Any other driver call failed.
    #[error(transparent)]
    Call(CallError),
}

const TRY_X11: &str = ", or try X11 by running the app with WAYLAND_DISPLAY unset";

static NO_LOADER_CAUSE: LastCause = LastCause(Mutex::new(String::new()));
static NO_DRIVER_CAUSE: LastCause = LastCause(Mutex::new(String::new()));
static NO_GPU_CAUSE: LastCause = LastCause(Mutex::new(String::new()));

/// The end of a message whose variant has no room for it. Apps match such a variant to turn to
/// another renderer, so it cannot gain a field. The cause is true of the whole process anyway.
struct LastCause(Mutex<String>);

impl LastCause {
    fn set(&self, cause: String) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = cause;
    }
}

impl fmt::Display for LastCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        f.write_str(&cause)
    }
}

impl Error {
    pub(crate) fn no_loader(
        source: Box<dyn std::error::Error + Send + Sync>,
        tried: String,
    ) -> Self {
        NO_LOADER_CAUSE.set(tried);
        Self::NoLoader(source)
    }

    pub(crate) fn no_driver(causes: String) -> Self {
        NO_DRIVER_CAUSE.set(causes);
        Self::NoDriver
    }

    pub(crate) fn no_gpu(causes: String) -> Self {
        NO_GPU_CAUSE.set(causes);
        Self::NoGpu
    }

    pub(crate) fn missing_instance_extensions(names: Vec<&'static str>) -> Self {
        Self::MissingInstanceExtensions { names, loader_errors: Vec::new(), details: String::new() }
    }

    pub(crate) fn invalid(setting: impl Into<String>, problem: impl Into<String>) -> Self {
        Self::InvalidSetting { setting: setting.into(), problem: problem.into() }
    }

    /// Vulkan and the window systems take C strings, and our dependencies panic on a NUL.
    pub(crate) fn refuse_nul(what: &str, text: &str) -> Result<()> {
        if text.contains('\0') {
            return Err(Self::invalid(format!("{what} {text:?}"), "it contains a NUL character"));
        }
        Ok(())
    }

    pub(crate) fn from_loading(error: LoadingError) -> Self {
        match error {
            LoadingError::LibraryLoadFailure(cause) => Self::NoLoader(cause.into()),
            LoadingError::VulkanError(code) => {
                CallError::returned("vkEnumerateInstanceExtensionProperties", code).into()
            }
        }
    }

    /// The call that failed, if that is all there is to it.
    pub(crate) fn call(&self) -> Option<&CallError> {
        match self {
            Self::Call(call) | Self::DeviceLost(call) => Some(call),
            _ => None,
        }
    }

    /// The driver's code, if a call returned one.
    pub(crate) fn code(&self) -> Option<VulkanError> {
        self.call()?.code()
    }
}

impl From<CallError> for Error {
    fn from(error: CallError) -> Self {
        match error.code() {
            Some(VulkanError::DeviceLost) => Self::DeviceLost(error),
            _ => Self::Call(error),
        }
    }
}

impl From<EventLoopError> for Error {
    fn from(error: EventLoopError) -> Self {
        match error {
            EventLoopError::Os(_) | EventLoopError::NotSupported(_) => Self::NoDisplay(error),
            _ => Self::EventLoop(error),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")?;
        std::iter::successors(self.source(), |&cause| cause.source())
            .try_for_each(|cause| write!(f, "\ncaused by: {cause}"))
    }
}

const _: () = crate::assert_send_sync::<Error>();
