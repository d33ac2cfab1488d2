//! An event loop for apps that have none of their own.

mod event_loop;
mod hooks;
mod lent_loop;
mod restart;
mod running;
#[cfg(all(test, target_os = "linux"))]
mod tests;
mod wake;
mod window_system;

pub use event_loop::{run, run_with};
pub use hooks::{App, Control};
pub use restart::Restart;
pub use window_system::event_loop_builder;
