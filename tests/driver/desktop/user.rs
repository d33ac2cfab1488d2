//! The person at the app: what they do, and what they can see of it.

use super::servers::{NEEDS_TOOLS, wait_for};
use std::{
    process::Command,
    sync::{Arc, Mutex, MutexGuard, Weak},
    task::Waker,
};
use vkstage::winit::{
    dpi::PhysicalSize,
    event::{DeviceEvent, WindowEvent},
    window::Window,
};
use x11rb::protocol::xproto::{ConnectionExt, MapState};

/// What the app has been given.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub events: Vec<WindowEvent>,
    pub device_events: Vec<DeviceEvent>,
    pub ticks: usize,
    /// Set by the user, for a desktop where a window cannot be closed.
    pub must_exit: bool,
    pub waker: Option<Waker>,
    /// The size of each frame.
    pub extents: Vec<[u32; 2]>,
}

impl Record {
    pub fn frames(&self) -> usize {
        self.extents.len()
    }

    pub fn redraws(&self) -> usize {
        self.events.iter().filter(|&event| *event == WindowEvent::RedrawRequested).count()
    }

    pub fn resizes(&self) -> usize {
        self.events.iter().filter(|event| matches!(event, WindowEvent::Resized(_))).count()
    }

    pub fn keys(&self) -> usize {
        self.events.iter().filter_map(typed).count()
    }
}

pub fn typed(event: &WindowEvent) -> Option<&str> {
    let WindowEvent::KeyboardInput { event, .. } = event else { return None };
    event.text.as_deref().filter(|_| event.state.is_pressed() && !event.repeat)
}

pub struct User {
    pub window: Weak<Window>,
    pub other: Option<Window>,
    pub record: Arc<Mutex<Record>>,
}

impl User {
    pub fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap()
    }

    pub fn window_id(&self) -> String {
        let id = u64::from(self.window.upgrade().unwrap().id());
        wait_for("the window", || tool("wmctrl", &["-l"]).contains(&format!("{id:#010x}")));
        id.to_string()
    }

    pub fn other_window(&self) -> &Window {
        self.other.as_ref().unwrap()
    }

    pub fn minimise(&self) {
        tool("xdotool", &["windowminimize", &self.window_id()]);
        wait_for("the window to be minimised", || self.is_minimised());
    }

    fn is_minimised(&self) -> bool {
        self.window.upgrade().unwrap().is_minimized().unwrap()
    }

    pub fn is_viewable(&self, id: &str) -> bool {
        let (connection, _) = x11rb::connect(None).unwrap();
        let attributes = connection.get_window_attributes(id.parse().unwrap()).unwrap();
        attributes.reply().unwrap().map_state == MapState::VIEWABLE
    }

    pub fn wait_for_more(&self, what: &str, more: usize, count: fn(&Record) -> usize) {
        let goal = count(&self.record()) + more;
        wait_for(what, || count(&self.record()) >= goal);
    }

    pub fn wait_for_event(&self, event: WindowEvent) {
        wait_for(&format!("{event:?}"), || self.record().events.contains(&event));
    }

    pub fn press(&self, key: &str) {
        let keys = self.record().keys();
        tool("xdotool", &["key", key]);
        wait_for("the key", || self.record().keys() > keys);
    }

    pub fn resize(&self, [width, height]: [u32; 2]) {
        tool("wmctrl", &["-ir", &self.window_id(), "-e", &format!("0,-1,-1,{width},{height}")]);
        self.wait_for_event(WindowEvent::Resized(PhysicalSize::new(width, height)));
    }

    pub fn wake(&self) {
        self.record().waker.as_ref().unwrap().wake_by_ref();
    }

    pub fn end(&self) {
        self.record().must_exit = true;
        self.wake();
    }

    pub fn close(&self) {
        tool("wmctrl", &["-ic", &self.window_id()]);
    }
}

pub fn id_of(window: &Window) -> String {
    u64::from(window.id()).to_string()
}

/// Runs a program, and returns what it printed. wmctrl fails while the list of windows changes.
pub fn tool(name: &str, arguments: &[&str]) -> String {
    let mut printed = Vec::new();
    wait_for(&format!("{name} {arguments:?} to succeed"), || {
        let output = Command::new(name).args(arguments).output().expect(NEEDS_TOOLS);
        printed = output.stdout;
        output.status.success()
    });
    String::from_utf8(printed).unwrap()
}
