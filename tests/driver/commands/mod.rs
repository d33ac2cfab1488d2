//! Command buffers, in frames and outside them.

mod new_images;
mod order;
mod refusals;

use crate::{
    renderer::{
        Command::{Clear, CopyTo, Fill},
        Renderer, add,
    },
    support::*,
};
use std::{sync::Arc, thread, time::Duration};
use testkit::{Pace, Simulation};
use vkstage::{
    Error, queue,
    vulkano::{
        buffer::{
            BufferUsage,
            allocator::{SubbufferAllocator, SubbufferAllocatorCreateInfo},
        },
        command_buffer::{
            ClearColorImageInfo, CommandBufferUsage, CopyImageInfo, CopyImageToBufferInfo,
            PrimaryCommandBufferAbstract,
        },
        format::Format,
        image::{Image, ImageCreateInfo, ImageUsage},
        memory::allocator::MemoryTypeFilter,
        sync::GpuFuture,
    },
};

#[track_caller]
fn assert_unavailable(outcome: vkstage::Result<()>, parts: &[&str]) {
    let error = outcome.unwrap_err();
    let text = error.to_string();
    assert!(matches!(error, Error::ResourceUnavailable { .. }), "{text}");
    assert!(parts.iter().all(|part| text.contains(part)), "{text}");
}

/// Of one pixel.
fn image(renderer: &Renderer, usage: ImageUsage, array_layers: u32) -> Arc<Image> {
    let usage = usage | ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST;
    let (format, extent) = (Format::R32_UINT, [1; 3]);
    let info = ImageCreateInfo { format, extent, array_layers, usage, ..Default::default() };
    Image::new(renderer.ready.memory_allocator().clone(), info, Default::default()).unwrap()
}

fn fill_layer(image: &Arc<Image>, layer: u32, value: u32) -> ClearColorImageInfo {
    let mut info = ClearColorImageInfo::image(image.clone());
    (info.clear_value, info.regions[0].array_layers) = ([value; 4].into(), layer..layer + 1);
    info
}

/// The value in each layer, by way of a frame.
fn layers(renderer: &mut Renderer, image: &Arc<Image>) -> Vec<u32> {
    let values = renderer.buffer(image.array_layers().into());
    let frame = renderer.frame();
    let copy = CopyImageToBufferInfo::image_buffer(image.clone(), values.clone());
    frame.record().unwrap().copy_image_to_buffer(copy).unwrap();
    renderer.presenter.present(frame).unwrap();
    renderer.presenter.wait_idle().unwrap();
    values.read().unwrap().to_vec()
}
