//! What a GPU can do with each format.

use crate::registry;
use std::collections::HashMap;
use vulkano::format::{Format, FormatFeatures, FormatProperties};

#[derive(Clone, Debug, Default)]
pub(crate) struct Formats {
    pub listed: HashMap<Format, FormatProperties>,
    pub coverage: Coverage,
}

/// Where a format or a feature that is not listed is known to be unsupported.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Coverage {
    #[default]
    Nothing,
    /// Only the given features, and only for Vulkan 1.0's formats and the listed formats. A file
    /// leaves out whatever is newer than the tool that wrote it.
    #[cfg_attr(not(feature = "profiles"), expect(dead_code))]
    Partial(FormatFeatures),
    Everything,
}

/// Where a format is used.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "profiles"), expect(dead_code, reason = "only profiles use some"))]
pub(crate) enum Tiling {
    Linear,
    Optimal,
    Buffer,
    /// Image features with optimal tiling, and buffer features in a buffer.
    OptimalOrBuffer,
}

impl Formats {
    pub fn covers_nothing(&self) -> bool {
        matches!(self.coverage, Coverage::Nothing)
    }

    pub fn supports(&self, format: Format, tiling: Tiling, wanted: FormatFeatures) -> Option<bool> {
        let listed = self.listed.get(&format);
        let offered = listed.map(|properties| match tiling {
            Tiling::Linear => properties.linear_tiling_features,
            Tiling::Optimal => properties.optimal_tiling_features,
            Tiling::Buffer => properties.buffer_features,
            Tiling::OptimalOrBuffer => {
                properties.optimal_tiling_features | properties.buffer_features
            }
        });
        let missing = wanted - offered.unwrap_or_default();
        match self.coverage {
            _ if missing.is_empty() => Some(true),
            Coverage::Everything => Some(false),
            Coverage::Partial(covered)
                if missing.intersects(covered)
                    && (listed.is_some() || registry::is_original_format(format)) =>
            {
                Some(false)
            }
            _ => None,
        }
    }
}
