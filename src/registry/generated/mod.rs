//! Tables written from vk.xml. `limits.rs` and `properties.rs` are each included beside the macro
//! that they feed.

#[rustfmt::skip]
pub(super) mod capabilities;
#[cfg(feature = "profiles")]
#[rustfmt::skip]
pub(crate) mod spellings;
