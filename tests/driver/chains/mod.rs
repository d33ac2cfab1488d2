//! Frames as chains of vulkano's futures.

mod accepted;
mod limits;
mod random;
mod refused;

use crate::{
    renderer::{
        Command::{Clear, CopyTo, Fill},
        Renderer,
    },
    support::*,
};
use std::{sync::Arc, thread, time::Duration};
use testkit::{Pace, Simulation};
use vkstage::{
    Error, queue,
    vulkano::{
        command_buffer::PrimaryCommandBufferAbstract,
        swapchain::{PresentMode, SwapchainPresentInfo},
        sync::{self, GpuFuture, Sharing},
    },
};
