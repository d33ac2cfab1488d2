//! Devices with tiers and profiles, on the real driver and on drivers that refuse what they list.

use crate::support::*;
use ash::vk;
use testkit::{Fault, Gpu, Simulation};
use vkstage::{
    Error, Ready, Reason, Requirements, gpu, queue,
    vulkano::{Version, device::DeviceFeatures},
};

const NONE: DeviceFeatures = DeviceFeatures::empty();
const CLAMP: DeviceFeatures = DeviceFeatures { depth_clamp: true, ..NONE };
const LINES: DeviceFeatures = DeviceFeatures { fill_mode_non_solid: true, ..NONE };
const POINTS: DeviceFeatures = DeviceFeatures { large_points: true, ..NONE };

fn tier(name: &str, features: DeviceFeatures) -> Requirements {
    Requirements::new().named(name).require(features)
}

/// Starts on a machine whose best GPU `refuses` some features. Also returns the log.
fn start_refusing(
    refuses: fn(&vk::PhysicalDeviceFeatures) -> bool,
    needs: Requirements,
) -> (Ready, String) {
    let machine = Simulation::with([Gpu::integrated(), Gpu { refuses, ..Gpu::discrete() }]);
    let (_driver, builder) = simulate(machine);
    logged(|| builder.require(needs).select().unwrap().build().unwrap())
}

#[test]
fn a_device_has_the_whole_of_one_tier_and_nothing_of_another() {
    let (work, decode) = (queue::compute().named("work"), queue::compute().named("decode"));
    let on = tier("lines", LINES).require(gpu::limit!(subgroup_size >= 1)).queue(&work);
    let off = tier("future", POINTS).require(Version::major_minor(9, 0)).queue(&decode);
    let builder = with_surface().enable_if_available(&on).enable_if_available(&off);
    let options = options().shared_with(&decode);
    let ((ready, mut presenter), log) =
        logged(|| builder.select().unwrap().build_with_presenter(options).unwrap());

    assert!(ready.has(&on) && ready.features().fill_mode_non_solid && ready.queue(&work).is_ok());
    assert!(!ready.has(&off) && !ready.features().large_points);
    for request in [decode, queue::compute().named("decode")] {
        let error = ready.queue(request).unwrap_err();
        assert!(matches!(error, Error::NoSuchQueue { .. }), "{error}");
        assert!(error.to_string().contains("its tier is off"), "{error}");
    }
    assert!(log.contains("has the tier \"lines\""), "{log}");
    assert!(log.contains("left out the tier \"future\": has Vulkan"), "{log}");
    show(&mut presenter);
    finish(ready, presenter);
}

#[test]
fn tiers_are_given_up_one_at_a_time_and_the_last_first() {
    let tiers = [tier("clamp", CLAMP), tier("lines", LINES), tier("points", POINTS)];
    let harmless = Requirements::new().named("big").require(gpu::limit!(max_viewports >= 1));
    let needs = tiers.iter().chain([&harmless]);
    let needs = needs.fold(Requirements::new(), Requirements::enable_if_available);
    let on = |ready: &Ready| tiers.each_ref().map(|tier| ready.has(tier));

    let (ready, _) = start_refusing(|features| features.large_points != 0, needs.clone());
    assert_eq!((on(&ready), ready.features()), ([true, true, false], CLAMP | LINES));
    finish(ready, ());

    let (ready, log) = start_refusing(|features| features.fill_mode_non_solid != 0, needs);
    assert_eq!((ready.gpu().name(), on(&ready)), ("Discrete", [true, false, false]));
    assert!(ready.has(&harmless));
    assert!(log.contains("without the optional tier \"lines\", tier \"points\", with"), "{log}");
    let report = ready.report().to_string();
    assert!(report.contains("left out the tier \"lines\": vkCreateDevice returned"), "{report}");
    finish(ready, ());
}

#[test]
fn a_feature_that_two_tiers_share_takes_both() {
    let (a, b) = (tier("a", LINES), tier("b", LINES));
    let needs = Requirements::new().enable_if_available(&a).enable_if_available(&b);
    let (ready, _) = start_refusing(|features| features.fill_mode_non_solid != 0, needs);
    assert!(ready.gpu().name() == "Discrete" && !ready.has(&a) && !ready.has(&b));
    finish(ready, ());
}

#[test]
fn a_refused_side_gives_way_to_the_next_before_the_gpu_does() {
    let (lines, points) = (tier("lines", LINES), tier("points", POINTS));
    let (ready, _) = start_refusing(|features| features.fill_mode_non_solid != 0, &lines | &points);
    assert!(ready.gpu().name() == "Discrete" && ready.has(&points) && !ready.has(&lines));
    finish(ready, ());

    let (ready, _) =
        start_refusing(|f| f.fill_mode_non_solid + f.large_points != 0, &lines | &points);
    assert!(ready.gpu().name() == "Integrated" && ready.has(&lines));
    finish(ready, ());
}

#[test]
fn a_refused_option_costs_no_tier_and_is_listed_as_left_out() {
    let clamp = tier("clamp", CLAMP);
    let needs = Requirements::new().enable_if_available(LINES).enable_if_available(&clamp);
    let (ready, _) = start_refusing(|features| features.fill_mode_non_solid != 0, needs);
    assert!(ready.has(&clamp) && ready.features() == CLAMP);
    let left_out: Vec<_> = ready.report().chosen().unwrap().left_out().collect();
    assert!(matches!(left_out[..], [("fillModeNonSolid", Reason::Call(_))]));
    finish(ready, ());
}

#[test]
fn a_device_that_fails_twice_and_then_starts_gives_nothing_up() {
    let (driver, builder) = simulate(Simulation::with([Gpu::software(), Gpu::discrete()]));
    let fault = Fault::new("vkCreateDevice", vk::Result::ERROR_INITIALIZATION_FAILED);
    (0..2).for_each(|_| driver.fail(fault.clone().once_after(0)));
    let lines = tier("lines", LINES);
    let ready = builder.enable_if_available(&lines).select().unwrap().build().unwrap();
    assert!(ready.gpu().name() == "Discrete" && ready.has(&lines));
    assert!(ready.extensions().khr_swapchain_mutable_format);
    finish(ready, ());
}

#[test]
fn a_test_that_cannot_tell_passes_and_is_reported() {
    let builder = with_surface().require(gpu::custom("fast enough", |_| None));
    let (ready, log) = logged(|| builder.select().unwrap().build().unwrap());
    assert!(ready.report().to_string().contains("not checked: the requirement `fast enough`"));
    assert!(log.lines().any(|line| line.starts_with("WARN not checked") && line.contains("fast")));
    finish(ready, ());
}

#[cfg(feature = "profiles")]
#[test]
fn a_profile_is_enabled_with_its_instance_extensions_and_mailbox_still_works() {
    use vkstage::{profiles, vulkano::swapchain::PresentMode};

    let file = serde_json::json!({
        "capabilities": {
            "base": {
                "extensions": { "VK_KHR_get_surface_capabilities2": 1, "VK_EXT_debug_report": 1 },
                "features": { "VkPhysicalDeviceFeatures": { "depthClamp": true, "robustBufferAccess": true } },
                "properties": { "VkPhysicalDeviceVulkan11Properties": { "subgroupSize": 4 } },
            },
            "fences": {
                "extensions": { "VK_EXT_surface_maintenance1": 1, "VK_EXT_swapchain_maintenance1": 1 },
                "features": { "VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT": { "swapchainMaintenance1": true } },
            },
            "phone": { "extensions": { "VK_KHR_android_surface": 1 } },
        },
        "profiles": {
            "Desktop": { "api-version": "1.1.0", "capabilities": ["base"], "optionals": ["fences"] },
            "Phone": { "api-version": "1.1.0", "capabilities": ["phone"] },
        },
    });
    let [desktop, phone] = ["Desktop", "Phone"]
        .map(|name| profiles::parse_requirements([file.to_string()], name).unwrap());
    let builder = with_surface().require(&desktop).enable_if_available(&phone);
    let ready = builder.select().unwrap().build().unwrap();
    assert!(ready.has(&desktop) && !ready.has(&phone));
    assert!(ready.instance().enabled_extensions().ext_debug_report);
    assert!(ready.features().depth_clamp && !ready.features().robust_buffer_access);
    let has_fences = ready.gpu().features().swapchain_maintenance1;
    assert_eq!(ready.features().swapchain_maintenance1, has_fences);

    let mut presenter = ready.presenter(options().prefer(PresentMode::Mailbox)).unwrap();
    show(&mut presenter);
    assert_eq!(presenter.present_mode(), PresentMode::Mailbox);
    finish(ready, presenter);
}
