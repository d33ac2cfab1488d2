//! Keeps the tests of one process from using Vulkan at the same time.
//!
//! When the validation layer (1.3.239) checks a new swapchain, it reads every other device's data
//! with no lock. It crashes if another thread is destroying one just then.

use std::{
    cell::OnceCell,
    sync::{Mutex, MutexGuard, PoisonError},
};

static VULKAN: Mutex<()> = Mutex::new(());

thread_local! {
    static TURN: OnceCell<Option<MutexGuard<'static, ()>>> = const { OnceCell::new() };
}

/// Waits until no other test uses Vulkan, and keeps it so until this test's thread ends.
pub fn take_turn() {
    let wait = || Some(VULKAN.lock().unwrap_or_else(PoisonError::into_inner));
    TURN.with(|turn| _ = turn.get_or_init(wait));
}

/// For a thread that works only for the test whose turn it is.
pub(crate) fn need_no_turn() {
    TURN.with(|turn| _ = turn.set(None));
}
