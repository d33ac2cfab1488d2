//! Properties beyond the core limits, in each format of file.

use super::{PHONE, REPORT, with_edit};
use serde_json::json;
use vkstage::{
    GpuInfo,
    gpu::{limit, property},
    profiles,
    vulkano::shader::ShaderStages,
};

fn assert_has_the_samples_values(gpu: &GpuInfo) {
    assert_eq!(property!(gpu, subgroup_size), Some(32));
    assert_eq!(property!(gpu, subgroup_supported_stages), Some(ShaderStages::COMPUTE));
    assert_eq!(property!(gpu, max_sample_location_grid_size), Some([2, 4]));
    // The GPU has Vulkan 1.1, and the file does not say.
    assert_eq!(limit!(max_multiview_view_count >= 1).evaluate(gpu), None);
    // The file gives a value, but not the extension that vulkano would need to read it.
    assert_eq!(limit!(max_push_descriptors >= 1).evaluate(gpu), Some(false));
    assert!(gpu.properties().is_none(), "most core limits are missing");
}

#[test]
fn profiles_json_has_them_in_structs() {
    let file = with_edit(PHONE, |file| {
        let device = &mut file["capabilities"]["device"];
        device["extensions"]["VK_EXT_sample_locations"] = 1.into();
        let structs = &mut device["properties"];
        structs["VkPhysicalDeviceSubgroupProperties"] = json!({
            "subgroupSize": "32",
            "supportedStages": ["VK_SHADER_STAGE_COMPUTE_BIT", "VK_SHADER_STAGE_ALL"],
        });
        structs["VkPhysicalDeviceSampleLocationsPropertiesEXT"] =
            json!({ "maxSampleLocationGridSize": { "width": 2, "height": 4 } });
        structs["VkPhysicalDevicePushDescriptorPropertiesKHR"] = json!({ "maxPushDescriptors": 8 });
    });
    assert_has_the_samples_values(&profiles::parse(file).unwrap());
}

#[test]
fn a_report_has_them_by_extension_and_a_namesake_does_not_mislead() {
    let report = |mesh_extensions: &[&str]| {
        let file = with_edit(REPORT, |file| {
            file["properties"]["subgroupProperties"] =
                json!({ "subgroupSize": 32, "supportedStages": 32 });
            let names = ["VK_EXT_sample_locations"].iter().chain(mesh_extensions);
            file["extensions"] = names.map(|name| json!({ "extensionName": name })).collect();
            let rows = [
                ("VK_NV_mesh_shader", "maxMeshOutputPrimitives", json!("512")),
                ("VK_EXT_mesh_shader", "maxMeshOutputPrimitives", json!("256")),
                ("VK_EXT_sample_locations", "maxSampleLocationGridSize", json!([2, 4])),
                ("VK_KHR_push_descriptor", "maxPushDescriptors", json!("8")),
            ];
            let row = |(by, name, value)| json!({ "extension": by, "name": name, "value": value });
            file["extended"]["deviceproperties2"] = rows.into_iter().map(row).collect();
        });
        profiles::parse(file).unwrap()
    };
    assert_has_the_samples_values(&report(&[]));
    let primitives = |extensions| property!(report(extensions), max_mesh_output_primitives);
    assert_eq!(primitives(&["VK_NV_mesh_shader"]), Some(512));
    assert_eq!(primitives(&["VK_NV_mesh_shader", "VK_EXT_mesh_shader"]), Some(256));
}

#[test]
fn a_text_has_them_in_new_and_old_spellings() {
    let extents = [
        "maxSampleLocationGridSize:\n width = 2\n height = 4",
        "maxSampleLocationGridSize.width = 2\n maxSampleLocationGridSize.height = 4",
    ];
    for extent in extents {
        let text = format!(
            "GPU0:
            apiVersion = 1.1.100
            deviceName = Text GPU
            subgroupSize = 32
            subgroupSupportedStages: count = 2
                SHADER_STAGE_COMPUTE_BIT
                SHADER_STAGE_ALL
            {extent}
            maxPushDescriptors = 8
            Device Extensions: count = 1
                VK_EXT_sample_locations : extension revision 1
            VkQueueFamilyProperties:"
        );
        assert_has_the_samples_values(&profiles::parse(text).unwrap());
    }
}
