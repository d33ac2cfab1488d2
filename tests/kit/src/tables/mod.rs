//! Writes vkstage's generated tables from the `vk.xml` inside vulkano's package.

mod properties;
mod registry;
mod spellings;

use heck::ToSnakeCase;
use registry::{Registry, Struct, version_of};
use std::{collections::BTreeSet, env, fs, path::Path, process::Command};

const UPDATE: &str = "UPDATE_TABLES=1 cargo test -p testkit";

/// The extensions that have come to need more since that `vk.xml`, as of Vulkan 1.4.341. Ways that
/// lead through an extension which vulkano lacks are left out.
const NEWER_DEPENDS: &[(&str, &str)] = &[
    (
        "VK_AMDX_shader_enqueue",
        "((VK_KHR_synchronization2+VK_KHR_spirv_1_4+VK_EXT_extended_dynamic_state),VK_VERSION_1_3)\
         +VK_KHR_maintenance5+VK_KHR_pipeline_library",
    ),
    ("VK_EXT_frame_boundary", PROPERTIES_2),
    (
        "VK_KHR_present_id",
        "VK_KHR_swapchain+(VK_KHR_get_physical_device_properties2,VK_VERSION_1_1)",
    ),
    ("VK_KHR_shader_subgroup_rotate", PROPERTIES_2),
    ("VK_NV_cuda_kernel_launch", PROPERTIES_2),
    ("VK_NV_extended_sparse_address_space", PROPERTIES_2),
    ("VK_NV_low_latency2", "(VK_VERSION_1_2,VK_KHR_timeline_semaphore)+VK_KHR_present_id"),
    ("VK_NV_raw_access_chains", PROPERTIES_2),
    ("VK_NV_ray_tracing_validation", PROPERTIES_2),
    ("VK_NV_shader_atomic_float16_vector", PROPERTIES_2),
    ("VK_QCOM_multiview_per_view_render_areas", PROPERTIES_2),
    ("VK_QCOM_ycbcr_degamma", PROPERTIES_2),
];

const PROPERTIES_2: &str = "VK_KHR_get_physical_device_properties2,VK_VERSION_1_1";

#[test]
fn tables_are_fresh() {
    let xml = vk_xml();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let registry = Registry::new(&document);
    let tables = [
        ("capabilities.rs", capabilities(&registry)),
        ("limits.rs", limits(&registry)),
        ("properties.rs", properties::properties(&registry)),
        ("spellings.rs", spellings::spellings(&registry)),
    ];
    for (file, body) in tables {
        let path =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../../src/registry/generated").join(file);
        let fresh = format!("// Generated from vk.xml by `{UPDATE}`. Do not edit.\n\n{body}");
        if env::var_os("UPDATE_TABLES").is_some() {
            fs::write(&path, &fresh).unwrap();
        }
        let stored = fs::read_to_string(&path).unwrap();
        assert!(stored.lines().eq(fresh.lines()), "{file} is stale: run `{UPDATE}`");
    }
}

fn vk_xml() -> String {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1", "--filter-platform=host-tuple"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let mut packages = metadata["packages"].as_array().unwrap().iter();
    let vulkano = packages.find(|package| package["name"] == "vulkano").unwrap();
    let manifest = Path::new(vulkano["manifest_path"].as_str().unwrap());
    fs::read_to_string(manifest.with_file_name("vk.xml")).unwrap()
}

fn table(name: &str, row_type: &str, rows: impl Iterator<Item = String>) -> String {
    let rows: String = rows.map(|row| format!("    {row},\n")).collect();
    format!("pub(crate) static {name}: &[{row_type}] = &[\n{rows}];\n")
}

fn core(provider: Option<&str>) -> String {
    match provider.and_then(version_of) {
        Some(version) => format!("Some(Version::V{version})"),
        None => "None".into(),
    }
}

fn capabilities(registry: &Registry<'_>) -> String {
    let structs = registry.feature_structs();
    let names: BTreeSet<_> = structs.iter().flat_map(|s| &s.members).collect();
    let features = names.into_iter().map(|name| {
        let homes = || structs.iter().filter(|s| s.members.contains(name));
        let versions = homes().flat_map(|s| &s.providers).filter(|p| version_of(p).is_some());
        let core = core(versions.min().copied());
        // Aliases of a struct are one struct. Any other that has the name is another feature.
        let mut by_struct = homes().map(extensions_of).filter(|list| !list.is_empty());
        let extensions = by_struct.next().unwrap_or_default();
        let namesakes: Vec<_> = by_struct.flatten().collect();
        let field = name.to_snake_case();
        format!("feature({name:?}, |f| &mut f.{field}, {core}, &{extensions:?}, &{namesakes:?})")
    });
    let extensions = registry.extensions.iter().map(|(name, node)| {
        let field = name["VK_".len()..].to_snake_case();
        let kind = node.attribute("type").unwrap();
        let core = core(node.attribute("promotedto"));
        let newer = NEWER_DEPENDS.iter().find(|(extension, _)| extension == name);
        let depends = newer.map(|(_, depends)| *depends).or(node.attribute("depends"));
        let mut ways = depends.map_or(vec![], registry::alternatives);
        ways.sort_by_key(|way| way.iter().filter(|need| version_of(need).is_none()).count());
        let ways: Vec<_> = ways.iter().map(|way| needs(way)).collect();
        format!("{kind}({name:?}, |e| &mut e.{field}, {core}, &[{}])", ways.join(", "))
    });
    let formats: BTreeSet<_> = registry.values("VkFormat").into_values().collect();
    [
        "use crate::registry::rows::{Extension, Feature, Need::*, device, feature, instance};\nuse vulkano::Version;\n".into(),
        table("FEATURES", "Feature", features),
        table("EXTENSIONS", "Extension", extensions),
        table("FORMATS", "i32", formats.iter().map(u64::to_string)),
    ]
    .join("\n")
}

fn extensions_of<'a>(home: &Struct<'a>) -> Vec<&'a str> {
    home.providers.iter().copied().filter(|provider| version_of(provider).is_none()).collect()
}

fn needs(way: &[&str]) -> String {
    let needs = way.iter().map(|need| match version_of(need) {
        Some(version) => format!("Api(Version::V{version})"),
        None => format!("Ext({need:?})"),
    });
    format!("&[{}]", needs.collect::<Vec<_>>().join(", "))
}

fn limits(registry: &Registry<'_>) -> String {
    let rows = registry.members("VkPhysicalDeviceLimits").map(|member| {
        let scalar = properties::rust_type(member.c_type).unwrap();
        let ty = member.length.map_or(scalar.into(), |n| format!("[{scalar}; {n}]"));
        format!("    {:?} {}: {ty},\n", member.name, member.name.to_snake_case())
    });
    format!("limits! {{\n{}}}\n", rows.collect::<String>())
}
