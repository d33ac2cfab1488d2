//! Tiers and `a | b`, on made-up GPUs.

use crate::{judge, reasons, seeded, simple_gpu};
use insta::assert_snapshot;
use proptest::{collection::vec, prelude::*};
use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};
use vkstage::{
    Error, GpuInfo, QueueFamily, Reason, Requirements, Verdict, gpu,
    queue::{self, Request},
    vulkano::{
        Version,
        device::{DeviceExtensions, DeviceFeatures, QueueFlags, physical::PhysicalDeviceType},
    },
};

macro_rules! features {
    ($($name:ident),*) => { DeviceFeatures { $($name: true,)* ..DeviceFeatures::empty() } };
}

fn tier(name: &str) -> Requirements {
    Requirements::new().named(name)
}

/// It has one queue to spare, so of two tiers that each want their own, only one fits.
fn card(features: DeviceFeatures) -> GpuInfo {
    let spare = QueueFamily::new(QueueFlags::COMPUTE, 1).with_presents(false);
    simple_gpu("Card", Version::V1_3).with_features(features).with_queue_family(spare)
}

fn with_own_queue(name: &str) -> Requirements {
    tier(name).queue(queue::compute().exclusive().named(name))
}

#[test]
fn an_optional_tier_is_whole_or_absent() {
    let lines = tier("lines").require(features!(wide_lines, large_points)).queue(queue::compute());
    let video = tier("video").require(features!(depth_clamp)).queue(queue::video_decode());
    let needs = Requirements::new().enable_if_available(&lines).enable_if_available(&video);

    let all = judge(&needs, &card(features!(wide_lines, large_points, depth_clamp)));
    assert!(all.has(&lines) && !all.has(&video) && all.has(&needs));
    assert_eq!((all.features(), all.queues().len()), (features!(wide_lines, large_points), 2));

    let report = needs.check(&[card(features!(wide_lines))]).unwrap();
    assert_eq!(report.verdicts()[0].features(), DeviceFeatures::empty());
    assert_snapshot!(report, @r#"
    GPU 0: Card (Vulkan 1.3): fits, ranked 1
      graphics & present: family 0, queue 0
      left out the tier "lines": feature largePoints is not listed as supported
      left out the tier "video": feature depthClamp is not listed as supported; has no queue family for `video_decode`
    "#);
    let left_out =
        report.verdicts()[0].tiers_left_out().map(|(tier, why)| (tier.name(), why.len()));
    assert!(left_out.eq([(Some("lines"), 1), (Some("video"), 2)]));
}

#[test]
fn a_tier_is_known_by_what_it_asks_and_by_its_name() {
    let lines = || tier("lines").require(features!(wide_lines));
    let verdict = judge(&Requirements::new().require(lines()), &card(features!(wide_lines)));
    assert!(verdict.has(&lines()));
    assert!(!verdict.has(&lines().named("other")) && !verdict.has(&tier("lines")));
    assert!(!judge(&Requirements::new().require(lines()), &card(features!())).has(&lines()));
}

#[test]
fn the_earlier_of_two_tiers_that_compete_wins() {
    let (a, b) = (with_own_queue("a"), with_own_queue("b"));
    for (first, second) in [(&a, &b), (&b, &a)] {
        let needs = Requirements::new().enable_if_available(first).enable_if_available(second);
        let verdict = judge(&needs, &card(features!()));
        assert!(verdict.has(first) && !verdict.has(second));
        assert!(matches!(verdict.tiers_left_out().next(), Some((_, [Reason::TooFewQueues(_)]))));
    }
    let required_later = Requirements::new().enable_if_available(&a).require(&b);
    assert!(!judge(&required_later, &card(features!())).has(&a));
}

#[test]
fn the_first_side_that_fits_is_taken_and_a_refusal_gives_what_each_lacks() {
    let bindless = tier("bindless").require(features!(runtime_descriptor_array));
    let classic = tier("classic").require(features!(depth_clamp)).require(Version::V1_1);
    let either = &bindless | &classic;
    let required = Requirements::new().require(&either);
    let optional = Requirements::new().enable_if_available(&either);
    for needs in [&required, &optional] {
        let sides = |features| {
            let verdict = judge(needs, &card(features));
            [&bindless, &classic, &either].map(|tier| verdict.has(tier))
        };
        assert_eq!(sides(features!(runtime_descriptor_array, depth_clamp)), [true, false, true]);
        assert_eq!(sides(features!(depth_clamp)), [false, true, true]);
        assert_eq!(sides(features!()), [false; 3]);
    }
    let old = simple_gpu("Old", Version::V1_0);
    assert!(judge(&optional, &old).is_fit());
    assert_snapshot!(reasons(&judge(&required, &old)).join("\n"), @r#"fits neither "bindless" (feature runtimeDescriptorArray is not listed as supported) nor "classic" (has Vulkan 1.0, and 1.1 is required; feature depthClamp is not listed as supported)"#);
    let report = required.check(&[card(features!(depth_clamp))]).unwrap().to_string();
    assert!(report.contains("has the tier \"classic\"\n  left out the tier \"bindless\": feature"));
}

#[test]
fn a_side_gives_way_where_the_rest_cannot_fit_beside_it() {
    let (greedy, modest) = (with_own_queue("greedy"), tier("modest"));
    let choice = Requirements::new().require(&greedy | &modest);
    let (c, d) = (with_own_queue("c"), with_own_queue("d"));
    for needs in [choice.clone().require(&c | &d), choice.enable_if_available(&c)] {
        let verdict = judge(&needs, &card(features!()));
        assert_eq!([&greedy, &modest, &c].map(|tier| verdict.has(tier)), [false, true, true]);
    }
}

#[test]
fn an_optional_tier_inside_a_side_never_costs_that_side() {
    let inner = with_own_queue("inner");
    let first = with_own_queue("first").enable_if_available(&inner);
    let verdict = judge(&(&first | tier("second")), &card(features!()));
    assert!(verdict.has(&first) && !verdict.has(&inner));
}

#[test]
fn a_feature_may_use_the_extension_that_another_part_names() {
    let extensions = DeviceExtensions { nv_mesh_shader: true, ..DeviceExtensions::empty() };
    let turing = card(features!(mesh_shader)).with_extensions(extensions);
    let meshes = tier("meshes").require(features!(mesh_shader));
    let optional = Requirements::new().enable_if_available(&meshes);
    assert!(!judge(&optional, &turing).has(&meshes));
    assert!(judge(&optional.require(extensions), &turing).has(&meshes));
}

#[test]
fn a_preferred_tier_orders_real_gpus_and_never_lifts_software() {
    use PhysicalDeviceType::*;
    let lines = tier("lines").require(features!(wide_lines));
    let gpus = [
        ("a", Cpu, features!()),
        ("b", Cpu, features!(wide_lines)),
        ("c", DiscreteGpu, features!()),
        ("d", IntegratedGpu, features!(wide_lines)),
    ];
    let gpus = gpus.map(|(name, kind, features)| {
        simple_gpu(name, Version::V1_3).with_device_type(kind).with_features(features)
    });
    let only_preferred = Requirements::new().prefer(&lines);
    for needs in [only_preferred.clone().enable_if_available(&lines), only_preferred.clone()] {
        let report = needs.check(&gpus).unwrap();
        assert_eq!(report.ranking().map(|fit| fit.gpu().name()).collect::<String>(), "dcba");
    }
    assert_eq!(judge(&only_preferred, &gpus[3]).features(), DeviceFeatures::empty());

    let inside_a_tier = lines.prefer(gpu::named("a") | gpu::named("d"));
    let report = Requirements::new().enable_if_available(inside_a_tier).check(&gpus).unwrap();
    assert_eq!(report.ranking().map(|fit| fit.gpu().name()).collect::<String>(), "dcab");
}

#[test]
fn an_invalid_request_is_an_error_even_in_a_tier_that_is_off() {
    let broken =
        tier("off").require(Version::major_minor(9, 0)).queue(queue::compute().priorities([]));
    let outcome = Requirements::new().enable_if_available(broken).check(&[card(features!())]);
    assert!(matches!(outcome, Err(Error::InvalidSetting { .. })));
}

#[cfg(feature = "compute")]
#[test]
fn a_tier_that_presents_is_off_on_a_compute_only_device() {
    let preview = tier("preview").queue(queue::present());
    let needs = Requirements::new().enable_if_available(&preview);
    let report = needs.check_compute_only(&[card(features!())]).unwrap();
    assert!(!report.chosen().unwrap().has(&preview));
}

#[test]
fn each_tier_is_tested_a_fixed_number_of_times() {
    let tests = Arc::new(AtomicUsize::new(0));
    let tiers = (0..40).map(|n| {
        let tests = tests.clone();
        tier(&n.to_string()).require(gpu::custom("even", move |_| {
            tests.fetch_add(1, Ordering::Relaxed);
            n % 2 == 0
        }))
    });
    let verdict =
        judge(&tiers.fold(tier("all"), Requirements::enable_if_available), &card(features!()));
    assert_eq!(verdict.tiers_left_out().len(), 20);
    // Once alone, and once more beside the others or to explain why not.
    assert_eq!(tests.load(Ordering::Relaxed), 2 * 40);
}

#[test]
fn choices_that_cannot_all_be_tried_still_end() {
    let harmless = (0..40).map(|n| tier(&format!("a{n}")) | tier(&format!("b{n}")));
    let needs = harmless.fold(Requirements::new(), Requirements::require);
    let doomed = ["c", "d"].map(|name| with_own_queue(name) | with_own_queue(name));
    assert!(!judge(&doomed.iter().fold(needs, Requirements::require), &card(features!())).is_fit());
}

/// Among them are features that conflict, that need an extension, and that need each other.
fn some_features() -> impl Strategy<Value = DeviceFeatures> {
    let each = [
        features!(wide_lines),
        features!(timeline_semaphore),
        features!(fragment_density_map),
        features!(pipeline_fragment_shading_rate),
        features!(multiview),
        features!(multiview_geometry_shader),
    ];
    vec(0..each.len(), 0..3)
        .prop_map(move |picks| picks.iter().fold(features!(), |all, &n| all | each[n]))
}

fn some_gpu() -> impl Strategy<Value = GpuInfo> {
    (vec(some_features(), 4..9), 1..4_u32, 0..3_u32, 0..2_u32).prop_map(
        |(features, minor, computes, copies)| {
            let extensions = DeviceExtensions {
                ext_fragment_density_map: true,
                khr_fragment_shading_rate: true,
                ..DeviceExtensions::empty()
            };
            let gpu = simple_gpu("Any", Version::major_minor(1, minor)).with_extensions(extensions);
            features
                .into_iter()
                .fold(gpu, GpuInfo::with_features)
                .with_queue_family(QueueFamily::new(QueueFlags::COMPUTE, computes))
                .with_queue_family(QueueFamily::new(QueueFlags::TRANSFER, copies))
        },
    )
}

fn some_request() -> impl Strategy<Value = Request> {
    (0..5).prop_map(|kind| match kind {
        0 => queue::compute().into(),
        1 => queue::compute().exclusive(),
        2 => queue::transfer().exclusive(),
        3 => queue::transfer().exclusive().optional(),
        _ => (queue::compute() & !queue::graphics()).priorities([1.0, 0.5]),
    })
}

fn some_tier() -> impl Strategy<Value = Requirements> {
    let plain =
        (any::<u32>(), some_features(), some_features(), 0..3_u32, vec(some_request(), 0..2));
    let plain = plain.prop_map(|(name, required, optional, minor, requests)| {
        let tier = tier(&name.to_string()).require(required).enable_if_available(optional);
        requests.into_iter().fold(tier.require(Version::major_minor(1, minor)), Requirements::queue)
    });
    plain.prop_recursive(2, 4, 2, |inner| {
        (inner.clone(), inner, any::<bool>())
            .prop_map(|(a, b, is_choice)| if is_choice { a | b } else { a.enable_if_available(b) })
    })
}

fn plan(verdict: &Verdict) -> String {
    let queues: Vec<_> = verdict.queues().iter().map(ToString::to_string).collect();
    format!("{} {:?} {:?} {queues:?}", verdict.is_fit(), verdict.features(), verdict.extensions())
}

/// Whether a tier has optional tiers inside, which take their turn before a later optional tier.
fn is_nested(tier: &Requirements) -> bool {
    format!("{tier:?}").contains("OptionalTier")
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn an_optional_tier_equals_a_required_one_or_none(
        gpu in some_gpu(),
        base in some_tier().prop_filter("nested", |base| !is_nested(base)),
        tiers in vec(some_tier(), 1..5),
    ) {
        let base = Requirements::new().require(base);
        let optional = tiers.iter().fold(base.clone(), Requirements::enable_if_available);
        let verdict = judge(&optional, &gpu);
        prop_assert_eq!(verdict.is_fit(), judge(&base, &gpu).is_fit());

        let mut required = base;
        for tier in &tiers {
            let with_tier = required.clone().require(tier);
            let fits = judge(&with_tier, &gpu).is_fit();
            prop_assert_eq!(verdict.has(tier), fits);
            required = if fits { with_tier } else { required };
            if fits && is_nested(tier) {
                // What is inside it has had its turn, which `required` would not show.
                let so_far = tiers.iter().take_while(|other| !std::ptr::eq(*other, tier));
                prop_assume!(so_far.count() + 1 == tiers.len());
            }
        }
        prop_assert_eq!(plan(&verdict), plan(&judge(&required, &gpu)));
    }
}
