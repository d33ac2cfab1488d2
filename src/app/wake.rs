//! Wakes the loop from other threads.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::{Wake, Waker},
};

/// Sends winit at most one wake-up for each tick. On X11, winit delivers every queued wake-up
/// before it lets the app draw, so a busy thread could otherwise stop the frames.
#[derive(Clone)]
pub(super) struct Wakeups {
    pub waker: Waker,
    is_pending: Arc<AtomicBool>,
}

impl Wakeups {
    pub fn new(send: impl Fn() + Send + Sync + 'static) -> Self {
        let is_pending = Arc::<AtomicBool>::default();
        Self { waker: Arc::new(Sender { send, is_pending: is_pending.clone() }).into(), is_pending }
    }

    pub fn is_pending(&self) -> bool {
        self.is_pending.load(Ordering::Relaxed)
    }

    /// Call this before a tick. Its ordering makes the tick see all that the waking threads did.
    pub fn clear(&self) {
        self.is_pending.swap(false, Ordering::Acquire);
    }
}

struct Sender<F> {
    send: F,
    is_pending: Arc<AtomicBool>,
}

impl<F: Fn()> Wake for Sender<F> {
    fn wake(self: Arc<Self>) {
        if !self.is_pending.swap(true, Ordering::Release) {
            (self.send)();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::mpsc;

    #[test]
    fn many_wake_ups_before_a_tick_send_one_event() {
        let (sender, sent) = mpsc::channel();
        let wakeups = Wakeups::new(move || sender.send(()).unwrap());
        for _ in 0..2 {
            (0..100).for_each(|_| wakeups.waker.wake_by_ref());
            assert_eq!((sent.try_iter().count(), wakeups.is_pending()), (1, true));
            wakeups.clear();
            assert!(!wakeups.is_pending());
        }
    }
}
