//! What every stand-in does, and the idioms of Vulkan's arguments.

use super::Function;
use crate::simulation::machine;
use ash::vk;
use std::slice;

/// Defines stand-ins, and lists them in `ALL`. A body calls the real function by the name between
/// its bars; with no body, the arguments are passed on. A first argument marked with `#` is a
/// made-up GPU's handle. A function marked `#[on(device)]` fails once that device is lost.
macro_rules! stand_ins {
    ($($(#[on($device:expr)])? fn $name:ident($(#$gpu:ident)? $($arg:ident: $ty:ty),*) $(-> $ret:ty)? $(= |$real:pat_param| $body:block)?;)*) => {
        pub const ALL: &[(&str, *const ())] = &[$((stringify!($name), $name as *const ())),*];

        $(unsafe extern "system" fn $name($($gpu: u64,)? $($arg: $ty),*) $(-> $ret)? {
            let real = |$($arg: $ty),*| {
                let real = super::REAL.lock().unwrap()[stringify!($name)];
                $(let $gpu = crate::simulation::machine().real_gpu;)?
                // SAFETY: this is the real function's ABI, and the arguments are the caller's own
                // or stand for them.
                unsafe {
                    let real = std::mem::transmute::<super::Function, unsafe extern "system" fn($(stand_ins!(@u64 $gpu),)? $($ty),*) $(-> $ret)?>(real);
                    real($($gpu,)? $($arg),*)
                }
            };
            let (gpu, device) = (None$(.or(Some($gpu as usize - 1)))?, None$(.or(Some($device)))?);
            let call = || stand_ins!(@body real($($arg),*) $(|$real| $body)?);
            super::stand_in::Outcome::of(stringify!($name), gpu, device, call)
        })*
    };
    (@u64 $gpu:ident) => { u64 };
    (@body $call:ident($($arg:ident),*)) => { $call($($arg),*) };
    (@body $call:ident($($arg:ident),*) |$real:pat_param| $body:block) => {{
        let $real = $call;
        // SAFETY: Vulkan's rules oblige the caller to pass valid pointers and counts.
        #[allow(unused_unsafe, reason = "some bodies only pass their pointers on")]
        unsafe { $body }
    }};
}
pub(super) use stand_ins;

/// Applies the machine's faults and counts, according to what a function returns.
pub trait Outcome: Sized {
    fn of(
        name: &'static str,
        _gpu: Option<usize>,
        _device: Option<vk::Device>,
        call: impl FnOnce() -> Self,
    ) -> Self {
        machine().count(name);
        call()
    }
}

impl Outcome for () {}

impl Outcome for Option<Function> {}

impl Outcome for vk::Result {
    fn of(
        name: &'static str,
        gpu: Option<usize>,
        device: Option<vk::Device>,
        call: impl FnOnce() -> Self,
    ) -> Self {
        let loss = || {
            device
                .filter(|device| machine().lost.contains(device))
                .and(Some(Self::ERROR_DEVICE_LOST))
        };
        let fault = machine().enter(name, gpu);
        if let (Some(Self::ERROR_DEVICE_LOST), Some(device)) = (fault, device) {
            machine().lose(device);
        }
        let fault = fault.or_else(loss);
        machine().last_fault = fault;
        // A failed present still waits on its semaphores, and the validation layer must learn that
        // a lost device's work has ended.
        let still_happens = name.contains("Wait")
            || matches!(name, "vkGetFenceStatus" | "vkQueuePresentKHR")
            || fault == Some(Self::SUBOPTIMAL_KHR);
        let real = (fault.is_none() || still_happens).then(call);
        if real == Some(Self::SUCCESS) {
            machine().count(name);
        }
        fault.or_else(loss).or(real).unwrap()
    }
}

/// Vulkan's two-call idiom.
///
/// # Safety
///
/// `count` is valid, and `out` is null or has room for `*count` items.
pub unsafe fn list<T, U>(
    items: &[T],
    count: *mut u32,
    out: *mut U,
    write: impl Fn(&T, &mut U),
) -> vk::Result {
    // SAFETY: the caller's promise.
    unsafe {
        if !out.is_null() {
            let out = slice::from_raw_parts_mut(out, *count as usize);
            items.iter().zip(&mut *out).for_each(|(item, out)| write(item, out));
            if out.len() < items.len() {
                return vk::Result::INCOMPLETE;
            }
        }
        *count = items.len() as u32;
    }
    vk::Result::SUCCESS
}

/// The extensions that `query` lists, but for those that the machine hides.
pub fn extensions(
    query: impl FnOnce(*mut u32, *mut vk::ExtensionProperties) -> vk::Result,
) -> Result<Vec<vk::ExtensionProperties>, vk::Result> {
    let (mut all, mut count) = (vec![vk::ExtensionProperties::default(); 1024], 1024);
    query(&mut count, all.as_mut_ptr()).result()?;
    all.truncate(count as usize);
    all.retain(|listed| !machine().hides(listed));
    Ok(all)
}

/// Copies an array.
///
/// # Safety
///
/// There are `count` items at `first`, which may be null if there are none.
pub unsafe fn array<T: Clone>(first: *const T, count: u32) -> Vec<T> {
    if count == 0 {
        return Vec::new();
    }
    // SAFETY: the caller's promise.
    unsafe { slice::from_raw_parts(first, count as usize) }.to_vec()
}

/// Finds a struct in a chain.
///
/// # Safety
///
/// `next` is a valid chain.
pub unsafe fn chained<T: vk::TaggedStructure + Copy>(next: super::Ptr) -> Option<T> {
    // SAFETY: the caller's promise, and each struct is of the type that it says.
    unsafe {
        let base = next.cast::<vk::BaseInStructure<'_>>().as_ref()?;
        if base.s_type == T::STRUCTURE_TYPE {
            Some(*next.cast())
        } else {
            chained(base.p_next.cast())
        }
    }
}
