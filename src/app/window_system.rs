//! Looks at the window system before winit does, because winit lets a process try only once to
//! build an event loop.

use crate::Result;
use winit::event_loop::{EventLoop, EventLoopBuilder};

/// winit's `EventLoop::builder()`, set to a window system that works. [`run`](crate::run) uses it,
/// and so can [your own loop](crate::recipes::own_loop).
///
/// On Linux and the BSDs it chooses Wayland if a compositor is listening and its libraries load,
/// and otherwise X11. winit alone fails on a stale `WAYLAND_DISPLAY`, and panics without some
/// libraries. On other systems it changes nothing.
///
/// ```standalone_crate
/// use vkstage::winit::platform::x11::EventLoopExtX11;
///
/// # // SAFETY: this process has one thread.
/// # unsafe { std::env::set_var("WAYLAND_DISPLAY", "wayland-gone") };
/// // With WAYLAND_DISPLAY left over from a session that has ended:
/// let event_loop = vkstage::event_loop_builder()?.build()?;
/// assert!(event_loop.is_x11());
/// # Ok::<(), vkstage::Error>(())
/// ```
///
/// # Errors
///
/// [`MissingLibraries`](crate::Error::MissingLibraries) if there is a display, but the libraries
/// for it do not load. With no display at all it succeeds, and `build` fails.
pub fn event_loop_builder() -> Result<EventLoopBuilder<()>> {
    let builder = EventLoop::builder();
    #[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
    let builder = unix::choose(builder)?;
    Ok(builder)
}

#[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
mod unix {
    use crate::{
        Result,
        plan::window_system::{self as plan, MissingLibrary, WindowSystem},
    };
    use libloading::Library;
    use std::{env, mem, os::unix::net::UnixStream, path::PathBuf};
    use winit::{
        event_loop::EventLoopBuilder,
        platform::{wayland::EventLoopBuilderExtWayland, x11::EventLoopBuilderExtX11},
    };
    use x11_dl::{error::OpenError, xcursor::Xcursor, xinput2::XInput2, xlib::Xlib, xlib_xcb};

    pub fn choose(mut builder: EventLoopBuilder<()>) -> Result<EventLoopBuilder<()>> {
        let offered = [
            has_compositor().then_some(WindowSystem::Wayland),
            variable("DISPLAY").map(|_| WindowSystem::X11),
        ];
        let probed = offered.into_iter().flatten().map(|system| (system, missing_for(system)));
        match plan::choose(probed)? {
            Some(WindowSystem::Wayland) => _ = builder.with_wayland(),
            Some(WindowSystem::X11) => _ = builder.with_x11(),
            None => {}
        }
        Ok(builder)
    }

    fn variable(name: &str) -> Option<PathBuf> {
        env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
    }

    /// Whether a compositor is listening at the place where libwayland-client would look.
    fn has_compositor() -> bool {
        if let Ok(inherited) = env::var("WAYLAND_SOCKET") {
            return inherited.parse::<u32>().is_ok();
        }
        let Some(name) = variable("WAYLAND_DISPLAY") else { return false };
        // An absolute name replaces the folder.
        let path = variable("XDG_RUNTIME_DIR").unwrap_or_default().join(&name);
        let is_listening = path.is_absolute() && UnixStream::connect(path).is_ok();
        if !is_listening {
            log::info!("no compositor is listening at WAYLAND_DISPLAY={name:?}");
        }
        is_listening
    }

    /// The libraries that `system` needs and that do not load. A library is listed after the
    /// libraries that it depends on.
    fn missing_for(system: WindowSystem) -> Vec<MissingLibrary> {
        let keyboard = load("libxkbcommon.so.0", "libxkbcommon0");
        let missing = match system {
            WindowSystem::Wayland => {
                vec![load("libwayland-client.so.0", "libwayland-client0"), keyboard]
            }
            WindowSystem::X11 => vec![
                load_x11(Xlib::open, "libX11.so.6", "libx11-6"),
                load_x11(xlib_xcb::Xlib_xcb::open, "libX11-xcb.so.1", "libx11-xcb1"),
                load_x11(Xcursor::open, "libXcursor.so.1", "libxcursor1"),
                load_x11(XInput2::open, "libXi.so.6", "libxi6"),
                keyboard,
                load("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
            ],
        };
        missing.into_iter().flatten().collect()
    }

    /// Returns `None` if the library loads. Like winit, this also tries the name with no version.
    fn load(name: &'static str, package: &'static str) -> Option<MissingLibrary> {
        // SAFETY: winit loads these same libraries, whose initialisers ask nothing of the caller.
        let open = |name: &str| unsafe { Library::new(name) };
        let loaded = open(name).or_else(|error| open(name.trim_end_matches(".0")).or(Err(error)));
        // The library stays loaded, so that winit does not load it a second time.
        let cause = loaded.map(mem::forget).err()?.to_string();
        Some(MissingLibrary { name, package, cause })
    }

    /// Like `load`, but through x11-dl as in winit. That also looks where the libraries were at
    /// build time.
    fn load_x11<T>(
        open: fn() -> Result<T, OpenError>,
        name: &'static str,
        package: &'static str,
    ) -> Option<MissingLibrary> {
        // The error has a part for each file name that was tried, and the first part is enough.
        let cause = open().err()?.detail().split("; ").next().unwrap_or_default().into();
        Some(MissingLibrary { name, package, cause })
    }
}
