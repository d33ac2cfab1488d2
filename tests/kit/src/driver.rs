//! A test's hold on the running machine.

use crate::{
    Fault, Gpu, Pace,
    loader::{self, SimulatedLoader},
    simulation::machine,
};
use ash::vk;
use std::{collections::BTreeMap, mem, sync::Arc};
use vulkano::VulkanLibrary;

/// The running machine. Any thread may use it.
#[derive(Debug)]
pub struct Driver(pub(crate) ());

impl Driver {
    /// The library to give to vkstage.
    pub fn library(&self) -> Arc<VulkanLibrary> {
        VulkanLibrary::with_loader(SimulatedLoader).unwrap()
    }

    /// Adds a fault, which counts calls from now.
    pub fn fail(&self, fault: Fault) {
        machine().faults.push(fault);
    }

    /// Removes every fault.
    pub fn heal(&self) {
        machine().faults.clear();
    }

    /// Loses every device that is alive, which ends the waits for it. Later devices are healthy.
    pub fn lose_devices(&self) {
        let mut machine = machine();
        machine.devices.clone().into_keys().for_each(|device| machine.lose(device));
    }

    /// Changes a GPU while it runs.
    pub fn change(&self, gpu: usize, change: impl FnOnce(&mut Gpu)) {
        change(&mut machine().gpus[gpu]);
    }

    /// Sets the pace of what is submitted from now on, to any queue.
    pub fn set_pace(&self, pace: Pace) {
        let mut machine = machine();
        machine.pace = pace;
        machine.family_paces.clear();
    }

    /// The same, for one family's queues.
    pub fn set_family_pace(&self, family: u32, pace: Pace) {
        machine().family_paces.insert(family, pace);
    }

    /// Finishes all work now, whatever its pace. What it wrote is in memory afterwards.
    pub fn finish_work(&self) {
        let mut machine = machine();
        machine.end_jobs(|_| true);
        machine.devices.values().copied().for_each(loader::wait_for_real_queue);
    }

    /// Finishes a queue's oldest batch or present, after only what its semaphores wait for.
    /// Returns whether it had one.
    pub fn finish_next(&self, family: u32, index: u32) -> bool {
        let mut machine = machine();
        let next = machine.first_job(|job| (job.queue.family, job.queue.index) == (family, index));
        next.map(|at| machine.end_job(at)).is_some()
    }

    /// How many batches and presents have not finished.
    pub fn unfinished(&self) -> usize {
        let mut machine = machine();
        machine.advance();
        machine.pending.len()
    }

    /// Whether a barrier to host reads has run after all the work that has. Vulkan lets the CPU read
    /// what the GPU wrote only then.
    pub fn are_writes_visible_to_host(&self) -> bool {
        !machine().hides_writes_from_host
    }

    /// Takes the record of the calls that can fail, in order.
    pub fn take_calls(&self) -> Vec<&'static str> {
        mem::take(&mut machine().calls)
    }

    /// How many objects of each kind are alive, for the kinds that have any.
    pub fn live(&self) -> BTreeMap<&'static str, isize> {
        let mut live = machine().live.clone();
        live.retain(|_, count| *count != 0);
        live
    }

    /// The debug names given to objects, in order.
    pub fn labels(&self) -> Vec<String> {
        machine().names.iter().map(|(_, name)| name.clone()).collect()
    }

    /// The debug names given to objects of one kind, in order.
    pub fn labels_of(&self, kind: vk::ObjectType) -> Vec<String> {
        let names = &machine().names;
        names.iter().filter(|(of, _)| *of == kind).map(|(_, name)| name.clone()).collect()
    }

    /// Takes the time-outs of the acquires, in nanoseconds. Those given a fault are left out.
    pub fn take_acquire_timeouts(&self) -> Vec<u64> {
        mem::take(&mut machine().acquire_timeouts)
    }

    /// On the model of MoltenVK, how many presents have gone to a drawable of the wrong size.
    pub fn one_pixel_presents(&self) -> usize {
        machine().one_pixel_presents
    }

    /// How many presents have waited on no semaphore.
    pub fn presents_without_wait(&self) -> usize {
        machine().presents_without_wait
    }
}
