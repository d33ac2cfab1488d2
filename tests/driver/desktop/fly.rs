//! The `fly` example, as its user sees it: by its title and its pixels.

#[path = "../../../examples/fly.rs"]
#[expect(dead_code, reason = "its `main` needs the main thread")]
mod example;

use super::{
    app::event_loop,
    servers::{Kind::X11, on, wait_for},
    user::tool,
};
use crate::support::logged;
use std::{
    sync::{Arc, Weak},
    thread,
};
use vkstage::winit::window::Window;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};

struct Pilot {
    window: Weak<Window>,
    id: u32,
}

impl Pilot {
    fn act(&self, words: &str) {
        tool(
            "xdotool",
            &words.replace("WINDOW", &self.id.to_string()).split(' ').collect::<Vec<_>>(),
        );
    }

    fn title(&self) -> String {
        tool("xdotool", &["getwindowname", &self.id.to_string()])
    }

    fn wait_for_title(&self, words: &str) {
        wait_for(words, || self.title().contains(words));
    }

    /// The number after `name` in the title.
    fn reading(&self, name: &str) -> u32 {
        let title = self.title();
        title.split_once(name).unwrap().1.split([',', ':']).next().unwrap().trim().parse().unwrap()
    }

    fn wait_for_more(&self, name: &str) {
        let goal = self.reading(name) + 2;
        wait_for(name, || self.reading(name) >= goal);
    }

    fn sees_land(&self) -> bool {
        let (connection, _) = x11rb::connect(None).unwrap();
        let image = connection.get_image(ImageFormat::Z_PIXMAP, self.id, 200, 200, 400, 300, !0);
        image.unwrap().reply().unwrap().data.chunks(4).any(|pixel| pixel[..3] != [0; 3])
    }

    fn set_minimised(&self, is_minimised: bool) {
        self.act(if is_minimised {
            "windowminimize WINDOW"
        } else {
            "windowactivate --sync WINDOW"
        });
        let window = self.window.upgrade().unwrap();
        wait_for("the window manager", || window.is_minimized() == Some(is_minimised));
    }

    fn close(&self) {
        tool("wmctrl", &["-ic", &self.id.to_string()]);
    }

    fn fly(&self) {
        wait_for("the window", || tool("wmctrl", &["-l"]).contains("heading 0"));
        wait_for("the landscape", || self.sees_land());

        self.act("windowactivate --sync WINDOW mousemove --window WINDOW 400 300 click 1");
        self.wait_for_title("looking");
        self.act("mousemove_relative 100 0");
        // While the cursor is grabbed, Xvfb reports each motion twice.
        wait_for("a turn to the right", || (17..=34).contains(&self.reading("heading")));
        self.act("mousemove_relative -- 0 -600");
        wait_for("a view of the sky", || !self.sees_land());
        self.act("mousemove_relative 0 600");
        wait_for("a view of the land", || self.sees_land());

        self.set_minimised(true);
        self.wait_for_more("second");

        self.set_minimised(false);
        self.act("key p");
        self.wait_for_title("paused");
        // The app now asks for no tick and no frame, so only the loader wakes it.
        let second = self.reading("second");
        self.wait_for_more("landscape");
        self.set_minimised(true);
        self.wait_for_more("landscape");
        assert_eq!(self.reading("second"), second);

        self.close();
        self.wait_for_title("close again");
        self.wait_for_more("landscape");
        self.close();
    }
}

#[test]
fn the_view_turns_work_goes_on_while_minimised_and_the_first_close_is_refused() {
    on(&[X11], || {
        let mut pilot = None;
        let (outcome, log) = logged(|| {
            vkstage::run_with(event_loop(), |event_loop| {
                let (app, presenter) = example::start(event_loop, Default::default())?;
                let window = presenter.window().unwrap();
                let (id, window) = (u64::from(window.id()) as u32, Arc::downgrade(window));
                pilot = Some(thread::spawn(move || Pilot { window, id }.fly()));
                Ok((app, presenter))
            })
        });
        outcome.unwrap();
        pilot.unwrap().join().unwrap();
        assert!(!log.contains("ERROR"), "{log}");
    });
}
