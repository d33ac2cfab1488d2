//! From nothing to a frame on the screen, for someone who knows Rust and is new to Vulkan.
//!
//! Vulkan assumes nothing about the machine, so an app starts by making five things, each from the
//! ones before:
//!
//! ```text
//! instance  ->  surface  ->  GPU and queue plan  ->  device and queues  ->  swapchain
//! ```
//!
//! Each chapter takes one step. It explains the Vulkan idea, says what the step guarantees, and
//! shows a mistake that does not compile.
//!
//! 1. [The instance and validation](ch1_instance)
//! 2. [The window and its surface](ch2_surface)
//! 3. [Choosing a GPU](ch3_gpu)
//! 4. [Queue families and selectors](ch4_queues)
//! 5. [The logical device](ch5_device)
//! 6. [Presenting and clean-up](ch6_presenting)
//!
//! # Following along
//!
//! Each example that has a `main` is a whole program. Make a project with `cargo new`, paste the
//! example into `src/main.rs`, and run it.
//!
//! vkstage is on no registry, so depend on a checkout or on its git repository. It re-exports
//! `vulkano` and `winit`, which is enough for this tutorial. Later, vulkano's
//! `#[derive(BufferContents, Vertex)]` will need vulkano as a dependency of its own.
//!
//! ```toml
//! [dependencies]
//! vkstage = { path = "../vkstage" } # or { git = "<the repository's URL>" }
//! vulkano = "0.35"
//! ```
//!
//! The machine needs a Vulkan driver, and should have the validation layer. On Debian and Ubuntu
//! those are `mesa-vulkan-drivers` and `vulkan-validationlayers`. On Windows and macOS, install the
//! Vulkan SDK.

pub mod ch1_instance;
pub mod ch2_surface;
pub mod ch3_gpu;
pub mod ch4_queues;
pub mod ch5_device;
pub mod ch6_presenting;
