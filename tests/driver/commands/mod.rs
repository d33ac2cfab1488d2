//! Command buffers, in frames and outside them.

mod new_images;
mod order;
mod outside_frames;
mod refusals;
mod release;
mod sharing;

use crate::{
    renderer::{
        Command::{self, Clear, CopyTo, Fill},
        Renderer, add,
    },
    support::*,
};
use ash::vk;
use std::{
    sync::{Arc, Barrier},
    thread,
    time::{Duration, Instant},
};
use testkit::{Fault, Pace, Simulation};
use vkstage::{
    Error, Submission, queue,
    vulkano::{
        buffer::{
            BufferUsage, Subbuffer,
            allocator::{SubbufferAllocator, SubbufferAllocatorCreateInfo},
        },
        command_buffer::{
            ClearColorImageInfo, CommandBufferUsage, CopyImageInfo, CopyImageToBufferInfo,
            PrimaryCommandBufferAbstract,
        },
        device::Queue,
        format::Format,
        image::{Image, ImageCreateInfo, ImageLayout, ImageUsage},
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

/// Copies every layer to `values`, with no change of layout, so that it only reads a storage image.
fn read_layers(image: &Arc<Image>, values: &Subbuffer<[u32]>) -> CopyImageToBufferInfo {
    let copy = CopyImageToBufferInfo::image_buffer(image.clone(), values.clone());
    CopyImageToBufferInfo { src_image_layout: ImageLayout::General, ..copy }
}

/// Presents a frame of one command buffer, on the graphics queue.
fn draw_with(renderer: &mut Renderer, record: impl FnOnce(&mut Commands)) -> vkstage::Result<()> {
    let frame = renderer.frame();
    record(frame.record().unwrap());
    renderer.presenter.present(frame)
}

fn submit(renderer: &Renderer, queue: &Arc<Queue>, commands: &[Command<'_>]) -> Submission {
    renderer
        .ready
        .submit(queue, |builder| {
            add(builder, commands);
            Ok(())
        })
        .unwrap()
}

fn submit_fill(renderer: &Renderer, image: &Arc<Image>, layer: u32, value: u32) -> Submission {
    let submitted = renderer.ready.submit(renderer.ready.graphics_queue(), |commands| {
        commands.clear_color_image(fill_layer(image, layer, value))?;
        Ok(())
    });
    submitted.unwrap()
}

/// Finishes all that a family's queue has, and of the other queue's work only what that waits for.
fn run_queue(renderer: &Renderer, family: u32) {
    while renderer.driver.finish_next(family, 0) {}
}

/// Ends a spell of [`Pace::Held`].
fn run_all(renderer: &Renderer) {
    renderer.driver.set_pace(Pace::Lazy);
    renderer.driver.finish_work();
}
