//! Choosing between Wayland and X11, and what is said when one is broken or goes away.

use super::{
    app::{Failure, Script, Scripted, event_loop},
    servers::{Desktop, RunChild, on_own_desktops, wait_for},
    user::{User, tool},
};
use std::{env, ffi::OsStr, fs, os::unix::net::UnixListener, path::PathBuf};
use testkit::{Gpu, Simulation};
use vkstage::{
    Error,
    winit::platform::x11::{EventLoopBuilderExtX11, EventLoopExtX11},
};

/// A folder for `LD_LIBRARY_PATH`, in which an empty file ends the search for each library.
fn without(desktop: &Desktop, libraries: &str) -> PathBuf {
    let folder = desktop.folder.join(libraries);
    fs::create_dir_all(&folder).unwrap();
    for name in libraries.split(',') {
        for name in [name, name.rsplit_once('.').unwrap().0] {
            fs::write(folder.join(name), "").unwrap();
        }
    }
    folder
}

fn expected() -> String {
    env::var("EXPECTED").unwrap()
}

#[test]
fn a_live_wayland_comes_first_and_otherwise_x11() {
    let parent = |run_child: RunChild<'_>| {
        let mut desktop = Desktop::new();
        let (x11, live) = (desktop.start_x11(), desktop.start_weston());
        drop(UnixListener::bind(desktop.folder.join("dead")).unwrap());
        let expect = |system: &str, wayland: &OsStr, more: &[(&str, &OsStr)]| {
            let common = [
                ("EXPECTED", system.as_ref()),
                ("DISPLAY", x11.as_ref()),
                ("WAYLAND_DISPLAY", wayland),
                ("XDG_RUNTIME_DIR", desktop.folder.as_ref()),
            ];
            run_child(&[&common, more].concat());
        };
        let (live, name) = (live.as_os_str(), live.file_name().unwrap());
        let no_folder = [("XDG_RUNTIME_DIR", "".as_ref())];
        expect("Wayland", name, &[]);
        expect("Wayland", live, &no_folder);
        expect("X11", name, &no_folder);
        expect("X11", "absent".as_ref(), &[]);
        expect("X11", "dead".as_ref(), &[]);
        expect("X11", "".as_ref(), &[("WAYLAND_SOCKET", "nonsense".as_ref())]);
        for (system, library) in
            [("X11", "libwayland-client.so.0"), ("Wayland", "libxkbcommon-x11.so.0")]
        {
            expect(system, live, &[("LD_LIBRARY_PATH", without(&desktop, library).as_ref())]);
        }
    };
    on_own_desktops(parent, || {
        assert_eq!(if event_loop().is_x11() { "X11" } else { "Wayland" }, expected());
    });
}

#[test]
fn a_stale_wayland_with_no_x11_is_no_display() {
    let parent = |run_child: RunChild<'_>| {
        run_child(&[("DISPLAY", "".as_ref()), ("WAYLAND_DISPLAY", "absent".as_ref())]);
    };
    on_own_desktops(parent, || {
        let built = vkstage::event_loop_builder().unwrap().with_any_thread(true).build();
        assert!(matches!(built.map_err(Error::from), Err(Error::NoDisplay(_))));
    });
}

#[test]
fn missing_libraries_are_named_and_no_others() {
    let parent = |run_child: RunChild<'_>| {
        let mut desktop = Desktop::new();
        let (x11, wayland) = (desktop.start_x11(), desktop.start_weston());
        let on_x11 = [("DISPLAY", x11.as_ref()), ("WAYLAND_DISPLAY", "".as_ref())];
        let on_wayland = [("DISPLAY", "".as_ref()), ("WAYLAND_DISPLAY", wayland.as_ref())];
        let both = "libwayland-client.so.0,libxkbcommon.so.0";
        for (display, libraries, blamed) in [
            (on_x11, "libxkbcommon-x11.so.0", "libxkbcommon-x11.so.0"),
            (on_x11, "libxkbcommon.so.0", "libxkbcommon.so.0"),
            // x11-dl may know these two by their full paths, so this takes away what they need.
            (on_x11, "libXrender.so.1,libXext.so.6", "libXcursor.so.1,libXi.so.6"),
            (on_wayland, "libxkbcommon.so.0", "libxkbcommon.so.0"),
            (on_wayland, both, both),
        ] {
            let folder = without(&desktop, libraries);
            let more = [("LD_LIBRARY_PATH", folder.as_ref()), ("EXPECTED", blamed.as_ref())];
            run_child(&[display, more].concat());
        }
    };
    on_own_desktops(parent, || {
        let error = vkstage::run::<Scripted>(|_| unreachable!()).unwrap_err();
        let Failure::Vkstage(error) = error else { panic!("{error:?}") };
        let Error::MissingLibraries { names, .. } = &error else { panic!("{error:?}") };
        assert_eq!(names.join(","), expected());
        assert!(names.iter().all(|name| error.to_string().contains(name)), "{error}");
        assert!(!error.to_string().contains("DISPLAY"), "{error}");
    });
}

#[test]
fn a_compositor_that_goes_away_is_named_with_the_gpu() {
    let parent = |run_child: RunChild<'_>| {
        for (signal, app) in [("KILL", "drawing"), ("TERM", "drawing"), ("KILL", "asleep")] {
            let mut desktop = Desktop::new();
            let socket = desktop.start_weston();
            let end = format!("kill -{signal} {}", desktop.last_id());
            run_child(&[
                ("WAYLAND_DISPLAY", socket.as_ref()),
                ("END_COMPOSITOR", end.as_ref()),
                ("APP", app.as_ref()),
            ]);
        }
    };
    on_own_desktops(parent, || {
        let user = |user: &User| {
            wait_for("a first frame", || user.record().frames() > 0);
            tool("sh", &["-c", &env::var("END_COMPOSITOR").unwrap()]);
        };
        let driver = Simulation::with([Gpu::discrete(), Gpu::integrated()]).start();
        let script = Script::on(&driver).with_user(user);
        script.is_animating.set(env::var("APP").unwrap() == "drawing");
        let outcome = script.run();
        let Err(Failure::Vkstage(error @ Error::DisplayLost { .. })) = outcome else {
            panic!("{outcome:?}")
        };
        for words in ["Wayland compositor", "Discrete", "VKSTAGE_GPU=1"] {
            assert!(error.to_string().contains(words), "{error}");
        }
    });
}
