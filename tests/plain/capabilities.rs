//! Features and extensions, with what they bring along.

use crate::{judge, reasons, simple_gpu};
use insta::assert_snapshot;
use vkstage::{
    GpuInfo, Requirements,
    vulkano::{
        Version,
        device::{DeviceExtensions, DeviceFeatures},
    },
};

macro_rules! features {
    ($($name:ident),*) => { DeviceFeatures { $($name: true,)* ..DeviceFeatures::empty() } };
}

macro_rules! extensions {
    ($($name:ident),*) => { DeviceExtensions { $($name: true,)* ..DeviceExtensions::empty() } };
}

fn gpu(version: Version, features: DeviceFeatures, extensions: DeviceExtensions) -> GpuInfo {
    simple_gpu("GPU", version).with_features(features).with_extensions(extensions)
}

#[test]
fn a_feature_brings_what_each_version_lacks() {
    let on_1_2 = extensions!(khr_dynamic_rendering);
    let on_1_1 = on_1_2 | extensions!(khr_depth_stencil_resolve, khr_create_renderpass2);
    let on_1_0 = on_1_1 | extensions!(khr_multiview, khr_maintenance2);
    let needs = Requirements::new().require(features!(dynamic_rendering));
    for (minor, expected) in (0..).zip([on_1_0, on_1_1, on_1_2, extensions!()]) {
        let verdict = judge(
            &needs,
            &gpu(Version::major_minor(1, minor), features!(dynamic_rendering), on_1_0),
        );
        assert_eq!(verdict.extensions(), expected | extensions!(khr_swapchain), "1.{minor}");
        assert_eq!(verdict.features(), features!(dynamic_rendering));
    }
}

#[test]
fn a_missing_dependency_is_traced() {
    let gpu = gpu(
        Version::V1_2,
        features!(ray_query),
        extensions!(khr_ray_query, khr_acceleration_structure),
    );
    let verdict = judge(&Requirements::new().require(features!(ray_query)), &gpu);
    assert_snapshot!(reasons(&verdict).join("\n"), @"cannot enable rayQuery: cannot enable VK_KHR_ray_query: cannot enable VK_KHR_acceleration_structure: extension VK_KHR_deferred_host_operations is not listed");
}

#[test]
fn an_extension_promoted_to_core_counts_as_present() {
    let needs = Requirements::new().require(extensions!(khr_timeline_semaphore));
    let on = |version| judge(&needs, &simple_gpu("GPU", version));
    assert!(on(Version::V1_2).extensions().khr_timeline_semaphore);
    assert_eq!(reasons(&on(Version::V1_1)), ["extension VK_KHR_timeline_semaphore is not listed"]);
}

#[test]
fn a_promoted_extension_that_stayed_optional_needs_its_feature() {
    let needs = Requirements::new().require(extensions!(khr_draw_indirect_count));
    assert!(!judge(&needs, &simple_gpu("GPU", Version::V1_2)).is_fit());
    let capable = gpu(Version::V1_2, features!(draw_indirect_count), extensions!());
    assert!(judge(&needs, &capable).features().draw_indirect_count);
}

#[test]
fn options_stand_or_fall_one_by_one() {
    let has = features!(
        wide_lines,
        robust_buffer_access2,
        variable_pointers,
        variable_pointers_storage_buffer
    );
    let gpu =
        gpu(Version::V1_3, has, extensions!(ext_robustness2, khr_ray_query, ext_memory_budget));
    let needs = Requirements::new()
        .enable_if_available(features!(
            wide_lines,
            geometry_shader,
            robust_buffer_access2,
            variable_pointers
        ))
        .enable_if_available(extensions!(khr_ray_query, ext_memory_budget, ext_mesh_shader));
    let verdict = judge(&needs, &gpu);
    assert_eq!(verdict.features(), has - features!(robust_buffer_access2));
    assert_eq!(verdict.extensions(), extensions!(khr_swapchain, ext_memory_budget));
}

#[test]
fn a_conflict_drops_an_option_and_rejects_a_requirement() {
    let both = features!(shading_rate_image, pipeline_fragment_shading_rate);
    let gpu =
        gpu(Version::V1_3, both, extensions!(nv_shading_rate_image, khr_fragment_shading_rate));
    let needs = Requirements::new().require(features!(shading_rate_image));
    assert_eq!(
        judge(&needs.clone().enable_if_available(both), &gpu).features(),
        features!(shading_rate_image)
    );
    assert_snapshot!(reasons(&judge(&needs.require(both), &gpu)).join("\n"), @"shadingRateImage and pipelineFragmentShadingRate cannot be enabled together");
}

#[test]
fn of_two_options_in_conflict_the_more_standard_wins() {
    let left_out = |version, features, extensions, besides: DeviceExtensions| {
        let needs = Requirements::new().enable_if_available(features);
        let gpu = gpu(version, features, extensions | besides);
        let verdict = judge(&needs.enable_if_available(extensions), &gpu);
        let lines = verdict.left_out().map(|(name, why)| format!("{name}: {why}"));
        lines.collect::<Vec<_>>().join("; ")
    };
    let addresses = extensions!(ext_buffer_device_address);
    let rates = extensions!(khr_fragment_shading_rate);
    let lines = [
        left_out(Version::V1_2, features!(buffer_device_address), addresses, extensions!()),
        left_out(
            Version::V1_1,
            features!(),
            addresses | extensions!(khr_buffer_device_address),
            extensions!(),
        ),
        left_out(
            Version::V1_3,
            features!(fragment_density_map, primitive_fragment_shading_rate),
            extensions!(),
            rates | extensions!(ext_fragment_density_map),
        ),
        left_out(
            Version::V1_3,
            features!(descriptor_buffer),
            extensions!(amd_shader_fragment_mask),
            extensions!(ext_descriptor_buffer),
        ),
    ];
    assert_snapshot!(lines.join("\n"), @"
    VK_EXT_buffer_device_address: VK_EXT_buffer_device_address and bufferDeviceAddress cannot be enabled together
    VK_EXT_buffer_device_address: VK_EXT_buffer_device_address and VK_KHR_buffer_device_address cannot be enabled together
    fragmentDensityMap: fragmentDensityMap and primitiveFragmentShadingRate cannot be enabled together
    VK_AMD_shader_fragment_mask: descriptorBuffer and VK_AMD_shader_fragment_mask cannot be enabled together
    ");
}

#[test]
fn dependencies_that_are_newer_than_vulkano_are_known() {
    let cases = [
        (extensions!(nv_low_latency2), extensions!(khr_present_id)),
        (extensions!(amdx_shader_enqueue), extensions!(khr_maintenance5, khr_pipeline_library)),
    ];
    for (wanted, needed) in cases {
        let needs = Requirements::new().require(wanted);
        let on = |extensions| judge(&needs, &gpu(Version::V1_3, features!(), extensions));
        assert!(on(wanted | needed).extensions().contains(&needed), "{wanted:?}");
        assert!(!on(wanted).is_fit(), "{wanted:?}");
    }
}

#[cfg(feature = "compute")]
#[test]
fn present_ids_need_the_swapchain() {
    let family = vkstage::QueueFamily::new(vkstage::vulkano::device::QueueFlags::COMPUTE, 1);
    let gpu = gpu(Version::V1_3, features!(), extensions!(khr_present_id));
    let needs = Requirements::new().require(extensions!(khr_present_id));
    let report = needs.check_compute_only(&[gpu.with_queue_family(family)]).unwrap();
    assert!(report.verdicts()[0].extensions().khr_swapchain);
}

#[test]
fn a_feature_takes_the_standard_extension_unless_the_app_chose_another() {
    let gpu =
        gpu(Version::V1_3, features!(mesh_shader), extensions!(ext_mesh_shader, nv_mesh_shader));
    let needs = Requirements::new().require(features!(mesh_shader));
    assert_eq!(judge(&needs, &gpu).extensions(), extensions!(khr_swapchain, ext_mesh_shader));
    let needs = needs.require(extensions!(nv_mesh_shader));
    assert_eq!(judge(&needs, &gpu).extensions(), extensions!(khr_swapchain, nv_mesh_shader));
}

#[test]
fn a_portability_driver_gets_the_subsets_features() {
    let subset = features!(events, image_view_format_swizzle);
    let gpu =
        gpu(Version::V1_2, subset | features!(wide_lines), extensions!(khr_portability_subset));
    let verdict = judge(&Requirements::new(), &gpu);
    assert_eq!(verdict.features(), subset);
    assert!(verdict.extensions().khr_portability_subset);
}

#[test]
fn a_promoted_extension_counts_only_if_the_gpu_can_do_what_it_does() {
    let cases = [
        (extensions!(khr_16bit_storage), features!(storage_buffer16_bit_access)),
        (extensions!(khr_sampler_ycbcr_conversion), features!(sampler_ycbcr_conversion)),
        (extensions!(khr_shader_draw_parameters), features!(shader_draw_parameters)),
        (extensions!(khr_variable_pointers), features!(variable_pointers_storage_buffer)),
        (extensions!(khr_8bit_storage), features!(storage_buffer8_bit_access)),
        (extensions!(khr_buffer_device_address), features!(buffer_device_address)),
        (extensions!(khr_shader_atomic_int64), features!(shader_buffer_int64_atomics)),
        (extensions!(khr_shader_float16_int8), features!(shader_float16)),
        (extensions!(khr_shader_float16_int8), features!(shader_int8)),
        (extensions!(khr_vulkan_memory_model), features!(vulkan_memory_model)),
        (extensions!(ext_scalar_block_layout), features!(scalar_block_layout)),
        (extensions!(ext_texture_compression_astc_hdr), features!(texture_compression_astc_hdr)),
    ];
    for (extension, feature) in cases {
        let unable = simple_gpu("GPU", Version::V1_3);
        let needs = Requirements::new().require(extension);
        assert!(!judge(&needs, &unable).is_fit(), "{extension:?}");
        let optional = Requirements::new().enable_if_available(extension);
        assert_eq!(judge(&optional, &unable).extensions(), extensions!(khr_swapchain));
        let able = unable.with_features(feature);
        assert!(judge(&needs, &able).extensions().contains(&extension), "{extension:?}");
    }
    for formats in [extensions!(ext_4444_formats), extensions!(ext_ycbcr_2plane_444_formats)] {
        let needs = Requirements::new().require(formats);
        assert!(!judge(&needs, &simple_gpu("GPU", Version::V1_3)).is_fit());
    }
}

#[test]
fn a_portability_driver_may_lack_what_its_version_demands() {
    let cases = [
        (
            extensions!(khr_shader_subgroup_extended_types),
            features!(shader_subgroup_extended_types),
        ),
        (extensions!(khr_multiview), features!(multiview)),
        (extensions!(khr_synchronization2), features!(synchronization2)),
    ];
    let unable = gpu(Version::V1_3, features!(), extensions!(khr_portability_subset));
    for (extension, feature) in cases {
        let needs = Requirements::new().require(extension);
        assert!(!judge(&needs, &unable).is_fit(), "{extension:?}");
        assert!(judge(&needs, &unable.clone().with_features(feature)).is_fit(), "{extension:?}");
    }
    // Core Vulkan has no feature for these.
    let needs = Requirements::new().require(extensions!(khr_spirv_1_4, ext_extended_dynamic_state));
    assert!(judge(&needs, &unable).is_fit());
}

#[test]
fn a_feature_of_the_same_name_is_taken_only_when_its_extension_is_asked_for() {
    let cases = [
        (features!(cooperative_matrix), extensions!(nv_cooperative_matrix)),
        (features!(mesh_shader, task_shader), extensions!(nv_mesh_shader)),
        (features!(buffer_device_address), extensions!(ext_buffer_device_address)),
    ];
    for (feature, namesake) in cases {
        let gpu = gpu(Version::V1_1, feature, namesake);
        let needs = Requirements::new().require(feature);
        assert!(!judge(&needs, &gpu).is_fit(), "{feature:?}");
        let optional = Requirements::new().enable_if_available(feature);
        assert_eq!(judge(&optional, &gpu).features(), features!());
        for needs in [needs.clone().require(namesake), needs.enable_if_available(namesake)] {
            assert_eq!(judge(&needs, &gpu).features(), feature);
        }
    }
    // A vendor's extension that was promoted as it stood is the same feature.
    let barycentric = features!(fragment_shader_barycentric);
    let gpu = gpu(Version::V1_1, barycentric, extensions!(nv_fragment_shader_barycentric));
    assert!(judge(&Requirements::new().require(barycentric), &gpu).is_fit());
}

#[test]
fn an_extension_stands_in_for_its_alias_if_vulkano_can_use_it() {
    let cases = [
        (features!(shader_draw_parameters), extensions!(khr_shader_draw_parameters), true),
        (features!(sampler_filter_minmax), extensions!(ext_sampler_filter_minmax), true),
        (
            features!(sampler_mirror_clamp_to_edge),
            extensions!(khr_sampler_mirror_clamp_to_edge),
            true,
        ),
        (
            features!(descriptor_indexing),
            extensions!(ext_descriptor_indexing, khr_maintenance3),
            true,
        ),
        (features!(draw_indirect_count), extensions!(khr_draw_indirect_count), false),
        (features!(shader_output_layer), extensions!(ext_shader_viewport_index_layer), false),
    ];
    for (feature, extension, is_usable) in cases {
        let needs = Requirements::new().require(feature);
        assert!(!judge(&needs, &simple_gpu("GPU", Version::V1_0)).is_fit());
        let verdict = judge(&needs, &gpu(Version::V1_0, features!(), extension));
        assert_eq!(verdict.features() == feature, is_usable, "{feature:?}");
        assert_eq!(verdict.extensions().contains(&extension), is_usable, "{feature:?}");
    }
}
