//! Finding out why an app will not start for a user. **Cargo feature `profiles`.**
//!
//! Ask for the output of plain `vulkaninfo`, which has every GPU in the machine. Save the bug report
//! as it is: the prose, the code fence and the loader's warnings do no harm. Keep the app's needs in
//! one function, and give that the report's GPUs. This needs no driver and no display.
//!
//! ````
//! use vkstage::{Builder, Requirements, profiles, vulkano::device::DeviceFeatures};
//!
//! fn needs() -> Requirements {
//!     Requirements::new().require(DeviceFeatures { geometry_shader: true, ..Default::default() })
//! }
//!
//! // In the app:
//! # let window = testkit::window();
//! let ready = Builder::new("Game").surface(window)?.require(needs()).select()?.build()?;
//!
//! // With a bug report. `profiles::read_all` takes a path.
//! let bug_report = "
//!     The game closes at once on my laptop.
//!     ```
//!     WARNING: [Loader Message] Code 0 : Layer VK_LAYER_overlay is old
//!     GPU0:
//!     VkPhysicalDeviceProperties:
//!         apiVersion = 1.2.296 (4202792)
//!         deviceName = Apple M2
//!     [...]
//!     VkPhysicalDeviceFeatures:
//!         geometryShader = false
//!     ```";
//! let report = needs().check(&profiles::parse_all(bug_report)?)?;
//! println!("{report}");
//! assert!(report.chosen().is_none());
//! assert_eq!(
//!     report.verdicts()[0].reasons()[0].to_string(),
//!     "feature geometryShader is not listed as supported"
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ````
//!
//! If a GPU fits, read [`Verdict::unchecked`](crate::Verdict::unchecked) before you rule it out. A
//! check that needs a fact that the paste lacks is listed there, and rejects nothing. `vulkaninfo
//! --summary` has no features or extensions at all. If the user sends a link to vulkan.gpuinfo.org,
//! download the report's JSON there. The `profiles` module lists the formats and what each lacks.
//!
//! Keep such files in a folder, and have a unit test check `needs()` against each of them.
//!
//! # What would a requirement cost?
//!
//! The `check_gpus` example takes files and folders, and needs no code:
//!
//! ```text
//! cargo run --release --features profiles --example check_gpus -- --feature dynamicRendering reports/
//! ```
//!
//! It prints a line for each GPU, which starts with `fits` or `unfit` and ends in ` [path]`. A file
//! that cannot be read gets an `error` line, and makes the exit status 1. Standard error gets the
//! share that fits and the commonest reasons why the rest do not.
//!
//! **That share counts reports, not users.** On vulkan.gpuinfo.org one GPU has a report for each
//! driver that anyone tried, old ones included, however few people own it. GPUs on which something
//! could not be checked count as fitting, and the summary says how many there are.
//!
//! It holds one file at a time:
//!
//! | Caps Viewer reports | CPU time | Peak memory |
//! |---|---|---|
//! | 1,462 (112 MB) | 1.6 s | 4.5 MiB |
//! | the same, ten times over | 15.8 s | 4.7 MiB |
//!
//! These are medians of three runs of the release build with the arguments above, by GNU `time`
//! (user plus system), on one core of an AMD EPYC with the files in the page cache.
