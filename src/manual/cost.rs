//! What vkstage costs in time and memory, beside hand-written vulkano and vulkano-util.
//!
//! No difference in time can be told from noise. Each ratio is vkstage's figure over the other
//! program's, with its 95% interval.
//!
//! | | vkstage | Over hand-written | Over vulkano-util |
//! |---|---|---|---|
//! | start-up to the first frame | 59.7 ms | 1.00 (0.99 to 1.01) | 1.01 (0.99 to 1.02) |
//! | 100 cleared frames | 209 ms | 1.00 (0.99 to 1.01) | 1.00 (0.99 to 1.02) |
//! | 1,000 cleared frames | 1,636 ms | 1.04 (0.95 to 1.10) | 1.03 (0.97 to 1.07) |
//! | peak memory | 67.6 MiB | 0.5 MiB more | 0.4 MiB more |
//!
//! | Planning alone | Time | |
//! |---|---|---|
//! | 8 GPUs of 6 families, 8 requests | 0.045 ms | 0.075% of start-up |
//! | 80 such GPUs | 0.39 ms | 8.7 times as much |
//! | 1 GPU of 16 families, 64 requests | 1.3 ms | |
//!
//! Frames in flight gain nothing on this driver. lavapipe finishes each frame, and copies it to the
//! X server, inside the present call. vkstage and vulkano together take about 4% of the program's
//! CPU time in the frame loop.
//!
//! # Method
//!
//! ```text
//! scripts/with-vulkan --for-tests cargo bench
//! ```
//!
//! It takes several minutes. The figures are from 2 shared cores of an AMD EPYC, with lavapipe
//! (Mesa 22.3) under Xvfb, Rust 1.95, release builds and no validation.
//!
//! The same program is written three ways: an 800×600 window, cleared in every frame. The
//! hand-written one has the usual vulkano loop, with no error recovery and no semaphore before the
//! present. Each run is a process of its own, and the three take turns: 301 rounds for start-up and
//! 100 frames, and 21 rounds for 1,000 frames and memory. A figure is the median of its runs, and a
//! ratio is the median of the ratios within each round. The planner is timed between the rounds.
