//! What vkstage costs, beside hand-written vulkano and vulkano-util.
//!
//! One program is written three ways: an 800×600 window, cleared in every frame. The hand-written
//! one has the usual vulkano loop, with no error recovery and no semaphore before the present. Each
//! ratio is vkstage's figure over the other program's, from the same run.
//!
//! # A steady frame
//!
//! | In each frame | vkstage | Hand-written | vulkano-util |
//! |---|---|---|---|
//! | **instructions outside the driver** | 26,700 | 27,800 | 27,900 |
//! | ratio | | 0.96 | 0.96 |
//! | **calls into the driver** | 12 | 13 | 14 |
//! | `vkAcquireNextImage2KHR` | 1 | 1 | 1 |
//! | recording the clear | 5 | 5 | 5 |
//! | `vkQueueSubmit` | 1 | 2 | 2 |
//! | `vkQueuePresentKHR` | 1 | 1 | 1 |
//! | `vkWaitForFences`, polls included | 2 | 2 | 3 |
//! | `vkResetFences` | 2 | 2 | 2 |
//!
//! Over half of the instructions are vulkano recording the clear, which is the same in all three.
//! Each also calls `vkResetCommandPool` once in 32 frames.
//!
//! # While minimised
//!
//! An app on [`run`](crate::run) that draws all the time draws nothing while it is minimised.
//!
//! | Share of a core | Shown | Minimised |
//! |---|---|---|
//! | X11, under openbox | 31% | 0.1% |
//! | Wayland, under weston | 2.2% | under 0.01% |
//!
//! # Time and memory
//!
//! A ratio comes with its 95% interval.
//!
//! | | vkstage | Over hand-written | Over vulkano-util |
//! |---|---|---|---|
//! | start-up to the first frame | 74 ms | 1.017 (1.009 to 1.024) | 1.008 (1.002 to 1.017) |
//! | 300 cleared frames | 508 ms | 1.01 (0.95 to 1.07) | 1.00 (0.97 to 1.06) |
//! | peak memory | 66.0 MiB | 0.7 MiB more | 0.6 MiB more |
//!
//! | Planning alone | Time | |
//! |---|---|---|
//! | 8 GPUs of 6 families, 8 requests | 0.08 ms | 0.1% of start-up |
//! | 80 such GPUs | 0.65 ms | 8.6 times as much |
//! | 1 GPU of 16 families, 64 requests | 1.4 ms | |
//!
//! Frames in flight gain nothing on this driver. lavapipe finishes each frame, and copies it to the
//! X server, inside the present call.
//!
//! # Method
//!
//! ```text
//! scripts/with-vulkan --for-tests cargo bench
//! scripts/with-vulkan --for-tests cargo bench -- instructions minimised
//! scripts/with-vulkan --for-tests cargo bench -- start-up --rounds 51
//! ```
//!
//! All four parts take a few minutes. A part whose tools are missing says what to install, and is
//! skipped. The figures are from 2 shared cores of an AMD EPYC, with lavapipe (Mesa 22.3), glibc
//! 2.36, Rust 1.95, release builds and no validation. Each run is a process of its own.
//!
//! - **`instructions`** needs valgrind. Callgrind counts what the drawing thread runs in each frame,
//!   from the acquire to the present: vkstage, vulkano, `malloc`, `memcpy` and the rest. Every call
//!   into the Vulkan loader or the driver is taken off, with all that it calls, and counted by name.
//!   The figure is the difference between runs of 72 and 200 frames, over 128. The programs pause
//!   for 16 ms between frames, as for a display, so each finds its last frame finished. The event
//!   loop is not counted.
//! - **`minimised`** needs Xvfb with openbox, or weston. It adds up the CPU time of all the app's
//!   threads, the driver's too: for 3 s while shown, and for 10 s from 1 s after the window is
//!   minimised. The share while shown is mostly lavapipe's, and varies with the machine's load.
//! - **`start-up`** has 301 rounds under Xvfb, in which the three programs take turns. A figure is
//!   the median of its runs, and a ratio is the median of the ratios within each round. The planner
//!   is timed between the rounds.
//! - **`frames`** times 300 frames in the same way, in 31 rounds, and gives the peak memory. It shows
//!   a needless wait, which a count of instructions cannot.
