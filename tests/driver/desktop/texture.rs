//! The `texture` example, judged by the screenshot that it saves.

#[path = "../../../examples/texture.rs"]
#[expect(dead_code, reason = "its `main` needs the main thread")]
#[expect(clippy::duplicate_mod, reason = "each example declares `common` for itself")]
mod example;

use super::{
    app::{SMALL, event_loop, small},
    servers::{
        Kind::{Wayland, X11},
        on,
    },
};
use crate::support::*;
use ash::vk::QueueFlags;
use example::common::Args;
use std::fs;
use testkit::{Gpu, Simulation};
use vkstage::{Builder, NoSurface};

fn check_screenshot(builder: Builder<NoSurface>) {
    let (path, messages) = (scratch().join("screenshot.ppm"), builder.messages().clone());
    let args = Args { screenshot: Some(path.clone()), ..Args::default() };
    vkstage::run_with(event_loop(), |event_loop| {
        example::start(builder.window(event_loop, small())?, args)
    })
    .unwrap();
    assert_valid(&messages);

    let [width, height] = SMALL;
    let file = fs::read(path).unwrap();
    let pixels = file.strip_prefix(b"P6 320 200 255\n").unwrap();
    assert_eq!(pixels.len() as u32, 3 * width * height);
    for (pixel, index) in pixels.chunks(3).zip(0..) {
        let [x, y] = [index % width * 8 / width, index / width * 8 / height].map(|at| at as u8);
        let expected = [32 * x, 32 * y, 255 * ((x + y) % 2)];
        // A blit turns sRGB into linear colours and back, and may round on the way.
        let is_close = pixel.iter().zip(expected).all(|(got, wanted)| got.abs_diff(wanted) <= 1);
        assert!(is_close, "pixel {index} is {pixel:?}, not {expected:?}");
    }
}

#[test]
fn the_screenshot_shows_the_texture() {
    on(&[X11, Wayland], || check_screenshot(validated()));
}

/// This GPU runs the upload only if the frame waits for it, and wipes an image whenever Vulkan allows.
#[test]
fn the_screenshot_shows_the_texture_on_a_slow_gpu_with_a_transfer_queue() {
    on(&[X11], || {
        let mut gpu = Gpu::discrete();
        gpu.families.push((QueueFlags::TRANSFER, 1, false));
        let driver = Simulation::with([gpu]).slow().start();
        let ((), log) = logged(|| check_screenshot(validated().library(driver.library())));
        assert!(!log.contains("WARN"), "{log}");
        assert_eq!(driver.live(), [].into());
    });
}
