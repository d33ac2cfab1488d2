//! Tables written from vk.xml. `limits.rs` is included by the macro that it feeds.

#[rustfmt::skip]
pub(super) mod capabilities;
#[cfg(feature = "profiles")]
#[rustfmt::skip]
pub(crate) mod spellings;
