//! What vkstage costs, beside hand-written vulkano and vulkano-util.
//!
//! One program is written three ways: an 800×600 window, cleared in every frame. The hand-written
//! one has the usual vulkano loop, with no error recovery and no semaphore before the present. Each
//! ratio is vkstage's figure over the other program's, from the same run.
//!
//! # A steady frame
//!
//! | In each frame | vkstage | As a [chain](crate::chains) | Hand-written | vulkano-util |
//! |---|---|---|---|---|
//! | **instructions outside the driver** | 24,900 | 25,800 | 27,800 | 27,900 |
//! | over hand-written | 0.897 | 0.932 | | 1.004 |
//! | **calls into the driver** | 15 | 15 | 13 | 14 |
//! | acquiring, recording the clear, presenting | 7 | 7 | 7 | 7 |
//! | `vkQueueSubmit` | 2 | 2 | 2 | 2 |
//! | `vkWaitForFences`, polls included | 3 | 3 | 2 | 3 |
//! | `vkResetFences` | 3 | 3 | 2 | 2 |
//!
//! Over half of the instructions are vulkano recording the clear, which is the same in all. Each also
//! calls `vkResetCommandPool` once in 32 frames. vkstage's two extra calls are for a fence of its own,
//! which lets every wait have a time-out.
//!
//! The cost grows in step with a frame's resources. Here each frame fills the same buffers, which
//! the frames in flight still use. The presenter checks each against those frames, so such a frame
//! costs more than by hand.
//!
//! | Instructions | 100 buffers | 1,000 buffers | Growth |
//! |---|---|---|---|
//! | vkstage | 968,000 (1.07) | 9,390,000 (1.10) | 9.7 times |
//! | as a chain | 978,000 (1.08) | 9,430,000 (1.11) | 9.6 times |
//! | hand-written | 902,000 | 8,510,000 | 9.4 times |
//!
//! # On a GPU that takes time
//!
//! A window's frame takes the CPU 20 ms and a simulated GPU 20 ms, with two frames in flight. Any
//! needless wait would add up to 20 ms.
//!
//! | Scene | vkstage | Over hand-written |
//! |---|---|---|
//! | plain frames | 21.2 ms | 1.00 |
//! | an upload of 20 ms in each, on another queue | 30.7 ms | 1.00 |
//! | two windows | 42.1 ms | 1.00 |
//! | two windows with one depth image, and compute in the background | 42.1 ms | 1.01 |
//! | the same, as chains | 42.1 ms | 1.00 |
//! | a resize and a rebuild in each | 21.7 ms | 1.01 |
//!
//! # While minimised
//!
//! An app on [`run`](crate::run) that draws all the time draws nothing while it is minimised.
//!
//! | Share of a core | Shown | Minimised |
//! |---|---|---|
//! | X11, under openbox | 43% | 0.1% |
//! | Wayland, under weston | 2.4% | under 0.01% |
//!
//! # Time and memory
//!
//! A ratio comes with its 95% interval.
//!
//! | | vkstage | Over hand-written | Over vulkano-util |
//! |---|---|---|---|
//! | start-up to the first frame | 56 ms | 1.017 (1.007 to 1.027) | 1.008 (1.001 to 1.016) |
//! | 300 cleared frames | 472 ms | 0.99 (0.96 to 1.05) | 0.99 (0.94 to 1.03) |
//! | peak memory | 67.5 MiB | 0.9 MiB more | 0.8 MiB more |
//!
//! | Planning alone | Time | |
//! |---|---|---|
//! | 8 GPUs of 6 families, 8 requests | 0.06 ms | 0.1% of start-up |
//! | 80 such GPUs | 0.45 ms | 7.6 times as much |
//! | 1 GPU of 16 families, 64 requests | 1.1 ms | |
//!
//! Frames in flight gain nothing on lavapipe, which finishes each frame, and copies it to the X
//! server, inside the present call.
//!
//! # Method
//!
//! ```text
//! scripts/with-vulkan --for-tests cargo bench
//! scripts/with-vulkan --for-tests cargo bench -- instructions minimised
//! scripts/with-vulkan --for-tests cargo bench -- start-up --rounds 51
//! ```
//!
//! All six parts take about seven minutes. A part whose tools are missing says what to install, and
//! is skipped. The figures are from 2 shared cores of an AMD EPYC, with lavapipe (Mesa 22.3), glibc
//! 2.36, Rust 1.95, release builds and no validation.
//!
//! - **`instructions`** needs valgrind. Callgrind counts what the drawing thread runs in each frame,
//!   from the acquire to the present: vkstage, vulkano, `malloc`, `memcpy` and the rest. Every call
//!   into the Vulkan loader or the driver is taken off, with all that it calls, and counted by name.
//!   The figure is the difference between runs of 72 and 200 frames, over 128. The programs pause
//!   for 16 ms between frames, as for a display, so each finds its last frame finished. The event
//!   loop is not counted. The figures are the median of three runs. The state of `malloc` moves a ratio
//!   by about 0.005.
//! - **`resources`** counts in the same way, from runs of 8 and 40 frames, on the tests' simulated
//!   GPU. That finishes a frame only when it is waited for.
//! - **`slow-gpu`** times 30 frames on that GPU, in 5 rounds, and gives the median. The hand-written
//!   loop has a fence for each frame in flight, and waits for nothing else. The CPU's work is a sleep.
//! - **`minimised`** needs Xvfb with openbox, or weston. It adds up the CPU time of all the app's
//!   threads, the driver's too: for 3 s while shown, and for 10 s from 1 s after the window is
//!   minimised. The share while shown is mostly lavapipe's, and varies with the machine's load.
//! - **`start-up`** has 301 rounds under Xvfb, in which the three programs take turns, each in a new
//!   process. A figure is the median of its runs, and a ratio is the median of the ratios within each
//!   round. The planner is timed between the rounds.
//! - **`frames`** times 300 frames in the same way, in 31 rounds, and gives the peak memory.
