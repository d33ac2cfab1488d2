//! Other threads, which hold `read` and `write` guards.

use std::{
    sync::{
        Arc,
        mpsc::{self, RecvTimeoutError, Sender},
    },
    thread::{self, JoinHandle},
    time::Duration,
};
use testkit::Driver;
use vkstage::vulkano::buffer::Subbuffer;

/// A thread that works until it is told to stop.
pub struct Other {
    stop: Sender<()>,
    thread: JoinHandle<()>,
}

impl Other {
    /// Holds a guard, which writes `new` if there is one. Returns the number that it found, or
    /// `None` if the buffer is locked.
    pub fn hold(buffer: Subbuffer<[u32]>, new: Option<u32>) -> Option<(Self, u32)> {
        let ((stop, stopped), (tell, told)) = (mpsc::channel(), mpsc::channel());
        let thread = thread::spawn(move || {
            let keep = |found, words: &[u32]| {
                tell.send(found).unwrap();
                let _ = stopped.recv();
                assert_eq!(read(words), new.unwrap_or(found), "the GPU wrote under a guard");
            };
            match new {
                None => buffer.read().into_iter().for_each(|guard| keep(guard[0], &guard)),
                Some(new) => buffer.write().into_iter().for_each(|mut guard| {
                    let found = std::mem::replace(&mut guard[0], new);
                    keep(found, &guard);
                }),
            }
        });
        told.recv().ok().map(|found| (Self { stop, thread }, found))
    }

    /// Takes every guard that it can, at any moment, and has the GPU finish all its work meanwhile.
    /// A write guard puts a wrong number in, and then the right one back.
    pub fn prowl(buffers: Vec<Subbuffer<[u32]>>, driver: Arc<Driver>) -> Self {
        let (stop, stopped) = mpsc::channel();
        let thread = thread::spawn(move || {
            let pause = |millis| stopped.recv_timeout(Duration::from_millis(millis));
            let keep = |words: &[u32]| {
                let found = read(words);
                let _ = pause(3);
                driver.finish_work();
                assert_eq!(read(words), found, "the GPU wrote under a guard");
            };
            let turns = [false, true].map(|writes| buffers.iter().map(move |one| (one, writes)));
            for (buffer, writes) in turns.into_iter().flatten().cycle() {
                if !writes {
                    buffer.read().into_iter().for_each(|guard| keep(&guard));
                } else if let Ok(mut guard) = buffer.write() {
                    let right = std::mem::replace(&mut guard[0], u32::MAX);
                    keep(&guard);
                    guard[0] = right;
                }
                if pause(6) == Err(RecvTimeoutError::Disconnected) {
                    return;
                }
            }
        });
        Self { stop, thread }
    }

    pub fn stop(self) {
        drop(self.stop);
        self.thread.join().expect("a guard's data changed");
    }
}

/// The compiler may assume that what a guard holds cannot change.
fn read(words: &[u32]) -> u32 {
    // SAFETY: the pointer comes from a reference.
    unsafe { std::ptr::read_volatile(&words[0]) }
}
