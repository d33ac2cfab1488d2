//! Which GPU a value of `VKSTAGE_GPU` means. Pure.

use crate::{
    GpuInfo, Report, Verdict,
    gpu::key::{Key, Likeness},
};

/// The index of the GPU that `choice` names: by key, by index, by UUID or by part of its name.
///
/// If it names several, this is the best one that fits. An unfit one is given only if none fits.
pub(crate) fn find_chosen(report: &Report, choice: &str) -> Option<usize> {
    let choice = choice.trim().to_lowercase();
    let best_first = || report.ranking().chain(report.verdicts()).map(Verdict::gpu);
    if let Some(key) = Key::parse(&choice) {
        // Only the best likeness will do, so that an unfit GPU is never swapped for its twin.
        let likeness = |gpu: &GpuInfo| gpu.likeness_to(&key).filter(Likeness::has_same_driver);
        let best = best_first().filter_map(likeness).max()?;
        return best_first().find(|gpu| likeness(gpu) == Some(best)).map(GpuInfo::index);
    }
    let index = choice.parse().ok().filter(|&index: &usize| index < report.verdicts().len());
    let digits = |uuid: &str| uuid.replace(['-', '{', '}'], "");
    let is_meant = |gpu: &GpuInfo| match index {
        Some(index) => gpu.index() == index,
        None => {
            gpu.name().to_lowercase().contains(&choice)
                || gpu.uuid_text().is_some_and(|uuid| digits(&uuid) == digits(&choice))
        }
    };
    best_first().find(|gpu| is_meant(gpu)).map(GpuInfo::index)
}

#[cfg(test)]
mod tests {
    use crate::{GpuInfo, QueueFamily, Requirements, gpu};
    use vulkano::{Version, device::QueueFlags};

    #[test]
    fn a_choice_is_an_index_a_uuid_or_part_of_a_name() {
        let names = ["GeForce RTX 3070", "T1000", "T1000", "Old 1"];
        let gpus = names.into_iter().zip(0..).map(|(name, n)| {
            GpuInfo::new(name, Version::V1_3)
                .with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS, 1))
                .edit(|facts| facts.uuid = Some([0xa0 + n; 16]))
        });
        let needs = Requirements::new().require(!gpu::named("old")).prefer(gpu::index(2));
        let report = needs.check(&gpus.collect::<Vec<_>>()).unwrap();
        let cases = [
            ("1", Some(1)),
            (" 0\n", Some(0)),
            ("3070", Some(0)),
            ("  rtx ", Some(0)),
            ("t1000", Some(2)),
            ("A1A1A1A1-A1A1-A1A1-A1A1-A1A1A1A1A1A1", Some(1)),
            ("a1a1a1a1a1a1a1a1a1a1a1a1a1a1a1a1", Some(1)),
            ("a1a1", None),
            ("3", Some(3)),
            ("old", Some(3)),
            ("-1", None),
            ("99999999999999999999999999", None),
        ];
        for (choice, expected) in cases {
            assert_eq!(super::find_chosen(&report, choice), expected, "{choice:?}");
        }
    }
}
