//! Gets command buffers onto a device's queues, with every access checked. It knows of no window.
//!
//! A [`Submitter`] makes one *submission*: any number of batches, on any queues, each after the one
//! before it, and then a fence. The submission stands in the device's [`Tracker`] until it has
//! finished and its resources are unlocked. Meanwhile later work may use those resources, and is
//! ordered after it. `plan::access` has the rule, and `checks` applies it.
//!
//! # Who signals and who waits
//!
//! | Object | Signalled by | Waited on by | Used again |
//! |---|---|---|---|
//! | A submission's fence | its last batch | any thread, in [`Tracker::wait`] | once it is released |
//! | A semaphore between queues | an empty batch on the earlier queue | the next batch of the submission that made it | once that submission is released |
//! | A submission's end semaphores, one for each other queue in use | its last batch | the first later work on another queue that needs its resources, or else the last batch of any submission after it has finished | once the submission that waited is released |
//!
//! `present::swapchain` has the same table for a swapchain image.
//!
//! # What this relies on in vulkano
//!
//! Soundness rests on these facts, which vulkano does not promise. That is why Cargo.toml pins one
//! version. Each has a test of this name in `tests/driver/vulkano_internals.rs`.
//!
//! | Fact | Test |
//! |---|---|
//! | A fence future asks the future that it wraps about every access, lends it the resource that the command buffer holds, and stops at the first refusal, with an error that has no VUID. | `a_fence_future_asks_about_each_access` |
//! | It refuses a value for a binary semaphore after those questions, and before it submits or locks anything. | `a_value_for_a_binary_semaphore_stops_a_submission_after_the_questions` |
//! | After a refusal it asks for the submission once more, as it is dropped. Once flushed it asks nothing. | `a_fence_future_is_quiet_once_flushed` |
//! | A granted access takes its lock all the same, and `signal_finished` on any future of a command buffer gives back one set of that buffer's locks. | `locks_are_counted_and_any_future_gives_them_back` |
//! | A resource's `Debug` text shows its locks and layouts. | `debug_text_shows_locks_and_layouts` |
//! | A resource hashes as a serial number. | `a_resource_hashes_as_its_serial_number` |
//! | Subresources are numbered by aspect, then level, then layer. | `subresources_are_numbered_by_aspect_level_and_layer` |
//! | The first command buffer that is built with an image expects `UNDEFINED`, and the others expect a layout that follows from the image's usage. | `only_the_first_command_buffer_built_expects_an_undefined_layout` |

mod barriers;
mod batch;
mod checks;
mod command_list;
mod deadline;
mod hangs;
mod history;
mod lock_state;
mod refusal;
mod resource_use;
mod sequence;
mod sharing;
mod submission;
mod submitter;
pub(crate) mod sync;
mod tracker;
mod work;

pub(crate) use checks::Permission;
pub(crate) use command_list::{Builder, CommandList, QueueBatch};
pub(crate) use deadline::Deadline;
pub(crate) use lock_state::LockState;
pub(crate) use refusal::Refusal;
pub(crate) use resource_use::{BufferOrImage, ResourceUse};
pub use sharing::sharing_between;
pub(crate) use submission::submit;
pub use submission::{RecordError, Submission};
pub(crate) use submitter::Submitter;
pub(crate) use tracker::Tracker;
pub(crate) use work::Ticket;
