//! Finding out why an app will not start for a user. **Cargo feature `profiles`.**
//!
//! Ask the user to run this, and to send the file as an attachment, since sites cut long pastes:
//!
//! ```text
//! vulkaninfo --show-formats > gpus.txt 2>&1
//! ```
//!
//! The tool is in the package `vulkan-tools` on Linux, and in the Vulkan SDK from vulkan.lunarg.com
//! on Windows and macOS. If Vulkan is broken there, reading the file gives an error with the cause.
//!
//! If you get a paste, save the bug report as it is: prose, quoting and wrapped lines do no harm.
//! Keep the app's needs in one function, and give that the report's GPUs. This needs no driver and
//! no display.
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
//! check that needs a fact that the paste lacks is listed there, and rejects nothing.
//! [`Report::undescribed`](crate::Report::undescribed) lists the GPUs that the paste has lost. If
//! the user sends a link to vulkan.gpuinfo.org, download the report's JSON there. The `profiles`
//! module lists the formats and what each lacks.
//!
//! Keep such files in a folder, and have a unit test check `needs()` against each of them.
//!
//! # What would a requirement cost?
//!
//! The `check_gpus` example takes files, folders, or `-` for standard input, and needs no code:
//!
//! ```text
//! cargo run --release --features profiles --example check_gpus -- --feature dynamicRendering reports/
//! ```
//!
//! | Option | Requires |
//! |---|---|
//! | `--api 1.3` | at least this Vulkan version |
//! | `--feature NAME`, `--extension NAME` | a feature or an extension, as Vulkan spells it |
//! | `--queue NAME` | a queue, by its function in [`queue`](crate::queue), such as `video_decode` |
//! | `--memory 4GiB` | a device-local heap of at least this size, in `GiB` or `MiB`. An integrated GPU counts the system's memory |
//! | `--dedicated 8GiB` | at least this much [memory of the card's own](crate::GpuInfo::dedicated_memory) |
//! | `--profile NAME` | a Vulkan profile. Give `--profile-file FILE` for each file that holds the profile or a parent of it |
//!
//! It prints a line for each GPU, which starts with `fits` or `unfit` and ends in ` [path]`. A
//! `fits` line lists what was not checked, and says so if nothing was. A GPU that a file names but
//! does not describe gets a `note` line. A file that cannot be read gets an `error` line, and makes
//! the exit status 1. Standard error gets the share that fits and the commonest reasons why the
//! rest do not.
//!
//! **That share counts reports, not users.** On vulkan.gpuinfo.org one GPU has a report for each
//! driver that anyone tried, old ones included, however few people own it. GPUs on which something
//! could not be checked count as fitting, and the summary says how many there are.
//!
//! It holds one file at a time:
//!
//! | Caps Viewer reports | CPU time | Peak memory |
//! |---|---|---|
//! | 1,462 (112 MB) | 1.7 s | 6.1 MiB |
//! | the same, ten times over | 16.5 s | 6.1 MiB |
//!
//! These are medians of three runs of the release build with the arguments above, by GNU `time`
//! (user plus system), on one core of an AMD EPYC with the files in the page cache.
