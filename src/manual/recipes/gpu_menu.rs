//! A menu of GPUs in the app's settings.
//!
//! The [`Report`](crate::Report) has what a menu shows: every GPU, and why each unfit one is greyed
//! out. Store the pick's [`key`](crate::GpuInfo::key): indices change between runs, and two drivers
//! of one GPU can share a UUID. On the next start, prefer [`gpu::saved`](crate::gpu::saved), so that
//! the app still starts if that GPU has been removed.
//!
//! ```
//! use vkstage::{Builder, gpu};
//!
//! # let window = testkit::window();
//! # let on_driver = |id, name| testkit::Gpu {
//! #     driver: Some((ash::vk::DriverId::from_raw(id), name, 1)),
//! #     ..testkit::Gpu::discrete()
//! # };
//! # let twins = [on_driver(4, c"NVIDIA"), on_driver(24, c"NVK")];
//! # let driver = testkit::Simulation::with(twins).start();
//! # let ask_the_user = |menu: &[(String, bool)]| menu.iter().rposition(|item| item.1).unwrap();
//! let game = || Builder::new("Game");
//! # let game = || game().library(driver.library());
//! let selected = game().surface(window.clone())?.select()?;
//! let verdicts = selected.report().verdicts().iter();
//! let menu: Vec<(String, bool)> = verdicts
//!     .map(|verdict| match verdict.reasons() {
//!         [] => (verdict.gpu().to_string(), true),
//!         [reason, ..] => (format!("{}: {reason}", verdict.gpu().name()), false),
//!     })
//!     .collect();
//!
//! // Verdicts are in the order of their GPUs' indices.
//! let ready = selected.choose(ask_the_user(&menu))?.build()?;
//! let saved: Option<String> = ready.gpu().key();
//! drop(ready);
//!
//! // The next time that the app starts:
//! let mut builder = game().surface(window)?;
//! if let Some(key) = &saved {
//!     builder = builder.prefer(gpu::saved(key));
//! }
//! assert_eq!(builder.select()?.gpu().key(), saved);
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! A GPU passed to `choose` is never swapped for another: if it does not start, `build` fails. To
//! show the menu again after that, `clone` the stage before choosing.
//!
//! `VKSTAGE_GPU` takes a key too. An app that has stored UUIDs finds them with
//! [`gpu::uuid`](crate::gpu::uuid).
