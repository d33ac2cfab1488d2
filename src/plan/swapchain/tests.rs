use super::*;
use ColorSpace::{ExtendedSrgbLinear, Hdr10St2084, SrgbNonLinear};
use proptest::{prelude::*, sample::subsequence, test_runner::RngSeed};
use vulkano::{
    Version,
    format::FormatProperties,
    swapchain::{CompositeAlphas, SurfaceTransforms},
};

const BGRA_SRGB: (Format, ColorSpace) = DEFAULT_FORMATS[0];
const RGBA_SRGB: (Format, ColorSpace) = DEFAULT_FORMATS[1];
const UNORM: (Format, ColorSpace) = (Format::B8G8R8A8_UNORM, SrgbNonLinear);
const SCRGB: (Format, ColorSpace) = (Format::R16G16B16A16_SFLOAT, ExtendedSrgbLinear);
const HDR10: (Format, ColorSpace) = (Format::A2B10G10R10_UNORM_PACK32, Hdr10St2084);
const FROM_EXTENSION: (Format, ColorSpace) = (Format::A4R4G4B4_UNORM_PACK16, SrgbNonLinear);
const UNDEFINED: (Format, ColorSpace) = (Format::UNDEFINED, SrgbNonLinear);
const FORMATS: &[(Format, ColorSpace)] =
    &[UNDEFINED, FROM_EXTENSION, SCRGB, HDR10, UNORM, RGBA_SRGB, BGRA_SRGB];
const MODES: &[PresentMode] = &[PresentMode::Immediate, PresentMode::Mailbox, PresentMode::Fifo];
const ALPHAS: &[CompositeAlpha] =
    &[CompositeAlpha::PreMultiplied, CompositeAlpha::Inherit, CompositeAlpha::Opaque];

/// Draws to every real format, and stores to `UNORM` alone.
fn gpu() -> GpuInfo {
    GpuInfo::new("GPU", Version::V1_3).edit(|facts| {
        for &pair in &FORMATS[1..] {
            let storage =
                if pair == UNORM { FormatFeatures::STORAGE_IMAGE } else { FormatFeatures::empty() };
            let optimal_tiling_features = FormatFeatures::COLOR_ATTACHMENT | storage;
            facts
                .formats
                .listed
                .insert(pair.0, FormatProperties { optimal_tiling_features, ..Default::default() });
        }
    })
}

fn surface() -> SurfaceSupport {
    SurfaceSupport {
        formats: FORMATS.to_vec(),
        present_modes: MODES.to_vec(),
        image_count: 2..=u32::MAX,
        current_extent: None,
        extent_range: [1..=4096, 1..=4096],
        usage: ImageUsage::COLOR_ATTACHMENT | ImageUsage::STORAGE,
        composite_alpha: CompositeAlphas::OPAQUE,
        transform: SurfaceTransform::Rotate90,
        supported_transforms: SurfaceTransforms::IDENTITY | SurfaceTransforms::ROTATE_90,
    }
}

fn sized(size: [u32; 2]) -> WindowFacts {
    WindowFacts { size: Some(size), ..WindowFacts::default() }
}

#[test]
fn a_format_with_few_bits_is_taken_only_when_asked_for_or_alone() {
    let coarse = [Format::R5G6B5_UNORM_PACK16, Format::A1R5G5B5_UNORM_PACK16];
    let [first, second] = coarse.map(|format| (format, SrgbNonLinear));
    let pick = |options, formats: &[_]| {
        let surface = SurfaceSupport { formats: formats.to_vec(), ..surface() };
        choose(&options, &gpu(), &surface, sized([1, 1])).unwrap().format
    };
    let new = PresentOptions::new;
    assert_eq!(pick(new(), &[first, second, UNORM]), UNORM.0);
    assert_eq!(pick(new().prefer(second), &[first, second, UNORM]), second.0);
    assert_eq!(pick(new(), &[first, second]), first.0);
}

#[test]
fn on_android_every_steady_frame_has_the_same_time_out() {
    let ms = |count| Some(std::time::Duration::from_millis(count));
    let timed = PresentOptions::new().acquire_timeout(ms(100));
    let timeouts = |options: &PresentOptions, is_android| {
        [ms(99), ms(84), ms(0)].map(|left| options.image_timeout(left, is_android))
    };
    assert_eq!(timeouts(&timed, false), [ms(99), ms(84), ms(0)]);
    assert_eq!(timeouts(&timed, true), [ms(100), ms(100), ms(0)]);
    assert_eq!(timeouts(&PresentOptions::new(), true), [None; 3]);
}

#[test]
fn a_turned_screen_is_the_apps_business_only_if_it_says_so() {
    use SurfaceTransform::{Identity, Rotate90, Rotate180};
    let pick = |options, transform: SurfaceTransform, others: SurfaceTransforms| {
        let supported_transforms = others | transform.into();
        let current_extent = Some([2400, 1080]);
        let phone = SurfaceSupport { transform, supported_transforms, current_extent, ..surface() };
        let chosen = choose(&options, &gpu(), &phone, WindowFacts::default()).unwrap();
        (chosen.transform, chosen.extent)
    };
    let (new, identity) = (PresentOptions::new, SurfaceTransforms::IDENTITY);
    assert_eq!(pick(new(), Rotate90, identity), (Identity, [2400, 1080]));
    assert_eq!(pick(new().pre_rotate(), Rotate90, identity), (Rotate90, [1080, 2400]));
    assert_eq!(pick(new().pre_rotate(), Rotate180, identity), (Rotate180, [2400, 1080]));
    assert_eq!(pick(new(), Rotate90, SurfaceTransforms::empty()), (Rotate90, [1080, 2400]));
}

#[test]
fn a_transparent_window_blends_unless_the_app_or_the_surface_will_not() {
    use CompositeAlpha::{Inherit, Opaque, PostMultiplied, PreMultiplied};
    let pick = |options, offered: &[CompositeAlpha]| {
        let composite_alpha = offered.iter().copied().collect();
        let surface = SurfaceSupport { composite_alpha, ..surface() };
        choose_alpha(&options, &surface, true)
    };
    let best_last = [Opaque, Inherit, PostMultiplied, PreMultiplied];
    for (last, alpha) in best_last.into_iter().enumerate() {
        assert_eq!(pick(PresentOptions::new(), &best_last[..=last]), alpha);
    }
    assert_eq!(pick(PresentOptions::new().prefer(Opaque), &best_last), Opaque);
}

#[test]
fn a_format_that_a_file_does_not_describe_can_be_drawn_to() {
    let gpu = GpuInfo::new("GPU", Version::V1_3);
    let surface = surface();
    let usable = usable_formats(&gpu, &surface, ImageUsage::COLOR_ATTACHMENT);
    assert_eq!(usable.collect::<Vec<_>>(), FORMATS[1..]);
}

#[test]
fn formats_follow_the_documented_order() {
    let new = PresentOptions::new;
    let requiring = |format| PresentOptions { required_formats: vec![format], ..new() };
    let cases: [(_, &[_], _); 9] = [
        (new(), FORMATS, Some(BGRA_SRGB)),
        (new(), &FORMATS[..6], Some(RGBA_SRGB)),
        (new(), &FORMATS[..5], Some(UNORM)),
        (new(), &FORMATS[..4], Some(SCRGB)),
        (new(), &FORMATS[..2], None),
        (new().prefer(Format::R8_UNORM).prefer(HDR10).prefer(SCRGB), FORMATS, Some(HDR10)),
        (new().require(ImageUsage::STORAGE), FORMATS, Some(UNORM)),
        (requiring(HDR10).prefer(UNORM), FORMATS, Some(HDR10)),
        (requiring(HDR10), &[BGRA_SRGB], None),
    ];
    for (options, offered, expected) in cases {
        let surface = SurfaceSupport { formats: offered.to_vec(), ..surface() };
        assert_eq!(choose_format(&options, &gpu(), &surface).ok(), expected, "{offered:?}");
    }
}

#[test]
fn the_rest_follows_the_surface() {
    let pick =
        |surface, size| choose(&PresentOptions::new(), &gpu(), &surface, sized(size)).unwrap();
    assert_eq!(pick(surface(), [9000, 50]).extent, [4096, 50]);
    assert_eq!(pick(surface(), [0, 50]).extent, [0, 0]);
    assert_eq!(
        pick(SurfaceSupport { current_extent: Some([7, 8]), ..surface() }, [1, 1]).extent,
        [7, 8]
    );
    assert_eq!(pick(surface(), [1, 1]).present_mode, PresentMode::Fifo);
    for (image_count, expected) in
        [(1..=16, 3), (4..=u32::MAX, 4), (1..=1, 1), (RangeInclusive::new(5, 2), 2)]
    {
        assert_eq!(pick(SurfaceSupport { image_count, ..surface() }, [1, 1]).image_count, expected);
    }
    for last in 0..ALPHAS.len() {
        let composite_alpha = ALPHAS[..=last].iter().copied().collect();
        assert_eq!(
            pick(SurfaceSupport { composite_alpha, ..surface() }, [1, 1]).composite_alpha,
            ALPHAS[last]
        );
    }
}

fn usage() -> impl Strategy<Value = ImageUsage> {
    let all = vec![ImageUsage::STORAGE, ImageUsage::TRANSFER_DST, ImageUsage::SAMPLED];
    subsequence(all, 0..=3)
        .prop_map(|some| some.into_iter().fold(ImageUsage::COLOR_ATTACHMENT, ImageUsage::union))
}

fn range(most: u32) -> impl Strategy<Value = RangeInclusive<u32>> {
    (1..most, 0..most).prop_map(|(start, length)| start..=start + length)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn settings_lie_within_the_capabilities(
        (formats, present_modes, alphas) in (subsequence(FORMATS, 0..=7), subsequence(MODES, 1..=3), subsequence(ALPHAS, 1..=3)),
        (image_count, extent_range, current_extent, usage) in (range(5), [range(99), range(99)], prop::option::of([0..200u32, 0..200]), usage()),
        preferred in (subsequence(FORMATS, 0..=2), subsequence(MODES, 0..=2), subsequence(ALPHAS, 0..=2)),
        (optional_usage, images, window) in (usage(), 0..9u32, [0..200u32, 0..200]),
    ) {
        let composite_alpha = alphas.into_iter().collect();
        let surface = SurfaceSupport { formats, present_modes, image_count, current_extent, extent_range, usage, composite_alpha, ..surface() };
        let (formats, present_modes, alphas) = preferred;
        let options = PresentOptions { formats, present_modes, alphas, optional_usage, ..PresentOptions::new().image_count(images) };
        let Ok(chosen) = choose(&options, &gpu(), &surface, sized(window)) else {
            prop_assert!(!FORMATS[2..].iter().any(|pair| surface.formats.contains(pair)));
            return Ok(());
        };
        prop_assert!(surface.formats.contains(&(chosen.format, chosen.color_space)));
        prop_assert_ne!(chosen.format, Format::UNDEFINED);
        prop_assert!(surface.present_modes.contains(&chosen.present_mode));
        prop_assert!(surface.image_count.contains(&chosen.image_count));
        prop_assert!(chosen.image_count >= 2 || *surface.image_count.end() == 1);
        prop_assert!(surface.usage.contains(chosen.usage));
        prop_assert!(!chosen.usage.intersects(ImageUsage::SAMPLED));
        prop_assert!(!chosen.usage.intersects(ImageUsage::STORAGE) || chosen.format == UNORM.0);
        prop_assert!(surface.composite_alpha.contains_enum(chosen.composite_alpha));
        prop_assert_eq!(chosen.transform, SurfaceTransform::Identity);
        prop_assert!(allows(&surface, &create_info(&options, &chosen, &[0])));
        let fits = [0, 1].map(|axis| surface.extent_range[axis].contains(&chosen.extent[axis]));
        prop_assert_eq!(fits, [!current_extent.unwrap_or(window).contains(&0); 2]);
    }
}

#[test]
fn the_number_of_images_is_fitted_to_the_mode_unless_it_is_wrong_in_any() {
    let fitted = [0, 2, 4, 9].map(|min_image_count| {
        let mut info = SwapchainCreateInfo { min_image_count, ..Default::default() };
        fit_to_mode(&mut info, &surface(), &(4..=6));
        info.min_image_count
    });
    assert_eq!(fitted, [0, 4, 4, 6]);
}

#[test]
fn a_second_view_has_only_the_usage_that_its_format_allows() {
    let options = PresentOptions::new().require(ImageUsage::STORAGE).srgb_and_unorm_views();
    let facts = WindowFacts { has_mutable_format: true, ..sized([8, 8]) };
    let settings = choose(&options, &gpu(), &surface(), facts).unwrap();
    let srgb = SecondView { format: BGRA_SRGB.0, usage: ImageUsage::COLOR_ATTACHMENT };
    assert_eq!((settings.format, settings.second_view), (UNORM.0, Some(srgb)));

    let options = PresentOptions::new().prefer(HDR10).srgb_and_unorm_views();
    assert_eq!(choose(&options, &gpu(), &surface(), facts).unwrap().second_view, None);
}
