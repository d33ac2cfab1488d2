//! A window's swapchain and its images.
//!
//! # Who signals and who waits
//!
//! | Object | Signalled by | Waited on by | Used again |
//! |---|---|---|---|
//! | An acquire's two semaphores, in turn | the acquire, and then each submission on the image that is not the last | the next submission on the image | for another acquire, once the frame has finished |
//! | An acquire's fence, if it has one | the acquire | the presenter, before it lets go of an image that no work has waited for | once it is signalled |
//! | An image's `drawn` semaphore | the frame's last submission | the present | once the same image is acquired again |
//! | A present's fence, where the device has them | the present | the presenter, before it frees a retired swapchain | once it is signalled |
//!
//! `crate::submit` has the same table for a submission.

mod acquire_fences;
mod acquired_image;
mod choice;
mod draw;
mod first_use;
mod image;
mod kept_values;
mod present_fences;
mod queues;
mod retired;
mod window;

pub(super) use acquire_fences::AcquireFences;
pub(super) use acquired_image::{AcquireSemaphores, AcquiredImage, Then};
pub(crate) use choice::swapchain_create_info;
pub(super) use draw::draw;
pub(super) use image::SwapchainImage;
pub(super) use kept_values::Key;
pub(crate) use queues::DeviceParts;
pub(crate) use window::WindowSwapchain;
