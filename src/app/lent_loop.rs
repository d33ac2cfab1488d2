//! Lends winit's event loop to a restart's closure.
//!
//! That closure is given only a [`Restart`](crate::Restart), which has no lifetime and so cannot
//! hold a reference to the loop. The reference is kept for the thread instead, while the closure
//! runs.

use std::{cell::Cell, ptr::NonNull};
use winit::event_loop::ActiveEventLoop;

thread_local! {
    static LENT: Cell<Option<NonNull<ActiveEventLoop>>> = const { Cell::new(None) };
}

/// Runs `work`, during which [`with`] finds `event_loop` on this thread.
pub(super) fn lend<T>(event_loop: &ActiveEventLoop, work: impl FnOnce() -> T) -> T {
    /// Ends the loan even if `work` panics.
    struct Loan;

    impl Drop for Loan {
        fn drop(&mut self) {
            LENT.set(None);
        }
    }

    let _loan = Loan;
    LENT.set(Some(event_loop.into()));
    work()
}

/// Calls `work` with the loop that is lent to this thread. `None` if there is no such loop.
pub(super) fn with<T>(work: impl FnOnce(&ActiveEventLoop) -> T) -> Option<T> {
    // SAFETY: the pointer is set only while a call to `lend` borrows the loop, further up this
    // thread's stack. That call outlasts `work`, whose signature does not let it keep the
    // reference.
    LENT.get().map(|event_loop| work(unsafe { event_loop.as_ref() }))
}
