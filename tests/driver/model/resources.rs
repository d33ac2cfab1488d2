//! The real buffers and images behind the places, and the real commands on them.

use super::{
    ledger::Written,
    script::{BUFFERS, Command, IMAGES, Place},
};
use crate::support::Commands;
use std::{array, sync::Arc};
use vkstage::vulkano::{
    buffer::{
        Buffer, BufferCreateInfo, BufferUsage, Subbuffer,
        allocator::{SubbufferAllocator, SubbufferAllocatorCreateInfo},
    },
    command_buffer::{
        ClearColorImageInfo, CopyBufferInfo, CopyBufferToImageInfo, CopyImageInfo,
        CopyImageToBufferInfo,
    },
    format::{ClearColorValue, Format},
    image::{Image, ImageCreateInfo, ImageUsage},
    memory::allocator::{AllocationCreateInfo, MemoryTypeFilter, StandardMemoryAllocator},
};

const USAGE: BufferUsage = BufferUsage::TRANSFER_SRC.union(BufferUsage::TRANSFER_DST);
const MEMORY: MemoryTypeFilter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
const PIXEL: [u32; 3] = [1; 3];

pub struct Resources {
    /// The first two are halves of one buffer.
    pub buffers: [Subbuffer<[u32]>; BUFFERS],
    images: [Arc<Image>; IMAGES],
    uploads: SubbufferAllocator,
    memory: Arc<StandardMemoryAllocator>,
    last_number: u32,
}

enum Real {
    Buffer(Subbuffer<[u32]>),
    Image(Arc<Image>),
}

impl Resources {
    pub fn new(memory: Arc<StandardMemoryAllocator>) -> Self {
        let (front, back) = buffer(&memory, 2).split_at(1);
        // So small that arenas are soon used again.
        let info = SubbufferAllocatorCreateInfo {
            arena_size: 16,
            buffer_usage: USAGE,
            memory_type_filter: MEMORY,
            ..Default::default()
        };
        Self {
            buffers: [front, back, buffer(&memory, 1), buffer(&memory, 1)],
            images: array::from_fn(|_| image(&memory)),
            uploads: SubbufferAllocator::new(memory.clone(), info),
            memory,
            last_number: 0,
        }
    }

    pub fn renew(&mut self, at: usize) {
        self.images[at] = image(&self.memory);
    }

    /// No two are the same, so a stale value never passes for the right one.
    pub fn new_number(&mut self) -> u32 {
        self.last_number += 1;
        self.last_number
    }

    /// Records `commands`, and then the mark on their receipt.
    pub fn record(
        &mut self,
        builder: &mut Commands,
        commands: &[Command],
        screen: &Arc<Image>,
        can_clear: bool,
    ) -> Written {
        let receipt = buffer(&self.memory, commands.len() + 1);
        let word = |at: usize| receipt.clone().slice(at as u64..=at as u64);
        let commands: Vec<_> = commands.iter().map(|&one| (one, self.new_number())).collect();
        let real = |place| match place {
            Place::Buffer(at) => Real::Buffer(self.buffers[at].clone()),
            Place::Image(at) => Real::Image(self.images[at].clone()),
            Place::Screen => Real::Image(screen.clone()),
        };
        for (at, &(command, number)) in commands.iter().enumerate() {
            match command {
                Command::Set(Place::Buffer(to)) => {
                    builder.fill_buffer(self.buffers[to].clone(), number).unwrap();
                }
                Command::Set(Place::Image(to)) if can_clear => {
                    let mut clear = ClearColorImageInfo::image(self.images[to].clone());
                    clear.clear_value = ClearColorValue::Uint([number; 4]);
                    builder.clear_color_image(clear).unwrap();
                }
                Command::Set(to) | Command::Upload(to) => {
                    let staged = self.uploads.allocate_slice(1).unwrap();
                    staged.write().expect("the allocator gave out locked memory")[0] = number;
                    copy(builder, Real::Buffer(staged), real(to));
                }
                Command::Copy(from, to) => copy(builder, real(from), real(to)),
                Command::Show(from) => copy(builder, real(from), Real::Buffer(word(at))),
            }
        }
        builder.fill_buffer(word(commands.len()), 1).unwrap();
        Written { commands, receipt: Some(receipt) }
    }

    /// Records copies between buffers, with no receipt, so that they can run again.
    pub fn record_to_keep(&self, builder: &mut Commands, commands: &[Command]) {
        for command in commands {
            let Command::Copy(Place::Buffer(from), Place::Buffer(to)) = *command else {
                panic!("{command:?} cannot be kept");
            };
            let [from, to] = [from, to].map(|at| Real::Buffer(self.buffers[at].clone()));
            copy(builder, from, to);
        }
    }
}

fn copy(builder: &mut Commands, from: Real, to: Real) {
    let recorded = match (from, to) {
        (Real::Buffer(from), Real::Buffer(to)) => {
            builder.copy_buffer(CopyBufferInfo::buffers(from, to))
        }
        (Real::Buffer(from), Real::Image(to)) => {
            let mut info = CopyBufferToImageInfo::buffer_image(from, to);
            info.regions[0].image_extent = PIXEL;
            builder.copy_buffer_to_image(info)
        }
        (Real::Image(from), Real::Buffer(to)) => {
            let mut info = CopyImageToBufferInfo::image_buffer(from, to);
            info.regions[0].image_extent = PIXEL;
            builder.copy_image_to_buffer(info)
        }
        // It copies as much as the smaller one has.
        (Real::Image(from), Real::Image(to)) => builder.copy_image(CopyImageInfo::images(from, to)),
    };
    recorded.unwrap();
}

fn buffer(memory: &Arc<StandardMemoryAllocator>, length: usize) -> Subbuffer<[u32]> {
    let info = BufferCreateInfo { usage: USAGE, ..Default::default() };
    let allocation = AllocationCreateInfo { memory_type_filter: MEMORY, ..Default::default() };
    Buffer::from_iter(memory.clone(), info, allocation, vec![0; length]).unwrap()
}

fn image(memory: &Arc<StandardMemoryAllocator>) -> Arc<Image> {
    let (format, usage) = (Format::R32_UINT, ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST);
    let info = ImageCreateInfo { format, extent: PIXEL, usage, ..Default::default() };
    Image::new(memory.clone(), info, Default::default()).unwrap()
}
