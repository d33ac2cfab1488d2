//! Testing an app's requirements against its users' GPUs. **Cargo feature `profiles`.**
//!
//! Ask a user to run `vulkaninfo --json` and send the file that it writes, or download a device's
//! JSON profile from vulkan.gpuinfo.org. Then keep the app's needs in one function, and have both
//! the app and a unit test call it. The test needs no driver and no display.
//!
//! ```
//! use vkstage::{Builder, Requirements, profiles, queue, vulkano::Version};
//!
//! fn needs() -> Requirements {
//!     Requirements::new().require(Version::V1_1).queue(queue::transfer().named("upload"))
//! }
//!
//! // In the app:
//! # let window = testkit::window();
//! let ready = Builder::new("Game").surface(window)?.require(needs()).select()?.build()?;
//!
//! // In a test:
//! # let files = [testkit::PHONE_PROFILE];
//! for file in files {
//!     let report = needs().check(&[profiles::read(file)?])?;
//!     assert!(report.chosen().is_some(), "{report}");
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A file does not hold every fact: it has no memory sizes, for one. A check that needs such a fact
//! does not reject the GPU, and is listed in [`Verdict::unchecked`](crate::Verdict::unchecked). The
//! `profiles` module has the details.
//!
//! To see what a new requirement would cost, with no code, run the `check_gpus` example:
//!
//! ```text
//! cargo run --features profiles --example check_gpus -- --feature dynamicRendering gpus/*.json
//! ```
