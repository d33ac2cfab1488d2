//! Falling back to another renderer.
//!
//! Vulkan is loaded when the app runs, so the app starts on a machine that has none.
//! [`probe`](crate::Builder::probe) needs no window or event loop, and leaves nothing behind. Ask it
//! first, since other graphics APIs may want to open the window in their own way.
//!
//! ```
//! use vkstage::{Builder, Requirements, gpu, vulkano::Version};
//!
//! fn why_not_vulkan(needs: &Requirements) -> Option<String> {
//!     match Builder::new("Game").probe().and_then(|system| needs.check(system.gpus())) {
//!         Ok(report) if report.chosen().is_some() => None,
//!         Ok(report) => Some(report.to_string()),
//!         Err(error) => Some(error.to_string()),
//!     }
//! }
//!
//! // OpenGL on a real GPU is faster than Vulkan in software.
//! let needs = Requirements::new().require(Version::V1_1).require(gpu::hardware());
//! match why_not_vulkan(&needs) {
//!     None => println!("using Vulkan"),
//!     Some(why) => println!("using OpenGL, because:\n{why}"),
//! }
//! # assert_eq!(why_not_vulkan(&Requirements::new()), None);
//! # assert!(why_not_vulkan(&needs.require(Version::major_minor(9, 0))).is_some());
//! ```
//!
//! Without a window, nothing is known about presenting, so the real set-up can still fail. Fall
//! back then too. After an error, vkstage has released all that it made, and closed its window.
