//! Turns submits into jobs, and waits for them.

use super::{
    Function, Ptr, REAL,
    stand_in::{array, stand_ins},
};
use crate::{
    schedule::{Job, Queue, wait},
    simulation::machine,
};
use ash::vk::{self, Handle};
use std::{mem::transmute, sync::Mutex};

/// A made-up queue's handle is its index plus one.
static QUEUES: Mutex<Vec<Queue>> = Mutex::new(Vec::new());

/// How long the real driver is given for what the made-up one has finished, in nanoseconds.
pub const REAL_TIME: u64 = 20_000_000_000;

pub fn of(handle: vk::Queue) -> Queue {
    QUEUES.lock().unwrap()[handle.as_raw() as usize - 1]
}

fn make_up(queue: Queue) -> vk::Queue {
    machine().devices.insert(queue.device, queue.real);
    let mut queues = QUEUES.lock().unwrap();
    queues.push(queue);
    vk::Queue::from_raw(queues.len() as u64)
}

pub fn raw<T: Handle + Copy>(handles: &[T]) -> Vec<u64> {
    handles.iter().map(|handle| handle.as_raw()).collect()
}

/// The caller holds the machine, which guards the real queues.
pub fn wait_for_real_queue(queue: vk::Queue) {
    let wait = REAL.lock().unwrap()["vkQueueWaitIdle"];
    // SAFETY: the function is cast to its own type, and the queue's device is alive.
    unsafe { transmute::<Function, vk::PFN_vkQueueWaitIdle>(wait)(queue) }.result().unwrap();
}

/// A batch, in the terms of `vkQueueSubmit`.
#[derive(Default)]
struct Batch {
    waits: Vec<vk::Semaphore>,
    stages: Vec<vk::PipelineStageFlags>,
    commands: Vec<vk::CommandBuffer>,
    signals: Vec<vk::Semaphore>,
}

impl Batch {
    /// # Safety
    ///
    /// `info` is valid.
    unsafe fn new(info: &vk::SubmitInfo<'_>) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            Self {
                waits: array(info.p_wait_semaphores, info.wait_semaphore_count),
                stages: array(info.p_wait_dst_stage_mask, info.wait_semaphore_count),
                commands: array(info.p_command_buffers, info.command_buffer_count),
                signals: array(info.p_signal_semaphores, info.signal_semaphore_count),
            }
        }
    }

    /// # Safety
    ///
    /// `info` is valid.
    unsafe fn from_second_version(info: &vk::SubmitInfo2<'_>) -> Self {
        // SAFETY: the caller's promise.
        let (waits, commands, signals) = unsafe {
            (
                array(info.p_wait_semaphore_infos, info.wait_semaphore_info_count),
                array(info.p_command_buffer_infos, info.command_buffer_info_count),
                array(info.p_signal_semaphore_infos, info.signal_semaphore_info_count),
            )
        };
        let stages = waits.iter().map(|wait| {
            let old = u32::try_from(wait.stage_mask.as_raw());
            old.map_or(vk::PipelineStageFlags::ALL_COMMANDS, vk::PipelineStageFlags::from_raw)
        });
        Self {
            stages: stages.collect(),
            waits: waits.iter().map(|wait| wait.semaphore).collect(),
            commands: commands.iter().map(|commands| commands.command_buffer).collect(),
            signals: signals.iter().map(|signal| signal.semaphore).collect(),
        }
    }

    fn into_job(self, queue: Queue, fence: Option<vk::Fence>) -> Job {
        let (waits, uses) = (raw(&self.waits), raw(&self.commands));
        let signals = [raw(&self.signals), raw(fence.as_slice())].concat();
        let submit = REAL.lock().unwrap()["vkQueueSubmit"];
        let run = move |_: &mut _| {
            let info = vk::SubmitInfo::default()
                .wait_semaphores(&self.waits)
                .wait_dst_stage_mask(&self.stages)
                .command_buffers(&self.commands)
                .signal_semaphores(&self.signals);
            // SAFETY: the function is cast to its own type, and the app must keep a batch's objects
            // until it has ended.
            let submitted = unsafe {
                let submit = transmute::<Function, vk::PFN_vkQueueSubmit>(submit);
                submit(queue.real, 1, &info, fence.unwrap_or_default())
            };
            submitted.result().unwrap();
        };
        Job { queue, waits, signals, uses, run: Box::new(run) }
    }
}

fn submit(queue: vk::Queue, batches: impl Iterator<Item = Batch>, fence: vk::Fence) -> vk::Result {
    let (mut batches, mut machine) = (batches.collect::<Vec<_>>(), machine());
    let last = batches.pop().unwrap_or_default();
    batches.into_iter().for_each(|batch| machine.submit(batch.into_job(of(queue), None)));
    machine.submit(last.into_job(of(queue), Some(fence).filter(|fence| !fence.is_null())));
    vk::Result::SUCCESS
}

/// The device whose loss a submit reports. MoltenVK answers one with no batch and no fence with
/// success, without a look at the device (`MVKQueue::submit`).
fn device_asked(queue: vk::Queue, batch_count: u32, fence: vk::Fence) -> vk::Device {
    if batch_count == 0 && fence.is_null() { vk::Device::null() } else { of(queue).device }
}

/// Waits for the jobs that signal `fences`, and returns the time-out for the real wait.
fn wait_for_fences(device: vk::Device, fences: &[u64], all: bool, timeout: u64) -> Option<u64> {
    let are_signalled = |machine: &crate::Simulation| {
        let count = fences.iter().filter(|fence| machine.signalled.contains(fence)).count();
        count >= if all { fences.len() } else { 1 }
    };
    let has_ended = wait(timeout, |machine| {
        if machine.late_fences.iter().any(|late| fences.iter().any(|fence| late.contains(fence))) {
            return machine.first_job(|job| job.queue.device == device);
        }
        let first = machine.first_job(|job| job.signals.iter().any(|one| fences.contains(one)));
        first.filter(|_| !are_signalled(machine))
    });
    let machine = machine();
    let otherwise = if machine.lost.contains(&device) { 0 } else { timeout };
    has_ended.then_some(if are_signalled(&machine) { REAL_TIME } else { otherwise })
}

fn wait_for_real_fences(device: vk::Device, fences: &[u64], all: bool, timeout: u64) -> vk::Result {
    let Some(timeout) = wait_for_fences(device, fences, all, timeout) else {
        return vk::Result::TIMEOUT;
    };
    let wait = REAL.lock().unwrap()["vkWaitForFences"];
    // SAFETY: the function is cast to its own type, and the arguments are the app's.
    unsafe {
        let wait = transmute::<Function, vk::PFN_vkWaitForFences>(wait);
        wait(device, fences.len() as u32, fences.as_ptr().cast(), all.into(), timeout)
    }
}

stand_ins! {
    fn vkGetDeviceQueue(device: vk::Device, family: u32, index: u32, out: *mut vk::Queue) = |real| {
        real(device, 0, 0, out);
        *out = make_up(Queue { device, family, index, real: *out });
    };
    fn vkGetDeviceQueue2(device: vk::Device, info: *const vk::DeviceQueueInfo2<'_>, out: *mut vk::Queue) = |real| {
        real(device, &(*info).queue_family_index(0).queue_index(0), out);
        *out = make_up(Queue { device, family: (*info).queue_family_index, index: (*info).queue_index, real: *out });
    };

    #[on(device_asked(queue, count, fence))]
    fn vkQueueSubmit(queue: vk::Queue, count: u32, infos: *const vk::SubmitInfo<'_>, fence: vk::Fence) -> vk::Result = |_| {
        submit(queue, array(infos, count).iter().map(|info| Batch::new(info)), fence)
    };
    #[on(device_asked(queue, count, fence))]
    fn vkQueueSubmit2(queue: vk::Queue, count: u32, infos: *const vk::SubmitInfo2<'_>, fence: vk::Fence) -> vk::Result = |_| {
        submit(queue, array(infos, count).iter().map(|info| Batch::from_second_version(info)), fence)
    };
    #[on(device_asked(queue, count, fence))]
    fn vkQueueSubmit2KHR(queue: vk::Queue, count: u32, infos: *const vk::SubmitInfo2<'_>, fence: vk::Fence) -> vk::Result = |_| {
        submit(queue, array(infos, count).iter().map(|info| Batch::from_second_version(info)), fence)
    };

    #[on(device)]
    fn vkWaitForFences(device: vk::Device, count: u32, fences: *const u64, all: u32, timeout: u64) -> vk::Result = |_| {
        wait_for_real_fences(device, &array(fences, count), all != 0, timeout)
    };
    #[on(device)]
    fn vkGetFenceStatus(device: vk::Device, fence: u64) -> vk::Result = |_| {
        match wait_for_real_fences(device, &[fence], true, 0) {
            vk::Result::TIMEOUT => vk::Result::NOT_READY,
            result => result,
        }
    };
    #[on(of(queue).device)]
    fn vkQueueWaitIdle(queue: vk::Queue) -> vk::Result = |real| {
        wait(u64::MAX, |machine| machine.first_job(|job| job.queue == of(queue)));
        let _guards_the_real_queue = machine();
        real(of(queue).real)
    };
    #[on(device)]
    fn vkDeviceWaitIdle(device: vk::Device) -> vk::Result = |real| {
        wait(u64::MAX, |machine| machine.first_job(|job| job.queue.device == device));
        let _guards_the_real_queue = machine();
        real(device)
    };

    // The real driver does not know the made-up queues, and a label would reach it out of turn.
    fn vkQueueBeginDebugUtilsLabelEXT(_queue: Ptr, _label: Ptr) = |_| {};
    fn vkQueueInsertDebugUtilsLabelEXT(_queue: Ptr, _label: Ptr) = |_| {};
    fn vkQueueEndDebugUtilsLabelEXT(_queue: Ptr) = |_| {};
}
