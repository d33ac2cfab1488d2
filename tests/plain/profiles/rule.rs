//! Damage that loses nothing changes no verdict. Damage that loses text may turn a verdict into
//! "the file does not say", and never into the wrong one.

use super::{
    BEFORE_1_2, DESKTOP, LAPTOP, PHONE, REPORT, TWINS,
    harm::{self, Harm, lossless, lossy},
};
use crate::{judge, reasons, seeded};
use proptest::{
    prelude::*,
    sample::{Index, select},
};
use std::{collections::BTreeMap, sync::LazyLock};
use vkstage::{
    GpuInfo, Requirements, gpu, profiles, queue,
    vulkano::format::{Format, FormatFeatures},
};

const FEATURES: &[&str] = &[
    "geometryShader",
    "samplerAnisotropy",
    "dynamicRendering",
    "smoothLines",
    "rayQuery",
    "shaderInt8",
    "shaderFloat16",
    "transformFeedback",
];

/// Each question that the file answers, and its answer.
type Answers = BTreeMap<String, String>;

fn answers(gpu: &GpuInfo) -> Answers {
    let mut answers = Answers::new();
    let mut note = |question: &str, answer: Option<String>| {
        answers.extend(answer.map(|answer| (question.into(), answer)));
    };
    macro_rules! facts {
        ($($fact:expr),*) => {$( note(stringify!($fact), $fact.map(|fact| format!("{fact:?}"))); )*};
    }
    let (version, limits) = (gpu.api_version(), gpu.limits());
    let depth = gpu::format(Format::D32_SFLOAT, FormatFeatures::DEPTH_STENCIL_ATTACHMENT);
    facts!(
        Some((version.major, version.minor)),
        gpu.device_type(),
        gpu.device_memory(),
        gpu.driver_id(),
        gpu.uuid(),
        gpu.surface(),
        depth.evaluate(gpu),
        limits.max_image_dimension2_d(),
        limits.viewport_bounds_range(),
        limits.framebuffer_color_sample_counts()
    );
    for (n, family) in gpu.queue_families().iter().enumerate() {
        note(
            &format!("family {n}"),
            Some(format!("{:?} {}", family.flags(), family.queue_count())),
        );
        note(&format!("family {n} presents"), family.presents().map(|yes| yes.to_string()));
    }

    // `subject` is in each reason and each unchecked thing that is about the question.
    let mut ask = |subject: &str, needs: Requirements| {
        let verdict = judge(&needs, gpu);
        let is_open = verdict
            .unchecked()
            .any(|it| it.contains(subject) || it.starts_with("queues") && subject.ends_with('`'));
        let fails = reasons(&verdict).iter().any(|reason| reason.contains(subject));
        note(subject, (!is_open).then(|| (!fails).to_string()));
    };
    for name in FEATURES {
        ask(name, Requirements::new().require(profiles::feature(name).unwrap()));
    }
    for name in ["VK_KHR_line_rasterization", "VK_EXT_transform_feedback"] {
        ask(name, Requirements::new().require(profiles::extension(name).unwrap()));
    }
    for selector in [queue::compute(), queue::sparse_binding(), queue::video_decode()] {
        ask(&format!("`{selector}`"), Requirements::new().queue(selector));
    }
    answers
}

fn harmed(sample: &str, harms: &[Harm], utf16: Option<[Index; 2]>) -> Vec<u8> {
    harm::save(&harms.iter().fold(sample.to_owned(), |text, harm| harm.apply(&text)), utf16)
}

/// A GPU's number, its name and its answers.
type Reading = (usize, String, Answers);

fn reading(gpu: &GpuInfo) -> Reading {
    // A break between words leaves no sign of whether it took a space's place.
    (gpu.index(), gpu.name().replace(' ', ""), answers(gpu))
}

fn read(file: impl AsRef<[u8]>) -> Vec<Reading> {
    // To refuse a file is to say nothing.
    profiles::parse_all(file).unwrap_or_default().iter().map(reading).collect()
}

/// Whether all that is said of a GPU is true of `real`. One that has lost its heading may have lost
/// its number too.
fn is_true_of((number, name, said): &Reading, real: &Reading, has_heading: bool) -> bool {
    let is_nameless = name == "unnamed" || *name == format!("GPU{}", real.0);
    (is_nameless || real.1.starts_with(name))
        && (!has_heading || real.0 == *number)
        && said.iter().all(|(question, answer)| real.2.get(question) == Some(answer))
}

const SAMPLES: [&str; 6] = [LAPTOP, DESKTOP, BEFORE_1_2, TWINS, PHONE, REPORT];
static TRUTHS: LazyLock<[Vec<Reading>; 6]> = LazyLock::new(|| SAMPLES.map(read));

/// Those with two GPUs come most often.
fn sample() -> impl Strategy<Value = usize> {
    select(&[0, 0, 0, 1, 2, 2, 3, 3, 4, 5])
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn damage_that_loses_nothing_changes_nothing(
        sample in sample(),
        harms in prop::collection::vec(lossless(), 0..=2),
        utf16: Option<[Index; 2]>,
    ) {
        prop_assert!(!TRUTHS[sample].is_empty());
        prop_assert_eq!(&read(harmed(SAMPLES[sample], &harms, utf16)), &TRUTHS[sample]);
    }

    #[test]
    fn damage_that_loses_text_gives_no_wrong_answer(
        sample in sample(),
        loss in lossy(),
        other in prop::option::weighted(0.8, prop_oneof![lossless(), lossy()]),
        is_loss_first: bool,
        utf16: Option<[Index; 2]>,
    ) {
        let mut harms: Vec<_> = other.into_iter().chain([loss]).collect();
        if is_loss_first {
            harms.reverse();
        }
        // grep is run on the whole output. Later, it would drop the marks of gaps unseen.
        harms.sort_by_key(|harm| !matches!(harm, Harm::Grep(_)));
        let file = harmed(SAMPLES[sample], &harms, utf16);
        for gpu in read(&file) {
            let has_heading = String::from_utf8_lossy(&file).contains(&format!("GPU{}:", gpu.0));
            let mut truths = TRUTHS[sample].iter();
            prop_assert!(truths.any(|real| is_true_of(&gpu, real, has_heading)), "{gpu:#?}");
        }
    }
}

#[test]
fn a_gpu_that_is_left_whole_keeps_its_number_and_its_answers() {
    for sample in [LAPTOP, BEFORE_1_2, TWINS] {
        let (first, second) = sample.split_at(sample.find("GPU1").unwrap());
        let (first, heading) = first.rsplit_once('\n').unwrap();
        assert_eq!(read(format!("{first}\n"))[0], read(sample)[0]);

        let start = &first[..first.find("VkQueueFamily").unwrap()];
        assert_eq!(read(format!("{start}\n[...]\n{heading}{second}"))[1], read(sample)[1]);
    }
}
