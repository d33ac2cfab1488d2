//! Short answers to common tasks, for someone who has read the [tutorial](crate::tutorial).
//!
//! Some tasks need only one method, whose own page has an example:
//!
//! | Task | See |
//! |---|---|
//! | drawing only when something changes | [`App::is_animating`](crate::App::is_animating) |
//! | a fixed tick, a timer or a frame cap | [`App::tick`](crate::App::tick) |
//! | hearing from a loader thread | [`Control::waker`](crate::Control::waker) |
//! | asking before closing | [`Control::keep_open`](crate::Control::keep_open) |
//! | a depth image that follows the window's size | [`PerSwapchain`](crate::PerSwapchain) |
//! | a second window | [`Ready::presenter_for`](crate::Ready::presenter_for) |
//! | a vsync switch | [`Presenter::set_present_modes`](crate::Presenter::set_present_modes) |
//! | HDR, and a switch for it | [`PresentOptions`](crate::PresentOptions), [`Presenter::set_formats`](crate::Presenter::set_formats) |
//! | choosing a depth format | [`GpuInfo::first_format`](crate::GpuInfo::first_format) |
//! | saving the battery | [`gpu::low_power`](crate::gpu::low_power) |
//! | more validation checks | [`Builder::enable_if_available`](crate::Builder::enable_if_available) |
//! | OpenXR, or a direct display | [`Builder::from_surface`](crate::Builder::from_surface) |
//! | frames with no display | [`Builder::headless`](crate::Builder::headless) |

pub mod async_queues;
pub mod egui;
pub mod gpu_menu;
pub mod lost_device;
pub mod macos_and_android;
pub mod moving_over;
pub mod other_renderer;
pub mod other_windows;
pub mod own_loop;
pub mod reading_back;
pub mod task_graph;
pub mod tiers;
// These pages are always shown, and their examples run where they can compile.
#[cfg(any(not(doctest), feature = "compute"))]
pub mod testing;
#[cfg(any(not(doctest), feature = "profiles"))]
pub mod users_gpus;
