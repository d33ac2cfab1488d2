//! Rules that stand in the Vulkan specification's text, and not in vk.xml.

use vulkano::format::Format;

/// The "Extension Feature Aliases": an extension, and the core feature that means the same. From
/// the version that it was promoted to, the feature must be enabled with it.
pub(crate) const EXTENSION_FEATURES: &[(&str, &str)] = &[
    ("VK_EXT_descriptor_indexing", "descriptorIndexing"),
    ("VK_EXT_sampler_filter_minmax", "samplerFilterMinmax"),
    ("VK_EXT_shader_viewport_index_layer", "shaderOutputLayer"),
    ("VK_EXT_shader_viewport_index_layer", "shaderOutputViewportIndex"),
    ("VK_KHR_draw_indirect_count", "drawIndirectCount"),
    ("VK_KHR_sampler_mirror_clamp_to_edge", "samplerMirrorClampToEdge"),
    ("VK_KHR_shader_draw_parameters", "shaderDrawParameters"),
];

/// The aliases for which vulkano accepts the extension in place of the feature. For the others, its
/// own checks of draw calls and shaders insist on the feature.
const USABLE_ALIASES: &[&str] = &[
    "descriptorIndexing",
    "samplerFilterMinmax",
    "samplerMirrorClampToEdge",
    "shaderDrawParameters",
];

/// The extension that can stand in for `feature`.
pub(crate) fn alias_of(feature: &str) -> Option<&'static str> {
    let (extension, _) = EXTENSION_FEATURES.iter().find(|(_, alias)| *alias == feature)?;
    USABLE_ALIASES.contains(&feature).then_some(extension)
}

/// What shows that a GPU can do what an extension does.
pub(crate) enum Proof {
    AnyFeature(&'static [&'static str]),
    SampledFormat(Format),
}

/// The promoted extensions, besides the aliases, that a GPU of their version need not be able to do:
/// each version's "Differences Relative to" sections.
pub(crate) const OPTIONAL_IN_CORE: &[(&str, Proof)] = &[
    ("VK_EXT_4444_formats", Proof::SampledFormat(Format::A4R4G4B4_UNORM_PACK16)),
    ("VK_EXT_scalar_block_layout", Proof::AnyFeature(&["scalarBlockLayout"])),
    ("VK_EXT_texture_compression_astc_hdr", Proof::AnyFeature(&["textureCompressionASTC_HDR"])),
    ("VK_EXT_ycbcr_2plane_444_formats", Proof::SampledFormat(Format::G8_B8R8_2PLANE_444_UNORM)),
    ("VK_KHR_16bit_storage", Proof::AnyFeature(&["storageBuffer16BitAccess"])),
    ("VK_KHR_8bit_storage", Proof::AnyFeature(&["storageBuffer8BitAccess"])),
    ("VK_KHR_buffer_device_address", Proof::AnyFeature(&["bufferDeviceAddress"])),
    ("VK_KHR_sampler_ycbcr_conversion", Proof::AnyFeature(&["samplerYcbcrConversion"])),
    ("VK_KHR_shader_atomic_int64", Proof::AnyFeature(&["shaderBufferInt64Atomics"])),
    ("VK_KHR_shader_float16_int8", Proof::AnyFeature(&["shaderInt8", "shaderFloat16"])),
    ("VK_KHR_variable_pointers", Proof::AnyFeature(&["variablePointersStorageBuffer"])),
    ("VK_KHR_vulkan_memory_model", Proof::AnyFeature(&["vulkanMemoryModel"])),
];

/// A feature, and another that must be enabled with it.
pub(crate) const FEATURE_FEATURES: &[(&str, &str)] = &[
    ("multiviewGeometryShader", "multiview"),
    ("multiviewMeshShader", "multiview"),
    ("multiviewTessellationShader", "multiview"),
    ("primitiveFragmentShadingRateMeshShader", "primitiveFragmentShadingRate"),
    (
        "rayTracingPipelineShaderGroupHandleCaptureReplayMixed",
        "rayTracingPipelineShaderGroupHandleCaptureReplay",
    ),
    ("robustBufferAccess2", "robustBufferAccess"),
    ("sparseImageFloat32AtomicAdd", "shaderImageFloat32AtomicAdd"),
    ("sparseImageFloat32AtomicMinMax", "shaderImageFloat32AtomicMinMax"),
    ("sparseImageFloat32Atomics", "shaderImageFloat32Atomics"),
    ("sparseImageInt64Atomics", "shaderImageInt64Atomics"),
    ("variablePointers", "variablePointersStorageBuffer"),
];

/// Pairs of features or extensions that must not be enabled together.
pub(crate) const CONFLICTS: &[[&str; 2]] = &[
    ["VK_EXT_buffer_device_address", "VK_KHR_buffer_device_address"],
    ["descriptorBuffer", "VK_AMD_shader_fragment_mask"],
    ["fragmentDensityMap", "attachmentFragmentShadingRate"],
    ["fragmentDensityMap", "pipelineFragmentShadingRate"],
    ["fragmentDensityMap", "primitiveFragmentShadingRate"],
    ["shadingRateImage", "attachmentFragmentShadingRate"],
    ["shadingRateImage", "pipelineFragmentShadingRate"],
    ["shadingRateImage", "primitiveFragmentShadingRate"],
];

/// One more pair, which conflicts only from Vulkan 1.2: before that, one provides the other.
pub(crate) const CONFLICT_FROM_1_2: [&str; 2] =
    ["VK_EXT_buffer_device_address", "bufferDeviceAddress"];

/// Pairs that conflict only where `robustBufferAccessUpdateAfterBind` is false.
pub(crate) const ROBUSTNESS_CONFLICTS: &[[&str; 2]] = &[
    ["robustBufferAccess", "descriptorBindingStorageBufferUpdateAfterBind"],
    ["robustBufferAccess", "descriptorBindingStorageTexelBufferUpdateAfterBind"],
    ["robustBufferAccess", "descriptorBindingUniformBufferUpdateAfterBind"],
    ["robustBufferAccess", "descriptorBindingUniformTexelBufferUpdateAfterBind"],
];
