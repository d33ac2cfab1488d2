//! Which features and extensions a device is created with. Pure.

use super::enable::{Enabler, Obstacle, precedence};
use crate::{
    GpuInfo, Reason, registry,
    report::{Capabilities, DevicePlan, Enabled, Findings},
};
use vulkano::device::{DeviceCreateInfo, DeviceExtensions, DeviceFeatures, QueueCreateFlags};

const SUBSET: &str = "VK_KHR_portability_subset";

/// # What it could enable
impl GpuInfo {
    /// Whether requiring `features` would succeed. Unlike [`features`](Self::features), this counts
    /// what they depend on and the extensions that stand in for them. It gives `None` where the GPU's
    /// file does not say.
    ///
    /// ```
    /// use vkstage::{GpuInfo, gpu, vulkano::{Version, device::DeviceFeatures}};
    ///
    /// let doubles = DeviceFeatures { shader_float64: true, ..Default::default() };
    /// let precise = gpu::custom("doubles", move |gpu| gpu.has_features(&doubles));
    /// assert_eq!(precise.evaluate(&GpuInfo::new("Phone", Version::V1_1)), Some(false));
    /// ```
    pub fn has_features(&self, features: &DeviceFeatures) -> Option<bool> {
        can_enable(self, registry::names(*features))
    }

    /// Whether requiring `extensions` would succeed. Unlike [`extensions`](Self::extensions), this
    /// counts what they depend on and those that are core Vulkan on this GPU. It gives `None` where
    /// the GPU's file does not say.
    pub fn has_extensions(&self, extensions: &DeviceExtensions) -> Option<bool> {
        can_enable(self, registry::names(*extensions))
    }
}

fn can_enable(gpu: &GpuInfo, names: impl Iterator<Item = &'static str>) -> Option<bool> {
    let mut enabler = Enabler::new(gpu, &[]).with_leeway();
    let mut answer = Some(true);
    for name in names {
        match enabler.enable(name) {
            Ok(()) => {}
            Err(Obstacle::Known(_)) => return Some(false),
            Err(Obstacle::Unchecked(_)) => answer = None,
        }
    }
    answer
}

/// Plans all but the queues.
pub(super) fn choose(
    gpu: &GpuInfo,
    required: impl Iterator<Item = &'static str>,
    optional: &[&'static str],
    findings: &mut Findings,
) -> DevicePlan {
    let mut enabler = Enabler::new(gpu, optional).with_leeway();
    for name in required {
        match enabler.enable(name) {
            Ok(()) => {}
            Err(Obstacle::Known(reason)) => findings.reject(reason),
            Err(Obstacle::Unchecked(unknown)) if unknown == name => {
                findings.could_not_check(format!("{name} (the file does not say)"));
            }
            Err(Obstacle::Unchecked(unknown)) => {
                let why = format!("the file does not say if it has {unknown}");
                findings.could_not_check(format!("{name} ({why})"));
            }
        }
    }
    // Without the subset's features, things that are core Vulkan elsewhere would fail.
    if gpu.extensions().khr_portability_subset {
        let features = registry::features_of(SUBSET).map(|feature| feature.name);
        enable_where_possible(&mut enabler, [SUBSET].into_iter().chain(features));
    }
    let essential = enabler.enabled();
    let mut options = optional.to_vec();
    options.sort_by_cached_key(|name| precedence(gpu, name));
    let left_out = options.into_iter().filter_map(|name| match enabler.enable(name).err()? {
        Obstacle::Known(reason) => Some((name, reason)),
        Obstacle::Unchecked(unknown) if unknown == name => Some((name, not_listed(name))),
        Obstacle::Unchecked(unknown) => Some((name, Reason::dependency(name, not_listed(unknown)))),
    });
    let left_out = left_out.collect();
    DevicePlan { enabled: enabler.enabled(), essential, left_out, ..DevicePlan::default() }
}

fn not_listed(name: &'static str) -> Reason {
    match registry::find_extension(name) {
        Some(_) => Reason::MissingExtension(name),
        None => Reason::MissingFeature(name),
    }
}

fn enable_where_possible(enabler: &mut Enabler<'_>, names: impl Iterator<Item = &'static str>) {
    for name in names {
        // Whatever stands in the way, the app does without.
        let _ = enabler.enable(name);
    }
}

/// `planned` with what a presenter can use and no app has to ask for: an sRGB and a UNORM view of
/// each image, and present fences. `None` if that adds nothing.
///
/// The fences come only if the device `has_presenter`. With present fences on, vulkano holds every
/// swapchain to the image count of its present mode, and an app's own swapchain may have fewer.
pub(crate) fn with_presenters_options(
    gpu: &GpuInfo,
    planned: Enabled,
    has_presenter: bool,
) -> Option<Enabled> {
    gpu.surface()?;
    let mut enabler = Enabler::resume(gpu, planned);
    let fences = has_presenter.then_some("swapchainMaintenance1");
    enable_where_possible(
        &mut enabler,
        fences.into_iter().chain(["VK_KHR_swapchain_mutable_format"]),
    );
    Some(enabler.enabled()).filter(|enabled| *enabled != planned)
}

/// Adds to `info` all that the app's adjustments of `planned` depend on, and returns the new set.
pub(crate) fn complete(
    gpu: &GpuInfo,
    planned: Enabled,
    info: &mut DeviceCreateInfo,
) -> Result<Enabled, Reason> {
    let mut asked =
        Capabilities { features: info.enabled_features, extensions: info.enabled_extensions };
    let mut queues = info.queue_create_infos.iter();
    asked.features.protected_memory |=
        queues.any(|queue| queue.flags.intersects(QueueCreateFlags::PROTECTED));
    if asked == planned.sent {
        return Ok(planned);
    }
    let mut enabler = Enabler::new(gpu, &[]);
    for name in asked.names().chain(planned.implied.names()) {
        if let Err(Obstacle::Known(reason)) = enabler.enable(name) {
            return Err(reason);
        }
    }
    let enabled = enabler.enabled();
    info.enabled_features = enabled.sent.features;
    info.enabled_extensions = enabled.sent.extensions;
    Ok(enabled)
}

#[cfg(test)]
mod tests {
    use crate::{GpuInfo, QueueFamily, Reason, Requirements, Verdict, gpu::facts::Facts, queue};
    use vulkano::{
        Version,
        device::{
            DeviceCreateInfo, DeviceExtensions, DeviceFeatures, QueueCreateFlags, QueueCreateInfo,
            QueueFlags,
        },
    };

    macro_rules! set {
        ($set:ident: $($name:ident),*) => { $set { $($name: true,)* ..$set::empty() } };
    }

    fn judge(needs: Requirements, version: Version, change: impl FnOnce(&mut Facts)) -> Verdict {
        let family = QueueFamily::new(QueueFlags::GRAPHICS, 1).with_presents(true);
        let gpu = GpuInfo::new("GPU", version).with_queue_family(family).edit(change);
        needs.check(&[gpu]).unwrap().verdicts()[0].clone()
    }

    fn say_nothing(facts: &mut Facts) {
        facts.extensions = DeviceExtensions::empty();
        facts.unchecked_extensions = facts.extensions.into_iter().map(|(name, _)| name).collect();
        facts.unchecked_features =
            set!(DeviceFeatures: ray_query, sampler_filter_minmax, buffer_device_address);
    }

    #[test]
    fn what_hangs_on_silence_is_unchecked_and_not_enabled() {
        let needs = Requirements::new()
            .require(set!(DeviceFeatures: ray_query, sampler_filter_minmax))
            .require(set!(DeviceExtensions: khr_buffer_device_address));
        for version in [Version::V1_1, Version::V1_3] {
            let verdict = judge(needs.clone(), version, say_nothing);
            assert!(verdict.is_fit(), "{:?}", verdict.reasons());
            assert_eq!(verdict.unchecked().len(), 4);
            assert_eq!(verdict.features(), DeviceFeatures::empty());
            assert_eq!(verdict.extensions(), DeviceExtensions::empty());
        }
    }

    #[test]
    fn an_option_that_hangs_on_silence_is_reported_as_left_out() {
        let needs = Requirements::new().enable_if_available(set!(DeviceFeatures: ray_query));
        let verdict = judge(needs, Version::V1_3, say_nothing);
        assert!(verdict.left_out().map(|(name, _)| name).eq(["rayQuery"]));
    }

    #[test]
    fn silence_hides_nothing_that_is_known() {
        let timeline = set!(DeviceExtensions: khr_timeline_semaphore);
        let verdict = judge(Requirements::new().require(timeline), Version::V1_2, say_nothing);
        assert_eq!(verdict.extensions(), timeline);

        let ray_query = set!(DeviceFeatures: ray_query);
        let needs = Requirements::new().require(ray_query);
        let verdict = judge(needs, Version::V1_3, |facts| facts.unchecked_features = ray_query);
        assert!(matches!(verdict.reasons(), [Reason::Dependency { of: "rayQuery", .. }]));
        assert_eq!(verdict.gpu().has_features(&ray_query), Some(false));
    }

    #[test]
    fn families_that_may_be_unlisted_reject_nothing() {
        let cut_short = |facts: &mut Facts| facts.may_have_more_families = true;
        let verdict = judge(Requirements::new().queue(queue::compute()), Version::V1_3, cut_short);
        assert!(verdict.is_fit() && verdict.unchecked().len() == 1);
        assert_eq!(judge(Requirements::new(), Version::V1_3, cut_short).queues().len(), 1);
    }

    #[test]
    fn a_protected_queue_brings_its_feature() {
        let protected = set!(DeviceFeatures: protected_memory);
        let verdict = judge(Requirements::new(), Version::V1_1, |facts| facts.features = protected);
        let queue = QueueCreateInfo { flags: QueueCreateFlags::PROTECTED, ..Default::default() };
        let mut info = DeviceCreateInfo { queue_create_infos: vec![queue], ..Default::default() };
        super::complete(verdict.gpu(), verdict.enabled(), &mut info).unwrap();
        assert_eq!(info.enabled_features, protected);
    }

    #[test]
    fn robust_access_conflicts_with_updating_buffers_after_bind_where_the_gpu_says_so() {
        let robust = set!(DeviceFeatures: robust_buffer_access);
        let images = set!(DeviceFeatures: descriptor_binding_sampled_image_update_after_bind);
        let buffers = set!(DeviceFeatures:
            descriptor_binding_storage_buffer_update_after_bind,
            descriptor_binding_storage_texel_buffer_update_after_bind,
            descriptor_binding_uniform_buffer_update_after_bind,
            descriptor_binding_uniform_texel_buffer_update_after_bind
        );
        let all = robust | images | buffers;
        let on = |needs, is_allowed| {
            judge(needs, Version::V1_2, |facts| {
                facts.features = all;
                facts.robust_buffer_access_update_after_bind = Some(is_allowed);
            })
        };
        let new = Requirements::new;
        assert_eq!(on(new().require(all), true).features(), all);
        assert!(matches!(on(new().require(all), false).reasons(), [Reason::Conflict(..)]));
        assert_eq!(
            on(new().require(robust).enable_if_available(all), false).features(),
            all - buffers
        );
        assert_eq!(
            on(new().require(buffers).enable_if_available(all), false).features(),
            all - robust
        );
    }
}
