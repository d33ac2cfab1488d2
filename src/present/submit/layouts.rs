//! Images whose first change of layout would otherwise be missing.
//!
//! vulkano leaves that change to the first command buffer that is *built* with an image, and all
//! later ones expect it done. That goes wrong if the first never runs, or touches only some mip
//! levels or layers. The presenter then makes the change itself. vulkano's record cannot be put
//! right from outside, so the presenter also remembers the image, and answers for its layout until
//! some work has written all of it.

use super::question::{Question, Subject};
use crate::plan::access::{Access, Resource};
use ash::vk::{self, Handle};
use std::{
    collections::{BTreeMap, BTreeSet},
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
};
use vulkano::{
    VulkanObject,
    image::{Image, ImageAspects, ImageLayout, ImageMemory, ImageUsage},
};

/// Unlike a handle or an address, it never comes to mean another image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ImageId(u64);

impl ImageId {
    /// vulkano hashes the serial number that it gives each image.
    pub fn of(image: &Image) -> Self {
        Self(BuildHasherDefault::<DefaultHasher>::default().hash_one(image))
    }
}

/// The images that are further on than vulkano's record says.
pub(super) type Unrecorded = BTreeSet<ImageId>;

/// An image that no work has used yet.
#[derive(Clone, Copy, Debug)]
pub(in crate::present) struct NewImage {
    pub(super) id: ImageId,
    pub(super) handle: vk::Image,
    pub(super) aspects: ImageAspects,
    pub(super) first_layout: ImageLayout,
    pub(super) resting_layout: ImageLayout,
    subresources: u64,
}

impl NewImage {
    pub fn of(image: &Image) -> Self {
        Self {
            id: ImageId::of(image),
            handle: image.handle(),
            aspects: image.subresource_range().aspects,
            first_layout: image.initial_layout(),
            resting_layout: resting_layout(image),
            subresources: subresources(image),
        }
    }

    pub(super) fn whole(&self) -> Access {
        let resource = Resource::Image(self.handle.as_raw());
        Access { resource, range: 0..self.subresources, is_write: true }
    }
}

/// Where vulkano keeps an image between command buffers. It does not say, so this follows its
/// `RawImage::default_layout`.
fn resting_layout(image: &Image) -> ImageLayout {
    let read_only = ImageUsage::SAMPLED | ImageUsage::INPUT_ATTACHMENT;
    match image.usage() - (ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST) {
        _ if matches!(image.memory(), ImageMemory::Swapchain { .. }) => ImageLayout::PresentSrc,
        ImageUsage::COLOR_ATTACHMENT => ImageLayout::ColorAttachmentOptimal,
        ImageUsage::DEPTH_STENCIL_ATTACHMENT => ImageLayout::DepthStencilAttachmentOptimal,
        usage if !usage.is_empty() && read_only.contains(usage) => {
            ImageLayout::ShaderReadOnlyOptimal
        }
        _ => ImageLayout::General,
    }
}

/// The image, if this is its first use.
pub(super) fn first_use<'a>(question: &Question<'a>) -> Option<&'a Image> {
    match question.subject {
        Subject::Image(image, ImageLayout::Undefined | ImageLayout::Preinitialized) => Some(image),
        _ => None,
    }
}

/// The end of the range that vulkano gives for all of an image.
pub(super) fn subresources(image: &Image) -> u64 {
    let aspects = u64::from(image.format().aspects().count());
    aspects * u64::from(image.mip_levels()) * u64::from(image.array_layers())
}

/// The images that some command buffers are the first to use, and how many subresources of each.
#[derive(Default)]
pub(super) struct FirstUses(BTreeMap<Resource, (NewImage, u64)>);

impl FirstUses {
    /// Swapchain images are left out, as they are made presentable when they are acquired.
    pub fn note(&mut self, question: &Question<'_>) {
        let Some(image) = first_use(question) else { return };
        if !matches!(image.memory(), ImageMemory::Swapchain { .. }) {
            let Access { resource, range, .. } = &question.access;
            self.0.entry(*resource).or_insert_with(|| (NewImage::of(image), 0)).1 +=
                range.end - range.start;
        }
    }

    pub fn all(&self) -> impl Iterator<Item = NewImage> {
        self.0.values().map(|(image, _)| *image)
    }

    pub fn partial(&self) -> impl Iterator<Item = NewImage> {
        self.0.values().filter(|(image, used)| *used < image.subresources).map(|(image, _)| *image)
    }
}
