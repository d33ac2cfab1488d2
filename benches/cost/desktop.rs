//! Virtual desktops on which a window can be minimised.

use crate::{Result, process::Background};
use std::{
    env,
    path::Path,
    process::{self, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

pub struct Desktop {
    /// The variable that leads a program there, and its value.
    address: (&'static str, String),
    /// The servers, in the order in which they must end.
    _servers: Vec<Background>,
}

impl Desktop {
    /// Starts openbox on a display of its own, so that no other part runs under a window manager.
    pub fn openbox() -> Result<Self> {
        let mut xvfb = Background::start(
            Command::new("Xvfb")
                .args(["-displayfd", "1", "-noreset", "-nolisten", "tcp"])
                .args(["-screen", "0", "1280x1024x24"])
                .stderr(Stdio::null()),
        )?;
        let display = format!(":{}", xvfb.first_line().ok_or("Xvfb did not start")?);
        let mut openbox = Background::start(
            Command::new("openbox")
                .args(["--sm-disable", "--startup", "echo ready"])
                .env("DISPLAY", &display)
                .stderr(Stdio::null()),
        )?;
        openbox.first_line().ok_or("openbox did not start")?;
        Ok(Self { address: ("DISPLAY", display), _servers: vec![openbox, xvfb] })
    }

    pub fn weston() -> Result<Self> {
        let folder = env::var_os("XDG_RUNTIME_DIR").ok_or("weston needs XDG_RUNTIME_DIR")?;
        let socket = format!("vkstage-bench-{}", process::id());
        let weston = Background::start(
            Command::new("weston")
                .args(["--backend=headless-backend.so", "--use-pixman", "--no-config"])
                .args(["--width=1280", "--height=1024", &format!("--socket={socket}")])
                .stderr(Stdio::null()),
        )?;
        let deadline = Instant::now() + Duration::from_secs(30);
        while !Path::new(&folder).join(&socket).exists() {
            if Instant::now() > deadline {
                return Err("weston did not start".into());
            }
            thread::sleep(Duration::from_millis(50));
        }
        Ok(Self { address: ("WAYLAND_DISPLAY", socket), _servers: vec![weston] })
    }

    /// Makes `command` open its windows here.
    pub fn host(&self, command: &mut Command) {
        let (variable, value) = &self.address;
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env(variable, value);
    }
}
