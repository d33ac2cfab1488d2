//! Every time limit on a wait for the GPU or for the window system.
//!
//! The app sets two more itself: `PresentOptions::acquire_timeout` and `hang_limit`.

use std::time::Duration;

// Waits for the GPU.

/// How long a GPU may finish nothing before acquires stop waiting for it, and before a presenter or
/// a `Ready` that is being dropped gives up. It leaves room for frames of 3 seconds, and lets an app
/// close within 5.
pub(crate) const HANG: Duration = Duration::from_millis(3500);
/// How long a GPU may finish nothing before a wait that has to succeed is an error. Systems reset a
/// GPU that takes this long.
pub(crate) const STALL: Duration = Duration::from_secs(10);
/// How long a GPU may finish nothing before the log says that it seems to have hung. The app's own
/// `PresentOptions::hang_limit` says when that is an error.
pub(crate) const HANG_WARNING: Duration = Duration::from_secs(5);
/// How often a wait under [`HANG`] or [`STALL`] looks whether the GPU has finished earlier work.
pub(crate) const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
/// What replaces [`HANG`] once the GPU has been taken for hung, so that each object that the app
/// drops does not wait for the whole limit again.
pub(crate) const HANG_SECOND_LOOK: Duration = Duration::from_millis(100);
/// When to ask for a frame again after a wait for the GPU. The waiting is done in `acquire`, which
/// hears at once when the GPU is done.
pub(crate) const BUSY_PAUSE: Duration = Duration::from_millis(1);

// Waits for the window system.

/// How long the window system may keep back an image that it has promised.
pub(crate) const IMAGE_PATIENCE: Duration = Duration::from_secs(2);
/// How long to keep asking a GPU for its first image when another GPU could be tried.
pub(crate) const FIRST_IMAGE_PATIENCE: Duration = Duration::from_millis(1500);
/// The pause between those tries.
pub(crate) const FIRST_IMAGE_PAUSE: Duration = Duration::from_millis(10);
/// How long to wait for present fences once the queue has passed their presents.
pub(crate) const PRESENT_FENCE_PATIENCE: Duration = Duration::from_secs(1);
/// How long acquires must keep timing out before the swapchain is rebuilt.
pub(crate) const FIRST_REBUILD_PATIENCE: Duration = Duration::from_secs(1);
/// Each such rebuild that does not help doubles that time, up to this.
pub(crate) const MOST_REBUILD_PATIENCE: Duration = Duration::from_secs(8);

// Outages, in which the driver fails calls.

/// How long an outage may last before it is an error.
pub(crate) const OUTAGE_PATIENCE: Duration = Duration::from_secs(5);
/// A longer gap between two failures counts as this, since the app was not trying. So a window that
/// was minimised meanwhile still gets its tries.
pub(crate) const LONGEST_OUTAGE_GAP: Duration = Duration::from_millis(500);
/// The pause between two tries for a frame while the trouble is new.
pub(crate) const SHORTEST_PAUSE: Duration = Duration::from_millis(5);
/// The pause between two tries once the trouble has lasted.
pub(crate) const LONGEST_PAUSE: Duration = Duration::from_millis(250);

// Waits for another thread.

/// How long another thread may keep vulkano's record of a resource locked before the record counts
/// as unreadable.
pub(crate) const RECORD_PATIENCE: Duration = Duration::from_secs(1);
