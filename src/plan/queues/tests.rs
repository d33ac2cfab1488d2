//! The assignment against Vulkan's rules, and against trying every possibility.

use super::assign;
use crate::{
    GpuInfo, Predicate, QueueFamily, Requirements,
    queue::{self, Assignment, Request},
};
use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use vulkano::{Version, device::QueueFlags as Flags};

fn family() -> impl Strategy<Value = QueueFamily> {
    let flags = [
        Flags::GRAPHICS | Flags::COMPUTE,
        Flags::GRAPHICS,
        Flags::COMPUTE,
        Flags::TRANSFER,
        Flags::TRANSFER | Flags::SPARSE_BINDING,
        Flags::TRANSFER | Flags::VIDEO_DECODE,
        Flags::empty(),
    ];
    (select(flags.to_vec()), 0..4u32, any::<bool>())
        .prop_map(|(flags, count, presents)| QueueFamily::new(flags, count).with_presents(presents))
}

fn selector() -> impl Strategy<Value = Predicate<QueueFamily>> {
    // Made afresh each time, since clones would count as one request.
    (0..8u32).prop_map(|kind| match kind {
        0 => queue::compute(),
        1..=3 => queue::transfer(),
        4 => !queue::graphics(),
        5 => queue::sparse_binding() | queue::present(),
        _ => queue::family(kind - 6) | queue::family(2),
    })
}

fn request() -> impl Strategy<Value = Request> {
    let flags = (prop::bool::weighted(0.3), prop::bool::weighted(0.4));
    (selector(), vec(selector(), 0..3), vec(0.0..=1.0f32, 1..4), flags).prop_map(
        |(selector, preferences, priorities, (optional, exclusive))| {
            let request =
                preferences.into_iter().fold(selector.priorities(priorities), Request::prefer);
            let request = if optional { request.optional() } else { request };
            if exclusive { request.exclusive() } else { request }
        },
    )
}

fn gpu(most_families: usize) -> impl Strategy<Value = GpuInfo> {
    let main = (1..4u32)
        .prop_map(|n| QueueFamily::new(Flags::GRAPHICS | Flags::COMPUTE, n).with_presents(true));
    (prop_oneof![4 => main, 1 => family()], vec(family(), 0..most_families)).prop_map(
        |(first, others)| {
            let families = others.into_iter().chain([first]);
            families.fold(GpuInfo::new("GPU", Version::V1_3), GpuInfo::with_queue_family)
        },
    )
}

fn plan(gpu: &GpuInfo, requests: &[Request]) -> Option<Vec<Assignment>> {
    let needs = requests.iter().fold(Requirements::new(), Requirements::queue);
    let report = needs.check(std::slice::from_ref(gpu)).unwrap();
    report.chosen().map(|verdict| verdict.queues().to_vec())
}

/// The documented weights, heaviest first, each counted in queues. `None` if a rule is broken.
fn cost(
    gpu: &GpuInfo,
    requests: &[Request],
    standing: usize,
    chosen: &[Option<u32>],
) -> Option<[usize; 6]> {
    let [mut video, mut unserved, mut shared, mut missed, mut breadth, mut index] = [0; 6];
    let families = gpu.queue_families();
    let holds =
        |test: &Predicate<_>, f: &QueueFamily| f.queue_count() > 0 && test.evaluate(f).unwrap();
    for (number, (request, choice)) in requests.iter().zip(chosen).enumerate() {
        let serves = |family: &QueueFamily| request.matches(family).unwrap();
        let queues = request.queue_count();
        let Some(choice) = *choice else {
            unserved += request.is_optional().then_some(queues)?;
            continue;
        };
        let family = Some(&families[choice as usize]).filter(|f| serves(f))?;
        let avoidable = families.iter().any(|f| serves(f) && !f.is_special_engine());
        video += queues * usize::from(avoidable && family.is_special_engine());
        for (preference, weight) in request.preferences().iter().zip([2, 1]) {
            missed += queues * weight * usize::from(!holds(preference, family));
        }
        breadth += queues
            * match (family.has(Flags::GRAPHICS), family.has(Flags::COMPUTE)) {
                (true, computes) if number < standing => 3 - usize::from(computes),
                (draws, computes) => 2 * usize::from(draws) + usize::from(computes),
            };
        index += queues * choice as usize;
    }
    for family in families {
        let here =
            requests.iter().zip(chosen).filter(|(_, choice)| **choice == Some(family.index()));
        let wanted = |is_exclusive| -> usize {
            let alike = here.clone().filter(|(request, _)| request.is_exclusive() == is_exclusive);
            alike.map(|(request, _)| request.queue_count()).sum()
        };
        let exclusive = wanted(true);
        let others = wanted(false);
        let spare = (family.queue_count() as usize).checked_sub(exclusive + others.min(1))?;
        shared += others.saturating_sub(spare + 1);
    }
    Some([video, unserved, shared, missed, breadth, index])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn assignment_agrees_with_brute_force(gpu in gpu(4), requests in vec(request(), 0..5)) {
        let standing = assign::graphics_and_present(gpu.queue_families());
        let all = [standing, &requests].concat();
        let options = gpu.queue_families().len() as u32 + 1;
        let every_way = (0..options.pow(all.len() as u32)).map(|way| {
            let digit = |place| (way / options.pow(place) % options).checked_sub(1);
            (0..all.len() as u32).map(digit).collect::<Vec<_>>()
        });
        let best = every_way.filter_map(|way| cost(&gpu, &all, standing.len(), &way)).min();
        let planned = plan(&gpu, &requests).map(|plan| {
            let way: Vec<_> = plan.iter().map(Assignment::family).collect();
            cost(&gpu, &all, standing.len(), &way).expect("the plan breaks a rule")
        });
        prop_assert_eq!(planned, best);
    }

    #[test]
    fn order_never_makes_a_gpu_unfit(gpu in gpu(8), requests in vec(request(), 0..12)) {
        let reversed: Vec<_> = requests.iter().rev().cloned().collect();
        prop_assert_eq!(plan(&gpu, &requests).is_some(), plan(&gpu, &reversed).is_some());
    }

    #[test]
    fn create_infos_obey_vulkan(gpu in gpu(8), requests in vec(request(), 0..8), all: bool) {
        let Some(plan) = plan(&gpu, &requests) else { return Ok(()) };
        let infos = assign::create_infos(&plan, gpu.queue_families(), all);
        prop_assert!(!infos.is_empty());
        prop_assert!(infos.is_sorted_by(|a, b| a.queue_family_index < b.queue_family_index));
        for family in gpu.queue_families() {
            let info = infos.iter().find(|info| info.queue_family_index == family.index());
            let priorities = info.map_or(&[][..], |info| &info.queues);
            let here: Vec<_> = plan.iter().filter(|a| a.family() == Some(family.index())).collect();
            let used: Vec<_> = here.iter().flat_map(|a| a.indices()).collect();
            let count = family.queue_count() as usize;
            prop_assert_eq!(priorities.len(), if all { count } else { used.len().min(count) });
            prop_assert_eq!(info.is_some(), !priorities.is_empty());
            prop_assert!(priorities.iter().all(|priority| (0.0..=1.0).contains(priority)));
            for assignment in here {
                let request = assignment.request();
                prop_assert_eq!(assignment.indices().len(), request.queue_count());
                let mut wanted = assignment.indices().iter().zip(request.queue_priorities());
                prop_assert!(wanted.all(|(&index, &priority)| priorities[index as usize] >= priority));
                let users = |index| used.iter().filter(|used| **used == index).count();
                prop_assert_eq!(assignment.is_shared(), assignment.indices().iter().any(|i| users(i) > 1));
                prop_assert!(!(request.is_exclusive() && assignment.is_shared()));
            }
        }
    }
}
