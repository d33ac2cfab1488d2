//! A display server for each test.

use crate::support::in_children;
use std::{
    env,
    ffi::OsStr,
    fs,
    io::{self, BufRead, BufReader, Write},
    panic,
    path::PathBuf,
    process::{self, Child, Command, Stdio},
    sync::atomic::{AtomicUsize, Ordering},
    thread,
    time::{Duration, Instant},
};

pub const NEEDS_TOOLS: &str =
    "this test needs the tools that scripts/with-vulkan --for-tests installs";
/// Only a hang reaches it.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn wait_for(what: &str, mut is_there: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !is_there() {
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

pub enum Kind {
    X11,
    Wayland,
}

use Kind::{Wayland, X11};

/// Runs the test in a new process with these variables. An empty value removes one.
pub type RunChild<'a> = &'a dyn Fn(&[(&str, &OsStr)]);

/// Runs `test` once on each kind of desktop.
pub fn on(kinds: &[Kind], test: impl FnOnce()) {
    let parent = |run_child: RunChild<'_>| {
        for kind in kinds {
            let mut desktop = Desktop::new();
            let (x11, wayland) = match kind {
                X11 => (desktop.start_x11(), PathBuf::new()),
                Wayland => (String::new(), desktop.start_weston()),
            };
            run_child(&[("DISPLAY", x11.as_ref()), ("WAYLAND_DISPLAY", wayland.as_ref())]);
        }
    };
    on_own_desktops(parent, test);
}

/// Runs `test` each time that `parent` asks.
pub fn on_own_desktops(parent: impl FnOnce(RunChild<'_>), test: impl FnOnce()) {
    in_children(parent, || {
        // Nothing else would end the loop when the user's thread fails, or the loop hangs.
        panic::set_hook(Box::new(|panic| {
            let _ = writeln!(io::stderr(), "{panic}");
            process::exit(1);
        }));
        thread::spawn(|| {
            thread::sleep(2 * PATIENCE);
            panic!("the loop did not end");
        });
        test();
    });
}

/// A display server and its helpers, which end when this is dropped.
pub struct Desktop {
    pub folder: PathBuf,
    programs: Vec<Child>,
}

impl Desktop {
    pub fn new() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        // Not `scratch`: a socket's path must be short.
        let name = format!("vkstage-{}-{}", process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let folder = env::temp_dir().join(name);
        fs::create_dir_all(&folder).unwrap();
        Self { folder, programs: Vec::new() }
    }

    pub fn start_x11(&mut self) -> String {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args(["-displayfd", "1", "-noreset", "-nolisten", "tcp"]);
        xvfb.args(["-screen", "0", "1024x768x24"]).stdout(Stdio::piped());
        let mut number = String::new();
        let printed = self.spawn(&mut xvfb).stdout.as_mut().unwrap();
        BufReader::new(printed).read_line(&mut number).unwrap();
        let display = format!(":{}", number.trim().parse::<u32>().expect("Xvfb did not start"));

        // The animation would take the window off the screen, so that it counted as covered too.
        let settings = "<openbox_config xmlns='http://openbox.org/3.4/rc'>\
            <theme><animateIconify>no</animateIconify></theme></openbox_config>";
        fs::write(self.folder.join("rc.xml"), settings).unwrap();
        let mut openbox = Command::new("openbox");
        openbox.args(["--sm-disable", "--startup", "touch managed", "--config-file"]);
        // It runs the command in its home, and writes a log there.
        openbox.arg(self.folder.join("rc.xml")).env("HOME", &self.folder);
        self.spawn(openbox.env("DISPLAY", &display).stdout(Stdio::null()));
        wait_for("openbox", || self.folder.join("managed").exists());
        display
    }

    pub fn start_weston(&mut self) -> PathBuf {
        let mut weston = Command::new("weston");
        weston.args(["--backend=headless-backend.so", "--use-pixman", "--no-config"]);
        weston.args(["--idle-time=0", "--socket=wayland"]).env("XDG_RUNTIME_DIR", &self.folder);
        self.spawn(weston.stdout(Stdio::null()));
        let socket = self.folder.join("wayland");
        wait_for("weston", || std::os::unix::net::UnixStream::connect(&socket).is_ok());
        socket
    }

    /// The process ID of the program that was started last.
    pub fn last_id(&self) -> u32 {
        self.programs.last().unwrap().id()
    }

    fn spawn(&mut self, command: &mut Command) -> &mut Child {
        self.programs.push(command.stderr(Stdio::null()).spawn().expect(NEEDS_TOOLS));
        self.programs.last_mut().unwrap()
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        for program in self.programs.iter_mut().rev() {
            // `Child::kill` would give it no chance to remove its socket.
            let _ = Command::new("sh").arg("-c").arg(format!("kill {}", program.id())).status();
            let _ = program.wait();
        }
        let _ = fs::remove_dir_all(&self.folder);
    }
}
