//! Queue plans for hardware shapes.

use crate::{judge, reasons};
use insta::assert_snapshot;
use vkstage::{
    GpuInfo, QueueFamily, Requirements,
    queue::{self, Request},
    vulkano::{Version, device::QueueFlags},
};

/// Each word is a family: letters for what it does, then its number of queues.
fn gpu<'a>(families: impl IntoIterator<Item = &'a str>) -> GpuInfo {
    let letters = [
        ('G', QueueFlags::GRAPHICS),
        ('C', QueueFlags::COMPUTE),
        ('T', QueueFlags::TRANSFER),
        ('S', QueueFlags::SPARSE_BINDING),
        ('X', QueueFlags::PROTECTED),
        ('D', QueueFlags::VIDEO_DECODE),
        ('E', QueueFlags::VIDEO_ENCODE),
        ('F', QueueFlags::OPTICAL_FLOW),
    ];
    let family = |word: &str| {
        let flags = letters.iter().filter(|(letter, _)| word.contains(*letter));
        let flags = flags.fold(QueueFlags::empty(), |all, (_, flag)| all | *flag);
        let count = word.trim_start_matches(char::is_alphabetic).parse().unwrap();
        QueueFamily::new(flags, count).with_presents(word.contains('P'))
    };
    families
        .into_iter()
        .map(family)
        .fold(GpuInfo::new("GPU", Version::V1_3), GpuInfo::with_queue_family)
}

/// Checks the family that each request gets, with `*` for shared, in every order of both.
#[track_caller]
fn assert_plan(shape: &str, requests: &[Request], expected: &str) {
    for (flip_families, flip_requests) in
        [(false, false), (true, false), (false, true), (true, true)]
    {
        let (mut words, mut ordered): (Vec<_>, _) = (shape.split(' ').collect(), requests.to_vec());
        if flip_families {
            words.reverse();
        }
        if flip_requests {
            ordered.reverse();
        }
        let verdict = judge(
            &ordered.iter().fold(Requirements::new(), Requirements::queue),
            &gpu(words.clone()),
        );
        assert_eq!(reasons(&verdict), [""; 0], "{words:?}");
        let mut plan: Vec<_> = verdict
            .queues()
            .iter()
            .map(|a| {
                a.family().map_or("-", |f| words[f as usize]).to_owned()
                    + if a.is_shared() { "*" } else { "" }
            })
            .collect();
        let standing = plan.len() - requests.len();
        if flip_requests {
            plan[standing..].reverse();
        }
        assert_eq!(plan.join(" "), expected, "{words:?}");
    }
}

#[test]
fn graphics_compute_and_transfer_on_each_shape() {
    let shapes = [
        ("GCTP16 T2 CTP8", "GCTP16 CTP8 T2"),
        ("GCTP1 CTP4", "GCTP1 CTP4 CTP4"),
        ("GCTP1", "GCTP1* GCTP1* GCTP1*"),
        ("GCTP2", "GCTP2 GCTP2* GCTP2*"),
        ("GCP3", "GCP3 GCP3 GCP3"),
        ("GCTP1 GCTP1 GCTP1 GCTP1", "GCTP1 GCTP1 GCTP1"),
        ("GCTP16 TD1 TF1 TE1 T2 CT8", "GCTP16 CT8 T2"),
        ("GCTP1 TD2", "GCTP1* GCTP1* GCTP1*"),
        ("GCTP1 C1 S1 1 T1", "GCTP1 C1 T1"),
        ("GCTP0 GCTP3 T0", "GCTP3 GCTP3 GCTP3"),
        ("GCT4 GCTP1", "GCTP1 GCT4 GCT4"),
        ("GCT1 CTP2 T1", "GCT1 CTP2 CTP2 T1"),
        ("GP1 GCP1 C1 T1", "GCP1 C1 T1"),
        ("GCTDEP1", "GCTDEP1* GCTDEP1* GCTDEP1*"),
    ];
    for (shape, expected) in shapes {
        assert_plan(shape, &[queue::compute().into(), queue::transfer().into()], expected);
    }
}

#[test]
fn the_weights_apply_in_order() {
    let sparse_first = queue::transfer().prefer(queue::sparse_binding()).prefer(!queue::compute());
    assert_plan("GCP1 CS1 T1", std::slice::from_ref(&sparse_first), "GCP1 CS1");
    assert_plan("GCSP1 C1 T1", &[sparse_first], "GCSP1 T1");
    assert_plan("GCP1 TD1", &[queue::transfer().prefer(queue::video_decode())], "GCP1* GCP1*");
    assert_plan(
        "GCP1 TD1 TE1",
        &[queue::video_decode().into(), queue::video_encode().into()],
        "GCP1 TD1 TE1",
    );
    assert_plan("GCP1 TD1", &[queue::transfer().exclusive()], "GCP1 TD1");
    assert_plan("GCP1 TD1", &[queue::transfer().exclusive().optional()], "GCP1 -");
    assert_plan(
        "GCP4 CX1 C2",
        &[queue::protected().into(), (queue::compute() & queue::count_at_least(3)).into()],
        "GCP4 CX1 GCP4",
    );
}

#[test]
fn several_queues_stay_in_one_family() {
    assert_plan("GCP16 C2", &[queue::compute().priorities([1.0; 3])], "GCP16 GCP16");
    assert_plan("GCP1 C2", &[queue::compute().priorities([1.0; 3])], "GCP1 C2*");
}

#[test]
fn a_long_chain_of_exclusive_requests_finds_its_one_solution() {
    let shape = ["GCP1"].into_iter().chain(["C1"; 40]);
    let links = (1..40).map(|n| (queue::family(n) | queue::family(n + 1)).exclusive());
    let needs =
        links.chain([queue::family(1).exclusive()]).fold(Requirements::new(), Requirements::queue);
    let families: Vec<_> =
        judge(&needs, &gpu(shape)).queues().iter().filter_map(|a| a.family()).collect();
    assert_eq!(families, [0].into_iter().chain(2..=40).chain([1]).collect::<Vec<_>>());
}

#[test]
fn a_hopeless_packing_ends() {
    let shape = ["GCP1"].into_iter().chain(["C3"; 15]);
    let pairs = (0..16).map(|_| queue::compute().priorities([1.0; 2]).exclusive());
    assert!(!judge(&pairs.fold(Requirements::new(), Requirements::queue), &gpu(shape)).is_fit());
}

#[test]
fn one_value_asks_once_and_two_ask_twice() {
    let copy = queue::transfer();
    let needs = Requirements::new().queue(&copy).queue(copy.clone()).queue(queue::transfer());
    assert_eq!(judge(&needs, &gpu(["GCP8"])).queues().len(), 3);
}

#[test]
fn each_refinement_of_a_clone_asks_anew() {
    let refinements: [fn(Request) -> Request; 5] = [
        Request::exclusive,
        Request::optional,
        |request| request.named("twin"),
        |request| request.prefer(queue::sparse_binding()),
        |request| request.priorities([1.0]),
    ];
    for start in [queue::compute().into(), queue::compute().exclusive()] {
        for refine in refinements {
            let [first, second] = [refine(start.clone()), refine(start.clone())];
            assert_eq!(first, second);
            let both = Requirements::new().queue(&first).queue(&second).queue(first.clone());
            let verdict = judge(&both.clone().queue(&start).require(both), &gpu(["GCP8"]));
            let mut indices: Vec<_> = verdict.queues().iter().flat_map(|a| a.indices()).collect();
            indices.sort();
            assert_eq!(indices, [&0, &1, &2, &3], "{first:?}");
        }
    }

    let compute = queue::compute();
    let needs = Requirements::new().queue(compute.clone().exclusive()).queue(compute.exclusive());
    assert_snapshot!(reasons(&judge(&needs, &gpu(["GCP2"]))).join("\n"), @"has too few queues for exclusive use by `compute` and `compute`");
}

#[test]
fn every_queue_reason_is_given() {
    let needs = Requirements::new()
        .queue(queue::video_decode().named("movie"))
        .queue(queue::compute().exclusive());
    assert_snapshot!(reasons(&judge(&needs, &gpu(["GC1", "P0"]))).join("\n"), @r#"
    has no queue family for `present`
    has no queue family for "movie" (`video_decode`)
    has too few queues for exclusive use by `compute`
    "#);
}

#[test]
fn invalid_requests_are_named() {
    let upload = || queue::transfer().named("upload");
    let requests = [
        upload().priorities([]),
        upload().priorities([0.5, 1.5]),
        upload().priorities([-0.1]),
        upload().priorities([f32::NAN]),
        upload().priorities([1.0; 257]),
        queue::compute().named("a\0b"),
    ];
    let errors = requests
        .map(|request| Requirements::new().queue(request).check(&[]).unwrap_err().to_string());
    assert_snapshot!(errors.join("\n"), @r#"
    the queue request "upload" (`transfer`) is invalid: its list of priorities is empty
    the queue request "upload" (`transfer`) is invalid: priority 1.5 is not in 0..=1
    the queue request "upload" (`transfer`) is invalid: priority -0.1 is not in 0..=1
    the queue request "upload" (`transfer`) is invalid: priority NaN is not in 0..=1
    the queue request "upload" (`transfer`) is invalid: it asks for more than 256 queues
    the queue name "a\0b" is invalid: it contains a NUL character
    "#);
}

#[cfg(feature = "compute")]
#[test]
fn compute_only_needs_no_graphics_and_refuses_presenting() {
    let check = |needs: Requirements| needs.check_compute_only(&[gpu(["T1"]), gpu(["C2"])]);
    let report = check(Requirements::new().queue(queue::compute() & !queue::present())).unwrap();
    assert_snapshot!(report, @"
    GPU 0: GPU (Vulkan 1.3): unfit
      - has no queue family for `compute`
      - has no queue family for `compute & !present`
    GPU 1: GPU (Vulkan 1.3): fits, ranked 1
      compute: family 0, queue 0
      compute & !present: family 0, queue 1
    ");
    assert_snapshot!(check(Requirements::new().queue(queue::present().optional())).unwrap_err(), @"the queue request `present` is invalid: a compute-only device has no surface to present to");
}

#[test]
fn a_family_that_does_no_known_work_is_used_only_by_index_or_to_present() {
    let gpu = |draws_and_presents: bool| {
        let main = QueueFamily::new(QueueFlags::GRAPHICS, 1).with_presents(draws_and_presents);
        let unknown = QueueFamily::new(QueueFlags::empty(), 4).with_presents(!draws_and_presents);
        GpuInfo::new("GPU", Version::V1_3).with_queue_family(main).with_queue_family(unknown)
    };
    let family_for = |request: queue::Request| {
        let verdict = judge(&Requirements::new().queue(request), &gpu(true));
        verdict.queues().last()?.family()
    };
    assert_eq!(family_for((!queue::graphics()).into()), None);
    assert_eq!(family_for((!queue::family(0) | queue::present()).into()), Some(0));
    assert_eq!(family_for(queue::count_at_least(1).prefer(!queue::graphics())), Some(0));
    assert_eq!(family_for(queue::family(1).into()), Some(1));
    assert_eq!(judge(&Requirements::new(), &gpu(false)).queues()[1].family(), Some(1));
}
