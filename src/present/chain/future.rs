//! A frame as the first future of a chain.

use super::relation::is_of_window;
use crate::{
    plan::access::{Access, Holder, OtherUsers, SubmissionId, Verdict},
    present::{
        Frame,
        swapchain::{Then, draw},
    },
    submit::{BufferOrImage, ResourceUse},
};
use std::{ops::Range, sync::Arc};
use vulkano::{
    DeviceSize, Validated, VulkanError,
    buffer::Buffer,
    device::{Device, DeviceOwned, Queue},
    image::{Image, ImageLayout},
    swapchain::Swapchain,
    sync::{
        GpuFuture,
        future::{AccessCheckError, SubmitAnyBuilder},
    },
};

impl Frame {
    /// Runs the frame's own command buffers, which come before any chain.
    ///
    /// # Safety
    ///
    /// The frame has been moved into the chain.
    unsafe fn draw_own_commands(&self) {
        let image = &self.acquired;
        if !image.is_drawable() || self.commands.is_empty() {
            return;
        }
        let earlier = self.chain.earlier.upgrade();
        let release = || earlier.iter().for_each(|chains| chains.release_finished(image.tracker()));
        // SAFETY: a builder borrows the frame, so the move has ended every such borrow.
        let outcome = draw(image, unsafe { self.commands.take() }, Then::MoreWork, &release);
        self.chain.progress.refusal.set(outcome.err());
    }

    /// Answers for the parts that the app or vulkano flushes. vulkano has their resources locked
    /// meanwhile, so this must not take the device's lock, and cannot order one queue after another.
    fn check(
        &self,
        resource_use: ResourceUse<'_>,
        queue: &Queue,
        ask: impl Fn(&dyn GpuFuture) -> Result<(), AccessCheckError>,
    ) -> Result<(), AccessCheckError> {
        let (image, access) = (&self.acquired, &resource_use.access);
        match resource_use.image() {
            _ if !image.is_drawable() => return Err(AccessCheckError::Unknown),
            Some(used) if image.is(used) => return Ok(()),
            Some(used) if is_of_window(used, image) => return Err(AccessCheckError::Unknown),
            _ => {}
        }
        if self.follows_all_holders(&resource_use, queue) {
            return Ok(());
        }
        // A future grants all of a buffer if it uses any part, even a part that the CPU holds. So a
        // chain that is known to use only other parts is not asked.
        let uses_other_parts = |submission| self.uses_other_parts(access, submission);
        let earlier = self.chain.earlier.upgrade().ok_or(AccessCheckError::Unknown)?;
        earlier.ask(queue, uses_other_parts, ask)
    }

    fn follows_all_holders(&self, resource_use: &ResourceUse<'_>, queue: &Queue) -> bool {
        let (image, access) = (&self.acquired, &resource_use.access);
        let follows = |holder: Holder| {
            image.has_submission(holder.submission)
                || *image.tracker().queues()[holder.queue] == *queue
        };
        // The app's own work on other queues is the app's to join, as it is without vkstage.
        let others = if resource_use.is_mapped() { OtherUsers::Cpu } else { OtherUsers::SameQueue };
        let locks = image.tracker().locks();
        locks.judge(access, others) == Verdict::OnlyOurs
            && locks.holders_in_the_way(access).all(follows)
    }

    fn uses_other_parts(&self, access: &Access, submission: SubmissionId) -> bool {
        let locks = self.acquired.tracker().locks();
        locks.is_used_by(access.resource, submission)
            && locks.holders_in_the_way(access).all(|holder| holder.submission != submission)
    }
}

// SAFETY: every submission that follows the frame waits on the image's semaphore, which comes after
// the frame's own command buffers. The frame grants only its own image, and what earlier work that
// comes before it holds. Once presented it grants nothing: later frames ask the earlier chains.
unsafe impl GpuFuture for Frame {
    fn cleanup_finished(&mut self) {}

    unsafe fn build_submission(&self) -> Result<SubmitAnyBuilder, Validated<VulkanError>> {
        // SAFETY: only a future that owns the frame builds a submission from it.
        unsafe { self.draw_own_commands() };
        // An image that takes no more work has no semaphore, since a wait on one would never end.
        Ok(SubmitAnyBuilder::SemaphoresWait(
            self.acquired.lend_semaphore().cloned().into_iter().collect(),
        ))
    }

    fn flush(&self) -> Result<(), Validated<VulkanError>> {
        Ok(())
    }

    unsafe fn signal_finished(&self) {
        self.chain.progress.has_finished.set(true);
    }

    fn queue(&self) -> Option<Arc<Queue>> {
        None
    }

    fn queue_change_allowed(&self) -> bool {
        true
    }

    fn check_buffer_access(
        &self,
        buffer: &Buffer,
        range: Range<DeviceSize>,
        exclusive: bool,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        let resource_use =
            ResourceUse::new(BufferOrImage::Buffer(buffer), range.clone(), exclusive);
        self.check(resource_use, queue, |work| {
            work.check_buffer_access(buffer, range.clone(), exclusive, queue)
        })
    }

    fn check_image_access(
        &self,
        image: &Image,
        range: Range<DeviceSize>,
        exclusive: bool,
        layout: ImageLayout,
        queue: &Queue,
    ) -> Result<(), AccessCheckError> {
        let resource_use =
            ResourceUse::new(BufferOrImage::Image(image, layout), range.clone(), exclusive);
        self.check(resource_use, queue, |work| {
            work.check_image_access(image, range.clone(), exclusive, layout, queue)
        })
    }

    fn check_swapchain_image_acquired(
        &self,
        swapchain: &Swapchain,
        index: u32,
        _before: bool,
    ) -> Result<(), AccessCheckError> {
        let own = self.swapchain_image();
        if !self.acquired.is_drawable() || swapchain != &**own.swapchain() || index != own.index() {
            return Err(AccessCheckError::Unknown);
        }
        self.chain.progress.has_presented.set(true);
        Ok(())
    }
}

// SAFETY: all that it holds belongs to the swapchain's device.
unsafe impl DeviceOwned for Frame {
    fn device(&self) -> &Arc<Device> {
        self.swapchain_image().swapchain().device()
    }
}
