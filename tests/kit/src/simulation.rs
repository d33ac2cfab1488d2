//! Made-up machines.

use crate::{Driver, Fault, Gpu, Pace, loader, schedule::Pending};
use ash::vk;
use std::{
    collections::{BTreeMap, BTreeSet},
    env,
    ffi::CStr,
    sync::{Arc, Condvar, LazyLock, Mutex, MutexGuard, PoisonError},
};
use vulkano::Version;
use winit::window::Window;

/// A machine to simulate. It sits above the real loader, and renders on the first real GPU.
///
/// Its semaphores are binary, and of what is chained to a submit or a present it keeps only present
/// fences. Invalid use that only it can see reaches the app as a validation error. A barrier from
/// the layout `UNDEFINED` fills the image with rubbish.
#[derive(Debug, Default)]
pub struct Simulation {
    // What it is.
    pub(crate) gpus: Vec<Gpu>,
    pub(crate) loader_version: Option<Version>,
    /// The window that stands behind a headless surface.
    pub(crate) headless: Option<Arc<Window>>,
    pub(crate) has_color_spaces: bool,
    hidden_extensions: Vec<String>,
    pub(crate) undercounts: bool,
    /// Where only one is allowed, the swapchain that has the window, or 0.
    pub(crate) sole_swapchain: Option<u64>,
    pub(crate) skips_present_results: bool,
    pub(crate) skips_failed_present_fences: bool,
    /// On the model of MoltenVK, the size of the window's drawable.
    pub(crate) drawable: Option<vk::Extent2D>,
    /// On the model of Intel's driver, the fences that acquires have been given.
    pub(crate) late_fences: Option<BTreeSet<u64>>,
    pub(crate) faults: Vec<Fault>,
    pub(crate) pace: Pace,
    pub(crate) family_paces: BTreeMap<u32, Pace>,

    // What it is doing.
    pub(crate) real_gpu: u64,
    pub(crate) device_gpu: usize,
    /// The instance that has a debug messenger.
    pub(crate) listener: Option<vk::Instance>,
    /// Each live device's real queue.
    pub(crate) devices: BTreeMap<vk::Device, vk::Queue>,
    pub(crate) lost: BTreeSet<vk::Device>,
    pub(crate) last_fault: Option<vk::Result>,
    /// What the real surface last offered, and what the app was told.
    pub(crate) offered: [vk::SurfaceCapabilitiesKHR; 2],
    pub(crate) swapchains: BTreeMap<u64, loader::Swapchain>,
    pub(crate) pending: Vec<Pending>,
    /// What the real driver has been asked to signal.
    pub(crate) signalled: BTreeSet<u64>,
    /// The command buffers that hold more than barriers.
    pub(crate) busy: BTreeSet<u64>,
    /// The command buffers that hold a barrier to host reads.
    pub(crate) host_barriers: BTreeSet<u64>,
    /// Whether work has run since the last of those did.
    pub(crate) hides_writes_from_host: bool,
    /// The images that can be filled with rubbish when they are discarded.
    pub(crate) clearable_images: BTreeSet<u64>,

    // What was done to it.
    pub(crate) calls: Vec<&'static str>,
    pub(crate) live: BTreeMap<&'static str, isize>,
    pub(crate) names: Vec<(vk::ObjectType, String)>,
    pub(crate) acquire_timeouts: Vec<u64>,
    pub(crate) presents_without_wait: usize,
    pub(crate) one_pixel_presents: usize,
}

/// Vulkan's functions carry no context. Tests take turns, so one machine serves them all.
static MACHINE: LazyLock<Mutex<Simulation>> = LazyLock::new(Mutex::default);

/// Told whenever a job ends.
pub(crate) static CHANGED: Condvar = Condvar::new();

pub(crate) fn machine() -> MutexGuard<'static, Simulation> {
    MACHINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// They can be made to fail, but are too common to be worth a record.
const UNRECORDED: [&str; 3] = ["vkBeginCommandBuffer", "vkGetFenceStatus", "vkResetFences"];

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

    /// Takes an instance or device extension away. `TESTKIT_WITHOUT` does so for every machine, with
    /// names that are separated by commas.
    pub fn without(mut self, extension: &'static CStr) -> Self {
        self.hidden_extensions.push(extension.to_string_lossy().into());
        self
    }

    /// Counts one GPU too few whenever it is asked for the count alone.
    pub fn undercounting(self) -> Self {
        Self { undercounts: true, ..self }
    }

    /// Starts at [`Pace::Lazy`], where a software driver finishes at once.
    pub fn slow(self) -> Self {
        Self { pace: Pace::Lazy, ..self }
    }

    /// Refuses a swapchain while there is another that is not retired.
    pub fn with_one_swapchain(self) -> Self {
        Self { sole_swapchain: Some(0), ..self }
    }

    /// Models MoltenVK 1.2.7 to 1.4.1. A swapchain that replaces one which has presented shrinks the
    /// window's drawable to 1×1, and is suboptimal until another swapchain sets the size again.
    pub fn like_molten_vk(self) -> Self {
        Self { drawable: Some(vk::Extent2D::default()), ..self }
    }

    /// Models Mesa's Intel driver on Linux before 6.0, where an acquire's fence is signalled only
    /// while the GPU is idle.
    pub fn with_late_acquire_fences(self) -> Self {
        Self { late_fences: Some(BTreeSet::new()), ..self }
    }

    /// Never writes a present's result for each swapchain.
    pub fn without_present_results(self) -> Self {
        Self { skips_present_results: true, ..self }
    }

    /// Never signals the fence of a present that a [`Fault`] has failed.
    pub fn without_fences_of_failed_presents(self) -> Self {
        Self { skips_failed_present_fences: true, ..self }
    }

    /// Becomes the machine, for every thread, in place of the last one.
    pub fn start(mut self) -> Driver {
        crate::take_turn();
        let hidden = env::var("TESTKIT_WITHOUT").unwrap_or_default();
        self.hidden_extensions.extend(hidden.split(',').map(String::from));
        *machine() = self;
        Driver(())
    }

    pub(crate) fn hides(&self, extension: &vk::ExtensionProperties) -> bool {
        let name = extension.extension_name_as_c_str().unwrap().to_string_lossy();
        self.hidden_extensions.iter().any(|hidden| *hidden == name)
    }

    /// Records a call that can fail, and returns the code to give in place of the real one.
    pub(crate) fn enter(&mut self, call: &'static str, gpu: Option<usize>) -> Option<vk::Result> {
        let (call, gpu) = (short_name(call), gpu.unwrap_or(self.device_gpu));
        if !UNRECORDED.contains(&call) {
            self.calls.push(call);
        }
        self.faults.iter_mut().find_map(|fault| fault.strikes(call, gpu))
    }

    /// A lost device's work has ended.
    pub(crate) fn lose(&mut self, device: vk::Device) {
        self.lost.insert(device);
        self.end_jobs(|job| job.queue.device == device);
    }

    /// Tells the app of invalid use.
    pub(crate) fn report(&self, problem: &str) {
        let message = format!("the simulated driver found that {problem}");
        match self.listener {
            Some(instance) => loader::send_error(instance, &message),
            None => eprintln!("{message}"),
        }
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
