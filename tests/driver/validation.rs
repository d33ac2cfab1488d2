//! The validation layer's checks and messages.

use crate::support::*;
use ash::vk;
use insta::assert_snapshot;
use log::{Level, LevelFilter};
use vkstage::vulkano::{
    VulkanObject, device::Device, instance::debug::ValidationFeatureEnable as Check,
};

/// Makes a mistake that the validation layer reports, and that does the driver no harm.
fn misuse(device: &Device) {
    let info = vk::SemaphoreCreateInfo::default().flags(vk::SemaphoreCreateFlags::from_raw(1));
    let mut semaphore = vk::Semaphore::null();
    // SAFETY: the pointers are valid, and drivers ignore these reserved flags.
    unsafe {
        let _ = (device.fns().v1_0.create_semaphore)(
            device.handle(),
            &info,
            std::ptr::null(),
            &mut semaphore,
        );
        (device.fns().v1_0.destroy_semaphore)(device.handle(), semaphore, std::ptr::null());
    }
}

#[test]
fn errors_are_counted_logged_and_kept_within_the_filter() {
    for (filter, is_heard) in [(LevelFilter::Error, true), (LevelFilter::Off, false)] {
        let builder = validated().message_level(filter).surface(testkit::window()).unwrap();
        let ready = builder.select().unwrap().build().unwrap();
        let ((), log) = logged(|| misuse(ready.device()));
        assert_eq!(ready.messages().error_count(), 1);
        assert_eq!(log.starts_with("ERROR"), is_heard);
        let kept: Vec<_> = ready
            .messages()
            .take()
            .iter()
            .map(|m| (m.level(), m.id().unwrap().to_owned()))
            .collect();
        let expected =
            is_heard.then(|| (Level::Error, "VUID-VkSemaphoreCreateInfo-flags-zerobitmask".into()));
        assert_eq!(kept, Vec::from_iter(expected));
        assert!(ready.messages().take().is_empty());
    }
}

#[test]
fn errors_are_counted_while_a_presenter_outlives_the_ready() {
    let (ready, presenter) = start(with_surface());
    let messages = ready.messages().clone();
    let device = ready.device().clone();
    drop(ready);
    misuse(&device);
    assert_eq!(messages.error_count(), 1);
    drop(presenter);
}

#[test]
fn each_extra_check_reaches_the_layer() {
    let checks = [
        (Check::SynchronizationValidation, ["SYNCHRONIZATION", "Synchronization"]),
        (Check::BestPractices, ["BEST_PRACTICES", "Best Practices"]),
        (Check::GpuAssistedReserveBindingSlot, ["GPU_ASSISTED", "GPU-AV"]),
        (Check::DebugPrintf, ["DEBUG_PRINTF", "Debug Printf"]),
    ];
    for (check, names) in checks {
        let builder = validated()
            .require(check)
            .enable_if_available(Check::DebugPrintf)
            .message_level(LevelFilter::Info);
        let ready = builder.surface(testkit::window()).unwrap().select().unwrap().build().unwrap();
        // The layer announces what it has enabled, in words that differ between its versions.
        let heard = format!("{:?}", ready.messages().take());
        assert!(names.iter().any(|name| heard.contains(name)), "{names:?}");
        assert_valid(ready.messages());
    }
    assert_snapshot!(validated().require(Check::GpuAssisted).require(Check::DebugPrintf).probe().unwrap_err(), @"the set of validation checks is invalid: vulkano does not allow GpuAssisted and DebugPrintf together");
}
