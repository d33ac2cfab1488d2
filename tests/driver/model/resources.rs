//! The real buffers and images behind the places, and the real commands on them.

use super::{
    ledger::Written,
    script::{BUFFERS, Command, IMAGES, LAYERS, Place},
};
use crate::support::Commands;
use std::{array, ops::Range, sync::Arc};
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
    image::{Image, ImageCreateInfo, ImageLayout, ImageUsage},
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
    Layers(Arc<Image>, Range<u32>),
}

enum Operation {
    Set(Real, u32),
    Copy(Real, Real),
}

/// Commands on real resources, which any thread can record.
pub struct Recording(Vec<Operation>);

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

    /// `commands`, and then the mark on their receipt. Only a frame has a `screen`.
    pub fn prepare(
        &mut self,
        commands: &[Command],
        screen: Option<&Arc<Image>>,
        can_clear: bool,
    ) -> (Recording, Written) {
        let receipt = buffer(&self.memory, LAYERS * commands.len() + 1);
        let words = |at: usize, count: usize| {
            let start = (LAYERS * at) as u64;
            Real::Buffer(receipt.clone().slice(start..start + count as u64))
        };
        let commands: Vec<_> = commands.iter().map(|&one| (one, self.new_number())).collect();
        let real = |place| self.real(place, screen);
        let operations =
            commands.iter().enumerate().map(|(at, &(command, number))| match command {
                Command::Set(to @ Place::Buffer(_)) => Operation::Set(real(to), number),
                Command::Set(to @ Place::Layer(..)) if can_clear => {
                    Operation::Set(real(to), number)
                }
                Command::Set(to) | Command::Upload(to) => {
                    let staged = self.uploads.allocate_slice(1).unwrap();
                    staged.write().expect("the allocator gave out locked memory")[0] = number;
                    Operation::Copy(Real::Buffer(staged), real(to))
                }
                Command::Copy(from, to) => Operation::Copy(real(from), real(to)),
                Command::Show(from) => Operation::Copy(real(from), words(at, 1)),
                Command::ShowLayers(image) => {
                    let all = Real::Layers(self.images[image].clone(), 0..LAYERS as u32);
                    Operation::Copy(all, words(at, LAYERS))
                }
            });
        let mark = Operation::Set(words(commands.len(), 1), 1);
        let recording = Recording(operations.chain([mark]).collect());
        (recording, Written { commands, receipt: Some(receipt) })
    }

    /// A copy with no receipt, so that it can run again.
    pub fn prepare_to_keep(&self, command: Command) -> Recording {
        let Command::Copy(from, to) = command else { panic!("{command:?} cannot be kept") };
        Recording(vec![Operation::Copy(self.real(from, None), self.real(to, None))])
    }

    fn real(&self, place: Place, screen: Option<&Arc<Image>>) -> Real {
        match place {
            Place::Buffer(at) => Real::Buffer(self.buffers[at].clone()),
            Place::Layer(at, layer) => {
                Real::Layers(self.images[at].clone(), layer as u32..layer as u32 + 1)
            }
            Place::Screen => Real::Layers(screen.unwrap().clone(), 0..1),
        }
    }
}

impl Recording {
    pub fn record(self, builder: &mut Commands) {
        self.0.into_iter().for_each(|operation| record(builder, operation));
    }
}

/// An image is read in the layout that it rests in, as a change of layout would count as a write.
fn record(builder: &mut Commands, operation: Operation) {
    let src_image_layout = ImageLayout::General;
    let recorded = match operation {
        Operation::Set(Real::Buffer(to), number) => builder.fill_buffer(to, number),
        Operation::Set(Real::Layers(to, layers), number) => {
            let mut info = ClearColorImageInfo::image(to);
            info.clear_value = ClearColorValue::Uint([number; 4]);
            info.regions[0].array_layers = layers;
            builder.clear_color_image(info)
        }
        Operation::Copy(Real::Buffer(from), Real::Buffer(to)) => {
            builder.copy_buffer(CopyBufferInfo::buffers(from, to))
        }
        Operation::Copy(Real::Buffer(from), Real::Layers(to, layers)) => {
            let mut info = CopyBufferToImageInfo::buffer_image(from, to);
            info.regions[0].image_extent = PIXEL;
            info.regions[0].image_subresource.array_layers = layers;
            builder.copy_buffer_to_image(info)
        }
        Operation::Copy(Real::Layers(from, layers), Real::Buffer(to)) => {
            let mut info = CopyImageToBufferInfo::image_buffer(from, to);
            info.regions[0].image_extent = PIXEL;
            info.regions[0].image_subresource.array_layers = layers;
            builder.copy_image_to_buffer(CopyImageToBufferInfo { src_image_layout, ..info })
        }
        // It copies as much as the smaller one has.
        Operation::Copy(Real::Layers(from, from_layers), Real::Layers(to, to_layers)) => {
            let mut info = CopyImageInfo::images(from, to);
            info.regions[0].src_subresource.array_layers = from_layers;
            info.regions[0].dst_subresource.array_layers = to_layers;
            builder.copy_image(CopyImageInfo { src_image_layout, ..info })
        }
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
    let array_layers = LAYERS as u32;
    let info = ImageCreateInfo { format, extent: PIXEL, array_layers, usage, ..Default::default() };
    Image::new(memory.clone(), info, Default::default()).unwrap()
}
