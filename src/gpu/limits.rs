//! A GPU's core limits, each of which may be unknown.

use vulkano::{device::DeviceProperties, image::SampleCounts};

/// Something that gives limits of type `T` by their Vulkan names.
#[cfg(feature = "profiles")]
pub(crate) trait ReadLimit<T> {
    fn limit(&self, name: &str) -> Option<T>;
}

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

            pub(super) fn vulkan_name(field: &str) -> &str {
                match field {
                    $(stringify!($field) => $name,)*
                    other => other,
                }
            }

            pub(crate) fn of(properties: &DeviceProperties) -> Self {
                Self { $($field: Some(properties.$field.into()),)* }
            }

            #[cfg(feature = "profiles")]
            pub(crate) fn read<S>(source: &S) -> Self where $(S: ReadLimit<$ty>,)* {
                Self { $($field: source.limit($name),)* }
            }
        }
    };
}

include!("../registry/generated/limits.rs");
