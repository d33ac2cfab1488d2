//! Work outside the frames: one job on the other queue for each frame, and what the frame takes from
//! the jobs. In every scene, a frame can run beside one of the jobs.

use super::work::{Commands, buffer};
use crate::Result;
use std::{cell::RefCell, sync::Arc};
use vkstage::Ready;
use vulkano::{
    buffer::Subbuffer,
    command_buffer::{CopyBufferInfo, CopyBufferToImageInfo, CopyImageToBufferInfo},
    device::Queue,
    format::Format,
    image::{Image, ImageCreateInfo, ImageUsage},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    /// Makes a simulation's next state from its last, in two buffers that swap roles. Frames read
    /// the last state.
    PingPong,
    /// The same simulation, but each frame reads the state that its own job has just made.
    PingPongNewest,
    /// Writes a buffer that no frame uses.
    Independent,
    /// Uploads a new texture, which the next frame reads.
    Streaming,
}

pub struct Jobs {
    pub job: Job,
    /// In each pair, the last job wrote the first, and this frame's job writes the second.
    states: RefCell<[Subbuffer<[u32]>; 2]>,
    textures: RefCell<[Option<Arc<Image>>; 2]>,
    /// Where a frame copies what it reads.
    drawn: Subbuffer<[u32]>,
}

impl Jobs {
    pub fn new(job: Job, ready: &Ready, queue: &Arc<Queue>) -> Result<Self> {
        let states = RefCell::new([buffer(ready, queue)?, buffer(ready, queue)?]);
        Ok(Self { job, states, textures: RefCell::default(), drawn: buffer(ready, queue)? })
    }

    /// Makes what the last job wrote the thing to read. Call it at the start of each frame.
    pub fn advance(&self) {
        if matches!(self.job, Job::PingPong | Job::PingPongNewest) {
            self.states.borrow_mut().reverse();
        }
        self.textures.replace_with(|[_, last]| [last.take(), None]);
    }

    pub fn record_job(&self, commands: &mut Commands, ready: &Ready, queue: &Arc<Queue>) -> Result {
        match self.job {
            Job::PingPong | Job::PingPongNewest => {
                let [last, next] = self.states.borrow().clone();
                commands.copy_buffer(CopyBufferInfo::buffers(last, next))?
            }
            Job::Independent => commands.fill_buffer(self.states.borrow()[1].clone(), 1)?,
            Job::Streaming => {
                let info = ImageCreateInfo {
                    format: Format::R8G8B8A8_UNORM,
                    extent: [4, 4, 1],
                    usage: ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST,
                    sharing: vkstage::sharing_between([ready.graphics_queue(), queue]),
                    ..Default::default()
                };
                let texture =
                    Image::new(ready.memory_allocator().clone(), info, Default::default())?;
                self.textures.borrow_mut()[1] = Some(texture.clone());
                let upload = CopyBufferToImageInfo::buffer_image(buffer(ready, queue)?, texture);
                commands.copy_buffer_to_image(upload)?
            }
        };
        Ok(())
    }

    pub fn record_use(&self, commands: &mut Commands) -> Result {
        let drawn = self.drawn.clone();
        let [last, newest] = self.states.borrow().clone();
        match (self.job, self.textures.borrow()[0].clone()) {
            (Job::PingPong, _) => commands.copy_buffer(CopyBufferInfo::buffers(last, drawn))?,
            (Job::PingPongNewest, _) => {
                commands.copy_buffer(CopyBufferInfo::buffers(newest, drawn))?
            }
            (_, Some(texture)) => commands
                .copy_image_to_buffer(CopyImageToBufferInfo::image_buffer(texture, drawn))?,
            (_, None) => commands,
        };
        Ok(())
    }
}
