//! Made-up machines, and a record of what a test did to them.

use crate::loader::SimulatedLoader;
use ash::vk;
use std::{cell::RefCell, collections::BTreeMap, ffi::CStr, ops::Range, sync::Arc};
use vulkano::{Version, VulkanLibrary};
use winit::window::Window;

/// A made-up GPU. Whatever is not set here is the real driver's.
#[derive(Clone, Debug)]
pub struct Gpu {
    /// Its name.
    pub name: &'static str,
    /// Its type.
    pub device_type: vk::PhysicalDeviceType,
    /// Each family's flags, its queue count, and whether it presents. The first must draw.
    pub families: Vec<(vk::QueueFlags, u32, bool)>,
    /// Changes the surface's capabilities.
    pub capabilities: fn(&mut vk::SurfaceCapabilitiesKHR),
    /// Replaces the surface's formats.
    pub formats: Option<Vec<(vk::Format, vk::ColorSpaceKHR)>>,
    /// Replaces the surface's present modes. The real driver is always given `FIFO` then.
    pub present_modes: Option<Vec<vk::PresentModeKHR>>,
    /// Replaces its driver's ID, name and packed version.
    pub driver: Option<(vk::DriverId, &'static CStr, u32)>,
    /// Replaces its UUID.
    pub uuid: Option<[u8; 16]>,
    /// Whether creating a device fails with these features, though it lists them.
    pub refuses: fn(&vk::PhysicalDeviceFeatures) -> bool,
}

impl Gpu {
    /// A GPU with one queue that does everything.
    pub fn new(name: &'static str, device_type: vk::PhysicalDeviceType) -> Self {
        let flags = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE | vk::QueueFlags::TRANSFER;
        let families = vec![(flags, 1, true)];
        Self {
            name,
            device_type,
            families,
            capabilities: |_| {},
            formats: None,
            present_modes: None,
            driver: None,
            uuid: None,
            refuses: |_| false,
        }
    }

    /// A discrete GPU called `Discrete`.
    pub fn discrete() -> Self {
        Self::new("Discrete", vk::PhysicalDeviceType::DISCRETE_GPU)
    }

    /// An integrated GPU called `Integrated`.
    pub fn integrated() -> Self {
        Self::new("Integrated", vk::PhysicalDeviceType::INTEGRATED_GPU)
    }
}

/// Makes a call return a code. Calls are named without their `2`, `KHR` or `EXT`.
#[derive(Clone, Debug)]
pub struct Fault {
    call: &'static str,
    code: vk::Result,
    gpu: Option<usize>,
    times: Range<usize>,
    seen: usize,
}

impl Fault {
    /// Every time, on every GPU.
    pub fn new(call: &'static str, code: vk::Result) -> Self {
        Self { call, code, gpu: None, times: 0..usize::MAX, seen: 0 }
    }

    /// Only on this GPU.
    pub fn on(self, gpu: usize) -> Self {
        Self { gpu: Some(gpu), ..self }
    }

    /// Only once, after this many good calls.
    pub fn once_after(self, calls: usize) -> Self {
        Self { times: calls..calls + 1, ..self }
    }
}

/// A machine to simulate. It sits above the real loader, and renders on the first real GPU.
#[derive(Debug, Default)]
pub struct Simulation {
    pub(crate) gpus: Vec<Gpu>,
    pub(crate) loader_version: Option<Version>,
    /// The window that stands behind a headless surface.
    pub(crate) headless: Option<Arc<Window>>,
    pub(crate) has_color_spaces: bool,
    pub(crate) hidden_extensions: Vec<&'static CStr>,
    pub(crate) undercounts: bool,
    /// On a slow GPU, the fences of the work that has not finished, oldest first.
    pub(crate) unfinished: Option<Vec<u64>>,
    /// Where only one is allowed, the swapchain that has the window, or 0.
    pub(crate) sole_swapchain: Option<u64>,
    pub(crate) skips_present_results: bool,
    pub(crate) real_alphas: vk::CompositeAlphaFlagsKHR,
    pub(crate) acquire_timeouts: Vec<u64>,
    faults: Vec<Fault>,
    calls: Vec<&'static str>,
    live: BTreeMap<&'static str, isize>,
    pub(crate) device_gpu: usize,
    pub(crate) is_lost: bool,
    pub(crate) last_fault: Option<vk::Result>,
    pub(crate) labels: Vec<String>,
    pub(crate) presents_without_wait: usize,
}

thread_local! {
    /// Vulkan's functions carry no context, so each test's thread has its own machine.
    pub(crate) static MACHINE: RefCell<Simulation> = RefCell::default();
}

impl Simulation {
    /// A machine with one discrete GPU.
    pub fn new() -> Self {
        Self::with([Gpu::discrete()])
    }

    /// A machine with these GPUs.
    pub fn with(gpus: impl Into<Vec<Gpu>>) -> Self {
        Self { gpus: gpus.into(), ..Self::default() }
    }

    /// Gives the loader this version.
    pub fn loader_version(self, version: Version) -> Self {
        Self { loader_version: Some(version), ..self }
    }

    /// Adds `VK_EXT_headless_surface`, which old lavapipe lacks, backed by a 320×200 X11 window.
    pub fn headless(self) -> Self {
        Self { headless: Some(crate::window()), ..self }
    }

    /// Sets whether it has `VK_EXT_swapchain_colorspace`, which old lavapipe lacks.
    pub fn color_spaces(self, has_color_spaces: bool) -> Self {
        Self { has_color_spaces, ..self }
    }

    /// Takes an instance extension away.
    pub fn without(mut self, extension: &'static CStr) -> Self {
        self.hidden_extensions.push(extension);
        self
    }

    /// Counts one GPU too few whenever it is asked for the count alone.
    pub fn undercounting(self) -> Self {
        Self { undercounts: true, ..self }
    }

    /// Finishes no work until something blocks on it, where a software driver finishes at once.
    pub fn slow(self) -> Self {
        Self { unfinished: Some(Vec::new()), ..self }
    }

    /// Refuses a swapchain while there is another that is not retired.
    pub fn with_one_swapchain(self) -> Self {
        Self { sole_swapchain: Some(0), ..self }
    }

    /// Never writes a present's result for each swapchain.
    pub fn without_present_results(self) -> Self {
        Self { skips_present_results: true, ..self }
    }

    /// Becomes this thread's machine.
    pub fn start(self) -> Driver {
        crate::take_turn();
        MACHINE.set(self);
        Driver(())
    }

    /// Records a call that can fail, and returns the code to give in place of the real one.
    pub(crate) fn enter(&mut self, call: &'static str, gpu: Option<usize>) -> Option<vk::Result> {
        let call = short_name(call);
        let gpu = gpu.unwrap_or(self.device_gpu);
        self.calls.push(call);
        let faults = self.faults.iter_mut();
        let mut faults = faults.filter(|f| f.call == call && f.gpu.is_none_or(|on| on == gpu));
        faults.find_map(|fault| {
            fault.seen += 1;
            fault.times.contains(&(fault.seen - 1)).then_some(fault.code)
        })
    }

    /// Counts the object that a call has made or destroyed, if any.
    pub(crate) fn count(&mut self, call: &'static str) {
        for (verb, change) in [("vkCreate", 1), ("vkDestroy", -1)] {
            if let Some(kind) = short_name(call).strip_prefix(verb) {
                let kind = if kind.ends_with("Surface") { "Surface" } else { kind };
                *self.live.entry(kind).or_default() += change;
            }
        }
    }
}

fn short_name(call: &'static str) -> &'static str {
    call.trim_end_matches("KHR").trim_end_matches("EXT").trim_end_matches('2')
}

/// This thread's running machine.
#[derive(Debug)]
pub struct Driver(());

impl Driver {
    /// The library to give to vkstage.
    pub fn library(&self) -> Arc<VulkanLibrary> {
        VulkanLibrary::with_loader(SimulatedLoader).unwrap()
    }

    /// Adds a fault, which counts calls from now.
    pub fn fail(&self, fault: Fault) {
        MACHINE.with_borrow_mut(|machine| machine.faults.push(fault));
    }

    /// Removes every fault.
    pub fn heal(&self) {
        MACHINE.with_borrow_mut(|machine| machine.faults.clear());
    }

    /// Changes a GPU while it runs.
    pub fn change(&self, gpu: usize, change: impl FnOnce(&mut Gpu)) {
        MACHINE.with_borrow_mut(|machine| change(&mut machine.gpus[gpu]));
    }

    /// Takes the record of the calls that can fail, in order.
    pub fn take_calls(&self) -> Vec<&'static str> {
        MACHINE.with_borrow_mut(|machine| std::mem::take(&mut machine.calls))
    }

    /// How many objects of each kind are alive, for the kinds that have any.
    pub fn live(&self) -> BTreeMap<&'static str, isize> {
        let mut live = MACHINE.with_borrow(|machine| machine.live.clone());
        live.retain(|_, count| *count != 0);
        live
    }

    /// The debug names given to objects, in order.
    pub fn labels(&self) -> Vec<String> {
        MACHINE.with_borrow(|machine| machine.labels.clone())
    }

    /// Takes the time-outs of the acquires, in nanoseconds. Those given a fault are left out.
    pub fn take_acquire_timeouts(&self) -> Vec<u64> {
        MACHINE.with_borrow_mut(|machine| std::mem::take(&mut machine.acquire_timeouts))
    }

    /// How many presents have waited on no semaphore.
    pub fn presents_without_wait(&self) -> usize {
        MACHINE.with_borrow(|machine| machine.presents_without_wait)
    }
}
