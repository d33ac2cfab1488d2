//! A menu of GPUs in the app's settings.
//!
//! The [`Report`](crate::Report) has what a menu shows: every GPU, and why each unfit one is greyed
//! out. Store the pick by its UUID, because indices change between runs. On the next start, pass it
//! to `prefer`, so that the app still starts if that GPU has been removed.
//!
//! ```
//! use vkstage::{Builder, gpu};
//!
//! # let window = testkit::window();
//! # let ask_the_user = |menu: &[(String, bool)]| menu.iter().rposition(|item| item.1).unwrap();
//! let selected = Builder::new("Game").surface(window.clone())?.select()?;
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
//! let saved: Option<[u8; 16]> = ready.gpu().uuid();
//! drop(ready);
//!
//! // The next time that the app starts:
//! let mut builder = Builder::new("Game").surface(window)?;
//! if let Some(uuid) = saved {
//!     builder = builder.prefer(gpu::uuid(uuid));
//! }
//! assert_eq!(builder.select()?.gpu().uuid(), saved);
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! A GPU passed to `choose` is never swapped for another: if it does not start, `build` fails. To
//! show the menu again after that, `clone` the stage before choosing.
