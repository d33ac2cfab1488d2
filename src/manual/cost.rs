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
//! | **instructions outside the driver** | 28,700 | 29,300 | 27,800 | 27,900 |
//! | over hand-written | 1.033 | 1.053 | | 1.004 |
//! | **calls into the driver** | 16 | 16 | 13 | 14 |
//! | acquiring, recording the clear, presenting | 7 | 7 | 7 | 7 |
//! | `vkQueueSubmit` | 2 | 2 | 2 | 2 |
//! | `vkWaitForFences` and `vkGetFenceStatus` | 3 | 3 | 2 | 3 |
//! | `vkResetFences` | 4 | 4 | 2 | 2 |
//!
//! Each figure includes vulkano recording the clear, which is the same in every program. Each
//! program also calls `vkResetCommandPool` once in 32 frames. vkstage's three extra calls poll and
//! reset fences: it keeps a fence of its own, which lets every wait have a time-out.
//!
//! # A larger frame
//!
//! The cost grows in step with a frame's resources. Here each frame fills the same buffers, which
//! the frames in flight still use. vkstage checks each buffer against those frames, and vulkano
//! still keeps its own record of each. That adds 700 to 900 instructions for each buffer.
//!
//! | Instructions | 100 buffers | 1,000 buffers | Growth |
//! |---|---|---|---|
//! | vkstage | 981,000 (1.10) | 9,060,000 (1.09) | 9.2 times |
//! | as a chain | 976,000 (1.10) | 9,080,000 (1.09) | 9.3 times |
//! | hand-written | 890,000 | 8,350,000 | 9.4 times |
//!
//! The cost also grows in step with a frame's command buffers. When they take turns on two queues,
//! a frame of 200 takes 12 ms. A frame of 4,000, which is 20 times as many, takes 267 ms, or 22.5
//! times as long.
//!
//! # On a GPU that takes time
//!
//! The CPU takes 20 ms to record a window's frame, and a simulated GPU takes 20 ms to run it, with
//! two frames in flight. Any needless wait would add up to 20 ms.
//!
//! | Scene | vkstage | Over hand-written |
//! |---|---|---|
//! | plain frames | 21.0 ms | 1.00 |
//! | an upload of 20 ms in each frame, on another queue | 30.8 ms | 1.01 |
//! | two windows | 42.0 ms | 1.00 |
//! | two windows with one depth image, and compute in the background | 42.8 ms | 1.00 |
//! | the same, as chains | 42.8 ms | 1.00 |
//! | a resize and a rebuild in each frame | 22.3 ms | 1.03 |
//!
//! In these scenes, each frame also has a job of 20 ms on another queue, which goes through
//! [`Ready::submit`](crate::Ready::submit):
//!
//! | The job | vkstage | Over hand-written |
//! |---|---|---|
//! | compute that shares nothing with the frames | 21.0 ms | 1.00 |
//! | the upload of a new texture, which the next frame reads | 21.1 ms | 1.01 |
//! | a step of a simulation that swaps two buffers, where the frame draws the step's output | 21.1 ms | 1.01 |
//! | the same, where the frame draws the step's input, and the step is submitted after the frame is recorded | 21.2 ms | 1.01 |
//! | the same, but the step is submitted before the frame is recorded | 41.3 ms | 1.96 |
//!
//! The last row shows the order to avoid. That step overwrites a buffer that the previous frame
//! still reads, and on lavapipe the CPU can see every buffer. So `submit` [waits for that
//! frame](crate::frames#when-the-cpu-waits), and the recording cannot begin until then.
//!
//! # The age of a frame's input
//!
//! This is how old the newest mouse position is when the app starts to record a frame, on a
//! simulated GPU that takes 33 ms for each frame.
//!
//! | Event loop | Age of the input | Time of a frame |
//! |---|---|---|
//! | [`run`](crate::run) | 1.9 ms | 33.0 ms |
//! | [your own](crate::recipes::own_loop), with [`wait_for_frame`](crate::Presenter::wait_for_frame) | 1.4 ms | 33.0 ms |
//! | your own, without it | 33.6 ms | 33.0 ms |
//!
//! # While minimised
//!
//! An app on [`run`](crate::run) that draws all the time draws nothing while it is minimised.
//!
//! | | Frames a second while shown | Share of a core while shown | Share while minimised |
//! |---|---|---|---|
//! | X11, under openbox | 290 | 61% | 0.1% |
//! | Wayland, under weston | 38 | 2.5% | under 0.01% |
//! | Wayland, with vsync off | 5,100 | 97% | under 0.01% |
//!
//! # Time and memory
//!
//! A ratio comes with its 95% interval.
//!
//! | | vkstage | Over hand-written | Over vulkano-util |
//! |---|---|---|---|
//! | start-up to the first frame | 88 ms | 1.017 (1.010 to 1.024) | 1.010 (1.004 to 1.016) |
//! | 300 cleared frames | 857 ms | 1.03 (0.95 to 1.09) | 1.01 (0.95 to 1.06) |
//! | peak memory | 68.9 MiB | 1.3 MiB more | 1.2 MiB more |
//!
//! | Planning alone | Time | |
//! |---|---|---|
//! | 8 GPUs of 6 families, 8 requests | 0.11 ms | 0.1% of start-up |
//! | 80 such GPUs | 0.95 ms | 8.8 times as much |
//! | 1 GPU of 16 families, 64 requests | 2.0 ms | |
//! | 8 GPUs, 4 tiers | 0.58 ms | |
//! | 8 GPUs, 40 tiers | 4.8 ms | 8.3 times as much |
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
//! All eight parts take about ten minutes. A part whose tools are missing says what to install, and
//! is skipped. The figures are from 2 shared cores of an AMD EPYC, with lavapipe (Mesa 22.3), glibc
//! 2.36, Rust 1.95, release builds and no validation. Times vary with the machine's load, so rely
//! on the ratios.
//!
//! - **`instructions`** needs valgrind. Callgrind counts what the drawing thread runs in each frame,
//!   from the acquire to the present: vkstage, vulkano, `malloc`, `memcpy` and the rest. Every call
//!   into the Vulkan loader or the driver is taken off, with all that it calls, and counted by name.
//!   The figure is the difference between runs of 72 and 200 frames, over 128. The programs pause
//!   for 16 ms between frames, as for a display, so each finds its last frame finished. The event
//!   loop is not counted. The figures are the median of three runs. The state of `malloc` moves a ratio
//!   by about 0.005.
//! - **`resources`** counts in the same way, from runs of 8 and 40 frames, on the tests' simulated
//!   GPU, which here finishes a frame only when it is waited for.
//! - **`slow-gpu`** times 30 frames on that GPU, in 5 rounds, and gives the median. The hand-written
//!   loop has a fence for each frame in flight and for each job. It waits for a job's fence only once
//!   it has recorded the frame, and in the simulation it then waits for the previous frame too if the
//!   next step overwrites what that frame reads. The CPU's work is a sleep.
//! - **`command-buffers`** times 4 frames on the simulated GPU, in 5 rounds, and gives the median. The
//!   GPU takes no time there, and the time of lavapipe underneath is included. Each command buffer
//!   copies what the one before it wrote.
//! - **`input`** needs Xvfb with openbox. A thread moves the pointer about once a millisecond, to a
//!   position that tells the time. The figures are the medians of 90 frames.
//! - **`minimised`** needs Xvfb with openbox, or weston. It adds up the CPU time of all the app's
//!   threads, the driver's too: for 3 s while shown, and for 10 s from 1 s after the window is
//!   minimised. The share while shown is mostly lavapipe's, and varies with the machine's load.
//! - **`start-up`** has 301 rounds under Xvfb, in which the three programs take turns, each in a new
//!   process. A figure is the median of its runs, and a ratio is the median of the ratios within each
//!   round. The planner is timed between the rounds.
//! - **`frames`** times 300 frames in the same way, in 31 rounds, and gives the peak memory.
