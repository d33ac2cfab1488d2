//! A GPU's driver, as plain data.

use ash::vk::DriverId;

/// What a driver says of itself. Before Vulkan 1.2 it may give only its version.
#[derive(Clone, Debug, Default)]
pub(crate) struct Driver {
    /// Raw, because vulkano does not know the newest drivers.
    pub id: Option<DriverId>,
    pub name: Option<String>,
    pub info: Option<String>,
    /// Packed in its vendor's own way.
    pub version: Option<u32>,
}

/// Longer texts are build hashes.
const LONGEST_INFO: usize = 32;

impl Driver {
    /// Zero is nobody's ID. MoltenVK gave it until it had one of its own:
    /// <https://github.com/KhronosGroup/MoltenVK/pull/966>.
    pub fn id(&self) -> Option<DriverId> {
        self.id.filter(|id| id.as_raw() != 0)
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref().map(str::trim).filter(|name| !name.is_empty())
    }

    /// A driver whose version its maker writes with these `parts`.
    pub fn numbered(id: DriverId, parts: impl IntoIterator<Item = u32>) -> Self {
        let values = parts.into_iter().zip(places(Some(id)));
        let values = values.map(|(part, place)| part.saturating_mul(*place));
        Self { id: Some(id), version: Some(values.fold(0, u32::saturating_add)), ..Self::default() }
    }

    /// The numbers in its version, as its maker writes it.
    pub fn version_parts(&self, vendor_id: Option<u32>) -> Option<Vec<u32>> {
        let mut rest = self.version?;
        let parts = places(self.likely_id(vendor_id)).iter().map(|place| {
            let part = rest / place;
            rest %= place;
            part
        });
        Some(parts.collect())
    }

    pub fn version_text(&self, vendor_id: Option<u32>) -> Option<String> {
        let is_nvidias = self.likely_id(vendor_id) == Some(DriverId::NVIDIA_PROPRIETARY);
        Some(match self.version_parts(vendor_id)?[..] {
            [major, minor, 0] if is_nvidias => format!("{major}.{minor:02}"),
            [major, minor, patch] if is_nvidias => format!("{major}.{minor:02}.{patch:02}"),
            ref parts => dotted(parts),
        })
    }

    fn likely_id(&self, vendor_id: Option<u32>) -> Option<DriverId> {
        self.id().or_else(|| guess_id(vendor_id?, self.version?))
    }

    /// Such as `radv 24.0.4`. The driver's own text follows where it names another release, as
    /// lavapipe's and AMD's do.
    pub fn summary(&self, vendor_id: Option<u32>) -> Option<String> {
        let version = self.version_text(vendor_id);
        let mut summary = match (self.name(), &version) {
            (None, None) => return None,
            (Some(name), None) => name.to_owned(),
            (name, Some(version)) => format!("{} {version}", name.unwrap_or("driver")),
        };
        let info = self.info.as_deref().unwrap_or_default();
        let release = info.split(['(', '\n']).next().unwrap_or_default().trim();
        let is_news = release.contains(|c: char| c.is_ascii_digit())
            && version.is_none_or(|version| !release.contains(&version));
        if is_news && release.len() <= LONGEST_INFO {
            summary = format!("{summary}, {release}");
        }
        Some(summary.replace(char::is_control, " "))
    }
}

/// What each part of a version is worth in the packed number. That depends on the driver and not on
/// the GPU: Mesa's drivers and MoltenVK number themselves alike on every vendor's GPU.
fn places(id: Option<DriverId>) -> &'static [u32] {
    match id {
        Some(DriverId::NVIDIA_PROPRIETARY) => &[1 << 22, 1 << 14, 1 << 6],
        Some(DriverId::INTEL_PROPRIETARY_WINDOWS) => &[1 << 14, 1],
        Some(DriverId::MOLTENVK) => &[10_000, 100, 1],
        Some(DriverId::BROADCOM_PROPRIETARY) => &[10_000, 1],
        Some(DriverId::IMAGINATION_PROPRIETARY) => &[1],
        _ => &[1 << 22, 1 << 12, 1],
    }
}

pub(super) fn dotted(parts: &[u32]) -> String {
    parts.iter().map(u32::to_string).collect::<Vec<_>>().join(".")
}

/// For a driver that gives no ID. Each way of packing has its own range of values.
fn guess_id(vendor_id: u32, version: u32) -> Option<DriverId> {
    match (vendor_id, version >> 22) {
        _ if (10_000..20_000).contains(&version) => Some(DriverId::MOLTENVK),
        (0x10de, 300..) => Some(DriverId::NVIDIA_PROPRIETARY),
        (0x8086, 0) if version >> 14 > 0 => Some(DriverId::INTEL_PROPRIETARY_WINDOWS),
        (0x1010, ..10) => Some(DriverId::IMAGINATION_PROPRIETARY),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers are from reports on vulkan.gpuinfo.org.
    #[test]
    fn versions_read_as_their_makers_write_them() {
        let cases = [
            (0x10de, 4, 0x75b1_c080, "470.199.02", "driver 470.199.02"),
            (0x10de, 4, 0x8ad8_c000, "555.99", "driver 555.99"),
            (0x10de, 0, 0x6804_0000, "", "driver 416.16"),
            (0x10de, 24, 0x600_3004, "Mesa 24.3.4", "driver 24.3.4"),
            (0x10de, 14, 0x27e0, "1.2.8", "driver 1.2.8"),
            (0x106b, 0, 0x277f, "", "driver 1.1.11"),
            (0x8086, 5, 0x19_5224, "Intel driver", "driver 101.4644"),
            (0x8086, 0, 0x19_1789, "", "driver 100.6025"),
            (0x8086, 0, 0x500_1001, "", "driver 20.1.1"),
            (0x1002, 1, 0x80_00b3, "21.5.2", "driver 2.0.179, 21.5.2"),
            (0x1010, 7, 0x5e_c532, "1.17@6210866", "driver 6210866"),
            (0x14e4, 12, 0x3_8270, "", "driver 23.0"),
            (
                0x5143,
                8,
                0x8031_e006,
                "Driver Build: 36a15f63c3, , 1727332442\n",
                "driver 512.798.6",
            ),
            (0x1_0005, 13, 1, "Mesa 25.0.5 (LLVM 20.1.3)", "driver 0.0.1, Mesa 25.0.5"),
        ];
        for (vendor, id, version, info, expected) in cases {
            let driver = Driver {
                id: Some(DriverId::from_raw(id)),
                name: None,
                info: Some(info.into()),
                version: Some(version),
            };
            assert_eq!(driver.summary(Some(vendor)).unwrap(), expected);
        }
    }
}
