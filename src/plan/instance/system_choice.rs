//! Which GPU the user's system asks for, through the variables of Mesa, NVIDIA and the loader. Pure.
//!
//! Each variable is meant for a layer or for the loader, which then lists that GPU first. But the
//! layer may be absent, as it is in a Flatpak, and then the order of the list means nothing. So the
//! values are read here, and matched against the GPUs.

use super::suspects::Variable;
use crate::{GpuInfo, Predicate, gpu};

const MESA_LAYER: &str = "VK_LAYER_MESA_device_select";
const NVIDIA: u32 = 0x10de;

/// What a variable's value asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Choice {
    /// A vendor ID and a device ID.
    Model([u32; 2]),
    /// A PCI domain, bus, device and function.
    Address([u32; 4]),
    Nvidia,
    NotNvidia,
    ListedFirst,
}

/// One preference for each variable that asks for a GPU. The most exact ones come first, because
/// a launcher may set several. Each is named after its variable and value.
pub(crate) fn preferences(
    variable: Variable<'_>,
    has_layer: impl Fn(&str) -> bool,
) -> Vec<Predicate<GpuInfo>> {
    let read = |name: &str, parse: &dyn Fn(&str) -> Option<Choice>| {
        let value = variable(name)?;
        // A last `!` also tells Mesa's layer to hide the other GPUs.
        let choice = parse(value.trim().trim_end_matches('!'))?;
        Some(gpu::custom(format!("{name}={value}"), move |gpu| choice.matches(gpu)))
    };
    // `DRI_PRIME=1` means "another GPU than the display's". Vulkan does not say which GPU that is,
    // so only the order that Mesa's layer gives can tell.
    let other_gpu =
        |value: &str| (is_positive(value) && has_layer(MESA_LAYER)).then_some(Choice::ListedFirst);
    let choices = [
        read("MESA_VK_DEVICE_SELECT", &model),
        read("DRI_PRIME", &|value| model(value).or_else(|| address(value))),
        read("VK_LOADER_DEVICE_SELECT", &model),
        read("__VK_LAYER_NV_optimus", &optimus),
        read("__NV_PRIME_RENDER_OFFLOAD", &|value| is_positive(value).then_some(Choice::Nvidia)),
        read("DRI_PRIME", &other_gpu),
    ];
    choices.into_iter().flatten().collect()
}

impl Choice {
    fn matches(self, gpu: &GpuInfo) -> bool {
        let is_nvidia = gpu.vendor_id() == Some(NVIDIA);
        let is_hardware = || gpu::hardware().evaluate(gpu) == Some(true);
        match self {
            Self::Model(ids) => [gpu.vendor_id(), gpu.device_id()] == ids.map(Some),
            Self::Address(address) => gpu.properties().is_some_and(|all| {
                [all.pci_domain, all.pci_bus, all.pci_device, all.pci_function] == address.map(Some)
            }),
            Self::Nvidia => is_nvidia,
            Self::NotNvidia => !is_nvidia && is_hardware(),
            Self::ListedFirst => gpu.index() == 0 && is_hardware(),
        }
    }
}

/// Reads `10de:2484` or `0x10de:0x2484`.
fn model(value: &str) -> Option<Choice> {
    hex_numbers(value, ':').map(Choice::Model)
}

/// Reads `pci-0000_01_00_0`.
fn address(value: &str) -> Option<Choice> {
    hex_numbers(value.strip_prefix("pci-")?, '_').map(Choice::Address)
}

fn optimus(value: &str) -> Option<Choice> {
    match value {
        "NVIDIA_only" => Some(Choice::Nvidia),
        "non_NVIDIA_only" => Some(Choice::NotNvidia),
        _ => None,
    }
}

fn is_positive(value: &str) -> bool {
    value.parse::<u32>().is_ok_and(|number| number > 0)
}

fn hex_numbers<const N: usize>(text: &str, separator: char) -> Option<[u32; N]> {
    let number = |digits: &str| u32::from_str_radix(digits.trim_start_matches("0x"), 16).ok();
    let numbers: Option<Vec<_>> = text.to_lowercase().split(separator).map(number).collect();
    numbers?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use crate::{GpuInfo, QueueFamily, Requirements};
    use vulkano::{
        Version,
        device::{QueueFlags, physical::PhysicalDeviceType::*},
    };

    /// The initials of the ranking, on a machine that lists the GPUs whose initials are `listed`.
    fn order(listed: &str, environment: &str, has_mesa_layer: bool) -> String {
        let gpus = listed.chars().map(|initial| {
            let (kind, ids) = match initial {
                'A' => (DiscreteGpu, [0x1002, 0x73ff]),
                'N' => (DiscreteGpu, [0x10de, 0x2484]),
                'I' => (IntegratedGpu, [0x8086, 0x9a49]),
                _ => (Cpu, [0x10005, 0]),
            };
            GpuInfo::new(initial, Version::V1_3)
                .with_device_type(kind)
                .with_queue_family(QueueFamily::new(QueueFlags::GRAPHICS, 1))
                .edit(|facts| [facts.vendor_id, facts.device_id] = ids.map(Some))
        });
        let variable = |name: &str| {
            let mut settings = environment.split(' ').filter_map(|set| set.split_once('='));
            settings.find(|(known, _)| *known == name).map(|(_, value)| value.to_owned())
        };
        let preferences = super::preferences(&variable, |_| has_mesa_layer);
        let needs = preferences.into_iter().fold(Requirements::new(), Requirements::prefer);
        let report = needs.check(&gpus.collect::<Vec<_>>()).unwrap();
        report.ranking().map(|fit| fit.gpu().name()).collect()
    }

    #[test]
    fn a_value_is_followed_wherever_its_gpu_is_listed() {
        let cases = [
            ("__NV_PRIME_RENDER_OFFLOAD=1", "NAIS"),
            ("__VK_LAYER_NV_optimus=NVIDIA_only", "NAIS"),
            ("__NV_PRIME_RENDER_OFFLOAD=1 __VK_LAYER_NV_optimus=non_NVIDIA_only", "AINS"),
            ("MESA_VK_DEVICE_SELECT=8086:9a49", "IANS"),
            ("MESA_VK_DEVICE_SELECT=8086:9A49!", "IANS"),
            ("MESA_VK_DEVICE_SELECT=10005:0", "SANI"),
            ("DRI_PRIME=10de:2484!", "NAIS"),
            ("VK_LOADER_DEVICE_SELECT=0x8086:0X9a49", "IANS"),
            ("__NV_PRIME_RENDER_OFFLOAD=1 VK_LOADER_DEVICE_SELECT=8086:9a49", "INAS"),
            ("MESA_VK_DEVICE_SELECT=dead:beef DRI_PRIME=8086:9a49", "IANS"),
        ];
        for (environment, expected) in cases {
            for (listed, has_layer) in [("SIAN", false), ("ANIS", false), ("IASN", true)] {
                assert_eq!(order(listed, environment, has_layer), expected, "{environment}");
            }
        }
    }

    #[test]
    fn a_value_that_names_no_gpu_leaves_the_usual_order() {
        let cases = [
            "__NV_PRIME_RENDER_OFFLOAD=0",
            "__NV_PRIME_RENDER_OFFLOAD=off",
            "DRI_PRIME=0",
            "DRI_PRIME=pci-0000_01_00_0",
            "DRI_PRIME=pci-",
            "MESA_VK_DEVICE_SELECT=list",
            "MESA_VK_DEVICE_SELECT=8086:1234",
            "MESA_VK_DEVICE_SELECT=8086:9a49:0",
            "VK_LOADER_DEVICE_SELECT=1",
            "VK_LOADER_DEVICE_SELECT=fffffffff:é",
        ];
        for environment in cases {
            assert_eq!(order("IANS", environment, true), "ANIS", "{environment}");
        }
        assert_eq!(order("SIA", "__NV_PRIME_RENDER_OFFLOAD=1", true), "AIS");
    }

    #[test]
    fn a_number_trusts_only_the_order_of_mesas_layer_and_never_lifts_software() {
        assert_eq!(order("IAS", "DRI_PRIME=1", true), "IAS");
        assert_eq!(order("IAS", "DRI_PRIME=2!", true), "IAS");
        assert_eq!(order("IAS", "DRI_PRIME=1", false), "AIS");
        assert_eq!(order("SIA", "DRI_PRIME=1", true), "AIS");
        assert_eq!(order("INS", "DRI_PRIME=1 __NV_PRIME_RENDER_OFFLOAD=1", true), "NIS");
    }
}
