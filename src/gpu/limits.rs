//! A GPU's core limits, each of which may be unknown.

#[cfg(feature = "profiles")]
use crate::registry::number::{Field, Numbers};
use vulkano::{device::DeviceProperties, image::SampleCounts};

macro_rules! limits {
    ($($name:literal $field:ident: $ty:ty,)*) => {
        /// A GPU's core limits, named as in vulkano.
        ///
        /// Each is `None` only when it is unknown, as when a file leaves it out. To require or
        /// prefer a value, use [`gpu::limit!`](crate::gpu::limit).
        #[doc(alias = "VkPhysicalDeviceLimits")]
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Limits {
            $($field: Option<$ty>,)*
        }

        impl Limits {
            $(
                #[doc = concat!("Vulkan's `", $name, "`.")]
                #[doc(alias = $name)]
                pub fn $field(&self) -> Option<$ty> {
                    self.$field
                }
            )*

            pub(crate) fn of(properties: &DeviceProperties) -> Self {
                Self { $($field: Some(properties.$field.into()),)* }
            }

            #[cfg(feature = "profiles")]
            pub(crate) fn read<'a>(by_name: impl Fn(&str) -> Option<&'a Numbers>) -> Self {
                Self { $($field: by_name($name).and_then(|numbers| Field::from_numbers(numbers)),)* }
            }
        }
    };
}

include!("../registry/generated/limits.rs");
