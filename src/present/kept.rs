//! An app's own things for each swapchain, or for each of its images.

use super::{Frame, swapchain::Key};
use std::{fmt, marker::PhantomData};

/// A value for each swapchain image, such as its framebuffer, that goes when the image does.
///
/// Whatever holds an image holds its swapchain, and many drivers allow a window only one. So the
/// presenter keeps these values, and drops them in time for a lost surface, a suspend or its own
/// end. One `PerImage` serves any number of presenters. To have the values made again, as for a new
/// render pass, replace it with a new one. They are also made again whenever
/// [`images_changed`](Frame::images_changed) is true.
///
/// ```
/// use vkstage::PerImage;
/// use vkstage::vulkano::render_pass::{Framebuffer, FramebufferCreateInfo};
///
/// # let selected = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?;
/// # let (ready, mut presenter) = selected.build_with_presenter(Default::default())?;
/// # let render_pass = vkstage::vulkano::single_pass_renderpass!(
/// #     ready.device().clone(),
/// #     attachments: { c: { format: presenter.format(), samples: 1, load_op: Clear, store_op: Store } },
/// #     pass: { color: [c], depth_stencil: {} },
/// # )?;
/// let framebuffers = PerImage::new();
///
/// // In each frame:
/// # let frame = presenter.acquire()?.unwrap();
/// let framebuffer = framebuffers.get_or_make(&frame, || {
///     let attachments = vec![frame.view().clone()];
///     Framebuffer::new(render_pass.clone(), FramebufferCreateInfo { attachments, ..Default::default() })
/// })?;
/// assert_eq!(framebuffer.extent(), frame.extent());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct PerImage<T> {
    key: Key,
    values: PhantomData<fn(T) -> T>,
}

impl<T: Clone + 'static> PerImage<T> {
    /// With no values yet.
    pub fn new() -> Self {
        Self { key: Key::default(), values: PhantomData }
    }

    /// A clone of the value for `frame`'s image, from `make` if there is none yet. Do not keep it
    /// past the frame.
    ///
    /// # Errors
    ///
    /// If `make` fails. The next call tries again.
    pub fn get_or_make<E>(
        &self,
        frame: &Frame,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        frame.swapchain_image().kept_for_image().get_or_make(&self.key, make)
    }
}

impl<T: Clone + 'static> Default for PerImage<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for PerImage<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PerImage").finish_non_exhaustive()
    }
}

/// A value for each swapchain, such as a depth image of the window's size, that goes when the
/// swapchain does.
///
/// It is to a swapchain what [`PerImage`] is to each image, and both are emptied together. So a
/// framebuffer in a `PerImage` never outlives the depth image that it was made with. One
/// `PerSwapchain` serves any number of presenters, with a value for each.
///
/// ```
/// use vkstage::PerSwapchain;
/// use vkstage::vulkano::{format::Format, image::{Image, ImageCreateInfo, ImageUsage}};
///
/// # let selected = vkstage::Builder::new("Hello").surface(testkit::window())?.select()?;
/// # let (ready, mut presenter) = selected.build_with_presenter(Default::default())?;
/// let depth_images = PerSwapchain::new();
///
/// // In each frame:
/// # let frame = presenter.acquire()?.unwrap();
/// let depth = depth_images.get_or_make(&frame, || {
///     let info = ImageCreateInfo {
///         format: Format::D16_UNORM,
///         extent: frame.image().extent(),
///         usage: ImageUsage::DEPTH_STENCIL_ATTACHMENT,
///         ..Default::default()
///     };
///     Image::new(ready.memory_allocator().clone(), info, Default::default())
/// })?;
/// assert_eq!(depth.extent(), frame.image().extent());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct PerSwapchain<T> {
    key: Key,
    values: PhantomData<fn(T) -> T>,
}

impl<T: Clone + 'static> PerSwapchain<T> {
    /// With no value yet.
    pub fn new() -> Self {
        Self { key: Key::default(), values: PhantomData }
    }

    /// A clone of the value for `frame`'s swapchain, from `make` if there is none yet. Do not keep it
    /// past the frame, except in a [`PerImage`].
    ///
    /// # Errors
    ///
    /// If `make` fails. The next call tries again.
    pub fn get_or_make<E>(
        &self,
        frame: &Frame,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        frame.swapchain_image().kept_for_swapchain().get_or_make(&self.key, make)
    }
}

impl<T: Clone + 'static> Default for PerSwapchain<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for PerSwapchain<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PerSwapchain").finish_non_exhaustive()
    }
}
